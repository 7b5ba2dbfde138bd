#!/usr/bin/env python3
"""Check the export of a SOBA election audit, and rebuild its verdict.

A second verifier, written from docs/spec/ alone. It needs Python 3.11 and `cryptography`.
Exit codes: 0 valid, ended and confirmed; 3 valid, and anything else; 1 invalid; 2 could not run.
"""

# Keep docs/spec/ beside this file, which follows its four pages in order, under its headings and in its words:
#
#   Part 1  README.md      The log is well formed and signed, and fits what you saw and kept. Begin with `verify`.
#   Part 2  events.md      Each step was allowed when it was taken.
#   Part 3  arithmetic.md  Who won, which cards are drawn, the P-values and the verdict. If time is short, read this.
#   Part 4  files.md       The published files are as the events said.
#
# `need(condition, message)` is one "must". If the condition is false, the export is invalid under the check that the
# nearest `with check(number)` names. One-letter names are the specification's symbols.

from __future__ import annotations

import argparse
import hashlib
import json
import math
import os
import re
import stat
import struct
import sys
import zipfile
import zlib
from base64 import b64decode, b64encode
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache, lru_cache
from io import BufferedReader
from itertools import accumulate, islice, pairwise
from pathlib import Path
from types import SimpleNamespace as Record
from typing import Any, NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from cryptography.hazmat.primitives.serialization import load_ssh_public_key

Json = Any  # A value from the log, whose shape check 1 has established. An object is a Record, so `line.event`.
Selection = tuple[int, ...]
Jurisdiction = str | None  # None is the unnamed one.
MIB, GIB, BYTE_ORDER_MARK = 2**20, 2**30, b"\xef\xbb\xbf"


class Invalid(Exception):
    number = 0  # Of the check that fails.


class CannotRun(Exception):
    """Nothing can be said about the export."""


def need(condition: Any, otherwise: str) -> Any:
    if not condition:
        raise Invalid(otherwise)
    return condition


@contextmanager
def check(number: int = 0, where: object = "") -> Iterator[None]:
    try:
        yield
    except Invalid as fault:
        fault.number, fault.args = (
            fault.number or number,
            (f"{where}: {fault}",) if where else fault.args,
        )
        raise


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def ascending(items: Iterable[Any]) -> bool:
    return all(a < b for a, b in pairwise(items))


def different(items: Collection[Any]) -> bool:
    return len(set(items)) == len(items)


# ==== Part 1. README.md ====

DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


class Export:
    """A folder or a zip. Nothing is unpacked or written, and no link is followed."""

    def __init__(self, path: Path) -> None:
        self.path, self.zip = path, zipfile.ZipFile(path) if path.is_file() else None
        tops = ("log.jsonl", "checkpoint")
        if self.zip:
            members = self.zip.infolist()
            self.members = {member.orig_filename.replace("\\", "/"): member for member in members}
            need(
                len(self.members) == len(members) <= 10**6,
                "it repeats a name, or has over 1,000,000 members",
            )
            most = min(256 * GIB, max(64 * MIB, 200 * path.stat().st_size))
            need(sum(member.file_size for member in members) <= most, "it unpacks to too much")
            names = [name.rpartition("/") for name in self.members if name.count("/") <= 1]
            roots = {folder + slash for folder, slash, name in names if name in tops}
            need("" in roots or len(roots) <= 1, "several of its folders hold an export")
        else:
            roots = {""} if (path / "public").is_symlink() else {"", "public/"}
            roots = {root for root in roots for top in tops if os.path.lexists(path / root / top)}
        self.root = min(
            need(roots, "it holds neither log.jsonl nor checkpoint")
        )  # The top, "", comes first.

    def blocks(self, name: str, most: int, by_line: int = 0) -> Iterator[bytes]:
        """A plain file of at most `most` bytes, in blocks, or in lines that are cut off at `by_line` bytes."""
        way = list(
            accumulate((self.root + name).split("/"), "{}/{}".format)
        )  # "a/b" gives "a" and "a/b".
        try:
            if self.zip:
                member = need(self.members.get(self.root + name), "it is missing")
                modes = [
                    self.members[step].external_attr >> 16 for step in way if step in self.members
                ]
                need(not any(map(stat.S_ISLNK, modes)), "it is reached through a link")
                if member.flag_bits & 1 or member.compress_type not in (
                    zipfile.ZIP_STORED,
                    zipfile.ZIP_DEFLATED,
                ):
                    raise CannotRun(
                        "the zip is encrypted, or is not deflated: unzip it, and give the folder"
                    )
            else:
                need(
                    not any((self.path / step).is_symlink() for step in way),
                    "it is reached through a link",
                )
                need(
                    (path := self.path / self.root / name).is_file(),
                    "it is missing, or is not a plain file",
                )
            need(
                (member.file_size if self.zip else path.stat().st_size) <= most,
                f"it has over {most:,} bytes",
            )
            raw: Any = self.zip.open(member) if self.zip else path.open("rb", buffering=0)
            with BufferedReader(raw) as file:
                while block := file.readline(by_line) if by_line else file.read(MIB):
                    yield block
        except DAMAGE as error:
            raise (CannotRun if isinstance(error, PermissionError) else Invalid)(
                f"cannot read it: {error}"
            ) from error

    def lines(self, name: str, header: bytes = b"", longest: int = 2**16) -> Iterator[bytes]:
        """A file's lines after its header, without their LFs. `longest` counts the LF."""
        lines = self.blocks(name, 2**64, longest)
        need(not header or next(lines, b"") == header, "its header is wrong")
        for line in lines:
            need(line.endswith(b"\n"), "a line is too long, or does not end in LF")
            yield line[:-1]


# ---- The checks ----

CHECKS = """lines chain signatures authority basis publication attestation plan seed draws readings reveals hand-counts
notes ending checkpoint files style-files ccvr-files distinct-commitments drawn-cards openings trusted-key
kept-checkpoints dice signed-events"""


def verify(export: Export, evidence: Record) -> Audit:
    """Makes every check in the specification's order, and raises `Invalid` at the first that fails."""
    audit = Audit()
    with check(1, "log.jsonl"):
        lines = sum(block.count(b"\n") for block in export.blocks("log.jsonl", 2 * GIB))
        need(1 <= lines <= 2_000_000, "it needs 1 to 2,000,000 lines")
        for index, data in enumerate(export.lines("log.jsonl", longest=64 * MIB + 1)):
            with check(1, f"event {index}"):
                line = parse_line(data, audit.keys)
                with check(3):
                    event_id = signed_id(line)
                with check(2):
                    need(line.index == index, f"its index is {line.index}")
                    need(
                        line.prev == (audit.hashes[-1] if index else None),
                        "it does not name the line before it",
                    )
                audit.append(data, line, event_id)  # Checks 4 to 15.
    with check(16, "checkpoint"):
        checkpoint = Checkpoint(b"".join(export.blocks("checkpoint", MIB)))
        checkpoint.check_signer(audit.hashes[0], audit.init.ledger_key)
        need(len(checkpoint.signatures) == 1, "it has other signatures than the ledger key's")
        need(
            (checkpoint.size, checkpoint.root) == (lines, tree_root(audit.leaves)),
            "it is not that of the whole log",
        )
    for number, check_files in enumerate(
        (check_17, check_18, check_19, check_20, check_21, check_22), 17
    ):
        with check(number):
            check_files(export, audit)
    check_evidence(evidence, audit)
    return audit


# ---- Check 1: lines ----

# The shapes, copied from README.md and events.md. A line must match the regular expression that they spell out.
GRAMMAR = """
line      = {index: u32, prev: digest?, time: time, event: event, signatures: [{key: key, signature: signature}]}
event     = {version: u32, audit: digest?, basis: {index: u32, hash: digest}?, author: u32, previous: digest?,
             action: action}
action = init I | enroll E | revoke R | results S | publish P | attest A | plan L | contribute C | dice D | draw W
       | read B | reveal V | order-count O | totals T | end-count X | note N | close Z | abandon Q
file   = {path: text, sha256: digest, bytes: u64}
I = {title: text, official: member, ledger_key: key, follows: [{audit: digest, risk_limit: decimal}]}
E = {name: text, role: official | board | observer, jurisdiction: text?, members: [member], quorum: u16}
R = {key: key, reason: text}
member = {name: text, key: key}
P = {rows: u32, style: file, manifest: [{tabulator: text, batch: text, cards: u32}]?,
     missing_cvrs: {rows: u32, reason: text}?, pieces: [piece], omitted: [omitted],
     mapping: [{contest: text?, cvr: text, reported: text}], privacy_risk: text?, aliases: digest?,
     input: digest, secret_check: digest}
piece    = {contest: contest, reported: reported?, tally: [[selection, u32]], file: file}
omitted  = {name: text, cards: u32, why: privacy | unsupported | no-cvrs}
contest  = {name: text, choices: [text], rule: rule}
rule     = plurality {vote_for: u16, seats: u16} | supermajority {choice: u16, threshold: share}
         | instant-runoff {ranks: u16, overvote: skip | exhaust, skips_allowed: u16?, repeat: skip | exhaust}
reported = {votes: [u32], ballots: u32?, winner: u16?}
S = {contests: [{contest: contest, reported: reported, parts: [{jurisdiction: text, ballots: u32?}]}]}
A = {passed: bool, statement: text, accounting: accounting, explanation: text?, exhibits: [file]}
accounting = {cards_issued: u32?, cards_cast: u32?, cards_spoiled: u32?, cards_unused: u32?, voters: u32?,
              cards_per_voter: u32?, seals_checked: u32?, seals_intact: u32?, custody: text?}
L = {risk_limit: decimal, method: method, sampler: chacha20 | sha256, max_draws: u32?,
     contests: [{name: text, assertions: [{winner: u16, loser: u16, continuing: [u16]?}]}]}
method = super-simple {gamma: decimal, lambda: decimal} | per-contest {gamma: decimal?, trust_cvr_counts: bool}
C = {digest: digest}
D = {digits: text}
W = {samples: [{contest: u16?, rows: [u32]}],
     cards: [{row: u32, ballot_id: text, place: {tabulator: text, batch: text, position: u32?}, pieces: [u16]?}]}
B = {cards: [{row: u32, original: bool, answers: [{contest: u16, seen: seen}]}], amends: text?}
seen  = marks marks | on-card | not-on-card | no-consensus | not-found
marks = votes [u16] | ranks [[u16]] | overvote
V = {cards: [{row: u32, openings: [{contest: u16, shown: shown}]}]}
shown = opened {salt: salt, selection: selection?} | withheld | unlisted
O = {contest: text, reason: text}
X = {contest: text, reason: text}
T = {contest: text, round: u16, batches: [text], cards: u32, votes: [u32?], write_ins: [{name: text, votes: u32}],
     no_vote: u32, amends: text?, privacy_risk: text?}
N = {text: text, attachments: [file], refused: {event: event, signatures: [{key: key, signature: signature}]}?}
Z = {verdict: no-outcome | in-progress | hand-count-required | corrected | confirmed}
Q = {reason: text}
"""
SHAPES = dict(re.findall(r"^(\w+) +=(.*(?:\n .*)*)", GRAMMAR, re.MULTILINE))


def below(limit: int) -> str:
    """The numbers below `limit`: each is shorter, or has a lower digit where it first differs."""
    top = str(limit)
    lower = [
        rf"{top[:i]}[0-{int(digit) - 1}]\d{{{len(top) - i - 1}}}"
        for i, digit in enumerate(top)
        if digit != "0"
    ]
    return rf"(?:0|(?!0)(?:\d{{1,{len(top) - 1}}}|{'|'.join(lower)}))"


SELECTION = rf'"(?:{below(2**16)}(?>\|{below(2**16)}(?!\d))*+)?"'
SPELLINGS = {  # `(?>...)*+` repeats without going back, so a match takes linear time and no memory.
    **{f"u{bits}": below(2**bits) for bits in (16, 32, 64)},
    **{name: f'"[0-9a-f]{{{n}}}"' for name, n in {"digest": 64, "key": 64, "salt": 32, "signature": 128}.items()},
    "bool": "true|false",
    "text": r'"(?>[^"\\\0-\x1f]++|\\["\\btnfr]|\\u000[0-7bef]|\\u001[0-9a-f])*+"',
    "time": r'"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"',
    "decimal": r'"(?:0|[1-9]\d{0,5})(?:\.\d{0,8}[1-9])?"',
    "share": r'"[1-9]\d{0,6}/[1-9]\d{0,6}"',
    "selection": SELECTION,
    "[selection, u32]": rf"\[{SELECTION},{below(2**32)}\]",
    "{": r"\{", ",": "),", "}": r")\}", "|": "|", "?": "|null",
    "[": r"\[(?>(?:", "]": r")(?:,(?!\])|(?=\])))*+\]",  # Each item is followed by a comma or the end, not both.
}  # fmt: skip


@cache
def pattern(shape: str, depth: int = 0) -> str:
    """Spells out a shape that stands inside `depth` objects and lists, word by word.

    So `{row: u32, seen: a | b}` becomes `\\{"row":(?:...),"seen":(?:"a"|"b")\\}`. `(?!)` matches nothing."""
    shape = re.sub(
        r"([\w-]+) (\w+|\{.*?\}|\[\S+\])", r"{\1: \2}", shape
    )  # The case `b T` is the object {b: T}.
    spelled = ""
    for word in re.findall(r"\[selection, u32\]|[\w-]+:?|\S", shape):
        depth += (word in "{[") - (word in "]}")
        if word in SHAPES:
            spelled += pattern(SHAPES[word], depth) if depth <= 32 else ""
        elif word.endswith(":"):
            spelled += f'"{word[:-1]}":(?:'
        else:
            spelled += ("(?!)" if word in "{[" and depth > 32 else "") + SPELLINGS.get(
                word, f'"{word}"'
            )
    return spelled


def parse(data: bytes, shape: str) -> Json:
    def record(keys: dict[str, Json]) -> Record:
        if "threshold" in keys:
            share = Fraction(keys["threshold"])
            need(
                str(share) == keys["threshold"] and share < 1 and share.denominator <= 10**6,
                "bad share",
            )
        return Record(**keys)

    need(re.fullmatch(pattern(shape).encode(), data), "it is not in the one permitted form")
    return json.loads(utf8(data), object_hook=record)


def utf8(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise Invalid("it is not UTF-8") from error


def case(value: Json) -> tuple[str, Json]:
    """Which of several cases a value is, and what it holds."""
    return (value, None) if isinstance(value, str) else next(iter(vars(value).items()))


def parse_line(data: bytes, enrolled: Collection[str] = ()) -> Json:
    need(len(data) <= 64 * MIB, "a line has over 64 MiB")
    with suppress(Invalid):
        if (line := parse(data, "line")).event.version == 1:
            return line
    with suppress(
        Invalid
    ):  # It is no forgery if it is duly signed in a newer format. At first no key is enrolled.
        version = parse(member(event := member(data, b"event"), b"version"), "u32")
        signatures = parse(member(data, b"signatures"), "[{key: key, signature: signature}]")
        check_signatures(signatures, b"soba-event/v%d\n" % version + event)
        if version > 1 and (not enrolled or all(s.key in enrolled for s in signatures)):
            raise CannotRun(
                f"the log is in a newer format, version {version}: get a newer verifier"
            )
    raise Invalid("it is not an event of version 1 in the one permitted form")


def member(data: bytes, key: bytes) -> bytes:
    """The bytes of one value in a JSON object of any shape. It only pairs quotes and brackets, and builds nothing."""
    text, inner = rb'"(?>[^"\\]++|\\.)*+"', b""
    for _ in range(100):
        inner = rb'(?>%b|[^]["{}]++|[{[]%b[]}])*+' % (text, inner)
    value = rb'(?>%b|[^]["{},]++|[{[]%b[]}])*+' % (text, inner)
    found = re.match(rb'\{(?>(?!"%b":)%b,)*+"%b":(%b)' % (key, value, key, value), data)
    return found[1] if found else b""


# ---- Check 3: signatures ----

PRIME = (
    2**255 - 19
)  # RFC 8032, section 5.1: the curve is -x² + y² = 1 + d·x²·y², and a point is written as its y.
CURVE_D = -121665 * pow(121666, -1, PRIME) % PRIME


def small_order(point: bytes) -> bool:
    """Orders 1 and 2 have y² = 1, order 4 has y = 0, and order 8 has x² = -y², so d·y⁴ + 2y² = 1."""
    y = int.from_bytes(point, "little") % 2**255
    return y * (y * y - 1) * (CURVE_D * y**4 + 2 * y * y - 1) % PRIME == 0


def sound(key: str) -> bool:
    y = int.from_bytes(point := bytes.fromhex(key), "little") % 2**255
    has_x = (
        pow((y * y - 1) * (CURVE_D * y * y + 1), (PRIME - 1) // 2, PRIME) == 1
    )  # Euler's criterion.
    return y < PRIME and has_x and not small_order(point)


def signs(key: bytes, signature: bytes, message: bytes) -> bool:
    with suppress(
        InvalidSignature, ValueError
    ):  # OpenSSL uses no cofactor, and needs S below the group's order.
        Ed25519PublicKey.from_public_bytes(key).verify(signature, message)
        return not small_order(key) and not small_order(signature[:32])
    return False


def check_signatures(signatures: Json, message: bytes) -> None:
    need(
        1 <= len(signatures) <= 16 and different([s.key for s in signatures]),
        "it needs 1 to 16 different signers",
    )
    for s in signatures:
        need(
            signs(bytes.fromhex(s.key), bytes.fromhex(s.signature), message),
            f"the signature by {s.key} fails",
        )


def signed_id(signed: Json) -> str:
    """Makes check 3, and gives the event's id. After check 1, writing the event out again gives its very bytes."""
    event = json.dumps(signed.event, ensure_ascii=False, separators=(",", ":"), default=vars)
    check_signatures(signed.signatures, message := b"soba-event/v1\n" + event.encode())
    return sha256(message).hex()


# ---- Check 16: the checkpoint ----


def tree_root(leaves: list[bytes]) -> bytes:
    """RFC 6962, section 2.1, from the leaves' hashes."""
    if len(leaves) < 2:
        return leaves[0] if leaves else sha256(b"")
    left = 2 ** ((len(leaves) - 1).bit_length() - 1)
    return sha256(b"\1" + tree_root(leaves[:left]) + tree_root(leaves[left:]))


def proof_root(leaf: bytes, index: int, size: int, proof: list[bytes]) -> bytes:
    """The root to which an inclusion proof leads. The proof's last hash is the sibling nearest the root."""
    need(index < size and bool(proof) == (size > 1), "its proof does not fit the tree")
    if size == 1:
        return leaf
    if index < (left := 2 ** ((size - 1).bit_length() - 1)):
        return sha256(b"\1" + proof_root(leaf, index, left, proof[:-1]) + proof[-1])
    return sha256(b"\1" + proof[-1] + proof_root(leaf, index - left, size - left, proof[:-1]))


def unbase64(text: bytes) -> bytes:
    with suppress(ValueError):
        if b64encode(data := b64decode(text)) == text:
            return data
    raise Invalid("its base64 is not canonical")


class Checkpoint:
    """A C2SP signed note: three lines of text, and signature lines that are kept as (name, key id, the rest)."""

    def __init__(self, data: bytes) -> None:
        need(
            len(data) <= MIB and not data.startswith(BYTE_ORDER_MARK),
            "it is too long, or has a byte-order mark",
        )
        text = r"([^\0-\x1f]+)\n(0|[1-9][0-9]{0,19})\n(\S{43}=)\n"
        line = r"— [^\s\0-\x1f+]+ [A-Za-z0-9+/]{7,}=*\n"  # A key id and at least one more byte.
        form = need(
            re.fullmatch(rf"({text})\n((?:{line}){{1,100}})", utf8(data)),
            "it is not a signed checkpoint",
        )
        self.text, self.origin, size, root, lines = map(str.encode, form.groups())
        self.size, self.root, cells = (
            int(size),
            unbase64(root),
            map(bytes.split, lines.splitlines()),
        )
        self.signatures = [
            (name, unbase64(code)[:4], unbase64(code)[4:]) for _, name, code in cells
        ]

    def signed_by(self, name: bytes, key: bytes) -> bool:
        its_id = sha256(name + b"\n\1" + key)[:4]
        its_own = [
            rest for signer, key_id, rest in self.signatures if signer == name and key_id == its_id
        ]
        return bool(its_own) and all(signs(key, signature, self.text) for signature in its_own)

    def check_signer(self, audit_id: str, ledger_key: str) -> None:
        need(self.origin == b"soba/" + audit_id.encode(), "it is of another audit")
        need(
            self.signed_by(self.origin, bytes.fromhex(ledger_key)),
            "the ledger key has not signed it",
        )

    def check_cosignatures(self, keys: list[bytes]) -> None:
        for name, key_id, rest in self.signatures:
            message = b"cosignature/v1\ntime %d\n" % int.from_bytes(rest[:8], "big") + self.text
            its_keys = [key for key in keys if key_id == sha256(name + b"\n\4" + key)[:4]]
            need(all(signs(key, rest[8:], message) for key in its_keys), "a cosignature fails")


# ---- Checks 23 to 26: outside evidence ----


def read_key(data: bytes) -> str:
    key = load_ssh_public_key(data.removeprefix(BYTE_ORDER_MARK).strip())
    if not isinstance(key, Ed25519PublicKey):
        raise Invalid("it is not an Ed25519 key")
    return key.public_bytes_raw().hex()


def read_kept(data: bytes) -> Checkpoint:
    """A kept checkpoint, or the checkpoint of a receipt that holds."""
    form = (
        rb"c2sp\.org/tlog-proof@v1\nextra (\S+)\nindex (0|[1-9]\d{0,19})\n((?:\S{43}=\n){0,64})\n"
    )
    if not (receipt := re.match(form, data)):
        return Checkpoint(data)
    checkpoint, (first, _, line) = (
        Checkpoint(data[receipt.end() :]),
        unbase64(receipt[1]).partition(b"\n"),
    )
    signed_id(parse_line(line))
    signed_id(start := parse_line(first))
    action, init = case(start.event.action)
    need(action == "init", "its first line does not begin an audit")
    checkpoint.check_signer(sha256(first).hex(), init.ledger_key)
    root = proof_root(
        sha256(b"\0" + line), int(receipt[2]), checkpoint.size, [*map(unbase64, receipt[3].split())]
    )
    need(root == checkpoint.root, "its proof fails")
    return checkpoint


def read_signed(data: bytes) -> Json:
    shape = "{event: event, signatures: [{key: key, signature: signature}]}"
    signed = parse(data.removeprefix(BYTE_ORDER_MARK).strip(), shape)
    need(signed.event.version == 1, "its version is not 1")
    signed.id = signed_id(signed)
    return signed


def read_each(paths: list[Path], reader: Callable[[bytes], Any]) -> Iterator[tuple[Path, Any]]:
    for path in paths:
        with check(where=path), path.open("rb") as file:
            data = file.read(200 * MIB)  # Enough for a receipt that holds two of the longest lines.
            need(not file.read(1), "it is too long")
            yield path, reader(data)


def check_evidence(evidence: Record, audit: Audit) -> None:
    with check(23):
        need(
            not evidence.trust or audit.init.official.key in evidence.trust,
            "no key that you trust began the audit",
        )
    for path, kept in evidence.kept:
        with check(24, path):
            kept.check_signer(audit.hashes[0], audit.init.ledger_key)
            kept.check_cosignatures([bytes.fromhex(key) for key in audit.keys | evidence.trust])
            need(
                kept.size <= len(audit.leaves),
                f"it covers {kept.size} lines, so the log has been cut short",
            )
            same = kept.root == tree_root(audit.leaves[: kept.size])
            need(same, "the ledger key has signed two different histories, which proves a fork")
    with check(25):
        if evidence.dice and (audit.dice or audit.ended):
            need(evidence.dice == audit.dice, f"the log's dice are {audit.dice or 'missing'}")
    for path, signed in evidence.signed:
        if signed.event.audit != audit.hashes[0] or not audit.has_quorum(signed):
            raise CannotRun(
                f"{path} is not an event of this audit that is signed by a quorum of its author"
            )
    for path, signed in evidence.signed:
        with check(26, path):
            need(signed.id in audit.ids or not audit.ended, "the log has ended without this event")


# ---- Output ----

CAVEAT = """An export cannot show that the paper is what the voters cast, or that the boards read it truly. Without
outside evidence (see --help) it does not show who holds the keys, that this is the only history, or that the sample is
random."""


def report(export: Export, evidence: Record) -> tuple[dict[str, Any], list[str]]:
    """What --json prints, and the same in words."""
    checks = [
        {"number": n, "name": name, "result": "passed"} for n, name in enumerate(CHECKS.split(), 1)
    ]
    try:
        audit = verify(export, evidence)
    except Invalid as fault:
        for later in (
            checks if fault.number <= 15 else checks[fault.number :]
        ):  # 1 to 15 pass only at the log's end.
            later["result"] = "not-reached"
        checks[fault.number - 1].update(result="failed", message=str(fault)[:2000])
        return {"valid": False, "checks": checks}, [
            f"INVALID. Check {fault.number} fails: {str(fault)[:2000]}"
        ]
    (verdict, contests), events, head = verdict_of(audit), len(audit.hashes), audit.hashes[-1]
    words = [f'"{audit.init.title}" is valid: {events} events, ending in {head}.']
    words += [
        "  " + ", ".join(f"{key}: {value}" for key, value in contest.items())
        for contest in contests
    ]
    words += [f"Verdict: {verdict} ({audit.ended or 'still open'})"]
    if audit.plan:
        risk = min(
            1, sum(Fraction(given.risk_limit) for given in [audit.plan, *audit.init.follows])
        )
        words += [f"Risk limit, with that of any audits that this one follows: {float(risk)}"]
    found = {
        "valid": True,
        "checks": checks,
        "events": events,
        "head": head,
        "closed": bool(audit.ended),
    }
    return found | {
        "ballots": audit.n(),
        "verdict": verdict,
        "contests": contests,
    }, words + CAVEAT.splitlines()


def printable(text: str) -> str:
    """Spells out controls, line breaks, marks that reorder text, and what the terminal cannot show."""
    text, encoding = (
        "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text),
        sys.stdout.encoding,
    )
    return text.encode(encoding, "backslashreplace").decode(encoding)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    files: dict[str, Any] = {"type": Path, "action": "append", "default": [], "metavar": "FILE"}
    parser.add_argument("path", type=Path, metavar="PATH", help="the export: a folder or a zip")
    parser.add_argument(
        "--trust",
        **files,
        help="a public key that you trust; one of them must have begun the audit",
    )
    parser.add_argument(
        "--checkpoint",
        **files,
        help="a checkpoint or receipt that you kept; the log must extend it",
    )
    parser.add_argument(
        "--signed", **files, help="an event that was handed in; a log that has ended must hold it"
    )
    parser.add_argument("--dice", metavar="DIGITS", help="the digits that you saw rolled")
    parser.add_argument("--json", action="store_true", help="print JSON")
    args = parser.parse_args()
    try:
        dice = re.sub(r"[\s,-]", "", args.dice or "")
        need(
            args.dice is None or re.fullmatch("[0-9]+", dice),
            "--dice takes the digits that were rolled",
        )
        evidence = Record(dice=dice, trust={key for _, key in read_each(args.trust, read_key)})
        evidence.kept = list(read_each(args.checkpoint, read_kept))
        evidence.signed = list(read_each(args.signed, read_signed))
        with check(where=args.path):
            export = Export(args.path)
        found, words = report(export, evidence)
        print(
            json.dumps(found, indent=2) if args.json else "\n".join(map(printable, words)),
            flush=True,
        )
        return (
            1
            if not found["valid"]
            else 0
            if found["closed"] and found["verdict"] == "confirmed"
            else 3
        )
    except BrokenPipeError:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # Or Python complains again as it exits.
    except (CannotRun, Invalid, UnsupportedAlgorithm, MemoryError, *DAMAGE) as error:
        print(
            printable(f"verify.py: {str(error) or 'there is not enough memory'}"), file=sys.stderr
        )
    return 2


# ==== Part 2. events.md ====

ACTIONS = {  # Each action's own check, and who may be its author. A "chief" is an official with no jurisdiction.
    "init": (4, "chief"), "enroll": (4, "chief"), "revoke": (4, "chief"), "results": (6, "chief"),
    "publish": (6, "official"), "attest": (7, "official"), "plan": (8, "chief"), "contribute": (9, "anyone"),
    "dice": (9, "chief"), "draw": (10, "chief"), "read": (11, "board"), "reveal": (12, "official"),
    "order-count": (13, "chief"), "totals": (13, "board"), "end-count": (13, "chief"), "note": (14, "anyone"),
    "close": (15, "chief"), "abandon": (15, "chief"),
}  # fmt: skip
UNPUBLISHED = Record(line=0, rows=0, missing=0, manifest=None, labels={}, pieces=[], omitted=[])
Rule = Iterator[None]


def are_names(*texts: str) -> bool:
    return all(1 <= len(text.encode()) <= 1000 for text in texts) and different(texts)


def is_path(path: str) -> bool:
    return len(path) <= 200 and bool(re.fullmatch(r"files(/(?!\.)[a-z0-9._-]+(?<!\.))+", path))


def are_exhibits(files: Json) -> bool:
    return len(files) <= 100 and all(is_path(file.path) and file.bytes <= GIB for file in files)


def private(cards: int, groups: Iterable[int]) -> bool:
    return cards == 0 or (cards >= 10 and cards - max(groups) > 2)


class Audit:
    """The fold over the events. Each action has a method, `on_` and its name, which checks until its `yield` and
    records after it. So check 14 can ask whether an event would be refused, and record nothing. What is worked out
    about a party, publication, plan, card or totals is kept on its Record, beside the values from the log."""

    def __init__(self) -> None:
        self.hashes: list[str] = []
        self.leaves: list[bytes] = []
        self.ids: set[str] = set()  # Of the events, refused ones too.
        self.latest: Counter[str] = Counter()  # Each action's latest line, or 0.
        self.spent: Counter[str] = Counter()  # What counts toward each limit.
        self.parties: dict[int, Record] = {}
        self.names: set[str] = set()  # The parties'.
        self.keys: set[str] = set()  # All that were ever enrolled.
        self.revoked: set[str] = set()
        self.chiefs: set[str] = set()  # The unrevoked keys of officials with no jurisdiction.
        self.current: dict[Jurisdiction, Json] = {
            None: UNPUBLISHED
        }  # Publications, in the order of their rows.
        self.publications: list[Json] = []
        self.paths: set[str] = set()  # Of their files.
        self.files: list[Json] = []  # Those files, and the exhibits.
        self.results: dict[str, Json] = {}
        self.known_races: dict[Any, Race] | None = None
        self.attested_at: dict[Jurisdiction, int] = {}
        self.failed: set[Jurisdiction] = set()
        self.plan: Json = None
        self.cards: dict[int, Json] = {}  # Those drawn, by row.
        self.scorings: dict[Sample, Iterator[Record]] = {}  # See `score`.
        self.salts: dict[str, list[tuple[str, Json]]] = defaultdict(
            list
        )  # Each CCVR file's ballot ids and openings.
        self.counts: dict[str, Count] = {}
        self.dice = self.ended = ""

    def append(self, data: bytes, line: Json, event_id: str) -> None:
        if line.index:
            next(self.consider(line), None)  # Goes on past the `yield`.
        else:
            self.begin(line)
        self.latest[case(line.event.action)[0]] = line.index
        self.parties[line.event.author].last = event_id
        self.ids.add(event_id)
        self.hashes.append(sha256(data).hex())
        self.leaves.append(sha256(b"\0" + data))

    def n(self) -> int:
        return sum(publication.rows for publication in self.current.values())

    def races(self) -> dict[Any, Race]:
        self.known_races = self.known_races or find_races(self.current, self.results)
        return self.known_races

    def spend(self, what: str, most: int, amount: int = 1) -> None:
        self.spent[what] += amount
        need(self.spent[what] <= most, f"it is past the limit of {most:,} {what}")

    def saw(self, line: int, what: str) -> None:
        need(self.basis >= line, f"its author had not seen {what}")

    def here(self) -> Any:
        need(self.author.jurisdiction in self.current, "its author has no jurisdiction")
        return self.author.jurisdiction

    # ---- Checks 4 and 5: authority and basis ----

    def begin(self, line: Json) -> None:
        action, i = case(line.event.action)
        with check(4):
            need(action == "init" and line.event.author == 1, "it is not party 1's init")
            need(
                [s.key for s in line.signatures] == [i.official.key],
                "the official has not signed it alone",
            )
            need(are_names(i.title) and are_names(i.official.name), "bad name")
            need(sound(i.official.key) and sound(i.ledger_key), "a key is not sound")
            need(all(0 < float(earlier.risk_limit) < 1 for earlier in i.follows), "bad risk limit")
        with check(5):
            need(
                not (line.event.audit or line.event.basis or line.event.previous),
                "the first event follows something",
            )
        self.init: Json = i
        self.admit(
            Record(
                name=i.official.name,
                role="official",
                jurisdiction=None,
                members=[i.official],
                quorum=1,
            )
        )

    def admit(self, party: Json) -> None:
        party.keys, party.last = {member.key for member in party.members}, None
        party.chief = party.role == "official" and party.jurisdiction is None
        self.parties[len(self.parties) + 1] = party
        self.names.add(party.name)
        self.keys |= party.keys
        self.chiefs |= party.keys if party.chief else set()

    def has_quorum(self, signed: Json) -> bool:
        author, keys = self.parties.get(signed.event.author), {s.key for s in signed.signatures}
        return author is not None and keys <= author.keys and len(keys) >= author.quorum

    def consider(self, signed: Json) -> Rule:
        """Makes checks 4 to 15 on any later event, and gives its action's method, stopped at the `yield`."""
        event, (action, body), self.line = signed.event, case(signed.event.action), len(self.hashes)
        number, who = ACTIONS[action]
        with check(4):
            need(
                self.has_quorum(signed),
                "it is not signed by a quorum of an enrolled author, and nobody else",
            )
            need(
                self.revoked.isdisjoint(s.key for s in signed.signatures),
                "it is signed by a revoked key",
            )
            self.author: Record = self.parties[event.author]
            need(
                who in ("anyone", self.author.role) or (who == "chief" and self.author.chief),
                "its author may not",
            )
        with check(5):
            need(event.audit == self.hashes[0], "it is for another audit")
            self.basis: int = need(event.basis, "it has no basis").index
            need(
                self.basis < self.line and self.hashes[self.basis] == event.basis.hash,
                "its basis is not in the log",
            )
            need(event.previous == self.author.last, "it does not follow its author's last event")
        with check(15):
            need(not self.ended, "the audit has ended")
        with check(number):
            need(action != "init", "the audit has begun already")
            need(
                not self.dice or action not in ("publish", "results", "plan", "contribute", "dice"),
                "after the dice",
            )
            rule: Rule = getattr(self, "on_" + action.replace("-", "_"))(body)
            next(rule)
        return rule

    def on_enroll(self, e: Json) -> Rule:
        keys, where = [member.key for member in e.members], e.jurisdiction
        need(are_names(e.name) and e.name not in self.names, "the name is bad or taken")
        need(
            1 <= e.quorum <= len(keys) <= (16 if e.role == "board" else 1),
            "bad quorum or number of members",
        )
        need(
            all(are_names(member.name) and sound(member.key) for member in e.members), "bad member"
        )
        need(
            different([*keys, self.init.ledger_key]) and self.keys.isdisjoint(keys),
            "a key is in use",
        )
        need(len(self.parties) < 100_000, "it is past the limit of 100,000 parties")
        if new := (where is not None and where not in self.current):
            need(re.fullmatch(rb"[^:\0-\x1f\x7f]{1,50}", where.encode()), "bad jurisdiction")
            need(
                not self.dice and not (None in self.current and self.publications),
                "the jurisdiction comes too late",
            )
            self.spend("jurisdictions", 2000)
        yield
        if new:
            self.current.pop(
                None, None
            )  # The unnamed jurisdiction goes, and its attestation with it.
            self.failed.discard(None)
            self.current[where] = UNPUBLISHED
        self.admit(e)

    def on_revoke(self, r: Json) -> Rule:
        need(
            r.key in self.keys and r.key not in self.revoked and r.reason,
            "it needs a key in use, and a reason",
        )
        need(r.key not in self.author.keys or len(self.chiefs) > 1, "it revokes the last official")
        yield
        self.revoked.add(r.key)
        self.chiefs.discard(r.key)

    # ---- Check 6: publication ----

    def check_contest(self, given: Json, reported: Json) -> Contest:
        contest, names = Contest(given), given.choices
        need(
            are_names(given.name) and are_names(*names) and names[-1:] == ["Write-in"],
            "bad name or choices",
        )
        need(len(names) <= (64 if contest.ranked else 500), "too many choices")
        need(
            contest.kind != "plurality" or (contest.rule.vote_for and contest.rule.seats),
            "bad plurality",
        )
        need(
            contest.kind != "supermajority" or 1 <= contest.rule.choice < len(names),
            "bad supermajority",
        )
        need(not contest.ranked or 1 <= contest.rule.ranks <= 64, "bad number of ranks")
        if reported:
            need(
                len(reported.votes) == len(names), "the reported totals are not one for each choice"
            )
            need(
                reported.winner in (contest.all if contest.ranked else [None]),
                "bad reported winner",
            )
        return contest

    def on_publish(self, p: Json) -> Rule:
        old, files = (
            self.current[here := self.here()],
            [p.style, *(piece.file for piece in p.pieces)],
        )
        p.line, p.jurisdiction, p.missing = (
            self.line,
            here,
            p.missing_cvrs.rows if p.missing_cvrs else 0,
        )
        p.labels = {
            f"{b.tabulator}/{b.batch}" if b.tabulator else b.batch: b.cards
            for b in p.manifest or []
        }
        self.saw(old.line, "the current publication")
        self.spend("publications", 5000)
        self.spend("publications after an order to count", 300, 1 if self.counts else 0)
        need(1 <= p.rows <= 200_000_000 - self.n() + old.rows, "bad number of rows")
        need(
            not p.missing_cvrs
            or (p.manifest and p.missing_cvrs.reason and 1 <= p.missing <= p.rows),
            "bad missing",
        )
        need(p.privacy_risk != "", "a reason is empty")
        if p.manifest is not None:
            need(len(p.labels) == len(p.manifest), "the manifest repeats a batch")
            need(sum(p.labels.values()) == p.rows, "the manifest's cards do not add up to the rows")
        names = [piece.contest.name for piece in p.pieces] + [omitted.name for omitted in p.omitted]
        need(len(names) <= 10_000 and are_names(*names), "bad names of contests")
        paths = [file.path for file in files]
        need(
            all(is_path(path) and path not in self.paths for path in paths) and different(paths),
            "bad path",
        )
        need(
            all(omitted.cards <= p.rows - p.missing for omitted in p.omitted),
            "more cards are omitted than have CVRs",
        )
        for piece in p.pieces:
            contest = self.check_contest(piece.contest, piece.reported)
            selections, groups = (
                [numbers(s) for s, _ in piece.tally],
                [cards for _, cards in piece.tally],
            )
            piece.ccvrs, piece.ballots = sum(groups), piece.reported and piece.reported.ballots
            with check(where=piece.contest.name):
                need(
                    all(map(contest.admits, selections)) and ascending(selections) and all(groups),
                    "bad tally",
                )
                need(piece.ccvrs <= p.rows - p.missing, "it has more CCVRs than there are CVRs")
                need(
                    piece.ballots is None or 0 <= piece.ballots - piece.ccvrs <= p.missing,
                    "other cards are reported",
                )
                need(p.privacy_risk or private(piece.ccvrs, groups), "it fails the privacy test")
        self.keeps_counts(self.current | {here: p}, self.results)
        yield
        self.current[here], self.plan, self.known_races = p, None, None
        self.publications.append(p)
        self.paths.update(paths)
        self.files += files
        self.attested_at.pop(here, None)
        self.failed.discard(here)

    def on_results(self, s: Json) -> Rule:
        need(None not in self.current, "the audit is not statewide")
        self.spend("results and plans", 100)
        results = {entry.contest.name: entry for entry in s.contests}
        need(len(results) == len(s.contests) <= 10_000, "too many contests, or one twice")
        for entry in s.contests:
            self.check_contest(entry.contest, entry.reported)
            places = [part.jurisdiction for part in entry.parts]
            need(
                places and different(places) and all(where in self.current for where in places),
                "bad parts",
            )
        self.keeps_counts(self.current, results)
        yield
        self.results, self.plan, self.known_races = results, None, None

    def keeps_counts(self, current: dict[Jurisdiction, Json], results: dict[str, Json]) -> None:
        if not self.counts:
            return
        after = find_races(current, results)
        publishing = {where for where in current if current[where] is not self.current[where]}
        new_manifest = {
            where for where in publishing if current[where].manifest != self.current[where].manifest
        }
        for name, count in self.counts.items():
            old, new = (
                self.races()[name],
                need(after.get(name), f"it would withdraw the hand count of {name}"),
            )
            if count.entered:
                need(
                    new.definition == old.definition and new.ballots == old.ballots,
                    f"it changes the race {name}",
                )
                may_change = publishing - set(count.entered) if count.round == 1 else set()
                for where in {*old.parts, *new.parts, *count.entered} - may_change:
                    need(
                        (where in new.parts) == (where in old.parts),
                        f"it adds or drops a part of {name}",
                    )
                    need(
                        where not in old.parts or new.parts[where].n_c == old.parts[where].n_c,
                        "it changes an N_c",
                    )
                    need(
                        where not in new_manifest,
                        f"it changes a manifest that the count of {name} rests on",
                    )

    # ---- Check 7: attestation ----

    def on_attest(self, a: Json) -> Rule:
        publication, c = self.current[here := self.here()], a.accounting
        self.saw(publication.line, "the current publication")
        need(
            a.statement and a.explanation != "" and are_exhibits(a.exhibits),
            "an empty reason, or bad exhibits",
        )
        need(
            not a.passed or (publication.line and not self.dice),
            "it passes with no publication, or after the dice",
        )
        adds_up = (
            c.cards_cast in (None, cast := publication.rows)
            and c.cards_issued in (None, cast + (c.cards_spoiled or 0) + (c.cards_unused or 0))
            and (
                c.voters is None
                or c.voters * (1 if c.cards_per_voter is None else c.cards_per_voter) == cast
            )
            and (c.seals_checked or 0) == (c.seals_intact or 0)
        )
        need(
            not a.passed or adds_up or a.explanation,
            "the accounting does not add up, and is not explained",
        )
        yield
        self.attested_at[here] = self.line
        self.files += a.exhibits
        if a.passed:
            self.failed.discard(here)
        else:
            self.failed.add(here)
        self.scorings.clear()

    def attested(self) -> None:
        published = [where for where, p in self.current.items() if p is not UNPUBLISHED]
        need(all(where in self.attested_at for where in published), "an attestation is missing")
        need(any(where not in self.failed for where in published), "no attestation has passed")
        self.saw(max(self.attested_at[where] for where in published), "every attestation")

    # ---- Checks 8 and 9: plan and seed ----

    def on_plan(self, plan: Json) -> Rule:
        self.attested()
        need(None in self.current or self.latest["results"], "a statewide audit needs results")
        self.saw(self.latest["results"], "the results")
        self.spend("results and plans", 100)
        (method, options), names, races = (
            case(plan.method),
            [entry.name for entry in plan.contests],
            self.races(),
        )
        plan.simple, plan.n, plan.contributions = method == "super-simple", self.n(), []
        plan.alpha, plan.gamma = float(plan.risk_limit), options.gamma and float(options.gamma)
        need(
            0 < plan.alpha < 1 and (plan.gamma is None or plan.gamma > 1) and plan.max_draws != 0,
            "bad parameter",
        )
        need(
            1 <= len(names) <= 10_000 and different(names) and set(names) <= races.keys(),
            "bad list of races",
        )
        work = sum(len(entry.assertions) * len(races[entry.name].tally) for entry in plan.contests)
        self.spend("units of work", 2_000_000_000, work)
        self.spent["assertions"] = self.spent["sets"] = 0  # These two limits are for each plan.
        plan.races = {
            n: self.plan_race(races[c.name], c.assertions) for n, c in enumerate(plan.contests, 1)
        }
        live, most = (
            [planned for planned in plan.races.values() if not planned.barred],
            plan.max_draws or plan.n,
        )
        if plan.simple:
            tolerance = float(vars(options)["lambda"])
            need(
                0 < tolerance < 1 and 0 < rho(plan.alpha, plan.gamma, tolerance) < math.inf,
                "bad lambda",
            )
            plan.v = float(min((min(planned.margins) for planned in live), default=1))
            plan.n0 = math.ceil(rho(plan.alpha, plan.gamma, tolerance) / (plan.v / plan.n))
            for planned in live:
                planned.barred = plan.n0 > most
            plan.samples = {None: Sample(list(plan.races.values()), most)}
        else:
            need(
                options.trust_cvr_counts or all(p.race.counts_reported for p in live),
                "a race lacks reported counts",
            )
            plan.samples = {n: Sample([p], min(most, p.race.rows)) for n, p in plan.races.items()}
        yield
        self.plan, self.scorings = plan, {}

    def plan_race(self, race: Race, given: Json) -> Planned:
        need(race.contest.ranked or not given, "only an instant runoff takes assertions")
        assertions = list(race.contest.assertions(race.totals)) if not race.contest.ranked else []
        self.spend("assertions", 100_000, len(assertions) + len(given))
        for a in given:
            among = sorted({a.winner, a.loser}) if a.continuing is None else a.continuing
            need(
                a.winner != a.loser and {a.winner, a.loser} <= set(among) <= set(race.contest.all),
                "bad assertion",
            )
            need(ascending(among), "an assertion's choices are out of order")
            kind = "not-before" if a.continuing is None else "not-next"
            assertions.append(Assertion(kind, a.winner, a.loser, frozenset(among)))
        for size in (
            search(assertions, race.contest.all, race.ccvr_outcome.winners[0]) if given else ()
        ):
            need(
                size < len(race.contest.all),
                f"the assertions do not exclude every other winner of {race.name}",
            )
            self.spend("sets", 200_000)
        planned = Planned(race, assertions)
        need(
            not given or min(planned.scores) > 0,
            f"an assertion is not true of the CCVRs of {race.name}",
        )
        return planned

    def on_contribute(self, c: Json) -> Rule:
        need(
            self.plan and len(self.plan.contributions) < 10_000,
            "it needs a plan with under 10,000 contributions",
        )
        self.saw(self.latest["plan"], "the plan")
        yield
        self.plan.contributions.append(c.digest)

    def on_dice(self, d: Json) -> Rule:
        need(
            self.plan and re.fullmatch("[0-9]{20,200}", d.digits),
            "it needs a plan, and 20 to 200 digits",
        )
        self.saw(
            max(self.latest["plan"], self.latest["contribute"]),
            "the plan and all its contributions",
        )
        self.attested()
        yield
        self.dice, self.sampler = (
            d.digits,
            Sampler(self.plan.sampler, ",".join([d.digits, *self.plan.contributions])),
        )
        self.starts = [
            0,
            *accumulate(p.rows for p in self.current.values()),
        ]  # The rows before each jurisdiction's.

    # ---- Check 10: draws ----

    def on_draw(self, w: Json) -> Rule:
        need(
            self.dice and self.latest["dice"] <= self.basis,
            "it needs dice that its author had seen",
        )
        plan, keys, places = self.plan, [given.contest for given in w.samples], list(self.current)
        need(
            keys
            and all(key in plan.samples for key in keys)
            and ascending(key or 0 for key in keys),
            "bad samples",
        )
        samples = [(plan.samples[given.contest], given.rows) for given in w.samples]
        self.spend("draw events", 10_000)
        self.spend("draws", 5_000_000, sum(len(rows) for _, rows in samples))
        self.spend(
            "units of work",
            2_000_000_000,
            sum((len(s.rows) + len(rows)) * s.assertions for s, rows in samples),
        )
        new = sorted({row for _, rows in samples for row in rows if row not in self.cards})
        need(
            [card.row for card in w.cards] == new, "its cards are not the rows that are newly drawn"
        )
        need(all(1 <= row <= plan.n for row in new), "a row is out of range")
        for card in w.cards:
            card.jurisdiction, card.listed = (
                places[bisect_left(self.starts, card.row) - 1],
                set(card.pieces or ()),
            )
        cards = dict(zip(new, w.cards))
        for sample, rows in samples:
            need(score(self, sample).state == "in progress", "the sample is not in progress")
            need(1 <= len(rows) <= sample.most - len(sample.rows), "it has no draws, or too many")
            if plan.simple:
                draws = enumerate(rows, len(sample.rows) + 1)
                need(
                    all(row == self.sampler.row(j, plan.n) for j, row in draws),
                    "it does not follow from the seed",
                )
                continue
            need(
                ascending((self.sampler.x(row), row) for row in sample.rows[-1:] + rows),
                "tickets are out of order",
            )
            for card in (cards.get(row) or self.cards[row] for row in rows):
                part = need(
                    sample.races[0].race.published.get(card.jurisdiction),
                    f"row {card.row} is not of a part",
                )
                need(
                    card.pieces is None or part.number in card.listed,
                    f"row {card.row} does not list the race",
                )
        yield
        self.cards.update(cards)
        for sample, rows in samples:
            sample.rows += rows
            sample.drawn_at |= {row: self.line for row in rows if row not in sample.drawn_at}

    # ---- Checks 11 and 12: readings and reveals ----

    def entries(self, cards: Json, key: str) -> Iterator[tuple[int, Planned, Json]]:
        """Each answer or opening, with its row and race."""
        need(
            cards and ascending(card.row for card in cards), "its cards are missing or out of order"
        )
        for row, entries in ((card.row, getattr(card, key)) for card in cards):
            need(
                entries and ascending(e.contest for e in entries),
                f"row {row}'s contests are missing or out of order",
            )
            yield from ((row, self.asked(row, entry.contest), entry) for entry in entries)

    def asked(self, row: int, contest: int) -> Planned:
        card = need(self.cards.get(row), f"row {row} has not been drawn")
        need(card.jurisdiction == self.here(), f"row {row} is of another jurisdiction")
        planned: Planned = need(self.plan.races.get(contest), f"race {contest} is not planned")
        asked = (
            card.pieces is not None
            and not planned.barred
            and planned.race.asked_in(card.jurisdiction)
        )
        need(asked and row in planned.sample.drawn_at, f"row {row} is not asked in race {contest}")
        return planned

    def reading(self, race: Race, seen: Json) -> Selection | str:
        """The selection that an answer's marks make, or else its word."""
        answer, marks = case(seen)
        forbidden = "marks" if self.here() in race.omitted else "on-card"
        need(answer != forbidden, f"no answer there can be {answer}")
        if answer != "marks":
            return answer
        contest, (kind, held) = race.contest, case(marks)
        if kind == "votes":
            need(all(c in contest.all for c in held) and not (contest.ranked and held), "bad votes")
        if kind == "ranks":
            need(contest.ranked and len(held) <= contest.rule.ranks, "too many ranks")
            need(all(c == 0 or c in contest.all for rank in held for c in rank), "bad ranks")
        return contest.select(kind, held)

    def on_read(self, b: Json) -> Rule:
        need(b.amends != "", "a reason is empty")
        for lost in ([answer.seen == "not-found" for answer in card.answers] for card in b.cards):
            need(all(lost) or not any(lost), "a card is partly found")
        answers = [
            (row, p, self.reading(p.race, answer.seen))
            for row, p, answer in self.entries(b.cards, "answers")
        ]
        for row, planned, _ in answers:
            earlier = len(planned.readings.get(row, ()))
            need(
                1 <= earlier <= 19 if b.amends else earlier == 0,
                f"row {row} has {earlier} readings",
            )
            self.saw(
                planned.read_at.get(row, planned.sample.drawn_at[row]),
                "the draw, or the latest reading",
            )
        yield
        for row, planned, reading in answers:
            rescore_if_known(self, planned, row)
            readings = planned.readings.get(row, [])
            replaces = set(readings) == {"not-found"} and row not in planned.openings
            planned.readings[row], planned.read_at[row] = (
                [reading] if replaces else [*readings, reading],
                self.line,
            )
            if isinstance(reading, tuple):
                planned.race.marked_in.add(self.here())

    def on_reveal(self, v: Json) -> Rule:
        openings = [
            (row, planned, *case(entry.shown))
            for row, planned, entry in self.entries(v.cards, "openings")
        ]
        for row, planned, kind, opened in openings:
            need(
                row in planned.readings and row not in planned.openings,
                f"row {row} is unread, or opened already",
            )
            self.saw(planned.read_at[row], "the latest reading")
            part = planned.race.published.get(self.here())
            lists = part is not None and part.number in self.cards[row].listed
            need((kind == "unlisted") != lists, f"row {row} is not shown as its style row has it")
            need(
                not opened or planned.race.contest.admits(numbers(opened.selection)),
                f"row {row} has a bad selection",
            )
        yield
        for row, planned, kind, opened in openings:
            rescore_if_known(self, planned, row)
            planned.openings[row] = (
                numbers(opened.selection) if opened and opened.selection is not None else kind
            )
            if opened:
                path = planned.race.published[self.here()].piece.file.path
                self.salts[path].append((self.cards[row].ballot_id, opened))

    # ---- Check 13: hand counts ----

    def on_order_count(self, o: Json) -> Rule:
        need(o.reason and o.contest in self.races(), "it needs a reason and a race")
        need(o.contest not in self.counts, "that count has been ordered already")
        yield
        self.counts[o.contest] = Count(self.line, 0, set(), {})
        self.scorings.clear()

    def open_count(self, name: str) -> tuple[Count, Race]:
        need(
            name in self.counts and not self.counts[name].ended,
            "no count of that race is under way",
        )
        self.saw(self.counts[name].line, "the order")
        return self.counts[name], self.races()[name]

    def on_end_count(self, x: Json) -> Rule:
        count, race = self.open_count(x.contest)
        need(
            x.reason and count.result(self, race).state != "settled",
            "it has no reason, or the count has settled",
        )
        yield
        count.ended = True

    def on_totals(self, t: Json) -> Rule:
        (count, race), publication = self.open_count(t.contest), self.current[here := self.here()]
        contest, labels, names = (
            race.contest,
            publication.labels,
            [write_in.name for write_in in t.write_ins],
        )
        need(race.asked_in(here), "the race is local to another jurisdiction")
        self.saw(max(self.latest["results"], publication.line), "the publication and the results")
        need(t.amends != "" and t.privacy_risk != "", "a reason is empty")
        need(len(t.votes) == len(contest.choices), "its totals are not one for each choice")
        totals = {name: votes for name, votes in zip(contest.choices, t.votes) if votes is not None}
        if not count.round:
            need(
                t.round == 1 and None not in t.votes,
                "the first totals have round 1, and every choice",
            )
        elif t.round == count.round:
            need(totals.keys() == count.continuing, "its choices are not those of its round")
        else:
            need(t.round == count.round + 1, "its round is out of turn")
            need(count.result(self, race).state == "needs a round", "no further round is needed")
            need(
                totals and totals.keys() < count.continuing, "a round needs fewer choices, and some"
            )
            out, lowest = (
                [count.votes[c] for c in count.continuing - set(totals)],
                min(count.votes[c] for c in totals),
            )
            need(
                sum(out) < lowest or out == [lowest],
                "the choices that go out are not those with fewest votes",
            )
        count = (
            count
            if t.round == count.round
            else Count(count.line, t.round, set(totals), count.entered)
        )
        need(t.batches and are_names(*t.batches), "bad batches")
        need(
            not labels or all(batch in labels for batch in t.batches),
            "a batch is not in the manifest",
        )
        t.held = sum(labels.get(batch, 0) for batch in t.batches)
        need(not labels or t.held >= t.cards, "it has more cards than its batches")
        old = count.entries.get((here, t.batches[0]))
        need(not t.amends or (old and set(old.batches) == set(t.batches)), "it amends no entry")
        need(
            t.amends or all((here, batch) not in count.entries for batch in t.batches),
            "a batch is entered twice",
        )
        need(
            not names or contest.kind == "plurality",
            "only a plurality contest takes named write-ins",
        )
        need(ascending(names) and are_names(*names, *contest.choices), "bad write-ins")
        need(
            len({*names, *count.votes} - set(contest.choices)) <= 500,
            "it is past the limit of 500 named write-ins",
        )
        t.totals, valid = (
            Counter(totals | {w.name: w.votes for w in t.write_ins}),
            t.cards - t.no_vote,
        )
        need(
            max(t.totals.values()) <= valid <= t.totals.total() <= contest.k * valid,
            "its votes do not fit its cards",
        )
        need(
            t.privacy_risk or private(t.cards, [*t.totals.values(), t.no_vote]),
            "it fails the privacy test",
        )
        yield
        self.counts[t.contest] = count
        count.entered.setdefault(here, set()).add(t.round)
        count.entries |= {(here, batch): t for batch in t.batches}
        count.cards[here] += t.cards - (old.cards if old else 0)
        count.held[here] += 0 if old else t.held
        count.votes = count.votes + t.totals - (old.totals if old else Counter())

    # ---- Checks 14 and 15: notes and ending ----

    def on_note(self, n: Json) -> Rule:
        need(n.text and are_exhibits(n.attachments), "it has no text, or bad attachments")
        if n.refused:
            event, event_id, (action, body) = (
                n.refused.event,
                signed_id(n.refused),
                case(n.refused.event.action),
            )
            need(
                event.version == 1 and event.audit == self.hashes[0],
                "the refused event is not for this audit",
            )
            need(
                self.has_quorum(n.refused),
                "the refused event is not signed by a quorum of its author",
            )
            author = self.parties[event.author]
            need(
                author is not self.author and event.previous == author.last,
                "it is not another party's next event",
            )
            spent, accepted = self.spent.copy(), None
            with suppress(Invalid):
                accepted = self.consider(n.refused)
            need(not accepted, "the rules would have accepted the event that it calls refused")
            self.spent, self.author = (
                spent,
                author,
            )  # A refused event spends nothing. Its readings are its author's.
            self.spend(
                "refusals",
                100,
                0 if action in ("attest", "contribute", "read", "reveal", "totals") else 1,
            )
        yield
        self.files += n.attachments
        if n.refused:
            author.last = event_id
            self.ids.add(event_id)
            cards = body.cards if action == "read" and author.role == "board" else []
            for row, answer in (
                (card.row, a) for card in cards for a in card.answers if a.seen != "not-found"
            ):
                with suppress(Invalid):
                    planned = self.asked(row, answer.contest)
                    reading, kept = (
                        self.reading(planned.race, answer.seen),
                        planned.refused.setdefault(row, []),
                    )
                    if len(kept) < 20:
                        rescore_if_known(self, planned, row)
                        kept.append(reading if len(kept) < 19 else "no-consensus")
                        if isinstance(kept[-1], tuple):
                            planned.race.marked_in.add(self.here())

    def on_close(self, z: Json) -> Rule:
        verdict, contests = verdict_of(self)
        need(z.verdict == verdict, f"it states {z.verdict}, but the verdict is {verdict}")
        statuses = {contest["status"] for contest in contests}
        decided, pending = (
            statuses & {"confirmed", "hand-counted"},
            statuses & {"in-progress", "hand-count-required"},
        )
        partly = (
            verdict == "no-outcome"
            and None not in self.current
            and self.plan
            and decided
            and not pending
        )
        need(
            partly or verdict in ("confirmed", "corrected"),
            f"an audit cannot close while it is {verdict}",
        )
        yield
        self.ended = "closed"

    def on_abandon(self, q: Json) -> Rule:
        need(q.reason, "it has no reason")
        yield
        self.ended = "abandoned"


# ==== Part 3. arithmetic.md ====

Exact = int | Fraction


def numbers(text: str | None) -> Selection:
    return tuple(map(int, text.split("|"))) if text else ()


def first_of(selection: Selection, among: Collection[int]) -> int:
    return next((choice for choice in selection if choice in among), 0)


class Outcome(NamedTuple):
    winners: Selection
    tied: Selection = ()

    def rests_on_write_ins(self, choices: list[str]) -> bool:
        return len(choices) in self.winners + self.tied


class Contest:
    """Selections and outcomes. Choices are numbered from 1, and the last is Write-in."""

    def __init__(self, given: Json) -> None:
        self.choices, (self.kind, self.rule) = given.choices, case(given.rule)
        self.all, self.ranked = range(1, len(self.choices) + 1), self.kind == "instant-runoff"
        self.k = self.rule.vote_for if self.kind == "plurality" else 1

    def admits(self, selection: Selection) -> bool:
        most, ordered = (self.rule.ranks, different) if self.ranked else (self.k, ascending)
        return (
            len(selection) <= most
            and ordered(selection)
            and all(choice in self.all for choice in selection)
        )

    def count_marks(self, marks: list[int]) -> int:
        return len(set(marks) - {self.all[-1]}) + marks.count(self.all[-1])

    def select(self, kind: str, marks: Json) -> Selection:
        if kind != "ranks":
            return (
                tuple(sorted(set(marks)))
                if kind == "votes" and self.count_marks(marks) <= self.k
                else ()
            )
        selection: Selection = ()
        marked = [place for place, rank in enumerate(marks) if rank]
        for before, place in pairwise([-1, *marked]):
            rank, skipped = marks[place], place - before - 1
            if self.rule.skips_allowed is not None and skipped > self.rule.skips_allowed:
                break
            if self.count_marks(rank) > 1 or 0 in rank:
                if self.rule.overvote == "exhaust":
                    break
            elif rank[0] not in selection:
                selection += (rank[0],)
            elif rank[0] != self.all[-1] and self.rule.repeat == "exhaust":
                break
        return selection

    def outcome(self, totals: list[int]) -> Outcome:
        """From one total for each choice. A hand count's named write-ins make the list longer."""
        if self.kind == "supermajority":
            lead = totals[self.rule.choice - 1] - Fraction(self.rule.threshold) * sum(totals)
            return Outcome(
                (self.rule.choice,) if lead > 0 else (), (self.rule.choice,) if lead == 0 else ()
            )
        if len(totals) == 1:
            return Outcome((1,))
        s = 1 if self.ranked else min(self.rule.seats, len(totals) - 1)
        last_in, t = sorted(totals, reverse=True)[
            s - 1 : s + 1
        ]  # The s-th highest total, and the next.
        winners = tuple(c for c, total in enumerate(totals, 1) if total > t)
        return Outcome(
            winners, tuple(c for c, total in enumerate(totals, 1) if total == t and last_in == t)
        )

    def runoff(self, tally: Counter[Selection]) -> Outcome:
        continuing = set(self.all)
        while len(continuing) > 1:
            votes: Counter[int] = Counter()
            for selection, cards in tally.items():
                votes[first_of(selection, continuing)] += cards
            continuing.remove(
                min(continuing, key=lambda c: (votes[c], -c))
            )  # Of equals, the highest number goes.
        return Outcome(tuple(continuing))

    def assertions(self, totals: list[int]) -> Iterator[Assertion]:
        """Those that follow from these totals, outside a runoff. The first has the least margin."""
        winners, tied = self.outcome(totals)
        if len(tied) >= 2:
            yield Assertion("beats", tied[0], tied[1])
        elif self.kind == "supermajority":
            tau = Fraction(self.rule.threshold)
            kind, lo = ("more", -2 * tau) if winners else ("less", -2 * (1 - tau))
            yield Assertion(kind, self.rule.choice, tau=tau, lo=lo)
        else:
            order, s = sorted(range(1, len(totals) + 1), key=lambda c: -totals[c - 1]), len(winners)
            yield from (Assertion("beats", w, x) for w in reversed(order[:s]) for x in order[s:])


# ---- Races ----


class Part:
    """A jurisdiction's part in a race. w, b and n_c are None if they are unknown."""

    def __init__(
        self, publication: Json, number: int = 0, omitted: Json = None, b: int | None = None
    ) -> None:
        self.publication, self.number, self.for_privacy = (
            publication,
            number,
            omitted and omitted.why == "privacy",
        )
        self.piece: Json = publication.pieces[number - 1] if number else None
        w = omitted.cards if omitted else self.piece.ccvrs if self.piece else None
        b = self.piece.ballots if self.piece and b is None else b
        self.w, self.b, self.n_c = w, b, b
        if w is not None:
            self.n_c = w + publication.missing if b is None else max(b, w)
        self.consistent = b is None or w is None or w <= b <= w + publication.missing


class Race:
    def __init__(
        self, name: str, given: Json, parts: dict[Jurisdiction, Part], shared: bool
    ) -> None:
        """`given` is a contest of the results if the race is shared, and a piece if it is local."""
        self.name, self.parts, self.shared, self.contest = (
            name,
            parts,
            shared,
            Contest(given.contest),
        )
        self.published = {
            where: p for where, p in parts.items() if p.piece and p.piece.contest == given.contest
        }
        self.omitted = {where: p for where, p in parts.items() if p.for_privacy}
        self.rows = sum(part.n_c or 0 for part in self.published.values())  # R
        self.omitted_cards = sum(part.n_c or 0 for part in self.omitted.values())
        self.tally: Counter[Selection] = Counter()
        for part in self.published.values():
            self.tally.update({numbers(selection): cards for selection, cards in part.piece.tally})
        self.totals = [0] * len(self.contest.all)
        for choice, cards in (
            (c, cards) for selection, cards in self.tally.items() for c in selection
        ):
            self.totals[choice - 1] += cards
        contest, reported = self.contest, given.reported
        self.ccvr_outcome = (
            contest.runoff(self.tally) if contest.ranked else contest.outcome(self.totals)
        )
        self.announced = self.ccvr_outcome
        if reported:
            self.announced = (
                Outcome((reported.winner,)) if contest.ranked else contest.outcome(reported.votes)
            )
        self.ballots = reported and reported.ballots
        self.counts_reported = self.ballots is not None or all(
            part.b is not None for part in parts.values()
        )
        least, most = sum(p.w or 0 for p in parts.values()), sum(p.n_c or 0 for p in parts.values())
        self.obstructed = (
            len(self.published) + len(self.omitted) < len(parts)  # A part is unusable,
            or (shared and len(given.parts) < len(parts))  # or is not listed.
            or not all(part.consistent for part in parts.values())
            or (self.ballots is not None and not least <= self.ballots <= most)
            or self.announced != self.ccvr_outcome
        )
        self.definition = given.contest
        self.marked_in: set[Jurisdiction] = (
            set()
        )  # Where a card has a reading, or a refused one, that is marks.

    def asked_in(self, where: Jurisdiction) -> bool:
        return self.shared or where in self.parts


def local_name(name: str, where: Jurisdiction) -> str:
    return name if where is None else f"{name} ({where})"


def find_races(current: dict[Jurisdiction, Json], results: dict[str, Json]) -> dict[Any, Race]:
    """The races in order, by name. One whose name is taken goes by its place, so that no event can name it."""
    listed = {
        name: {part.jurisdiction: part.ballots for part in entry.parts}
        for name, entry in results.items()
    }
    parts = {
        name: {where: Part(current[where], b=b) for where, b in listed[name].items()}
        for name in results
    }
    local = []
    for where, p in current.items():
        for number, piece in enumerate(p.pieces, 1):
            if (name := piece.contest.name) in results:
                parts[name][where] = Part(p, number, b=listed[name].get(where))
            else:
                local.append(
                    Race(local_name(name, where), piece, {where: Part(p, number)}, shared=False)
                )
        for omitted in p.omitted:
            if omitted.name in results and omitted.why != "no-cvrs":
                parts[omitted.name][where] = Part(
                    p, omitted=omitted, b=listed[omitted.name].get(where)
                )
    races: dict[Any, Race] = {
        name: Race(name, entry, parts[name], shared=True) for name, entry in results.items()
    }
    for race in local:
        races[len(races) if race.name in races else race.name] = race
    return races


# ---- Assertions ----


class Assertion(NamedTuple):
    kind: str  # "beats", "more", "less", "not-before" or "not-next": the rows of the specification's table.
    w: int  # In a supermajority, its `choice`.
    x: int = 0
    among: frozenset[int] = frozenset()  # In a runoff, the continuing choices, or else w and x.
    tau: Exact = 0
    lo: Exact = -1

    def f(self, selection: Selection) -> Exact:
        if self.kind == "beats" or not selection:
            return (self.w in selection) - (
                self.x in selection
            )  # A condition counts as 1 if it holds, and else as 0.
        if self.kind in ("more", "less"):
            more = 2 * (1 - self.tau) if selection[0] == self.w else -2 * self.tau
            return more if self.kind == "more" else -more
        first = first_of(selection, self.among)
        if self.kind == "not-before":
            return (selection[0] == self.w) - (first == self.x)
        return (first == self.w) - (first == self.x)

    def total(self, totals: list[int], tally: Iterable[tuple[Selection, int]] = ()) -> Exact:
        """The sum of f over a tally. Outside a runoff the choices' totals are enough."""
        if self.kind == "beats":
            return totals[self.w - 1] - totals[self.x - 1]
        groups = tally if self.among else [((c,), total) for c, total in enumerate(totals, 1)]
        return sum(self.f(selection) * cards for selection, cards in groups)


class Planned:
    """A race with its assertions, and what has been read and opened in it, by row."""

    def __init__(self, race: Race, assertions: list[Assertion]) -> None:
        self.race, self.assertions = race, assertions
        self.scores = [a.total(race.totals, race.tally.items()) for a in assertions]
        self.margins = [
            total + a.lo * race.omitted_cards for a, total in zip(assertions, self.scores)
        ]
        unclear = race.ccvr_outcome.tied or race.ccvr_outcome.rests_on_write_ins(
            race.contest.choices
        )
        self.barred = bool(race.obstructed or unclear or not assertions or min(self.margins) <= 0)
        self.sample: Sample
        self.readings: dict[int, list[Selection | str]] = {}
        self.refused: dict[int, list[Selection | str]] = {}
        self.read_at: dict[int, int] = {}
        self.openings: dict[
            int, Selection | str
        ] = {}  # A selection, or "opened" with null, "withheld" or "unlisted".


def search(assertions: list[Assertion], choices: range, winner: int) -> Iterator[int]:
    """The size of each set that a runoff's search reaches. A set of choices is an integer, with one bit for each."""
    needs = {
        x: sum({1 << a.w for a in assertions if a.kind == "not-before" and a.x == x})
        for x in choices
    }
    not_next = {(a.w, sum(1 << c for c in a.among)) for a in assertions if a.kind == "not-next"}
    pending, reached = [1 << c for c in choices if c != winner and not needs[c]], set()
    for smaller in pending:  # The list grows as the search goes on.
        for c in choices:
            larger = smaller | (
                1 << c
            )  # With c added. It is possible if it lacks none of the choices that c needs.
            if (
                larger != smaller
                and larger not in reached
                and not needs[c] & ~larger
                and (c, larger) not in not_next
            ):
                reached.add(larger)
                pending.append(larger)
                yield larger.bit_count()


# ---- Draws ----


class Sampler:
    def __init__(self, kind: str, seed: str) -> None:
        self.kind, self.key, self.start = (
            kind,
            sha256(seed.encode()),
            hashlib.sha256(seed.encode() + b","),
        )

    def x(self, j: int) -> int:
        if self.kind == "chacha20":
            return keystream(self.key, (j - 1) // 512)[(j - 1) % 512]
        (digest := self.start.copy()).update(b"%d" % j)
        return int.from_bytes(digest.digest(), "big")

    def row(self, j: int, n: int) -> int:
        return (
            (n * (self.x(j) + 1) + 2**64 - 1) // 2**64
            if self.kind == "chacha20"
            else 1 + self.x(j) % n
        )


@lru_cache(maxsize=1)
def keystream(key: bytes, page: int) -> tuple[int, ...]:
    """512 numbers, which are 64 blocks. The library takes the block counter and then the nonce as one value."""
    cipher = Cipher(algorithms.ChaCha20(key, (64 * page).to_bytes(16, "little")), None)
    return struct.unpack("<512Q", cipher.encryptor().update(bytes(4096)))


class Sample:
    def __init__(self, races: list[Planned], most: int) -> None:
        self.races, self.most, self.assertions = races, most, sum(len(p.assertions) for p in races)
        self.rows: list[int] = []
        self.drawn_at: dict[int, int] = {}  # The line that first drew each row.
        for planned in races:
            planned.sample = self


# ---- Scoring ----


def sampled(audit: Audit, planned: Planned) -> bool:
    return (
        not planned.barred
        and planned.race.name not in audit.counts
        and audit.failed.isdisjoint(planned.race.parts)
    )


def overstatement(audit: Audit, planned: Planned, a: Assertion, row: int) -> Exact | None:
    """d, by the specification's five steps. None is "not known"."""
    card = audit.cards[row]
    if not planned.race.asked_in(card.jurisdiction):
        return 0
    if card.pieces is None:
        return -a.lo
    if row not in planned.openings and card.jurisdiction not in audit.failed:
        return None
    if row not in planned.readings:
        return 0
    readings = planned.readings[row] + planned.refused.get(row, [])
    return max(
        table_entry(a, planned.openings.get(row, "unlisted"), reading) for reading in readings
    )


def table_entry(a: Assertion, opening: Selection | str, reading: Selection | str) -> Exact:
    """The CCVR's score less the paper's. A word in place of a selection counts as hi on the CCVR, and lo on paper."""
    if opening == "unlisted" and reading in ("not-on-card", "not-found", "on-card"):
        return 0 if reading == "not-on-card" else -a.lo
    ccvr = a.lo + 2 if isinstance(opening, str) else a.f(opening)
    paper = a.lo if isinstance(reading, str) else a.f(reading)
    return ccvr - paper


class Product:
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


def scoring(audit: Audit, sample: Sample) -> Iterator[Record]:
    """Scores a sample from its first draw. Whenever it can go no further, it yields where it stands, and waits."""
    plan, prefix, p, product = audit.plan, 0, None, Product()
    tested = [
        (t, a, margin)
        for t in sample.races
        if sampled(audit, t)
        for a, margin in zip(t.assertions, t.margins)
    ]
    tests = [
        AssertionTest(margin, t.race.rows, plan.gamma) for t, _, margin in tested if not plan.simple
    ]
    while True:
        drawn = prefix < len(sample.rows)
        ds: list[Any] = (
            [overstatement(audit, t, a, sample.rows[prefix]) for t, a, _ in tested] if drawn else []
        )
        if not ds or None in ds:
            stopped = p is not None and p <= plan.alpha
            state = (
                "stopped" if stopped else "exhausted" if prefix >= sample.most else "in progress"
            )
            yield Record(prefix=prefix, p=p, state=state if tested else "unused")
            continue
        prefix += 1
        if plan.simple:
            epsilon = max(float(d / margin) for d, (_, _, margin) in zip(ds, tested))
            value = product.times(super_simple_factor(plan.v, plan.n, plan.gamma, epsilon))
            p = min(value, 1.0 if p is None else p) if prefix >= plan.n0 else None
        else:
            p = max(test.draw(d) for test, d in zip(tests, ds))


def score(audit: Audit, sample: Sample) -> Record:
    """A scoring is kept, so that a round costs only its own draws, until an event may bear on a draw that it scored."""
    return next(audit.scorings.setdefault(sample, scoring(audit, sample)))


def rescore_if_known(audit: Audit, planned: Planned, row: int) -> None:
    if row in planned.openings or audit.cards[row].jurisdiction in audit.failed:
        audit.scorings.pop(planned.sample, None)


# ---- Hand counts ----


def joined(race: Race, count: Count | None) -> set[Jurisdiction]:
    return race.marked_in.union(count.entered if count else ()) - set(race.parts)


class Count:
    """A hand count's latest round. Choices and named write-ins go by their names."""

    def __init__(
        self, line: int, number: int, continuing: set[str], entered: dict[Jurisdiction, set[int]]
    ) -> None:
        self.line, self.round, self.continuing, self.ended = line, number, continuing, False
        self.entered = (
            entered  # The rounds, earlier ones too, in which each jurisdiction has an entry.
        )
        self.entries: dict[tuple[Jurisdiction, str], Json] = {}  # The entry that names each batch.
        self.cards: Counter[Jurisdiction] = Counter()
        self.held: Counter[Jurisdiction] = (
            Counter()
        )  # The cards that the manifest gives those batches.
        self.votes: Counter[str] = Counter()  # Only the sums that are positive.

    def owed(self, where: Jurisdiction, part: Part) -> int:
        not_entered = part.publication.rows - self.held[where] if part.publication.manifest else 0
        return 0 if part.n_c is None else max(part.n_c - self.cards[where], not_entered)

    def short(self, audit: Audit, race: Race) -> int | None:
        """The cards by which the count is short. None is "unknown"."""
        if race.ballots is None and any(part.n_c is None for part in race.parts.values()):
            return None
        parts = race.parts | {
            where: Part(audit.current[where], b=0) for where in joined(race, self)
        }
        for where, part in parts.items():
            rounds = self.entered.get(where, set())
            if (where not in race.parts or part.publication is UNPUBLISHED) and not rounds >= {
                1,
                self.round,
            }:
                return None
        owed = sum(self.owed(where, part) for where, part in parts.items())
        return max(owed, (race.ballots or 0) - self.cards.total())

    def result(self, audit: Audit, race: Race) -> Record:
        contest, short = race.contest, self.short(audit, race)
        named = self.votes.keys() - contest.choices
        names = [*contest.choices[:-1], *sorted(named), "Write-in"]
        totals = [self.votes[name] for name in names]
        outcome, padded = contest.outcome(totals), totals.copy()
        for choice, name in enumerate(names, 1):
            if name in named and choice not in outcome.winners:
                padded[choice - 1] += self.votes["Write-in"]
        if (
            short is None or contest.outcome(padded) != outcome
        ):  # A runoff has no named write-ins to pad.
            return Record(state="open")
        if contest.ranked:  # Whether the outcome survives as many cards as the count is short by.
            survives = 2 * max(totals) > sum(totals) + short
        else:
            closest = islice(contest.assertions(padded), 1)
            survives = not outcome.tied and all(a.total(padded) > -short * a.lo for a in closest)
        if (
            short == 0
            and contest.ranked
            and not survives
            and sum(total > 0 for total in totals) >= 3
        ):
            state = "needs a round"
        elif outcome.rests_on_write_ins(names) and self.votes["Write-in"]:
            state = "open"
        else:
            state = "settled" if short == 0 or (self.ended and survives) else "open"
        corrected = outcome != race.announced or (
            named and race.announced.rests_on_write_ins(contest.choices)
        )
        return Record(state=state, outcome=outcome, names=names, corrected=corrected)


# ---- Status and verdict ----


def standing(
    audit: Audit, race: Race, planned: Planned | None, count: Count | None, scored: Json
) -> dict[str, Any]:
    """A race's status and figures. `scored` is its sample's score if it is sampled."""
    contest, outcome, names = race.contest, race.announced, race.contest.choices
    if not planned and not race.obstructed and not count:
        status = "not-audited"
    elif audit.ended == "abandoned" or audit.failed & {*race.parts, *joined(race, count)}:
        status = "no-outcome"
    elif count and (result := count.result(audit, race)).state == "settled":
        status, outcome, names = "hand-counted", result.outcome, result.names
    elif count and count.ended:
        status = "no-outcome"
    elif scored and scored.state == "stopped":
        status = "confirmed"
    elif scored and scored.state == "in progress":
        status = "in-progress"
    else:
        status = "hand-count-required"
    winners = [names[c - 1] for c in outcome.winners]
    if contest.kind == "supermajority" and len(names) == 3 and outcome == Outcome(()):
        winners = [names[2 - contest.rule.choice]]
    closest = [] if contest.ranked else list(islice(contest.assertions(race.totals), 1))
    least = min((planned or Planned(race, closest)).margins, default=None)
    margin = None if least is None else int(least) if least == int(least) else float(least)
    draws, p = (scored.prefix, scored.p) if scored else (0, None)
    return {
        "name": race.name,
        "winners": winners,
        "margin": margin,
        "draws": draws,
        "p_value": p,
        "status": status,
    }


def verdict_of(audit: Audit) -> tuple[str, list[dict[str, Any]]]:
    samples, races, contests = audit.plan.samples.values() if audit.plan else [], audit.races(), []
    scores = {sample: score(audit, sample) for sample in samples}
    by_name = {planned.race.name: planned for sample in samples for planned in sample.races}
    for key, race in races.items():
        scored = (
            scores[planned.sample]
            if (planned := by_name.get(key)) and sampled(audit, planned)
            else None
        )
        contests.append(standing(audit, race, planned, audit.counts.get(key), scored))
    blank: dict[str, Any] = {
        "winners": [],
        "margin": None,
        "draws": 0,
        "p_value": None,
        "status": "not-audited",
    }
    for where, p in audit.current.items():
        contests += [
            {"name": local_name(o.name, where)} | blank
            for o in p.omitted
            if o.name not in audit.results
        ]
    statuses = {contest["status"] for contest in contests}
    if audit.ended == "abandoned" or audit.failed or "no-outcome" in statuses:
        return "no-outcome", contests
    if not audit.plan or "in-progress" in statuses:
        return "in-progress", contests
    if "hand-count-required" in statuses:
        return "hand-count-required", contests
    corrected = any(
        c.result(audit, races[name]).corrected for name, c in audit.counts.items()
    )  # All have settled.
    return "corrected" if corrected else "confirmed", contests


# ==== Part 4. files.md ====

STYLE_HEADER, CCVR_HEADER = (
    b"ballot_id,tabulator,batch,position,contests\n",
    b"commitment,selection\n",
)
# A cell is quoted exactly if it holds one of , ; " and never begins as a spreadsheet's formula does.
CELL = r'(?!"?[=+@-])(?:"(?=[^",;]*+(?:[,;]|""))((?>[^"\0-\x1f\x7f]|"")*+)"|([^,;"\0-\x1f\x7f]*+))'
STYLE_ROW = re.compile(rf"{CELL},{CELL},{CELL},(?!0)({below(2**32)}|),([^,]*)", re.ASCII)
GUARD = re.compile(r"^'(?='*[=+@-])")


class Repeats:
    """Finds a repeat among many 32-byte values, in 32 bytes of memory for each."""

    def __init__(self) -> None:
        self.buckets = [bytearray() for _ in range(1024)]

    def add(self, value: bytes) -> None:
        self.buckets[hash(value) % 1024] += value

    def found(self) -> bool:
        return any(
            len(set(struct.iter_unpack("32s", bucket))) * 32 < len(bucket)
            for bucket in self.buckets
        )


def check_17(export: Export, audit: Audit) -> None:
    for path, digest, size in dict.fromkeys(
        (file.path, file.sha256, file.bytes) for file in audit.files
    ):
        with check(where=path):
            found, length = hashlib.sha256(), 0
            for block in export.blocks(path, size):
                found.update(block)
                length += len(block)
            need(
                (found.hexdigest(), length) == (digest, size),
                "it is not the file that the log names",
            )


@lru_cache(maxsize=256)
def pieces_of(cell: str) -> list[int] | None:
    need(
        re.fullmatch(r"no-cvr|([1-9][0-9]{0,4}(\|[1-9][0-9]{0,4})*)?", cell),
        "a row has bad contests",
    )
    pieces = None if cell == "no-cvr" else list(numbers(cell))
    need(ascending(pieces or ()), "a row's contests are out of order")
    return pieces


def style_row(line: bytes) -> tuple[str, tuple[str, str, int | None], list[int] | None]:
    """A row's id, place and pieces."""
    *cells, position, pieces = need(
        STYLE_ROW.fullmatch(utf8(line)), "a row is not spelled as it must be"
    ).groups()
    texts = [GUARD.sub("", cell.replace('""', '"')) for cell in cells if cell is not None]
    need(max(len(text.encode()) for text in texts) <= 256, "a cell has over 256 bytes")
    return texts[0], (texts[1], texts[2], int(position) if position else None), pieces_of(pieces)


def check_18(export: Export, audit: Audit) -> None:
    for p in audit.publications:
        ids, places, listed, rows = Repeats(), Repeats(), Counter[int](), 0
        cards = (
            (b.tabulator, b.batch, position)
            for b in p.manifest or []
            for position in range(1, b.cards + 1)
        )
        prefix = "" if p.jurisdiction is None else p.jurisdiction + ":"
        with check(where=p.style.path):
            for ballot_id, place, pieces in map(
                style_row, export.lines(p.style.path, STYLE_HEADER)
            ):
                need((rows := rows + 1) <= p.rows, "it has too many rows")
                need(
                    ballot_id and ballot_id.startswith(prefix),
                    "an id is empty, or lacks its jurisdiction",
                )
                need(
                    not p.manifest or place == next(cards), "a row is not the manifest's next card"
                )
                ids.add(sha256(ballot_id.encode()))
                listed.update([0] if pieces is None else pieces)  # 0 stands for no CVR.
                if not p.manifest and place[1] and place[2]:
                    places.add(sha256(repr(place).encode()))
            stated = Counter(dict(enumerate([p.missing, *(piece.ccvrs for piece in p.pieces)])))
            need(
                rows == p.rows and listed == stated,
                "the rows, in all or for a piece, are not as many as stated",
            )
            need(not ids.found() and not places.found(), "an id or a place appears twice")


def check_19(export: Export, audit: Audit) -> None:
    form = re.compile(rb"[0-9a-f]{64},")
    for piece in (piece for p in audit.publications for piece in p.pieces):
        left, before = {selection.encode(): cards for selection, cards in piece.tally}, b""
        with check(where=piece.file.path):
            for line in export.lines(piece.file.path, CCVR_HEADER):
                need(
                    form.match(line) and line[:64] >= before,
                    "a commitment is malformed or out of order",
                )
                before, selection = line[:64], line[65:]
                left[selection] = (
                    need(left.get(selection), "a selection appears more often than the tally says")
                    - 1
                )
            need(not any(left.values()), "a selection appears less often than the tally says")


def check_20(export: Export, audit: Audit) -> None:
    replaced = [[p] for p in audit.publications if audit.current[p.jurisdiction] is not p]
    for group in [list(audit.current.values()), *replaced]:
        commitments = Repeats()
        for piece in (piece for p in group for piece in p.pieces):
            for line in export.lines(piece.file.path, CCVR_HEADER):
                commitments.add(bytes.fromhex(line[:64].decode()))
        need(not commitments.found(), "a commitment appears twice")


def check_21(export: Export, audit: Audit) -> None:
    if not audit.cards:
        return
    samples = [] if audit.plan.simple else [s for s in audit.plan.samples.values() if s.rows]
    last, due = {s: (audit.sampler.x(s.rows[-1]), s.rows[-1]) for s in samples}, Counter[Sample]()
    highest = max(last.values(), default=(0, 0))
    for (where, p), start in zip(audit.current.items(), audit.starts):
        parts = {s: part for s in samples if (part := s.races[0].race.published.get(where))}
        by_piece, without_cvr = {part.number: s for s, part in parts.items()}, 0
        for row, line in enumerate(
            export.lines(p.style.path, STYLE_HEADER) if p.rows else (), start + 1
        ):
            without_cvr += line.endswith(b",no-cvr")
            if card := audit.cards.get(row):
                described = card.ballot_id, tuple(vars(card.place).values()), card.pieces
                need(
                    described == style_row(line),
                    f"the card drawn as row {row} is not that row of the style file",
                )
            if parts and (ticket := (audit.sampler.x(row), row)) <= highest:
                if (pieces := style_row(line)[2]) is None:
                    among = [s for s, part in parts.items() if without_cvr <= part.n_c - part.w]
                else:
                    among = [by_piece[number] for number in pieces if number in by_piece]
                among = [s for s in among if ticket <= last[s]]
                need(all(row in s.drawn_at for s in among), f"a sample passes over row {row}")
                due.update(among)  # Counts the rows that each sample must hold.
    need(all(due[s] == len(s.rows) for s in samples), "a sample has a row from outside its race")


def check_22(export: Export, audit: Audit) -> None:
    for path, salts in audit.salts.items():
        commitments = [
            sha256(f"{ballot_id},{opened.salt}".encode()).hex().encode()
            for ballot_id, opened in salts
        ]
        wanted = set(commitments)
        found = {
            line[:64]: line[65:].decode()
            for line in export.lines(path, CCVR_HEADER)
            if line[:64] in wanted
        }
        for commitment, (ballot_id, opened) in zip(commitments, salts):
            need(
                found.get(commitment) == opened.selection,
                f"the salt of {ballot_id} leads elsewhere",
            )


if __name__ == "__main__":
    sys.exit(main())
