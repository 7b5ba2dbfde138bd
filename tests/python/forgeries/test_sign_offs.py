"""Sign-offs that both verifiers must accept. The forgeries are in `sign_offs.py`."""

import pytest
from binaries import assert_valid, figures, remarks_of, verify


@pytest.mark.parametrize(
    "names",
    [[f"Member {number}" for number in range(20)], ["é" * 500], ["a"], ["Ann", "Ann", " ", "\n"]],
    ids=["most", "longest", "shortest", "repeated-and-blank"],
)
def test_sign_offs_at_their_limits(history, names):
    h = history("simple")
    h.find("read").signed_off = names
    assert_valid(verify(h.write()), "confirmed")


@pytest.mark.parametrize("base", ["simple", "state"])
def test_an_audit_comes_out_the_same_with_every_boards_event_signed_off(history, base):
    h = history(base)
    boards = {step["name"] for step in h.all("enroll") if step["role"] == "board"}
    for step in h.steps:
        if step.author in boards:
            step.signed_off = ["Ann", "Bob"]
    export = h.write()
    assert b'"signed_off":["Ann","Bob"]' in (export / "log.jsonl").read_bytes()
    findings = verify(export)
    assert_valid(findings, "confirmed")
    signed_off, real = findings[0].report, verify(h.audit.export)[0].report
    assert figures(signed_off) | {"head": real["head"]} == figures(real)
    assert remarks_of(signed_off) == remarks_of(real)


def test_a_board_may_sign_off_a_note(history):
    h = history("simple")
    h.until("read")
    h.note("board").signed_off = ["Ann"]
    assert_valid(verify(h.write()), "in-progress")


def test_a_reading_that_is_refused_only_for_its_sign_off_can_be_put_on_record(history):
    h = history("simple")
    read = h.before("read")
    read.signed_off = [""]
    h.note(refused=read)
    assert_valid(verify(h.write()), "in-progress")


def test_format_1_may_quote_the_key_in_a_text(history):
    h = history("simple").in_format_1()
    h.until("dice")
    h.note()["text"] = ',"signed_off":["Ann"]'
    assert_valid(verify(h.write()), "in-progress")
