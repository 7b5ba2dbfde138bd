"""Check 1: a line is an event of version 1, or is in a newer format, or is invalid."""

import re
from collections.abc import Collection
from contextlib import suppress

from verifier import limits
from verifier.failure import CannotRun, Invalid, need
from verifier.signatures import check_signatures, signed_bytes
from verifier.values import Json, parse


def parse_line(data: bytes, enrolled_keys: Collection[str] = ()) -> Json:
    """No key is enrolled when the first line is read."""
    need(len(data) <= limits.LINE_BYTES, f"a line has over {limits.LINE_BYTES // limits.MIB} MiB")
    with suppress(Invalid):
        line = parse(data, "line")
        if line.event.version == 1:
            return line
    version = signed_version(data, enrolled_keys)
    if version is not None and version > 1:
        raise CannotRun(f"the log is in a newer format, version {version}: get a newer verifier")
    raise Invalid("it is not an event of version 1 in the one permitted form")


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
