"""Checks 23 to 26: histories that agree with themselves, and that only evidence gives away."""

from base64 import b64decode, b64encode

from audits import DICE
from history import checkpoint, digest

from forgeries.cases import fails
from forgeries.edits import (
    card_in,
    cosigned,
    for_alder,
    keep_checkpoint_before,
    keep_signed,
    mismatched_row,
)


@fails(23)
def an_audit_begun_by_an_impostor(h):
    h.evidence += ["--trust", h.audit.folder / "clerk.pub"]
    del h.keys["clerk"]
    h.find("init")["official"]["key"] = h.key("clerk")


@fails(23)
def a_trusted_key_that_is_only_enrolled(h):
    h.evidence += ["--trust", h.audit.folder / "observer.pub"]


@fails(24)
def a_contribution_chosen_after_the_roll(h):
    keep_checkpoint_before(h, "dice")
    h.until("dice")
    h.find("contribute")["digest"] = digest(b"the thousandth try")


@fails(24)
def a_log_cut_short_and_signed_again(h):
    keep_checkpoint_before(h, "close")
    h.before("note")


@fails(24)
def an_audit_begun_afresh_without_naming_the_first(h):
    keep_checkpoint_before(h, "dice")
    h.find("init").time = "2027-01-01T00:00:00Z"


@fails(24)
def an_objection_removed_despite_its_receipt(h):
    receipt = h.folder / "receipt"
    h.audit.soba("observer", "receipt", receipt)
    h.evidence += ["--checkpoint", receipt]
    h.find("note")["text"] = "No objection"


@fails(24)
def a_kept_checkpoint_that_the_ledger_key_never_signed(h):
    h.keep("--checkpoint", checkpoint(h.lines(), h.keys["clerk"]))


@fails(24)
def a_forged_cosignature(h):
    text, signature = cosigned(h, "observer", h.audit.export).read_bytes().rsplit(b" ", 1)
    backdated = b64decode(signature)[:4] + bytes(8) + b64decode(signature)[12:]
    h.keep("--checkpoint", text + b" " + b64encode(backdated) + b"\n")


@fails(25)
def dice_other_than_those_rolled(h):
    h.evidence += ["--dice", DICE]
    h.until("dice")["digits"] = DICE[::-1]


@fails(25)
def an_unwelcome_roll_never_entered(h):
    h.evidence += ["--dice", DICE]
    h.before("dice")
    h.add("clerk", "abandon", reason="A printer failed")


@fails(26)
def a_dropped_reading_that_another_board_replaced(h):
    keep_signed(h, h.find("read"))
    for read in h.all("read"):
        read.author = "panel"
    card_in(h.find("read"), mismatched_row(h))["answers"][0]["seen"] = for_alder()


@fails(26)
def a_dropped_objection(h):
    keep_signed(h, h.find("note"))
    h.steps.remove(h.find("note"))
