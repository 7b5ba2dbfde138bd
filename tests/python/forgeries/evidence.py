"""Checks 23 to 28: histories that agree with themselves, and that only evidence gives away."""

from base64 import b64decode, b64encode

from audits import DICE
from history import Step, checkpoint, digest

from forgeries.cases import fails
from forgeries.edits import (
    card_in,
    code_of,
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


def slipped_in_after_the_roll(kind, base="simple"):
    """The case in which the observer has the code of the line before the last such step."""

    def edit(h):
        before = h.steps[h.steps.index(h.find(kind, -1)) - 1]
        h.evidence += ["--dice", DICE, "--before-roll", code_of(h, before)]

    edit.__name__ = f"{kind}_after_the_roll_began"
    fails(27, base)(edit)


slipped_in_after_the_roll("contribute")
slipped_in_after_the_roll("plan", "tickets")


def added_after_the_roll(name, add):
    """The case in which a step that steers comes just before the dice. In format 2 it would void
    the plan, so only in format 1 can it be the last."""

    def edit(h):
        dice = h.in_format_1().before("dice")
        h.evidence += ["--before-roll", code_of(h, h.steps[-1])]
        add(h)
        h.steps.append(dice)

    edit.__name__ = name
    fails(27, "state")(edit)


added_after_the_roll("an_attestation_after_the_roll_began", lambda h: h.repeat(h.find("attest")))
added_after_the_roll("a_county_after_the_roll_began", lambda h: h.enroll("West", "board", "West"))


@fails(27)
def a_code_that_covers_the_dice(h):
    h.evidence += ["--before-roll", code_of(h, h.find("dice"))]


@fails(27)
def a_code_of_a_history_that_was_rewritten(h):
    h.evidence += ["--before-roll", code_of(h, h.find("contribute"))]
    h.until("contribute")["digest"] = digest(b"the thousandth try")


@fails(27)
def a_checkpoint_that_a_later_contribution_follows(h):
    keep_checkpoint_before(h, "dice", "--before-roll")
    dice = h.before("dice")
    h.steps += [Step("clerk", "contribute", {"digest": digest(b"the thousandth try")}), dice]


@fails(27)
def a_checkpoint_that_covers_the_dice(h):
    keep_checkpoint_before(h, "draw", "--before-roll")


@fails(27)
def a_checkpoint_from_before_the_roll_that_the_log_does_not_extend(h):
    keep_checkpoint_before(h, "dice", "--before-roll")
    h.until("dice")
    h.find("contribute")["digest"] = digest(b"the thousandth try")


@fails(28, "state")
def a_county_that_was_never_enrolled(h):
    h.until("dice")
    h.keep("--jurisdictions", b"North\nSouth\nWest\n")


@fails(28, "state")
def a_county_missing_from_an_audit_that_ended_without_dice(h):
    h.until("plan")
    h.add("clerk", "abandon", reason="Time ran out")
    h.keep("--jurisdictions", b"North\nSouth\nWest\n")


@fails(28, "state")
def a_made_up_county(h):
    h.until("results")
    h.keep("--jurisdictions", b"North\n")


@fails(28)
def one_county_passing_for_a_state(h):
    h.keep("--jurisdictions", b"North\nSouth\n")
