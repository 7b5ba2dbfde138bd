"""Forgeries that fail check 15."""

from copy import deepcopy

from history import Step

from forgeries.cases import changed, fails
from forgeries.edits import (
    answers_in_south,
    card_in,
    close,
    fail_attestation,
    for_alder,
    leave_out_south,
    mismatched_row,
    reading,
    worsen,
)

changed(15, "close", "a_close_that_misstates_the_verdict", verdict="corrected")


@fails(15, "omitted")
def an_omitted_piece_on_far_more_cards_than_stated(h):
    assert len(h.all("draw")) == 1
    for answer in answers_in_south(h):
        answer["seen"] = "on-card"


@fails(15)
def a_close_without_a_plan(h):
    h.until("attest")
    close(h)


@fails(15)
def an_early_close(h):
    h.until("reveal")
    close(h)


@fails(15)
def a_close_as_in_progress(h):
    h.until("reveal")
    close(h, "in-progress")


@fails(15)
def a_close_before_the_last_salts_are_opened(h):
    h.steps.remove(h.find("reveal", -1))


@fails(15)
def a_close_that_leaves_out_an_awkward_card(h):
    for step in (h.find("read"), h.find("reveal")):
        step["cards"].remove(card_in(step, mismatched_row(h)))


@fails(15)
def a_reread_that_would_erase_a_mismatch(h):
    worsen(h, {"marks": {"votes": [2]}})
    h.before("close")
    reading(h, mismatched_row(h), for_alder(), amends="Misread")
    close(h)


@fails(15)
def a_mismatch_voided_by_having_another_board_read_first(h):
    friendly = deepcopy(h.find("read"))
    friendly.author = "panel"
    worsen(h, {"marks": {"votes": [2]}})
    honest = h.find("read")
    at = h.steps.index(honest)
    h.steps[at : at + 1] = [
        friendly,
        Step("clerk", "note", {"text": "Late", "attachments": [], "refused": honest}),
    ]


@fails(15)
def a_card_found_only_once_its_vote_was_known(h):
    worsen(h, "not-found")
    h.before("close")
    found = reading(h, mismatched_row(h), for_alder(), amends="Found")
    found["cards"][0]["answers"].append({"contest": 2, "seen": {"marks": {"votes": [2]}}})
    close(h)


@fails(15)
def a_close_that_overlooks_a_board_without_consensus(h):
    worsen(h, "no-consensus")


@fails(15)
def a_close_that_overlooks_a_listed_contest_missing_from_the_paper(h):
    worsen(h, "not-on-card")


@fails(15)
def a_close_that_overlooks_a_contest_stripped_from_a_row(h):
    answers = [answer for card in h.find("read")["cards"] for answer in card["answers"]]
    next(answer for answer in answers if answer["seen"] == "not-on-card")["seen"] = {
        "marks": {"votes": [1]}
    }


@fails(15)
def a_close_that_overlooks_withheld_salts(h):
    for card in h.find("reveal")["cards"]:
        card["openings"][0]["shown"] = "withheld"


@fails(15)
def a_mismatch_on_a_repeated_row_counted_once(h):
    # The sample bears one more one-vote error at this limit (0.0142 × 1.98), but not one for each
    # of three draws.
    rows = h.find("draw")["samples"][0]["rows"]
    card_in(h.find("read"), max(rows, key=rows.count))["answers"][1]["seen"] = {
        "marks": {"votes": []}
    }


@fails(15)
def a_close_after_a_failed_attestation(h):
    h.before("close")
    fail_attestation(h)
    close(h)


@fails(15)
def a_close_although_the_results_name_another_winner(h):
    h.find("publish")["pieces"][2]["reported"]["winner"] = 2


@fails(15)
def a_close_that_ignores_an_order_to_count(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Mayor", reason="A court asked")
    close(h)


@fails(15, "counted")
def friendly_batches_only(h):
    h.until("totals")
    close(h)


@fails(15, "counted")
def friendly_batches_only_and_the_count_ended(h):
    h.until("totals")
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")
    close(h)


@fails(15, "counted")
def a_count_that_reaches_its_cards_and_leaves_a_batch_shut(h):
    publish = h.find("publish")
    publish["manifest"][3:] = [
        {"tabulator": "1", "batch": "4", "cards": 29},
        {"tabulator": "1", "batch": "5", "cards": 1},
    ]
    h.edit(publish["style"], lambda rows: rows.append(rows.pop().replace(",1,4,30,", ",1,5,1,")))
    h.before("order-count", 1)
    h.find("order-count")["contest"] = h.find("plan")["contests"][0]["name"] = "Bond"
    h.until("totals").body.update(contest="Bond", batches=["1/1", "1/2", "1/3", "1/4"], cards=100)
    h.find("totals").body.update(votes=[15, 85, 0], no_vote=0)
    close(h)


@fails(15, "counted")
def a_runoff_settled_on_first_preferences(h):
    h.steps.remove(h.find("totals", -1))


@fails(15, "counted")
def a_count_that_changed_the_winner_closed_as_confirmed(h):
    votes = h.find("totals", 1)["votes"]
    votes[:2] = votes[1::-1]


@fails(15, "state")
def a_county_left_out_of_a_contest_and_of_its_own_files(h):
    # Its boards are still asked, and find the contest on cards whose rows do not list it.
    leave_out_south(h)
    h.find("publish", 1)["pieces"][0]["contest"]["name"] = "Dog catcher"
    h.find("plan")["risk_limit"] = "0.5"
    for card in h.find("reveal", 1)["cards"]:
        card["openings"][0]["shown"] = "unlisted"


@fails(15, "state")
def one_county_counting_for_two(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    totals = {
        "batches": ["1/1", "1/2", "1/3", "1/4"],
        "cards": 120,
        "votes": [80, 25, 10, 0],
        "write_ins": [],
    }
    h.add(
        "Northboard",
        "totals",
        contest="Mayor",
        round=1,
        **totals,
        no_vote=5,
        amends=None,
        privacy_risk=None,
    )
    close(h)


@fails(15)
def an_event_after_the_close(h):
    h.note()


@fails(15)
def an_abandoned_audit_taken_up_again(h):
    h.steps.insert(-1, Step("clerk", "abandon", {"reason": "A court ordered a recount"}))
