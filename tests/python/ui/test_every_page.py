"""With 60 contests and long, hostile names, every page keeps its shape, and text stays text."""

import re

from audits import DICE, MAYOR, RUNOFF, town, write_key
from binaries import BIN, ROOT, run
from elections import Contest, write_results, write_table

from . import roles
from .user import PASSPHRASE

MARKUP = "<img src=x onerror=alert(1)>&amp;"
LONG = "Board of Directors of the Upper Valley Water, Sanitation and Fire Protection District"
UNBROKEN = "Wolfeschlegelsteinhausenbergerdorff" * 3
DOWNLOADS = {"public-key", "checkpoint", "saved"}
DOCUMENTS = {"pull-list", "report"}


def large_county():
    county = town("North", [MAYOR, RUNOFF])
    for number in range(58):
        choices = [f"{UNBROKEN} {MARKUP}", f"The committee of {LONG}"]
        contest = Contest(f"{LONG}, seat {number} {MARKUP}", choices)
        county.contests.append(contest)
        for at, card in enumerate(county.cards):
            card.paper[contest.name] = card.cvr[contest.name] = [choices[at % 5 == 0]]
    return county


def routes():
    return re.findall(
        r'^ +\(\s*"([a-z-]*)",', (ROOT / "src/ui/routes.rs").read_text(), re.MULTILINE
    )


def test_every_page(user, tmp_path):
    county, visited = large_county(), set()

    def look(person, name=None):
        route = person.page.url.removeprefix(person.link).split("?")[0]
        visited.add(route)
        assert person.heading != "This page cannot be shown", person.text
        assert person.page.locator("img").count() == 0
        assert MARKUP in person.page.locator("header").inner_text()
        person.examine(f"large-{name or route or 'overview'}")

    def visit(person, *routes):
        for route in routes:
            person.go(route)
            look(person)

    state = user("office")
    state.press("Begin an audit")
    state.make_key("state")
    state.fill({"The election": f"{LONG} {MARKUP}", "The name under which you sign": UNBROKEN})
    state.press("Begin the audit")
    for name in ["clerk", "board"]:
        write_key(state.folder / name)
    rows = [
        (f"{role} {MARKUP} of {LONG}", role, "North", (state.folder / f"{key}.pub").read_text())
        for role, key in [("official", "clerk"), ("board", "board")]
    ]
    visit(state, "begin", "join", "new-key", "sign-in", "leave", "practice", "enroll", "roster")
    state.choose(
        "The roster", write_table(tmp_path / "roster.csv", "name,role,jurisdiction,key", rows)
    )
    state.sign()
    visit(state, "people", "revoke", "note", "abandon", "results")
    results = write_results(tmp_path / "state.csv", [county], county.contests, statewide=True)
    state.choose("Reported results", results)
    state.sign()

    clerk = user("office", "--key", "clerk")
    roles.choose_files(clerk, county)
    look(clerk)
    clerk.press("Review the publication")
    look(clerk, "review")
    clerk.press("Sign")
    visit(clerk, "backup", "lookup", "attest")
    clerk.tick("Yes: the paper is complete")
    clerk.fill({"What you reviewed, and what you found": MARKUP})
    clerk.sign()

    state.go("plan")
    state.fill({"Risk limit": "10%"})
    state.press("Compare the methods")
    look(state)
    state.tick("super-simple:")
    state.sign("Review the plan")
    visit(state, "contribute", "ceremony")
    for words in [["seed", "dice", DICE], ["draw", "--size", 2]]:
        settings = {"SOBA_PASSPHRASE": PASSPHRASE}
        assert (
            run(
                [BIN / "soba", "--key", "state", *words], state.folder, settings=settings
            ).returncode
            == 0
        )
    visit(state, "draw")
    visit(clerk, "pull-lists")
    for name in ["The list to print", "Placeholder slips", "Labels"]:
        clerk.examine(f"large-{name}", clerk.opens(name))

    board = user("office", "--key", "board")
    visit(board, "amend", "read")
    board.press("Go to the cards")
    look(board)
    card = roles.card_in_hand(board, county)
    roles.mark(board, county, card.paper, only=["Mayor", county.contests[2].name])
    board.tick("The contests that we left empty")
    board.press("Check this card")
    look(board, "shown-back")
    board.press("Yes, keep it")
    visit(board, "entered")
    roles.sign_for_cards(board)
    visit(board, "batches")
    visit(clerk, "reveal")
    clerk.sign()

    visit(state, "order-count")
    state.tick("seat 0")
    state.fill({"Why": MARKUP})
    state.sign()
    board.press("Overview", f"Hand count of {county.contests[2].name}")
    look(board)
    visit(state, "", "contests", "log", "end-count", "close", "export")
    assert visited == set(routes()) - DOWNLOADS - DOCUMENTS
