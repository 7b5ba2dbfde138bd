"""Audits for the tests to type into."""

import pytest

from prompts.office import Audit


@pytest.fixture
def audit(tmp_path):
    audit = Audit(tmp_path)
    yield audit
    for terminal in audit.terminals:
        terminal.process.kill()
        terminal.process.wait()


@pytest.fixture
def drawn(audit):
    """An audit with six draws, two boards and no passphrases."""
    return audit.prepare()
