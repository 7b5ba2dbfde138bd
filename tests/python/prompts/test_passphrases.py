"""A weak new passphrase is queried, and the choice is left to its owner."""

import pytest


@pytest.mark.parametrize(
    ("weak", "why"),
    [
        ("tulip wagon", "fewer than 12 characters"),
        ("äöüéèêàâîôû", "fewer than 12 characters"),
        ("abababababababab", "repeats a few characters"),
        ("passwordpassword", "a thief would try first"),
    ],
)
def test_a_weak_passphrase_can_be_replaced(audit, weak, why):
    terminal = audit.start("keygen", "clerk")
    terminal.secret("New passphrase", f"{weak}\r")
    terminal.says(why)
    assert not (audit.folder / "clerk").exists()
    terminal.answer("Use it all the same?", "no")
    terminal.secret("New passphrase")
    terminal.secret("The same again")
    assert weak not in terminal.finish()
    audit.locked.add("clerk")
    assert "Event 0" in audit.signing("clerk", "init", "--title", "T", "--name", "C").finish()


def test_twelve_characters_are_enough(audit):
    terminal = audit.start("keygen", "key")
    terminal.secret("New passphrase", "tulip wagons\r")
    terminal.secret("The same again", "tulip wagons\r")
    assert "all the same" not in terminal.finish()


@pytest.mark.parametrize(
    ("make", "use"),
    [
        ("keygen made", "--key made --audit new init --title Test --name Clerk"),
        ("backup made", "--audit new restore made"),
    ],
    ids=["keygen", "backup"],
)
def test_a_weak_passphrase_can_be_kept(drawn, make, use):
    terminal = drawn.start(*make.split())
    terminal.secret("New passphrase", "tulip\r")
    terminal.says("fewer than 12 characters")
    terminal.answer("Use it all the same?", "yes")
    terminal.secret("The same again", "tulip\r")
    assert "tulip" not in terminal.finish()
    (drawn.folder / "weak").write_text("tulip")
    drawn.script("--passphrase-file", "weak", *use.split())
    assert (drawn.folder / "new/public/log.jsonl").exists()
