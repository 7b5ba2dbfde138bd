"""Evidence that differs from a sound record fails its check, and is not called a forgery."""

import pytest

from pages.examples import run

DICE = "27182818284590452353"


def said(made, *evidence):
    home = made("confirmed")
    text = run("soba-replay", "export", *evidence, cwd=home, expect=1).stdout
    assert "agrees with itself, but not with what you gave" in text
    assert "nothing is wrong with the record" in text
    assert "shows nothing" not in text and "INVALID" not in text and "Alder" not in text
    return text


def test_one_wrong_digit_is_shown_beside_the_right_one(made):
    mistyped = DICE[:6] + "7" + DICE[7:]
    text = said(made, "--dice", mistyped)
    assert DICE in text and mistyped in text and "at digit 7" in text
    assert "the office entered others" in text


def test_a_wrong_code_is_shown_beside_the_records_own(made):
    home = made("confirmed")
    text = said(made, "--before-roll", "ab" * 20)
    own = text.split("its code was ")[1].split(".")[0]
    run("soba-replay", home / "export", "--before-roll", own, "--dice", DICE)


@pytest.mark.parametrize(
    ("option", "file"), [("--trust", "keys/official.pub"), ("--checkpoint", "before-dice")]
)
def test_a_file_from_another_audit(made, option, file):
    said(made, option, made("corrected") / file)


def test_a_changed_record_is_invalid_whatever_the_evidence(made):
    text = run("soba-replay", made("invalid") / "export", "--dice", "1" * 20, expect=1).stdout
    assert text.startswith("INVALID") and "agrees with itself" not in text
