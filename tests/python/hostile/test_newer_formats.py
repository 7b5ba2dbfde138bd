"""A newer format is reported as that, and a forgery cannot pass for one."""

import pytest
from binaries import assert_invalid

from hostile.caps import assert_cannot_run, capped


@pytest.mark.parametrize("kind", ["init", "note"])
def test_a_soundly_signed_newer_version_is_reported_as_newer(h, kind):
    h.until(kind).event = {"version": 3, "action": {"something-new": {"share": 0.5}}, "extra": []}
    findings = capped(h.write())
    assert_cannot_run(findings)
    assert all("newer" in finding.message for finding in findings), findings


def test_a_stranger_cannot_pass_a_line_off_as_newer(h):
    note = h.until("note")
    note.event, note.signers = {"version": 3}, ["stranger"]
    assert_invalid(capped(h.write()), 1)


def test_a_version_raised_after_signing_is_tampering(h):
    h.until("note").retouch = lambda line: line.replace(b'"version":2', b'"version":3')
    assert_invalid(capped(h.write()), 1)


def test_a_newer_line_does_not_hide_an_earlier_forgery(h):
    h.until("note").event = {"version": 3}
    h.find("read").author = "clerk"
    assert_invalid(capped(h.write()), 4)
