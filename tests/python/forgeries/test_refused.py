"""Both verifiers must refuse each forgery, and name the same check."""

import pkgutil
from importlib import import_module
from pathlib import Path

import pytest
from binaries import assert_invalid, verify

from forgeries.cases import FORGERIES
from forgeries.edits import cosigned

# A module adds its cases when it is imported. Finding them here means that none can be forgotten.
for module in pkgutil.iter_modules([Path(__file__).parent]):
    if not module.name.startswith("test_"):
        import_module(f"forgeries.{module.name}")


@pytest.mark.parametrize(("check", "base", "edit"), FORGERIES)
def test_both_verifiers_name_the_check(history, check, base, edit):
    forged = history(base)
    edit(forged)
    export = forged.write()
    assert_invalid(verify(export, *forged.evidence), check)
    if forged.evidence:
        assert all(finding.report["valid"] for finding in verify(export))


def test_every_check_has_a_forgery(honest):
    for finding in verify(honest("simple").export):
        assert {check["number"] for check in finding.report["checks"]} == {
            case.values[0] for case in FORGERIES
        }


def test_two_cosigned_checkpoints_prove_a_fork_and_name_who_signed_both(history):
    h = history("simple")
    h.find("init")["official"]["name"] = "The county clerk"
    shown_to_one = h.write("one")
    h.find("note")["text"] = "No objection"
    shown_to_another = h.write("another")
    kept = [cosigned(h, "observer", shown_to_one), cosigned(h, "board", shown_to_another)]
    for export in (shown_to_one, shown_to_another):
        findings = verify(export, "--checkpoint", kept[0], "--checkpoint", kept[1])
        assert_invalid(findings, 24)
        for finding in findings:
            assert "proves a fork" in finding.message.lower(), finding
            assert "ledger key" in finding.message, finding
        assert all(
            name in findings[0].message for name in ("The county clerk", "by observer", "by board")
        )
