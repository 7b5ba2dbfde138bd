"""Check 5: an event follows from what its author saw and signed."""

from verifier.failure import need, need_present
from verifier.state.audit import Audit
from verifier.state.party import Party
from verifier.values import Json


def check_first_basis(event: Json) -> None:
    need(
        event.audit is None and event.basis is None and event.previous is None,
        "the first event follows something",
    )


def check_basis(audit: Audit, event: Json, author: Party) -> None:
    need(event.audit == audit.id, "it is for another audit")
    basis = need_present(event.basis, "it has no basis")
    need(
        basis.index < len(audit.line_hashes) and audit.line_hashes[basis.index] == basis.hash,
        "its basis is not in the log",
    )
    need(event.previous == author.last_event, "it does not follow its author's last event")
