"""A card is shown back, a costly entry is queried, and a second member may enter it too."""

import json
import re

import pytest

from prompts.election import CHOICES, paper

CLEAR = "\x1b[2J"


def sign(terminal):
    terminal.answer("Id printed", "done")
    terminal.answer("Sign", "sign")
    terminal.answer("Go on with", "no")
    terminal.finish()


def assert_read_truly(audit, ballot_id):
    assert [id_ for id_, _ in audit.readings()] == [ballot_id]
    audit.script_as("clerk", "reveal")
    assert json.loads(audit.script("discrepancies", "--json")) == []


def warning(terminal):
    """The screen, without the breaks that wrap its lines."""
    assert "looked again" in terminal.question()
    return " ".join(terminal.screen.split())


@pytest.fixture
def once(drawn):
    return drawn.signing("one", "read", "--all")


@pytest.fixture
def twice(drawn):
    return drawn.signing("one", "read", "--all", "--twice")


def test_a_card_is_shown_back_and_saved_only_once_it_is_kept(drawn, once):
    ballot_id = once.type_card(Mayor=["Write-in"])
    for line in [f"Card {ballot_id}", "1  Mayor: Write-in", *(f"  {name}: " for name in CHOICES)]:
        once.says(line)
    once.answer("This card", "", "1")
    once.enter(paper(ballot_id), ["Mayor"])
    assert "This card" in once.question() and not drawn.drafts()
    once.answer("This card", "ok")
    once.says("Card 2 of 6")
    assert drawn.drafts()
    sign(once)
    assert_read_truly(drawn, ballot_id)


@pytest.mark.parametrize("word", ["again", "drop"])
def test_a_card_that_is_not_kept_is_asked_for_anew(drawn, once, word):
    ballot_id = once.type_card(Mayor=["Write-in"])
    once.answer("This card", word)
    assert once.read_card() == ballot_id
    sign(once)
    assert_read_truly(drawn, ballot_id)


def test_a_missing_card_is_queried_with_its_cost(drawn, once):
    ballot_id = once.card()
    once.answer("Id printed", "missing")
    assert re.search(r"worst case in every contest.*add about \d+ cards", warning(once))
    once.answer("looked again", "no")
    assert once.read_card() == ballot_id
    sign(once)
    assert_read_truly(drawn, ballot_id)


@pytest.mark.parametrize(
    ("typed", "words", "seen"),
    [
        ("*", "too many marks", {"marks": "overvote"}),
        # The log numbers choices from 1, and the name that begins with "=" sorts first.
        ("1 2", "too many marks", {"marks": {"votes": [2, 3]}}),
        ("/", "Without consensus", "no-consensus"),
    ],
)
def test_a_costly_entry_is_queried_each_time_and_may_stand(drawn, once, typed, words, seen):
    ballot_id = once.card()
    once.answer("Id printed", ballot_id)
    for answer in ["no", "yes"]:
        once.says(": Mayor (")
        once.answer("Marked", typed)
        assert re.search(rf"{words}.*(adds no card|can add about \d+ cards)", warning(once))
        once.answer("looked again", answer)
    once.enter(paper(ballot_id), list(CHOICES)[1:])
    once.answer("This card", "ok")
    sign(once)
    [(_, card)] = drawn.readings()
    assert card["answers"][0]["seen"] == seen


def test_an_order_of_choices_typed_at_one_rank_is_queried(drawn, once):
    ballot_id = once.card()
    once.answer("Id printed", ballot_id)
    once.enter(paper(ballot_id), ["Mayor"])
    for answer in ["no", "yes"]:
        once.answer("Rank 1", "1 2 3")
        once.answer("Are all 3 marked at this one rank?", answer)
    once.answer("Rank 2", "00")
    assert re.search("several marks at rank 1.*not an order.*card", warning(once))
    once.answer("looked again", "no")
    once.enter(paper(ballot_id), list(CHOICES)[1:])
    once.answer("This card", "ok")
    sign(once)
    assert_read_truly(drawn, ballot_id)


def test_a_second_member_enters_the_card_on_a_cleared_screen(drawn, twice):
    ballot_id = twice.read_card()
    twice.says("for the second member")
    _, cleared = twice.seen.split(CLEAR)
    assert ballot_id not in cleared and "Mayor" not in cleared and not drawn.drafts()
    assert twice.type_card() == ballot_id
    twice.says("The two entries agree")
    sign(twice)
    assert_read_truly(drawn, ballot_id)


@pytest.mark.parametrize("slips", [(True, False), (False, True)], ids=["first", "second"])
def test_a_difference_is_entered_once_more_before_anything_is_saved(drawn, twice, slips):
    ballot_id = twice.card()
    first, second = (["Write-in"] if slip else paper(ballot_id)["Mayor"] for slip in slips)
    twice.read_card(Mayor=first)
    twice.type_card(Mayor=second)
    twice.says("The two entries differ")
    differences = re.findall(r"(\w+): first (.*); then (.*)", twice.screen)
    assert differences == [("Mayor", *first, *second)] and not drawn.drafts()
    twice.enter(paper(ballot_id), ["Mayor"])
    twice.answer("This card", "ok")
    sign(twice)
    assert_read_truly(drawn, ballot_id)


def test_a_card_that_only_one_member_finds_is_entered_whole_once_more(drawn, twice):
    twice.answer("Id printed", "missing")
    twice.answer("looked again", "yes")
    twice.answer("This card", "ok")
    ballot_id = twice.type_card()
    twice.says("first not found; then found")
    assert twice.read_card() == ballot_id
    sign(twice)
    assert_read_truly(drawn, ballot_id)


def test_a_difference_that_is_not_settled_leaves_no_draft(drawn, twice):
    events = drawn.events()
    twice.read_card()
    twice.type_card(Mayor=["Write-in"])
    twice.answer("Marked", "quit")
    assert "stopped without signing" in twice.finish(1)
    assert not drawn.drafts() and drawn.events() == events
