"""Check 10: the action `draw`."""

from bisect import bisect_left
from collections import ChainMap
from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier import limits
from verifier.arithmetic.batch import BatchMethod
from verifier.arithmetic.colorado import Colorado
from verifier.arithmetic.draws import Sampler
from verifier.arithmetic.per_contest import PerContest
from verifier.arithmetic.scoring import score
from verifier.arithmetic.super_simple import SuperSimple
from verifier.basics import ascending
from verifier.events.terms import Event, Record
from verifier.failure import Invalid, need, need_present
from verifier.state.audit import Audit
from verifier.state.card import Card, Place, StyleRow
from verifier.state.plan import Plan, Sample
from verifier.state.pool import PoolCounts
from verifier.values import Json


class Draws(NamedTuple):
    """The rows that an event adds to one sample."""

    sample: Sample
    rows: list[int]


def on_draw(audit: Audit, event: Event) -> Record:
    plan = audit.plan
    sampler = audit.sampler
    if plan is None or sampler is None or event.basis < audit.latest_line["dice"]:
        raise Invalid("it needs dice that its author had seen")
    all_draws = read_draws(plan, event.body.samples)
    spend_on(audit, all_draws)
    by_pools = isinstance(plan.method, BatchMethod)
    new_cards = read_new_cards(audit, plan, [] if by_pools else all_draws, event.body.cards)

    for draws in all_draws:
        sample = draws.sample
        need(score(audit, plan, sample).state == "in progress", "the sample is not in progress")
        draws_left = sample.most_draws - len(sample.rows)
        need(1 <= len(draws.rows) <= draws_left, "it has no draws, or too many")
        match plan.method:
            case SuperSimple():
                check_next_draws(draws, sampler, lambda sampler, j: sampler.row(j, plan.rows))
            case Colorado():
                check_next_draws(draws, sampler, sample.races[0].joined_rows.draw)
            case BatchMethod():
                check_next_draws(draws, sampler, sample.races[0].weighted_pools.draw)
            case PerContest():
                check_next_tickets(draws, sampler, ChainMap(new_cards, audit.cards))

    def record() -> None:
        audit.cards.update(new_cards)
        for sample, rows in all_draws:
            sample.rows += rows
            for row in rows:
                sample.first_draw_line.setdefault(row, event.line)
                if by_pools:
                    sample.races[0].pool_counts.setdefault(row, PoolCounts(event.line))

    return record


def read_draws(plan: Plan, given: Json) -> list[Draws]:
    contests = [entry.contest for entry in given]
    all_planned = all(contest in plan.samples for contest in contests)
    in_order = ascending(contest or 0 for contest in contests)
    need(contests and all_planned and in_order, "bad samples")
    return [Draws(plan.samples[entry.contest], entry.rows) for entry in given]


def spend_on(audit: Audit, all_draws: list[Draws]) -> None:
    audit.spending.spend(limits.DRAW_EVENTS)
    audit.spending.spend(limits.DRAWS, sum(len(draws.rows) for draws in all_draws))
    for sample, rows in all_draws:
        work = (len(sample.rows) + len(rows)) * sample.assertion_count
        audit.spending.spend(limits.WORK, work)


def read_new_cards(
    audit: Audit, plan: Plan, all_draws: list[Draws], given: Json
) -> dict[int, Card]:
    new_rows: set[int] = set()
    for draws in all_draws:
        new_rows.update(row for row in draws.rows if row not in audit.cards)
    need(
        [card.row for card in given] == sorted(new_rows),
        "its cards are not the rows that are newly drawn",
    )
    need(all(1 <= row <= plan.rows for row in new_rows), "a row is out of range")

    jurisdictions = list(audit.current)
    cards = {}
    for card in given:
        # It is of the last jurisdiction whose rows begin no later than it.
        jurisdiction = jurisdictions[bisect_left(audit.rows_before, card.row) - 1]
        place = Place(card.place.tabulator, card.place.batch, card.place.position)
        pieces = None if card.pieces is None else tuple(card.pieces)
        style_row = StyleRow(card.ballot_id, place, pieces)
        cards[card.row] = Card(jurisdiction, style_row, frozenset(pieces or ()))
    return cards


def check_next_draws(draws: Draws, sampler: Sampler, row_of: Callable[[Sampler, int], int]) -> None:
    first = len(draws.sample.rows) + 1
    for j, row in enumerate(draws.rows, first):
        need(row == row_of(sampler, j), "it does not follow from the seed")


def check_next_tickets(draws: Draws, sampler: Sampler, cards: Mapping[int, Card]) -> None:
    """Only the style files can show that no ticket was passed over. That is check 21."""
    from_last_row_on = draws.sample.rows[-1:] + draws.rows
    need(ascending(sampler.ticket(row) for row in from_last_row_on), "tickets are out of order")
    [planned] = draws.sample.races
    for row in draws.rows:
        card = cards[row]
        piece = need_present(
            planned.race.published.get(card.jurisdiction), f"row {row} is not of a part"
        )
        if card.has_cvr:
            need(piece.number in card.listed_pieces, f"row {row} does not list the race")
