"""Forgeries that fail check 10."""

from copy import deepcopy

from forgeries.cases import changed, fails, leave_out, unseen
from forgeries.edits import (
    card_in,
    describe_again,
    described,
    fail_attestation,
    leave_out_south,
    mismatched_row,
    undrawn_row,
)

leave_out(10, "draw", "a_draw_before_the_dice", "dice")
leave_out(10, "draw", "a_draw_that_ignores_a_contribution", "contribute")
unseen(10, "draw", "a_draw_without_sight_of_the_dice", "dice")
changed(10, "draw", "a_draw_of_nothing", samples=[], cards=[])


@fails(10)
def a_chosen_draw(h):
    draw = h.until("draw")
    draw["samples"][0]["rows"][-1] = undrawn_row(h)
    describe_again(h, draw)


@fails(10)
def an_awkward_draw_passed_over(h):
    draw = h.until("draw")
    draw["samples"][0]["rows"].remove(mismatched_row(h))
    describe_again(h, draw)


@fails(10)
def draws_in_a_better_order(h):
    h.until("draw")["samples"][0]["rows"].sort(key=lambda row: row == mismatched_row(h))


@fails(10)
def a_repeated_row_drawn_only_once(h):
    sample = h.until("draw")["samples"][0]
    sample["rows"] = list(dict.fromkeys(sample["rows"]))


@fails(10)
def a_draw_that_keeps_a_contribution_which_a_new_plan_voided(h):
    h.until("draw")
    h.steps.insert(-2, deepcopy(h.find("plan")))


@fails(10)
def a_draw_by_the_other_sampler(h):
    h.until("draw")
    h.find("plan")["sampler"] = "sha256"


@fails(10)
def an_undrawn_card_slipped_among_the_drawn(h):
    cards = h.until("draw")["cards"]
    cards.append(described(h, undrawn_row(h)))
    cards.sort(key=lambda card: card["row"])


@fails(10, "tickets")
def more_draws_than_the_plan_allows(h):
    h.until("draw")
    h.find("plan")["max_draws"] = 4


@fails(10, "tickets")
def a_draw_for_a_confirmed_contest(h):
    # At this limit the first round is enough, so the second only exposes votes.
    h.until("draw", 1)
    h.find("plan")["risk_limit"] = "0.9"


@fails(10)
def a_draw_after_a_failed_attestation(h):
    draw = h.before("draw")
    fail_attestation(h)
    h.steps.append(draw)


@fails(10, "tickets")
def tickets_out_of_order(h):
    h.until("draw")["samples"][0]["rows"].reverse()


@fails(10, "tickets")
def a_ticket_drawn_twice(h):
    rows = h.until("draw")["samples"][0]["rows"]
    rows.append(rows[-1])


@fails(10, "tickets")
def a_card_drawn_for_a_contest_that_it_lacks(h):
    draw = h.until("draw")
    card_in(draw, draw["samples"][0]["rows"][0])["pieces"].remove(1)


@fails(10, "state")
def a_county_left_out_of_a_contest(h):
    h.until("draw")
    leave_out_south(h)


@fails(10, "state")
def a_sample_although_a_county_has_not_published(h):
    h.until("draw")
    h.steps.remove(h.find("publish", 1))
    h.steps.remove(h.find("attest", 1))
    draw = h.find("draw")
    draw["samples"][0]["rows"] = [
        (row + 1) // 2 for row in draw["samples"][0]["rows"]
    ]  # ⌈N·r⌉ for half of N
    describe_again(h, draw)
