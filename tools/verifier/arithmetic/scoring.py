"""Scoring: a sample's scored prefix and P-value, and whether it has stopped."""

from typing import Literal, NamedTuple

from verifier.arithmetic.assertions import Exact
from verifier.arithmetic.batch import BatchMethod, BatchTest
from verifier.arithmetic.colorado import Colorado, ColoradoTest
from verifier.arithmetic.overstatements import is_known, overstatements
from verifier.arithmetic.per_contest import PerContest, PerContestTest
from verifier.arithmetic.super_simple import SuperSimple, SuperSimpleTest
from verifier.state.audit import Audit
from verifier.state.plan import Method, Plan, PlannedRace, Sample
from verifier.state.pool import PoolCounts

SampleState = Literal["tests nothing", "stopped", "exhausted", "in progress"]
Test = SuperSimpleTest | PerContestTest | ColoradoTest | BatchTest


class Score(NamedTuple):
    scored_prefix: int
    p_value: float | None
    state: SampleState


def is_sampled(audit: Audit, planned: PlannedRace) -> bool:
    if planned.barred or planned.race.name in audit.counts:
        return False
    return audit.failed.isdisjoint(planned.race.parts)


def start_test(method: Method, sample: Sample, margins: list[Exact]) -> Test:
    """`margins` are those of the assertions that are tested."""
    planned = sample.races[0]  # The only one, except under `super-simple`.
    match method:
        case SuperSimple():
            return SuperSimpleTest(method, margins)
        case PerContest():
            bets = planned.bets or [method.bets()] * len(margins)
            return PerContestTest(planned.assertions, margins, bets, planned.race.rows)
        case Colorado():
            return ColoradoTest(method, margins, planned.rows_of_parts)
        case BatchMethod():
            return BatchTest(method)


class Scoring:
    """Scores a sample from its first draw, and can go on when more draws are known."""

    def __init__(self, audit: Audit, plan: Plan, sample: Sample) -> None:
        self.audit = audit
        self.alpha = plan.alpha
        self.sample = sample
        self.tested = [planned for planned in sample.races if is_sampled(audit, planned)]
        margins = [margin for planned in self.tested for margin in planned.margins]
        self.test = start_test(plan.method, sample, margins)
        self.scored_prefix = 0

    def go_on(self) -> Score:
        while self.tested and self.scored_prefix < len(self.sample.rows):
            if not self.score_draw(self.sample.rows[self.scored_prefix]):
                break
            self.scored_prefix += 1
        return Score(self.scored_prefix, self.test.p_value, self.state())

    def score_draw(self, row: int) -> bool:
        """Gives whether enough is known of it."""
        if isinstance(self.test, BatchTest):
            [planned] = self.tested
            pools = planned.weighted_pools
            taints = [pools.taint(row, count) for count in planned.pool_counts[row].that_bear()]
            if taints:
                self.test.draw(max(taints), pools.w)
            return bool(taints)

        of_all_races: list[Exact] = []
        for planned in self.tested:
            of_race = overstatements(self.audit, planned, row)
            if of_race is None:
                return False
            of_all_races += of_race
        self.test.draw(of_all_races)
        return True

    def state(self) -> SampleState:
        if not self.tested:
            return "tests nothing"
        if self.test.p_value is not None and self.test.p_value <= self.alpha:
            return "stopped"
        if self.scored_prefix >= self.sample.most_draws:
            return "exhausted"
        return "in progress"


def score(audit: Audit, plan: Plan, sample: Sample) -> Score:
    """The specification works this out afresh each time.

    Here a scoring is kept, so that a round costs only its own draws. So an event that may bear on
    a draw that has been scored must call one of the functions below.
    """
    if sample not in audit.scorings:
        audit.scorings[sample] = Scoring(audit, plan, sample)
    return audit.scorings[sample].go_on()


def forget_scorings(audit: Audit) -> None:
    audit.scorings.clear()


def forget_scoring_of_card(audit: Audit, planned: PlannedRace, row: int) -> None:
    """Comes before a card gets a reading or an opening. Only a known d can have been scored."""
    if is_known(audit, planned, row):
        audit.scorings.pop(planned.sample, None)


def forget_scoring_of_pool(audit: Audit, planned: PlannedRace, known: PoolCounts) -> None:
    """Comes before a pool gets a count, refused or not."""
    if known.counts:
        audit.scorings.pop(planned.sample, None)
