"""Forgeries that fail checks 8 and 9."""

from audits import DICE

from forgeries.cases import changed, fails, leave_out, too_late, unseen
from forgeries.edits import fail_attestation, piece, plan_only

# Check 8: plan

too_late(8, "plan", "a_plan_after_the_dice")
leave_out(8, "plan", "a_plan_without_an_attestation", "attest")
leave_out(8, "plan", "a_plan_with_one_county_unattested", "attest", "state")
unseen(8, "plan", "a_plan_without_sight_of_the_attestation", "attest")
changed(8, "plan", "a_risk_limit_of_one", risk_limit="1")
changed(8, "plan", "a_gamma_of_one", method={"super-simple": {"gamma": "1", "lambda": "0.2"}})
changed(8, "plan", "a_negative_rho", method={"super-simple": {"gamma": "1.01", "lambda": "0.73"}})
changed(
    8,
    "plan",
    "a_bet_of_more_than_everything",
    method={"per-contest": {"gamma": "0.5", "trust_cvr_counts": False}},
)
changed(8, "plan", "a_plan_of_no_contest", contests=[])
changed(
    8, "plan", "a_plan_of_an_unpublished_contest", contests=[{"name": "Sheriff", "assertions": []}]
)
changed(8, "plan", "one_contest_planned_twice", contests=[{"name": "Mayor", "assertions": []}] * 2)


@fails(8)
def a_plan_after_a_failed_attestation(h):
    h.until("plan")
    h.find("attest")["passed"] = False


@fails(8)
def a_plan_on_the_attestation_of_a_replaced_publication(h):
    plan = h.before("plan")
    h.repeat(h.find("publish"))
    h.steps.append(plan)


@fails(8)
def chosen_assertions_for_a_plurality(h):
    h.until("plan")["contests"][0]["assertions"] = [{"winner": 1, "loser": 3, "continuing": None}]


@fails(8, "tickets")
def per_contest_on_counts_that_only_the_cvrs_give(h):
    h.until("plan")
    piece(h, "Bond")["reported"]["ballots"] = None


@fails(8, "tickets")
def a_runoff_plan_with_one_needed_assertion_left_out(h):
    # Only an assertion against Fir can exclude Fir's beating Elm in the last round.
    runoff = h.until("plan")["contests"][2]
    runoff["assertions"].remove({"winner": 1, "loser": 2, "continuing": [1, 2]})


@fails(8, "tickets")
def a_runoff_assertion_that_the_ccvrs_deny(h):
    h.until("plan")["contests"][2]["assertions"].append(
        {"winner": 3, "loser": 2, "continuing": None}
    )


@fails(8, "tickets")
def a_runoff_assertion_against_someone_already_out(h):
    h.until("plan")["contests"][2]["assertions"].append(
        {"winner": 1, "loser": 2, "continuing": [1]}
    )


@fails(8, "state")
def a_statewide_plan_without_results(h):
    # In format 2 no attestation passes without results either, so that would fail first.
    h.in_format_1().until("plan")
    h.steps.remove(h.find("results"))


@fails(8)
def a_runoff_assertion_about_a_withdrawn_choice(h):
    plan_only(h, "Runoff", [(1, 2, None), (1, 3, None)])
    piece(h, "Runoff")["contest"]["withdrawn"] = [3]


# Check 9: seed

too_late(9, "dice", "the_dice_rolled_again")
too_late(9, "contribute", "a_contribution_after_the_dice")
leave_out(9, "contribute", "a_contribution_before_the_plan", "plan")
leave_out(9, "dice", "dice_before_the_plan", "plan", "tickets")
unseen(9, "contribute", "a_contribution_without_sight_of_the_plan", "plan")
unseen(9, "dice", "a_contribution_slipped_in_behind_signed_dice", "contribute")
changed(9, "dice", "nineteen_dice", digits=DICE[:19])
changed(9, "dice", "dice_that_carry_a_contribution", digits=f"{DICE},1")
changed(9, "dice", "dice_in_other_digits", digits="٣" * 20)


@fails(9)
def dice_on_a_plan_that_a_new_publication_voided(h):
    dice = h.before("dice")
    h.repeat(h.find("publish"))
    h.repeat(h.find("attest"))
    h.steps.append(dice)


@fails(9)
def dice_after_a_failed_attestation(h):
    dice = h.before("dice")
    fail_attestation(h)
    h.steps.append(dice)
