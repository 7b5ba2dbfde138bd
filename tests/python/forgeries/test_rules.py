"""Winner rules, local contests and hand counts of format 2, on histories that are allowed.

On the 120 cards, Alder has 80, Birch 25 and Cedar 10. The bond has 15 for No and 85 for Yes.
"""

import pytest
from history import digest

from forgeries.edits import (
    fail_attestation,
    first_round,
    keep_mayor_local_in_south,
    next_round,
    order,
    piece,
    plan_only,
    reading,
    retally,
    swear,
    totals,
    worsen,
)
from forgeries.findings import assert_found, valid

CASES = []


def gives(expected, base="simple"):
    def register(edit):
        CASES.append(pytest.param(base, edit, expected, id=edit.__name__))
        return edit

    return register


# Winner rules


@gives(valid("hand-count-required", "Bond", winners=["Yes"], margin=0))
def exactly_the_threshold_wins_and_no_sample_can_show_it(h):
    retally(h, "Bond", {"1": 40, "2": 60})
    piece(h, "Bond")["contest"]["rule"]["supermajority"]["at_least"] = True
    plan_only(h, "Bond")


@gives(valid("confirmed", "Bond", winners=["Yes"], status="hand-counted"))
def a_count_finds_exactly_the_threshold(h):
    exactly_the_threshold_wins_and_no_sample_can_show_it(h)
    order(h, "Bond")
    totals(h, "Bond", [40, 60, 0])


@gives(valid("in-progress", winners=["Alder"], margin=80 - 35))
def a_majority(h):
    piece(h, "Mayor")["contest"]["rule"] = "majority-or-runoff"
    plan_only(h, "Mayor")


@gives(valid("in-progress", winners=["Alder", "Birch"], margin=70 - 50))
def a_runoff_election_whose_closest_matter_is_the_majority(h):
    a_majority(h)
    retally(h, "Mayor", {"1": 50, "2": 47, "3": 23})


@gives(valid("corrected", winners=["Alder", "Yew"]))
def a_count_that_takes_a_majority_away(h):
    a_majority(h)
    order(h, "Mayor")
    totals(h, "Mayor", [60, 20, 10, 0], write_ins={"Yew": 30})


@gives(valid("in-progress", winners=["Alder"], margin=80 - 10, beside=[("withdrawn", "Mayor")]))
def a_withdrawn_runner_up(h):
    piece(h, "Mayor")["contest"]["withdrawn"] = [2]
    plan_only(h, "Mayor")


@gives(
    valid("in-progress", winners=["Birch"], margin=15, beside=[("withdrawn-would-win", "Mayor")])
)
def a_withdrawn_winner(h):
    piece(h, "Mayor")["contest"]["withdrawn"] = [1]
    plan_only(h, "Mayor")


@gives(
    valid(
        "in-progress", "Runoff", winners=["Elm"], margin=78 - 42, beside=[("withdrawn", "Runoff")]
    )
)
def a_withdrawn_first_preference_is_passed_over(h):
    piece(h, "Runoff")["contest"]["withdrawn"] = [3]
    plan_only(h, "Runoff", [(1, 2, None)])


# Local contests


@gives(valid("in-progress", status="in-progress", margin=55), "state")
def a_local_contest_of_the_same_name(h):
    keep_mayor_local_in_south(h)


@gives(valid("in-progress", status="in-progress", margin=55), "state")
def a_local_contest_of_a_like_name(h):
    keep_mayor_local_in_south(h, "mayor")


@gives(valid("no-outcome", status="hand-count-required"), "state")
def a_failure_in_a_county_that_is_in_doubt(h):
    keep_mayor_local_in_south(h, "mayor", declared=False)
    plan = h.steps.pop()
    fail_attestation(h, 1)
    h.steps.append(plan)


@gives(valid("no-outcome", status="no-outcome"), "state")
def that_county_joins_once_a_count_is_ordered(h):
    a_failure_in_a_county_that_is_in_doubt(h)
    order(h, "Mayor")


@gives(valid("no-outcome", "Mayor (South)", status="not-audited"), "state")
def a_failed_attestation_leaves_the_oath(h):
    keep_mayor_local_in_south(h)
    del fail_attestation(h, 1).body["local_contests"]


# Hand counts. In "tickets" one card has no CVR.


def count_bond(h, lost=None):
    """The results and the count both have one card fewer than may hold the bond."""
    plan_only(h, "Bond")
    bond = piece(h, "Bond")
    bond["reported"]["ballots"] = cards = sum(cards for _selection, cards in bond["tally"])
    order(h, "Bond")
    step = totals(h, "Bond", [15, cards - 15, 0])
    if lost is not None:
        step["lacking"] = 120 - cards - lost


@gives(valid("hand-count-required", "Bond"), "tickets")
def a_card_without_a_cvr_is_owed(h):
    count_bond(h)


@gives(valid("confirmed", "Bond", status="hand-counted"), "tickets")
def the_cards_that_lack_the_contest_show_that_none_is_owed(h):
    count_bond(h, lost=0)


@gives(valid("hand-count-required", "Bond"), "tickets")
def a_lost_card_is_owed(h):
    count_bond(h, lost=1)


@gives(valid("in-progress", "Runoff", status="hand-count-required"))
def write_ins_that_are_not_hopeless_must_be_named(h):
    first_round(h, [50, 30, 0, 40])


@gives(valid("in-progress", "Runoff", status="hand-counted", winners=["Elm"]))
def a_majority_needs_no_write_in_named(h):
    first_round(h, [61, 19, 0, 40])


@gives(valid("in-progress", "Runoff", status="hand-count-required"))
def cards_sworn_missing_after_an_elimination_that_did_not_allow_for_them(h):
    first_round(h, [58, 42, 20, 0])
    next_round(h, [78, 42, None, None])
    swear(h.repeat(h.find("attest")), cards_cast=121)
    totals(h, "Runoff", [79, 42, None, None], round=2, amends="It was found")


@gives(valid("corrected", winners=["Birch"]))
def missing_cards_found_without_a_manifest(h):
    plan_only(h, "Mayor")
    h.find("publish")["manifest"] = None
    swear(h.find("attest"), cards_cast=180)
    order(h, "Mayor")
    totals(h, "Mayor", [80, 85, 10, 0], 5)


# Remarks beside the verdict

MORE_VOTERS = [("more-voters", "Mayor")]


@gives(valid("in-progress", margin=55))
def unexplained_voters_one_fewer_than_the_margin(h):
    plan_only(h, "Mayor")
    swear(h.find("attest"), voters=87, cards_per_voter=2)


@gives(valid("in-progress", margin=50, beside=MORE_VOTERS))
def as_many_cards_unexplained_as_the_margin(h):
    plan_only(h, "Mayor")
    swear(h.find("attest"), cards_cast=125, cards_issued=200, cards_spoiled=5, cards_unused=20)


@gives(valid("confirmed", status="hand-counted", beside=MORE_VOTERS))
def as_many_voters_unexplained_as_the_margin_of_a_count(h):
    plan_only(h, "Mayor")
    swear(h.find("attest"), voters=130)
    order(h, "Mayor")
    totals(h, "Mayor", [60, 50, 10, 0])


@gives(
    valid(
        "confirmed",
        beside=[
            ("contradicts-count", "MAYOR"),
            ("follows-corrected", "Bond"),
            ("follows-corrected", "Sheriff"),
        ],
    )
)
def an_earlier_audit_whose_counts_overturned_winners(h):
    winners = {"MAYOR": "Birch", "Bond": "YES", "Sheriff": "Oak"}
    corrected = [{"contest": name, "winners": [winner]} for name, winner in winners.items()]
    h.find("init")["follows"] = [
        {"audit": digest(b"earlier"), "risk_limit": "0.05", "corrected": corrected}
    ]


@pytest.mark.parametrize(("base", "edit", "expected"), CASES)
def test_both_verifiers_find_it(history, base, edit, expected):
    h = history(base)
    edit(h)
    assert_found(h, expected)


def test_the_cards_examined_and_the_discrepancies(history):
    h = history("simple")
    drawn = sum(len(draw["cards"]) for draw in h.all("draw"))
    report = assert_found(h, valid("confirmed"))
    assert (report["cards_examined"], report["discrepancies"]) == (drawn, 1)

    # A card that is not found has not been examined, and differs only once it is opened.
    drawn = len(h.find("draw")["cards"])
    worsen(h, "not-found")
    for last, discrepancies in (("reveal", 1), ("read", 0)):
        h.until(last)
        report = assert_found(h, valid("in-progress"))
        assert (report["cards_examined"], report["discrepancies"]) == (drawn - 1, discrepancies)


def test_a_mark_for_a_withdrawn_choice_is_a_discrepancy_but_no_overstatement(history):
    h = history("simple")
    piece(h, "Mayor")["contest"]["withdrawn"] = [3]
    h.before("close")
    beside = [("withdrawn", "Mayor")]
    as_marked = assert_found(h, valid("confirmed", beside=beside))
    row = next(
        card["row"]
        for read in h.all("read")
        for card in read["cards"]
        if card["answers"][0]["seen"] == {"marks": {"votes": [3]}}
    )
    reading(h, row, {"marks": {"votes": []}}, amends="Looked again")
    p_value = as_marked["contests"][0]["p_value"]
    report = assert_found(h, valid("confirmed", beside=beside, p_value=p_value))
    assert (as_marked["discrepancies"], report["discrepancies"]) == (1, 2)
