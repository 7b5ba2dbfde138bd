"""Files of evidence that cannot be read."""

import pytest

from hostile.caps import MIB, assert_cannot_run, capped


@pytest.mark.parametrize("option", ["--trust", "--checkpoint", "--signed", "--before-roll"])
@pytest.mark.parametrize("data", [b"", b"\xff\0", b"[" * MIB], ids=["empty", "binary", "nested"])
def test_unreadable_evidence_is_no_fault_of_the_export(h, option, data):
    h.keep(option, data)
    assert_cannot_run(capped(h.audit.export, *h.evidence))


@pytest.mark.parametrize("data", [b"", b" \r\n\n", b"N\xf6rth\n", b"\xff\xfeN"])
def test_a_list_of_jurisdictions_must_be_text_that_names_one(h, data):
    h.keep("--jurisdictions", data)
    assert_cannot_run(capped(h.audit.export, *h.evidence))


@pytest.mark.parametrize(
    "option", [["--before-roll", "ab" * 19], ["--max-risk", "low"], ["--max-risk", "5"]]
)
def test_a_code_or_a_risk_that_is_mistyped(h, option):
    assert_cannot_run(capped(h.audit.export, *option))
