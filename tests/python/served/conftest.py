from contextlib import ExitStack, closing

import pytest

from .network import Site
from .people import State


@pytest.fixture
def state(tmp_path):
    """North and South are enrolled."""
    with closing(State(tmp_path, ["North", "South"])) as made:
        yield made.begin()


@pytest.fixture
def drawn(state):
    """The same, once 40 cards have been drawn."""
    for office in state.offices:
        office.prepare()
    state.draw(40)
    return state


@pytest.fixture
def site():
    """Starts a web server that answers as it is told."""
    with ExitStack() as stack:
        yield lambda answer: stack.enter_context(closing(Site(answer)))
