"""Pools and the methods that came with them, against figures that are worked out by hand.

Mayor has four pools of 30 cards, each with 20 votes for Alder, 6 for Birch and 3 for Cedar, unless
a test says otherwise. So Alder's margins over Birch, Cedar and Write-in are 56, 68 and 80.
"""

from fractions import Fraction
from itertools import accumulate
from math import ceil
from operator import mul

import pytest
from binaries import VERIFIERS, remarks_of, run
from history import Step

from forgeries.edits import close, for_alder, mayor, order, piece, reading, swear, totals
from forgeries.findings import assert_found, valid
from forgeries.pooling import (
    BY_BATCH,
    CLEAN,
    COLORADO,
    PER_CONTEST,
    TRUSTING,
    TRUSTING_BY_BATCH,
    WEIGHT,
    bet,
    by_ticket,
    by_weight,
    count,
    count_of,
    counting,
    draw_cards,
    drawn_batches,
    drawn_batches_of_a_state,
    drawn_pooled_card,
    each_batch,
    leave_unscanned,
    lose,
    plan_by,
    pool,
    pooled,
    published,
    roll_and_draw,
    with_replacement,
)

FOR_BIRCH = {"marks": {"votes": [2]}}


def about(p):
    """Means and weights are rounded up by less than 2⁻³²."""
    return pytest.approx(p, rel=1e-7)


def counts_in(report):
    return report["cards_examined"], report["discrepancies"]


@pytest.fixture
def h(history):
    return history("simple")


# Publications and plans


@pytest.mark.parametrize(
    ("ballots", "status"),
    [(116, "not-audited"), (120, "not-audited"), (121, "hand-count-required")],
)
def test_the_reported_ballots_lie_between_the_pools_least_and_most(h, ballots, status):
    published(h)
    piece(h, "Mayor")["reported"] = {"votes": [80, 24, 12, 0], "ballots": ballots, "winner": None}
    assert_found(h, valid("in-progress", margin=56, status=status))


@pytest.mark.parametrize(
    ("votes", "ballots", "private"),
    [
        ([], None, True),
        ([10, 3], None, True),
        ([10, 2], None, False),  # Two votes are outside the largest group.
        ([9, 9], None, False),  # Nine cards could hold them all.
        ([7, 6, 6], None, True),
        ([6, 6, 6], None, False),
        ([12, 12], None, True),
        ([12, 12], 14, False),  # Two cards are outside the largest group.
        ([12, 12], 15, True),
    ],
)
def test_a_pool_that_does_not_count_its_ballots_is_tested_on_its_votes(h, votes, ballots, private):
    published(h, Mayor=[pool(1, 1, votes, ballots), pool(2, 4, [60, 40, 20])])
    h.find("publish")["privacy_risk"] = None
    mayor(h)["contest"]["rule"] = {"plurality": {"vote_for": 2, "seats": 2}}
    assert_found(h, valid("in-progress") if private else 6)


def test_unscanned_cards_may_hold_the_contest_and_are_pointed_out(h):
    publish = published(h, Mayor=[pool(1, 4, CLEAN, ballots=30, unscanned=10)])
    leave_unscanned(publish, 10)
    piece(h, "Mayor")["reported"] = {"votes": CLEAN, "ballots": 40, "winner": None}
    report = assert_found(h, valid("in-progress", margin=14, status="not-audited"))
    assert remarks_of(report) == {(len(h.steps) - 1, "accepted-risk", None): 1}


def test_an_omitted_part_is_charged_for_its_unscanned_cards(history):
    # North's margin is 55. South omits Mayor, which is on 5 of its cards.
    h = history("omitted")
    h.until("plan")
    leave_unscanned(pooled(h, 1, Bond=[pool(1, 4, [15, 85], unscanned=7)]), 7)
    assert_found(h, valid("in-progress", margin=55 - 5 - 7))


def test_a_contest_without_subtotals_obstructs_its_race(history):
    h = history("omitted")
    h.until("plan")
    h.find("publish", 1)["omitted"][0]["why"] = "no-subtotals"
    assert_found(h, valid("hand-count-required"))


@pytest.mark.parametrize(
    ("lacking", "status"), [(None, "hand-count-required"), (4, "hand-counted")]
)
def test_a_count_owes_every_card_that_a_pool_may_hold(h, lacking, status):
    published(h)
    order(h, "Mayor")
    totals(h, "Mayor", [80, 24, 12, 0], **({"lacking": lacking} if lacking else {}))
    assert_found(h, valid("in-progress", status=status))


def test_weights_are_added_exactly(h):
    assert 0.33 + 0.56 + 0.11 > 1
    bets = [bet("1.01", "0.33"), bet("2", "0.56"), bet("3", "0.11")]
    plan_by(h, PER_CONTEST, bets=[bets] * 3)
    assert_found(h, valid("in-progress"))


@pytest.mark.parametrize("method", [COLORADO, PER_CONTEST, BY_BATCH], ids=lambda m: next(iter(m)))
def test_a_barred_race_need_not_suit_the_method(h, method):
    pooled(h, Runoff=[pool(1, 4, {"1": 70, "2": 50})])
    plan_by(h, method, "Runoff")  # It lists no assertions.
    assert_found(h, valid("hand-count-required", "Runoff", winners=["Elm"], margin=None))


@pytest.mark.parametrize(("version", "expected"), [(1, 8), (2, valid("in-progress"))])
def test_a_whole_piece_needs_no_reported_count(h, version, expected):
    plan_by(h, PER_CONTEST)
    piece(h, "Mayor")["reported"]["ballots"] = None
    assert_found(h.in_format_1() if version == 1 else h, expected)


def without_subtotals(h):
    h.until("publish")["omitted"] = [{"name": "Sheriff", "cards": 1, "why": "no-subtotals"}]


def refused_count(h):
    h.until("draw")
    h.note(refused=counting(h))


ADDITIONS = {
    "pools": published,
    "no-subtotals": without_subtotals,
    "bets": lambda h: plan_by(h, PER_CONTEST, bets=[[bet("2")]] * 3),
    "colorado": lambda h: plan_by(h, COLORADO),
    "count-pools": refused_count,
}


@pytest.mark.parametrize("addition", ADDITIONS)
def test_format_1_lacks_it(h, addition):
    ADDITIONS[addition](h)
    assert_found(h, valid("in-progress"))
    assert_found(h.in_format_1(), 1)


def test_format_1_lacks_the_method_batch(h):
    plan_by(h, BY_BATCH)
    assert_found(h.in_format_1(), 1)


# Pooled cards


def p_after_one_card(d, margin, rows=120, gamma=2):
    return min(1, (2 * gamma - margin / rows) / (2 * gamma - d))


@pytest.mark.parametrize(
    ("answers", "score", "counts"),
    [
        ([for_alder()], 1, (1, 0)),
        (["not-on-card"], 0, (1, 0)),
        ([FOR_BIRCH], -1, (1, 0)),
        (["no-consensus"], -1, (1, 1)),
        (["not-found"], -1, (0, 1)),
        (["not-found", for_alder()], 1, (1, 0)),
        ([FOR_BIRCH, for_alder()], -1, (1, 0)),
    ],
)
def test_a_pooled_card_is_compared_with_its_pools_mean(h, answers, score, counts):
    row = drawn_pooled_card(h)
    for at, seen in enumerate(answers):
        reading(h, row, seen, amends="Looked again" if at else None)
    p = max(p_after_one_card(lead / 30 - score, 4 * lead) for lead in (14, 17, 20))
    report = assert_found(h, valid("in-progress", draws=1, p_value=about(p)))
    assert counts_in(report) == counts


def test_a_refused_reading_of_a_pooled_card_counts_once_it_has_a_reading(h):
    row = drawn_pooled_card(h)
    reading(h, row, "no-consensus", amends="There is nothing to amend")
    h.note(refused=h.steps.pop())
    assert counts_in(assert_found(h, valid("in-progress", draws=0, p_value=None))) == (0, 0)
    reading(h, row, for_alder())
    assert counts_in(assert_found(h, valid("in-progress", draws=1, p_value=1))) == (1, 1)


@pytest.mark.parametrize(("seen", "score"), [(for_alder(), 1), ("not-on-card", -1)])
def test_a_card_that_lacks_the_contest_scores_lo_in_a_piece_that_is_not_whole(h, seen, score):
    # Of the pool's 90 rows, 30 hold the contest and 10 may. So the other 50 each score −1.
    leave_unscanned(pooled(h, Mayor=[pool(1, 3, CLEAN, ballots=30, unscanned=10)]), 10)
    plan_by(h, TRUSTING, bets=[[bet("2")]] * 3)
    [row] = rows = by_ticket(range(1, 91), 1)
    draw_cards(h, rows)
    reading(h, row, seen)
    p = max(p_after_one_card((lead - 50) / 90 - score, lead, rows=90) for lead in (14, 17, 20))
    assert_found(h, valid("in-progress", draws=1, p_value=about(p)))


@pytest.mark.parametrize("timid", range(6))
def test_bets_go_with_the_assertions_in_their_order(h, timid):
    # Nobody has a majority, and Alder and Cedar go on. The assertions are that Alder is below half,
    # that Cedar is, and then that Alder, and last Cedar, beats Birch and Write-in.
    pooled(h, Mayor=[pool(1, 4, [40, 14, 50, 12])])
    piece(h, "Mayor")["contest"]["rule"] = "majority-or-runoff"
    margins = [36, 16, 26, 28, 36, 38]
    scores = {1: [-1, 1, 1, 1, 0, 0], 2: [1, 1, -1, 0, -1, 0], 3: [1, -1, 0, 0, 1, 1]}
    gammas = [900 if at == timid else 4 for at in range(6)]
    plan_by(h, PER_CONTEST, bets=[[bet(str(gamma))] for gamma in gammas])
    votes = [1, 3, 1, 3, 2, 1, 3, 1, 3, 2]
    rows = by_ticket(range(1, 121), len(votes))
    draw_cards(h, rows)
    for row, vote in zip(rows, votes):
        reading(h, row, {"marks": {"votes": [vote]}})

    # The timid bet gains least, so its assertion gives the P-value.
    owed, t, p = margins[timid], 1, 1
    for left, vote in zip(range(120, 0, -1), votes):
        d, g = margins[timid] / 120 - scores[vote][timid], 900 * left / 120
        t *= (2 * g - d) / (2 * g - owed / left)
        owed, p = owed - d, min(p, 1 / t)
    assert_found(h, valid("in-progress", draws=len(votes), p_value=pytest.approx(p, rel=1e-10)))


# The method `colorado`


@pytest.mark.parametrize("draws", [1, 10])
def test_colorado_tests_each_assertion_against_its_mean(h, draws):
    # Each card is read as a vote for Alder, with its salt withheld. So each d is hi − 1 = 0.
    plan_by(h, COLORADO)
    rows = with_replacement(range(1, 121), draws)
    draw_cards(h, rows)
    for row in sorted(set(rows)):
        reading(h, row, for_alder())
    shown = [{"contest": 1, "shown": "withheld"}]
    h.add("clerk", "reveal", cards=[{"row": row, "openings": shown} for row in sorted(set(rows))])
    p = (1 - 55 / 120 / 2.2) ** draws
    assert_found(h, valid("in-progress", draws=draws, p_value=about(p)))


def test_colorado_draws_a_local_race_among_its_own_countys_rows(history):
    h = history("state")
    plan_by(h, COLORADO, "Bond (North)")["max_draws"] = 300
    draw_cards(h, with_replacement(range(1, 121), 300))
    assert_found(h, valid("in-progress", "Bond (North)", draws=0, p_value=None))


# The method `batch`


def factor(taint):
    """γ is 1.1, and U is four times 44/56."""
    return (1.1 - 7 / 22) / (1.1 - taint)


@pytest.mark.parametrize(
    ("votes", "no_vote", "taint", "counts"),
    [
        (CLEAN, 1, 0, (30, 0)),
        ([19, 7, 3, 0], 1, 2 / 44, (30, 1)),
        # An error in the margin of 68 is scaled to the weight, which the margin of 56 gave.
        ([20, 5, 4, 0], 1, 1 / 68 * 56 / 44, (30, 1)),
        ([21, 5, 3, 0], 1, -1 / 80 * 56 / 44, (30, 1)),
        (CLEAN, 0, 1 / 44, (30, 1)),  # A card is missing.
        ([21, 6, 3, 0], 1, 0, (30, 1)),  # A card too many does not help Alder,
        ([20, 7, 3, 0], 1, 2 / 44, (30, 1)),  # but may harm.
        ([0, 0, 0, 0], 0, 1, (0, 1)),
    ],
)
def test_the_taint_of_one_count(h, votes, no_vote, taint, counts):
    drawn_batches(h)
    count(h, votes, no_vote)
    report = assert_found(h, valid("in-progress", draws=1, p_value=about(min(1, factor(taint)))))
    assert counts_in(report) == counts


@pytest.mark.parametrize("votes", [[0, 0, 0, 0], [0, 500, 0, 0]], ids=["lost", "swollen"])
def test_a_taint_is_at_most_1(h, votes):
    # The other pools are all for Alder, and make up for the one that is drawn first.
    rows = drawn_batches(h, 120)["samples"][0]["rows"]
    h.find("plan").body.update(
        risk_limit="0.000000001", method={"batch": BY_BATCH["batch"] | {"gamma": "5"}}
    )
    count(h)["counts"] = [
        count_of(row, votes if row == rows[0] else [30, 0, 0, 0], 0) for row in (1, 31, 61, 91)
    ]
    taints = [1 if row == rows[0] else -10 / 80 * 56 / 44 for row in rows]
    p = min(accumulate(((5 - 7 / 22) / (5 - taint) for taint in taints), mul))
    assert p < 1
    assert_found(h, valid("hand-count-required", draws=120, p_value=about(p)))


def test_nine_clean_draws_confirm(h):
    assert factor(0) ** 9 < 0.05 < factor(0) ** 8
    rows = drawn_batches(h, 9)["samples"][0]["rows"]
    count(h)["counts"] = [count_of(row) for row in sorted(set(rows))]
    close(h)
    report = assert_found(h, valid("confirmed", draws=9, p_value=about(factor(0) ** 9)))
    assert counts_in(report) == (30 * len(set(rows)), 0)


def test_a_pool_that_turns_up_was_never_lost_but_a_count_stays(h):
    drawn_batches(h)
    lose(h)
    for _ in range(20):
        lose(h, amends="Still lost")
    count(h, amends="Found")
    report = assert_found(h, valid("in-progress", p_value=about(factor(0))))
    assert counts_in(report) == (30, 0)
    assert sum(kind == "amendment" for _, kind, _ in remarks_of(report).elements()) == 21
    count(h, [19, 7, 3, 0], amends="Counted again")
    count(h, amends="And again")
    report = assert_found(h, valid("in-progress", p_value=about(factor(2 / 44))))
    assert counts_in(report) == (30, 1)


def test_a_refused_count_bears_only_once_the_pool_has_a_count(h):
    drawn_batches(h)
    h.note(refused=counting(h, [19, 7, 3, 0], amends="There is nothing to amend"))
    assert counts_in(assert_found(h, valid("in-progress", draws=0, p_value=None))) == (0, 0)
    count(h)
    report = assert_found(h, valid("in-progress", draws=1, p_value=about(factor(2 / 44))))
    assert counts_in(report) == (30, 1)


def test_refused_counts_that_are_not_kept(history):
    h = history("state")
    own, other = drawn_batches_of_a_state(h)
    count(h, board=f"{own}board")
    unsound = counting(h, [0, 30, 0, 0], board=f"{own}board")
    unsound["counts"][0]["cards"] = 29
    for refused in (
        unsound,
        counting(h, [0, 0, 0, 0], 0, board=f"{own}board"),
        counting(h, [0, 30, 0, 0], 0, board=f"{other}board"),
        counting(h, [0, 30, 0, 0], 0, board=f"{own}clerk"),
    ):
        h.note(refused=refused)
    assert counts_in(assert_found(h, valid("in-progress", p_value=about(factor(0))))) == (30, 0)


@pytest.mark.parametrize(("times", "p"), [(19, factor(0)), (20, 1), (101, 1)])
def test_the_twentieth_refused_count_is_a_lost_one(h, times, p):
    drawn_batches(h)
    counts = count(h).body
    for _ in range(times):
        h.note(refused=Step("board", "count-pools", counts))
    assert counts_in(assert_found(h, valid("in-progress", p_value=about(p)))) == (30, times > 19)


def test_a_withdrawn_choices_total_is_a_discrepancy_but_no_taint(h):
    drawn_batches(h)
    piece(h, "Mayor")["contest"]["withdrawn"] = [3]
    count(h, [20, 6, 4, 0], 0)
    expected = valid("in-progress", beside=[("withdrawn", "Mayor")], p_value=about(factor(0)))
    assert counts_in(assert_found(h, expected)) == (30, 1)


def test_missing_cards_make_every_pool_heavier(h):
    pooled(h, Mayor=each_batch())
    plan_by(h, BY_BATCH)
    swear(h.find("attest"), cards_cast=132)  # The margin is 44, so each weight is just 2³².
    roll_and_draw(h, by_weight(dict.fromkeys([1, 31, 61, 91], 2**32), 1))
    count(h)
    assert_found(h, valid("in-progress", margin=44, p_value=about((1.1 - 1 / 4) / 1.1)))


def test_a_pools_first_row_is_not_in_a_batch_without_cards(h):
    # A batch without cards is the first run of the only pool. The 30 rows after it are in none.
    publish = pooled(h, Mayor=[pool(2, 4, CLEAN, ballots=30)])
    publish["manifest"].insert(0, {"tabulator": "1", "batch": "0", "cards": 0})
    piece(h, "Mayor")["pools"][0]["batches"] = [[1, 1], [3, 5]]
    plan = plan_by(h, TRUSTING_BY_BATCH)
    roll_and_draw(h, [31])
    count(h, no_vote=61)
    report = assert_found(h, valid("in-progress", p_value=about((1.1 - 14 / 104) / 1.1)))
    assert counts_in(report) == (90, 0)
    assert remarks_of(report) == {(h.steps.index(plan), "accepted-risk", None): 1}


def test_rows_that_are_counted_in_two_races_are_examined_once(h):
    pooled(h, Mayor=each_batch(), Bond=[pool(1, 4, [15, 85])])
    plan_by(h, BY_BATCH, "Mayor", "Bond")
    [row] = rows = by_weight(dict.fromkeys([1, 31, 61, 91], WEIGHT), 1)
    roll_and_draw(h, rows, [1])
    count(h)["counts"] = [count_of(row, [19, 7, 3, 0]), count_of(1, [16, 84, 0], 20, contest=2)]
    # No scores −1.2 and Yes 0.8. So the margin is 50, the pool could hide 194, and the error is 2.
    p = (1.1 - 50 / 194) / (1.1 - 2 / 194)
    assert counts_in(assert_found(h, valid("in-progress", "Bond", p_value=about(p)))) == (120, 2)


def test_weights_beyond_64_bits(h):
    # Two pools that are too large for their style file, which check 18 finds after the draws pass.
    # The bond passes by a millionth of a vote.
    n = 50_000_000
    votes = [[30_000_050, 19_999_950], [29_760_049, 19_839_950]]
    publish = pooled(h, Bond=[pool(at, at, each[::-1]) for at, each in enumerate(votes, 1)])
    publish["rows"], publish["manifest"] = 2 * n, publish["manifest"][:2]
    for batch in publish["manifest"]:
        batch["cards"] = n
    piece(h, "Bond")["contest"]["rule"]["supermajority"]["threshold"] = "600001/1000000"
    tau = Fraction(600_001, 1_000_000)
    scores = [2 * (1 - tau) * yes - 2 * tau * no for yes, no in votes]
    weights = [ceil(2**32 * (s + 2 * tau * n) / sum(scores)) for s in scores]
    plan_by(h, BY_BATCH, "Bond")
    roll_and_draw(h, by_weight({1: weights[0], n + 1: weights[1]}, 20))
    assert sum(weights) > 2**64
    assert_found(h, 18)


# In words


def words_of(h):
    return run([*VERIFIERS["verify.py"], h.write()]).stdout


def test_only_a_part_that_is_not_whole_is_taken_on_trust(h):
    plan_by(h, PER_CONTEST, "Mayor", "Bond")
    words = words_of(h)
    assert "is taken on trust:\n  Bond\nJurisdictions" in words
    assert "rule: Yes needs more than 3/5" in words and "pooled card" not in words


def test_a_pooled_card_is_taken_on_trust(h):
    drawn_pooled_card(h)
    assert "Nothing on a pooled card shows it to be the one drawn." in words_of(h)


@pytest.mark.parametrize("method", [PER_CONTEST, COLORADO, BY_BATCH], ids=lambda each: min(each))
def test_each_method_names_what_it_takes_on_trust(h, method):
    if method is BY_BATCH:
        pooled(h, Mayor=each_batch())
    plan_by(h, method)
    words = words_of(h)
    assert "Verdict: in-progress" in words
    assert ("Each manifest is taken on trust." in words) == (method is COLORADO)
    assert ("no batch outside a contest's pools holds" in words) == (method is BY_BATCH)
