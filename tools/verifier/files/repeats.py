"""Finds a repeat among very many digests."""

import struct

DIGEST_BYTES = 32
BUCKETS = 1024


class Repeats:
    """A set would take several times the digests' own bytes. So they are packed into buckets,
    equal ones into the same, and only one bucket at a time becomes a set."""

    def __init__(self) -> None:
        self.buckets = [bytearray() for _ in range(BUCKETS)]

    def add(self, digest: bytes) -> None:
        self.buckets[hash(digest) % BUCKETS] += digest

    def found(self) -> bool:
        for bucket in self.buckets:
            distinct = set(struct.iter_unpack(f"{DIGEST_BYTES}s", bucket))
            if len(distinct) < len(bucket) // DIGEST_BYTES:
                return True
        return False
