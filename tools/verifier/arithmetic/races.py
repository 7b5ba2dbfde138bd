"""Races: a contest with the pieces of all its jurisdictions joined."""

from collections import Counter
from dataclasses import dataclass

from verifier.arithmetic.contests import Contest
from verifier.arithmetic.outcomes import Outcome, outcome_of_totals, runoff_outcome, totals_of
from verifier.arithmetic.selections import Tally, read_selection
from verifier.state.party import Jurisdiction
from verifier.state.publication import (
    OmittedContest,
    Piece,
    Publication,
    Publications,
    Reported,
    Results,
)


@dataclass
class Part:
    """A jurisdiction's part in a race. Each of w, b and N_c is None if it is unknown."""

    publication: Publication
    piece: Piece | None = None
    omitted: OmittedContest | None = None
    in_results: bool = False
    ballots_in_results: int | None = None

    @property
    def w(self) -> int | None:
        """The cards whose CVRs hold the contest."""
        if self.piece:
            return self.piece.ccvrs
        if self.omitted:
            return self.omitted.cards
        return None

    @property
    def b(self) -> int | None:
        """The cards that are reported to hold it."""
        if self.ballots_in_results is None and self.piece:
            return self.piece.ballots
        return self.ballots_in_results

    @property
    def n_c(self) -> int | None:
        """The most cards that may hold it."""
        if self.w is None:
            return self.b
        if self.b is None:
            return self.w + self.publication.rows_without_cvr
        return max(self.b, self.w)

    def counts_agree(self) -> bool:
        if self.b is None or self.w is None:
            return True
        return self.w <= self.b <= self.w + self.publication.rows_without_cvr


class Race:
    def __init__(
        self,
        name: str,
        contest: Contest,
        reported: Reported | None,
        parts: dict[Jurisdiction, Part],
        shared: bool,
    ) -> None:
        self.name = name
        self.contest = contest
        self.parts = parts
        self.shared = shared
        self.reported_ballots = reported.ballots if reported else None

        # A part that is neither published nor omitted is unusable.
        self.published: dict[Jurisdiction, Piece] = {}
        self.omitted: set[Jurisdiction] = set()
        self.rows = 0  # R
        self.omitted_cards = 0
        for jurisdiction, part in parts.items():
            if part.piece and part.piece.contest == contest:
                self.published[jurisdiction] = part.piece
                self.rows += part.n_c or 0
            elif part.omitted and part.omitted.why == "privacy":
                self.omitted.add(jurisdiction)
                self.omitted_cards += part.n_c or 0

        self.tally: Tally = Counter()
        for piece in self.published.values():
            for spelled, cards in piece.tally:
                self.tally[read_selection(spelled)] += cards
        self.totals = totals_of(contest, self.tally)

        self.ccvr_outcome = self.find_ccvr_outcome()
        self.announced_outcome = self.find_announced_outcome(reported)
        self.obstructed = self.is_obstructed()

        # Where a card has a reading, or a refused one, that is marks. See `hand_counts.joined`.
        self.marks_read_in: set[Jurisdiction] = set()

    def find_ccvr_outcome(self) -> Outcome:
        if self.contest.is_runoff:
            return runoff_outcome(self.contest, self.tally)
        return outcome_of_totals(self.contest, self.totals)

    def find_announced_outcome(self, reported: Reported | None) -> Outcome:
        if reported is None:
            return self.ccvr_outcome
        if reported.winner is not None:
            return Outcome(winners=(reported.winner,))
        return outcome_of_totals(self.contest, reported.votes)

    def is_obstructed(self) -> bool:
        parts = self.parts.values()
        usable = len(self.published) + len(self.omitted)
        if usable < len(parts):
            return True
        if self.shared and not all(part.in_results for part in parts):
            return True
        if not all(part.counts_agree() for part in parts):
            return True
        if self.reported_ballots is not None:
            least = sum(part.w or 0 for part in parts)
            most = sum(part.n_c or 0 for part in parts)
            if not least <= self.reported_ballots <= most:
                return True
        return self.announced_outcome != self.ccvr_outcome

    def has_counts_reported(self) -> bool:
        if self.reported_ballots is not None:
            return True
        return all(part.b is not None for part in self.parts.values())

    def is_asked_in(self, jurisdiction: Jurisdiction) -> bool:
        return self.shared or jurisdiction in self.parts


# In order, by name. A race whose name is taken goes by its place, so that no event can name it.
Races = dict[str | int, Race]


def local_name(name: str, jurisdiction: Jurisdiction) -> str:
    return name if jurisdiction is None else f"{name} ({jurisdiction})"


def find_races(current: Publications, results: Results) -> Races:
    races: Races = {}
    for name, parts in shared_parts(current, results).items():
        races[name] = Race(name, results[name].contest, results[name].reported, parts, shared=True)

    for jurisdiction, publication in current.items():
        for piece in publication.pieces:
            if piece.contest.name not in results:
                name = local_name(piece.contest.name, jurisdiction)
                parts = {jurisdiction: Part(publication, piece)}
                key = len(races) if name in races else name
                races[key] = Race(name, piece.contest, piece.reported, parts, shared=False)
    return races


def shared_parts(current: Publications, results: Results) -> dict[str, dict[Jurisdiction, Part]]:
    """The parts of each contest of the results: those that are listed, and those that turn up."""
    parts: dict[str, dict[Jurisdiction, Part]] = {name: {} for name in results}
    for name, shared in results.items():
        for jurisdiction, ballots in shared.ballots_by_part.items():
            publication = current[jurisdiction]
            part = Part(publication, in_results=True, ballots_in_results=ballots)
            parts[name][jurisdiction] = part

    for jurisdiction, publication in current.items():
        for piece in publication.pieces:
            if piece.contest.name in results:
                part = parts[piece.contest.name].setdefault(jurisdiction, Part(publication))
                part.piece = piece
        for omitted in publication.omitted:
            if omitted.name in results and omitted.why != "no-cvrs":
                part = parts[omitted.name].setdefault(jurisdiction, Part(publication))
                part.omitted = omitted
    return parts
