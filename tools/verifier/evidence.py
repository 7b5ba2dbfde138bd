"""Checks 23 to 26: reads outside evidence, and holds the log against it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_ssh_public_key

from verifier import limits
from verifier.basics import BYTE_ORDER_MARK, sha256
from verifier.checkpoint import Checkpoint, from_base64
from verifier.failure import CannotRun, Invalid, check, need
from verifier.lines import parse_line
from verifier.signatures import check_signed_event
from verifier.state.audit import Audit
from verifier.tree import leaf_hash, proof_root, tree_root
from verifier.values import Json, case, parse

T = TypeVar("T")

# A receipt, as far as its checkpoint.
RECEIPT = re.compile(
    rb"c2sp\.org/tlog-proof@v1\n"
    rb"extra (?P<extra>\S+)\n"
    rb"index (?P<index>0|[1-9]\d{0,19})\n"
    rb"(?P<proof>(?:\S{43}=\n){0,%d})\n" % limits.PROOF_HASHES
)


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


# Reading it. A failure here is no fault of the export, so it belongs to no check.


def read_evidence(
    dice: str | None, keys: list[Path], checkpoints: list[Path], events: list[Path]
) -> Evidence:
    return Evidence(
        dice="" if dice is None else read_dice(dice),
        trusted_keys={key for _path, key in read_each(keys, read_key)},
        checkpoints=read_each(checkpoints, read_checkpoint_or_receipt),
        handed_in=read_each(events, read_handed_in),
    )


def read_each(paths: list[Path], reader: Callable[[bytes], T]) -> list[tuple[Path, T]]:
    found = []
    for path in paths:
        with check(where=path), path.open("rb") as file:
            data = file.read(limits.EVIDENCE_BYTES)
            need(not file.read(1), "it is too long")
            found.append((path, reader(data)))
    return found


def read_dice(typed: str) -> str:
    digits = re.sub(r"[\s,-]", "", typed)
    need(re.fullmatch("[0-9]+", digits), "--dice takes the digits that were rolled")
    return digits


def read_key(data: bytes) -> str:
    key = load_ssh_public_key(data.removeprefix(BYTE_ORDER_MARK).strip())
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

    check_signed_event(parse_line(event_line))
    first = parse_line(first_line)
    check_signed_event(first)
    action, init = case(first.event.action)
    need(action == "init", "its first line does not begin an audit")
    checkpoint.check_signer(sha256(first_line).hex(), init.ledger_key)

    proof = [from_base64(sibling) for sibling in receipt["proof"].split()]
    root = proof_root(leaf_hash(event_line), int(receipt["index"]), checkpoint.size, proof)
    need(root == checkpoint.root, "its proof fails")
    return checkpoint


def read_handed_in(data: bytes) -> HandedIn:
    shape = "{event: event, signatures: [{key: key, signature: signature}]}"
    signed = parse(data.removeprefix(BYTE_ORDER_MARK).strip(), shape)
    need(signed.event.version == 1, "its version is not 1")
    return HandedIn(signed, id=check_signed_event(signed))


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
        if event.signed.event.audit != audit.id or not audit.has_quorum(event.signed):
            raise CannotRun(
                f"{path} is not an event of this audit that is signed by a quorum of its author"
            )
    for path, event in evidence.handed_in:
        with check(26, path):
            if audit.ended:
                need(event.id in audit.event_ids, "the log has ended without this event")


def check_kept_checkpoint(kept: Checkpoint, trusted_keys: set[str], audit: Audit) -> None:
    kept.check_signer(audit.id, audit.ledger_key)
    kept.check_cosignatures([bytes.fromhex(key) for key in audit.enrolled_keys | trusted_keys])
    need(
        kept.size <= len(audit.leaf_hashes),
        f"it covers {kept.size} lines, so the log has been cut short",
    )
    need(
        kept.root == tree_root(audit.leaf_hashes[: kept.size]),
        "the ledger key has signed two different histories, which proves a fork",
    )
