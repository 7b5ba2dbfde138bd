"""Check 11: the action `read`."""

from verifier import limits
from verifier.arithmetic.contests import Contest, InstantRunoff
from verifier.arithmetic.races import Race
from verifier.arithmetic.scoring import forget_scoring_of_card
from verifier.arithmetic.selections import Selection, selection_of_ranks, selection_of_votes
from verifier.events.asked import asked_entries
from verifier.events.terms import Event, Record, is_name, is_optional_reason
from verifier.failure import Invalid, need
from verifier.state.audit import Audit
from verifier.state.card import Reading
from verifier.state.party import Jurisdiction
from verifier.state.plan import PlannedRace
from verifier.values import Json, case


def on_read(audit: Audit, event: Event) -> Record:
    read = event.body
    need(is_optional_reason(read.amends), "a reason is empty")
    for card in read.cards:
        not_found = [answer.seen == "not-found" for answer in card.answers]
        need(all(not_found) or not any(not_found), "a card is partly found")
        need(card.comment is None or is_name(card.comment), "bad comment")

    cards = [(card.row, card.answers) for card in read.cards]
    readings = []
    for row, planned, answer in asked_entries(audit, event.author, cards):
        reading = reading_of(planned.race, event.author.jurisdiction, answer.seen)
        readings.append((row, planned, reading))

    for row, planned, _reading in readings:
        earlier = len(planned.readings.get(row, []))
        allowed = 1 <= earlier < limits.READINGS if read.amends else earlier == 0
        need(allowed, f"row {row} has {earlier} readings")
        latest = planned.latest_reading_line.get(row, planned.sample.first_draw_line[row])
        event.need_seen(latest, "the draw, or the latest reading")

    def record() -> None:
        for row, planned, reading in readings:
            add_reading(audit, planned, row, reading)
            planned.latest_reading_line[row] = event.line

    return record


def add_reading(audit: Audit, planned: PlannedRace, row: int, reading: Reading) -> None:
    forget_scoring_of_card(audit, planned, row)
    readings = planned.readings.setdefault(row, [])
    # A card that turns up before its vote is known counts as if it had never been lost.
    if set(readings) == {"not-found"} and row not in planned.openings:
        readings.clear()
    readings.append(reading)
    if isinstance(reading, tuple):
        planned.race.marks_read_in.add(audit.cards[row].jurisdiction)


def reading_of(race: Race, jurisdiction: Jurisdiction, seen: Json) -> Reading:
    """Checks that a board there may give this answer."""
    answer, marks = case(seen)
    # Where the contest is omitted for privacy, a board says only whether the card holds it.
    forbidden = "marks" if jurisdiction in race.omitted else "on-card"
    need(answer != forbidden, f"no answer there can be {answer}")
    return selection_of_marks(race.contest, marks) if answer == "marks" else answer


def selection_of_marks(contest: Contest, given: Json) -> Selection:
    kind, marks = case(given)
    choices = contest.choice_numbers
    if kind == "overvote":
        return ()

    if kind == "votes":
        need(all(mark in choices for mark in marks), "bad votes")
        if contest.is_runoff:
            need(not marks, "bad votes")
        return selection_of_votes(contest, marks)

    rule = contest.rule
    if not isinstance(rule, InstantRunoff) or len(marks) > rule.ranks:
        raise Invalid("too many ranks")
    for rank in marks:
        need(all(mark == 0 or mark in choices for mark in rank), "bad ranks")
    return selection_of_ranks(rule, contest.write_in, marks)
