"""Remarks on events. Each function gives the kinds of its action's rows of the table."""

from collections.abc import Callable, Iterator

from verifier.state.accounting import adds_up
from verifier.state.audit import Audit
from verifier.state.publication import UNPUBLISHED
from verifier.state.remark import Remark
from verifier.values import Json, case

# The keys of a publication that each give a remark.
ACCEPTED_RISKS = (
    "privacy_risk",
    "aliases",
    "missing_cvrs",
    "unscanned",
    "extra_cvrs",
    "straight_party",
)


class Before:
    """What must be kept of the state just before an event, to tell what the event replaced."""

    def __init__(self, audit: Audit, line: Json) -> None:
        author = audit.parties.get(line.event.author)
        self.jurisdiction = author.jurisdiction if author else None
        self.had_plan = audit.plan is not None
        self.had_results = audit.latest_line["results"] > 0
        self.attestations = len(audit.attestation_line)
        self.had_published = audit.current.get(self.jurisdiction, UNPUBLISHED) is not UNPUBLISHED
        self.had_failed = self.jurisdiction in audit.failed
        action, body = case(line.event.action)
        self.round = audit.counts[body.contest].round if action == "totals" else None
        self.x = audit.sources.missing_cards(self.jurisdiction) if action == "attest" else 0


def on_enroll(audit: Audit, _enroll: Json, _before: Before) -> Iterator[str]:
    if audit.dice or audit.counts:
        yield "key"


def on_results(audit: Audit, _results: Json, before: Before) -> Iterator[str]:
    if before.had_results:
        yield "replacement"
    if len(audit.attestation_line) < before.attestations:
        yield "replacement"


def on_publish(audit: Audit, publish: Json, before: Before) -> Iterator[str]:
    if before.had_published or before.had_failed:
        yield "replacement"
    if audit.current[before.jurisdiction].has_alike_labels():
        yield "alike-batches"
    for key in ACCEPTED_RISKS:
        if getattr(publish, key) is not None:
            yield "accepted-risk"
    yield from ("accepted-risk" for omitted in publish.omitted if omitted.why == "privacy")
    yield from ("name-mapping" for _item in publish.mapping)
    yield from ("cut-rankings" for piece in publish.pieces if piece.cut)


def on_attest(audit: Audit, attest: Json, before: Before) -> Iterator[str]:
    if not attest.passed:
        yield "failed-attestation"
        return
    if before.had_failed:
        yield "replacement"
    if audit.sources.missing_cards(before.jurisdiction) < before.x:
        yield "replacement"
    if not adds_up(attest.accounting, audit.current[before.jurisdiction].rows):
        yield "accepted-risk"
    yield from ("local-contest" for _name in attest.local_contests or [])


def on_plan(_audit: Audit, plan: Json, before: Before) -> Iterator[str]:
    if before.had_plan:
        yield "replacement"
    method, options = case(plan.method)
    if method in ("per-contest", "batch") and options.trust_cvr_counts:
        yield "accepted-risk"


def on_read(_audit: Audit, read: Json, _before: Before) -> Iterator[str]:
    """A count of pools is a reading too."""
    if read.amends:
        yield "amendment"


def on_reveal(_audit: Audit, reveal: Json, _before: Before) -> Iterator[str]:
    for card in reveal.cards:
        all_shown = [case(opening.shown) for opening in card.openings]
        if any(shown == "withheld" for shown, _opened in all_shown):
            yield "withheld-salt"
        if any(opened and opened.selection is None for _shown, opened in all_shown):
            yield "withheld-salt"


def on_totals(audit: Audit, totals: Json, before: Before) -> Iterator[str]:
    its_round = audit.counts[totals.contest].round
    if its_round is not before.round and its_round.follows_a_tie:
        yield "hand-count"
    if totals.amends:
        yield "amendment"
    if totals.privacy_risk:
        yield "accepted-risk"


def on_note(_audit: Audit, note: Json, _before: Before) -> Iterator[str]:
    if note.refused:
        yield "refused-event"


ALWAYS = {"revoke": "key", "end-count": "hand-count"}
SOMETIMES: dict[str, Callable[[Audit, Json, Before], Iterator[str]]] = {
    "enroll": on_enroll,
    "results": on_results,
    "publish": on_publish,
    "attest": on_attest,
    "plan": on_plan,
    "read": on_read,
    "count-pools": on_read,
    "reveal": on_reveal,
    "totals": on_totals,
    "note": on_note,
}


def remarks_on(audit: Audit, line: Json, before: Before) -> Iterator[Remark]:
    """Comes just after the event has been recorded."""
    action, body = case(line.event.action)
    if before.had_plan and audit.plan is None:
        yield Remark(line.index, "replacement")
    if action in ALWAYS:
        yield Remark(line.index, ALWAYS[action])
    if action in SOMETIMES:
        yield from (Remark(line.index, kind) for kind in SOMETIMES[action](audit, body, before))
