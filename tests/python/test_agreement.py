"""Seeded random audits by honest officials, with faults on the paper.

The two verifiers and `soba status` must give the same figures: once at a random point on the way,
and at the end. The verifiers must also give the same remarks, cards examined and discrepancies.
SOBA_AUDITS sets how many audits are run. Audit n is the same in every run, apart from its keys and
salts.
"""

import json
import os
from collections import Counter
from functools import cache

import pytest
from random_audits import METHODS, NO_SALT, SAMPLERS, RandomAudit

AUDITS = int(os.environ.get("SOBA_AUDITS", "200"))


SITUATIONS = {
    "method": METHODS,
    "sampler": SAMPLERS,
    "confirmed": [
        "plurality",
        "several seats",
        "supermajority",
        "at least",
        "majority or runoff",
        "runoff",
        "with a withdrawn choice",
        "statewide",
    ],
    "overvoted rank": ["skip", "exhaust"],
    "repeated candidate": ["skip", "exhaust"],
    "skips allowed": [None, 0, 1],
    "publication": [
        "missing CVRs",
        "omitted contest",
        "no manifest",
        "no results",
        "replaced",
        "extra CVRs",
    ],
    "county": ["silent", "without cards"],
    "like name": ["declared", "in doubt"],
    "piece": ["missing", "omitted", "local"],
    "drawn": ["card without a CVR"],
    "reading": [
        "not-found",
        "no-consensus",
        "not-on-card",
        "on-card",
        "overvote",
        "amended",
        "unfinished",
        "refused",
    ],
    "opening": NO_SALT,
    "count": [
        "complete",
        "amended",
        "ended short",
        "settled short",
        "second round",
        "named write-ins",
        "a named write-in continues",
        "second round with cards missing",
        "missing cards found",
        "cards that lack the contest",
        "a county without the contest",
    ],
    "attestation": ["failed before the dice", "failed after the dice", "missing cards"],
    "remark": [
        "accepted-risk",
        "amendment",
        "failed-attestation",
        "hand-count",
        "key",
        "local-contest",
        "refused-event",
        "replacement",
        "withdrawn",
        "withdrawn-would-win",
        "withheld-salt",
    ],
    "ending": ["abandon", "close", "close without an outcome", "open"],
    "status": [
        "not-audited",
        "in-progress",
        "confirmed",
        "hand-count-required",
        "hand-counted",
        "no-outcome",
    ],
    "verdict": ["no-outcome", "in-progress", "hand-count-required", "corrected", "confirmed"],
}


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    """Runs an audit once, and gives the situations that it reached."""

    @cache
    def play(seed):
        audit = RandomAudit(seed, tmp_path_factory.mktemp(f"audit-{seed}-"))
        audit.play()
        return audit.reached

    return play


@pytest.mark.parametrize("seed", range(AUDITS))
def test_the_verifiers_and_the_office_agree(play, seed):
    play(seed)


@pytest.mark.skipif(AUDITS < 200, reason="fewer audits need not reach every situation")
def test_the_audits_reach_every_situation(play):
    reached = Counter(situation for seed in range(AUDITS) for situation in play(seed))
    table = {
        topic: {str(case): reached[topic, case] for case in cases}
        for topic, cases in SITUATIONS.items()
    }
    print(json.dumps(table, indent=1))
    assert [
        (topic, case)
        for topic, cases in table.items()
        for case, audits in cases.items()
        if not audits
    ] == []
