"""Check 26, given a file of several events: each line is read as if it were a file of its own."""

import pytest
from binaries import assert_invalid, assert_valid, verify
from history import Step, digest, encode
from hostile.caps import assert_cannot_run

MARK = "\ufeff".encode()


def signed(h, *steps):
    h.lines()
    return [encode(step.signed) for step in steps]


@pytest.mark.parametrize(
    "layout",
    [
        b"%b\n%b\n",
        b"%b\n%b",
        b"%b\r\n%b\r\n",
        b"%b \n\t%b\n",
        MARK + b"\n %b\n%b\n\n",
        MARK + b"%b\n" + MARK + b"%b\n",
    ],
    ids=["plain", "no-last-lf", "crlf", "spaces", "padded", "two-marks"],
)
def test_a_file_of_events_that_the_log_holds(history, layout):
    h = history("simple")
    h.keep("--signed", layout % tuple(signed(h, h.find("read"), h.find("publish"))))
    assert_valid(verify(h.audit.export, *h.evidence), "confirmed")


@pytest.mark.parametrize("at", [0, 1, 2])
def test_the_event_on_any_line_is_missed(history, at):
    h = history("simple")
    lines = signed(h, h.find("publish"), h.find("read"))
    lines[at:at] = signed(h, h.find("note"))
    h.keep("--signed", b"\n".join([*lines, b""]))
    h.steps.remove(h.find("note"))
    assert_invalid(verify(h.write(), *h.evidence), 26)


@pytest.mark.parametrize(
    "layout",
    [b"%b%b\n", b"%b\r%b\n", b"%b\n%b\nThanks\n", b"%b\n\n%b\n"],
    ids=["one-line", "cr", "words", "empty-line"],
)
def test_a_line_that_is_not_one_event_makes_the_file_unreadable(history, layout):
    h = history("simple")
    h.keep("--signed", layout % tuple(signed(h, h.find("read"), h.find("note"))))
    assert_cannot_run(verify(h.audit.export, *h.evidence))


def test_a_later_line_must_pass_check_3(history):
    h = history("simple")
    read, note = signed(h, h.find("read"), h.find("note"))
    h.keep("--signed", b"%b\n%b\n" % (read, note.replace(b"An objection", b"No objection")))
    assert_cannot_run(verify(h.audit.export, *h.evidence))


@pytest.mark.parametrize(
    "flaw",
    [{"event": {"audit": digest(b"another audit")}}, {"signers": ["clerk"]}],
    ids=["another-audit", "another-signer"],
)
def test_a_later_line_must_be_for_this_audit_and_by_its_author(history, flaw):
    h = history("simple")
    h.steps.append(Step("observer", "note", h.find("note").body, **flaw))
    h.keep("--signed", b"%b\n%b\n" % tuple(signed(h, h.find("read"), h.steps[-1])))
    assert_cannot_run(verify(h.audit.export, *h.evidence))
