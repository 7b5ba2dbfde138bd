"""Scoring: a sample's scored prefix and P-value, and whether it has stopped."""

from typing import Literal, NamedTuple

from verifier.arithmetic.assertions import Exact
from verifier.arithmetic.overstatements import overstatement
from verifier.arithmetic.per_contest import PerContest, PerContestTest
from verifier.arithmetic.super_simple import SuperSimple, SuperSimpleTest
from verifier.state.audit import Audit
from verifier.state.plan import Method, Plan, PlannedRace, Sample

SampleState = Literal["tests nothing", "stopped", "exhausted", "in progress"]
Test = SuperSimpleTest | PerContestTest


class Score(NamedTuple):
    scored_prefix: int
    p_value: float | None
    state: SampleState


def is_sampled(audit: Audit, planned: PlannedRace) -> bool:
    if planned.barred or planned.race.name in audit.counts:
        return False
    return audit.failed.isdisjoint(planned.race.parts)


def start_test(method: Method, sample: Sample, margins: list[Exact]) -> Test:
    match method:
        case SuperSimple():
            return SuperSimpleTest(method, margins)
        case PerContest():
            [planned] = sample.races
            return PerContestTest(method, margins, planned.race.rows)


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
            overstatements = self.overstatements_of(self.sample.rows[self.scored_prefix])
            if overstatements is None:
                break
            self.test.draw(overstatements)
            self.scored_prefix += 1
        return Score(self.scored_prefix, self.test.p_value, self.state())

    def overstatements_of(self, row: int) -> list[Exact] | None:
        """A card's d for each assertion that is tested, or None unless all are known."""
        overstatements = []
        for planned in self.tested:
            for assertion in planned.assertions:
                d = overstatement(self.audit, planned, assertion, row)
                if d is None:
                    return None
                overstatements.append(d)
        return overstatements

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
    a draw that has been scored must call one of the two functions below.
    """
    if sample not in audit.scorings:
        audit.scorings[sample] = Scoring(audit, plan, sample)
    return audit.scorings[sample].go_on()


def forget_scorings(audit: Audit) -> None:
    audit.scorings.clear()


def forget_scoring_of_card(audit: Audit, planned: PlannedRace, row: int) -> None:
    """Comes before a card gets a reading or an opening. Only a known d can have been scored."""
    if row in planned.openings or audit.cards[row].jurisdiction in audit.failed:
        audit.scorings.pop(planned.sample, None)
