"""Forgeries that fail checks 11 and 12."""

from forgeries.cases import changed, fails, leave_out, signed_by, unseen
from forgeries.edits import (
    answers_in_south,
    first_opening,
    for_alder,
    mismatched_row,
    reading,
    undrawn_row,
)

# Check 11: readings

leave_out(11, "read", "a_reading_before_the_draw", "draw")
unseen(11, "read", "a_reading_without_sight_of_the_draw", "draw")
changed(11, "read", "an_amendment_of_nothing", amends="Misread")
signed_by(11, "read", "a_county_reading_anothers_cards", "Southboard", "state")


@fails(11)
def a_reading_of_an_undrawn_card(h):
    h.until("draw")
    reading(h, undrawn_row(h), for_alder())


@fails(11)
def a_second_reading_that_does_not_say_so(h):
    h.until("reveal")
    reading(h, mismatched_row(h), for_alder()).author = "panel"


@fails(11)
def an_amendment_without_a_reason(h):
    h.until("reveal")
    reading(h, mismatched_row(h), for_alder(), amends="")


@fails(11)
def an_amendment_without_sight_of_the_reading(h):
    first = h.until("read")
    reading(h, mismatched_row(h), for_alder(), amends="Misread").unseen = first


@fails(11)
def a_card_both_read_and_not_found(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = "not-found"


@fails(11)
def a_vote_for_no_such_choice(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = {"marks": {"votes": [5]}}


@fails(11)
def ranks_in_a_contest_that_has_none(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = {"marks": {"ranks": [[1]]}}


@fails(11)
def a_reading_of_a_contest_that_is_not_audited(h):
    h.until("read")["cards"][0]["answers"].append({"contest": 3, "seen": "not-on-card"})


@fails(11, "tickets")
def a_reading_in_a_contest_that_the_card_was_not_drawn_for(h):
    samples = h.until("draw")["samples"]
    row = samples[0]["rows"].pop()
    assert row in samples[2]["rows"]
    reading(h, row, for_alder())


@fails(11, "omitted")
def a_vote_recorded_from_a_piece_omitted_for_privacy(h):
    answers_in_south(h)[0]["seen"] = for_alder()


@fails(11, "state")
def a_published_contest_left_unread(h):
    answers_in_south(h)[0]["seen"] = "on-card"


# Check 12: reveals

leave_out(12, "reveal", "a_salt_opened_before_the_reading", "read")
unseen(12, "reveal", "a_salt_opened_without_sight_of_the_reading", "read")
signed_by(12, "reveal", "a_county_opening_anothers_cards", "Southclerk", "state")


@fails(12)
def a_salt_of_an_undrawn_card(h):
    reveal = h.until("reveal")
    reveal["cards"] = [reveal["cards"][0] | {"row": undrawn_row(h)}]


@fails(12)
def a_salt_in_a_contest_that_was_not_read(h):
    h.until("reveal")
    h.find("read")["cards"][0]["answers"].pop()


@fails(12)
def a_withheld_salt_opened_later(h):
    reveal = h.until("reveal")
    h.repeat(reveal)["cards"][1:] = []
    reveal["cards"][0]["openings"][0]["shown"] = "withheld"


@fails(12)
def a_listed_contest_called_unlisted(h):
    h.until("reveal")["cards"][0]["openings"][0]["shown"] = "unlisted"


@fails(12)
def a_salt_for_a_contest_that_the_row_does_not_list(h):
    openings = [opening for card in h.until("reveal")["cards"] for opening in card["openings"]]
    unlisted = next(opening for opening in openings if opening["shown"] == "unlisted")
    unlisted["shown"] = {"opened": {"salt": "00" * 16, "selection": "2"}}


@fails(12)
def an_opening_that_no_card_could_hold(h):
    first_opening(h)["selection"] = "1|2"


@fails(11)
def an_empty_comment(h):
    h.until("read")["cards"][0]["comment"] = ""
