"""`status` says what holds a sample back."""

import re

import pytest

from prompts.election import CHOICES


@pytest.mark.parametrize("found", [True, False], ids=["found", "missing"])
def test_status_names_the_first_draw_that_is_unread_or_unopened(drawn, found):
    def waits():
        text = drawn.start("status").finish()
        reasons = re.findall(r"draw 1 of 6 is card (\S+), which (.*)", text)
        return reasons, re.findall(r"(\d) draws? scored", text)

    [(first, _), *_], _ = waits()
    later = drawn.cards()
    later.remove(first)
    drawn.lose("one", *later)
    drawn.script_as("clerk", "reveal", "--include-missing")
    # Five cards are open, but draws count only in their order.
    assert waits() == ([(first, "has not been read")] * len(CHOICES), [])

    if found:
        terminal = drawn.signing("two", "read", "--all")
        assert terminal.read_all() == [first]
        terminal.answer("Sign", "sign")
        terminal.finish()
    else:
        drawn.lose("two", first)
    reason = "has not been opened" if found else "was not found, and has not been opened"
    assert waits() == ([(first, reason)] * len(CHOICES), [])
    drawn.script_as("clerk", "reveal", "--include-missing")
    assert waits() == ([], ["6"] * len(CHOICES))
