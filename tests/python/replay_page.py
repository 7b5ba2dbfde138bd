"""soba-replay.html in Chromium, opened from disk with no network."""

import json
import os
from collections import defaultdict
from functools import cache
from pathlib import Path

import chromium

# What `tools/release/build` made. If it is named, `binaries.verify` tries the page too.
DOWNLOADS = os.environ.get("SOBA_DOWNLOADS")
TYPED = {"--dice": "#dice", "--max-risk": "#max-risk", "--before-roll": "#code"}


def download(pattern):
    assert DOWNLOADS, "run `tools/release/build DIR`, and name that folder in SOBA_DOWNLOADS"
    (found,) = Path(DOWNLOADS).resolve().glob(pattern)
    return found


class ReplayPage:
    def __init__(self):
        self.context = chromium.browser().new_context(offline=True)
        self.context.set_default_timeout(300_000)
        self.url, self.complaints = download("soba-replay.html").as_uri(), []
        self.page = self.context.new_page()
        self.context.on("request", self._hear)
        self.page.on("pageerror", self.complaints.append)
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.goto(self.url)

    def _hear(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.complaints.append(request.url)

    def begin(self, export, *evidence):
        """The evidence is given as to soba-replay."""
        page, files = self.page, defaultdict(list)
        if page.is_visible("#result"):
            page.click("#result .again")
        page.evaluate(
            "document.forms[0].reset(); document.querySelector('form details').open = true"
        )
        page.set_input_files("#folder" if Path(export).is_dir() else "#zip", export)
        for option, value in zip(evidence[::2], evidence[1::2], strict=True):
            if option in TYPED and not isinstance(value, Path):
                page.fill(TYPED[option], str(value))
            else:
                files[option].append(value)
        for option, paths in files.items():
            page.set_input_files("#" + option.removeprefix("--"), paths)
        page.click("#check")

    def check(self, export, *evidence):
        """Gives the refusal, or None once the report is shown."""
        self.begin(export, *evidence)
        self.page.wait_for_selector("#checking", state="hidden")
        assert self.complaints == []
        return None if self.page.is_visible("#result") else self.page.text_content("#refusal")

    def saved(self, name):
        with self.page.expect_download() as saving:
            self.page.click(f'a[download="{name}"]')
        return Path(saving.value.path()).read_bytes()


shared = cache(ReplayPage)


def a_browser_can_be_given(export, evidence):
    """It cannot see links and pipes for what they are, nor be handed what is not there."""
    export, typed = (
        Path(export),
        [o for o, v in zip(evidence[::2], evidence[1::2]) if not isinstance(v, Path)],
    )
    inside = [export, *export.rglob("*")]
    return (
        all(not path.is_symlink() and (path.is_file() or path.is_dir()) for path in inside)
        and any(path.is_file() for path in inside)
        and all(option in TYPED and typed.count(option) == 1 for option in typed)
        and all(value.is_file() for value in evidence if isinstance(value, Path))
    )


def assert_page_agrees(done, export, evidence):
    """`done` is the run of `soba-replay --json`. A browser knows only a file's name."""
    said, refused = done.stdout, done.stderr
    for path in (Path(export), *(value for value in evidence if isinstance(value, Path))):
        said, refused = (text.replace(str(path), path.name) for text in (said, refused))
    refusal = shared().check(export, *evidence)
    if said:
        assert refusal is None
        assert json.loads(shared().saved("replay.json")) == json.loads(said)
    else:
        assert refusal and refusal in refused
