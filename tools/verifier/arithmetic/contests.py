"""A contest and its winner rule. Choices are numbered from 1, and the last is Write-in."""

from dataclasses import dataclass
from fractions import Fraction

from verifier.formats import Format

WRITE_IN = "Write-in"


@dataclass
class Plurality:
    vote_for: int
    seats: int


@dataclass
class Supermajority:
    choice: int
    threshold: Fraction  # τ
    at_least: bool = False


@dataclass
class MajorityOrRunoff:
    pass


@dataclass
class InstantRunoff:
    ranks: int
    overvote: str  # "skip" or "exhaust"
    skips_allowed: int | None
    repeat: str  # "skip" or "exhaust"


Rule = Plurality | Supermajority | MajorityOrRunoff | InstantRunoff


@dataclass
class Contest:
    name: str
    choices: list[str]
    rule: Rule
    withdrawn: frozenset[int] = frozenset()

    @property
    def choice_numbers(self) -> range:
        return range(1, len(self.choices) + 1)

    @property
    def standing(self) -> list[int]:
        return [choice for choice in self.choice_numbers if choice not in self.withdrawn]

    def candidates(self, its_format: Format) -> list[int]:
        """Those that an instant runoff is among."""
        if its_format.write_in_is_any_number_of_candidates:
            return self.standing[:-1]
        return self.standing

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
