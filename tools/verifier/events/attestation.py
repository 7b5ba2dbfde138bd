"""Check 7: the action `attest`."""

from verifier import limits
from verifier.arithmetic.scoring import forget_scorings
from verifier.basics import ascending
from verifier.events.kept_counts import check_counts_are_kept
from verifier.events.terms import Event, Record, are_exhibits, is_optional_reason, read_file
from verifier.failure import need
from verifier.state.accounting import adds_up, cards_implied
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction
from verifier.state.publication import UNPUBLISHED
from verifier.state.sources import Oath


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
    if attest.local_contests:
        need(attest.passed and audit.is_statewide, "it can have no local contests")
        all_held = all(name in publication.contests for name in attest.local_contests)
        need(ascending(attest.local_contests) and all_held, "bad local contests")
    oath = check_oath(audit, event, jurisdiction) if attest.passed else None

    def record() -> None:
        audit.attestation_line[jurisdiction] = event.line
        audit.unattested.discard(jurisdiction)
        audit.files += exhibits
        if oath is None:
            audit.failed.add(jurisdiction)
        else:
            audit.failed.discard(jurisdiction)
            audit.oaths[jurisdiction] = oath
        if audit.format.every_jurisdiction_answers and not audit.dice:
            audit.plan = None
            if oath is not None:
                audit.known_races = None
        forget_scorings(audit)

    return record


def check_oath(audit: Audit, event: Event, jurisdiction: Jurisdiction) -> Oath:
    """The rules of an attestation that passes."""
    attest = event.body
    accounting = attest.accounting
    publication = audit.current[jurisdiction]
    answers_for_results = audit.is_statewide and audit.format.every_jurisdiction_answers

    need(not audit.dice, "it passes after the dice")
    if answers_for_results:
        need(audit.latest_line["results"], "it passes before there are results")
        event.need_seen(audit.latest_line["results"], "the results")
    if publication is UNPUBLISHED:
        has_no_cards = accounting.cards_cast == 0 and not accounting.voters
        need(answers_for_results and has_no_cards, "it passes with no publication")
    need(
        adds_up(accounting, publication.rows) or attest.explanation,
        "the accounting does not add up, and is not explained",
    )

    local_contests = frozenset(attest.local_contests or ())
    oath = Oath(accounting.cards_cast or 0, cards_implied(accounting), local_contests)
    spend_on_oath(audit)
    if audit.counts and audit.format.every_jurisdiction_answers:
        oaths = audit.oaths | {jurisdiction: oath}
        check_counts_are_kept(audit, audit.sources._replace(oaths=oaths))
    return oath


def spend_on_oath(audit: Audit) -> None:
    """For an attestation that passes, whether it is a line or is refused."""
    if audit.counts and audit.format.every_jurisdiction_answers:
        audit.spending.spend(limits.OATHS_AFTER_AN_ORDER)


def need_attested(audit: Audit, event: Event) -> None:
    """The audit must be attested for this event."""
    have_published = {
        jurisdiction
        for jurisdiction, publication in audit.current.items()
        if publication is not UNPUBLISHED
    }
    need(have_published.isdisjoint(audit.unattested), "an attestation is missing")
    need(have_published - audit.failed, "no attestation has passed")
    must_see = audit.attestation_line if audit.format.every_jurisdiction_answers else have_published
    latest = max(audit.attestation_line[jurisdiction] for jurisdiction in must_see)
    event.need_seen(latest, "every attestation")
