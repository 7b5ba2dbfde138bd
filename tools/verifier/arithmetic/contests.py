"""A contest and its winner rule. Choices are numbered from 1, and the last is Write-in."""

from dataclasses import dataclass
from fractions import Fraction

WRITE_IN = "Write-in"


@dataclass
class Plurality:
    vote_for: int
    seats: int


@dataclass
class Supermajority:
    choice: int
    threshold: Fraction  # τ


@dataclass
class InstantRunoff:
    ranks: int
    overvote: str  # "skip" or "exhaust"
    skips_allowed: int | None
    repeat: str  # "skip" or "exhaust"


Rule = Plurality | Supermajority | InstantRunoff


@dataclass
class Contest:
    name: str
    choices: list[str]
    rule: Rule

    @property
    def choice_numbers(self) -> range:
        return range(1, len(self.choices) + 1)

    @property
    def write_in(self) -> int:
        return len(self.choices)

    @property
    def is_runoff(self) -> bool:
        return isinstance(self.rule, InstantRunoff)

    @property
    def votes_allowed(self) -> int:
        """k"""
        return self.rule.vote_for if isinstance(self.rule, Plurality) else 1
