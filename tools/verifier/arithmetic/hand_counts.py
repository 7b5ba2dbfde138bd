"""Hand counts: how short a count is, and whether it has settled."""

from dataclasses import dataclass
from typing import Literal

from verifier.arithmetic.assertions import closest_assertion, score_of_totals
from verifier.arithmetic.contests import WRITE_IN, Contest
from verifier.arithmetic.outcomes import Outcome, outcome_of_totals
from verifier.arithmetic.races import Part, Race
from verifier.state.count import Count, Round
from verifier.state.party import Jurisdiction
from verifier.state.publication import UNPUBLISHED, Publications

CountState = Literal["needs a round", "settled", "not settled"]


def joined(race: Race, count: Count | None) -> set[Jurisdiction]:
    """The jurisdictions without a part in which the contest has turned up."""
    turned_up_in = set(race.marks_read_in)
    if count:
        turned_up_in.update(count.rounds_entered)
    return turned_up_in - set(race.parts)


def cards_owed(latest: Round, jurisdiction: Jurisdiction, part: Part) -> int:
    if part.n_c is None:
        return 0
    below_n_c = part.n_c - latest.cards[jurisdiction]
    in_batches_not_entered = 0
    if part.publication.manifest:
        in_batches_not_entered = part.publication.rows - latest.manifest_cards[jurisdiction]
    return max(below_n_c, in_batches_not_entered)


def short_by(count: Count, race: Race, current: Publications) -> int | None:
    """The cards by which the count is short. None is "unknown"."""
    if race.reported_ballots is None and any(part.n_c is None for part in race.parts.values()):
        return None

    parts = dict(race.parts)
    have_joined = joined(race, count)
    for jurisdiction in have_joined:
        parts[jurisdiction] = Part(current[jurisdiction], ballots_in_results=0)  # Its N_c is 0.

    for jurisdiction, part in parts.items():
        if jurisdiction in have_joined or part.publication is UNPUBLISHED:
            rounds = count.rounds_entered.get(jurisdiction, set())
            if 1 not in rounds or count.round.number not in rounds:
                return None

    owed = sum(cards_owed(count.round, jurisdiction, part) for jurisdiction, part in parts.items())
    below_reported = (race.reported_ballots or 0) - count.round.cards.total()
    return max(owed, below_reported)


class CountedVotes:
    """A round's totals. Its named write-ins have become choices, just before Write-in."""

    def __init__(self, contest: Contest, latest: Round) -> None:
        self.contest = contest
        self.named_write_ins = set(latest.votes) - set(contest.choices)
        self.unnamed_votes = latest.votes[WRITE_IN]
        self.choices = [*contest.choices[:-1], *sorted(self.named_write_ins), WRITE_IN]
        self.totals = [latest.votes[name] for name in self.choices]
        self.outcome = outcome_of_totals(contest, self.totals)

        # Votes under Write-in may be those of a named write-in.
        self.padded_totals = list(self.totals)
        for choice, name in enumerate(self.choices, 1):
            if name in self.named_write_ins and choice not in self.outcome.winners:
                self.padded_totals[choice - 1] += self.unnamed_votes

    def survives(self, more_cards: int) -> bool:
        if self.contest.is_runoff:
            return 2 * max(self.totals) > sum(self.totals) + more_cards
        if self.outcome.tied:
            return False
        closest = closest_assertion(self.contest, self.padded_totals)
        if closest is None:
            return True
        return score_of_totals(closest, self.padded_totals) > -more_cards * closest.lo


def state_of(votes: CountedVotes, short: int | None, ended: bool) -> CountState:
    """The specification's table: the first that applies."""
    if short is None:
        return "not settled"
    if short == 0 and votes.contest.is_runoff and not votes.survives(0):
        choices_with_votes = sum(1 for total in votes.totals if total > 0)
        if choices_with_votes >= 3:
            return "needs a round"
    if votes.outcome.rests_on_write_ins(votes.choices) and votes.unnamed_votes:
        return "not settled"
    if outcome_of_totals(votes.contest, votes.padded_totals) != votes.outcome:
        return "not settled"
    if short == 0 or (ended and votes.survives(short)):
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
    choices: list[str]  # With the named write-ins.
    outcome: Outcome
    corrected: bool


def result_of(count: Count, race: Race, current: Publications) -> CountResult:
    votes = CountedVotes(race.contest, count.round)
    state = state_of(votes, short_by(count, race, current), count.ended)
    corrected = state == "settled" and corrects(votes, race)
    return CountResult(state, votes.choices, votes.outcome, corrected)
