"""Check 16: checkpoints, which are C2SP signed notes, with their signatures and cosignatures."""

import re
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import NamedTuple

from verifier import limits
from verifier.basics import BYTE_ORDER_MARK, sha256, utf8
from verifier.failure import Invalid, need, need_present
from verifier.signatures import signs

TEXT = r"(?P<origin>[^\0-\x1f]+)\n(?P<size>0|[1-9][0-9]{0,19})\n(?P<root>\S{43}=)\n"
# Seven digits of base64 are a key id and at least one more byte.
SIGNATURE_LINE = r"— [^\s\0-\x1f+]+ [A-Za-z0-9+/]{7,}=*\n"
SIGNATURE_LINES = f"(?:{SIGNATURE_LINE}){{1,{limits.CHECKPOINT_SIGNATURES}}}"
SIGNED_NOTE = re.compile(rf"(?P<text>{TEXT})\n(?P<signature_lines>{SIGNATURE_LINES})")

# The byte that says, in a key id, what the key makes.
SIGNATURE = b"\x01"
COSIGNATURE = b"\x04"


def from_base64(text: bytes) -> bytes:
    with suppress(ValueError):
        data = b64decode(text)
        if b64encode(data) == text:
            return data
    raise Invalid("its base64 is not canonical")


def key_id(name: bytes, kind: bytes, key: bytes) -> bytes:
    return sha256(name + b"\n" + kind + key)[:4]


class SignatureLine(NamedTuple):
    name: bytes
    key_id: bytes
    rest: bytes  # A signature or, in a cosignature, a time and a signature.


def read_signature_line(line: bytes) -> SignatureLine:
    _dash, name, encoded = line.split()
    data = from_base64(encoded)
    return SignatureLine(name, key_id=data[:4], rest=data[4:])


class Checkpoint:
    def __init__(self, data: bytes) -> None:
        need(
            len(data) <= limits.CHECKPOINT_BYTES and not data.startswith(BYTE_ORDER_MARK),
            "it is too long, or has a byte-order mark",
        )
        note = need_present(SIGNED_NOTE.fullmatch(utf8(data)), "it is not a signed checkpoint")
        self.text = note["text"].encode()
        self.origin = note["origin"].encode()
        self.size = int(note["size"])
        self.root = from_base64(note["root"].encode())
        lines = note["signature_lines"].encode().splitlines()
        self.signature_lines = [read_signature_line(line) for line in lines]

    def signed_by(self, name: bytes, key: bytes) -> bool:
        """Whether the key has a line, and all its lines hold. Other keys' are passed over."""
        its_id = key_id(name, SIGNATURE, key)
        its_lines = [
            line for line in self.signature_lines if line.name == name and line.key_id == its_id
        ]
        return bool(its_lines) and all(signs(key, line.rest, self.text) for line in its_lines)

    def check_signer(self, audit_id: str, ledger_key: str) -> None:
        need(self.origin == b"soba/" + audit_id.encode(), "it is of another audit")
        signed = self.signed_by(self.origin, bytes.fromhex(ledger_key))
        need(signed, "the ledger key has not signed it")

    def check_cosignatures(self, keys: list[bytes]) -> None:
        """Every cosignature by one of these keys must hold."""
        for line in self.signature_lines:
            seconds = int.from_bytes(line.rest[:8], "big")
            signature = line.rest[8:]
            message = b"cosignature/v1\ntime %d\n" % seconds + self.text
            for key in keys:
                if line.key_id == key_id(line.name, COSIGNATURE, key):
                    need(signs(key, signature, message), "a cosignature fails")
