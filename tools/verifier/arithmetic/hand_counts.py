"""Hand counts, "What it settles": whether a count has settled, and on what."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from verifier.arithmetic.assertions import closest_assertions, score_of_totals
from verifier.arithmetic.cards_owed import Shortfall, shortfall_of
from verifier.arithmetic.contests import WRITE_IN, Contest
from verifier.arithmetic.outcomes import Totals, outcome_of_totals, standing_totals
from verifier.arithmetic.races import Race
from verifier.formats import Format
from verifier.state.audit import Audit
from verifier.state.count import Count, Round

CountState = Literal["needs a round", "settled", "not settled"]


class CountedVotes:
    """A round's totals. Its named write-ins have become choices, just before Write-in."""

    def __init__(self, contest: Contest, latest: Round) -> None:
        self.contest = contest
        self.continuing = {name: latest.votes[name] for name in latest.continuing}
        self.named_write_ins = sorted(set(self.continuing) - set(contest.choices))
        self.unnamed_votes = latest.votes[WRITE_IN]
        self.choices = [*contest.choices[:-1], *self.named_write_ins, WRITE_IN]
        self.totals = standing_totals(contest, [latest.votes[name] for name in self.choices])
        self.outcome = outcome_of_totals(contest, self.totals)
        self.rests_on_write_ins = self.outcome.rests_on_write_ins(self.choices)

    def shifted_totals(self) -> list[Totals]:
        """Votes under Write-in may be those of a named write-in."""
        write_in = len(self.choices)
        named = set(range(self.contest.write_in, write_in))
        shifted = []
        for group in (named & set(self.outcome.winners), named - set(self.outcome.winners)):
            if group:
                leader = max(sorted(group), key=lambda choice: self.totals[choice])
                moved = {leader: self.totals[leader] + self.unnamed_votes, write_in: 0}
                shifted.append(self.totals | moved)
        return shifted

    def shifting_changes_outcome(self) -> bool:
        outcomes = [outcome_of_totals(self.contest, totals) for totals in self.shifted_totals()]
        return any(outcome != self.outcome for outcome in outcomes)

    def survives(self, more_cards: int) -> bool:
        if self.contest.is_runoff:
            return 2 * max(self.totals.values()) > sum(self.totals.values()) + more_cards
        # If shifting changes the outcome, then one of that outcome's assertions fails there.
        if self.outcome.tied or self.shifting_changes_outcome():
            return False
        return all(
            score_of_totals(assertion, totals) > -more_cards * assertion.lo
            for totals in [self.totals, *self.shifted_totals()]
            for assertion in closest_assertions(self.contest, totals)
        )


def hopeless_among(votes: Mapping[str, int], k: int) -> list[str]:
    """Takes the continuing choices' votes, and the cards by which the count is short."""
    fewest_first = sorted(votes, key=lambda choice: votes[choice])
    longest = 0
    votes_before = 0
    for place, choice in enumerate(fewest_first):
        if votes_before + k < votes[choice]:
            longest = place
        votes_before += votes[choice]
    return fewest_first[:longest]


def runoff_state(votes: CountedVotes, short: Shortfall, its_format: Format) -> CountState | None:
    """The first table. None if no row of it applies."""
    k = short.cards
    three_have_votes = sum(1 for total in votes.totals.values() if total > 0) >= 3
    if not its_format.write_in_is_any_number_of_candidates:
        return "needs a round" if k == 0 and not votes.survives(0) and three_have_votes else None

    if not short.every_batch_is_in or (votes.survives(k) and not votes.rests_on_write_ins):
        return None
    hopeless = hopeless_among(votes.continuing, k)
    if votes.unnamed_votes and WRITE_IN not in hopeless:
        return "not settled"
    if any(votes.continuing[choice] for choice in hopeless) or (k == 0 and three_have_votes):
        return "needs a round"
    return None


def state_of(votes: CountedVotes, short: Shortfall, ended: bool) -> CountState:
    """The second table: the first that applies."""
    if votes.rests_on_write_ins and votes.unnamed_votes:
        return "not settled"
    if votes.shifting_changes_outcome():
        return "not settled"
    if short.cards == 0 or (ended and votes.survives(short.cards)):
        return "settled"
    return "not settled"


def corrects(votes: CountedVotes, race: Race) -> bool:
    announced = race.announced_outcome
    if votes.named_write_ins and announced.rests_on_write_ins(race.contest.choices):
        return True
    return votes.outcome != announced


@dataclass
class CountResult:
    state: CountState
    votes: CountedVotes
    short: Shortfall | None
    corrected: bool


def result_of(audit: Audit, race: Race, count: Count) -> CountResult:
    votes = CountedVotes(race.contest, count.round)
    short = shortfall_of(audit, race, count)
    state: CountState = "not settled"
    if short is not None:
        by_first_table = race.contest.is_runoff and runoff_state(votes, short, audit.format)
        state = by_first_table or state_of(votes, short, count.ended)
    return CountResult(state, votes, short, corrected=state == "settled" and corrects(votes, race))
