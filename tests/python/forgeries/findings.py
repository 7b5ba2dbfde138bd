"""What both verifiers must find in an edited history."""

from collections import Counter
from dataclasses import dataclass, field

from binaries import assert_invalid, assert_valid, remarks_of, verify

BESIDE_THE_VERDICT = {
    "contradicts-count",
    "follows-corrected",
    "withdrawn-would-win",
    "withdrawn",
    "more-voters",
    "unaccounted-cards",
    "unheard-jurisdiction",
    "pooled-write-ins",
    "alike-ids",
}


@dataclass
class Valid:
    verdict: str
    race: str = "Mayor"
    figures: dict = field(default_factory=dict)  # Some of that race's.
    beside: list = field(default_factory=list)  # Each remark beside the verdict: kind and contest.


def valid(verdict, race="Mayor", beside=(), **figures):
    return Valid(verdict, race, figures, list(beside))


def assert_found(h, expected):
    """Takes the number of the check that fails, or a `Valid`. Gives a verifier's report."""
    findings = verify(h.write(), *h.evidence)
    report = findings[0].report
    if isinstance(expected, int):
        assert_invalid(findings, expected)
        return report

    assert_valid(findings, expected.verdict)
    race = next((each for each in report["contests"] if each["name"] == expected.race), {})
    assert {key: race.get(key) for key in expected.figures} == expected.figures
    beside = [remark for remark in remarks_of(report).elements() if remark[1] in BESIDE_THE_VERDICT]
    last = len(h.steps) - 1
    assert Counter(beside) == Counter((last, *remark) for remark in expected.beside)
    return report
