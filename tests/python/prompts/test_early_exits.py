"""Commands that are turned away or interrupted before they begin."""


def test_scripts_and_officials_are_turned_away_before_any_card(drawn):
    assert "--file" in drawn.script("--key", "one", "read", code=1)
    assert "--cards" in drawn.script("--key", "one", "hand-count", "enter", "Mayor", code=1)
    assert "enrolled board" in drawn.signing("clerk", "read").finish(1)
    assert "cannot sign for One" in drawn.signing("one two", "read").finish(1)
    assert "has been ordered" in drawn.signing("one", "hand-count", "enter", "Mayor").finish(1)


def test_ctrl_c_at_a_passphrase_leaves_the_terminal_usable(audit):
    terminal = audit.start("keygen", "key")
    terminal.secret("New passphrase", "half\x03")
    assert "half" not in terminal.finish(1)
    assert not (audit.folder / "key").exists()
