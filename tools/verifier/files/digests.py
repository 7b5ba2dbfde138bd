"""Check 17: each file is the one that the log names."""

import hashlib

from verifier.export import Export
from verifier.failure import check, need
from verifier.state.audit import Audit


def check_digests(export: Export, audit: Audit) -> None:
    for file in dict.fromkeys(audit.files):  # In order, and each only once.
        with check(where=file.path):
            hasher = hashlib.sha256()
            length = 0
            for block in export.blocks(file.path, most=file.bytes):
                hasher.update(block)
                length += len(block)
            need(
                hasher.hexdigest() == file.sha256 and length == file.bytes,
                "it is not the file that the log names",
            )
