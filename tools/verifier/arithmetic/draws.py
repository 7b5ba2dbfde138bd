"""Draws: from the seed to the numbers x_1, x_2, …, and from those to rows and tickets."""

import hashlib
import struct
from abc import ABC, abstractmethod
from functools import lru_cache

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms

from verifier.basics import sha256

# The keystream is made a page at a time.
NUMBER_BYTES = 8
BLOCK_BYTES = 64
PAGE_BYTES = 4096
PAGE_NUMBERS = PAGE_BYTES // NUMBER_BYTES
PAGE_BLOCKS = PAGE_BYTES // BLOCK_BYTES

Ticket = tuple[int, int]  # With its row, which orders equal tickets.


class Sampler(ABC):
    @abstractmethod
    def x(self, j: int) -> int: ...

    @abstractmethod
    def row(self, j: int, n: int) -> int:
        """The row of draw j, among n."""

    def ticket(self, row: int) -> Ticket:
        return self.x(row), row


class ChaCha20Sampler(Sampler):
    def __init__(self, seed: str) -> None:
        self.key = sha256(seed.encode())

    def x(self, j: int) -> int:
        page, place = divmod(j - 1, PAGE_NUMBERS)
        return keystream_page(self.key, page)[place]

    def row(self, j: int, n: int) -> int:
        return (n * (self.x(j) + 1) + 2**64 - 1) // 2**64  # ⌈N(x_j + 1) / 2⁶⁴⌉


class Sha256Sampler(Sampler):
    def __init__(self, seed: str) -> None:
        # The seed may be long, so it is hashed only once.
        self.after_seed = hashlib.sha256(seed.encode() + b",")

    def x(self, j: int) -> int:
        hasher = self.after_seed.copy()
        hasher.update(b"%d" % j)
        return int.from_bytes(hasher.digest(), "big")

    def row(self, j: int, n: int) -> int:
        return 1 + self.x(j) % n


@lru_cache(maxsize=1)
def keystream_page(key: bytes, page: int) -> tuple[int, ...]:
    # The library takes the block counter and then the nonce, which is zero, as one value.
    counter_and_nonce = (page * PAGE_BLOCKS).to_bytes(16, "little")
    cipher = Cipher(algorithms.ChaCha20(key, counter_and_nonce), mode=None)
    keystream = cipher.encryptor().update(bytes(PAGE_BYTES))
    return struct.unpack(f"<{PAGE_NUMBERS}Q", keystream)


def seed_text(dice: str, contributions: list[str]) -> str:
    return ",".join([dice, *contributions])


def make_sampler(name: str, seed: str) -> Sampler:
    return ChaCha20Sampler(seed) if name == "chacha20" else Sha256Sampler(seed)
