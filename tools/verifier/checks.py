"""README.md, "The checks": all of them, in the order that decides which failure is named."""

from typing import NamedTuple

from verifier import limits
from verifier.checkpoint import Checkpoint
from verifier.events import fold
from verifier.evidence import Evidence, check_evidence
from verifier.export import CHECKPOINT, LOG, Export
from verifier.failure import check, need
from verifier.files.ccvrs import check_ccvr_files, check_distinct_commitments, check_openings
from verifier.files.digests import check_digests
from verifier.files.drawn_cards import check_drawn_cards
from verifier.files.styles import check_style_files
from verifier.lines import parse_line
from verifier.signatures import check_signed_event
from verifier.state.audit import Audit
from verifier.tree import tree_root

CHECK_NAMES = {
    1: "lines",
    2: "chain",
    3: "signatures",
    4: "authority",
    5: "basis",
    6: "publication",
    7: "attestation",
    8: "plan",
    9: "seed",
    10: "draws",
    11: "readings",
    12: "reveals",
    13: "hand-counts",
    14: "notes",
    15: "ending",
    16: "checkpoint",
    17: "files",
    18: "style-files",
    19: "ccvr-files",
    20: "distinct-commitments",
    21: "drawn-cards",
    22: "openings",
    23: "trusted-key",
    24: "kept-checkpoints",
    25: "dice",
    26: "signed-events",
    27: "before-roll",
    28: "jurisdictions",
}
LAST_CHECK_OF_A_LINE = 15


class Valid(NamedTuple):
    """What the checks have found in a valid export."""

    audit: Audit
    alike_ids: bool  # See check 18.


def verify(export: Export, evidence: Evidence) -> Valid:
    """Makes every check, and raises `Invalid` at the first that fails."""
    audit = Audit()
    with check(1, LOG):
        lines = count_lines(export)
        for index, data in enumerate(export.lines(LOG, longest=limits.LINE_BYTES + len(b"\n"))):
            with check(where=f"event {index}"):
                check_line(audit, index, data)
    with check(16, CHECKPOINT):
        check_checkpoint(export, audit, lines)
    with check(17):
        check_digests(export, audit)
    with check(18):
        alike_ids = check_style_files(export, audit)
    with check(19):
        check_ccvr_files(export, audit)
    with check(20):
        check_distinct_commitments(export, audit)
    with check(21):
        check_drawn_cards(export, audit)
    with check(22):
        check_openings(export, audit)
    check_evidence(evidence, audit)  # Checks 23 to 28.
    return Valid(audit, alike_ids)


def count_lines(export: Export) -> int:
    """The log's size and number of lines are tested before any line is."""
    lines = sum(block.count(b"\n") for block in export.blocks(LOG, limits.LOG_BYTES))
    need(1 <= lines <= limits.LOG_LINES, f"it needs 1 to {limits.LOG_LINES:,} lines")
    return lines


def check_line(audit: Audit, index: int, data: bytes) -> None:
    with check(1):
        first_version = audit.format.version if index > 0 else None
        line = parse_line(data, first_version, audit.enrolled_keys)
    with check(3):
        event_id = check_signed_event(line)
    with check(2):
        need(line.index == index, f"its index is {line.index}")
        hash_before = audit.line_hashes[-1] if index > 0 else None
        need(line.prev == hash_before, "it does not name the line before it")
    fold.append(audit, data, line, event_id)  # Checks 4 to 15.


def check_checkpoint(export: Export, audit: Audit, lines: int) -> None:
    checkpoint = Checkpoint(b"".join(export.blocks(CHECKPOINT, limits.CHECKPOINT_BYTES)))
    checkpoint.check_signer(audit.id, audit.ledger_key)
    need(len(checkpoint.signature_lines) == 1, "it has other signatures than the ledger key's")
    need(
        checkpoint.size == lines and checkpoint.root == tree_root(audit.leaf_hashes),
        "it is not that of the whole log",
    )
