"""The licenses of all that is built into a download."""

import json
from pathlib import Path

from toolchain import RUST, Toolchain

NOTICES = ("license", "licence", "copying", "notice", "unlicense", "copyright")
PREFACE = f"""\
soba is under the MIT license or the Apache license 2.0, at your option. So is the standard library
of Rust {RUST}, which is built into it. The programs for Windows also hold parts of the MinGW-w64
runtime, which is in the public domain or under the Zope Public License 2.1, and of GCC's runtime,
under the GPL 3 with the GCC Runtime Library Exception. These crates are built in too.
"""


def of(toolchain: Toolchain, folder: Path, target: str) -> str:
    """Each text stands once, under the crates that have it."""
    listing = ["tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none"]
    lines = toolchain.cargo(*listing, folder=folder, target=target).splitlines()
    used = {tuple(line.split()[:2]) for line in lines}
    everything = ["metadata", "--locked", "--format-version", "1", "--filter-platform", target]
    texts: dict[str, list[str]] = {}
    for crate in json.loads(toolchain.cargo(*everything, folder=folder))["packages"]:
        if (crate["name"], "v" + crate["version"]) not in used or crate["name"] == "soba-browser":
            continue
        home = Path(crate["manifest_path"]).parent
        files = [
            it for it in home.iterdir() if it.is_file() and it.name.lower().startswith(NOTICES)
        ]
        found = [file.read_text(errors="replace").strip() for file in sorted(files)]
        authors = ", ".join(crate["authors"]) or "not named"
        stated = f"Its authors are {authors}. It has no file of its license."
        for text in found or [stated]:
            texts.setdefault(text, []).append(
                f"{crate['name']} {crate['version']} ({crate['license']})"
            )
    parts = sorted("\n".join(sorted(crates)) + "\n\n" + text for text, crates in texts.items())
    return f"\n\n{'=' * 78}\n".join([PREFACE, *parts]) + "\n"
