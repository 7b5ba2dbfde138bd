"""Check 12: the action `reveal`."""

from verifier.arithmetic.scoring import forget_scoring_of_card
from verifier.arithmetic.selections import admits, read_selection
from verifier.events.asked import asked_entries
from verifier.events.terms import Event, Record
from verifier.failure import need
from verifier.state.audit import Audit
from verifier.state.card import Card, OpenedSalt
from verifier.state.plan import PlannedRace
from verifier.values import Json, case


def on_reveal(audit: Audit, event: Event) -> Record:
    cards = [(card.row, card.openings) for card in event.body.cards]
    openings = list(asked_entries(audit, event.author, cards))
    for row, planned, opening in openings:
        need(
            row in planned.readings and row not in planned.openings,
            f"row {row} is unread, or opened already",
        )
        need(not planned.pool_of(row, event.author.jurisdiction), f"row {row} is pooled")
        event.need_seen(planned.latest_reading_line[row], "the latest reading")
        shown, opened = case(opening.shown)
        shown_as_listed = shown != "unlisted"
        need(
            shown_as_listed == lists_race(audit.cards[row], planned),
            f"row {row} is not shown as its style row has it",
        )
        if opened and opened.selection is not None:
            selection = read_selection(opened.selection)
            need(admits(planned.race.contest, selection), f"row {row} has a bad selection")

    def record() -> None:
        for row, planned, opening in openings:
            add_opening(audit, planned, row, opening)

    return record


def lists_race(card: Card, planned: PlannedRace) -> bool:
    piece = planned.race.published.get(card.jurisdiction)
    return piece is not None and piece.number in card.listed_pieces


def add_opening(audit: Audit, planned: PlannedRace, row: int, opening: Json) -> None:
    forget_scoring_of_card(audit, planned, row)
    shown, opened = case(opening.shown)
    if opened and opened.selection is not None:
        planned.openings[row] = read_selection(opened.selection)
    else:
        planned.openings[row] = shown
    if opened:
        card = audit.cards[row]
        piece = planned.race.published[card.jurisdiction]
        salt = OpenedSalt(card.style_row.ballot_id, opened.salt, opened.selection)
        audit.opened_salts[piece.file.path].append(salt)
