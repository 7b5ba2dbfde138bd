"""A hand count of one race. Choices and named write-ins go by their names."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from verifier.state.party import Jurisdiction


class Cards(NamedTuple):
    """The cards of one entry, or of several. Without a manifest, all but the first are 0."""

    counted: int = 0  # c
    size: int = 0  # What the manifest gives their batches.
    excess: int = 0  # E
    lost: int = 0  # L
    lost_or_lacking: int = 0  # Q

    def plus(self, other: "Cards") -> "Cards":
        return Cards(*(mine + theirs for mine, theirs in zip(self, other)))

    def minus(self, other: "Cards") -> "Cards":
        return Cards(*(mine - theirs for mine, theirs in zip(self, other)))


@dataclass
class Entry:
    """One board's totals for some batches."""

    batches: list[str]
    cards: Cards
    votes: Counter[str]


@dataclass
class Round:
    number: int  # 0 before any totals.
    listed: set[str]  # What each entry lists: choices and, after round 1, named write-ins.
    follows_a_tie: bool = False
    # The least sum of the members' X just before this round, or one since the first, began.
    x_allowed_for: int | None = None
    # The entry that names each batch.
    entries: dict[tuple[Jurisdiction, str], Entry] = field(default_factory=dict)
    # The sums of the entries. Of the votes, only those that are positive.
    cards: dict[Jurisdiction, Cards] = field(default_factory=dict)
    votes: Counter[str] = field(default_factory=Counter)

    @property
    def continuing(self) -> set[str]:
        """In round 1, a write-in continues if it has been named and has votes."""
        return self.listed | set(self.votes)

    def cards_of(self, jurisdiction: Jurisdiction) -> Cards:
        return self.cards.get(jurisdiction, Cards())


@dataclass
class Count:
    order_line: int
    round: Round  # Only the latest counts.
    # The rounds, earlier ones too, in which each jurisdiction has an entry.
    rounds_entered: dict[Jurisdiction, set[int]] = field(default_factory=dict)
    first_round_votes: Counter[str] = field(default_factory=Counter)
    ended: bool = False
