"""Check 1: parses JSON that must have a given shape."""

import json
import re
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from verifier import limits
from verifier.basics import utf8
from verifier.failure import need
from verifier.shapes import ADDED_KEYS, pattern

# A value whose shape check 1 has established. An object's keys are attributes, as in `line.event`.
Json = Any


class Object(SimpleNamespace):
    def __getattr__(self, key: str) -> None:
        """A key that is marked + reads as None where it is left out."""
        if key not in ADDED_KEYS:
            raise AttributeError(key)


def parse(data: bytes, shape: str) -> Json:
    spelled = pattern(shape, with_refused=b'"refused":{' in data)
    need(re.fullmatch(spelled.encode(), data), "it is not in the one permitted form")
    return json.loads(utf8(data), object_hook=make_object)


def make_object(keys: dict[str, Json]) -> Json:
    if "threshold" in keys:  # The only `share`, which a regular expression cannot judge.
        need(is_share(keys["threshold"]), "bad share")
    return Object(**keys)


def is_share(text: str) -> bool:
    share = Fraction(text)
    in_lowest_terms = str(share) == text
    return in_lowest_terms and share < 1 and share.denominator <= limits.SHARE_DENOMINATOR


def case(value: Json) -> tuple[str, Json]:
    """Which of several cases a value is, and what it holds, if anything."""
    if isinstance(value, str):
        return value, None
    [(name, held)] = vars(value).items()
    return name, held
