"""Forgeries that fail check 13."""

from forgeries.cases import changed, fails, leave_out, unseen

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
    totals = h.before("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")
    h.steps.append(totals)


@fails(13, "counted")
def a_complete_count_ended_as_if_short(h):
    h.until("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")


@fails(13, "counted")
def a_second_round_before_the_first_is_complete(h):
    h.until("totals", 3)
    h.find("totals", 2).body.update(cards=119, votes=[58, 41, 20, 0])


@fails(13, "state")
def a_county_counting_anothers_contest(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Bond (North)", reason="Too close")
    totals = {
        "round": 1,
        "batches": ["1/1"],
        "cards": 30,
        "votes": [10, 20, 0],
        "write_ins": [],
        "no_vote": 0,
    }
    h.add("Southboard", "totals", contest="Bond (North)", **totals, amends=None, privacy_risk=None)
