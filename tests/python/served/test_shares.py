"""Rosters, and the office's own list in each board's hands."""

import zipfile

from binaries import BIN, run
from elections import write_table

from .people import Person


def places(cards):
    return {card["container"] for card in cards}


def test_each_board_sees_the_share_that_was_printed_for_it(drawn):
    north = drawn.offices[0]
    printed = north.clerk.show("pull-list", "--jurisdiction", "North")
    assert places(printed) == {f"Crate {batch}" for batch in (1, 2, 3, 4)}
    # The first board's readings do not move the second's cards.
    for board in north.boards:
        share = [card for card in printed if card["board_name"] == board.name]
        assert share and north.read(board) == share


def test_only_a_jurisdictions_own_keys_show_where_its_cards_are(drawn):
    north, south = drawn.offices
    for stranger in [south.clerk, south.boards[0], drawn.observer, drawn.secretary]:
        assert places(stranger.show("pull-list", "--jurisdiction", "North")) == {""}
    assert b"Crate" not in drawn.relay.passed["up"] + drawn.relay.passed["down"]

    late = Person(drawn.folder, "North board C", drawn.url)
    north.clerk.soba("enroll", late.folder / "key.pub", "--role", "board", "--name", late.name)
    assert "" not in places(late.show("pull-list", "--mine"))


def test_a_slim_copy_gives_a_board_the_same_share(drawn):
    north = drawn.offices[0]
    board = north.boards[0]
    by_url = board.show("pull-list", "--mine")
    slim = board.url = drawn.folder / "north.zip"
    assert drawn.locally("export", slim, "--jurisdiction", "North").returncode == 0
    folders = {name.split("/")[1] for name in zipfile.ZipFile(slim).namelist() if "files/" in name}
    assert len(folders - {""}) == 1

    assert board.show("pull-list", "--mine") == by_url
    board.soba("--sign-only", "read.json", "read", "--file", north.readings(board, by_url))
    north.clerk.soba("submit", board.folder / "read.json")
    north.clerk.soba("reveal")
    assert drawn.observer.show("status")["cards_examined"] == len(by_url)
    assert run([BIN / "soba-replay", slim]).returncode == 1


def test_a_roster_enrolls_everyone_or_nobody(state):
    north, south = state.offices
    rows = [(board.name, "board", "North", board.public_key) for board in north.boards]
    header, roster = "Name,Role,County,Public key", north.clerk.folder / "roster.csv"
    before = state.log()
    for bad_row in [
        ("Another", "board", "South", south.boards[0].public_key),
        ("Another", "board", "North", north.boards[0].public_key),
        ("Another", "janitor", "North", south.boards[0].public_key),
        ("Another", "board", "North", "lost.pub"),
    ]:
        write_table(roster, header, [*rows, bad_row])
        assert "line 4" in north.clerk.refused("enroll", "--roster", roster), bad_row
        assert state.log() == before

    north.clerk.soba("enroll", "--roster", write_table(roster, header, rows[:1]))
    again = north.clerk.show("enroll", "--roster", write_table(roster, header, rows))
    assert "1 had been enrolled before" in again["summary"]
    assert len(state.log().splitlines()) == len(before.splitlines()) + 2
