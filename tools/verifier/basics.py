"""Small terms that every part of the specification uses."""

import hashlib
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from verifier.failure import Invalid

BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def ascending(items: Iterable[Any]) -> bool:
    """Strictly so, without repeats."""
    return all(earlier < later for earlier, later in pairwise(items))


def different(items: Collection[Any]) -> bool:
    return len(set(items)) == len(items)


def divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def utf8(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise Invalid("it is not UTF-8") from error
