"""As `test_agreement.py`, with pools, tuned bets, and the methods `colorado` and `batch`.

A fifth as many audits are run as SOBA_AUDITS says.
"""

import os
from functools import cache

import pytest
from random_audits import SAMPLERS
from random_pools import KINDS, RandomPooledAudit

AUDITS = int(os.environ.get("SOBA_AUDITS", "200")) // 5

SITUATIONS = {
    "published": [*{way for _, ways in KINDS for way in ways}, "in several ways in a state"],
    "pool": ["whole", "not whole", "ranked", "beside CCVRs", "unknown cards", "unscanned cards"],
    "per-contest": [*SAMPLERS, "confirmed", "listed bets"],
    "colorado": [*SAMPLERS, "confirmed"],
    "batch": [*SAMPLERS, "confirmed", "lost", "short", "long", "amended", "refused"],
    "confirmed": ["plurality", "several seats", "supermajority", "majority or runoff", "runoff"],
    "reading": ["amended", "refused"],
    "count": ["complete"],
}


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    """Runs an audit once, and gives the situations that it reached."""

    @cache
    def play(number):
        audit = RandomPooledAudit(number, tmp_path_factory.mktemp(f"pools-{number}-"))
        audit.play()
        return audit.reached

    return play


@pytest.mark.parametrize("number", range(AUDITS))
def test_the_verifiers_and_the_office_agree(play, number):
    assert any(topic == "verdict" for topic, _case in play(number))


@pytest.mark.skipif(AUDITS < 40, reason="fewer audits need not reach every situation")
def test_the_audits_reach_every_situation(play):
    reached = {situation for number in range(AUDITS) for situation in play(number)}
    wanted = {(topic, case) for topic, cases in SITUATIONS.items() for case in cases}
    assert wanted - reached == set()
