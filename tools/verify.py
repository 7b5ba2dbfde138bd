#!/usr/bin/env python3
"""Check the export of a SOBA election audit, and rebuild its verdict.

A second verifier, written from docs/spec/ alone. It needs Python 3.11 and `cryptography`.
Exit codes: 0 valid, ended and confirmed; 3 valid, and anything else; 1 invalid; 2 could not run.
"""

# How to read this file
#
# Keep docs/spec/ beside it: the five parts follow its pages, under its headings and in its words. Begin with `verify`,
# in part 5, which makes the 26 checks in order.
#
#   Part 1  README.md      Checks 1, 3, 16    The log is well formed and signed
#   Part 2  arithmetic.md                     Who won, by what margin, which cards are drawn, and the P-values
#   Part 3  events.md      Checks 2, 4 to 15  Each step was allowed when it was taken; the verdict
#   Part 4  files.md       Checks 17 to 22    The published files are as the events said
#   Part 5  README.md      Checks 23 to 26    What you saw and kept yourself; the output
#
# `need(condition, message)` is one "must" of the specification. If the condition is false, the export is invalid under
# the check named by the nearest `with check(number)`. One-letter names are the specification's symbols.
#
# If time is short, read part 2 and "Status and verdict" in part 3: they decide whether an outcome is confirmed.

from __future__ import annotations

import argparse
import base64
import hashlib
import io
import json
import math
import os
import re
import stat
import struct
import sys
import zipfile
import zlib
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from cryptography.hazmat.primitives.serialization import load_ssh_public_key

Json = Any  # A value from the log, whose shape check 1 has established. Objects' keys are attributes.
Selection = tuple[int, ...]
Jurisdiction = str | None  # None is the unnamed one.
Exact = int | Fraction
MIB, GIB = 2**20, 2**30

CHECKS = {
    1: "Each line is an event in the one permitted form",
    2: "Each line names the line before it",
    3: "Each signature holds",
    4: "Each signer was enrolled, and allowed that step",
    5: "Each event follows from what its signer saw and signed",
    6: "Publications agree with the reported counts",
    7: "Compliance attestations add up",
    8: "The plan is sound, and came before the dice",
    9: "The seed was made once, in order",
    10: "The draws follow from the seed",
    11: "Readings are of drawn cards",
    12: "Salts were opened only after a reading",
    13: "Hand counts were ordered, and add up",
    14: "Notes hold only events that the rules turned down",
    15: "The audit ended only as its verdict allows",
    16: "The checkpoint covers the whole log",
    17: "Each file is the one that the log names",
    18: "Style files match the manifest and the counts, and repeat no id",
    19: "CCVR files are in order, and give the stated tallies",
    20: "No commitment appears twice",
    21: "Drawn cards are the style file's rows, in ticket order",
    22: "Each opened salt leads to the stated selection",
    23: "A key that you trust began the audit",
    24: "The log extends the checkpoints that you kept",
    25: "The dice are those that you saw",
    26: "The log holds the signed events that you kept",
}


class Invalid(Exception):
    """A rule is broken. The innermost `with check(n)` around it gives it its number."""

    number = 0


class CannotRun(Exception):
    """Nothing can be said about the export."""


def need(holds: object, otherwise: str) -> None:
    if not holds:
        raise Invalid(otherwise)


@contextmanager
def check(number: int = 0, where: str = "") -> Iterator[None]:
    try:
        yield
    except Invalid as fault:
        fault.number = fault.number or number
        fault.args = (f"{where}: {fault}",) if where else fault.args
        raise


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def ascending(items: Iterable[Any]) -> bool:
    return all(a < b for a, b in pairwise(items))


def different(items: Collection[Any]) -> bool:
    return len(set(items)) == len(items)


def is_name(text: str, most: int = 1000) -> bool:
    return 1 <= len(text.encode()) <= most


# ==== Part 1. README.md: the export ===================================================================================

READ_ERRORS = (OSError, EOFError, ValueError, OverflowError, RuntimeError, struct.error, zipfile.BadZipFile, zlib.error)


class Export:
    """A folder or a zip. Nothing is unpacked or written, and no link is followed."""

    def __init__(self, path: Path) -> None:
        self.folder, self.zip = path, open_zip(path) if path.is_file() else None
        tops = ("log.jsonl", "checkpoint")
        if self.zip:
            self.members = {member.orig_filename.replace("\\", "/"): member for member in self.zip.infolist()}
            need(len(self.members) == len(self.zip.infolist()), "two of the zip's members have one name")
            roots = {name.removesuffix(top) for name in self.members for top in tops if name.split("/")[-1] == top}
            roots = {root for root in roots if root.count("/") <= 1}
        else:
            roots = {""} if (path / "public").is_symlink() else {"", "public/"}
            roots = {root for root in roots for top in tops if os.path.lexists(path / root / top)}
        if "" not in roots and len(roots) != 1:
            raise CannotRun(f"{path} is not one export: give the folder or zip that holds log.jsonl and checkpoint")
        self.prefix = "" if "" in roots else roots.pop()

    @contextmanager
    def open(self, name: str, most: int = 2**64) -> Iterator[IO[bytes]]:
        """Opens a plain file of at most `most` bytes. `name` is fixed, or has passed `is_path`."""
        try:
            with check(where=name):
                if self.zip:
                    need(self.prefix + name in self.members, "it is missing")
                    member = self.members[self.prefix + name]
                    need(not stat.S_ISLNK(member.external_attr >> 16), "it is a link")
                    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise CannotRun("the zip is encrypted, or is not deflated: unzip it, and give the folder")
                    need(member.file_size <= most, f"it has more than {most:,} bytes")
                    raw: Any = self.zip.open(member)
                else:
                    path = self.folder
                    for part in (self.prefix + name).split("/"):
                        path /= part
                        need(not path.is_symlink(), "it is reached through a link")
                    need(path.is_file(), "it is missing, or is not a plain file")
                    need(path.stat().st_size <= most, f"it has more than {most:,} bytes")
                    raw = io.FileIO(path)
                with io.BufferedReader(raw, 2**16) as file:
                    yield file
        except PermissionError as error:
            raise CannotRun(f"cannot read {name}: {error}") from error
        except READ_ERRORS as error:
            raise Invalid(f"{name} cannot be read: {error}") from error

    def lines(self, name: str, longest: int = 2**16, header: bytes = b"") -> Iterator[bytes]:
        """A file's lines after its header, without their LFs. `longest` counts the LF."""
        with self.open(name) as file:
            need(file.read(len(header)) == header, "its header is wrong")
            while line := file.readline(longest):
                need(line[-1] == 10, "a line is too long, or does not end in LF")
                yield line[:-1]


def open_zip(path: Path) -> zipfile.ZipFile:
    size, too_many = path.stat().st_size, "the zip is past the limit of 1,000,000 members"
    with path.open("rb") as file:  # The zip64 end record states the number of members, before any is listed.
        file.seek(max(0, size - 66_000))
        stated = re.findall(rb"PK\x06\x06.{28}(.{8}).{16}PK\x06\x07", file.read(), re.DOTALL)
    need(not stated or int.from_bytes(stated[-1], "little") <= 10**6, too_many)
    archive = zipfile.ZipFile(path)
    need(len(archive.infolist()) <= 10**6, too_many)
    unzipped = sum(member.file_size for member in archive.infolist())
    need(unzipped <= min(256 * GIB, max(64 * MIB, 200 * size)), "the zip unpacks to more than the limit")
    return archive


# ---- Check 1: lines --------------------------------------------------------------------------------------------------

# The specification's shapes. A dict is an object, a list of one is a list, a list of two is a pair, and "T?" may be
# null. A tuple gives cases: each is a text, or an object with one key.
SHAPES: dict[str, Any] = {
    "line": {"index": "u32", "prev": "digest?", "time": "time", "event": "event", "signatures": "signatures"},
    "signed": {"event": "event", "signatures": "signatures"},
    "signatures": [{"key": "key", "signature": "signature"}],
    "event": {"version": "u32", "audit": "digest?", "basis": "basis?", "author": "u32", "previous": "digest?",
              "action": "action"},
    "basis": {"index": "u32", "hash": "digest"},
    "action": ({"init": "I"}, {"enroll": "E"}, {"revoke": "R"}, {"results": "S"}, {"publish": "P"}, {"attest": "A"},
               {"plan": "L"}, {"contribute": "C"}, {"dice": "D"}, {"draw": "W"}, {"read": "B"}, {"reveal": "V"},
               {"order-count": "O"}, {"totals": "T"}, {"end-count": "O"}, {"note": "N"}, {"close": "Z"},
               {"abandon": "Q"}),
    "file": {"path": "text", "sha256": "digest", "bytes": "u64"},
    "I": {"title": "text", "official": "member", "ledger_key": "key",
          "follows": [{"audit": "digest", "risk_limit": "decimal"}]},
    "E": {"name": "text", "role": ("official", "board", "observer"), "jurisdiction": "text?", "members": ["member"],
          "quorum": "u16"},
    "R": {"key": "key", "reason": "text"},
    "member": {"name": "text", "key": "key"},
    "P": {"rows": "u32", "style": "file", "manifest": "manifest?", "missing_cvrs": "missing?", "pieces": ["piece"],
          "omitted": [{"name": "text", "cards": "u32", "why": ("privacy", "unsupported", "no-cvrs")}],
          "mapping": [{"contest": "text?", "cvr": "text", "reported": "text"}], "privacy_risk": "text?",
          "aliases": "digest?", "input": "digest", "secret_check": "digest"},
    "manifest": [{"tabulator": "text", "batch": "text", "cards": "u32"}],
    "missing": {"rows": "u32", "reason": "text"},
    "piece": {"contest": "contest", "reported": "reported?", "tally": [["selection", "u32"]], "file": "file"},
    "contest": {"name": "text", "choices": ["text"], "rule": "rule"},
    "rule": ({"plurality": {"vote_for": "u16", "seats": "u16"}},
             {"supermajority": {"choice": "u16", "threshold": "share"}},
             {"instant-runoff": {"ranks": "u16", "overvote": ("skip", "exhaust"), "skips_allowed": "u16?",
                                 "repeat": ("skip", "exhaust")}}),
    "reported": {"votes": ["u32"], "ballots": "u32?", "winner": "u16?"},
    "S": {"contests": [{"contest": "contest", "reported": "reported",
                        "parts": [{"jurisdiction": "text", "ballots": "u32?"}]}]},
    "A": {"passed": "bool", "statement": "text", "accounting": "accounting", "explanation": "text?",
          "exhibits": ["file"]},
    "accounting": {"cards_issued": "u32?", "cards_cast": "u32?", "cards_spoiled": "u32?", "cards_unused": "u32?",
                   "voters": "u32?", "cards_per_voter": "u32?", "seals_checked": "u32?", "seals_intact": "u32?",
                   "custody": "text?"},
    "L": {"risk_limit": "decimal", "method": "method", "sampler": ("chacha20", "sha256"), "max_draws": "u32?",
          "contests": [{"name": "text", "assertions": [{"winner": "u16", "loser": "u16", "continuing": "u16s?"}]}]},
    "method": ({"super-simple": {"gamma": "decimal", "lambda": "decimal"}},
               {"per-contest": {"gamma": "decimal?", "trust_cvr_counts": "bool"}}),
    "C": {"digest": "digest"},
    "D": {"digits": "text"},
    "W": {"samples": [{"contest": "u16?", "rows": ["u32"]}],
          "cards": [{"row": "u32", "ballot_id": "text", "place": "place", "pieces": "u16s?"}]},
    "place": {"tabulator": "text", "batch": "text", "position": "u32?"},
    "B": {"cards": [{"row": "u32", "original": "bool", "answers": [{"contest": "u16", "seen": "seen"}]}],
          "amends": "text?"},
    "seen": ({"marks": ({"votes": "u16s"}, {"ranks": ["u16s"]}, "overvote")}, "not-on-card", "no-consensus",
             "not-found"),
    "V": {"cards": [{"row": "u32", "openings": [{"contest": "u16", "shown": "shown"}]}]},
    "shown": ({"opened": {"salt": "salt", "selection": "selection?"}}, "withheld", "unlisted"),
    "O": {"contest": "text", "reason": "text"},
    "T": {"contest": "text", "round": "u16", "batches": ["text"], "cards": "u32", "votes": ["u32?"],
          "write_ins": [{"name": "text", "votes": "u32"}], "no_vote": "u32", "amends": "text?",
          "privacy_risk": "text?"},
    "N": {"text": "text", "attachments": ["file"], "refused": "signed?"},
    "Z": {"verdict": ("no-outcome", "in-progress", "hand-count-required", "corrected", "confirmed")},
    "Q": {"reason": "text"},
    "u16s": ["u16"],
}  # fmt: skip


SPELLINGS = {  # The types that are text of a certain form.
    "digest": "[0-9a-f]{64}",
    "key": "[0-9a-f]{64}",
    "salt": "[0-9a-f]{32}",
    "signature": "[0-9a-f]{128}",
    "time": r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ",
    "decimal": r"(0|[1-9]\d{0,5})(\.\d{0,8}[1-9])?",
    "share": r"[1-9]\d{0,6}/[1-9]\d{0,6}",
    "selection": r"|(?:0|[1-9]\d{0,4})(?:\|(?:0|[1-9]\d{0,4}))*+",
}
DECODER = json.JSONDecoder(object_hook=lambda keys: SimpleNamespace(**keys))


def numbers(text: str) -> Selection:
    return tuple(map(int, text.split("|"))) if text else ()


def is_a(value: Json, name: str) -> bool:
    if name in ("u16", "u32", "u64"):
        return type(value) is int and 0 <= value < 2 ** int(name[1:])
    if name in ("bool", "text"):
        return type(value) is (bool if name == "bool" else str)
    if type(value) is not str or not re.fullmatch(SPELLINGS[name], value, re.ASCII):
        return False
    if name == "share":
        return str(share := Fraction(value)) == value and share < 1 and share.denominator <= 10**6
    return name != "selection" or all(number < 2**16 for number in numbers(value))


def fits(value: Json, shape: Any, depth: int = 1) -> bool:
    if isinstance(shape, str):
        if value is None:
            return shape.endswith("?")
        name = shape.removesuffix("?")
        return fits(value, SHAPES[name], depth) if name in SHAPES else is_a(value, name)
    if isinstance(shape, tuple):
        return any(value == one if isinstance(one, str) else fits(value, one, depth) for one in shape)
    if depth > 32:
        return False
    if isinstance(shape, dict):
        found = vars(value) if isinstance(value, SimpleNamespace) else {}
        return list(found) == list(shape) and all(fits(found[key], shape[key], depth + 1) for key in shape)
    if not isinstance(value, list) or len(shape) == 2 != len(value):
        return False
    return all(fits(item, shape[i % len(shape)], depth + 1) for i, item in enumerate(value))


def case(value: Json) -> tuple[str, Json]:
    """Which of several cases a value is, and what it holds."""
    return (value, None) if isinstance(value, str) else next(iter(vars(value).items()))


def serialise(value: Json) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=vars).encode()


def parse(data: bytes, shape: str) -> Json:
    try:
        value = DECODER.decode(data.decode())
        need(fits(value, shape), "its keys or values are not those of an event")
        need(serialise(value) == data, "it differs from its own re-serialisation")
    except (ValueError, RecursionError) as error:
        raise Invalid("it is not JSON in UTF-8, or is nested too deeply") from error
    need(value.event.version == 1, "its version is not 1")
    return value


def stop_if_newer(data: bytes, enrolled: Collection[str]) -> None:
    """A line that fails check 1 is no forgery if it is duly signed in a later version. No key is enrolled at first."""
    with suppress(Invalid, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        text, at, raw = data.decode(), 0, {}
        while at == 0 or text[at] == ",":  # Walk the outer object, to find the event's own bytes.
            key, colon = DECODER.raw_decode(text, at + 1)
            at = DECODER.raw_decode(text, colon + 1)[1]
            raw[key] = text[colon + 1 : at]
        version, signatures = DECODER.decode(raw["event"]).version, DECODER.decode(text).signatures
        if fits(version, "u32") and version > 1 and fits(signatures, "signatures"):
            check_signatures(signatures, f"soba-event/v{version}\n{raw['event']}".encode())
            if not enrolled or all(s.key in enrolled for s in signatures):
                raise CannotRun(f"the log is in a newer format, version {version}: get a newer verifier")


# ---- Check 3: signatures ---------------------------------------------------------------------------------------------

PRIME = 2**255 - 19  # RFC 8032, section 5.1: the curve is -x² + y² = 1 + d·x²·y².
CURVE_D = -121665 * pow(121666, -1, PRIME) % PRIME


def y_of(point: bytes) -> int:
    return int.from_bytes(point, "little") & (2**255 - 1)


def small_order(point: bytes) -> bool:
    """Orders 1 and 2 have y² = 1, order 4 has y = 0, and order 8 has x² = -y², so d·y⁴ + 2y² = 1."""
    y = y_of(point)
    return y * (y * y - 1) * (CURVE_D * y**4 + 2 * y * y - 1) % PRIME == 0


def sound(key: str) -> bool:
    y = y_of(point := bytes.fromhex(key))
    has_x = pow((y * y - 1) * (CURVE_D * y * y + 1), (PRIME - 1) // 2, PRIME) == 1  # Euler's criterion.
    return y < PRIME and has_x and not small_order(point)


def signs(key: bytes, signature: bytes, message: bytes) -> bool:
    try:  # OpenSSL checks without the cofactor, and that S is below the group's order.
        Ed25519PublicKey.from_public_bytes(key).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return not small_order(key) and not small_order(signature[:32])


def check_signatures(signatures: Json, message: bytes) -> None:
    need(1 <= len(signatures) <= 16 and different([s.key for s in signatures]), "it needs 1 to 16 different signers")
    for s in signatures:
        need(signs(bytes.fromhex(s.key), bytes.fromhex(s.signature), message), f"the signature by {s.key} fails")


def signed_id(signed: Json) -> str:
    """Makes check 3, and gives the event's id."""
    message = b"soba-event/v1\n" + serialise(signed.event)
    check_signatures(signed.signatures, message)
    return sha256(message).hex()


# ---- Check 16: the checkpoint ----------------------------------------------------------------------------------------


def leaf_hash(line: bytes) -> bytes:
    return sha256(b"\0" + line)


def tree_root(leaves: Sequence[bytes]) -> bytes:
    """RFC 6962, section 2.1, from the leaves' hashes."""
    if len(leaves) < 2:
        return leaves[0] if leaves else sha256(b"")
    left = 1 << (len(leaves) - 1).bit_length() - 1
    return sha256(b"\1" + tree_root(leaves[:left]) + tree_root(leaves[left:]))


def proof_root(leaf: bytes, index: int, size: int, proof: Sequence[bytes]) -> bytes:
    """The root to which an inclusion proof leads. The proof's last hash is the sibling nearest the root."""
    need(index < size and bool(proof) == (size > 1), "the proof does not fit the tree")
    if size == 1:
        return leaf
    left = 1 << (size - 1).bit_length() - 1
    if index < left:
        return sha256(b"\1" + proof_root(leaf, index, left, proof[:-1]) + proof[-1])
    return sha256(b"\1" + proof[-1] + proof_root(leaf, index - left, size - left, proof[:-1]))


def unbase64(text: bytes) -> bytes:
    need(re.fullmatch(rb"[A-Za-z0-9+/]*={0,2}", text) and len(text) % 4 == 0, "it has bad base64")
    data = base64.b64decode(text)
    need(base64.b64encode(data) == text, "it has base64 that is not canonical")
    return data


class Note:
    """A C2SP signed note: its text, and its signature lines as (name, key id, the rest)."""

    def __init__(self, data: bytes) -> None:
        text, gap, tail = data.rpartition(b"\n\n")
        lines = [re.fullmatch(rb"\xe2\x80\x94 ([^\x00- +]+) (\S{8,})", line) for line in tail.split(b"\n", 101)[:-1]]
        need(gap and tail.endswith(b"\n") and len(lines) <= 100 and all(lines), "it is not a signed note")
        self.text = text + b"\n"
        self.signatures = [(m[1], unbase64(m[2])[:4], unbase64(m[2])[4:]) for m in lines if m]

    def signed_by(self, name: bytes, key: bytes) -> bool:
        key_id = sha256(name + b"\n\1" + key)[:4]
        mine = [signature for *signer, signature in self.signatures if signer == [name, key_id]]
        return bool(mine) and all(signs(key, signature, self.text) for signature in mine)

    def check_cosignatures(self, keys: Collection[bytes]) -> None:
        for name, key_id, rest in self.signatures:
            for key in keys:
                if key_id == sha256(name + b"\n\4" + key)[:4]:
                    message = b"cosignature/v1\ntime %d\n" % int.from_bytes(rest[:8], "big") + self.text
                    need(signs(key, rest[8:], message), f"the cosignature by {key.hex()} fails")


class Checkpoint(Note):
    def __init__(self, data: bytes) -> None:
        need(len(data) <= MIB, "it is longer than 1 MiB")
        super().__init__(data)
        need(not data.startswith(b"\xef\xbb\xbf"), "an editor has added a byte-order mark: get the original bytes")
        need(re.fullmatch(rb"[^\x00-\x1f]+\n(0|[1-9]\d{0,19})\n\S{43}=\n", self.text), "it is not a checkpoint")
        self.origin, size, root, _ = self.text.split(b"\n")
        self.size, self.root = int(size), unbase64(root)

    def check_signer(self, audit_id: str, ledger_key: str) -> None:
        need(self.origin == b"soba/" + audit_id.encode(), "it is of another audit")
        need(self.signed_by(self.origin, bytes.fromhex(ledger_key)), "the ledger key has not signed it")


# ==== Part 2. arithmetic.md ===========================================================================================

# ---- Selections, outcomes and assertions -----------------------------------------------------------------------------


class Outcome(NamedTuple):
    winners: Selection
    tied: Selection = ()

    def rests_on_write_ins(self, choices: list[str]) -> bool:
        return len(choices) in self.winners + self.tied


class Contest:
    def __init__(self, given: Json) -> None:
        self.name: str = given.name
        self.choices: list[str] = given.choices
        self.kind, self.rule = case(given.rule)
        self.write_in = len(self.choices)
        self.all = range(1, self.write_in + 1)
        self.ranked = self.kind == "instant-runoff"
        self.k: int = self.rule.vote_for if self.kind == "plurality" else 1

    def admits(self, selection: Selection) -> bool:
        if not all(choice in self.all for choice in selection):
            return False
        if self.ranked:
            return len(selection) <= self.rule.ranks and different(selection)
        return len(selection) <= self.k and ascending(selection)

    def count_marks(self, marks: list[int]) -> int:
        return len(set(marks) - {self.write_in}) + marks.count(self.write_in)

    def select(self, marks: Json) -> Selection:
        """The selection that a board's marks make."""
        kind, given = case(marks)
        if kind != "ranks":
            return tuple(sorted(set(given))) if kind == "votes" and self.count_marks(given) <= self.k else ()
        selection: list[int] = []
        skipped = 0
        for rank in given:
            if not rank:
                skipped += 1
                continue
            if self.rule.skips_allowed is not None and skipped > self.rule.skips_allowed:
                break
            skipped = 0
            if self.count_marks(rank) > 1 or 0 in rank:
                if self.rule.overvote == "exhaust":
                    break
            elif rank[0] not in selection:
                selection.append(rank[0])
            elif rank[0] != self.write_in and self.rule.repeat == "exhaust":
                break
        return tuple(selection)

    def outcome(self, totals: Sequence[int]) -> Outcome:
        """From one total for each choice. A hand count's named write-ins make the list longer."""
        if self.kind == "supermajority":
            lead = totals[self.rule.choice - 1] - Fraction(self.rule.threshold) * sum(totals)
            return Outcome((self.rule.choice,) if lead > 0 else (), (self.rule.choice,) if lead == 0 else ())
        if len(totals) == 1:
            return Outcome((1,))
        s = 1 if self.ranked else min(self.rule.seats, len(totals) - 1)
        last_in, t = sorted(totals, reverse=True)[s - 1 : s + 1]
        winners = tuple(c for c, total in enumerate(totals, 1) if total > t)
        return Outcome(winners, tuple(c for c, total in enumerate(totals, 1) if total == t == last_in))

    def runoff(self, tally: Counter[Selection]) -> Outcome:
        continuing = set(self.all)
        while len(continuing) > 1:
            votes: Counter[int] = Counter()
            for selection, cards in tally.items():
                votes[first_of(selection, continuing)] += cards
            fewest = min(votes[c] for c in continuing)
            continuing.remove(max(c for c in continuing if votes[c] == fewest))
        return Outcome(tuple(continuing))

    def winners_names(self, outcome: Outcome, names: Sequence[str]) -> list[str]:
        if self.kind == "supermajority" and len(names) == 3 and outcome == Outcome(()):
            return [names[2 - self.rule.choice]]
        return [names[c - 1] for c in outcome.winners]

    def assertions(self, totals: Sequence[int], closest: bool = False) -> list[Assertion]:
        """Those that follow from these totals, outside a runoff; or only one that has the least margin."""
        winners, tied = self.outcome(totals)
        if len(tied) >= 2:
            return [Assertion("beats", tied[0], tied[1])]
        if self.kind == "supermajority":
            tau = Fraction(self.rule.threshold)
            kind, lo = ("more", -2 * tau) if winners else ("less", -2 * (1 - tau))
            return [Assertion(kind, self.rule.choice, tau=tau, lo=lo)]
        order = sorted(range(1, len(totals) + 1), key=lambda c: totals[c - 1], reverse=True)
        above, below = order[: len(winners)], order[len(winners) :]
        if closest:
            above, below = above[-1:], below[:1]
        return [Assertion("beats", w, x) for w in above for x in below]


def first_of(selection: Selection, among: Collection[int]) -> int:
    return next((choice for choice in selection if choice in among), 0)


class Assertion(NamedTuple):
    kind: str  # "beats", "more", "less", "not-before" or "not-next": the rows of the specification's table.
    w: int  # In a supermajority, its `choice`.
    x: int = 0
    continuing: frozenset[int] = frozenset()
    tau: Exact = 0
    lo: Exact = -1  # Its least score. The greatest, hi, is lo + 2.

    def f(self, selection: Selection) -> Exact:
        if not selection:
            return 0
        if self.kind == "beats":
            return (self.w in selection) - (self.x in selection)
        if self.kind == "not-before":
            return (selection[0] == self.w) - (first_of(selection, (self.w, self.x)) == self.x)
        if self.kind == "not-next":
            first = first_of(selection, self.continuing)
            return (first == self.w) - (first == self.x)
        score = 2 * ((selection[0] == self.w) - self.tau)
        return score if self.kind == "more" else -score

    def on_totals(self, totals: Sequence[int]) -> Exact:
        """The sum of f, which outside a runoff depends only on the totals."""
        if self.kind == "beats":
            return totals[self.w - 1] - totals[self.x - 1]
        return sum(self.f((c,)) * total for c, total in enumerate(totals, 1))


def exclude_other_winners(assertions: list[Assertion], choices: range, winner: int) -> bool:
    """Searches backwards through the orders of elimination. A set of choices is an integer, with one bit for each."""
    needs = dict.fromkeys(choices, 0)  # Who must still be in while this choice is.
    for a in assertions:
        needs[a.x] |= (a.kind == "not-before") << a.w
    not_next = {(a.w, sum(1 << c for c in a.continuing)) for a in assertions if a.kind == "not-next"}
    everyone = sum(1 << c for c in choices)
    pending = [1 << c for c in choices if c != winner and not needs[c]]
    reached: set[int] = set()
    while pending and everyone not in reached and len(reached) <= 100_000:
        smaller = pending.pop()
        for c in choices:
            larger = smaller | 1 << c
            if larger != smaller and larger not in reached and not needs[c] & ~larger and (c, larger) not in not_next:
                reached.add(larger)
                pending.append(larger)
    return everyone not in reached and len(reached) <= 100_000


# ---- Races -----------------------------------------------------------------------------------------------------------


class Publication:
    """A jurisdiction's `publish` event. Before it has one, it has an empty publication."""

    def __init__(self, jurisdiction: Jurisdiction, line: int = 0, given: Json = None) -> None:
        p = given or SimpleNamespace(rows=0, style=None, manifest=None, missing_cvrs=None, pieces=[], omitted=[])
        self.jurisdiction, self.line, self.rows, self.style = jurisdiction, line, p.rows, p.style
        self.manifest, self.pieces, self.omitted = p.manifest, p.pieces, p.omitted
        self.missing: int = p.missing_cvrs.rows if p.missing_cvrs else 0
        self.ccvrs: list[int] = [sum(cards for _, cards in piece.tally) for piece in p.pieces]
        self.labels = {f"{b.tabulator}/{b.batch}" if b.tabulator else b.batch: b.cards for b in p.manifest or []}


@dataclass
class Part:
    publication: Publication
    state: str = "unusable"  # Or "published" or "omitted".
    listed: bool = False  # By the results.
    piece: int = 0
    w: int | None = None  # Its CCVRs, or an omitted contest's cards. None is unknown.
    b: int | None = None  # Its reported ballots.

    @property
    def n_c(self) -> int | None:
        if self.b is not None:
            return max(self.b, self.w or 0)
        return None if self.w is None else self.w + self.publication.missing


class Race:
    def __init__(self, name: str, given: Json, parts: dict[Jurisdiction, Part], shared: bool) -> None:
        """`given` is a contest of the results if the race is shared, and a piece if it is local."""
        self.name, self.given, self.parts, self.shared = name, given, parts, shared
        self.contest = contest = Contest(given.contest)
        self.published = {where: part for where, part in parts.items() if part.state == "published"}
        self.rows = sum(part.n_c or 0 for part in self.published.values())  # R
        self.omitted_cards = sum(part.n_c or 0 for part in parts.values() if part.state == "omitted")
        self.tally: Counter[Selection] = Counter()
        for part in self.published.values():
            self.tally.update({numbers(s): cards for s, cards in part.publication.pieces[part.piece - 1].tally})
        self.totals = [0] * len(contest.choices)
        for selection, cards in self.tally.items():
            for choice in selection:
                self.totals[choice - 1] += cards
        self.ccvr_outcome = contest.runoff(self.tally) if contest.ranked else contest.outcome(self.totals)
        self.announced = self.ccvr_outcome
        if reported := given.reported:
            self.announced = Outcome((reported.winner,)) if contest.ranked else contest.outcome(reported.votes)
        self.ballots: int | None = reported.ballots if reported else None
        self.counts_reported = self.ballots is not None or all(part.b is not None for part in parts.values())
        least, most = sum(p.w or 0 for p in parts.values()), sum(p.n_c or 0 for p in parts.values())
        both_known = [(p.b, p.w, p.publication.missing) for p in parts.values() if p.b is not None and p.w is not None]
        self.obstructed = (
            any(part.state == "unusable" or (shared and not part.listed) for part in parts.values())
            or any(not w <= b <= w + m for b, w, m in both_known)
            or (self.ballots is not None and not least <= self.ballots <= most)
            or self.announced != self.ccvr_outcome
        )

    def asked_in(self, where: Jurisdiction) -> bool:
        return self.parts[where].state != "omitted" if where in self.parts else self.shared

    def score(self, a: Assertion) -> Exact:
        if self.contest.ranked:
            return sum(a.f(selection) * cards for selection, cards in self.tally.items())
        return a.on_totals(self.totals)

    def margin(self, a: Assertion) -> Exact:
        return self.score(a) + a.lo * self.omitted_cards


class Races:
    """The races that follow from some publications and results, and the omitted contests that are not races."""

    def __init__(self, current: dict[Jurisdiction, Publication], results: list[Json]) -> None:
        shared = {entry.contest.name: entry for entry in results}
        parts = {
            name: {p.jurisdiction: Part(current[p.jurisdiction], listed=True, b=p.ballots) for p in entry.parts}
            for name, entry in shared.items()
        }
        local: list[Race] = []
        self.others: list[str] = []
        for where, publication in current.items():
            suffix = "" if where is None else f" ({where})"
            for number, piece in enumerate(publication.pieces, 1):
                name = piece.contest.name
                part = parts[name].setdefault(where, Part(publication)) if name in shared else Part(publication)
                part.w = publication.ccvrs[number - 1]
                if part.b is None and piece.reported:
                    part.b = piece.reported.ballots
                if name not in shared or piece.contest == shared[name].contest:
                    part.state, part.piece = "published", number
                if name not in shared:
                    local.append(Race(name + suffix, piece, {where: part}, shared=False))
            for omitted in publication.omitted:
                if omitted.name not in shared:
                    self.others.append(omitted.name + suffix)
                elif omitted.why != "no-cvrs":
                    part = parts[omitted.name].setdefault(where, Part(publication))
                    part.w, part.state = omitted.cards, "omitted" if omitted.why == "privacy" else "unusable"
        self.all = [Race(name, entry, parts[name], shared=True) for name, entry in shared.items()] + local
        self.named = {race.name: race for race in reversed(self.all)}  # A name means the first race that has it.


# ---- Draws and scoring -----------------------------------------------------------------------------------------------


class Sampler:
    def __init__(self, kind: str, seed: str) -> None:
        self.kind, self.key, self.start = kind, sha256(seed.encode()), hashlib.sha256(seed.encode() + b",")

    def x(self, j: int) -> int:
        if self.kind == "chacha20":
            return keystream(self.key, (j - 1) // 512)[(j - 1) % 512]
        digest = self.start.copy()
        digest.update(b"%d" % j)
        return int.from_bytes(digest.digest(), "big")

    def row(self, j: int, n: int) -> int:
        return -(-n * (self.x(j) + 1) // 2**64) if self.kind == "chacha20" else 1 + self.x(j) % n


@lru_cache(maxsize=1)
def keystream(key: bytes, page: int) -> tuple[int, ...]:
    """512 numbers, which are 64 blocks. The library takes the block counter and then the nonce as one value."""
    cipher = Cipher(algorithms.ChaCha20(key, (64 * page).to_bytes(16, "little")), None)
    return struct.unpack("<512Q", cipher.encryptor().update(bytes(4096)))


Reading = Selection | str  # The marks' selection, or "not-on-card", "no-consensus" or "not-found".
Opening = Selection | str  # The opened selection, or "withheld" (also for an opened null) or "unlisted".


class Card(NamedTuple):
    given: Json
    jurisdiction: Jurisdiction
    pieces: frozenset[int] | None  # None if it has no CVR.

    def lists(self, race: Race) -> bool:
        return self.jurisdiction in race.published and race.published[self.jurisdiction].piece in (self.pieces or ())


class Planned:
    """A planned race, and what has been read and opened in it, by row."""

    def __init__(self, race: Race, assertions: list[Assertion]) -> None:
        self.race, self.assertions, self.margins = race, assertions, [race.margin(a) for a in assertions]
        unclear = race.ccvr_outcome.tied or race.ccvr_outcome.rests_on_write_ins(race.contest.choices)
        self.barred = bool(race.obstructed or unclear or not assertions or min(self.margins) <= 0)
        self.sample: Sample
        self.readings: dict[int, list[Reading]] = defaultdict(list)
        self.refused: dict[int, set[Reading]] = defaultdict(set)
        self.last_read: dict[int, int] = {}
        self.openings: dict[int, Opening] = {}

    def overstatement(self, a: Assertion, card: Card, failed: Collection[Jurisdiction]) -> Exact | None:
        """d, by the five steps under "Scoring". None is "not known"."""
        row = card.given.row
        if not self.race.asked_in(card.jurisdiction):
            return 0
        if card.pieces is None:
            return -a.lo
        if row not in self.openings and card.jurisdiction not in failed:
            return None
        if not self.readings[row]:
            return 0
        opening = self.openings.get(row, "unlisted")
        return max(table_entry(a, opening, reading) for reading in [*self.readings[row], *self.refused.get(row, ())])


def table_entry(a: Assertion, opening: Opening, reading: Reading) -> Exact:
    """The table under "Scoring", as the CCVR's side less the paper's."""
    if opening == "unlisted" and reading in ("not-on-card", "not-found"):
        return 0 if reading == "not-on-card" else -a.lo
    ccvr = a.lo + 2 if isinstance(opening, str) else a.f(opening)
    return ccvr - (a.lo if isinstance(reading, str) else a.f(reading))


class Product:
    """A running product, as a fraction and a power of two."""

    fraction, power = 1.0, 0

    def times(self, factor: float) -> float:
        self.fraction, power = math.frexp(self.fraction * factor)
        self.power += power
        return math.inf if self.power > 1024 else math.ldexp(self.fraction, self.power)


def rho(alpha: float, gamma: float, tolerance: float) -> float:
    divisor = 1 / (2 * gamma) + tolerance * math.log(1 - 1 / (2 * gamma))
    return -math.log(alpha) / divisor if divisor else math.inf


def super_simple_factor(v: float, n: int, gamma: float, epsilon: float) -> float:
    return (1 - v / n / (2 * gamma)) / (1 - (epsilon * v) / (2 * gamma))


class AssertionTest:
    """One assertion's P-value under `per-contest`."""

    def __init__(self, margin: Exact, rows: int, gamma: float | None) -> None:
        self.owed, self.left, self.p = margin, rows, 1.0
        mixture = [(gamma, 1.0)] if gamma else [(1.01, 0.7), (1.2, 0.2), (2.0, 0.1)]
        self.terms = [(g, weight, Product()) for g, weight in mixture]

    def draw(self, d: Exact) -> float:
        if self.p > 0:
            m, total = float(self.owed) / self.left, 0.0
            for gamma, weight, product in self.terms:
                total += weight * product.times((2 * gamma - float(d)) / (2 * gamma - m))
            self.owed, self.left = self.owed - d, self.left - 1
            self.p = 0.0 if self.owed > 2 * self.left else min(self.p, 1 / total if total else 1.0)
        return self.p


@dataclass(eq=False)
class Sample:
    races: list[Planned]
    most: int
    rows: list[int] = field(default_factory=list)
    drawn_at: dict[int, int] = field(default_factory=dict)  # The line that first drew each row.
    scoring: Scoring | None = None  # Dropped, and so begun afresh, whenever an event bears on a draw already scored.


class Scoring:
    """A sample's scored prefix and P-value. It is kept between events so that each round costs only its own draws."""

    def __init__(self, plan: Plan, tested: list[Planned]) -> None:
        self.plan, self.tested, self.prefix, self.product = plan, tested, 0, Product()
        self.tests = [AssertionTest(v, t.race.rows, plan.gamma) for t in tested for v in t.margins if not plan.simple]
        self.p: float | None = None

    def advance(self, card: Card, failed: Collection[Jurisdiction]) -> bool:
        """Scores the next draw, unless one of its overstatements is not known."""
        plan, ds = self.plan, []
        for planned in self.tested:
            for a in planned.assertions:
                if (d := planned.overstatement(a, card, failed)) is None:
                    return False
                ds.append(d)
        self.prefix += 1
        if plan.simple:
            margins = [margin for t in self.tested for margin in t.margins]
            epsilon = max(float(d / margin) for d, margin in zip(ds, margins, strict=True))
            product = self.product.times(super_simple_factor(plan.v, plan.n, plan.gamma, epsilon))
            if self.prefix >= plan.n0:
                self.p = min(product, 1.0 if self.p is None else self.p)
        else:
            self.p = max(test.draw(d) for test, d in zip(self.tests, ds, strict=True))
        return True


# ---- Hand counts -----------------------------------------------------------------------------------------------------


@dataclass
class Count:
    """A hand count's latest round. Choices and named write-ins go by their names."""

    line: int
    round: int = 0
    continuing: set[str] = field(default_factory=set)
    entries: dict[tuple[Jurisdiction, str], Json] = field(default_factory=dict)  # The entry that names each batch.
    cards: Counter[Jurisdiction] = field(default_factory=Counter)
    votes: Counter[str] = field(default_factory=Counter)  # Only the sums that are positive.
    ended: bool = False

    def owed(self, where: Jurisdiction, part: Part) -> int:
        unnamed = sum(cards for label, cards in part.publication.labels.items() if (where, label) not in self.entries)
        return 0 if part.n_c is None else max(part.n_c - self.cards[where], unnamed)

    def result(self, race: Race) -> tuple[str, Outcome, list[str]]:
        """The count's state, its outcome, and the names of its choices."""
        contest = race.contest
        names = [*contest.choices[:-1], *sorted(self.votes.keys() - contest.choices), "Write-in"]
        totals = [self.votes[name] for name in names]
        outcome = contest.outcome(totals)
        by_parts = sum(self.owed(where, part) for where, part in race.parts.items())
        short = max(by_parts, (race.ballots or 0) - self.cards.total())
        known = race.ballots is not None or all(part.n_c is not None for part in race.parts.values())

        def survives(k: int) -> bool:
            if contest.ranked:
                return 2 * max(totals) > sum(totals) + k
            closest = contest.assertions(totals, closest=True)
            return not outcome.tied and all(a.on_totals(totals) > -k * a.lo for a in closest)

        if known and short == 0 and contest.ranked and not survives(0) and sum(total > 0 for total in totals) >= 3:
            return "needs a round", outcome, names
        settled = known and (short == 0 or (self.ended and survives(short)))
        unnamed = outcome.rests_on_write_ins(names) and self.votes["Write-in"] > 0
        return "settled" if settled and not unnamed else "open", outcome, names


# ==== Part 3. events.md: checks 4 to 15 ===============================================================================

# Each action has one method of `Audit`, named `on_` and the action. Before its `yield` it only checks, and after it it
# only records. So check 14 can ask whether an event would be refused, and leave no trace of it.
Rule = Iterator[None]

ACTIONS = {  # Each action's own check, and who may be its author. "chief" is an official with no jurisdiction.
    "init": (4, "chief"), "enroll": (4, "chief"), "revoke": (4, "chief"), "results": (6, "chief"),
    "publish": (6, "official"), "attest": (7, "official"), "plan": (8, "chief"), "contribute": (9, "anyone"),
    "dice": (9, "chief"), "draw": (10, "chief"), "read": (11, "board"), "reveal": (12, "official"),
    "order-count": (13, "chief"), "totals": (13, "board"), "end-count": (13, "chief"), "note": (14, "anyone"),
    "close": (15, "chief"), "abandon": (15, "chief"),
}  # fmt: skip


@dataclass
class Party:
    name: str
    role: str
    jurisdiction: Jurisdiction
    keys: set[str]
    quorum: int
    last: str | None = None

    def made(self, signed: Json) -> bool:
        return len(signed.signatures) >= self.quorum and all(s.key in self.keys for s in signed.signatures)


class Step(NamedTuple):
    """An event's line, author and basis."""

    line: int
    author: Party
    basis: int

    def saw(self, line: int, what: str) -> None:
        need(self.basis >= line, f"its author had not seen {what}")


def is_path(path: str) -> bool:
    return len(path) <= 200 and bool(re.fullmatch(r"files(/[a-z0-9_-]([a-z0-9._-]*[a-z0-9_-])?)+", path))


def check_exhibits(files: Json) -> None:
    need(len(files) <= 100 and all(is_path(f.path) and f.bytes <= GIB for f in files), "its exhibits break the limits")


def private(cards: int, groups: Iterable[int]) -> bool:
    return cards == 0 or (cards >= 10 and cards - max(groups) > 2)


def votes_in(t: Json, contest: Contest) -> Counter[str]:
    """The votes of a `totals` event, by name."""
    for_choices = {name: votes or 0 for name, votes in zip(contest.choices, t.votes, strict=True)}
    return Counter(for_choices | {write_in.name: write_in.votes for write_in in t.write_ins})


def check_contest(given: Json, reported: Json) -> Contest:
    contest = Contest(given)
    names, rule = contest.choices, contest.rule
    need(is_name(contest.name) and all(map(is_name, names)) and different(names), "a name is empty, long or repeated")
    need(names[-1:] == ["Write-in"] and len(names) <= (64 if contest.ranked else 500), "a contest's choices are bad")
    if contest.kind == "supermajority":
        need(rule.choice in contest.all[:-1], "a supermajority names no choice")
    else:
        need(1 <= rule.ranks <= 64 if contest.ranked else rule.vote_for and rule.seats, "a contest's rule is bad")
    if reported:
        need(len(reported.votes) == len(names), "the reported totals are not one for each choice")
        winner = (reported.winner or 0) in contest.all if contest.ranked else reported.winner is None
        need(winner, "a reported winner belongs in an instant runoff, and only there")
    return contest


class Plan:
    """Check 8's rules on the plan's own content, and the figures that it fixes."""

    def __init__(self, given: Json, races: Races, n: int) -> None:
        self.given, self.n = given, n
        self.method, options = case(given.method)
        self.simple = self.method == "super-simple"
        self.alpha, self.gamma = float(given.risk_limit), float(options.gamma or 0)
        need(0 < self.alpha < 1 and given.max_draws != 0, "the risk limit or the most draws is out of range")
        need(options.gamma is None or self.gamma > 1, "gamma is not above 1")
        names = [entry.name for entry in given.contests]
        need(1 <= len(names) <= 10_000 and different(names), "it must name 1 to 10,000 different contests")
        self.races: dict[int, Planned] = {}
        in_all = 0
        for number, entry in enumerate(given.contests, 1):
            need(entry.name in races.named, f"there is no contest {entry.name}")
            need(in_all + len(entry.assertions) <= 100_000, "it has over 100,000 assertions")
            assertions = planned_assertions(races.named[entry.name], entry.assertions)
            in_all += len(assertions)
            need(in_all <= 100_000, "it has over 100,000 assertions")
            self.races[number] = Planned(races.named[entry.name], assertions)
        self.of_race = {planned.race: planned for planned in self.races.values()}
        live = [planned for planned in self.races.values() if not planned.barred]
        most = given.max_draws or n
        self.samples: dict[int | None, Sample] = {}
        if self.simple:
            tolerance = float(vars(options)["lambda"])
            need(0 < tolerance < 1 and 0 < rho(self.alpha, self.gamma, tolerance) < math.inf, "lambda is out of range")
            self.v = float(min((min(planned.margins) for planned in live), default=1))
            self.n0 = math.ceil(rho(self.alpha, self.gamma, tolerance) / (self.v / n))
            for planned in live:
                planned.barred = self.n0 > most
            self.samples[None] = Sample(list(self.races.values()), most)
        else:
            trusted = options.trust_cvr_counts or all(planned.race.counts_reported for planned in live)
            need(trusted, "a contest's cards were counted only from the CVRs")
            self.samples = {number: Sample([p], min(most, p.race.rows)) for number, p in self.races.items()}
        for number, planned in self.races.items():
            planned.sample = self.samples[None if self.simple else number]


def planned_assertions(race: Race, given: Json) -> list[Assertion]:
    if not race.contest.ranked:
        need(not given, "only an instant runoff takes assertions")
        return race.contest.assertions(race.totals)
    assertions, choices = [], race.contest.all
    for a in given:
        among = sorted({a.winner, a.loser}) if a.continuing is None else a.continuing
        need(a.winner != a.loser and a.winner in among and a.loser in among, "an assertion lacks its two choices")
        need(ascending(among) and all(c in choices for c in among), "an assertion's choices are not the contest's")
        kind = "not-before" if a.continuing is None else "not-next"
        assertions.append(Assertion(kind, a.winner, a.loser, frozenset(among)))
        need(race.score(assertions[-1]) > 0, f"an assertion is not true of the CCVRs of {race.name}")
    excluded = not given or exclude_other_winners(assertions, choices, race.ccvr_outcome.winners[0])
    need(excluded, f"the assertions do not exclude every other winner of {race.name}")
    return assertions


class Audit:
    """The fold over the events."""

    def __init__(self) -> None:
        self.hashes: list[str] = []
        self.leaves: list[bytes] = []
        self.ids: set[str] = set()
        self.times: Counter[str] = Counter()  # How many lines each action has,
        self.latest: Counter[str] = Counter()  # and which is the latest, or 0.
        self.first: Json = None
        self.parties: dict[int, Party] = {}
        self.names: set[str] = set()
        self.keys: set[str] = set()
        self.revoked: set[str] = set()
        self.chiefs: set[str] = set()  # The unrevoked keys of officials with no jurisdiction.
        self.current: dict[Jurisdiction, Publication] = {None: Publication(None)}  # In the order of their rows.
        self.publications: list[Publication] = []
        self.files: list[Json] = []
        self.results: list[Json] = []
        self.attested_at: dict[Jurisdiction, int] = {}
        self.failed: set[Jurisdiction] = set()
        self.plan: Plan | None = None
        self.contributions: list[str] = []
        self.dice: str | None = None
        self.cards: dict[int, Card] = {}
        self.salts: dict[str, list[tuple[str, Json]]] = defaultdict(list)  # Each CCVR file's ballot ids and openings.
        self.counts: dict[str, Count] = {}
        self.draws = self.refusals = 0
        self.ended = ""

    @cached_property
    def races(self) -> Races:
        return Races(self.current, self.results)

    @property
    def n(self) -> int:
        return sum(publication.rows for publication in self.current.values())

    @property
    def statewide(self) -> bool:
        return None not in self.current

    def append(self, data: bytes) -> None:
        with check(1):
            try:
                line = parse(data, "line")
            except Invalid:
                stop_if_newer(data, self.keys)
                raise
        with check(3):
            event_id = signed_id(line)
        with check(2):
            need(line.index == len(self.hashes), f"its index is {line.index}")
            need(line.prev == (self.hashes[-1] if self.hashes else None), "it does not name the line before it")
        if line.index == 0:
            self.begin(line)
        else:
            next(self.consider(line), None)  # Go on past the `yield`, and so record it.
        action, _ = case(line.event.action)
        self.times[action] += 1
        self.latest[action] = line.index
        self.parties[line.event.author].last = event_id
        self.ids.add(event_id)
        self.hashes.append(sha256(data).hex())
        self.leaves.append(leaf_hash(data))

    def begin(self, line: Json) -> None:
        event, (action, init) = line.event, case(line.event.action)
        with check(4):
            need(action == "init" and event.author == 1, "the first event is not party 1's init")
            need([s.key for s in line.signatures] == [init.official.key], "the official has not signed it alone")
            need(is_name(init.title) and is_name(init.official.name), "a name is empty or too long")
            need(sound(init.official.key) and sound(init.ledger_key), "a key is not sound")
            need(all(0 < float(earlier.risk_limit) < 1 for earlier in init.follows), "a risk limit is out of range")
        with check(5):
            need(event.audit is event.basis is event.previous is None, "the first event follows something")
        self.first = init
        self.admit(Party(init.official.name, "official", None, {init.official.key}, 1))

    def consider(self, signed: Json) -> Rule:
        """Makes checks 4 to 15 on any later event, and gives its rule, stopped at the `yield`."""
        event, line, (action, body) = signed.event, len(self.hashes), case(signed.event.action)
        number, who = ACTIONS[action]
        with check(4):
            need(event.author in self.parties, "its author is not enrolled")
            author = self.parties[event.author]
            need(author.made(signed), "it is not signed by a quorum of its author's members, and nobody else")
            need(all(s.key not in self.revoked for s in signed.signatures), "it is signed by a revoked key")
            chief = author.role == "official" and author.jurisdiction is None
            need(chief if who == "chief" else who in ("anyone", author.role), f"{author.name} may not {action}")
        with check(5):
            need(event.audit == self.hashes[0], "it is for another audit")
            basis = event.basis
            need(basis and basis.index < line and self.hashes[basis.index] == basis.hash, "its basis is not in the log")
            need(event.previous == author.last, "it does not follow its author's last event")
        with check(15):
            need(not self.ended, "the audit has ended")
        with check(number):
            need(action != "init", "the audit has begun already")
            rule: Rule = getattr(self, "on_" + action.replace("-", "_"))(body, Step(line, author, basis.index))
            next(rule)
        return rule

    def before_dice(self) -> None:
        need(self.dice is None, "it comes after the dice")

    def jurisdiction_of(self, step: Step) -> Jurisdiction:
        need(step.author.jurisdiction in self.current, "its author has no jurisdiction")
        return step.author.jurisdiction

    # ---- Check 4: authority ------------------------------------------------------------------------------------------

    def admit(self, party: Party) -> None:
        self.parties[len(self.parties) + 1] = party
        self.names.add(party.name)
        self.keys |= party.keys
        if party.role == "official" and party.jurisdiction is None:
            self.chiefs |= party.keys

    def on_enroll(self, e: Json, step: Step) -> Rule:
        keys = [member.key for member in e.members]
        need(is_name(e.name) and e.name not in self.names, "the name is empty, too long or taken")
        need(1 <= e.quorum <= len(keys) <= (16 if e.role == "board" else 1), "the members or quorum are out of range")
        need(all(is_name(member.name) and sound(member.key) for member in e.members), "a member's name or key is bad")
        need(different([*keys, self.first.ledger_key]) and self.keys.isdisjoint(keys), "a key is in use already")
        need(len(self.parties) < 100_000, "there are over 100,000 parties")
        new = e.jurisdiction is not None and e.jurisdiction not in self.current
        if new:
            self.before_dice()
            need(is_name(e.jurisdiction, 50) and not re.search(r"[:\0-\x1f\x7f]", e.jurisdiction), "bad jurisdiction")
            need(self.statewide or not self.publications, "the first jurisdiction comes after a publication")
            need(len(self.current) < 2000, "there are over 2,000 jurisdictions")
        yield
        if new:
            self.current.pop(None, None)
            self.current[e.jurisdiction] = Publication(e.jurisdiction)
        self.admit(Party(e.name, e.role, e.jurisdiction, set(keys), e.quorum))

    def on_revoke(self, r: Json, step: Step) -> Rule:
        need(r.key in self.keys and r.key not in self.revoked and r.reason, "it needs a key in use, and a reason")
        need(r.key not in step.author.keys or len(self.chiefs) > 1, "it revokes the last official")
        yield
        self.revoked.add(r.key)
        self.chiefs.discard(r.key)

    # ---- Check 6: publication ----------------------------------------------------------------------------------------

    def on_publish(self, p: Json, step: Step) -> Rule:
        self.before_dice()
        here = self.jurisdiction_of(step)
        old, new = self.current[here], Publication(here, step.line, p)
        step.saw(old.line, "the current publication")
        need(len(self.publications) < 5000, "there are over 5,000 publications")
        need(1 <= p.rows <= 200_000_000 - self.n + old.rows, "the number of rows is out of range")
        if p.missing_cvrs:
            need(p.manifest is not None and p.missing_cvrs.reason, "missing CVRs need a manifest and a reason")
            need(1 <= new.missing <= p.rows, "the number of missing CVRs is out of range")
        need(p.privacy_risk != "", "a reason is empty")
        if p.manifest is not None:
            need(len(new.labels) == len(p.manifest), "the manifest repeats a batch")
            need(sum(new.labels.values()) == p.rows, "the manifest's cards do not add up to the rows")
        names = [piece.contest.name for piece in p.pieces] + [omitted.name for omitted in p.omitted]
        need(len(names) <= 10_000 and different(names) and all(map(is_name, names)), "the contests' names are bad")
        files = [p.style, *(piece.file for piece in p.pieces)]
        need(different([f.path for f in files]) and all(is_path(f.path) for f in files), "a path is bad or repeated")
        most = p.rows - new.missing
        need(all(omitted.cards <= most for omitted in p.omitted), "an omitted contest has more cards than CVRs")
        for piece, ccvrs in zip(p.pieces, new.ccvrs, strict=True):
            with check(where=piece.contest.name[:1000]):
                contest = check_contest(piece.contest, piece.reported)
                selections, groups = [numbers(s) for s, _ in piece.tally], [cards for _, cards in piece.tally]
                need(all(map(contest.admits, selections)) and ascending(selections) and all(groups), "bad tally")
                need(ccvrs <= most, "it has more CCVRs than there are CVRs")
                ballots = piece.reported and piece.reported.ballots
                need(ballots is None or ccvrs <= ballots <= ccvrs + new.missing, "its CCVRs are not the reported cards")
                need(p.privacy_risk or private(ccvrs, groups), "it fails the privacy test")
        self.keeps_counts(self.current | {here: new}, self.results)
        yield
        self.current[here] = new
        self.publications.append(new)
        self.files += files
        self.attested_at.pop(here, None)
        self.failed.discard(here)
        self.void_plan()

    def on_results(self, s: Json, step: Step) -> Rule:
        self.before_dice()
        need(self.statewide, "the audit is not statewide")
        need(self.times["results"] + self.times["plan"] < 100, "there are over 100 results and plans")
        need(len(s.contests) <= 10_000 and different([c.contest.name for c in s.contests]), "the contests are bad")
        for entry in s.contests:
            check_contest(entry.contest, entry.reported)
            places = [part.jurisdiction for part in entry.parts]
            need(places and different(places) and all(p in self.current for p in places), "a contest's parts are bad")
        self.keeps_counts(self.current, s.contests)
        yield
        self.results = s.contests
        self.void_plan()

    def keeps_counts(self, current: dict[Jurisdiction, Publication], results: list[Json]) -> None:
        def terms(race: Race) -> object:
            parts = {where: (part.n_c, part.publication.manifest) for where, part in race.parts.items()}
            return race.given.contest, race.ballots, parts

        after = Races(current, results).named if self.counts else {}
        for name, count in self.counts.items():
            need(name in after, f"it would withdraw the hand count of {name}")
            same = count.round == 0 or terms(after[name]) == terms(self.races.named[name])
            need(same, f"it changes what the hand count of {name} must cover")

    def void_plan(self) -> None:
        self.plan, self.contributions = None, []
        vars(self).pop("races", None)  # They are worked out again when they are next needed.

    # ---- Check 7: attestation ----------------------------------------------------------------------------------------

    def on_attest(self, a: Json, step: Step) -> Rule:
        here = self.jurisdiction_of(step)
        publication = self.current[here]
        need(publication.rows, "there is no publication")
        step.saw(publication.line, "the publication")
        need(a.statement and a.explanation != "", "a reason is empty")
        check_exhibits(a.exhibits)
        if a.passed:
            self.before_dice()
            c = a.accounting
            cast = publication.rows if c.cards_cast is None else c.cards_cast
            adds_up = (
                cast == publication.rows
                and c.cards_issued in (None, cast + (c.cards_spoiled or 0) + (c.cards_unused or 0))
                and (c.voters is None or c.voters * (1 if c.cards_per_voter is None else c.cards_per_voter) == cast)
                and (c.seals_checked or 0) == (c.seals_intact or 0)
            )
            need(adds_up or a.explanation, "the accounting does not add up, and is not explained")
        yield
        self.attested_at[here] = step.line
        self.files += a.exhibits
        if a.passed:
            self.failed.discard(here)
        elif here not in self.failed:
            self.failed.add(here)
            for sample in self.plan.samples.values() if self.plan else ():
                sample.scoring = None

    def attested(self, step: Step) -> None:
        need(all(where in self.attested_at for where, p in self.current.items() if p.rows), "an attestation is missing")
        need(len(self.attested_at) > len(self.failed), "no attestation has passed")
        step.saw(max(self.attested_at.values()), "every attestation")

    # ---- Checks 8 and 9: plan and seed -------------------------------------------------------------------------------

    def on_plan(self, given: Json, step: Step) -> Rule:
        self.before_dice()
        self.attested(step)
        need(self.times["results"] or not self.statewide, "a statewide audit needs results")
        step.saw(self.latest["results"], "the results")
        need(self.times["results"] + self.times["plan"] < 100, "there are over 100 results and plans")
        plan = Plan(given, self.races, self.n)
        yield
        self.plan, self.contributions = plan, []

    def the_plan(self) -> Plan:
        if not self.plan:
            raise Invalid("there is no plan")
        return self.plan

    def on_contribute(self, c: Json, step: Step) -> Rule:
        self.before_dice()
        need(self.plan, "there is no plan")
        step.saw(self.latest["plan"], "the plan")
        need(len(self.contributions) < 10_000, "there are over 10,000 contributions")
        yield
        self.contributions.append(c.digest)

    def on_dice(self, d: Json, step: Step) -> Rule:
        self.before_dice()
        plan = self.the_plan()
        step.saw(max(self.latest["plan"], self.latest["contribute"]), "the plan and all its contributions")
        self.attested(step)
        need(re.fullmatch("[0-9]{20,200}", d.digits), "the dice are not 20 to 200 digits")
        yield
        self.dice = d.digits
        self.sampler = Sampler(plan.given.sampler, ",".join([d.digits, *self.contributions]))
        self.order = list(self.current)  # The jurisdictions, and the number of rows before each.
        self.starts = [0, *accumulate(publication.rows for publication in self.current.values())]

    # ---- Check 10: draws ---------------------------------------------------------------------------------------------

    def on_draw(self, w: Json, step: Step) -> Rule:
        need(self.dice, "it comes before the dice")
        step.saw(self.latest["dice"], "the dice")
        plan, draws = self.the_plan(), sum(len(given.rows) for given in w.samples)
        need(self.times["draw"] < 10_000 and self.draws + draws <= 5_000_000, "it is past the limit on draws")
        contests = [given.contest for given in w.samples]
        need(contests and all(c in plan.samples for c in contests), "its samples are not the plan's")
        need(ascending(c or 0 for c in contests), "its samples are out of order")
        rows = sorted({row for given in w.samples for row in given.rows if row not in self.cards})
        need([card.row for card in w.cards] == rows, "its cards are not the rows that are newly drawn")
        need(all(1 <= row <= plan.n for row in rows), "a row is out of range")
        cards = {}
        for card in w.cards:
            where = self.order[bisect_left(self.starts, card.row) - 1]
            cards[card.row] = Card(card, where, None if card.pieces is None else frozenset(card.pieces))
        for given in w.samples:
            sample = plan.samples[given.contest]
            need(self.state(sample) == "in progress", "the sample is not in progress")
            need(1 <= len(given.rows) <= sample.most - len(sample.rows), "it has no draws, or too many")
            if plan.simple:
                for j, row in enumerate(given.rows, len(sample.rows) + 1):
                    need(row == self.sampler.row(j, plan.n), f"draw {j} does not follow from the seed")
                continue
            tickets = ((self.sampler.x(row), row) for row in sample.rows[-1:] + given.rows)
            need(ascending(tickets), "its rows are not in the order of their tickets")
            race = sample.races[0].race
            for row in given.rows:
                card = cards.get(row) or self.cards[row]
                belongs = card.jurisdiction in race.published if card.pieces is None else card.lists(race)
                need(belongs, f"row {row} is not in {race.name}")
        yield
        self.draws += draws
        self.cards.update(cards)
        for given in w.samples:
            sample = plan.samples[given.contest]
            sample.rows += given.rows
            for row in given.rows:
                sample.drawn_at.setdefault(row, step.line)

    # ---- Checks 11 and 12: readings and reveals ----------------------------------------------------------------------

    def entries(self, cards: Json, key: str, step: Step) -> Iterator[tuple[int, Card, Planned, Json]]:
        """What readings and reveals share: drawn cards of the author's jurisdiction, and planned races, in order."""
        here, plan = self.jurisdiction_of(step), self.the_plan()
        need(cards and ascending(given.row for given in cards), "its cards are missing or out of order")
        for given in cards:
            row, entries = given.row, getattr(given, key)
            need(row in self.cards and self.cards[row].jurisdiction == here, f"row {row} was not drawn there")
            need(entries and ascending(e.contest for e in entries), f"row {row}'s contests are missing or out of order")
            for entry in entries:
                need(entry.contest in plan.races, f"row {row} has a contest that is not planned")
                yield row, self.cards[row], plan.races[entry.contest], entry

    def reading(self, row: int, planned: Planned, seen: Json) -> Reading:
        """What an answer comes to, if the drawn card is asked in the race and its marks are allowed."""
        card, contest = self.cards[row], planned.race.contest
        asked = card.pieces is not None and not planned.barred and planned.race.asked_in(card.jurisdiction)
        need(asked and row in planned.sample.drawn_at, f"row {row} is not asked in that contest")
        answer, marks = case(seen)
        kind, held = case(marks or "")
        if kind == "votes":
            need(all(c in contest.all for c in held) and not (contest.ranked and held), f"row {row} has bad marks")
        if kind == "ranks":
            need(contest.ranked and len(held) <= contest.rule.ranks, f"row {row} has too many ranks")
            need(all(c <= contest.write_in for rank in held for c in rank), f"row {row} has bad marks")
        return contest.select(marks) if marks else answer

    def rescore_if_known(self, row: int, planned: Planned) -> None:
        """Called before a card's readings or opening change. If its d was known, it may have been scored."""
        if row in planned.openings or self.cards[row].jurisdiction in self.failed:
            planned.sample.scoring = None

    def on_read(self, b: Json, step: Step) -> Rule:
        need(b.amends != "", "a reason is empty")
        for given in b.cards:
            need(len({a.seen == "not-found" for a in given.answers}) < 2, f"row {given.row} is both found and not")
        accepted = []
        for row, _, planned, answer in self.entries(b.cards, "answers", step):
            accepted.append((row, planned, self.reading(row, planned, answer.seen)))
            step.saw(planned.sample.drawn_at[row], "the draw")
            earlier = len(planned.readings[row])
            need(1 <= earlier <= 19 if b.amends else earlier == 0, f"row {row} has {earlier} readings already")
            step.saw(planned.last_read.get(row, 0), "the reading that it amends")
        yield
        for row, planned, reading in accepted:
            self.rescore_if_known(row, planned)
            if set(planned.readings[row]) == {"not-found"} and row not in planned.openings:
                planned.readings[row].clear()
            planned.readings[row].append(reading)
            planned.last_read[row] = step.line

    def on_reveal(self, v: Json, step: Step) -> Rule:
        entries = list(self.entries(v.cards, "openings", step))
        for row, card, planned, opening in entries:
            need(planned.readings[row], f"row {row} has not been read in {planned.race.name}")
            step.saw(planned.last_read[row], "the latest reading")
            need(row not in planned.openings, f"row {row} has been opened already")
            kind, opened = case(opening.shown)
            need((kind == "unlisted") != card.lists(planned.race), f"row {row} is not shown as its style row has it")
            need(not opened or planned.race.contest.admits(numbers(opened.selection)), f"row {row} has a bad selection")
        yield
        for row, card, planned, opening in entries:
            self.rescore_if_known(row, planned)
            kind, opened = case(opening.shown)
            planned.openings[row] = kind
            if opened:
                planned.openings[row] = "withheld" if opened.selection is None else numbers(opened.selection)
                part = planned.race.parts[card.jurisdiction]
                self.salts[part.publication.pieces[part.piece - 1].file.path].append((card.given.ballot_id, opened))

    # ---- Check 13: hand counts ---------------------------------------------------------------------------------------

    def on_order_count(self, o: Json, step: Step) -> Rule:
        need(o.contest in self.races.named and o.reason, "it needs a contest and a reason")
        need(o.contest not in self.counts, "the count has been ordered already")
        yield
        self.counts[o.contest] = Count(step.line)
        if planned := self.planned(self.races.named[o.contest]):
            planned.sample.scoring = None

    def open_count(self, name: str, step: Step) -> tuple[Count, Race]:
        need(name in self.counts and not self.counts[name].ended, "no count of that contest is under way")
        step.saw(self.counts[name].line, "the order")
        return self.counts[name], self.races.named[name]

    def on_end_count(self, x: Json, step: Step) -> Rule:
        count, race = self.open_count(x.contest, step)
        need(x.reason and count.result(race)[0] != "settled", "it needs a reason, and a count that has not settled")
        yield
        count.ended = True

    def on_totals(self, t: Json, step: Step) -> Rule:
        count, race = self.open_count(t.contest, step)
        here, contest = self.jurisdiction_of(step), race.contest
        need(here in race.parts, "the contest has no part in its author's jurisdiction")
        step.saw(max(self.latest["results"], self.current[here].line), "the publication and the results")
        need(t.amends != "" and t.privacy_risk != "", "a reason is empty")
        need(len(t.votes) == len(contest.choices), "its totals are not one for each choice")
        continuing = {name for name, votes in zip(contest.choices, t.votes, strict=True) if votes is not None}
        if count.round == 0:
            need(t.round == 1 and continuing == set(contest.choices), "a count begins at round 1, with every choice")
        elif t.round == count.round:
            need(continuing == count.continuing, "its choices are not those of its round")
        else:
            need(t.round == count.round + 1 and count.result(race)[0] == "needs a round", "that round is not due")
            need(continuing and continuing < count.continuing, "a round needs fewer choices, and some")
            out = [count.votes[name] for name in count.continuing - continuing]
            lowest = min(count.votes[name] for name in continuing)
            need(sum(out) < lowest or out == [lowest], "the choices that go out are not those with fewest votes")
        if t.round != count.round:
            count = Count(count.line, t.round, continuing)
        need(t.batches and different(t.batches) and all(map(is_name, t.batches)), "its batches are bad or repeated")
        if labels := self.current[here].labels:
            need(all(batch in labels for batch in t.batches), "a batch is not in the manifest")
            need(sum(labels[batch] for batch in t.batches) >= t.cards, "it has more cards than its batches")
        replaced = count.entries.get((here, t.batches[0]))
        if t.amends:
            need(replaced and set(replaced.batches) == set(t.batches), "it amends no entry")
        else:
            need(all((here, batch) not in count.entries for batch in t.batches), "a batch has been entered already")
        names = [write_in.name for write_in in t.write_ins]
        need(not names or contest.kind == "plurality", "only a plurality contest takes named write-ins")
        need(ascending(names) and all(is_name(n) and n not in contest.choices for n in names), "a write-in is bad")
        need(len({*names, *count.votes} - set(contest.choices)) <= 500, "there are over 500 named write-ins")
        totals, valid = votes_in(t, contest).values(), t.cards - t.no_vote
        need(max(totals) <= valid <= sum(totals) <= contest.k * valid, "its votes do not add up to its cards")
        need(t.privacy_risk or private(t.cards, [*totals, t.no_vote]), "it fails the privacy test")
        yield
        self.counts[t.contest] = count
        count.entries |= {(here, batch): t for batch in t.batches}
        count.cards[here] += t.cards - (replaced.cards if replaced else 0)
        count.votes += votes_in(t, contest)
        if replaced:
            count.votes -= votes_in(replaced, contest)

    # ---- Checks 14 and 15: notes and ending --------------------------------------------------------------------------

    def on_note(self, n: Json, step: Step) -> Rule:
        need(n.text, "it has no text")
        check_exhibits(n.attachments)
        if n.refused:
            event, event_id = n.refused.event, signed_id(n.refused)
            need(event.version == 1 and event.audit == self.hashes[0], "the refused event is not for this audit")
            author = self.parties.get(event.author)
            if not author or author is step.author or not author.made(n.refused):
                raise Invalid("the refused event is not signed by a quorum of another party")
            need(event.previous == author.last, "the refused event does not follow its author's last")
            try:
                self.consider(n.refused)
            except Invalid:
                pass
            else:
                raise Invalid("the rules would have accepted the event that it calls refused")
        yield
        self.files += n.attachments
        if n.refused:
            self.parties[event.author].last = event_id
            self.ids.add(event_id)
            self.refusals += 1
            action, body = case(event.action)
            if action == "read":
                self.keep_refused_readings(body, self.parties[event.author])

    def keep_refused_readings(self, b: Json, author: Party) -> None:
        for given in b.cards if author.role == "board" else ():
            card = self.cards.get(given.row)
            if not card or card.jurisdiction != author.jurisdiction:
                continue
            for answer in given.answers:
                planned = self.the_plan().races.get(answer.contest)
                if planned and answer.seen != "not-found":
                    with suppress(Invalid):
                        reading = self.reading(given.row, planned, answer.seen)
                        self.rescore_if_known(given.row, planned)
                        planned.refused[given.row].add(reading)

    def on_close(self, z: Json, step: Step) -> Rule:
        verdict, statuses = self.verdict(), {self.status(race) for race in self.races.all}
        need(z.verdict == verdict, f"it states {z.verdict}, but the verdict is {verdict}")
        partly = statuses & {"confirmed", "hand-counted"} and not statuses & {"in-progress", "hand-count-required"}
        partly = partly and verdict == "no-outcome" and self.statewide and self.plan is not None
        need(partly or verdict in ("confirmed", "corrected"), f"an audit cannot close while it is {verdict}")
        yield
        self.ended = "closed"

    def on_abandon(self, q: Json, step: Step) -> Rule:
        need(q.reason, "it has no reason")
        yield
        self.ended = "abandoned"

    # ---- Status and verdict, from arithmetic.md ----------------------------------------------------------------------

    def planned(self, race: Race) -> Planned | None:
        return self.plan.of_race.get(race) if self.plan else None

    def count(self, race: Race) -> Count | None:
        return self.counts.get(race.name) if self.races.named[race.name] is race else None

    def sampled(self, planned: Planned) -> bool:
        return not planned.barred and not self.count(planned.race) and self.failed.isdisjoint(planned.race.parts)

    def scored(self, sample: Sample) -> Scoring:
        """Scores a sample as far as it can now be scored."""
        sample.scoring = scoring = sample.scoring or Scoring(self.the_plan(), list(filter(self.sampled, sample.races)))
        while scoring.tested and scoring.prefix < len(sample.rows):
            if not scoring.advance(self.cards[sample.rows[scoring.prefix]], self.failed):
                break
        return scoring

    def state(self, sample: Sample) -> str:
        scoring = self.scored(sample)
        if not scoring.tested:
            return "unused"
        if scoring.p is not None and scoring.p <= self.the_plan().alpha:
            return "stopped"
        return "exhausted" if scoring.prefix >= sample.most else "in progress"

    def status(self, race: Race) -> str:
        planned, count = self.planned(race), self.count(race)
        if not planned and not race.obstructed and not count:
            return "not-audited"
        if self.ended == "abandoned" or not self.failed.isdisjoint(race.parts):
            return "no-outcome"
        if count and count.result(race)[0] == "settled":
            return "hand-counted"
        if count and count.ended:
            return "no-outcome"
        state = self.state(planned.sample) if planned and self.sampled(planned) else ""
        return {"stopped": "confirmed", "in progress": "in-progress"}.get(state, "hand-count-required")

    def verdict(self) -> str:
        statuses = {self.status(race) for race in self.races.all}
        if self.ended == "abandoned" or self.failed or "no-outcome" in statuses:
            return "no-outcome"
        if not self.plan or "in-progress" in statuses:
            return "in-progress"
        if "hand-count-required" in statuses:
            return "hand-count-required"
        for name, count in self.counts.items():  # By now every count has settled.
            race = self.races.named[name]
            (_, outcome, names), choices = count.result(race), race.contest.choices
            if outcome != race.announced or (names != choices and race.announced.rests_on_write_ins(choices)):
                return "corrected"
        return "confirmed"

    def contests(self) -> Iterator[dict[str, Any]]:
        blank: dict[str, Any] = {"winners": [], "margin": None, "draws": 0, "p_value": None, "status": "not-audited"}
        for race in self.races.all:
            planned, count, contest, status = self.planned(race), self.count(race), race.contest, self.status(race)
            outcome, names = race.announced, contest.choices
            if count and status == "hand-counted":
                _, outcome, names = count.result(race)
            entry = {"name": race.name, **blank, "winners": contest.winners_names(outcome, names), "status": status}
            unplanned = [] if contest.ranked else contest.assertions(race.totals, closest=True)
            if margins := planned.margins if planned else [race.margin(a) for a in unplanned]:
                entry["margin"] = int(least) if (least := min(margins)) == int(least) else float(least)
            if planned and self.sampled(planned):
                scoring = self.scored(planned.sample)
                entry |= {"draws": scoring.prefix, "p_value": scoring.p}
            yield entry
        yield from ({"name": name, **blank} for name in self.races.others)


# ==== Part 4. files.md: checks 17 to 22 ===============================================================================


STYLE_HEADER, CCVR_HEADER = b"ballot_id,tabulator,batch,position,contests\n", b"commitment,selection\n"
CELL = r'("(?:[^"\0-\x1f\x7f]|"")*+"|[^,;"\0-\x1f\x7f]*+)'
STYLE_ROW = re.compile(rf"{CELL},{CELL},{CELL},([1-9][0-9]{{0,9}}|),(no-cvr|[0-9|]*)")
FORMULA, SPECIAL = re.compile(r"'*[=+@-]"), re.compile('[,;"]')


class Repeats:
    """Finds a repeat among many 32-byte values, in 32 bytes of memory for each."""

    def __init__(self) -> None:
        self.buckets: dict[int, bytearray] = defaultdict(bytearray)

    def add(self, value: bytes) -> None:
        self.buckets[hash(value) % 1024] += value

    def found(self) -> bool:
        return any(len(set(struct.iter_unpack("32s", bucket))) * 32 < len(bucket) for bucket in self.buckets.values())


def check_17(export: Export, audit: Audit) -> None:
    for path, digest, size in dict.fromkeys((f.path, f.sha256, f.bytes) for f in audit.files):
        with export.open(path, size) as file:
            found = hashlib.sha256()
            while block := file.read(MIB):
                found.update(block)
            need((found.hexdigest(), file.tell()) == (digest, size), "it is not the file that the log names")


def cell_text(cell: str) -> str:
    text = cell[1:-1].replace('""', '"') if cell.startswith('"') else cell
    need(cell.startswith('"') == bool(SPECIAL.search(text)), "a cell has needless quotes")
    if FORMULA.match(text):
        need(text.startswith("'"), "a cell that a spreadsheet would run lacks its apostrophe")
        text = text[1:]
    need(len(text.encode()) <= 256, "a cell has over 256 bytes")
    return text


def style_row(line: bytes) -> tuple[str, tuple[str, str, int | None], str]:
    """A row's id, place and `contests` cell."""
    text = line.decode(errors="ignore")
    match = STYLE_ROW.fullmatch(text)
    if not match or text.encode() != line or int(match[4] or 0) >= 2**32:
        raise Invalid(f"this is not a row: {text[:100]}")
    return cell_text(match[1]), (cell_text(match[2]), cell_text(match[3]), int(match[4] or 0) or None), match[5]


def check_18(export: Export, audit: Audit) -> None:
    for publication in audit.publications:
        manifest, ids, places, rows = publication.manifest, Repeats(), Repeats(), 0
        expected = ((b.tabulator, b.batch, position) for b in manifest or [] for position in range(1, b.cards + 1))
        prefix = "" if publication.jurisdiction is None else publication.jurisdiction + ":"
        styles: Counter[str] = Counter()
        with check(where=publication.style.path):
            for rows, line in enumerate(export.lines(publication.style.path, header=STYLE_HEADER), 1):
                ballot_id, place, contests = style_row(line)
                need(rows <= publication.rows, "it has too many rows")
                need(ballot_id and ballot_id.startswith(prefix), f"row {rows}'s id is empty or lacks its jurisdiction")
                ids.add(sha256(ballot_id.encode()))
                styles[contests] += 1
                if manifest is not None:
                    need(place == next(expected), f"row {rows} is not the manifest's next card")
                elif place[1] and place[2]:
                    places.add(sha256(repr(place).encode()))
            need(rows == publication.rows, "it has too few rows")
            need(styles.pop("no-cvr", 0) == publication.missing, "its rows without a CVR are not as many as stated")
            listed: Counter[int] = Counter()
            for contests, cards in styles.items():
                need(is_a(contests, "selection") and ascending(numbers(contests)), "a row's contests are out of order")
                listed.update(dict.fromkeys(numbers(contests), cards))
            need(listed == Counter(dict(enumerate(publication.ccvrs, 1))), "a piece's rows and CCVRs differ in number")
            need(not ids.found(), "an id appears twice")
            need(not places.found(), "two rows have one place")


def check_19(export: Export, audit: Audit) -> None:
    form = re.compile(rb"[0-9a-f]{64},").match
    for piece in (piece for publication in audit.publications for piece in publication.pieces):
        left, before = {selection.encode(): cards for selection, cards in piece.tally}, b""
        with check(where=piece.file.path):
            for line in export.lines(piece.file.path, header=CCVR_HEADER):
                commitment, selection = line[:64], line[65:]
                need(form(line) and commitment >= before, "a commitment is malformed or out of order")
                need(left.get(selection), "a selection appears more often than the tally says")
                left[selection] -= 1
                before = commitment
            need(not any(left.values()), "a selection appears less often than the tally says")


def check_20(export: Export, audit: Audit) -> None:
    replaced = [[p] for p in audit.publications if audit.current[p.jurisdiction] is not p]
    for group in [list(audit.current.values()), *replaced]:
        commitments = Repeats()
        for piece in (piece for publication in group for piece in publication.pieces):
            for line in export.lines(piece.file.path, header=CCVR_HEADER):
                commitments.add(bytes.fromhex(line[:64].decode()))
        need(not commitments.found(), "a commitment appears twice")


def check_21(export: Export, audit: Audit) -> None:
    if not audit.cards:
        return
    plan = audit.the_plan()
    samples = [] if plan.simple else [sample for sample in plan.samples.values() if sample.rows]
    last = {sample: (audit.sampler.x(sample.rows[-1]), sample.rows[-1]) for sample in samples}
    highest, due = max(last.values(), default=(0, 0)), Counter[Sample]()
    for (where, publication), start in zip(audit.current.items(), audit.starts, strict=False):
        parts = {sample: part for sample in samples if (part := sample.races[0].race.published.get(where))}
        by_piece, without_cvr = {part.piece: sample for sample, part in parts.items()}, 0
        lines = export.lines(publication.style.path, header=STYLE_HEADER) if publication.rows else ()
        for row, line in enumerate(lines, start + 1):
            contests = line.rpartition(b",")[2].decode()
            without_cvr += contests == "no-cvr"
            if row in audit.cards:
                card, pieces = audit.cards[row].given, None if contests == "no-cvr" else list(numbers(contests))
                same = style_row(line)[:2] == (card.ballot_id, tuple(vars(card.place).values()))
                need(same and card.pieces == pieces, f"the card drawn as row {row} is not that row of the style file")
            if not by_piece or (ticket := (audit.sampler.x(row), row)) > highest:
                continue
            if contests == "no-cvr":
                among = [s for s in by_piece.values() if without_cvr <= (parts[s].n_c or 0) - (parts[s].w or 0)]
            else:
                among = [by_piece[piece] for piece in numbers(contests) if piece in by_piece]
            for sample in among:
                if ticket <= last[sample]:
                    need(row in sample.drawn_at, f"the sample of {sample.races[0].race.name} passes over row {row}")
                    due[sample] += 1
    for sample in samples:
        need(due[sample] == len(sample.rows), f"the sample of {sample.races[0].race.name} has a row from outside it")


def check_22(export: Export, audit: Audit) -> None:
    for path, salts in audit.salts.items():
        commitments = [sha256(f"{ballot_id},{opened.salt}".encode()).hex().encode() for ballot_id, opened in salts]
        wanted, lines = set(commitments), export.lines(path, header=CCVR_HEADER)
        found = {line[:64]: line[65:].decode() for line in lines if line[:64] in wanted}
        for commitment, (ballot_id, opened) in zip(commitments, salts, strict=True):
            need(found.get(commitment) == opened.selection, f"{ballot_id}'s salt leads elsewhere")


# ==== Part 5. README.md: checks 23 to 26, and the output ==============================================================


def read_key(data: bytes) -> str:
    key = load_ssh_public_key(data.removeprefix(b"\xef\xbb\xbf").strip())
    if not isinstance(key, Ed25519PublicKey):
        raise Invalid("it is not an Ed25519 key")
    return key.public_bytes_raw().hex()


def read_kept(data: bytes) -> Checkpoint:
    """A kept checkpoint, or the checkpoint of a receipt that holds."""
    if not data.startswith(b"c2sp.org/tlog-proof@v1\n"):
        return Checkpoint(data)
    match = re.match(rb".*\nextra (\S+)\nindex (0|[1-9]\d{0,19})\n((?:\S{43}=\n){0,64})\n", data)
    if not match:
        raise Invalid("it is not a receipt")
    checkpoint, (first, _, line) = Checkpoint(data[match.end() :]), unbase64(match[1]).partition(b"\n")
    lines = [parse(first, "line"), parse(line, "line")]
    for parsed in lines:
        signed_id(parsed)
    action, init = case(lines[0].event.action)
    need(action == "init", "its first line does not begin an audit")
    checkpoint.check_signer(sha256(first).hex(), init.ledger_key)
    proof = [unbase64(node) for node in match[3].split()]
    need(proof_root(leaf_hash(line), int(match[2]), checkpoint.size, proof) == checkpoint.root, "its proof fails")
    return checkpoint


def read_signed(data: bytes) -> tuple[Json, str]:
    signed = parse(data.removeprefix(b"\xef\xbb\xbf").strip(), "signed")
    return signed, signed_id(signed)


def read_input(path: Path, reader: Callable[[Any], Any], most: int = 0) -> Any:
    """Reads something that the user named. If that fails, it is no failure of a check."""
    try:
        if not most:
            return reader(path)
        with path.open("rb") as file:
            data = file.read(most + 1)
        need(len(data) <= most, "it is too long")
        return reader(data)
    except (Invalid, UnsupportedAlgorithm, *READ_ERRORS) as error:
        raise CannotRun(f"cannot read {path}: {error}") from error


class Evidence:
    def __init__(self, args: argparse.Namespace) -> None:
        self.trusted: set[str] = {read_input(path, read_key, MIB) for path in args.trust}
        self.kept: dict[Path, Checkpoint] = {path: read_input(path, read_kept, 200 * MIB) for path in args.checkpoint}
        self.signed: dict[Path, Any] = {path: read_input(path, read_signed, 65 * MIB) for path in args.signed}
        self.dice: str | None = None if args.dice is None else re.sub(r"[\s,-]", "", args.dice)
        if self.dice is not None and not re.fullmatch("[0-9]+", self.dice):
            raise CannotRun("--dice takes the digits that were rolled")

    def not_established(self, audit: Audit) -> Iterator[str]:
        sizes = [kept.size for kept in self.kept.values()]
        if not self.trusted:
            yield "Who holds the keys: anyone can make a log under any names. Give --trust with the official's key."
        elif others := [party.name for party in audit.parties.values() if not party.keys <= self.trusted]:
            yield f"Who holds the keys of {', '.join(others)}, beyond the official's word."
        if max(sizes, default=0) < len(audit.leaves):
            yield f"That this is the only history from event {max(sizes, default=0)} on. Give a later --checkpoint."
        seed_line, dice_line = max(audit.latest["plan"], audit.latest["contribute"]), audit.latest["dice"]
        if audit.dice and not (self.dice and any(seed_line < size <= dice_line for size in sizes)):
            yield (
                "That the sample is random. Give --dice with the digits that you saw, and a --checkpoint taken before "
                f"the roll, after event {seed_line} and before event {dice_line}."
            )
        for path, (_, event_id) in self.signed.items():
            if event_id not in audit.ids:
                yield f"That the event in {path} will be recorded: the log is open, and does not hold it yet."
        yield "That the paper is what the voters cast, that all of it was kept safe, and that the boards read it truly."


def verify(export: Export, evidence: Evidence, audit: Audit) -> None:
    """Makes every check in the specification's order, and raises `Invalid` at the first that fails."""
    with check(1):
        with export.open("log.jsonl", 2 * GIB) as file:
            lines = sum(block.count(b"\n") for block in iter(lambda: file.read(MIB), b""))
            need(1 <= lines <= 2_000_000, "it does not have 1 to 2,000,000 lines")
        for index, line in enumerate(export.lines("log.jsonl", 64 * MIB + 1)):
            with check(where=f"event {index}"):
                audit.append(line)  # Checks 1 to 15.
    with check(16), export.open("checkpoint", MIB) as file:
        checkpoint = Checkpoint(file.read(MIB + 1))
        checkpoint.check_signer(audit.hashes[0], audit.first.ledger_key)
        need(len(checkpoint.signatures) == 1, "it has other signatures than the ledger key's")
        need(checkpoint.size == len(audit.leaves), f"it covers {checkpoint.size} lines of {len(audit.leaves)}")
        need(checkpoint.root == tree_root(audit.leaves), "its root is not that of the log")
    for number, check_files in enumerate((check_17, check_18, check_19, check_20, check_21, check_22), 17):
        with check(number):
            check_files(export, audit)
    with check(23):
        trusted = evidence.trusted
        need(not trusted or audit.first.official.key in trusted, "no key that you trust began the audit")
    for path, kept in evidence.kept.items():
        with check(24, str(path)):
            kept.check_signer(audit.hashes[0], audit.first.ledger_key)
            kept.check_cosignatures([bytes.fromhex(key) for key in audit.keys | trusted])
            need(kept.size <= len(audit.leaves), f"it covers {kept.size} lines, so the log has been cut short")
            same = kept.root == tree_root(audit.leaves[: kept.size])
            need(same, "the ledger key has signed two different histories, which proves a fork")
    with check(25):
        if evidence.dice and (audit.dice or audit.ended):
            need(evidence.dice == audit.dice, f"the log's dice are {audit.dice or 'missing'}")
    with check(26):
        for path, (signed, _) in evidence.signed.items():
            author = audit.parties.get(signed.event.author)
            if signed.event.audit != audit.hashes[0] or not author or not author.made(signed):
                raise CannotRun(f"{path} is not an event of this audit that is signed by a quorum of its author")
        for path, (_, event_id) in evidence.signed.items():
            need(event_id in audit.ids or not audit.ended, f"the log has ended without the event in {path}")


def scope(audit: Audit) -> Iterator[str]:
    if plan := audit.plan:
        limits = [plan.given.risk_limit, *(earlier.risk_limit for earlier in audit.first.follows)]
        yield f"The risk limit is {limits[0]}, by the method {plan.method} and the sampler {plan.given.sampler}."
        if limits[1:]:
            yield f"With the audits that this one follows, the risk is {float(min(1, sum(map(Fraction, limits))))}."
    for place, publication in audit.current.items():
        where = "" if place is None else f"{place}: "
        if not publication.rows:
            yield f"{where}Nothing has been published."
            continue
        source = "the CVRs alone" if publication.manifest is None else "a ballot manifest"
        yield f"{where}The count of {publication.rows:,} cards comes from {source}; {publication.missing:,} lack a CVR."
        if place in audit.failed:
            yield f"{where}The compliance audit failed."
    for race in audit.races.all:
        rule = ", ".join(f"{key} {value}" for key, value in vars(race.contest.rule).items())
        given = (race.counts_reported, race.given.reported)
        cards, totals = ("as reported" if reported else "from the CVRs alone" for reported in given)
        yield f"{race.name}: {race.contest.kind} ({rule}); cards {cards}, totals {totals}."
    if audit.refusals:
        yield f"Notes hold {audit.refusals} signed events that the rules turned down."


def describe(report: dict[str, Any], audit: Audit) -> Iterator[str]:
    for entry in report["checks"]:
        yield f"{entry['number']:4}  {entry['result']:11}  {entry['name']}"
    yield ""
    if not report["valid"]:
        yield from (f"INVALID. Check {c['number']} fails: {c['message']}" for c in report["checks"] if c["message"])
        return
    yield f'The export of "{audit.first.title}" is valid: {report["events"]} events, ending in {report["head"]}.'
    yield f"Verdict: {report['verdict']} ({audit.ended or 'still open'})"
    for c in report["contests"]:
        figures = ", ".join(f"{key} {c[key]}" for key in ("margin", "draws", "p_value") if c[key] is not None)
        yield f"  {c['name']}: {c['status']}; winners: {', '.join(c['winners']) or 'none'}; {figures}"
    for title, lines in (("Scope", scope(audit)), ("Not established", report["not_established"])):
        yield from ("", title, *(f"  - {line}" for line in lines))


def show(text: str, stream: IO[str]) -> None:
    """Prints one line. Controls, line breaks and marks that reorder text are spelled out."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    encoding = getattr(stream, "encoding", None) or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def run(args: argparse.Namespace) -> int:
    evidence, export, audit = Evidence(args), read_input(args.path, Export), Audit()
    failed: dict[int, str] = {}
    try:
        verify(export, evidence, audit)
    except Invalid as fault:
        failed[fault.number] = str(fault)[:2000]
    stop = min(failed, default=27)  # Checks 1 to 15 pass together, and only after the last line.
    results = {n: "failed" if n == stop else "passed" if max(n, 15) < stop else "not-reached" for n in CHECKS}
    checks = [{"number": n, "name": name, "result": results[n], "message": failed.get(n)} for n, name in CHECKS.items()]
    report: dict[str, Any] = {"valid": not failed, "checks": checks}
    if not failed:
        report |= {"events": len(audit.hashes), "head": audit.hashes[-1], "closed": bool(audit.ended)}
        report |= {"ballots": audit.n, "verdict": audit.verdict(), "contests": list(audit.contests())}
        report["not_established"] = list(evidence.not_established(audit))
    for line in json.dumps(report, indent=2).splitlines() if args.json else describe(report, audit):
        show(line, sys.stdout)
    sys.stdout.flush()
    return 1 if failed else 0 if audit.ended and report["verdict"] == "confirmed" else 3


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("path", type=Path, metavar="PATH", help="the export: a folder or a zip")
    for flag, name, meaning in (
        ("--trust", "FILE.pub", "a public key that you know to be its owner's; one of them must have begun the audit"),
        ("--checkpoint", "FILE", "a checkpoint or receipt that you kept; the log must extend it"),
        ("--signed", "FILE", "an event that was signed with --sign-only; a closed log must hold it"),
    ):
        parser.add_argument(flag, type=Path, action="append", default=[], metavar=name, help=meaning)
    parser.add_argument("--dice", metavar="DIGITS", help="the digits that you saw rolled")
    parser.add_argument("--json", action="store_true", help="print JSON")
    try:
        return run(parser.parse_args(argv))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python complains again as it exits.
    except (CannotRun, OSError, MemoryError) as error:
        show(f"verify.py: {str(error) or 'there is not enough memory'}", sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
