"""Check 15: the actions `close` and `abandon`."""

from verifier.arithmetic.verdict import Standing, standings_of, verdict_of
from verifier.events.terms import Event, Record
from verifier.failure import need
from verifier.state.audit import Audit


def on_close(audit: Audit, event: Event) -> Record:
    stated = event.body.verdict
    standings = standings_of(audit)
    verdict = verdict_of(audit, standings)
    need(stated == verdict, f"it states {stated}, but the verdict is {verdict}")
    need(may_close(audit, verdict, standings), f"an audit cannot close while it is {verdict}")

    def record() -> None:
        audit.ended = "closed"

    return record


def may_close(audit: Audit, verdict: str, standings: list[Standing]) -> bool:
    if verdict == "no-outcome" and audit.is_statewide and audit.plan:
        statuses = {standing.status for standing in standings}
        some_decided = "confirmed" in statuses or "hand-counted" in statuses
        some_pending = "in-progress" in statuses or "hand-count-required" in statuses
        return some_decided and not some_pending
    return verdict in ("confirmed", "corrected")


def on_abandon(audit: Audit, event: Event) -> Record:
    need(event.body.reason, "it has no reason")

    def record() -> None:
        audit.ended = "abandoned"

    return record
