"""Checks 23 to 28: reads outside evidence, and holds the log against it."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import NamedTuple, TypeVar

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_ssh_public_key

from verifier import limits
from verifier.basics import BYTE_ORDER_MARK, sha256
from verifier.checkpoint import Checkpoint, from_base64
from verifier.failure import CannotRun, Invalid, check, need
from verifier.lines import parse_line, parse_signed_event
from verifier.plain_forms import plain_form
from verifier.signatures import check_signed_event
from verifier.state.audit import Audit
from verifier.tree import leaf_hash, proof_root, tree_root
from verifier.values import Json, case

T = TypeVar("T")

# A receipt, as far as its checkpoint.
RECEIPT = re.compile(
    rb"c2sp\.org/tlog-proof@v1\n"
    rb"extra (?P<extra>\S+)\n"
    rb"index (?P<index>0|[1-9]\d{0,19})\n"
    rb"(?P<proof>(?:\S{43}=\n){0,%d})\n" % limits.PROOF_HASHES
)

CODE_DIGITS = 40
CODE = re.compile(f"[0-9a-fA-F]{{{CODE_DIGITS}}}")


class HandedIn(NamedTuple):
    """An event that was handed in as a file."""

    signed: Json
    id: str


@dataclass
class Evidence:
    dice: str  # Empty if none were given.
    trusted_keys: set[str]
    checkpoints: list[tuple[Path, Checkpoint]]
    handed_in: list[tuple[Path, HandedIn]]
    before_roll: str | Checkpoint | None  # A code, or the checkpoint of a file.
    jurisdictions: list[str]  # Empty if none were given.


# Reading it. A failure here is no fault of the export, so it belongs to no check.


def read_evidence(
    dice: str | None,
    keys: list[Path],
    checkpoints: list[Path],
    events: list[Path],
    before_roll: str | None,
    jurisdictions: Path | None,
) -> Evidence:
    return Evidence(
        dice="" if dice is None else read_dice(dice),
        trusted_keys={key for _path, key in read_each(keys, read_key)},
        checkpoints=read_each(checkpoints, read_checkpoint_or_receipt),
        handed_in=[(path, event) for path in events for event in read_file(path, read_handed_in)],
        before_roll=None if before_roll is None else read_before_roll(before_roll),
        jurisdictions=read_file(jurisdictions, read_names) if jurisdictions else [],
    )


def read_each(paths: list[Path], reader: Callable[[bytes], T]) -> list[tuple[Path, T]]:
    return [(path, read_file(path, reader)) for path in paths]


def read_file(path: Path, reader: Callable[[bytes], T]) -> T:
    with check(where=path), path.open("rb") as file:
        data = file.read(limits.EVIDENCE_BYTES)
        need(not file.read(1), "it is too long")
        return reader(data)


def read_dice(typed: str) -> str:
    digits = re.sub(r"[\s,-]", "", typed)
    need(re.fullmatch("[0-9]+", digits), "--dice takes the digits that were rolled")
    return digits


def read_key(data: bytes) -> str:
    key = load_ssh_public_key(trimmed(data))
    if not isinstance(key, Ed25519PublicKey):
        raise Invalid("it is not an Ed25519 key")
    return key.public_bytes_raw().hex()


def read_checkpoint_or_receipt(data: bytes) -> Checkpoint:
    """A kept checkpoint, or the checkpoint of a receipt that holds."""
    receipt = RECEIPT.match(data)
    if not receipt:
        return Checkpoint(data)
    checkpoint = Checkpoint(data[receipt.end() :])
    first_line, _, event_line = from_base64(receipt["extra"]).partition(b"\n")

    first = parse_line(first_line)
    check_signed_event(first)
    check_signed_event(parse_line(event_line, first.event.version))
    action, init = case(first.event.action)
    need(action == "init", "its first line does not begin an audit")
    checkpoint.check_signer(sha256(first_line).hex(), init.ledger_key)

    proof = [from_base64(sibling) for sibling in receipt["proof"].split()]
    root = proof_root(leaf_hash(event_line), int(receipt["index"]), checkpoint.size, proof)
    need(root == checkpoint.root, "its proof fails")
    return checkpoint


def read_handed_in(data: bytes) -> list[HandedIn]:
    lines = BytesIO(trimmed(data))  # Unlike a split, it builds no list of a hostile file's lines.
    events = [read_signed_line(line) for line in lines]
    need(events, "it holds no event")
    return events


def trimmed(data: bytes) -> bytes:
    return data.removeprefix(BYTE_ORDER_MARK).strip()


def read_signed_line(line: bytes) -> HandedIn:
    shape = "{event: event, signatures: [{key: key, signature: signature}]}"
    signed = parse_signed_event(trimmed(line), shape)
    return HandedIn(signed, id=check_signed_event(signed))


def read_before_roll(typed: str) -> str | Checkpoint:
    code = re.sub(r"[\s-]", "", typed)
    if CODE.fullmatch(code):
        return code.lower()
    return read_file(Path(typed), read_checkpoint_or_receipt)


def read_names(data: bytes) -> list[str]:
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise Invalid("it is neither UTF-8 nor UTF-16") from error
    names = [line.strip() for line in text.split("\n") if line.strip()]
    need(names, "it names no jurisdiction")
    return names


# Holding the log against it.


def check_evidence(evidence: Evidence, audit: Audit) -> None:
    with check(23):
        if evidence.trusted_keys:
            trusted = audit.official_key in evidence.trusted_keys
            need(trusted, "no key that you trust began the audit")

    for path, kept in evidence.checkpoints:
        with check(24, path):
            check_kept_checkpoint(kept, evidence.trusted_keys, audit)

    with check(25):
        if evidence.dice and (audit.dice or audit.ended):
            need(evidence.dice == audit.dice, f"the log's dice are {audit.dice or 'missing'}")

    for path, event in evidence.handed_in:
        given = event.signed.event
        is_for_this_audit = given.audit == audit.id and given.version == audit.format.version
        if not is_for_this_audit or not audit.has_quorum(event.signed):
            raise CannotRun(
                f"{path} is not an event of this audit that is signed by a quorum of its author"
            )
    for path, event in evidence.handed_in:
        with check(26, path):
            if audit.ended:
                need(event.id in audit.event_ids, "the log has ended without this event")

    with check(27):
        if evidence.before_roll is not None:
            check_before_roll(evidence.before_roll, evidence.trusted_keys, audit)

    with check(28):
        if evidence.jurisdictions:
            check_jurisdictions(evidence.jurisdictions, audit)


def check_kept_checkpoint(kept: Checkpoint, trusted_keys: set[str], audit: Audit) -> None:
    kept.check_signer(audit.id, audit.ledger_key)
    kept.check_cosignatures([bytes.fromhex(key) for key in {*audit.enrolled_keys, *trusted_keys}])
    need(
        kept.size <= len(audit.leaf_hashes),
        f"it covers {kept.size} lines, so the log has been cut short",
    )
    need(
        kept.root == tree_root(audit.leaf_hashes[: kept.size]),
        "the ledger key has signed two different histories, which proves a fork",
    )


def check_before_roll(kept: str | Checkpoint, trusted_keys: set[str], audit: Audit) -> None:
    if isinstance(kept, Checkpoint):
        check_kept_checkpoint(kept, trusted_keys, audit)
        covered = kept.size
    else:
        hashes = enumerate(audit.line_hashes, 1)
        covered = next((lines for lines, line_hash in hashes if line_hash.startswith(kept)), 0)
        need(covered, "no line has that code")
    if audit.dice:
        need(covered <= audit.latest_line["dice"], "it covers the dice, so is not from before them")
        steering = audit.latest_steering_line
        need(covered > steering, f"event {steering} steers the sample, and came after it")


def check_jurisdictions(names: list[str], audit: Audit) -> None:
    expected = {plain_form(name): name for name in names}
    for jurisdiction in audit.current:
        if jurisdiction is not None:
            need(plain_form(jurisdiction) in expected, f"{jurisdiction} is not one that you expect")
    if audit.dice or audit.ended:
        for plain, name in expected.items():
            need(plain in audit.plain_jurisdictions, f"{name} was never enrolled")
