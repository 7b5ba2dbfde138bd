"""Check 9: the actions `contribute` and `dice`."""

import re
from itertools import accumulate

from verifier import limits
from verifier.arithmetic.draws import make_sampler, seed_text
from verifier.events.attestation import need_attested
from verifier.events.terms import Event, Record
from verifier.failure import Invalid
from verifier.state.audit import Audit

DICE = re.compile(f"[0-9]{{{limits.FEWEST_DICE},{limits.MOST_DICE}}}")


def on_contribute(audit: Audit, event: Event) -> Record:
    plan = audit.plan
    if plan is None or len(plan.contributions) >= limits.CONTRIBUTIONS:
        raise Invalid(f"it needs a plan with under {limits.CONTRIBUTIONS:,} contributions")
    event.need_seen(audit.latest_line["plan"], "the plan")

    def record() -> None:
        plan.contributions.append(event.body.digest)

    return record


def on_dice(audit: Audit, event: Event) -> Record:
    plan = audit.plan
    digits = event.body.digits
    if plan is None or not DICE.fullmatch(digits):
        raise Invalid(f"it needs a plan, and {limits.FEWEST_DICE} to {limits.MOST_DICE} digits")
    latest = max(audit.latest_line["plan"], audit.latest_line["contribute"])
    event.need_seen(latest, "the plan and all its contributions")
    need_attested(audit, event)

    def record() -> None:
        audit.dice = digits
        audit.sampler = make_sampler(plan.sampler, seed_text(digits, plan.contributions))
        rows = [publication.rows for publication in audit.current.values()]
        audit.rows_before = list(accumulate(rows[:-1], initial=0))

    return record
