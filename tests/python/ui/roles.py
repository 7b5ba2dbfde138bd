"""What a clerk and a board do in the pages, for an election of `elections`."""

import re

from audits import DICE
from binaries import assert_valid, verify
from elections import write_results, write_table


def begin(clerk):
    clerk.press("Begin an audit")
    clerk.make_key("clerk")
    clerk.fill({"The election": "Test election", "The name under which you sign": "Clerk"})
    clerk.press("Begin the audit")


def choose_files(clerk, county, subtotalled=()):
    """Each batch is in a box of its own."""
    folder = clerk.folder
    boxes = [(1, *batch, f"Box {batch[0]}") for batch in county.batches().items()]
    manifest = write_table(folder / "manifest.csv", "Tabulator,Batch,Cards,Container", boxes)
    clerk.press("Choose the files")
    clerk.choose("Ballot manifest", manifest)
    clerk.choose(
        "Reported results", write_results(folder / "results.csv", [county], county.contests)
    )
    if subtotalled:
        clerk.unfold("Other kinds of files")
        clerk.choose(
            "Batch subtotals", county.write_subtotals(folder / "subtotals.csv", subtotalled, True)
        )
    if rest := [card for card in county.cards if card.batch not in subtotalled]:
        scanned = type(county)(county.contests, rest)
        clerk.choose("Cast vote records (CVRs)", scanned.write_cvrs(folder / "cvr.csv"))
    clerk.press("Check the files")


def publish(clerk):
    clerk.sign("Review the publication")
    clerk.press("Make a backup", "Save the backup", "Attest")
    clerk.tick("Yes: the paper is complete")
    clerk.fill({"What you reviewed, and what you found": "The seals were intact."})
    clerk.sign()


def enroll_board_here(clerk):
    clerk.press("Enroll a board", "make their key here")
    clerk.make_key("board")
    clerk.sign()


def plan(clerk, method, limit="10%", most=None):
    clerk.press("Plan")
    clerk.fill({"Risk limit": limit})
    if most:
        clerk.unfold("More options")
        clerk.fill({"Count by hand after this many draws": most})
    clerk.press("Compare the methods")
    clerk.tick(f"{method}:")
    clerk.sign("Review the plan")


def roll(clerk):
    """Gives the code that the room was shown."""
    clerk.press("Show the ceremony screen")
    code = " ".join(clerk.page.locator(".code").inner_text().split())
    clerk.fill({"The dice": DICE})
    clerk.press("Go on")
    assert DICE not in clerk.text
    clerk.fill({"The dice again": DICE})
    clerk.sign()
    return code


def draw(clerk, size=None):
    clerk.press("Draw")
    if size:
        clerk.tick("A number that I choose")
        clerk.fill({"Draws for each sample": size})
    clerk.sign()


def reveal(clerk):
    clerk.press("Compare the cards")
    clerk.sign()


def finish(clerk, verdict, code):
    """Closes the audit, and gives the report on its export."""
    clerk.press("Close")
    clerk.sign()
    clerk.press("Save the export", "Save the export")
    findings = verify(clerk.folder / "audit-final.zip", "--before-roll", code, "--dice", DICE)
    assert_valid(findings, verdict)
    return findings[0].report


def card_in_hand(board, county):
    place = board.page.locator(".place").inner_text()
    batch, position = re.search(r"Batch\s+(\d+)\s+Position\s+(\d+)", place).groups()
    return county.card(f"1-{batch}-{position}")


def contest_box(board, name):
    legend = board.page.get_by_text(name, exact=True)
    return board.page.locator(".contest", has=board.page.locator("legend", has=legend))


def mark(board, county, paper, only=None):
    for name in board.page.locator(".contest legend").all_inner_texts():
        box, marks = contest_box(board, name), paper.get(name)
        if only and name not in only:
            continue
        if not marks:
            board.tick("Not on this card" if marks is None else "Blank", box)
        elif county.contest(name).ranks:
            for rank, names in enumerate(marks, 1):
                for choice in names:
                    board.tick(f"{choice}, rank {rank}", box)
        else:
            for choice in marks:
                board.tick(choice, box)


def enter(board, county, paper=None):
    """Fills in the card in hand, as it is or with other marks, and has it shown back."""
    card = card_in_hand(board, county)
    assert board.page.locator("#content :checked").count() == 0
    mark(board, county, paper or card.paper)
    board.press("Check this card")
    return card


def read_on(board, county):
    """Reads to the end of the board's share, and signs. Gives the cards."""
    cards = []
    while board.heading.startswith("Card "):
        cards.append(enter(board, county))
        board.press("Yes, keep it")
    sign_for_cards(board)
    return cards


def sign_for_cards(board):
    board.sign_off()
    board.press(board.page.get_by_role("button", name="Sign for").inner_text())
    board.sees("Signed, ")


def read(board, county):
    board.press("Begin reading", "Go to the cards")
    return read_on(board, county)
