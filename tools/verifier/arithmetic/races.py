"""Races: a contest with the pieces of all its jurisdictions joined."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from verifier.arithmetic.contests import Contest
from verifier.arithmetic.outcomes import (
    Outcome,
    outcome_of_tally,
    outcome_of_totals,
    standing_totals,
    totals_of,
)
from verifier.arithmetic.selections import Tally, read_selection
from verifier.formats import Format
from verifier.plain_forms import plain_form
from verifier.state.party import Jurisdiction
from verifier.state.publication import OmittedContest, Piece, Reported
from verifier.state.sources import Sources

Names = dict[Jurisdiction, set[str]]  # Of some of each jurisdiction's contests.


@dataclass(slots=True)
class Part:
    """A jurisdiction's part in a race. Each of w, b and N_c is None if it is unknown."""

    held: Piece | OmittedContest | None  # What its publication has of the race.
    w: int | None  # The fewest scanned cards that hold the contest.
    b: int | None  # The cards that are reported to hold it.
    # The further rows that may hold it: M, the unscanned, and what its pools' most add to w.
    maybe: int
    x: int  # The missing cards, which no row stands for.
    n_c: int | None  # The most rows that may hold it.
    rows: int = 0  # Its share of the race's rows, if it is published.
    unlisted: bool = False  # It is of a shared race, and the results do not list it.

    def counts_agree(self) -> bool:
        if self.b is None or self.w is None:
            return True
        return self.w <= self.b <= self.w + self.maybe + self.x


def make_part(
    sources: Sources,
    jurisdiction: Jurisdiction,
    held: Piece | OmittedContest | None,
    ballots_in_results: int | None = None,
) -> Part:
    publication = sources.current[jurisdiction]
    w = None
    b = ballots_in_results
    maybe = publication.rows_without_cvr + publication.unscanned
    if isinstance(held, Piece):
        w = held.w
        b = held.ballots if b is None else b
        maybe += held.pools.most - held.pools.least
    elif held:
        w = held.cards

    if w is None:
        n_c = b
    elif b is None or sources.format.every_card_is_accounted_for:
        n_c = w + maybe
    else:
        n_c = max(b, w)
    part = Part(held, w, b, maybe, sources.x(jurisdiction), n_c)
    if isinstance(held, Piece):
        takes_all = sources.format.every_card_is_accounted_for
        part.rows = held.listing_rows + publication.rows_without_cvr if takes_all else n_c or 0
    return part


class Race:
    def __init__(
        self,
        name: str,
        contest: Contest,
        reported: Reported | None,
        parts: dict[Jurisdiction, Part],
        its_format: Format,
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
        self.rows = 0  # R, under `per-contest` and `batch`
        self.omitted_cards = 0
        self.missing_cards = sum(part.x for part in parts.values())
        for jurisdiction, part in parts.items():
            if isinstance(part.held, Piece) and part.held.contest == contest:
                self.published[jurisdiction] = part.held
                self.rows += part.rows
            elif isinstance(part.held, OmittedContest) and part.held.why == "privacy":
                self.omitted.add(jurisdiction)
                self.omitted_cards += part.n_c or 0

        self.tally: Tally = Counter()  # No choice is struck out of it.
        for piece in self.published.values():
            for spelled, cards in piece.tally:
                self.tally[read_selection(spelled)] += cards
            self.tally.update(piece.pools.votes)
        self.pool_count = sum(len(piece.pools.all) for piece in self.published.values())
        self.totals = totals_of(contest, self.tally)

        self.ccvr_outcome = outcome_of_tally(contest, self.tally, its_format)
        self.announced_outcome = self.find_announced_outcome(reported)
        self.obstructed = self.is_obstructed()

        # The names that have the plain form of this shared race's. See `doubt`.
        self.like_names: Names = {}
        # Where a card has a reading, or a refused one, that is marks. See `cards_owed`.
        self.marks_read_in: set[Jurisdiction] = set()

    def find_announced_outcome(self, reported: Reported | None) -> Outcome:
        if reported is None:
            return self.ccvr_outcome
        if reported.winner is not None:
            return Outcome(winners=(reported.winner,))
        return outcome_of_totals(self.contest, standing_totals(self.contest, reported.votes))

    def is_obstructed(self) -> bool:
        parts = self.parts.values()
        usable = len(self.published) + len(self.omitted)
        if usable < len(parts) or any(part.unlisted for part in parts):
            return True
        if not all(part.counts_agree() for part in parts):
            return True
        if self.reported_ballots is not None:
            least = sum(part.w or 0 for part in parts)
            most = sum(part.n_c or 0 for part in parts) + self.missing_cards
            if not least <= self.reported_ballots <= most:
                return True
        return self.announced_outcome != self.ccvr_outcome

    def has_counts_reported(self) -> bool:
        # No sample tests the number of cards in a whole part's pools.
        untested = any(piece.whole and piece.pools.all for piece in self.published.values())
        if self.reported_ballots is not None and not untested:
            return True
        return all(self.parts[each].b is not None for each in self.parts_not_whole())

    def parts_not_whole(self) -> list[Jurisdiction]:
        published = self.published
        return [each for each in self.parts if not (each in published and published[each].whole)]

    def is_asked_in(self, jurisdiction: Jurisdiction) -> bool:
        return self.shared or jurisdiction in self.parts


# In order, by name. A race whose name is taken goes by its place, so that no event can name it.
Races = dict[str | int, Race]


def local_name(name: str, jurisdiction: Jurisdiction) -> str:
    return name if jurisdiction is None else f"{name} ({jurisdiction})"


def find_races(sources: Sources) -> Races:
    races: Races = {}
    like_names = undeclared_names(sources)
    for name, parts in shared_parts(sources).items():
        given = sources.results[name]
        races[name] = Race(name, given.contest, given.reported, parts, sources.format, shared=True)
        races[name].like_names = like_names[plain_form(name)]

    for jurisdiction, contest, held in local_contests(sources):
        if isinstance(held, Piece):
            name = local_name(contest, jurisdiction)
            parts = {jurisdiction: make_part(sources, jurisdiction, held)}
            key = len(races) if name in races else name
            races[key] = Race(name, held.contest, held.reported, parts, sources.format, False)
    return races


def local_contests(sources: Sources) -> Iterator[tuple[Jurisdiction, str, Piece | OmittedContest]]:
    """The pieces and omitted contests that are left when the shared races have been made."""
    for jurisdiction, publication in sources.current.items():
        for name, held in publication.contests.items():
            if sources.is_local(jurisdiction, name):
                yield jurisdiction, name, held


def has_no_cvrs(held: Piece | OmittedContest | None) -> bool:
    return isinstance(held, OmittedContest) and held.why == "no-cvrs"


def undeclared_names(sources: Sources) -> defaultdict[str, Names]:
    """By their plain form, the names of the contests that no oath declares to be local."""
    found: defaultdict[str, Names] = defaultdict(dict)
    wanted = {plain_form(name) for name in sources.results}
    for jurisdiction, publication in sources.current.items():
        declared = sources.oath(jurisdiction).local_contests
        for name, held in publication.contests.items():
            plain = plain_form(name)
            if plain in wanted and name not in declared and not has_no_cvrs(held):
                found[plain].setdefault(jurisdiction, set()).add(name)
    return found


def shared_part(sources: Sources, name: str, jurisdiction: Jurisdiction) -> Part | None:
    """A jurisdiction's part, if it has one, in the contest of the results that has this name."""
    listed = sources.results[name].ballots_by_part
    held = sources.current[jurisdiction].contests.get(name)
    if has_no_cvrs(held) or sources.is_local(jurisdiction, name):
        held = None
    if held is None and jurisdiction not in listed:
        return None
    part = make_part(sources, jurisdiction, held, listed.get(jurisdiction))
    part.unlisted = jurisdiction not in listed
    return part


def shared_parts(sources: Sources) -> dict[str, dict[Jurisdiction, Part]]:
    """The parts of each contest of the results: those that are listed, and those that turn up."""
    places = {name: set(shared.ballots_by_part) for name, shared in sources.results.items()}
    for jurisdiction, publication in sources.current.items():
        for name in publication.contests:
            if name in places:
                places[name].add(jurisdiction)

    parts: dict[str, dict[Jurisdiction, Part]] = {name: {} for name in places}
    for name, jurisdictions in places.items():
        for jurisdiction in jurisdictions:
            if part := shared_part(sources, name, jurisdiction):
                parts[name][jurisdiction] = part
    return parts
