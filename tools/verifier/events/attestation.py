"""Check 7: the action `attest`."""

from verifier.arithmetic.scoring import forget_scorings
from verifier.events.terms import Event, Record, are_exhibits, is_optional_reason, read_file
from verifier.failure import need
from verifier.state.audit import Audit
from verifier.state.publication import UNPUBLISHED
from verifier.values import Json


def on_attest(audit: Audit, event: Event) -> Record:
    attest = event.body
    jurisdiction = audit.jurisdiction_of(event.author)
    publication = audit.current[jurisdiction]
    exhibits = [read_file(file) for file in attest.exhibits]

    event.need_seen(publication.line, "the current publication")
    need(
        attest.statement and is_optional_reason(attest.explanation) and are_exhibits(exhibits),
        "an empty reason, or bad exhibits",
    )
    if attest.passed:
        need(
            publication is not UNPUBLISHED and not audit.dice,
            "it passes with no publication, or after the dice",
        )
        need(
            adds_up(attest.accounting, publication.rows) or attest.explanation,
            "the accounting does not add up, and is not explained",
        )

    def record() -> None:
        audit.attestation_line[jurisdiction] = event.line
        audit.files += exhibits
        if attest.passed:
            audit.failed.discard(jurisdiction)
        else:
            audit.failed.add(jurisdiction)
        forget_scorings(audit)

    return record


def adds_up(accounting: Json, rows: int) -> bool:
    cast = rows if accounting.cards_cast is None else accounting.cards_cast
    cards_per_voter = 1 if accounting.cards_per_voter is None else accounting.cards_per_voter
    spoiled = accounting.cards_spoiled or 0
    unused = accounting.cards_unused or 0
    seals_checked = accounting.seals_checked or 0
    seals_intact = accounting.seals_intact or 0

    if cast != rows:
        return False
    if accounting.cards_issued is not None and accounting.cards_issued != cast + spoiled + unused:
        return False
    if accounting.voters is not None and accounting.voters * cards_per_voter != cast:
        return False
    return seals_checked == seals_intact


def need_attested(audit: Audit, event: Event) -> None:
    """The audit must be attested for this event."""
    have_published = [
        jurisdiction
        for jurisdiction, publication in audit.current.items()
        if publication is not UNPUBLISHED
    ]
    for jurisdiction in have_published:
        need(jurisdiction in audit.attestation_line, "an attestation is missing")
    need(set(have_published) - audit.failed, "no attestation has passed")
    latest = max(audit.attestation_line[jurisdiction] for jurisdiction in have_published)
    event.need_seen(latest, "every attestation")
