"""Audits that the real binaries make once, for any test to copy and forge."""

from functools import cache

import pytest

# So that a failed assertion in one of these helpers shows its values, as one in a test does.
pytest.register_assert_rewrite(
    "binaries",
    "downloads",
    "forgeries",
    "hostile",
    "pages",
    "prompts",
    "random_audits",
    "random_pools",
    "replay_page",
    "served",
    "ui",
)

import audits
from history import History


@pytest.fixture(scope="session")
def honest(tmp_path_factory):
    """Gives one of the closed audits of `audits.HONEST` by name.
    It is shared, so leave it as it is."""
    return cache(lambda name: audits.HONEST[name](tmp_path_factory.mktemp(name)))


@pytest.fixture
def history(honest, tmp_path):
    """Gives an editable copy of such an audit's history, with every private key."""
    return lambda name: History(honest(name), tmp_path)
