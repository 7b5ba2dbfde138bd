"""Signs events as the specification says, far faster than one command for each could."""

import hashlib
import json
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_ssh_private_key
from measure import Audit

Json = dict[str, Any]


def compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def note() -> Json:
    text = "The seal on this box was intact."
    return {"note": {"text": text, "attachments": [], "refused": None}}


class Signer:
    """A party that has signed nothing yet. `basis` is the log's last line when it was made."""

    def __init__(self, audit: Audit, name: str, party: int) -> None:
        key = load_ssh_private_key((audit.folder / name).read_bytes(), None)
        assert isinstance(key, Ed25519PrivateKey)
        lines = audit.lines()
        self.key, self.party, self.audit = key, party, digest(lines[0])
        self.version: int = json.loads(lines[0])["event"]["version"]
        self.basis: Json = {"index": len(lines) - 1, "hash": digest(lines[-1])}
        self.previous: str | None = None

    def sign(self, action: Json, basis: Json) -> Json:
        event = {
            "version": self.version,
            "audit": self.audit,
            "basis": basis,
            "author": self.party,
            "previous": self.previous,
            "action": action,
        }
        signed = b"soba-event/v%d\n" % self.version + compact(event)
        self.previous = digest(signed)
        key = self.key.public_key().public_bytes_raw().hex()
        signature = {"key": key, "signature": self.key.sign(signed).hex()}
        return {"event": event, "signatures": [signature]}
