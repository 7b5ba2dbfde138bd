"""A hand count of one race. Choices and named write-ins go by their names."""

from collections import Counter
from dataclasses import dataclass, field

from verifier.state.party import Jurisdiction


@dataclass
class Entry:
    """One board's totals for some batches."""

    batches: list[str]
    cards: int
    votes: Counter[str]


@dataclass
class Round:
    number: int  # 0 before any totals.
    continuing: set[str]
    # The entry that names each batch.
    entries: dict[tuple[Jurisdiction, str], Entry] = field(default_factory=dict)
    # The cards that each jurisdiction has counted, and those that its manifest gives their batches.
    cards: Counter[Jurisdiction] = field(default_factory=Counter)
    manifest_cards: Counter[Jurisdiction] = field(default_factory=Counter)
    # Only the sums that are positive.
    votes: Counter[str] = field(default_factory=Counter)


@dataclass
class Count:
    order_line: int
    round: Round  # Only the latest counts.
    # The rounds, earlier ones too, in which each jurisdiction has an entry.
    rounds_entered: dict[Jurisdiction, set[int]] = field(default_factory=dict)
    ended: bool = False
