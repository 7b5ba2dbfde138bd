"""True evidence for checks 27 and 28, `--max-risk`, and what a verifier must say in words."""

import pytest
from audits import DICE
from binaries import VERIFIERS, assert_valid, run, verify
from history import Step, digest

from forgeries.edits import code_of, keep_checkpoint_before, piece, plan_only


def words(export, *options):
    """What each verifier prints without --json."""
    return [run([*command, export, *options]).stdout for command in VERIFIERS.values()]


def test_a_checkpoint_from_before_the_roll(history):
    h = history("simple")
    keep_checkpoint_before(h, "dice", "--before-roll")
    assert_valid(verify(h.write(), "--dice", DICE, *h.evidence), "confirmed")


@pytest.mark.parametrize("between", ["", " ", "-"])
def test_a_code_may_be_followed_by_events_that_do_not_steer(history, between):
    h = history("state")
    code = code_of(h, h.find("plan")).upper()
    dice = h.before("dice")
    h.enroll("another", "board", "North")
    h.note(refused=Step("Northclerk", "plan", h.find("plan").body))
    h.steps.append(dice)
    typed = between.join(code[at : at + 4] for at in range(0, 40, 4))
    assert_valid(verify(h.write(), "--dice", DICE, "--before-roll", typed), "in-progress")


def test_any_code_of_a_log_without_dice_fits(history):
    h = history("simple")
    h.until("plan")
    assert_valid(verify(h.write(), "--before-roll", code_of(h, h.find("init"))), "in-progress")


def test_a_code_without_the_dice_is_said_to_prove_nothing(history):
    h = history("simple")
    evidence = ["--before-roll", code_of(h, h.find("contribute"))]
    for without, with_dice in zip(
        words(h.write(), *evidence), words(h.write(), *evidence, "--dice", DICE), strict=True
    ):
        assert "proves nothing" in " ".join(without.split())
        assert "proves nothing" not in " ".join(with_dice.split())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be"])
def test_the_jurisdictions_are_compared_by_their_plain_forms(history, encoding):
    h = history("state")
    mark = "\ufeff" if "16" in encoding else ""
    h.keep("--jurisdictions", f"{mark} SOUTH.\r\n\r\nnorth".encode(encoding))
    assert_valid(verify(h.audit.export, *h.evidence), "confirmed")


def test_a_jurisdiction_may_still_be_enrolled_before_the_dice(history):
    h = history("state")
    h.until("plan")
    h.keep("--jurisdictions", b"North\nSouth\nWest\n")
    assert_valid(verify(h.write(), *h.evidence), "in-progress")


@pytest.mark.parametrize(
    ("most", "exit_code"), [("0.15", 0), ("15%", 0), ("0.149999999", 3), ("14.9%", 3), ("5%", 3)]
)
def test_the_most_risk_allowed_is_held_against_the_exact_sum(history, most, exit_code):
    # In doubles, 0.05 + 0.1 is more than 0.15.
    h = history("simple")
    h.find("init")["follows"] = [{"audit": digest(b"earlier"), "risk_limit": "0.1"}]
    for finding in verify(h.write(), "--max-risk", most):
        assert (finding.exit, finding.report["verdict"]) == (exit_code, "confirmed"), finding


def test_the_last_line_gives_the_verdict_its_risk_and_the_cards(history):
    h = history("simple")
    drawn = sum(len(draw["cards"]) for draw in h.all("draw"))
    for text in words(h.audit.export):
        last = text.splitlines()[-1].lower()
        assert all(part in last for part in ("confirmed", "5%", str(drawn), "discrepanc")), last


def test_only_per_contest_is_said_to_take_counts_on_trust(honest):
    for base, said in (("tickets", True), ("simple", False)):
        for text in words(honest(base).export):
            lines = [line for line in text.splitlines() if "cards in each contest" in line]
            assert any("trust" in line for line in lines) == said, text


def test_a_remark_beside_the_verdict_comes_before_the_last_line(history):
    h = history("simple")
    piece(h, "Mayor")["contest"]["withdrawn"] = [1]
    plan_only(h, "Mayor")
    for text in words(h.write()):
        assert "would have won" in " ".join(" ".join(text.splitlines()[:-1]).split()), text
