"""The list of forgeries, and the ways to add one to it."""

from copy import deepcopy

import pytest

FORGERIES = []


def fails(check, base="simple"):
    def register(edit):
        FORGERIES.append(pytest.param(check, base, edit, id=f"{check:02}-{edit.__name__}"))
        return edit

    return register


def changed(check, kind, name, base="simple", /, nth=0, **changes):
    """The case in which a step has other values, and ends the log."""

    def edit(h):
        step = h.until(kind, nth)
        assert changes.keys() <= step.body.keys()
        step.body.update(deepcopy(changes))

    edit.__name__ = name
    fails(check, base)(edit)


def respelled(name, old, new):
    """The case in which a note's line is written in another way."""

    def edit(h):
        def retouch(line):
            assert old in line
            return line.replace(old, new, 1)

        h.until("note").retouch = retouch

    edit.__name__ = name
    fails(1)(edit)


def signed_by(check, kind, name, author, base="simple"):
    """The case in which another party takes a step."""

    def edit(h):
        step = h.until(kind)
        # With its grants, a step would fail check 4 for anyone but an official, whatever its kind.
        step.author, step.grants = author, []

    edit.__name__ = name
    fails(check, base)(edit)


def unseen(check, kind, name, earlier, base="simple"):
    """The case in which a step is signed without sight of an earlier one."""

    def edit(h):
        step = h.until(kind)
        step.unseen = h.find(earlier, -1)

    edit.__name__ = name
    fails(check, base)(edit)


def too_late(check, kind, name, base="simple"):
    """The case in which a step is taken again after the dice."""

    def edit(h):
        h.until("dice")
        h.repeat(h.find(kind))

    edit.__name__ = name
    fails(check, base)(edit)


def leave_out(check, kind, name, missing, base="simple"):
    """The case in which a step comes without an earlier one."""

    def edit(h):
        h.until(kind)
        h.steps.remove(h.find(missing, -1))

    edit.__name__ = name
    fails(check, base)(edit)
