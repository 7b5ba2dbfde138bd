"""A jurisdiction's publication, and the contests of a state's results."""

from dataclasses import dataclass, field
from typing import NamedTuple

from verifier.arithmetic.contests import Contest
from verifier.basics import different
from verifier.plain_forms import plain_form
from verifier.state.party import Jurisdiction
from verifier.state.pool import Pools


class File(NamedTuple):
    path: str
    sha256: str
    bytes: int


def label_of(tabulator: str, batch: str) -> str:
    return f"{tabulator}/{batch}" if tabulator else batch


class Batch(NamedTuple):
    tabulator: str
    batch: str
    cards: int

    @property
    def label(self) -> str:
        return label_of(self.tabulator, self.batch)


@dataclass
class Reported:
    votes: list[int]
    ballots: int | None
    winner: int | None


@dataclass
class Piece:
    """What one publication holds of one contest."""

    number: int
    contest: Contest
    reported: Reported | None
    tally: list[tuple[str, int]]  # Each selection, as it is spelled, and its cards.
    ccvrs: int
    file: File
    pools: Pools
    whole: bool  # Every row lists it or has no CVR, and there is a manifest.

    @property
    def w(self) -> int:
        return self.ccvrs + self.pools.least

    @property
    def listing_rows(self) -> int:
        return self.ccvrs + self.pools.rows

    @property
    def ballots(self) -> int | None:
        return self.reported.ballots if self.reported else None


@dataclass
class OmittedContest:
    name: str
    cards: int
    why: str


@dataclass(eq=False)
class Publication:
    line: int
    jurisdiction: Jurisdiction
    rows: int
    rows_without_cvr: int  # M
    unscanned: int
    extra_cvrs: int
    style: File
    guide: File | None
    manifest: list[Batch] | None
    pieces: list[Piece]
    omitted: list[OmittedContest]
    cards_by_label: dict[str, int] = field(init=False)  # Empty without a manifest.
    contests: dict[str, Piece | OmittedContest] = field(init=False)  # By name, pieces first.

    def __post_init__(self) -> None:
        self.cards_by_label = {batch.label: batch.cards for batch in self.manifest or []}
        self.contests = {piece.contest.name: piece for piece in self.pieces}
        self.contests |= {omitted.name: omitted for omitted in self.omitted}

    def has_alike_labels(self) -> bool:
        return not different([plain_form(label) for label in self.cards_by_label])

    def files(self) -> list[File]:
        guide = [self.guide] if self.guide else []
        return [self.style, *(piece.file for piece in self.pieces), *guide]


# Stands for the publication of a jurisdiction that has none. Every event has seen line 0.
UNPUBLISHED = Publication(
    line=0,
    jurisdiction=None,
    rows=0,
    rows_without_cvr=0,
    unscanned=0,
    extra_cvrs=0,
    style=File(path="", sha256="", bytes=0),
    guide=None,
    manifest=None,
    pieces=[],
    omitted=[],
)

# Each jurisdiction's current publication, in the order of their rows.
Publications = dict[Jurisdiction, Publication]


@dataclass
class SharedContest:
    contest: Contest
    reported: Reported
    ballots_by_part: dict[Jurisdiction, int | None]  # The parts that the results list.


Results = dict[str, SharedContest]  # By name.
