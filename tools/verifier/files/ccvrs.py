"""Checks 19, 20 and 22: CCVR files, their commitments, and the salts that open them."""

import re
from collections.abc import Iterator

from verifier.basics import sha256
from verifier.export import Export
from verifier.failure import check, need
from verifier.files.repeats import Repeats
from verifier.state.audit import Audit
from verifier.state.card import OpenedSalt
from verifier.state.publication import Piece, Publication

HEADER = b"commitment,selection\n"
COMMITMENT = re.compile(rb"[0-9a-f]{64},")


def check_ccvr_files(export: Export, audit: Audit) -> None:
    """Check 19"""
    for publication in audit.publications:
        for piece in publication.pieces:
            with check(where=piece.file.path):
                check_ccvr_file(export, piece)


def check_ccvr_file(export: Export, piece: Piece) -> None:
    cards_left = {selection.encode(): cards for selection, cards in piece.tally}
    previous = b""
    for line in export.lines(piece.file.path, HEADER):
        commitment, _, selection = line.partition(b",")
        need(
            COMMITMENT.match(line) and commitment >= previous,
            "a commitment is malformed or out of order",
        )
        need(cards_left.get(selection), "a selection appears more often than the tally says")
        cards_left[selection] -= 1
        previous = commitment
    need(not any(cards_left.values()), "a selection appears less often than the tally says")


def ccvrs_in(export: Export, path: str) -> Iterator[tuple[str, str]]:
    """Each commitment and its selection, in a file that has passed check 19."""
    for line in export.lines(path, HEADER):
        commitment, _, selection = line.decode().partition(",")
        yield commitment, selection


def check_distinct_commitments(export: Export, audit: Audit) -> None:
    """Check 20"""
    check_no_commitment_twice(export, list(audit.current.values()))
    for publication in audit.publications:
        replaced = audit.current[publication.jurisdiction] is not publication
        if replaced:
            check_no_commitment_twice(export, [publication])


def check_no_commitment_twice(export: Export, publications: list[Publication]) -> None:
    commitments = Repeats()
    for publication in publications:
        for piece in publication.pieces:
            for commitment, _selection in ccvrs_in(export, piece.file.path):
                commitments.add(bytes.fromhex(commitment))
    need(not commitments.found(), "a commitment appears twice")


def commitment_of(opened: OpenedSalt) -> str:
    return sha256(f"{opened.ballot_id},{opened.salt}".encode()).hex()


def check_openings(export: Export, audit: Audit) -> None:
    """Check 22"""
    for path, opened_salts in audit.opened_salts.items():
        wanted = {commitment_of(opened) for opened in opened_salts}
        selections = {}
        for commitment, selection in ccvrs_in(export, path):
            if commitment in wanted:
                selections[commitment] = selection
        for opened in opened_salts:
            # A selection of null says that the commitment is not in the file.
            found = selections.get(commitment_of(opened))
            need(found == opened.selection, f"the salt of {opened.ballot_id} leads elsewhere")
