"""The second verifier's plain forms, winner rules and hand counts, on cases worked by hand."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from verifier.arithmetic.assertions import assertions_from, score_of_totals
from verifier.arithmetic.cards_owed import cards_owed, shortfall_of
from verifier.arithmetic.contests import Contest, MajorityOrRunoff, Plurality, Supermajority
from verifier.arithmetic.hand_counts import hopeless_among, result_of
from verifier.arithmetic.outcomes import Outcome, outcome_of_totals, standing_totals
from verifier.arithmetic.races import Part, Race
from verifier.plain_forms import plain_form
from verifier.state.audit import Audit
from verifier.state.count import Cards, Count, Round
from verifier.state.publication import UNPUBLISHED, Batch

MAYOR = Contest("Mayor", ["Alder", "Birch", "Write-in"], Plurality(vote_for=1, seats=1))
THREE = ["Alder", "Birch", "Cedar", "Write-in"]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        # The examples in files.md.
        ("01001", "1001"),
        ("1001.", "1001"),
        ("A-7", "a7"),
        ("a 07", "a7"),
        ("1-11", "1-11"),
        ("11-1", "11-1"),
        # Zeros, and runs of separators
        ("000", "0"),
        ("100 - 002/00", "100-2-0"),
        ("-1--a--2-", "1a2"),
        # An invisible character does not divide a number. A dash or a wide space does.
        ("1\u200b01\u00ad", "101"),
        ("1\u201401\u30002", "1-1-2"),
        # Full-width characters, and capitals outside ASCII
        ("\uff21\uff0d\uff10\uff17", "a7"),
        ("ÉÞΩЯЀ×ß", "éþωяѐß"),
        ("Ł", "Ł"),
    ],
)
def test_plain_forms(text, plain):
    assert plain_form(text) == plain


@pytest.mark.parametrize(
    ("rule", "votes", "outcome", "margins"),
    [
        # 0.8 for each vote for the choice, and −1.2 for each other.
        (Supermajority(1, Fraction(3, 5)), [60, 40, 0, 0], Outcome(tied=(1,)), [0]),
        (Supermajority(1, Fraction(3, 5), True), [60, 40, 0, 0], Outcome((1,)), [0]),
        (Supermajority(1, Fraction(3, 5), True), [59, 41, 0, 0], Outcome(), [2]),
        (Supermajority(1, Fraction(3, 5), True), [0, 0, 0, 0], Outcome(tied=(1,)), [0]),
        (MajorityOrRunoff(), [51, 30, 15, 4], Outcome((1,)), [2]),
        (MajorityOrRunoff(), [50, 30, 15, 5], Outcome((1, 2)), [0, 15, 25, 35, 40, 45]),
        (MajorityOrRunoff(), [40, 30, 30, 0], Outcome((1,), tied=(2, 3)), [0]),
    ],
)
def test_winner_rules(rule, votes, outcome, margins):
    contest = Contest("Mayor", THREE, rule)
    totals = standing_totals(contest, votes)
    assert outcome_of_totals(contest, totals) == outcome
    found = [score_of_totals(assertion, totals) for assertion in assertions_from(contest, totals)]
    assert sorted(found) == margins


def test_a_withdrawn_choice_counts_toward_no_total():
    contest = Contest("Mayor", THREE, MajorityOrRunoff(), withdrawn=frozenset([1]))
    totals = standing_totals(contest, [50, 30, 15, 5])
    assert outcome_of_totals(contest, totals) == Outcome((2,))
    [more_than_half] = assertions_from(contest, totals)
    assert score_of_totals(more_than_half, totals) == 30 - 15 - 5


@pytest.mark.parametrize(("k", "hopeless"), [(0, "ed"), (9, "ed"), (10, "e"), (11, "")])
def test_the_hopeless_are_the_longest_run(k, hopeless):
    votes = {"a": 30, "b": 28, "c": 25, "d": 13, "e": 2}
    assert hopeless_among(votes, k) == list(hopeless)


@pytest.mark.parametrize(
    ("x", "entered", "owed"),
    [
        # Of 120 rows, 80 have CVRs that hold the contest and 10 have no CVR.
        (0, Cards(), 120),
        (0, Cards(80, 120, lost_or_lacking=40), 10),
        (0, Cards(86, 120, lost_or_lacking=34), 4),
        (0, Cards(80, 120), 0),
        (0, Cards(80, 120, lost=3), 3),
        (0, Cards(75, 120), 5),
        (7, Cards(80, 120), 7),
        (7, Cards(85, 120, excess=5), 2),
        # Cards found in one pool do not make up for those that another may have lost.
        (7, Cards(85, 120, excess=7, lost_or_lacking=30), 12),
    ],
)
def test_what_a_member_owes(x, entered, owed):
    part = Part(held=None, w=80, b=None, maybe=10, x=x, n_c=90)
    publication = replace(UNPUBLISHED, rows=120, manifest=[Batch("", "all", 120)])
    assert cards_owed(part, publication, entered) == owed


def counted(votes, entered, ballots=100):
    """A count of 100 cards in North, in a shared race in which South has no part."""
    audit = Audit()
    audit.current = {name: replace(UNPUBLISHED, jurisdiction=name) for name in ("North", "South")}
    audit.unattested = set()
    north = Part(held=None, w=ballots, b=ballots, maybe=0, x=0, n_c=ballots)
    race = Race("Mayor", MAYOR, None, {"North": north}, audit.format, shared=True)
    latest = Round(max(map(max, entered.values())), set(MAYOR.choices), votes=+Counter(votes))
    latest.cards["North"] = Cards(100)
    return audit, race, Count(1, latest, entered)


@pytest.mark.parametrize(
    ("ballots", "quince", "state"),
    [
        (100, 39, "settled"),
        (100, 40, "not settled"),
        (104, 35, "settled"),
        (105, 35, "not settled"),
    ],
)
def test_a_named_write_in_may_hold_the_unnamed_votes(ballots, quince, state):
    votes = {"Alder": 50, "Birch": 40 - quince, "Quince": quince, "Write-in": 10}
    audit, race, count = counted(votes, {"North": {1}}, ballots)
    count.ended = True
    assert result_of(audit, race, count).state == state


@pytest.mark.parametrize(("unnamed", "state"), [(5, "settled"), (6, "not settled")])
def test_the_unnamed_votes_may_give_a_named_winner_a_majority(unnamed, state):
    votes = {"Alder": 35, "Birch": 20 - unnamed, "Quince": 45, "Write-in": unnamed}
    audit, race, count = counted(votes, {"North": {1}})
    race.contest = replace(MAYOR, rule=MajorityOrRunoff())
    assert result_of(audit, race, count).state == state


@pytest.mark.parametrize(("south", "short"), [({}, None), ({1}, None), ({2}, None), ({1, 2}, 0)])
def test_a_jurisdiction_that_has_joined_needs_entries_in_the_first_round_and_the_latest(
    south, short
):
    audit, race, count = counted(
        {"Alder": 100}, {"North": {1, 2}} | ({"South": south} if south else {})
    )
    race.marks_read_in.add("South")
    shortfall = shortfall_of(audit, race, count)
    assert (shortfall.cards if shortfall else None) == short
