"""Forgeries that fail check 3."""

from copy import deepcopy

from history import encode

from forgeries.cases import fails
from forgeries.edits import NEUTRAL_POINT

GROUP_ORDER = 2**252 + 27742317777372353535851937790883648493


def resign(h, kind, change):
    """Has `change` edit the signatures of a step, in place."""
    step = h.until(kind)
    h.lines()
    step.line["signatures"] = deepcopy(step.signed["signatures"])
    change(step.line["signatures"])


@fails(3)
def a_reading_changed_after_it_was_signed(h):
    h.until("read").retouch = lambda line: line.replace(b'"votes":[]', b'"votes":[1]')


@fails(3)
def no_signature(h):
    h.until("read").signers = []


@fails(3)
def one_member_signing_twice_for_a_quorum(h):
    read = h.until("read")
    read.author, read.signers = "panel", ["member1", "member1"]


@fails(3)
def a_signature_without_the_prefix(h):
    resign(
        h,
        "read",
        lambda all: all[0].update(
            signature=h.keys["board"].sign(encode(h.steps[-1].signed["event"])).hex()
        ),
    )


@fails(3)
def a_signature_with_the_group_order_added(h):
    def change(signatures):
        raw = bytes.fromhex(signatures[0]["signature"])
        s = int.from_bytes(raw[32:], "little") + GROUP_ORDER
        signatures[0]["signature"] = (raw[:32] + s.to_bytes(32, "little")).hex()

    resign(h, "read", change)


@fails(3)
def a_weak_key_whose_signature_fits_any_event(h):
    h.until("init")["official"]["key"] = NEUTRAL_POINT
    resign(
        h, "init", lambda all: all[0].update(key=NEUTRAL_POINT, signature=NEUTRAL_POINT + "00" * 32)
    )
