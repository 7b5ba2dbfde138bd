import os
import shutil
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import sync_playwright

from .user import User

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which(os.environ.get("SOBA_CHROMIUM", "chromium"))
    assert chromium, "install chromium, or name it in SOBA_CHROMIUM"
    with sync_playwright() as playwright:
        # Chromium cannot start as root with its sandbox on.
        yield playwright.chromium.launch(
            executable_path=chromium, args=OFFLINE, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def user(browser, tmp_path):
    """Starts `soba ui` in a folder, with any options, and opens its link."""
    with ExitStack() as stack:
        yield lambda folder, *options: stack.enter_context(
            closing(User(browser, tmp_path / folder, options))
        )
