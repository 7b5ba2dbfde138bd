"""Forgeries of listed bets, pooled cards, and the methods `colorado` and `batch`."""

from forgeries.cases import fails
from forgeries.edits import describe_again, described, for_alder, piece, reading
from forgeries.pooling import (
    BY_BATCH,
    CLEAN,
    COLORADO,
    PER_CONTEST,
    TRUSTING_BY_BATCH,
    bet,
    by_ticket,
    count,
    count_of,
    counting,
    draw_cards,
    drawn_batches,
    drawn_batches_of_a_state,
    drawn_pooled_card,
    each_batch,
    lose,
    plan_by,
    pool,
    pooled,
    with_replacement,
)

SUPER_SIMPLE = {"super-simple": {"gamma": "1.1", "lambda": "0.2"}}
ONE_BET_EACH = [[bet("2")]] * 3  # Alder beats Birch, Cedar and Write-in.

# Check 8


def planned(name, method, bets=None, pools=None):
    """The case of a plan for Mayor, which has CCVRs unless it is given pools."""

    def edit(h):
        if pools:
            pooled(h, Mayor=pools)
        plan_by(h, method, bets=bets)

    edit.__name__ = name
    fails(8)(edit)


def with_bets(name, first_list):
    planned(name, PER_CONTEST, [first_list, *ONE_BET_EACH[1:]])


with_bets("an_assertion_without_a_bet", [])
with_bets("five_bets", [bet("2", "0.2")] * 5)
with_bets("a_bet_that_is_too_bold", [bet("1.009999999")])
with_bets("a_bet_of_no_weight", [bet("2"), bet("3", "0")])
with_bets("weights_that_add_up_to_more_than_1", [bet("2", "0.5"), bet("3", "0.500000001")])
planned("bets_for_too_few_assertions", PER_CONTEST, ONE_BET_EACH[1:])
planned("bets_for_too_many_assertions", PER_CONTEST, ONE_BET_EACH * 2)
planned("bets_under_super_simple", SUPER_SIMPLE, ONE_BET_EACH)
planned("bets_under_colorado", COLORADO, ONE_BET_EACH)
planned("bets_under_batch", BY_BATCH, ONE_BET_EACH, each_batch())
planned("a_pool_without_bets", PER_CONTEST, pools=each_batch())
planned("a_pool_under_super_simple", SUPER_SIMPLE, pools=each_batch())
planned("a_pool_under_colorado", COLORADO, pools=each_batch())
planned("pools_whose_counts_nobody_reported", PER_CONTEST, ONE_BET_EACH, each_batch(3, 30))
planned("batches_left_out_on_nobodys_word", BY_BATCH, pools=each_batch(1, 30))
planned("ccvrs_under_batch", BY_BATCH)
planned("a_gamma_of_one_under_colorado", {"colorado": {"gamma": "1"}})
planned(
    "a_gamma_of_one_under_batch", {"batch": BY_BATCH["batch"] | {"gamma": "1"}}, pools=each_batch()
)


@fails(8)
def a_pool_under_super_simple_with_too_few_draws_to_confirm_it(h):
    pooled(h, Mayor=each_batch())
    plan_by(h, SUPER_SIMPLE)["max_draws"] = 1


@fails(8)
def a_whole_piece_without_a_manifest(h):
    plan_by(h, PER_CONTEST)
    h.find("publish")["manifest"] = piece(h, "Mayor")["reported"]["ballots"] = None


@fails(8, "state")
def a_whole_pool_that_stands_in_for_another_countys_cards(h):
    # The state's count is true if 29 of North's cards hold Mayor, and all 120 of South's.
    pooled(h, 0, Mayor=[pool(1, 4, CLEAN)])
    pooled(h, 1, Mayor=each_batch(1, 30))
    [shared] = h.find("results")["contests"]
    shared["reported"]["ballots"] = 149
    for part in shared["parts"]:
        part["ballots"] = None
    plan_by(h, PER_CONTEST, bets=ONE_BET_EACH)


@fails(8)
def a_runoff_under_batch(h):
    pooled(h, Runoff=[pool(1, 4, {"1": 90, "2": 20, "3": 10})])
    beats = [{"winner": 1, "loser": loser, "continuing": None} for loser in (2, 3)]
    plan_by(h, BY_BATCH, "Runoff")["contests"][0]["assertions"] = beats


@fails(8)
def a_row_without_a_cvr_under_batch(h):
    publish = pooled(h, Mayor=each_batch(3, 30))
    publish["missing_cvrs"] = {"rows": 1, "reason": "The scanner jammed"}
    h.edit(publish["style"], lambda rows: rows.append(rows.pop() + "no-cvr"))
    plan_by(h, TRUSTING_BY_BATCH)


@fails(8, "state")
def one_county_with_ccvrs_under_batch(h):
    pooled(h, Mayor=each_batch())
    plan_by(h, BY_BATCH)


# Checks 10 and 21


@fails(10)
def a_chosen_draw_under_colorado(h):
    plan_by(h, COLORADO)
    draw_cards(h, [row % 120 + 1 for row in with_replacement(range(1, 121), 1)])


@fails(10)
def one_sample_for_all_races_under_colorado(h):
    plan_by(h, COLORADO)
    draw_cards(h, with_replacement(range(1, 121), 5))["samples"][0]["contest"] = None


@fails(10)
def more_draws_than_rows_under_colorado(h):
    plan_by(h, COLORADO)
    draw_cards(h, with_replacement(range(1, 121), 121))


@fails(10, "state")
def a_local_race_drawn_among_the_states_rows_under_colorado(h):
    plan_by(h, COLORADO, "Bond (North)")
    rows = with_replacement(range(1, 121), 10)
    assert rows != with_replacement(range(1, 241), 10)
    draw = draw_cards(h, rows)
    draw["samples"][0]["rows"] = with_replacement(range(1, 241), 10)
    draw["cards"] = [
        draw["cards"][0] | {"row": row} for row in sorted(set(draw["samples"][0]["rows"]))
    ]


@fails(10)
def a_chosen_pool(h):
    rows = drawn_batches(h)["samples"][0]["rows"]
    rows[0] = (rows[0] + 30) % 120


@fails(10)
def a_pool_named_by_its_second_row(h):
    drawn_batches(h)["samples"][0]["rows"][0] += 1


@fails(10)
def a_card_in_a_draw_of_pools(h):
    draw = drawn_batches(h)
    describe_again(h, draw)


@fails(10)
def more_draws_than_rows_under_batch(h):
    drawn_batches(h, 121)


@fails(10)
def more_draws_of_pools_than_the_plan_allows(h):
    drawn_batches(h, 3)
    h.find("plan")["max_draws"] = 2


@fails(21)
def a_pooled_card_passed_over(h):
    drawn_pooled_card(h)
    [_first, second] = by_ticket(range(1, 121), 2)
    h.find("draw").body.update(
        samples=[{"contest": 1, "rows": [second]}], cards=[described(h, second)]
    )


# Checks 4, 11, 12, 14 and 15


def counted(name, **changes):
    """The case in which the count of a drawn pool has other values."""

    def edit(h):
        drawn_batches(h)
        count(h)["counts"][0].update(changes)

    edit.__name__ = name
    fails(11)(edit)


counted("a_count_in_a_race_that_is_not_planned", contest=2)
counted("a_count_of_no_pool", pool=0)
counted("a_count_without_a_total_for_write_ins", votes=[20, 6, 3])
counted("more_cards_without_a_vote_than_cards", cards=0, votes=[0, 0, 0, 0], no_vote=1)
counted("a_count_with_a_vote_too_many", votes=[21, 6, 3, 0])
counted("a_count_with_a_vote_too_few", votes=[19, 6, 3, 0])
counted("a_lost_pool_with_votes", cards=0, no_vote=0)


@fails(4)
def an_official_who_counts_a_pool(h):
    drawn_batches(h)
    count(h, board="clerk")


@fails(11)
def a_total_above_the_cards_that_have_a_vote(h):
    drawn_batches(h)
    piece(h, "Mayor")["contest"]["rule"]["plurality"]["vote_for"] = 2
    h.find("publish")["privacy_risk"] = "So that only one rule is broken"
    count(h)["counts"][0]["votes"][0] = 30


@fails(11)
def a_count_of_a_pool_that_was_not_drawn(h):
    drawn_batches(h)
    [entry] = count(h)["counts"]
    entry["pool"] = (entry["pool"] + 30) % 120


@fails(11)
def a_count_of_no_pools(h):
    drawn_batches(h)
    count(h)["counts"] = []


@fails(11)
def one_pool_counted_twice_in_an_event(h):
    drawn_batches(h)
    count(h)["counts"] *= 2


@fails(11)
def counts_out_of_order(h):
    rows = set(drawn_batches(h, 10)["samples"][0]["rows"])
    count(h)["counts"] = [count_of(row) for row in sorted(rows, reverse=True)]


@fails(11)
def a_count_without_sight_of_the_draw(h):
    draw = drawn_batches(h)
    count(h).unseen = draw


@fails(11)
def a_second_count_that_is_no_amendment(h):
    drawn_batches(h)
    lose(h)
    count(h)


@fails(11)
def an_amendment_of_no_count(h):
    drawn_batches(h)
    count(h, amends="Counted again")


@fails(11)
def an_amended_count_without_a_reason(h):
    drawn_batches(h)
    count(h)
    count(h, amends="")


@fails(11)
def an_amendment_without_sight_of_the_latest_count(h):
    drawn_batches(h)
    first = count(h)
    count(h, amends="Counted again").unseen = first


@fails(11)
def a_21st_count_of_a_pool(h):
    drawn_batches(h)
    count(h)
    for _ in range(20):
        count(h, amends="Once more")


@fails(11, "state")
def a_count_of_another_countys_pool(h):
    _own, other = drawn_batches_of_a_state(h)
    count(h, board=f"{other}board")


@fails(11)
def a_count_of_a_pool_under_per_contest(h):
    row = drawn_pooled_card(h)
    count(h)["counts"][0]["pool"] = row - (row - 1) % 30


@fails(11)
def a_reading_of_a_pools_first_row_under_batch(h):
    reading(h, drawn_batches(h)["samples"][0]["rows"][0], for_alder())


def open_pooled_card(h, shown):
    row = drawn_pooled_card(h)
    reading(h, row, for_alder())
    h.add("clerk", "reveal", cards=[{"row": row, "openings": [{"contest": 1, "shown": shown}]}])


@fails(12)
def a_salt_withheld_from_a_pooled_card(h):
    open_pooled_card(h, "withheld")


@fails(12)
def a_pooled_card_shown_as_unlisted(h):
    open_pooled_card(h, "unlisted")


@fails(14)
def a_sound_count_filed_as_refused(h):
    drawn_batches(h)
    h.note(refused=counting(h))


@fails(15)
def a_close_on_a_pool_that_was_lost(h):
    rows = drawn_batches(h, 9)["samples"][0]["rows"]
    counts = [count_of(row) for row in sorted(set(rows) - {rows[0]})]
    lose(h)
    count(h)["counts"] = counts
    h.add("clerk", "close", verdict="confirmed")
