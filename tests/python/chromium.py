"""One Chromium for the whole run. It needs chromium on PATH, or named in SOBA_CHROMIUM."""

import atexit
import os
import shutil
from functools import cache

from playwright.sync_api import sync_playwright

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@cache
def browser():
    chromium = shutil.which(os.environ.get("SOBA_CHROMIUM", "chromium"))
    assert chromium, "install chromium, or name it in SOBA_CHROMIUM"
    playwright = sync_playwright().start()
    atexit.register(playwright.stop)
    # Chromium cannot start as root with its sandbox on.
    return playwright.chromium.launch(
        executable_path=chromium, args=OFFLINE, chromium_sandbox=os.geteuid() != 0
    )
