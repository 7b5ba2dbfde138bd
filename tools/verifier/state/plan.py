"""A plan, with its races and their samples."""

from dataclasses import dataclass, field

from verifier.arithmetic.assertions import Assertion, is_barred, margin_of
from verifier.arithmetic.per_contest import PerContest
from verifier.arithmetic.races import Race
from verifier.arithmetic.super_simple import SuperSimple
from verifier.state.card import Opening, Reading

Method = SuperSimple | PerContest


class PlannedRace:
    sample: "Sample"  # Set when that is made.

    def __init__(self, race: Race, assertions: list[Assertion], in_doubt: bool) -> None:
        self.race = race
        self.assertions = assertions
        self.margins = [margin_of(assertion, race) for assertion in assertions]
        self.barred = in_doubt or is_barred(race, self.margins)

        # What is known of each drawn card in this race, by row.
        self.readings: dict[int, list[Reading]] = {}
        self.refused_readings: dict[int, list[Reading]] = {}
        self.latest_reading_line: dict[int, int] = {}
        self.openings: dict[int, Opening] = {}


class Sample:
    def __init__(self, races: list[PlannedRace], most_draws: int) -> None:
        self.races = races
        self.most_draws = most_draws
        self.assertion_count = sum(len(planned.assertions) for planned in races)
        self.rows: list[int] = []  # One for each draw.
        self.first_draw_line: dict[int, int] = {}  # By row.
        for planned in races:
            planned.sample = self


# By the number of the race that each is for. A sample that is for all of them has None.
Samples = dict[int | None, Sample]


@dataclass
class Plan:
    risk_limit: str  # As it is spelled, since risk limits are added exactly.
    method: Method
    sampler: str
    rows: int  # N
    races: dict[int, PlannedRace]  # By their place in the plan, from 1.
    samples: Samples
    contributions: list[str] = field(default_factory=list)

    @property
    def alpha(self) -> float:
        return float(self.risk_limit)
