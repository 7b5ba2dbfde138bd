"""Check 14: the action `note`, and the refused event that it may put on record."""

from collections.abc import Callable
from contextlib import suppress

from verifier import limits
from verifier.arithmetic.scoring import forget_scoring_of_card
from verifier.events.asked import asked_race
from verifier.events.attestation import spend_on_oath
from verifier.events.pool_counts import keep_refused_counts
from verifier.events.readings import reading_of
from verifier.events.terms import Event, Record, are_exhibits, read_file
from verifier.failure import Invalid, need
from verifier.signatures import check_signed_event
from verifier.state.audit import Audit
from verifier.state.party import Party
from verifier.values import Json, case

CheckEvent = Callable[[Audit, Json], Record]  # Checks 4 to 15.

REFUSED_WITHOUT_LIMIT = ("attest", "contribute", "read", "count-pools", "reveal", "totals")


def on_note(audit: Audit, event: Event, check_event: CheckEvent) -> Record:
    note = event.body
    attachments = [read_file(file) for file in note.attachments]
    need(note.text and are_exhibits(attachments), "it has no text, or bad attachments")
    record_refused = None
    if note.refused:
        record_refused = check_refused(audit, event.author, note.refused, check_event)

    def record() -> None:
        audit.files += attachments
        if record_refused:
            record_refused()

    return record


def check_refused(
    audit: Audit, notes_author: Party, refused: Json, check_event: CheckEvent
) -> Record:
    event = refused.event
    event_id = check_signed_event(refused)
    need(
        event.version == audit.format.version and event.audit == audit.id,
        "the refused event is not for this audit",
    )
    need(audit.has_quorum(refused), "the refused event is not signed by a quorum of its author")
    author = audit.parties[event.author]
    need(
        author is not notes_author and event.previous == author.last_event,
        "it is not another party's next event",
    )
    need(
        would_fail(audit, refused, check_event),
        "the rules would have accepted the event that it calls refused",
    )
    action, body = case(event.action)
    if action not in REFUSED_WITHOUT_LIMIT:
        audit.spending.spend(limits.REFUSALS)
    if action == "attest" and body.passed:
        spend_on_oath(audit)

    def record() -> None:
        author.last_event = event_id
        audit.event_ids.add(event_id)
        if action == "read" and author.role == "board":
            keep_refused_readings(audit, author, body)
        if action == "count-pools" and author.role == "board":
            keep_refused_counts(audit, author, body)

    return record


def would_fail(audit: Audit, signed: Json, check_event: CheckEvent) -> bool:
    """Tries an event as the next line. It uses up none of the limits."""
    spending_before = audit.spending.copy()
    try:
        check_event(audit, signed)
    except Invalid:
        return True
    finally:
        audit.spending = spending_before
    return False


def keep_refused_readings(audit: Audit, board: Party, read: Json) -> None:
    for card in read.cards:
        for answer in card.answers:
            if answer.seen != "not-found":
                with suppress(Invalid):  # An answer that check 11 does not allow is not kept.
                    keep_refused_reading(audit, board, card.row, answer)


def keep_refused_reading(audit: Audit, board: Party, row: int, answer: Json) -> None:
    planned = asked_race(audit, board, row, answer.contest)
    reading = reading_of(planned.race, board.jurisdiction, answer.seen)
    kept = planned.refused_readings.setdefault(row, [])
    if len(kept) == limits.REFUSED_READINGS:
        return
    if len(kept) == limits.REFUSED_READINGS - 1:
        reading = "no-consensus"  # None is worse, so it stands for all later ones too.
    forget_scoring_of_card(audit, planned, row)
    kept.append(reading)
    if isinstance(reading, tuple):
        planned.race.marks_read_in.add(board.jurisdiction)
