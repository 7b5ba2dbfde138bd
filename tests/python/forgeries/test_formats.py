"""README.md, "Format 1": one history, signed in each format, shows each difference."""

from copy import deepcopy

import pytest
from history import digest

from forgeries.edits import (
    add_west,
    attest_no_cards,
    end_count,
    first_round,
    keep_mayor_local_in_south,
    leave_out_cvrs,
    mayor,
    next_round,
    order,
    piece,
    plan_only,
    replace_in_row,
    results_with_a_new_contest,
    retally,
    style,
    swear,
    totals,
    turned_down,
)
from forgeries.findings import assert_found, valid

CASES = []
OPEN = valid("in-progress")


def differs(in_format_1, in_format_2, base="simple"):
    """Each is the number of the check that fails, or what is found in a valid export."""

    def register(edit):
        for version, expected in enumerate([in_format_1, in_format_2], 1):
            CASES.append(
                pytest.param(base, edit, version, expected, id=f"{edit.__name__}-{version}")
            )
        return edit

    return register


# Additions


@differs(1, OPEN)
def an_affiliation(h):
    h.until("enroll")["members"][0]["affiliation"] = "Green"


@differs(1, OPEN)
def the_order_of_the_ballot(h):
    mayor(h)["order"] = [3, 1, 2, 4]


@differs(1, OPEN)
def majority_or_runoff(h):
    mayor(h)["contest"]["rule"] = "majority-or-runoff"


@differs(1, OPEN)
def a_comment_in_a_refused_reading(h):
    refused = turned_down(h)
    refused["cards"][0]["comment"] = "Torn"
    h.note(refused=refused)


@differs(OPEN, OPEN)
def text_that_only_spells_an_addition(h):
    h.until("init")["title"] = ',"cut":1,"rule":"majority-or-runoff"'


@differs(4, OPEN)
def an_earlier_audit_that_adds_no_risk(h):
    h.until("init")["follows"] = [{"audit": digest(b"earlier"), "risk_limit": "0"}]


# Every card is accounted for


@differs(
    valid("in-progress", margin=55, beside=[("unaccounted-cards", "Mayor")]),
    valid("hand-count-required", margin=0),
)
def as_many_cards_sworn_missing_as_the_margin(h):
    plan_only(h, "Mayor")
    swear(h.find("attest"), cards_cast=175)


@differs(1, valid("in-progress", margin=55 - 7))
def more_cvrs_left_out_than_cards_sworn_missing(h):
    plan_only(h, "Mayor")
    leave_out_cvrs(h.find("publish"), 7)
    swear(h.find("attest"), cards_cast=123)


@differs(6, valid("hand-count-required", status="hand-count-required"))
def more_cards_reported_than_any_row_or_oath_accounts_for(h):
    plan_only(h, "Mayor")
    piece(h, "Mayor")["reported"]["ballots"] = 121


@differs(6, valid("in-progress", status="in-progress", margin=54))
def as_many_more_cards_reported_as_are_sworn_missing(h):
    more_cards_reported_than_any_row_or_oath_accounts_for(h)
    swear(h.find("attest"), cards_cast=121)


@differs(valid("in-progress", beside=[("unaccounted-cards", "Mayor")]), OPEN, "tickets")
def a_row_without_a_cvr_that_the_reported_count_leaves_out(h):
    plan_only(h, "Mayor")
    piece(h, "Mayor")["reported"]["ballots"] = 119


@differs(
    valid("confirmed", status="hand-counted", beside=[("unaccounted-cards", "Mayor")]),
    valid("no-outcome", status="no-outcome"),
)
def a_count_of_every_row_while_as_many_cards_as_its_margin_are_missing(h):
    as_many_cards_sworn_missing_as_the_margin(h)
    order(h, "Mayor")
    totals(h, "Mayor", [80, 25, 10, 0], 5)
    if h.version == 2:  # In format 1 it has settled, and so cannot be ended.
        end_count(h, "Mayor")


@differs(13, valid("corrected", winners=["Birch"]))
def a_count_that_finds_the_missing_cards(h):
    plan_only(h, "Mayor")
    swear(h.find("attest"), cards_cast=180)
    order(h, "Mayor")
    totals(h, "Mayor", [80, 85, 10, 0], 5)


@differs(valid("confirmed", status="hand-counted"), valid("hand-count-required"), "state")
def a_count_without_a_listed_county_whose_cards_nobody_has_numbered(h):
    h.until("plan")
    shared = h.find("results")["contests"][0]
    shared["reported"]["ballots"], shared["parts"][1]["ballots"] = 120, None
    piece(h, "Mayor", 1)["contest"]["name"] = "Dog catcher"
    order(h, "Mayor")
    totals(h, "Mayor", [80, 25, 10, 0], 5, board="Northboard")


# Every jurisdiction answers

UNHEARD = [("unheard-jurisdiction", "Mayor")]


@differs(valid("in-progress", beside=UNHEARD), valid("hand-count-required"), "state")
def a_silent_county(h):
    h.steps.append(add_west(h))


@differs(valid("confirmed", beside=UNHEARD), valid("hand-count-required"), "state")
def a_count_without_a_silent_county(h):
    a_silent_county(h)
    order(h, "Mayor")
    for board in ("Northboard", "Southboard"):
        totals(h, "Mayor", [80, 25, 10, 0], 5, board=board)


@differs(valid("confirmed"), valid("confirmed"), "state")
def a_count_in_which_a_silent_county_finds_no_cards(h):
    a_count_without_a_silent_county(h)
    totals(h, "Mayor", [0, 0, 0, 0], board="Westboard")


@differs(7, OPEN, "state")
def a_county_without_cards(h):
    plan = add_west(h)
    attest_no_cards(h)
    h.steps.append(plan)


@differs(valid("in-progress", beside=UNHEARD), valid("hand-count-required"), "state")
def a_county_dropped_by_its_spelling(h):
    keep_mayor_local_in_south(h, "MAYOR.", declared=False)
    piece(h, "MAYOR.", 1)["contest"]["choices"][0] = "A. Alder"


@differs(valid("in-progress", beside=UNHEARD), OPEN, "state")
def a_local_contest_among_the_same_people(h):
    keep_mayor_local_in_south(h, "Town mayor", declared=False)


@differs(OPEN, 7, "state")
def an_attestation_before_any_results(h):
    h.until("attest")
    h.steps.remove(h.find("results"))


@differs(OPEN, 7, "state")
def an_attestation_without_sight_of_the_latest_results(h):
    attest = h.before("attest")
    attest.unseen = h.repeat(h.find("results"))
    h.steps.append(attest)


@differs(OPEN, 8, "state")
def a_plan_after_results_with_a_new_contest(h):
    plan = h.before("plan")
    results_with_a_new_contest(h)
    h.steps.append(plan)


@differs(OPEN, OPEN, "state")
def a_plan_after_results_with_no_new_contest(h):
    plan = h.before("plan")
    h.repeat(h.find("results"))
    h.steps.append(plan)


@differs(OPEN, 9)
def dice_after_a_second_attestation(h):
    dice = h.before("dice")
    h.repeat(h.find("attest"))
    h.steps.append(dice)


@differs(valid("in-progress", beside=UNHEARD), 9, "state")
def dice_after_a_new_county(h):
    dice = h.before("dice")
    h.enroll("Westclerk", "official", "West")
    h.steps.append(dice)


@differs(valid("no-outcome"), 8, "state")
def a_plan_without_sight_of_a_failure_in_a_county_that_published_nothing(h):
    plan = add_west(h)
    plan.unseen = attest_no_cards(h)
    plan.unseen["passed"] = False
    h.steps.append(plan)


# One row is one card

ALIKE = valid("in-progress", beside=[("alike-ids", None)])


@differs(ALIKE, 18)
def two_ids_that_differ_by_a_zero(h):
    replace_in_row(h, 1, "1-1-2,", "1-1-01,")


@differs(ALIKE, 18)
def two_ids_that_differ_by_an_invisible_character(h):
    replace_in_row(h, 1, "1-1-2,", "1-1-1\u200b,")


@differs(18, 18)
def two_ids_that_are_the_same(h):
    replace_in_row(h, 1, "1-1-2,", "1-1-1,")


@differs(OPEN, OPEN)
def two_ids_whose_digits_are_grouped_differently(h):
    replace_in_row(h, 1, "1-1-2,", "11-1,")


@differs(OPEN, 18)
def alike_ids_in_a_replaced_publication(h):
    h.repeat(h.until("publish"))
    h.edit(h.find("publish")["style"], lambda rows: rows.append("1-1-01" + rows.pop()[6:]))


@differs(ALIKE, 18)
def two_places_that_are_alike_without_a_manifest(h):
    replace_in_row(h, 1, ",1,1,2,", ",01,1.,1,")
    h.find("publish")["manifest"] = None


@differs(ALIKE, 6)
def two_batches_that_are_alike(h):
    def change(rows):
        rows[30:60] = [row.replace(",1,2,", ",1,1 ,") for row in rows[30:60]]

    style(h, change)
    h.find("publish")["manifest"][1]["batch"] = "1 "


@differs(valid("in-progress", beside=UNHEARD), 6, "state")
def a_county_dropped_by_giving_its_spelling_results_of_its_own(h):
    keep_mayor_local_in_south(h, "MAYOR", declared=False)
    contests = h.find("results")["contests"]
    contests.append(deepcopy(contests[0]))
    contests[1]["contest"]["name"] = "MAYOR"
    contests[1]["parts"][0]["jurisdiction"] = "South"


@differs(OPEN, 4, "state")
def two_counties_that_are_alike(h):
    h.until("enroll", -1)
    h.enroll("another", "official", "north.")


# `Write-in` is any number of candidates. Elm, Fir, Oak and Write-in are 1 to 4.

POOLED = [("pooled-write-ins", "Runoff")]


@differs(
    valid("hand-count-required", "Runoff", winners=["Elm"], beside=POOLED),
    valid("hand-count-required", "Runoff", winners=["Fir"]),
)
def write_ins_that_put_out_the_winner_only_if_they_are_one_person(h):
    retally(h, "Runoff", {"1": 50, "2": 30, "4|2": 40})
    plan_only(h, "Runoff")


@differs(valid("in-progress", "Runoff", margin=36), 8)
def an_assertion_about_write_ins(h):
    plan_only(h, "Runoff", [(1, 2, None), (1, 3, None), (1, 4, None)])
    retally(h, "Runoff", {"1": 78, "2": 42})


@differs(8, valid("in-progress", "Runoff", margin=70 - 50))
def assertions_among_the_named_alone(h):
    retally(h, "Runoff", {"1": 70, "4|1": 50})
    plan_only(h, "Runoff", [(1, 2, None), (1, 3, None)])


@differs(8, valid("in-progress", "Runoff", margin=60 - 40))
def a_winner_that_is_given_no_card_with_a_write_in_ahead(h):
    retally(h, "Runoff", {"1": 60, "2": 40, "4|1": 20})
    plan_only(h, "Runoff", [(1, 3, None), (1, 2, [1, 2])])


@differs(
    valid("hand-count-required", "Runoff", margin=None), valid("in-progress", "Runoff", margin=80)
)
def a_runoff_with_one_named_choice(h):
    retally(h, "Runoff", {"1": 100, "2": 20})
    piece(h, "Runoff")["contest"]["choices"] = ["Elm", "Write-in"]
    plan_only(h, "Runoff")


@differs(valid("in-progress", "Runoff", status="hand-counted", beside=POOLED), 13)
def a_count_that_runs_write_ins_as_one(h):
    first_round(h, [50, 30, 0, 40])
    next_round(h, [50, None, None, 40], no_vote=30)


@differs(valid("in-progress", "Runoff", status="hand-count-required"), 13)
def write_ins_that_continue_into_a_second_round(h):
    first_round(h, [55, 45, 5, 15])
    next_round(h, [55, 50, None, 15])


@differs(13, valid("in-progress", "Runoff", status="hand-counted", winners=["Yew"]))
def a_named_write_in_that_wins_a_runoff(h):
    first_round(h, [50, 25, 0, 5], write_ins={"Yew": 40})
    next_round(h, [50, None, None, None], write_ins={"Yew": 70})


@differs(13, valid("in-progress", "Runoff", status="hand-counted", winners=["Elm"]))
def a_second_round_while_a_card_is_missing(h):
    first_round(h, [58, 41, 20, 0])
    next_round(h, [78, 41, None, None])
    end_count(h, "Runoff")


@differs(13, valid("in-progress", "Runoff", status="hand-counted", winners=["Oak"]))
def a_tied_choice_that_goes_out_with_one_that_has_no_votes(h):
    first_round(h, [50, 35, 35, 0])
    next_round(h, [50, None, 70, None])


# Jurisdictions enroll their boards


@differs(4, OPEN, "state")
def a_county_enrolling_its_own_board(h):
    h.until("results")
    h.enroll("second board", "board", "North").author = "Northclerk"


@differs(4, OPEN, "state")
def a_county_revoking_its_own_board(h):
    h.until("results")
    h.add("Northclerk", "revoke", key=h.key("Northboard"), reason="Lost")


@pytest.mark.parametrize(("base", "edit", "version", "expected"), CASES)
def test_both_verifiers_follow_the_format(history, base, edit, version, expected):
    h = history(base).in_format_1() if version == 1 else history(base)
    edit(h)
    assert_found(h, expected)


@pytest.mark.parametrize("base", ["simple", "counted", "state", "omitted"])
def test_an_ordinary_audit_is_confirmed_in_format_1_too(history, base):
    h = history(base).in_format_1()
    for step in h.all("totals"):
        step.body.pop("lacking", None)
    assert_found(h, valid("confirmed"))
