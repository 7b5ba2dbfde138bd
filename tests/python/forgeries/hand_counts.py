"""Forgeries that fail check 13."""

from forgeries.cases import changed, fails, leave_out, unseen
from forgeries.edits import first_round, next_round, order, piece, swear, totals

leave_out(13, "totals", "totals_without_an_order", "order-count", "counted")
unseen(13, "totals", "totals_without_sight_of_the_order", "order-count", "counted")
changed(13, "order-count", "a_count_of_no_such_contest", "counted", contest="Sheriff")
changed(13, "totals", "more_votes_than_cards", "counted", cards=30, votes=[21, 6, 3, 0], no_vote=1)
changed(
    13, "totals", "votes_that_went_missing", "counted", cards=30, votes=[20, 5, 3, 0], no_vote=1
)
changed(
    13,
    "totals",
    "more_cards_than_the_batch_holds",
    "counted",
    cards=120,
    votes=[110, 6, 3, 0],
    no_vote=1,
)
changed(13, "totals", "a_batch_that_the_manifest_lacks", "counted", batches=["1/1", "1/5"])
changed(13, "totals", "a_batch_named_twice_in_a_pool", "counted", batches=["1/1", "1/1"])
changed(
    13, "totals", "a_friendly_batch_counted_twice", "counted", nth=1, batches=["1/1", "1/2", "1/3"]
)
changed(
    13,
    "totals",
    "an_amendment_of_part_of_a_pool",
    "counted",
    nth=1,
    batches=["1/1", "1/2", "1/3"],
    amends="Again",
)
changed(13, "totals", "an_amendment_of_no_totals", "counted", amends="Again")
changed(
    13,
    "totals",
    "a_pool_so_small_that_it_exposes_votes",
    "counted",
    cards=9,
    votes=[3, 3, 3, 0],
    no_vote=0,
)
changed(
    13,
    "totals",
    "a_pool_so_alike_that_it_exposes_votes",
    "counted",
    cards=30,
    votes=[28, 2, 0, 0],
    no_vote=0,
)
changed(
    13,
    "totals",
    "a_candidate_out_before_the_first_round",
    "counted",
    nth=2,
    votes=[78, 42, None, 0],
)
changed(
    13, "totals", "the_runner_up_eliminated_early", "counted", nth=3, votes=[100, None, 20, None]
)
changed(13, "totals", "a_round_skipped", "counted", nth=3, round=3)
changed(
    13,
    "totals",
    "a_rival_split_off_as_a_write_in",
    "counted",
    write_ins=[{"name": "Birch", "votes": 0}],
)


@fails(13, "counted")
def a_count_ordered_afresh(h):
    h.until("totals")
    h.repeat(h.find("order-count"))


@fails(13, "counted")
def totals_after_the_count_was_ended(h):
    late = h.before("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")
    h.steps.append(late)


@fails(13, "counted")
def a_complete_count_ended_as_if_short(h):
    h.until("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")


@fails(13, "state")
def a_county_counting_anothers_contest(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Bond (North)", reason="Too close")
    totals(h, "Bond (North)", [10, 20, 0], board="Southboard", batches=["1/1"])


@fails(13)
def cards_that_lack_the_contest_without_a_manifest(h):
    h.until("plan")
    h.find("publish")["manifest"] = None
    order(h, "Bond")
    totals(h, "Bond", [15, 85, 0], lacking=20)


@fails(13)
def more_cards_lacking_the_contest_than_the_batches_hold(h):
    h.until("plan")
    order(h, "Bond")
    totals(h, "Bond", [15, 85, 0], lacking=21)


@fails(13)
def more_cards_found_in_two_pools_than_were_missing(h):
    h.until("plan")
    swear(h.find("attest"), cards_cast=125)
    order(h, "Mayor")
    totals(h, "Mayor", [23, 10, 0, 0], batches=["1/1"])
    totals(h, "Mayor", [23, 10, 0, 0], batches=["1/2"])


@fails(13)
def a_named_write_in_under_a_threshold(h):
    h.until("plan")
    order(h, "Bond")
    totals(h, "Bond", [15, 80, 0], write_ins={"Maybe": 5})


@fails(13)
def a_withdrawn_choice_counted_in_a_runoff(h):
    piece(h, "Runoff")["contest"]["withdrawn"] = [3]
    first_round(h, [58, 42, 20, 0])


@fails(13)
def a_withdrawn_choice_left_out_of_a_plurality(h):
    h.until("plan")
    piece(h, "Mayor")["contest"]["withdrawn"] = [3]
    order(h, "Mayor")
    totals(h, "Mayor", [80, 25, None, 0], 15)


@fails(13)
def an_elimination_that_the_missing_cards_could_undo(h):
    # Oak and 10 missing cards are not fewer than Fir. Only Write-in is hopeless.
    first_round(h, [46, 36, 26, 2])
    next_round(h, [56, 54, None, None])


@fails(13)
def a_tie_broken_while_a_card_is_missing(h):
    first_round(h, [55, 30, 30, 0], write_ins={"Yew": 4})
    next_round(h, [55, 32, 32, None])
    next_round(h, [60, 59, None, None])


@fails(13)
def a_tie_with_write_ins_among_those_that_go_out(h):
    first_round(h, [56, 32, 30, 2])
    next_round(h, [60, 60, None, None])


@fails(13)
def a_write_in_first_named_in_a_later_round(h):
    first_round(h, [50, 40, 20, 10])
    next_round(h, [50, 40, None, None], write_ins={"Yew": 30})


@fails(13)
def a_named_write_in_dropped_from_one_pool_of_a_later_round(h):
    first_round(h, [50, 30, 5, 0], write_ins={"Yew": 35})
    next_round(h, [10, 10, None, None], write_ins={"Yew": 10}, batches=["1/1"])
    totals(h, "Runoff", [20, 10, None, None], round=2, batches=["1/2"])


@fails(13)
def a_second_round_before_every_batch_is_in(h):
    # Oak could not catch Fir even with all 10 cards of the batch that is left.
    publish = h.find("publish")
    publish["manifest"][3]["cards"] = 20
    publish["manifest"].append({"tabulator": "1", "batch": "5", "cards": 10})
    first_round(h, [54, 50, 6, 0])
    next_round(h, [57, 53, None, None])
