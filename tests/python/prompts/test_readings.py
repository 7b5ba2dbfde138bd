"""Boards read drawn cards: at the prompts, from drafts, and from files."""

import csv
import json
import re

import pytest
from audits import seeded_with_an_omission

from prompts.election import paper, write_csv
from prompts.terminal import Terminal


def test_each_board_is_asked_for_its_own_share(drawn):
    one, two = (drawn.signing(board, "read").read_all() for board in ("one", "two"))
    assert one and two and sorted(one + two) == sorted(drawn.cards())


def test_a_card_that_another_board_read_meanwhile_is_left_out(drawn):
    cards = drawn.cards("--boards", "1")
    slow, quick = (drawn.signing(board, "read", "--all") for board in ("one", "two"))
    assert slow.read_all() == cards
    quick.answer("Id printed", "skip")
    assert quick.read_card() == cards[1]
    quick.answer("Id printed", "done")
    quick.answer("Sign", "sign")
    quick.answer("Go on with the 5 cards left?", "no")
    quick.finish()
    slow.answer("Sign", "sign")
    assert re.search(f"another board.*{cards[1]}", slow.finish())
    assert [id_ for id_, _ in drawn.readings()] == [cards[1], cards[0], *cards[2:]]


def test_a_small_screen_shows_every_card_before_it_offers_to_sign(drawn):
    terminal, reviewed = drawn.signing("one", "read", "--all", rows=16), []
    cards = terminal.read_all()
    while "Are these right?" in terminal.question():
        reviewed += re.findall(r"\d\. Card (\S+)", terminal.screen)
        terminal.answer("Are these right?", "sign", "ok")
    assert reviewed and reviewed + re.findall(r"\d\. Card (\S+)", terminal.screen) == cards
    terminal.answer("Sign", "quit")
    assert "The draft holds 6 cards" in terminal.finish(1)

    write_csv(drawn.folder / "none.csv", [["ballot_id", "contest", "choice"]])
    assert "has a draft" in drawn.script("--key", "one", "read", "--file", "none.csv", code=1)
    assert "has a draft" not in drawn.script("--key", "two", "read", "--file", "none.csv", code=1)

    [draft] = drawn.drafts()
    draft.write_bytes(draft.read_bytes()[:-1])
    terminal = drawn.signing("one", "read", "--all")
    terminal.says("draft is damaged")
    terminal.says("Card 1 of 6")


def test_a_board_signs_against_an_export_in_two_parts(drawn):
    cards = drawn.cards("--boards", "1")
    drawn.script("export", "copy.zip")
    for file, ballot_id in [("a.json", cards[2]), ("b.json", cards[0])]:
        terminal = drawn.signing("one", "--audit", "copy.zip", "read", "--all", "--sign-only", file)
        # The export's guide gives the board each card's container and printed id.
        terminal.answer("Id printed", f"go {ballot_id}")
        assert terminal.read_card() == ballot_id
        terminal.answer("Id printed", "done")
        terminal.answer("Sign", "sign")
        terminal.finish()
    drawn.script("submit", "a.json", "b.json")
    assert drawn.cards("--boards", "1") == [cards[1], *cards[3:]]


def test_an_older_export_does_not_cost_a_board_its_draft(drawn):
    drawn.script("export", "old.zip")
    drawn.script("--key", "clerk", "draw", "--size", "2")
    terminal = drawn.signing("one", "read", "--all")
    assert len(terminal.read_all()) == 8
    terminal.answer("Sign", "quit")
    terminal.finish(1)
    assert "newer export" in drawn.signing(
        "one", "--audit", "old.zip", "read", "--all", "--sign-only", "a.json"
    ).finish(1)
    drawn.signing("one", "read", "--all").says("Resuming a draft of 8 cards")


def test_a_file_of_readings_is_confirmed_without_keeping_others_waiting(drawn):
    ballot_id, events = drawn.cards()[0], drawn.events()
    write_csv(
        drawn.folder / "lost.csv",
        [["ballot_id", "contest", "choice"], [ballot_id, "", "(not found)"]],
    )
    terminal = drawn.signing("one", "read", "--file", "lost.csv")
    terminal.says(f"Card {ballot_id}")
    drawn.script("--key", "two", "read", "--file", "lost.csv")
    terminal.answer("Sign it?", "yes")
    assert "--amend" in terminal.finish(1) and drawn.events() == events + 1


def test_the_sheet_reads_back_only_once_it_is_filled(drawn):
    cards = drawn.cards()
    for option in ["--csv", "--html", "--sheet"]:
        assert "never published" in drawn.script(
            "pull-list", option, "audit/public/files/../list", code=1
        )
    drawn.script("pull-list", "--sheet", "sheet.csv", "--csv", "list.csv")
    with (drawn.folder / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["ballot_id"] for row in csv.DictReader(file)] == cards
    assert "choice is empty" in drawn.script("--key", "one", "read", "--file", "sheet.csv", code=1)
    assert "exists" in drawn.script("pull-list", "--sheet", "sheet.csv", code=1)

    with (drawn.folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    filled = [header]
    for ballot_id, contest, rank, _, *rest in rows:
        marks = paper(ballot_id.removeprefix("card:")).get(contest, ["(not on ballot)"])
        marks = (marks + [[]] * 3)[int(rank) - 1] if rank else marks
        filled += [[ballot_id, contest, rank, mark, *rest] for mark in marks or ["(blank)"]]
    write_csv(drawn.folder / "sheet.csv", filled)
    drawn.script("--key", "one", "read", "--file", "sheet.csv")
    drawn.script("--key", "clerk", "reveal")
    assert drawn.cards() == [] and json.loads(drawn.script("discrepancies", "--json")) == []


@pytest.mark.parametrize("method", ["super-simple", "per-contest"])
def test_a_states_boards_read_their_own_cards_and_no_vote_that_was_omitted(tmp_path, method):
    state = seeded_with_an_omission(tmp_path, "--method", method)
    state.soba("clerk", "draw")
    for county in (county for county in state.counties if state.awaited(county)):
        terminal = Terminal(
            tmp_path, "--key", f"{county.name}board", "--office", county.name, "read"
        )
        while "when you hold" in terminal.question():
            marks = county.card(re.findall(r"Ballot id (\S+)", terminal.seen)[-1]).paper.get(
                "Mayor"
            )
            terminal.answer("when you hold", "y")
            if county.name == "North":
                terminal.question()
                terminal.answer("Marked", terminal.numbers(marks))
            else:
                terminal.answer("Is it on the card?", "1", "alder", "-" if marks is None else "y")
            terminal.answer("This card", "ok")
        terminal.answer("Sign", "sign")
        asked_south = "Is it on the card?" in terminal.finish()
        assert asked_south == (county.name == "South") == ("Alder" not in terminal.seen)
        state.soba(f"{county.name}clerk", "reveal")
    assert state.show("pull-list") == [] and asked_south == (method == "super-simple")
    assert all(found["ballot_id"].startswith("South:") for found in state.show("discrepancies"))


def test_a_comment_is_signed_with_its_card(drawn):
    terminal = drawn.signing("one", "read")
    ballot_id = terminal.card()
    terminal.answer("Id printed", "comment A corner is torn")
    terminal.read_all()
    terminal.answer("Sign", "sign")
    terminal.finish()
    comments = {id_: card["comment"] for id_, card in drawn.readings() if "comment" in card}
    assert comments == {ballot_id: "A corner is torn"}
    drawn.export("in-progress")
