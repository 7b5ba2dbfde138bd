"""Check 6: a contest and its reported results, as a publication or the results give them."""

from fractions import Fraction

from verifier import limits
from verifier.arithmetic.contests import (
    WRITE_IN,
    Contest,
    InstantRunoff,
    MajorityOrRunoff,
    Plurality,
    Rule,
    Supermajority,
)
from verifier.basics import ascending
from verifier.events.terms import are_different_names, is_name
from verifier.failure import need
from verifier.state.publication import Reported
from verifier.values import Json, case


def read_rule(given: Json) -> Rule:
    kind, rule = case(given)
    if kind == "plurality":
        return Plurality(rule.vote_for, rule.seats)
    if kind == "supermajority":
        return Supermajority(rule.choice, Fraction(rule.threshold), bool(rule.at_least))
    if kind == "majority-or-runoff":
        return MajorityOrRunoff()
    return InstantRunoff(rule.ranks, rule.overvote, rule.skips_allowed, rule.repeat)


def read_contest(given: Json) -> Contest:
    withdrawn = given.withdrawn or []
    need(ascending(withdrawn), "the withdrawn choices are out of order")
    return Contest(given.name, given.choices, read_rule(given.rule), frozenset(withdrawn))


def read_reported(given: Json) -> Reported:
    return Reported(given.votes, given.ballots, given.winner)


def check_contest(contest: Contest, reported: Reported | None) -> None:
    choices = contest.choices
    need(
        is_name(contest.name) and are_different_names(choices) and choices[-1:] == [WRITE_IN],
        "bad name or choices",
    )
    most_choices = limits.RUNOFF_CHOICES if contest.is_runoff else limits.CHOICES
    need(len(choices) <= most_choices, "too many choices")
    need(all(1 <= choice < contest.write_in for choice in contest.withdrawn), "bad withdrawal")

    match contest.rule:
        case Plurality(vote_for=vote_for, seats=seats):
            need(vote_for >= 1 and seats >= 1, "bad plurality")
        case Supermajority(choice=choice):
            need(choice in contest.standing and choice != contest.write_in, "bad supermajority")
        case InstantRunoff(ranks=ranks):
            need(1 <= ranks <= limits.RANKS, "bad number of ranks")

    if reported:
        need(len(reported.votes) == len(choices), "the reported totals are not one for each choice")
        if contest.is_runoff:
            need(reported.winner in contest.choice_numbers, "bad reported winner")
        else:
            need(reported.winner is None, "bad reported winner")
