"""soba-replay.html: the verifier, its scripts and its styles, in one file."""

import hashlib
import html
from base64 import b64encode
from string import Template

import licenses
from toolchain import BROWSER, ROOT, Toolchain

CRATE = ROOT / "tools/browser"
STYLES = ["src/report/page.css", "src/report/html/report.css", "tools/browser/page/page.css"]


def build(toolchain: Toolchain, version: str) -> bytes:
    built = toolchain.build(BROWSER, CRATE, profile="browser")
    bound = built / "bound"
    run_bind = ["run", "--quiet", "--locked", "--package", "bind"]
    toolchain.cargo(*run_bind, built / "soba_browser.wasm", bound, folder=CRATE)

    def text(*paths: str) -> str:
        return "\n".join((ROOT / path).read_text(encoding="utf-8") for path in paths)

    script = text("tools/browser/page/page.js")
    return (
        Template(text("tools/browser/page/page.html"))
        .substitute(
            version=version,
            style=text(*STYLES),
            script=script,
            script_digest=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            worker=text(
                str(bound / "soba_browser.js"),
                "tools/browser/page/reading.js",
                "tools/browser/page/worker.js",
            ),
            module=b64encode((bound / "soba_browser_bg.wasm").read_bytes()).decode(),
            licenses=html.escape(licenses.of(toolchain, CRATE, BROWSER)),
        )
        .encode()
    )
