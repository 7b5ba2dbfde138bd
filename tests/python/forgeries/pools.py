"""Forgeries of a publication's pools, which fail checks 6 and 18."""

from forgeries.cases import fails
from forgeries.edits import mayor, replace_in_row, style
from forgeries.pooling import CLEAN, each_batch, leave_unscanned, pool, published


def first_pool(name, **changes):
    """The case in which the first of Mayor's four pools has other values."""

    def edit(h):
        pools = each_batch()
        publish = published(h, Mayor=pools)
        publish["privacy_risk"] = None if "privacy" in name else "So that only one rule is broken"
        pools[0].update(changes)

    edit.__name__ = name
    fails(6)(edit)


first_pool("a_pool_without_a_run", batches=[], votes=[], ballots=0)
first_pool("a_run_from_batch_0", batches=[[0, 1]])
first_pool("a_run_that_ends_before_it_begins", batches=[[1, 1], [2, 1]])
first_pool("a_batch_twice_in_one_pool", batches=[[1, 1], [1, 1]])
first_pool("a_pools_votes_out_of_order", votes=[["2", 6], ["1", 20]])
first_pool("a_choice_twice_in_a_pool", votes=[["1", 10], ["1", 10]])
first_pool("a_count_of_0_in_a_pool", votes=[["1", 20], ["2", 0]])
first_pool("the_empty_selection_in_a_pool", votes=[["", 4], ["1", 20]])
first_pool("a_pools_vote_for_no_choice", votes=[["1", 20], ["5", 6]])
first_pool("more_ballots_in_a_pool_than_rows", ballots=31)
first_pool("more_votes_in_a_pool_than_ballots", ballots=28)
first_pool("more_votes_in_a_pool_than_rows", votes=[["1", 25], ["2", 6]])
first_pool("unscanned_cards_that_the_publication_does_not_own", unscanned=1)
first_pool("privacy_of_nine_cards", votes=[["1", 3], ["2", 3], ["3", 3]])
first_pool("privacy_of_two_dissenters", votes=[["1", 20], ["2", 2]])
first_pool("privacy_of_two_voters_among_blanks", votes=[["1", 1], ["2", 1]], ballots=30)


@fails(6)
def pools_without_a_manifest(h):
    published(h)["manifest"] = None


@fails(6)
def a_run_beyond_the_manifest(h):
    published(h, Mayor=[pool(1, 5, CLEAN, 30)])


@fails(6)
def pools_out_of_order(h):
    published(h, Mayor=each_batch()[::-1])


@fails(6)
def pools_that_interleave(h):
    odd, even = each_batch(2)
    odd["batches"].append([3, 3])
    even["batches"].append([4, 4])
    published(h, Mayor=[odd, even])


@fails(6)
def one_batch_in_two_pools(h):
    published(h, Mayor=[pool(1, 2, CLEAN, 30), pool(2, 3, CLEAN, 30)])


@fails(6)
def a_pool_of_a_batch_without_cards(h):
    publish = published(h, Mayor=[*each_batch(), pool(5, 5, [])])
    publish["manifest"].append({"tabulator": "1", "batch": "5", "cards": 0})


def voting_for_two(h, votes):
    publish = published(h, Mayor=[pool(1, 4, votes)])
    publish["privacy_risk"] = "So that only one rule is broken"
    mayor(h)["contest"]["rule"] = {"plurality": {"vote_for": 2, "seats": 2}}


@fails(6)
def a_pair_of_choices_in_a_pool(h):
    voting_for_two(h, {"1|2": 20})


@fails(6)
def a_choice_with_more_votes_than_its_pool_has_cards(h):
    voting_for_two(h, [121, 6, 3])


@fails(6)
def one_vote_more_than_two_to_a_card(h):
    voting_for_two(h, [120, 118, 3])


@fails(6)
def a_ranking_that_repeats_a_choice_in_a_pool(h):
    published(h, Runoff=[pool(1, 4, {"1|1": 58, "2": 42})])


@fails(6)
def an_empty_ranking_in_a_pool(h):
    published(h, Runoff=[pool(1, 4, {"": 20, "1": 58, "2": 42})])


@fails(6)
def two_pools_of_rankings(h):
    published(h, Runoff=[pool(1, 2, {"1": 30, "2": 20}), pool(3, 4, {"1": 30, "2": 20})])


@fails(6)
def more_rankings_cut_than_a_pool_has(h):
    [runoff] = published(h, Runoff=[pool(1, 4, {"1": 60, "2": 40})])["pieces"]
    runoff.update(cut=101, pools=runoff.pop("pools"))


@fails(6)
def a_pool_beside_a_ccvr_for_every_row(h):
    mayor(h).update(reported=None, pools=[pool(1, 1, CLEAN, 30)])


@fails(6)
def a_pool_that_leaves_no_room_for_a_row_without_a_cvr(h):
    publish = published(h, Mayor=each_batch(ballots=30))
    publish["missing_cvrs"] = {"rows": 1, "reason": "The scanner jammed"}


@fails(6)
def a_pool_of_unknown_cards_in_a_piece_that_is_not_whole(h):
    published(h, Mayor=each_batch(3))


@fails(6)
def fewer_ballots_reported_than_the_pools_votes_need(h):
    published(h)
    mayor(h)["reported"] = {"votes": [80, 24, 12, 0], "ballots": 115, "winner": None}


def with_unscanned(h, rows=10, **changes):
    publish = published(h, Mayor=[pool(1, 4, CLEAN, unscanned=10) | changes])
    leave_unscanned(publish, rows)
    return publish


@fails(6)
def unscanned_cards_without_a_reason(h):
    with_unscanned(h)["unscanned"]["reason"] = ""


@fails(6)
def no_unscanned_cards(h):
    with_unscanned(h, rows=0, unscanned=0)


@fails(6)
def unscanned_cards_that_no_pool_owns(h):
    with_unscanned(h, rows=11)


@fails(6)
def unscanned_cards_among_a_pools_ballots(h):
    with_unscanned(h, ballots=111)


@fails(6)
def more_unscanned_cards_in_a_pool_than_rows(h):
    leave_unscanned(published(h, Mayor=[pool(1, 1, [], 0, 31), pool(2, 4, CLEAN)]), 31)


@fails(6)
def unscanned_cards_that_one_contest_leaves_out(h):
    publish = published(h, Mayor=[pool(1, 4, CLEAN, unscanned=10)], Bond=[pool(1, 4, [15, 85])])
    leave_unscanned(publish, 10)


@fails(6)
def an_omitted_contest_on_unscanned_cards(h):
    with_unscanned(h)["omitted"] = [{"name": "Bond", "cards": 111, "why": "no-subtotals"}]


@fails(6)
def more_unscanned_cards_than_rows(h):
    publish = with_unscanned(h, rows=121)
    publish["pieces"] = []


@fails(6)
def unscanned_cards_without_a_manifest(h):
    with_unscanned(h).body.update(pieces=[], manifest=None)


@fails(18)
def a_pooled_row_that_does_not_list_its_piece(h):
    # Another row lists it instead, so that their number is right.
    published(h, Mayor=each_batch(3, ballots=30))
    replace_in_row(h, 89, ",30,1", ",30,")
    replace_in_row(h, 119, ",30,", ",30,1")


@fails(18)
def a_pooled_row_without_a_cvr(h):
    publish = published(h, Mayor=each_batch(3, ballots=30))
    publish["missing_cvrs"] = {"rows": 1, "reason": "The scanner jammed"}
    replace_in_row(h, 0, "1-1-1,1,1,1,1", "1-1-1,1,1,1,no-cvr")
    replace_in_row(h, 119, ",30,", ",30,1")


@fails(18)
def a_row_outside_the_pools_that_lists_their_piece(h):
    published(h, Mayor=each_batch(3, ballots=30))
    style(h, lambda rows: rows.append(rows.pop() + "1"))
