"""A remark: something that the rules allow, but that a reader should not miss."""

from typing import NamedTuple


class Remark(NamedTuple):
    event: int
    kind: str
    contest: str | None = None
