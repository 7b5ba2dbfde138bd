"""Audits for the tests to type into."""

import pytest

from prompts.election import DICE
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
    for key in ["clerk", "one", "two"]:
        audit.script("keygen", key, "--no-passphrase")
    for step in [
        "init --title Test --name Clerk",
        "enroll one.pub --role board --name One",
        "enroll two.pub --role board --name Two",
        "publish cvr.csv --manifest manifest.csv",
        "attest passed --statement Reviewed",
        "plan --risk-limit 0.1",
        f"seed dice {DICE}",
        "draw --size 6",
    ]:
        audit.script("--key", "clerk", *step.split())
    return audit
