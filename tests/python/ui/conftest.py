from contextlib import ExitStack, closing

import chromium
import pytest

from .user import User


@pytest.fixture
def user(tmp_path):
    """Starts `soba ui` in a folder, with any options, and opens its link."""
    with ExitStack() as stack:
        yield lambda folder, *options: stack.enter_context(
            closing(User(chromium.browser(), tmp_path / folder, options))
        )
