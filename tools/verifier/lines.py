"""Check 1: a line is an event in the audit's format, or is in a newer format, or is invalid."""

import re
from collections.abc import Collection

from verifier import limits
from verifier.failure import CannotRun, Invalid, need, need_present
from verifier.formats import FORMATS
from verifier.shapes import ADDITION
from verifier.signatures import check_signatures, signed_bytes
from verifier.values import Json, parse


def parse_line(
    data: bytes, first_version: int | None = None, enrolled_keys: Collection[str] = ()
) -> Json:
    """The first line has no version to keep to, and no key is enrolled when it is read."""
    need(len(data) <= limits.LINE_BYTES, f"a line has over {limits.LINE_BYTES // limits.MIB} MiB")
    try:
        line = parse_signed_event(data, "line")
    except Invalid:
        version = signed_version(data, enrolled_keys)
        if version is not None and version > max(FORMATS):
            raise CannotRun(
                f"the log is in a newer format, version {version}: get a newer verifier"
            ) from None
        raise
    need(first_version in (None, line.event.version), "its version is not the first line's")
    return line


def parse_signed_event(data: bytes, shape: str) -> Json:
    """Parses a shape that has an `event`, by the rules of that event's format."""
    signed = parse(data, shape)
    version = signed.event.version
    its_format = need_present(FORMATS.get(version), f"there is no version {version}")
    need(its_format.additions or not ADDITION.search(data), "it holds what its version lacks")
    return signed


def signed_version(data: bytes, enrolled_keys: Collection[str]) -> int | None:
    """The version of a line of unknown shape, if it is duly signed and so is no forgery."""
    event = value_of(b"event", data)
    try:
        version: int = parse(value_of(b"version", event), "u32")
        signatures = parse(value_of(b"signatures", data), "[{key: key, signature: signature}]")
        check_signatures(signatures, signed_bytes(version, event))
    except Invalid:
        return None
    if enrolled_keys and any(signature.key not in enrolled_keys for signature in signatures):
        return None
    return version


def value_of(key: bytes, data: bytes) -> bytes:
    """The bytes of one value in a JSON object of any shape, or no bytes if it is not there.

    It only pairs quotes and brackets, and builds nothing, so a hostile line takes no memory.
    """
    text = rb'"(?>[^"\\]++|\\.)*+"'
    # What may stand between brackets: text, other characters, and brackets one level deeper.
    inside = b""
    for _ in range(limits.NEWER_LINE_DEPTH):
        inside = rb'(?>%b|[^]["{}]++|[{[]%b[]}])*+' % (text, inside)
    up_to_a_comma = rb'(?>%b|[^]["{},]++|[{[]%b[]}])*+' % (text, inside)
    other_keys = rb'(?>(?!"%b":)%b,)*+' % (key, up_to_a_comma)
    found = re.match(rb'\{%b"%b":(%b)' % (other_keys, key, up_to_a_comma), data)
    return found[1] if found else b""
