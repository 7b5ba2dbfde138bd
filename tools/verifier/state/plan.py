"""A plan, with its races and their samples."""

from dataclasses import dataclass, field
from functools import cached_property

from verifier.arithmetic.assertions import Assertion, is_barred, margin_of
from verifier.arithmetic.batch import BatchMethod, WeightedPools
from verifier.arithmetic.colorado import Colorado, JoinedRows
from verifier.arithmetic.per_contest import Bet, PerContest
from verifier.arithmetic.pooled_cards import PoolMean, pool_scores
from verifier.arithmetic.races import Race
from verifier.arithmetic.super_simple import SuperSimple
from verifier.state.card import Opening, Reading
from verifier.state.party import Jurisdiction
from verifier.state.pool import Pool, PoolCounts

Method = SuperSimple | PerContest | Colorado | BatchMethod


class PlannedRace:
    sample: "Sample"  # Set when that is made.

    def __init__(
        self,
        race: Race,
        assertions: list[Assertion],
        in_doubt: bool,
        rows_of: dict[Jurisdiction, range],
    ) -> None:
        self.race = race
        self.rows_of = rows_of  # Every jurisdiction's rows.
        self.bets: list[list[Bet]] = []  # Those that the plan lists for each assertion, if any.
        self.assertions = assertions
        self.margins = [margin_of(assertion, race) for assertion in assertions]
        self.barred = in_doubt or is_barred(race, self.margins)

        # What is known of each drawn card in this race, by row.
        self.readings: dict[int, list[Reading]] = {}
        self.refused_readings: dict[int, list[Reading]] = {}
        self.latest_reading_line: dict[int, int] = {}
        self.openings: dict[int, Opening] = {}
        # Under `batch`, what is known of each drawn pool, by its first row.
        self.pool_counts: dict[int, PoolCounts] = {}

        self.known_means: dict[Pool, list[PoolMean]] = {}  # See `pool_means`.

    def pool_of(self, row: int, jurisdiction: Jurisdiction) -> Pool | None:
        """None unless the card is pooled in this race."""
        piece = self.race.published.get(jurisdiction)
        if piece is None or not piece.pools.all:
            return None
        return piece.pools.holding(row - self.rows_of[jurisdiction].start + 1)

    # What follows is worked out only when a draw needs it, so a plan that is replaced costs little.

    def pool_means(self, pool: Pool, jurisdiction: Jurisdiction) -> list[PoolMean]:
        """One for each assertion."""
        if pool not in self.known_means:
            whole = self.race.published[jurisdiction].whole
            scores = pool_scores(self.race.contest, self.assertions, pool)
            self.known_means[pool] = [
                PoolMean(assertion, s, pool, whole) for assertion, s in zip(self.assertions, scores)
            ]
        return self.known_means[pool]

    @property
    def rows_of_parts(self) -> int:
        """R, under `colorado`."""
        return sum(len(self.rows_of[jurisdiction]) for jurisdiction in self.race.parts)

    @cached_property
    def joined_rows(self) -> JoinedRows:
        return JoinedRows([self.rows_of[jurisdiction] for jurisdiction in self.race.parts])

    @cached_property
    def weighted_pools(self) -> WeightedPools:
        by_first_row = {
            self.rows_of[jurisdiction].start - 1 + pool.runs[0].start: pool
            for jurisdiction, piece in self.race.published.items()
            for pool in piece.pools.all
        }
        return WeightedPools(self.race.contest, self.assertions, self.margins, by_first_row)


class Sample:
    def __init__(self, races: list[PlannedRace], most_draws: int) -> None:
        self.races = races
        self.most_draws = most_draws
        self.assertion_count = sum(len(planned.assertions) for planned in races)
        self.rows: list[int] = []  # One for each draw. Under `batch`, pools' first rows.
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
