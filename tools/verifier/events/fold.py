"""The fold over the events: who may take each action, and which rule then applies."""

from collections.abc import Callable
from typing import NamedTuple

from verifier.basics import sha256
from verifier.events import (
    attestation,
    authority,
    basis,
    draws,
    ending,
    hand_counts,
    notes,
    plan,
    pool_counts,
    publication,
    readings,
    reveals,
    seed,
)
from verifier.events.authority import Author
from verifier.events.terms import Event, Record
from verifier.failure import check, need
from verifier.remarks.on_events import Before, remarks_on
from verifier.state.audit import Audit
from verifier.tree import leaf_hash
from verifier.values import Json, case


class Action(NamedTuple):
    check: int
    author: Author
    rule: Callable[[Audit, Event], Record]
    before_dice: bool = False


def on_note(audit: Audit, event: Event) -> Record:
    """A note may hold another event, so its rule needs all the others."""
    return notes.on_note(audit, event, check_event)


ACTIONS = {
    "init": Action(4, "chief", authority.on_second_init),
    "enroll": Action(4, "enroller", authority.on_enroll),
    "revoke": Action(4, "enroller", authority.on_revoke),
    "publish": Action(6, "official", publication.on_publish, before_dice=True),
    "results": Action(6, "chief", publication.on_results, before_dice=True),
    "attest": Action(7, "official", attestation.on_attest),
    "plan": Action(8, "chief", plan.on_plan, before_dice=True),
    "contribute": Action(9, "anyone", seed.on_contribute, before_dice=True),
    "dice": Action(9, "chief", seed.on_dice, before_dice=True),
    "draw": Action(10, "chief", draws.on_draw),
    "read": Action(11, "board", readings.on_read),
    "count-pools": Action(11, "board", pool_counts.on_count_pools),
    "reveal": Action(12, "official", reveals.on_reveal),
    "order-count": Action(13, "chief", hand_counts.on_order_count),
    "totals": Action(13, "board", hand_counts.on_totals),
    "end-count": Action(13, "chief", hand_counts.on_end_count),
    "note": Action(14, "anyone", on_note),
    "close": Action(15, "chief", ending.on_close),
    "abandon": Action(15, "chief", ending.on_abandon),
}

# Check 27. An `enroll` steers too, if it adds a jurisdiction.
STEERING = ("results", "publish", "attest", "plan", "contribute")


def append(audit: Audit, data: bytes, line: Json, event_id: str) -> None:
    """Makes checks 4 to 15 on a line that has passed checks 1 to 3, and records it."""
    record = check_first_event(audit, line) if line.index == 0 else check_event(audit, line)
    before = Before(audit, line)
    record()
    audit.remarks += remarks_on(audit, line, before)
    action, _body = case(line.event.action)
    if action in STEERING and not audit.dice:
        audit.latest_steering_line = line.index
    audit.latest_line[action] = line.index
    audit.parties[line.event.author].last_event = event_id
    audit.event_ids.add(event_id)
    audit.line_hashes.append(sha256(data).hex())
    audit.leaf_hashes.append(leaf_hash(data))


def check_first_event(audit: Audit, line: Json) -> Record:
    with check(4):
        record = authority.on_init(audit, line)
    with check(5):
        basis.check_first_basis(line.event)
    return record


def check_event(audit: Audit, signed: Json) -> Record:
    """Checks any later event, as the next line."""
    name, body = case(signed.event.action)
    action = ACTIONS[name]
    with check(4):
        author = authority.check_author(audit, signed, action.author)
    with check(5):
        basis.check_basis(audit, signed.event, author)
    with check(15):
        need(not audit.ended, "the audit has ended")
    with check(action.check):
        if action.before_dice:
            need(not audit.dice, "after the dice")
        next_line = len(audit.line_hashes)
        return action.rule(audit, Event(next_line, signed.event.basis.index, author, body))
