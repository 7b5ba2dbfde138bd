"""A slip is stopped before it is signed, and nothing is signed twice."""

import fcntl

import pytest
from audits import BOND, DICE, MAYOR, Audit, town, write_key
from binaries import actions, assert_valid, verify
from elections import write_results
from prompts.office import Audit as PrintedAudit

from . import roles
from .user import PASSPHRASE


@pytest.fixture
def planned(tmp_path):
    """The key `board` has no passphrase. Every card is asked for every contest."""
    (tmp_path / "office").mkdir()
    county = town()
    audit = Audit(tmp_path / "office", [county])
    audit.publish(county)
    audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "10%")
    return audit


@pytest.fixture
def drawn(planned):
    planned.soba("clerk", "seed", "dice", DICE)
    planned.soba("clerk", "draw", "--size", 3)
    return planned


@pytest.fixture
def board(drawn, user):
    board = user("office", "--key", "board")
    board.press("Begin reading", "Go to the cards")
    return board


def test_choices_come_in_the_ballots_order_and_each_contest_needs_an_answer(drawn, board):
    (county,) = drawn.counties
    assert roles.contest_box(board, "Bond").locator(".ovals bdi").all_inner_texts() == [
        "Yes",
        "No",
        "Write-in",
    ]
    card = roles.card_in_hand(board, county)
    roles.mark(board, county, card.paper, only=["Mayor", "Runoff"])
    ticked = board.page.locator(":checked").count()
    board.press("Check this card")
    assert "Enter the marks" in board.refusal_beside("Bond")
    assert board.page.locator(":checked").count() == ticked > 0


def test_a_printed_id_is_asked_for_and_not_shown(tmp_path, user):
    (tmp_path / "office").mkdir()
    office = PrintedAudit(tmp_path / "office")
    for key in ["clerk", "board"]:
        write_key(office.folder / key)
    for step in [
        "init --title Test --name Clerk",
        "enroll board.pub --role board --name Board",
        "publish cvr.csv --manifest manifest.csv",
        "attest passed --statement Reviewed",
        "plan --risk-limit 0.1",
        f"seed dice {DICE}",
        "draw --size 1",
    ]:
        office.script("--key", "clerk", *step.split())
    (drawn,) = office.cards()
    board = user("office", "--key", "board")
    board.press("Begin reading", "Go to the cards")
    assert drawn not in board.page.content()
    for contest in board.page.locator(".contest").all():
        board.tick("Blank", contest)
    board.fill({"The id printed on the card": "1-9-99"})
    board.press("Check this card")
    assert "not the id of the card" in board.refusal_beside("The id printed on the card")
    board.fill({"The id printed on the card": drawn.replace("-", " 0")})
    board.press("Check this card")
    assert board.heading == "Card 1 of 1: is this right?"


@pytest.mark.parametrize(
    ("contest", "ticks", "caution"),
    [
        (None, ["We cannot find this card"], "A card that is not found"),
        ("Mayor", ["Alder", "Birch"], "has too many marks"),
        ("Mayor", ["We cannot agree"], "Without consensus"),
        ("Runoff", ["Elm, rank 1", "Fir, rank 1", "Oak, rank 1"], "several marks at rank 1"),
    ],
)
def test_a_costly_answer_says_what_it_costs_and_is_asked_again(
    drawn, board, contest, ticks, caution
):
    (county,) = drawn.counties
    card = roles.card_in_hand(board, county)
    if contest:
        roles.mark(board, county, card.paper, only={"Mayor", "Bond", "Runoff"} - {contest})
    for words in ticks:
        board.tick(words, contest and roles.contest_box(board, contest))
    board.press("Check this card")
    board.sees(caution, "can add about" if contest is None else "card")
    board.press("Yes, keep it")
    assert "Look at the card again" in board.refusal_beside("We have looked again")
    board.press("No, change it")
    assert board.heading == "Card 1 of 3" and board.page.locator(":checked").count() >= len(ticks)
    board.press("Check this card")
    board.tick("We have looked again")
    board.press("Yes, keep it")
    assert board.heading == "Card 2 of 3"


def test_a_second_entry_is_unseen_and_a_difference_is_settled_first(drawn, board):
    (county,) = drawn.counties
    board.go("read")
    board.tick("A second member enters each card")
    board.press("Go to the cards")
    card = roles.card_in_hand(board, county)
    roles.enter(board, county, card.paper | {"Mayor": ["Write-in"]})
    board.press("Yes, keep it")
    assert board.heading == "Card 1 of 3: second entry"
    roles.enter(board, county)
    assert board.heading == "Card 1 of 3: the two entries differ"
    assert not list(drawn.folder.glob("board.signed/*/*.draft"))
    assert roles.contest_box(board, "Mayor").locator(":checked").count() == 0
    assert roles.contest_box(board, "Runoff").locator(":checked").count() > 0
    roles.mark(board, county, card.paper, only=["Mayor"])
    board.press("Check this card", "Yes, keep it")
    for _ in range(2):
        roles.enter(board, county)
        board.press("Yes, keep it")
        roles.enter(board, county)
    roles.sign_for_cards(board)
    drawn.soba("clerk", "reveal")
    assert drawn.show("status")["cards_examined"] == 3 and drawn.show("discrepancies") == []


def test_the_keyboard_alone_enters_a_card(board):
    keys = board.page.keyboard
    # Mayor, Bond, and then the first rank of the runoff's second choice.
    for key in ["2", "Enter", "1", "0", "Enter", "Tab", "Tab", "Tab", "Space", "Enter"]:
        keys.press(key)
    with board.page.expect_navigation():
        keys.press("Enter")
    shown = board.page.locator(".shown-back tbody td:last-child").all_inner_texts()
    assert shown == ["Birch", "blank", "1: Fir"]
    keys.press("Tab")
    with board.page.expect_navigation():
        keys.press("Enter")
    assert board.heading == "Card 2 of 3"


def test_losing_power_loses_only_the_card_in_hand(drawn, board):
    (county,) = drawn.counties
    kept = roles.enter(board, county)
    board.press("Yes, keep it")
    lost = roles.enter(board, county)
    board.kill()
    board.start()
    board.press("Go on reading", "Go to the cards")
    assert board.heading == "Card 2 of 3" and roles.card_in_hand(board, county) is lost
    assert kept not in roles.read_on(board, county)
    assert [len(read["cards"]) for read in actions(drawn.export, "read")] == [3]


def test_a_missing_card_that_turns_up_is_read_with_its_remarks(drawn, board):
    (county,) = drawn.counties
    card = roles.card_in_hand(board, county)
    board.tick("We cannot find this card")
    board.press("Check this card")
    board.tick("We have looked again")
    board.press("Yes, keep it")
    roles.read_on(board, county)
    board.sees("1 card not found", card.id)
    board.press("We have found it", "Go to the card")
    board.tick("It was remade")
    board.unfold("Add a comment")
    board.fill({"Comment": "It was in the next batch"})
    roles.mark(board, county, card.paper)
    board.press("Check this card", "Yes, keep it")
    roles.sign_for_cards(board)
    (found,) = actions(drawn.export, "read")[1]["cards"]
    assert (found["original"], found["comment"]) == (True, "It was in the next batch")
    drawn.soba("clerk", "reveal")
    assert drawn.show("discrepancies") == []
    assert_valid(verify(drawn.export), "in-progress")


def test_members_with_their_own_keys_each_sign_by_name(drawn, user):
    for name in ["left", "right"]:
        write_key(drawn.folder / name)
    drawn.soba("clerk", "enroll", "left.pub", "right.pub", "--role", "board", "--name", "Pair")
    pair = user("office", "--key", "left")
    pair.sees("needs 1 more member")
    pair.press("Sign in")
    pair.tick("the file right")
    pair.press("Sign in", "Begin reading", "Go to the cards")
    roles.enter(pair, drawn.counties[0])
    pair.press("Yes, keep it", "See the cards entered so far, or sign them")
    pair.fill({"left: type your name": "Left"})
    pair.press("Sign for 1 card")
    assert pair.refusal_beside("right: type") and not actions(drawn.export, "read")
    pair.fill({"right: type your name": "right"})
    pair.press("Sign for 1 card")
    assert drawn.show("log")[-1]["signers"] == ["left", "right"]


def test_a_boards_pages_hold_no_published_vote(drawn, board):
    for route in ["contests", "log", "publish", "export", "lookup", "report", "reveal"]:
        board.go(route)
        assert board.heading == "Overview" and "Alder" not in board.page.content()


def test_a_double_click_the_back_button_and_a_second_tab_sign_once(drawn, user):
    clerk = user("office", "--key", "clerk")
    tabs = [clerk.page, clerk.context.new_page(), clerk.context.new_page()]
    for clerk.page in tabs:
        clerk.go("note")
        clerk.fill({"The note": "Once."})
    for clerk.page in tabs[:2]:
        clerk.press("Review")
    sent = clerk.page.evaluate("new URLSearchParams(new FormData(document.forms[0])).toString()")
    with clerk.page.expect_navigation():
        clerk.control("Sign").dblclick()
    clerk.sees("Signed, as event")
    assert clerk.context.request.post(clerk.link + "note", data=sent).ok
    clerk.page.go_back()
    clerk.page.reload()

    clerk.page = tabs[0]
    clerk.press("Sign")
    clerk.sees("out of date")
    clerk.page = tabs[2]
    clerk.press("Review")
    clerk.sees("You have signed something since")
    assert clerk.field("The note").input_value() == "Once."
    assert len(actions(drawn.export, "note")) == 1


def test_a_step_that_has_changed_since_its_review_is_shown_again(drawn, user):
    (county,) = drawn.counties
    first, *others = drawn.awaited(county)
    drawn.read(county, [first])
    clerk = user("office", "--key", "clerk")
    clerk.press("Compare the cards read so far", "Review")
    drawn.read(county, others)
    clerk.press("Sign")
    clerk.sees("The audit has moved on")
    assert actions(drawn.export, "reveal") == []
    clerk.press("Sign")
    assert len(actions(drawn.export, "reveal")[0]["cards"]) == 3


def test_the_dice_must_be_typed_alike_and_under_the_code_that_was_shown(planned, user):
    clerk = user("office", "--key", "clerk")
    clerk.go("ceremony")
    code = clerk.page.locator(".code").inner_text()
    assert code.split() == planned.show("status")["code"].split()
    clerk.fill({"The dice": DICE[:-1]})
    clerk.press("Go on")
    assert "20" in clerk.refusal_beside("The dice")
    clerk.fill({"The dice": DICE})
    clerk.press("Go on")
    clerk.fill({"The dice again": "3" + DICE[1:]})
    clerk.press("Review")
    assert "differ at digit 1" in clerk.refusal_beside("The dice again")

    planned.soba("board", "seed", "add", "Slipped in after the roll")
    clerk.fill({"The dice again": DICE})
    clerk.press("Review")
    clerk.sees("roll the dice again")
    assert clerk.page.locator(".code").inner_text() != code
    assert clerk.field("The dice").input_value() == "" and actions(planned.export, "dice") == []


def test_long_work_shows_progress(drawn, user):
    clerk = user("office", "--key", "clerk")
    clerk.go("note")
    clerk.fill({"The note": "Slowly."})
    # Playwright cannot look at a page that is being left, so the page reports for itself.
    clerk.page.evaluate("setInterval(() => console.log(document.body.innerText), 200)")
    with (drawn.folder / "audit/lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with clerk.page.expect_console_message(lambda it: "Opening the audit" in it.text):
            clerk.control("Review").click(no_wait_after=True)
    clerk.waits_for("Check, and sign")


def test_an_export_that_is_out_of_date_is_not_offered(planned, user):
    clerk = user("office", "--key", "clerk")
    clerk.go("export")
    clerk.press("Save the export")
    clerk.sees("Your export is up to date", "audit-before-dice.zip")
    planned.soba("clerk", "seed", "dice", DICE)
    clerk.press("Export")
    assert "audit-before-dice.zip" not in clerk.text


def test_a_weak_passphrase_is_queried_and_a_wrong_one_is_named(user):
    clerk = user("office")
    clerk.press("Make a key")
    clerk.fill(
        {"A name for the key's file": "clerk", "Passphrase": "clerk", "The same again": "clerk"}
    )
    clerk.press("Make the key")
    assert "fewer than 12" in clerk.refusal_beside("Passphrase")
    assert not (clerk.folder / "clerk").exists()
    clerk.tick("although it is weak")
    clerk.press("Make the key")
    clerk.kill()
    clerk.start()
    clerk.press("Begin an audit")
    clerk.fill({"Its passphrase": PASSPHRASE})
    clerk.press("Sign in")
    assert "wrong passphrase" in clerk.refusal_beside("Its passphrase")
    clerk.fill({"Its passphrase": "clerk"})
    clerk.press("Sign in")
    assert clerk.heading == "Begin an audit"


def test_faults_in_the_files_are_shown_and_settled_on_the_page(user):
    county = town(contests=[MAYOR, BOND])
    county.cards[-1].cvr = None
    clerk = user("office")
    roles.begin(clerk)
    results = write_results(clerk.folder / "totals.csv", [county], county.contests)
    results.write_text(results.read_text().replace("Cedar", "Ceder"))
    clerk.press("Choose the files")
    clerk.choose("Cast vote records (CVRs)", county.write_cvrs(clerk.folder / "cvr.csv"))
    clerk.choose("Ballot manifest", results)
    clerk.press("Check the files")
    assert clerk.refusal_beside("Ballot manifest").startswith("totals.csv")
    clerk.sees("Chosen: cvr.csv")

    clerk.choose("Ballot manifest", county.write_manifest(clerk.folder / "manifest.csv"))
    clerk.choose("Reported results", results)
    clerk.press("Check the files")
    clerk.sees('Is "Cedar" in the CVRs the same as "Ceder"', "1/4: 30 cards, 29 CVRs")
    clerk.examine("names-that-differ")
    assert "--" not in clerk.text and "`" not in clerk.text
    clerk.tick("Yes, they are one")
    clerk.press("Check again", "Review the publication")
    assert "1 card without a CVR" in clerk.refusal_beside("Why some cards have no CVR")
    clerk.fill({"Why some cards have no CVR": "The scanner jammed"})
    clerk.press("Review the publication")
    assert "would expose votes" in clerk.text
    clerk.fill({"Why you accept the risk to privacy": "It is one card"})
    clerk.sign("Review the publication")
    log = (clerk.folder / "audit/public/log.jsonl").read_text()
    assert '"cvr":"Cedar","reported":"Ceder"' in log and "The scanner jammed" in log


def test_each_member_can_make_a_key_here_and_is_named_at_signing_in(planned, user):
    clerk = user("office", "--key", "clerk")
    clerk.go("enroll")
    clerk.press("make their key here")
    clerk.make_key("first")
    clerk.press("make the second member's key here")
    clerk.make_key("second")
    names = {"First member's own name": "Member A", "Second member's own name": "Member B"}
    clerk.fill({"The name under which they sign": "Board 2"} | names)
    clerk.press("Review")
    clerk.sees("each of Member A and Member B to sign")
    clerk.press("Sign")
    clerk.sign_in("Member B of Board 2 (the file second)")
    clerk.sees("Board 2 needs 1 more member")
