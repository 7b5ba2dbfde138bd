"""One audit from its keys to its export, with slips and steps back on the way."""

import json
import re
import signal

from prompts.election import CHOICES, DICE, paper
from prompts.terminal import totals


def test_a_whole_audit_through_the_prompts(audit):
    for key in ["clerk", "solo", "ann", "bob"]:
        terminal = audit.start("keygen", key)
        terminal.secret("New passphrase")
        terminal.secret("The same again")
        terminal.finish()
        audit.locked.add(key)
    for step in [
        "init --title Test --name Clerk",
        "enroll solo.pub --role board --name Solo",
        "enroll ann.pub bob.pub --role board --name Pair",
    ]:
        audit.signing("clerk", *step.split()).finish()
    audit.confirmed("publish", "cvr.csv", "--manifest", "manifest.csv")
    audit.confirmed("attest", "passed", "--statement", "Reviewed")
    terminal = audit.start_as("clerk", "plan", "--risk-limit", "0.05")
    terminal.says("takes on trust only the total number of cards")
    terminal.answer("Which method?", "", "batch", "per-contest")
    terminal.answer("Trust them", "no")
    terminal.answer("Which method?", "Super-Simple")
    terminal.unlock("clerk")
    assert "by the method super-simple" in terminal.finish()
    terminal = audit.start_as("clerk", "seed", "dice", DICE)
    terminal.answer("dice again", DICE[:-1])
    terminal.says("differs from the last entry at digit 20")
    terminal.answer("dice again", DICE)
    terminal.says("expect boards to pull about")
    terminal.answer("Sign it?", "yes")
    terminal.unlock("clerk")
    terminal.finish()
    audit.confirmed("draw")
    first, second = (audit.cards("--boards", "2", "--board", board) for board in "12")
    assert sorted(first + second) == sorted(audit.cards()) and len(first) > 3

    # A wrong card, slips and steps back on the first card.
    share = ["read", "--boards", "2", "--board", "1"]
    terminal = audit.signing("solo", *share)
    assert terminal.card() == first[0]
    terminal.answer("Id printed", "", "1-9-999")
    terminal.says("not the id of the card that was drawn")
    assert first[0] not in terminal.seen
    terminal.answer("Id printed", first[0])
    terminal.answer("Marked", "", "9", "ald")
    terminal.says("That fits Alder")
    terminal.answer("Marked", "*")
    terminal.answer("looked again", "yes")
    terminal.answer("Rank 1", "rowan")
    terminal.answer("Rank 2", "<")
    terminal.answer("Rank 1", "<")
    terminal.enter(paper(first[0]))
    terminal.answer("This card", "ok")

    # The second card is misread, and mended from the third. Ctrl-C then loses only the third.
    terminal.answer("Id printed", first[1])
    terminal.answer("Marked", "write-in")
    terminal.enter(paper(first[1]), list(CHOICES)[1:])
    terminal.answer("This card", "ok")
    terminal.answer("Id printed", "<")
    terminal.says("Mayor: Write-in")
    terminal.answer("This card", "1")
    terminal.enter(paper(first[1]), ["Mayor"])
    terminal.answer("This card", "ok")
    terminal.answer("Id printed", first[2])
    terminal.answer("Marked", "/")
    terminal.question()
    events = audit.events()
    terminal.press("\x03")
    terminal.finish(-signal.SIGINT)
    assert len(audit.drafts()) == 1 and audit.events() == events

    terminal = audit.signing("solo", *share)
    terminal.says("Resuming a draft of 2 cards")
    assert re.findall(r"\d\. Card (\S+)", terminal.screen) == first[:2]
    terminal.answer("Sign", "", "yes", "more")
    terminal.answer("Id printed", "remade")
    terminal.answer("Id printed on the duplicate", first[2])
    terminal.answer("Do you hold the original?", "yes")
    terminal.enter(paper(first[2]))
    terminal.answer("This card", "ok")
    terminal.answer("Id printed", "missing")
    terminal.answer("looked again", "yes")
    terminal.answer("This card", "ok")
    assert terminal.read_all() == first[4:]
    assert re.findall(r"\d\. Card ([\d-]+)", terminal.screen) == first
    terminal.answer("Sign", "sign")
    assert terminal.finish().count("Passphrase") == 1
    assert not audit.drafts() and audit.cards() == second

    # One member of two is turned away at once, unless the other is to sign the file afterwards.
    refused = audit.start_as("ann", "read").finish(1)
    assert "needs 2 signatures" in refused and "Card 1" not in refused
    terminal = audit.signing("ann", "read", "--sign-only", "pair.json")
    assert terminal.read_all() == second
    terminal.answer("Sign", "sign")
    assert "soba sign pair.json" in terminal.finish()
    terminal = audit.start_as("bob", "sign", "pair.json")
    terminal.says(f"Card {second[-1]}")
    terminal.answer("do you sign it?", "yes")
    terminal.unlock("bob")
    terminal.finish()
    audit.script("submit", "pair.json")

    # The missing card turns up.
    terminal = audit.signing("solo", "read", "--amend", "It was in the next batch")
    terminal.answer("Ballot id", "1-9-999", first[3])
    terminal.read_card()
    terminal.answer("Ballot id", "done")
    terminal.answer("Sign", "sign")
    terminal.finish()
    audit.confirmed("reveal")
    assert json.loads(audit.script("discrepancies", "--json")) == []
    assert [id_ for id_, card in audit.readings() if card["original"]] == [first[2]]

    # Each batch has 75 cards with the bond, of which 10 say No.
    audit.confirmed("hand-count", "order", "Bond")
    terminal = audit.signing("ann bob", "hand-count", "enter", "Bond")
    terminal.answer("Batches", "1/9", "1/1 to 1/2")
    terminal.answer("Cards that hold", "many", "15")
    terminal.answer("Votes for", "<")
    totals(terminal, 150, {"Yes": 103, "No": 20}, lacking=50)
    terminal.says("do not add up")
    terminal.answer("These totals", "sign", re.search(r"(\d)  Votes for Yes", terminal.screen)[1])
    terminal.answer("Votes for Yes", "130")
    terminal.answer("These totals", "sign")
    terminal.answer("another pool?", "yes")
    terminal.answer("Batches", "1/2")
    terminal.says("already been counted")
    terminal.answer("Batches", "rest")
    totals(terminal, 300, {"Yes": 260, "No": 40}, lacking=100)
    terminal.answer("These totals", "sign")
    assert terminal.finish().count("Passphrase") == 2

    audit.confirmed("close")
    contests = json.loads(audit.script("status", "--json"))["contests"]
    assert {c["name"]: c["status"] for c in contests} == dict.fromkeys(CHOICES, "confirmed") | {
        "Bond": "hand-counted"
    }
    audit.export("confirmed")
