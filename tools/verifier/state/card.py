"""Drawn cards, and what has been read and opened on them."""

from dataclasses import dataclass
from typing import NamedTuple

from verifier.arithmetic.selections import Selection
from verifier.state.party import Jurisdiction

# The selection that a board's marks make, or else its answer: "on-card", "not-on-card",
# "no-consensus" or "not-found".
Reading = Selection | str

# The selection that a salt opens, or else "opened" (with null), "withheld" or "unlisted".
Opening = Selection | str


class Place(NamedTuple):
    tabulator: str
    batch: str
    position: int | None


class StyleRow(NamedTuple):
    ballot_id: str
    place: Place
    pieces: tuple[int, ...] | None  # None for a card without a CVR.


@dataclass(slots=True)
class Card:
    jurisdiction: Jurisdiction
    style_row: StyleRow  # As the draw states it. Check 21 compares it with the file.
    listed_pieces: frozenset[int]  # That row's pieces, for looking up.

    @property
    def has_cvr(self) -> bool:
        return self.style_row.pieces is not None


class OpenedSalt(NamedTuple):
    """What a reveal states. Check 22 compares it with the file."""

    ballot_id: str
    salt: str
    selection: str | None  # As it is spelled.
