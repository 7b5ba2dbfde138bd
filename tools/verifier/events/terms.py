"""The terms that events.md uses throughout."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from verifier import limits
from verifier.basics import different
from verifier.failure import need
from verifier.state.party import Party
from verifier.state.publication import File
from verifier.values import Json

Record = Callable[[], None]  # Makes the changes of an event that has passed its checks.

# No part is empty, or starts or ends with a dot.
PATH = re.compile(r"files(/(?!\.)[a-z0-9._-]+(?<!\.))+")


@dataclass
class Event:
    """An event whose author and basis have been checked."""

    line: int  # Where it stands, or would stand.
    basis: int
    author: Party
    body: Json  # What its action holds.

    def need_seen(self, line: int, what: str) -> None:
        need(self.basis >= line, f"its author had not seen {what}")


def is_name(text: str) -> bool:
    return 1 <= len(text.encode()) <= limits.NAME_BYTES


def are_different_names(texts: list[str]) -> bool:
    return all(is_name(text) for text in texts) and different(texts)


def is_optional_reason(text: str | None) -> bool:
    return text != ""


def is_path(path: str) -> bool:
    return len(path) <= limits.PATH_BYTES and PATH.fullmatch(path) is not None


def read_file(file: Json) -> File:
    return File(file.path, file.sha256, file.bytes)


def are_exhibits(files: list[File]) -> bool:
    if len(files) > limits.EXHIBITS:
        return False
    return all(is_path(file.path) and file.bytes <= limits.EXHIBIT_BYTES for file in files)


def passes_privacy_test(cards: int, groups: Iterable[int]) -> bool:
    """`groups` are the numbers of those cards that are alike."""
    if cards == 0:
        return True
    outside_largest_group = cards - max(groups)
    return cards >= 10 and outside_largest_group > 2
