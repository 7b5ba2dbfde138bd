"""Whole audits through the pages alone. Each export is replayed by both verifiers."""

import re
from contextlib import closing

from audits import BOND, MAYOR, town
from elections import WRITE_IN
from served.network import Server

from . import roles


def ready(user, county, **files):
    """A clerk and a board at one computer, once the votes are published."""
    clerk = user("office")
    roles.begin(clerk)
    roles.choose_files(clerk, county, **files)
    roles.publish(clerk)
    roles.enroll_board_here(clerk)
    board = user("office")
    board.sign_in("clerk")
    board.sign_in("board")
    return clerk, board


def sample_to_the_end(clerk, board, county):
    """Gives the number of rounds."""
    rounds = 0
    while "Draw a round" in clerk.text:
        roles.draw(clerk)
        rounds += 1
        board.go("")
        if "Begin reading" in board.text:
            roles.read(board, county)
        clerk.go("")
        if "that boards have read" in clerk.text:
            roles.reveal(clerk)
    return rounds


def test_one_county_with_a_ranked_contest_and_a_second_round(user):
    county = town()
    clerk, board = ready(user, county)
    roles.plan(clerk, "per-contest")
    code = roles.roll(clerk)
    roles.draw(clerk, 6)
    clerk.press("Print the pull lists")
    assert "Box 1" in clerk.opens("The list to print").locator("main").inner_text()
    clerk.press("Overview")

    board.waits_for("Begin reading")
    board.press("Begin reading", "Go to the cards")
    # The scanner saw a vote for the winner on one card that is blank.
    while True:
        card = roles.card_in_hand(board, county)
        is_asked = roles.contest_box(board, "Mayor").count()
        if is_misread := is_asked and card.paper["Mayor"] == ["Alder"]:
            card.paper["Mayor"] = []
        roles.enter(board, county)
        board.press("Yes, keep it")
        if is_misread:
            break
    roles.read_on(board, county)
    clerk.waits_for("that boards have read")
    roles.reveal(clerk)
    clerk.sees("Where the paper differs", card.id, "further draw")

    assert sample_to_the_end(clerk, board, county) >= 1
    clerk.press("Contests")
    assert clerk.page.locator("svg[role=img]").count() == 3
    clerk.press("Overview")
    report = roles.finish(clerk, "confirmed", code)
    assert report["discrepancies"] == 1
    assert [it["winners"] for it in report["contests"]] == [["Alder"], ["Yes"], ["Elm"]]
    assert "confirmed" in clerk.opens("Check it, and see its report").locator("main").inner_text()
    clerk.press("Log")
    clerk.sees("board (Member A and Member B) read")
    assert not list(clerk.folder.glob("audit/chosen/*"))


def test_a_hand_count_corrects_a_wrong_outcome(user):
    county = town(contests=[MAYOR])
    for card in [card for card in county.cards if card.paper["Mayor"] == ["Alder"]][::2]:
        card.paper["Mayor"] = ["Birch"]
    clerk, board = ready(user, county)
    roles.plan(clerk, "super-simple", most=15)
    code = roles.roll(clerk)
    sample_to_the_end(clerk, board, county)
    clerk.press("Order the count")
    clerk.fill({"Why": "The sample did not confirm it"})
    clerk.sign()

    board.waits_for("Count Mayor by hand")
    for typed, batches in [("1/1 to 1/2", (1, 2)), (None, (3, 4))]:
        marks = [card.paper["Mayor"] for card in county.cards if card.batch in batches]
        board.press("Enter totals")
        if typed:
            board.fill({"Batches": typed})
        else:
            board.tick("Every batch that is still to count")
        board.fill({"Cards that hold the contest": 60, **MAYOR.totals(marks)})
        board.fill({"No vote: blank or overvoted": marks.count([]) + 1})
        board.press("Review")
        assert "do not add up" in board.refusal_beside("Totals for those batches")
        board.fill({"No vote: blank or overvoted": marks.count([])})
        board.sign()

    clerk.waits_for("Close the audit")
    assert roles.finish(clerk, "corrected", code)["contests"][0]["winners"] == ["Birch"]


def test_pools_beside_matched_cards(user):
    county = town(contests=[MAYOR])
    clerk, board = ready(user, county, subtotalled=[1, 2])
    roles.plan(clerk, "per-contest")
    code = roles.roll(clerk)
    sample_to_the_end(clerk, board, county)
    assert roles.finish(clerk, "confirmed", code)["contests"][0]["pooled_cards"] == 60


def test_whole_batches(user):
    county = town(contests=[MAYOR, BOND])
    clerk, board = ready(user, county, subtotalled=[1, 2, 3, 4])
    roles.plan(clerk, "batch")
    code = roles.roll(clerk)
    roles.draw(clerk)
    clerk.press("Print the pull lists")
    clerk.examine("batches-to-print", clerk.opens("The list to print"))
    board.go("")
    while "See the batches" in board.text:
        board.press("See the batches")
        place = board.page.locator("a.choice").first.inner_text()
        board.press(place)
        batch = int(re.search(r"Batch (\d+)", place)[1])
        papers = [card.paper for card in county.cards if card.batch == batch]
        board.fill({"All its cards, of any style": len(papers)})
        for contest in county.contests:
            totals = contest.totals([paper.get(contest.name, []) for paper in papers])
            assert totals[WRITE_IN] == 0
            box = board.page.get_by_role("group", name=contest.name)
            for label, count in (totals | {"No vote": len(papers) - sum(totals.values())}).items():
                if box.count():
                    box.get_by_label(label, exact=label != "No vote").fill(str(count))
        board.sign()
    clerk.go("")
    report = roles.finish(clerk, "confirmed", code)
    assert (report["scope"]["method"], report["discrepancies"]) == ("batch", 0)


def test_a_clerk_and_two_boards_on_their_own_computers(user):
    county = town(contests=[MAYOR, BOND])
    clerk = user("office")
    roles.begin(clerk)
    roles.choose_files(clerk, county)
    roles.publish(clerk)
    with closing(Server(clerk.folder / "audit")) as server:
        boards = [user("first laptop"), user("second laptop")]
        for number, board in enumerate(boards, 1):
            board.press("Join an audit")
            board.fill({"The audit's web address, or its folder": server.url})
            board.press("Open the audit", "Make a key")
            board.make_key("our key")
            with board.page.expect_download() as download:
                board.control("Download the public key").click()
            clerk.press("People", "Enroll someone")
            clerk.tick("A board")
            clerk.fill({"The name under which they sign": f"Board {number}"})
            clerk.choose("Their .pub file", download.value.path())
            clerk.sign()
            board.waits_for("Nothing awaits you now")
        roles.plan(clerk, "super-simple")
        code = roles.roll(clerk)
        roles.draw(clerk)

        shares = []
        for number, board in enumerate(boards, 1):
            board.waits_for("Begin reading")
            shares.append(roles.read(board, county))
            clerk.waits_for(re.compile(rf"Board {number}\s*{len(shares[-1])}\s*0"))
        first, second = ({card.batch for card in share} for share in shares)
        assert first and second and not first & second
        clerk.waits_for("that boards have read")
        roles.reveal(clerk)
        assert roles.finish(clerk, "confirmed", code)["cards_examined"] == sum(map(len, shares))
        for board in boards:
            board.waits_for("The audit has ended")


def test_practice_needs_no_file_and_no_passphrase(user):
    learner = user("anywhere")
    learner.press("Practice", "Begin the practice", "Choose the files", "Check the files")
    learner.sign("Review the publication")
    learner.press("Make a backup", "Save the backup", "Attest")
    learner.tick("Yes: the paper is complete")
    learner.fill({"What you reviewed, and what you found": "Practice"})
    learner.sign()
    roles.plan(learner, "per-contest")
    learner.go("ceremony")
    learner.examine("practice-ceremony")
    learner.go("")
    code = roles.roll(learner)
    while "Draw a round" in learner.text:
        roles.draw(learner)
        learner.press("Change role", "Play the board", "Begin reading", "Go to the cards")
        learner.sees("The paper card")
        learner.examine("practice-card")
        learner.press("Change role", "Read the rest for me, and play the clerk")
        learner.examine("practice-overview")
        roles.reveal(learner)
    roles.finish(learner, "confirmed", code)
