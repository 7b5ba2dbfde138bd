"""The two ways in which verifying can fail, and the means of saying which check did."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class Invalid(Exception):
    """The export breaks a rule."""

    number = 0  # Of the check that fails, or 0 until `check` has named it.


class CannotRun(Exception):
    """Nothing can be said about the export."""


def need(condition: object, otherwise: str) -> None:
    """One "must" of the specification."""
    if not condition:
        raise Invalid(otherwise)


def need_present(value: T | None, otherwise: str) -> T:
    """Gives a value that must not be None."""
    if value is None:
        raise Invalid(otherwise)
    return value


@contextmanager
def check(number: int = 0, where: object = "") -> Iterator[None]:
    """Gives a failure this check's number, unless it has one, and says where it was found."""
    try:
        yield
    except Invalid as failure:
        if not failure.number:
            failure.number = number
        if where:
            failure.args = (f"{where}: {failure}",)
        raise
