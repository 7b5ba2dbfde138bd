"""A step is checked, shown and confirmed before its passphrase is asked."""

import pytest

from prompts.election import DICE
from prompts.office import STEPS


def test_a_step_that_will_be_refused_asks_for_no_passphrase(audit):
    audit.prepare(before="publish", locked=["clerk", "one"])
    for key, step, reason in [
        ("one", "publish cvr.csv --manifest manifest.csv", "key of an enrolled official"),
        ("clerk", "read", "key of an enrolled board"),
        ("clerk", "init --title Again --name Clerk", "already holds an audit"),
        ("clerk", "enroll one.pub --role board --name Again", "already enrolled"),
        ("clerk", "attest passed --statement Reviewed", "nothing to attest"),
        ("clerk", "plan --risk-limit 0.1", "nothing has been published"),
        ("clerk", f"seed dice {DICE}", "no plan yet"),
        ("clerk", "draw", "before the dice"),
        ("one", "read", "no card has been drawn"),
        ("one", "hand-count enter Mayor", "no published contest"),
        ("clerk", "reveal", "no card has been read"),
        ("clerk", "close", "cannot be closed"),
    ]:
        seen = audit.start_as(key, *step.split()).finish(1)
        assert reason in seen and "Passphrase" not in seen and "Sign it?" not in seen
    assert audit.events() == 3


def test_a_file_of_readings_that_will_be_refused_asks_for_no_passphrase(audit):
    terminal = audit.prepare(locked=["one"]).start_as("one", "read", "--file", "absent.csv")
    terminal.until(lambda: "no such file" in terminal.seen or "Passphrase" in terminal.seen)
    assert "Passphrase" not in terminal.seen


@pytest.mark.parametrize(
    ("name", "shown"),
    [("publish", "600 cards"), ("attest", "passed: Reviewed"), ("draw", "6 draws")],
)
def test_a_step_is_shown_and_may_be_declined_before_its_passphrase(audit, name, shown):
    events = audit.prepare(before=name, locked=["clerk"]).events()
    [step] = (step.split() for step in STEPS if step.startswith(name))
    terminal = audit.start_as("clerk", *step)
    terminal.says(shown)
    terminal.answer("Sign it?", "no")
    seen = terminal.finish(1)
    assert "Nothing was signed" in seen and "Passphrase" not in seen
    assert audit.events() == events
    audit.confirmed(*step)
    assert audit.events() == events + 1


def test_a_wrong_passphrase_is_asked_again_without_a_second_review(audit):
    terminal = audit.prepare(before="draw", locked=["clerk"]).start_as("clerk", "draw")
    terminal.answer("Sign it?", "yes")
    terminal.secret("Passphrase for clerk:", "a slip\r")
    terminal.unlock("clerk")
    seen = terminal.finish()
    assert "wrong passphrase" in seen and seen.count("Sign it?") == 1 and audit.cards()


def test_others_sign_while_a_confirmation_waits(drawn):
    drawn.lose("one", drawn.cards()[0])
    events, terminal = drawn.events(), drawn.start_as("clerk", "reveal", "--include-missing")
    terminal.says("opened 1 card")
    drawn.script_as("two", "note", "A remark")
    terminal.answer("Sign it?", "yes")
    assert terminal.finish().count("Sign it?") == 1 and drawn.events() == events + 2


@pytest.mark.parametrize(("answer", "code", "signed"), [("yes", 0, 1), ("no", 1, 0)])
def test_a_reveal_that_has_grown_meanwhile_is_shown_again(audit, answer, code, signed):
    first, second, *_ = audit.prepare(locked=["clerk"]).cards()
    audit.lose("one", first)
    terminal = audit.start_as("clerk", "reveal", "--include-missing")
    terminal.says("opened 1 card")
    audit.lose("two", second)
    events = audit.events()
    terminal.answer("Sign it?", "yes")
    terminal.unlock("clerk")
    terminal.says("opened 2 cards")
    assert audit.events() == events
    terminal.answer("Sign it?", answer)
    assert terminal.finish(code).count("Passphrase") == 1 and audit.events() == events + signed


def test_a_step_that_is_no_longer_allowed_is_refused_after_its_confirmation(audit):
    terminal = audit.prepare(before="draw").start_as("clerk", "draw")
    terminal.question()
    audit.script_as("clerk", "draw")
    events = audit.events()
    terminal.answer("Sign it?", "yes")
    assert "already drawn" in terminal.finish(1) and audit.events() == events


@pytest.mark.parametrize(
    ("step", "meanwhile"),
    [
        ("attest passed --statement Reviewed", "publish cvr.csv --manifest manifest.csv"),
        ("draw --size 2", "draw --size 2"),
    ],
    ids=["another-publication", "another-round"],
)
def test_a_yes_does_not_carry_over_to(audit, step, meanwhile):
    terminal = audit.prepare(before=step.split()[0]).start_as("clerk", *step.split())
    terminal.question()
    audit.script_as("clerk", *meanwhile.split())
    events = audit.events()
    terminal.answer("Sign it?", "yes")
    terminal.until(lambda: "Sign it?" in terminal.screen or terminal.process.poll() is not None)
    assert audit.events() == events


def test_others_wait_while_a_publication_is_confirmed(audit):
    audit.prepare(before="publish")
    publish = audit.start_as("clerk", "publish", "cvr.csv", "--manifest", "manifest.csv")
    publish.question()
    note = audit.start_as("one", "note", "A remark")
    note.until(lambda: "Waiting for another soba command" in note.seen)
    publish.answer("Sign it?", "yes")
    assert "Event 3: Clerk published" in publish.finish()
    assert "Event 4: One noted" in note.finish()
