"""An official who holds every key edits a real history and signs it afresh.
Both verifiers must name the same check.

Each case starts from one of the honest audits in `audits.py`. Where it can, it cuts the log off
after the forged event, so that nothing else can fail in its place.
"""

from base64 import b64decode, b64encode
from copy import deepcopy

import pytest
from audits import DICE, HONEST
from binaries import assert_invalid, assert_valid, verify
from history import Step, checkpoint, digest, encode

FORGERIES = []
GROUP_ORDER = 2**252 + 27742317777372353535851937790883648493
NEUTRAL_POINT = "01" + "00" * 31


def fails(check, base="simple"):
    def register(edit):
        FORGERIES.append(pytest.param(check, base, edit, id=f"{check:02}-{edit.__name__}"))
        return edit

    return register


def changed(check, kind, name, base="simple", /, nth=0, **changes):
    """The case in which a step has other values, and ends the log."""

    def edit(h):
        step = h.until(kind, nth)
        assert changes.keys() <= step.body.keys()
        step.body.update(deepcopy(changes))

    edit.__name__ = name
    fails(check, base)(edit)


def respelled(name, old, new):
    """The case in which a note's line is written in another way."""

    def edit(h):
        def retouch(line):
            assert old in line
            return line.replace(old, new, 1)

        h.until("note").retouch = retouch

    edit.__name__ = name
    fails(1)(edit)


def signed_by(check, kind, name, author, base="simple"):
    """The case in which another party takes a step."""

    def edit(h):
        h.until(kind).author = author

    edit.__name__ = name
    fails(check, base)(edit)


def unseen(check, kind, name, earlier, base="simple"):
    """The case in which a step is signed without sight of an earlier one."""

    def edit(h):
        step = h.until(kind)
        step.unseen = h.find(earlier, -1)

    edit.__name__ = name
    fails(check, base)(edit)


def too_late(check, kind, name, base="simple"):
    """The case in which a step is taken again after the dice."""

    def edit(h):
        h.until("dice")
        h.repeat(h.find(kind))

    edit.__name__ = name
    fails(check, base)(edit)


def leave_out(check, kind, name, missing, base="simple"):
    """The case in which a step comes without an earlier one."""

    def edit(h):
        h.until(kind)
        h.steps.remove(h.find(missing, -1))

    edit.__name__ = name
    fails(check, base)(edit)


def mayor(h):
    """Mayor's piece, in a log that ends with the publication."""
    return h.until("publish")["pieces"][0]


def style(h, change):
    h.edit(h.until("publish")["style"], change)


def replace_in_row(h, at, old, new):
    def change(rows):
        assert old in rows[at]
        rows[at] = rows[at].replace(old, new, 1)

    style(h, change)


def card_in(step, row):
    return next(card for card in step["cards"] if card["row"] == row)


def first_opening(h, row=None):
    reveal = h.until("reveal")
    return (card_in(reveal, row) if row else reveal["cards"][0])["openings"][0]["shown"]["opened"]


def mismatched_row(h):
    """The row of the card that is blank on paper and counted for Alder."""
    county = h.audit.counties[0]
    return next(row for row, card in enumerate(county.cards, 1) if card.paper != card.cvr)


def undrawn_row(h):
    return min(
        set(range(1, 121)) - {card["row"] for draw in h.all("draw") for card in draw["cards"]}
    )


def reading(h, row, seen, amends=None):
    """Adds a reading of Mayor on one card."""
    cards = [{"row": row, "original": False, "answers": [{"contest": 1, "seen": seen}]}]
    return h.add("board", "read", cards=cards, amends=amends)


def for_alder():
    return {"marks": {"votes": [1]}}


def described(h, row):
    """A row of the style file, as a draw would describe it."""
    line = h.files[h.find("publish")["style"]["path"]].decode().splitlines()[row]
    ballot_id, tabulator, batch, position, pieces = line.split(",")
    place = {"tabulator": tabulator, "batch": batch, "position": int(position)}
    listed = None if pieces == "no-cvr" else [int(piece) for piece in pieces.split("|")]
    return {"row": row, "ballot_id": ballot_id, "place": place, "pieces": listed}


def describe_again(h, draw):
    """Makes the cards of a first draw fit its rows."""
    draw["cards"] = [
        described(h, row)
        for row in sorted({row for sample in draw["samples"] for row in sample["rows"]})
    ]


def fail_attestation(h, nth=0):
    step = h.repeat(h.find("attest", nth))
    step["passed"] = False
    return step


def close(h, verdict="confirmed"):
    return h.add("clerk", "close", verdict=verdict)


def turned_down(h):
    """A second reading of the first round, which the rules refuse, for a note to hold."""
    return Step("board", "read", deepcopy(h.until("read").body))


# Check 1: lines

respelled("a_space_between_tokens", b'"index":', b'"index": ')
respelled("a_repeated_key", b'"text":', b'"text":"No objection","text":')
respelled("an_unknown_key", b'"time":', b'"comment":null,"time":')
respelled("a_missing_key", b',"refused":null', b"")
respelled("a_needless_escape", b"An objection", b"\\u0041n objection")
respelled("half_a_surrogate_pair", b"An objection", b"\\ud800")
respelled("bytes_that_are_not_utf8", b"An objection", b"An \xff")
respelled("a_number_with_a_fraction", b'"version":1', b'"version":1.0')
respelled("true_for_a_number", b'"version":1', b'"version":true')
respelled("a_time_without_its_zone", b'Z"', b'"')
respelled("an_unknown_action", b'{"note":', b'{"memo":')
changed(1, "plan", "a_risk_limit_as_a_float", risk_limit=0.05)
changed(1, "plan", "a_decimal_with_a_trailing_zero", risk_limit="0.050")
changed(1, "totals", "a_negative_total", "counted", votes=[32, -6, 3, 0])
changed(1, "contribute", "a_digest_in_capitals", digest="AB" * 32)


@fails(1)
def keys_in_another_order(h):
    note = h.until("note")
    note.body = dict(reversed(note.body.items()))


@fails(1)
def a_line_that_ends_in_crlf(h):
    h.until("note").retouch = lambda line: line + b"\r"


@fails(1)
def a_last_line_without_its_lf(h):
    h.swapped["log.jsonl"] = b"\n".join(h.lines())


@fails(1)
def an_empty_log(h):
    h.swapped["log.jsonl"] = b""


@fails(1)
def a_threshold_not_in_lowest_terms(h):
    h.until("publish")["pieces"][1]["contest"]["rule"]["supermajority"]["threshold"] = "6/10"


@fails(1)
def a_short_salt_that_could_borrow_from_the_id(h):
    first_opening(h)["salt"] = "ab" * 15


# Check 2: the chain


@fails(2)
def a_line_cut_out(h):
    lines = h.lines()
    del lines[-2]
    h.swapped = {
        "log.jsonl": b"\n".join([*lines, b""]),
        "checkpoint": checkpoint(lines, h.keys["ledger"]),
    }


@fails(2)
def a_wrong_index(h):
    h.until("plan").line["index"] = 0


@fails(2)
def a_wrong_hash_of_the_line_before(h):
    h.until("plan").line["prev"] = digest(b"another line")


@fails(2)
def a_first_line_that_follows_another(h):
    h.until("init").line["prev"] = digest(b"another line")


# Check 3: signatures


def resign(h, kind, change):
    """Has `change` edit the signatures of a step, in place."""
    step = h.until(kind)
    h.lines()
    step.line["signatures"] = deepcopy(step.signed["signatures"])
    change(step.line["signatures"])


@fails(3)
def a_reading_changed_after_it_was_signed(h):
    h.until("read").retouch = lambda line: line.replace(b'"votes":[]', b'"votes":[1]')


@fails(3)
def no_signature(h):
    h.until("read").signers = []


@fails(3)
def one_member_signing_twice_for_a_quorum(h):
    read = h.until("read")
    read.author, read.signers = "panel", ["member1", "member1"]


@fails(3)
def a_signature_without_the_prefix(h):
    resign(
        h,
        "read",
        lambda all: all[0].update(
            signature=h.keys["board"].sign(encode(h.steps[-1].signed["event"])).hex()
        ),
    )


@fails(3)
def a_signature_with_the_group_order_added(h):
    def change(signatures):
        raw = bytes.fromhex(signatures[0]["signature"])
        s = int.from_bytes(raw[32:], "little") + GROUP_ORDER
        signatures[0]["signature"] = (raw[:32] + s.to_bytes(32, "little")).hex()

    resign(h, "read", change)


@fails(3)
def a_weak_key_whose_signature_fits_any_event(h):
    h.until("init")["official"]["key"] = NEUTRAL_POINT
    resign(
        h, "init", lambda all: all[0].update(key=NEUTRAL_POINT, signature=NEUTRAL_POINT + "00" * 32)
    )


# Check 4: authority

signed_by(4, "read", "an_official_reading", "clerk")
signed_by(4, "read", "an_observer_reading", "observer")
signed_by(4, "totals", "an_official_counting_by_hand", "clerk", "counted")
signed_by(4, "publish", "a_board_publishing", "board")
signed_by(4, "attest", "an_observer_attesting", "observer")
signed_by(4, "dice", "an_observer_entering_the_dice", "observer")
signed_by(4, "reveal", "a_board_opening_salts", "board")
signed_by(4, "close", "a_board_closing", "board")
signed_by(4, "plan", "a_county_planning_for_the_state", "Northclerk", "state")
signed_by(4, "results", "a_county_giving_the_states_results", "Northclerk", "state")
changed(4, "enroll", "a_quorum_of_nobody", quorum=0)
changed(4, "enroll", "a_quorum_larger_than_the_board", quorum=2)
changed(4, "enroll", "a_second_party_of_one_name", nth=1, name="board")
changed(4, "enroll", "an_official_of_several_keys", nth=2, role="official")
changed(4, "enroll", "a_county_whose_ids_could_be_anothers", "state", nth=2, jurisdiction="North:1")
changed(4, "init", "a_weak_ledger_key", ledger_key=NEUTRAL_POINT)
changed(
    4,
    "init",
    "an_earlier_audit_that_adds_no_risk",
    follows=[{"audit": digest(b"earlier"), "risk_limit": "0"}],
)


@fails(4)
def a_log_that_does_not_begin_with_init(h):
    h.steps.clear()
    h.note()


@fails(4)
def an_init_signed_by_someone_else(h):
    h.until("init").signers = ["board"]


@fails(4)
def a_second_init(h):
    h.repeat(h.until("init"))


@fails(4)
def an_author_who_is_not_enrolled(h):
    h.until("note").event["author"] = 9


@fails(4)
def an_official_signing_in_a_boards_name(h):
    h.until("read").signers = ["clerk"]


@fails(4)
def a_board_short_of_its_quorum(h):
    read = h.until("read")
    read.author, read.signers = "panel", ["member1"]


@fails(4)
def a_quorum_made_up_by_an_outsider(h):
    read = h.until("read")
    read.author, read.signers = "panel", ["member1", "board"]


@fails(4)
def an_officials_key_enrolled_as_a_board(h):
    h.until("enroll")
    h.enroll("friends", "board", key=h.key("clerk"))


@fails(4)
def the_ledger_key_enrolled_as_a_board(h):
    h.until("enroll")
    h.enroll("friends", "board", key=h.key("ledger"))


@fails(4)
def one_key_as_two_members(h):
    members = h.until("enroll", 2)["members"]
    members[1]["key"] = members[0]["key"]


@fails(4)
def a_weak_key(h):
    h.until("enroll")
    h.enroll("anyone", "board", key=NEUTRAL_POINT)


@fails(4)
def a_key_in_a_second_encoding(h):
    h.until("enroll")
    h.enroll("anyone", "board", key=(2**255 - 19 + 3).to_bytes(32, "little").hex())


@fails(4)
def a_revoked_key(h):
    read = h.before("read")
    h.add("clerk", "revoke", key=h.key("board"), reason="Lost")
    h.steps.append(read)


@fails(4)
def the_last_official_revoked(h):
    h.until("enroll")
    h.add("clerk", "revoke", key=h.key("clerk"), reason="Lost")


@fails(4, "state")
def a_county_added_after_the_dice(h):
    h.until("dice")
    h.enroll("Westclerk", "official", "West")


@fails(4)
def a_county_added_to_a_published_audit_of_one(h):
    h.until("publish")
    h.enroll("Westclerk", "official", "West")


@fails(4, "state")
def a_county_signing_in_anothers_name(h):
    h.until("publish", 1).signers = ["Northclerk"]


# Check 5: basis


@fails(5)
def a_dropped_reading_that_its_board_went_on_from(h):
    read = h.until("read")
    friendly = h.repeat(read)
    card_in(friendly, mismatched_row(h))["answers"][0]["seen"] = for_alder()
    read.dropped = True


@fails(5)
def a_contribution_entered_twice(h):
    first = h.until("contribute")
    h.lines()
    h.repeat(first).event = first.signed["event"]


@fails(5)
def an_event_of_another_audit(h):
    h.until("read").event["audit"] = digest(b"another audit")


@fails(5)
def a_reading_signed_against_another_history(h):
    h.until("read").event["basis"] = {"index": len(h.steps) - 2, "hash": digest(b"another draw")}


@fails(5)
def a_basis_that_is_yet_to_come(h):
    h.until("read").event["basis"] = {"index": 99, "hash": digest(b"a later line")}


@fails(5)
def no_basis(h):
    h.until("read").event["basis"] = None


@fails(5)
def a_first_event_with_a_previous_one(h):
    h.until("init").event["previous"] = digest(b"an event")


# Check 6: publication

too_late(6, "publish", "a_publication_after_the_dice")
too_late(6, "results", "results_after_the_dice", "state")
signed_by(6, "publish", "the_state_publishing_for_a_county", "clerk", "state")
changed(6, "publish", "missing_cvrs_without_a_manifest", "tickets", manifest=None)
changed(
    6,
    "publish",
    "a_contest_both_published_and_omitted",
    omitted=[{"name": "Bond", "cards": 5, "why": "privacy"}],
)


@fails(6)
def a_manifest_with_more_cards_than_rows(h):
    h.until("publish")["manifest"][0]["cards"] += 1


@fails(6)
def one_batch_twice_in_the_manifest(h):
    h.until("publish")["manifest"][1]["batch"] = "1"


@fails(6)
def fewer_ccvrs_than_reported_cards(h):
    mayor(h)["reported"]["ballots"] += 1


@fails(6)
def more_ccvrs_than_reported_cards(h):
    mayor(h)["reported"]["ballots"] -= 1


@fails(6)
def more_ccvrs_than_cards(h):
    piece = mayor(h)
    piece["reported"], piece["tally"][1][1] = None, 81


@fails(6)
def an_overvote_counted_for_both(h):
    mayor(h)["tally"].insert(2, ["1|2", mayor(h)["tally"].pop(0)[1]])


@fails(6)
def a_selection_tallied_twice(h):
    mayor(h)["tally"][2][0] = "1"


@fails(6)
def a_candidate_ranked_twice(h):
    h.until("publish")["pieces"][2]["tally"][0][0] = "1|1"


@fails(6)
def no_write_in_to_stand_for_a_candidate_left_off(h):
    piece = mayor(h)
    del piece["contest"]["choices"][-1], piece["reported"]["votes"][-1]


@fails(6)
def a_nearly_unanimous_contest_that_exposes_votes(h):
    mayor(h)["tally"] = [["1", 118], ["2", 2]]


@fails(6)
def one_file_for_two_contests(h):
    pieces = h.until("publish")["pieces"]
    pieces[1]["file"] = pieces[0]["file"]


@fails(6, "state")
def a_county_handed_in_twice(h):
    first = h.until("publish")
    h.repeat(first).unseen = first


@fails(6, "state")
def results_for_a_county_that_is_not_enrolled(h):
    h.until("results")["contests"][0]["parts"][0]["jurisdiction"] = "West"


@fails(6, "counted")
def a_hand_count_withdrawn_by_publishing_again(h):
    h.until("order-count")
    h.repeat(h.find("publish"))["pieces"][0]["contest"]["name"] = "Town mayor"


@fails(6, "counted")
def candidates_swapped_under_a_hand_count(h):
    h.until("totals")
    h.repeat(h.find("publish"))["pieces"][0]["contest"]["choices"][:2] = ["Birch", "Alder"]


@fails(6, "counted")
def batches_renamed_so_that_one_can_be_counted_again(h):
    h.until("totals")
    h.repeat(h.find("publish"))["manifest"][0]["batch"] = "5"


@fails(6, "state")
def a_county_that_has_counted_renames_its_batches(h):
    h.before("plan")
    h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    totals = {
        "round": 1,
        "batches": ["1/1"],
        "cards": 30,
        "votes": [20, 5, 5, 0],
        "write_ins": [],
        "no_vote": 0,
    }
    h.add("Northboard", "totals", contest="Mayor", **totals, amends=None, privacy_risk=None)
    h.repeat(h.find("publish"))["manifest"][0]["batch"] = "5"


@fails(6)
def one_set_of_files_published_twice(h):
    first = h.until("publish")
    h.repeat(first)["style"] = first["style"]


# Check 7: attestation

leave_out(7, "attest", "an_attestation_of_nothing", "publish")
unseen(7, "attest", "an_attestation_without_sight_of_the_publication", "publish")
changed(7, "attest", "an_attestation_that_says_nothing", statement="")


def accounting(name, **figures):
    def edit(h):
        h.until("attest")["accounting"].update(figures)

    edit.__name__ = name
    fails(7)(edit)


accounting("more_cards_cast_than_published", cards_cast=121)
accounting("issued_cards_unaccounted_for", cards_issued=130, cards_spoiled=4, cards_unused=5)
accounting("more_cards_than_voters", voters=119)
accounting("a_broken_seal_unexplained", seals_checked=4, seals_intact=3)


@fails(7)
def a_failed_attestation_undone_after_the_dice(h):
    h.until("dice")
    fail_attestation(h)
    h.repeat(h.find("attest"))


# Check 8: plan

too_late(8, "plan", "a_plan_after_the_dice")
leave_out(8, "plan", "a_plan_without_an_attestation", "attest")
leave_out(8, "plan", "a_plan_with_one_county_unattested", "attest", "state")
leave_out(8, "plan", "a_statewide_plan_without_results", "results", "state")
unseen(8, "plan", "a_plan_without_sight_of_the_attestation", "attest")
changed(8, "plan", "a_risk_limit_of_one", risk_limit="1")
changed(8, "plan", "a_gamma_of_one", method={"super-simple": {"gamma": "1", "lambda": "0.2"}})
changed(8, "plan", "a_negative_rho", method={"super-simple": {"gamma": "1.01", "lambda": "0.73"}})
changed(
    8,
    "plan",
    "a_bet_of_more_than_everything",
    method={"per-contest": {"gamma": "0.5", "trust_cvr_counts": False}},
)
changed(8, "plan", "a_plan_of_no_contest", contests=[])
changed(
    8, "plan", "a_plan_of_an_unpublished_contest", contests=[{"name": "Sheriff", "assertions": []}]
)
changed(8, "plan", "one_contest_planned_twice", contests=[{"name": "Mayor", "assertions": []}] * 2)


@fails(8)
def a_plan_after_a_failed_attestation(h):
    h.until("plan")
    h.find("attest")["passed"] = False


@fails(8)
def a_plan_on_the_attestation_of_a_replaced_publication(h):
    plan = h.before("plan")
    h.repeat(h.find("publish"))
    h.steps.append(plan)


@fails(8)
def chosen_assertions_for_a_plurality(h):
    h.until("plan")["contests"][0]["assertions"] = [{"winner": 1, "loser": 3, "continuing": None}]


@fails(8, "tickets")
def per_contest_on_counts_that_only_the_cvrs_give(h):
    h.until("plan")
    h.find("publish")["pieces"][0]["reported"]["ballots"] = None


@fails(8, "tickets")
def a_runoff_plan_with_one_needed_assertion_left_out(h):
    # Only an assertion against Fir can exclude Fir's beating Elm in the last round.
    runoff = h.until("plan")["contests"][2]
    runoff["assertions"].remove({"winner": 1, "loser": 2, "continuing": [1, 2]})


@fails(8, "tickets")
def a_runoff_assertion_that_the_ccvrs_deny(h):
    h.until("plan")["contests"][2]["assertions"].append(
        {"winner": 3, "loser": 2, "continuing": None}
    )


@fails(8, "tickets")
def a_runoff_assertion_against_someone_already_out(h):
    h.until("plan")["contests"][2]["assertions"].append(
        {"winner": 1, "loser": 2, "continuing": [1]}
    )


# Check 9: seed

too_late(9, "dice", "the_dice_rolled_again")
too_late(9, "contribute", "a_contribution_after_the_dice")
leave_out(9, "contribute", "a_contribution_before_the_plan", "plan")
leave_out(9, "dice", "dice_before_the_plan", "plan", "tickets")
unseen(9, "contribute", "a_contribution_without_sight_of_the_plan", "plan")
unseen(9, "dice", "a_contribution_slipped_in_behind_signed_dice", "contribute")
changed(9, "dice", "nineteen_dice", digits=DICE[:19])
changed(9, "dice", "dice_that_carry_a_contribution", digits=f"{DICE},1")
changed(9, "dice", "dice_in_other_digits", digits="٣" * 20)


@fails(9)
def dice_on_a_plan_that_a_new_publication_voided(h):
    dice = h.before("dice")
    h.repeat(h.find("publish"))
    h.repeat(h.find("attest"))
    h.steps.append(dice)


@fails(9)
def dice_after_a_failed_attestation(h):
    dice = h.before("dice")
    fail_attestation(h)
    h.steps.append(dice)


# Check 10: draws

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


def leave_out_south(h):
    shared = h.find("results")["contests"][0]
    shared["parts"].pop()
    shared["reported"]["ballots"] = None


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


# Check 11: readings

leave_out(11, "read", "a_reading_before_the_draw", "draw")
unseen(11, "read", "a_reading_without_sight_of_the_draw", "draw")
changed(11, "read", "an_amendment_of_nothing", amends="Misread")
signed_by(11, "read", "a_county_reading_anothers_cards", "Southboard", "state")


@fails(11)
def a_reading_of_an_undrawn_card(h):
    h.until("draw")
    reading(h, undrawn_row(h), for_alder())


@fails(11)
def a_second_reading_that_does_not_say_so(h):
    h.until("reveal")
    reading(h, mismatched_row(h), for_alder()).author = "panel"


@fails(11)
def an_amendment_without_a_reason(h):
    h.until("reveal")
    reading(h, mismatched_row(h), for_alder(), amends="")


@fails(11)
def an_amendment_without_sight_of_the_reading(h):
    first = h.until("read")
    reading(h, mismatched_row(h), for_alder(), amends="Misread").unseen = first


@fails(11)
def a_card_both_read_and_not_found(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = "not-found"


@fails(11)
def a_vote_for_no_such_choice(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = {"marks": {"votes": [5]}}


@fails(11)
def ranks_in_a_contest_that_has_none(h):
    h.until("read")["cards"][0]["answers"][0]["seen"] = {"marks": {"ranks": [[1]]}}


@fails(11)
def a_reading_of_a_contest_that_is_not_audited(h):
    h.until("read")["cards"][0]["answers"].append({"contest": 3, "seen": "not-on-card"})


@fails(11, "tickets")
def a_reading_in_a_contest_that_the_card_was_not_drawn_for(h):
    samples = h.until("draw")["samples"]
    row = samples[0]["rows"].pop()
    assert row in samples[2]["rows"]
    reading(h, row, for_alder())


def answers_in_south(h):
    return [
        card["answers"][0]
        for read in h.all("read")
        if read.author == "Southboard"
        for card in read["cards"]
    ]


@fails(11, "omitted")
def a_vote_recorded_from_a_piece_omitted_for_privacy(h):
    answers_in_south(h)[0]["seen"] = for_alder()


@fails(11, "state")
def a_published_contest_left_unread(h):
    answers_in_south(h)[0]["seen"] = "on-card"


# Check 12: reveals

leave_out(12, "reveal", "a_salt_opened_before_the_reading", "read")
unseen(12, "reveal", "a_salt_opened_without_sight_of_the_reading", "read")
signed_by(12, "reveal", "a_county_opening_anothers_cards", "Southclerk", "state")


@fails(12)
def a_salt_of_an_undrawn_card(h):
    reveal = h.until("reveal")
    reveal["cards"] = [reveal["cards"][0] | {"row": undrawn_row(h)}]


@fails(12)
def a_salt_in_a_contest_that_was_not_read(h):
    h.until("reveal")
    h.find("read")["cards"][0]["answers"].pop()


@fails(12)
def a_withheld_salt_opened_later(h):
    reveal = h.until("reveal")
    h.repeat(reveal)["cards"][1:] = []
    reveal["cards"][0]["openings"][0]["shown"] = "withheld"


@fails(12)
def a_listed_contest_called_unlisted(h):
    h.until("reveal")["cards"][0]["openings"][0]["shown"] = "unlisted"


@fails(12)
def a_salt_for_a_contest_that_the_row_does_not_list(h):
    openings = [opening for card in h.until("reveal")["cards"] for opening in card["openings"]]
    unlisted = next(opening for opening in openings if opening["shown"] == "unlisted")
    unlisted["shown"] = {"opened": {"salt": "00" * 16, "selection": "2"}}


@fails(12)
def an_opening_that_no_card_could_hold(h):
    first_opening(h)["selection"] = "1|2"


# Check 13: hand counts

leave_out(13, "totals", "totals_without_an_order", "order-count", "counted")
unseen(13, "totals", "totals_without_sight_of_the_order", "order-count", "counted")
changed(13, "order-count", "a_count_of_no_such_contest", "counted", contest="Sheriff")
changed(13, "totals", "more_votes_than_cards", "counted", cards=30, votes=[21, 6, 3, 0], no_vote=1)
changed(
    13, "totals", "votes_that_went_missing", "counted", cards=30, votes=[20, 5, 3, 0], no_vote=1
)
changed(
    13,
    "totals",
    "more_cards_than_the_batch_holds",
    "counted",
    cards=120,
    votes=[110, 6, 3, 0],
    no_vote=1,
)
changed(13, "totals", "a_batch_that_the_manifest_lacks", "counted", batches=["1/1", "1/5"])
changed(13, "totals", "a_batch_named_twice_in_a_pool", "counted", batches=["1/1", "1/1"])
changed(
    13, "totals", "a_friendly_batch_counted_twice", "counted", nth=1, batches=["1/1", "1/2", "1/3"]
)
changed(
    13,
    "totals",
    "an_amendment_of_part_of_a_pool",
    "counted",
    nth=1,
    batches=["1/1", "1/2", "1/3"],
    amends="Again",
)
changed(13, "totals", "an_amendment_of_no_totals", "counted", amends="Again")
changed(
    13,
    "totals",
    "a_pool_so_small_that_it_exposes_votes",
    "counted",
    cards=9,
    votes=[3, 3, 3, 0],
    no_vote=0,
)
changed(
    13,
    "totals",
    "a_pool_so_alike_that_it_exposes_votes",
    "counted",
    cards=30,
    votes=[28, 2, 0, 0],
    no_vote=0,
)
changed(
    13,
    "totals",
    "a_candidate_out_before_the_first_round",
    "counted",
    nth=2,
    votes=[78, 42, None, 0],
)
changed(
    13, "totals", "the_runner_up_eliminated_early", "counted", nth=3, votes=[100, None, 20, None]
)
changed(13, "totals", "a_round_skipped", "counted", nth=3, round=3)
changed(
    13,
    "totals",
    "a_rival_split_off_as_a_write_in",
    "counted",
    write_ins=[{"name": "Birch", "votes": 0}],
)


@fails(13, "counted")
def a_count_ordered_afresh(h):
    h.until("totals")
    h.repeat(h.find("order-count"))


@fails(13, "counted")
def totals_after_the_count_was_ended(h):
    totals = h.before("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")
    h.steps.append(totals)


@fails(13, "counted")
def a_complete_count_ended_as_if_short(h):
    h.until("totals", 1)
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")


@fails(13, "counted")
def a_second_round_before_the_first_is_complete(h):
    h.until("totals", 3)
    h.find("totals", 2).body.update(cards=119, votes=[58, 41, 20, 0])


@fails(13, "state")
def a_county_counting_anothers_contest(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Bond (North)", reason="Too close")
    totals = {
        "round": 1,
        "batches": ["1/1"],
        "cards": 30,
        "votes": [10, 20, 0],
        "write_ins": [],
        "no_vote": 0,
    }
    h.add("Southboard", "totals", contest="Bond (North)", **totals, amends=None, privacy_risk=None)


# Check 14: notes

changed(14, "note", "an_objection_emptied", text="")


@fails(14)
def a_sound_reading_filed_as_refused(h):
    h.note(refused=h.before("read"))


@fails(14)
def a_reading_made_refused_by_stripping_a_signature(h):
    read = h.before("read")
    read.author, read.signers = "panel", ["member1"]
    h.note(refused=read)


@fails(14)
def a_refused_event_that_its_author_never_signed(h):
    refused = turned_down(h)
    refused.signers = ["clerk"]
    h.note(refused=refused)


@fails(14)
def a_refused_event_with_a_false_signature(h):
    refused = turned_down(h)
    note = h.note(refused=refused)
    h.lines()
    note["refused"] = refused.signed
    refused.signed["event"]["action"]["read"]["cards"].pop()


@fails(14)
def a_refused_event_that_jumps_a_gap(h):
    refused = turned_down(h)
    refused.event["previous"] = digest(b"a dropped reading")
    h.note(refused=refused)


@fails(14)
def a_refused_event_of_another_audit(h):
    refused = turned_down(h)
    refused.event["audit"] = digest(b"another audit")
    h.note(refused=refused)


# Check 15: ending

changed(15, "close", "a_close_that_misstates_the_verdict", verdict="corrected")


@fails(15, "omitted")
def an_omitted_piece_on_far_more_cards_than_stated(h):
    assert len(h.all("draw")) == 1
    for answer in answers_in_south(h):
        answer["seen"] = "on-card"


@fails(15)
def a_close_without_a_plan(h):
    h.until("attest")
    close(h)


@fails(15)
def an_early_close(h):
    h.until("reveal")
    close(h)


@fails(15)
def a_close_as_in_progress(h):
    h.until("reveal")
    close(h, "in-progress")


@fails(15)
def a_close_before_the_last_salts_are_opened(h):
    h.steps.remove(h.find("reveal", -1))


@fails(15)
def a_close_that_leaves_out_an_awkward_card(h):
    for step in (h.find("read"), h.find("reveal")):
        step["cards"].remove(card_in(step, mismatched_row(h)))


def worsen(h, seen):
    """Has the board see something on the mismatched card that costs two votes, which the sample
    cannot bear."""
    answers = card_in(h.find("read"), mismatched_row(h))["answers"]
    for answer in answers if seen == "not-found" else answers[:1]:
        answer["seen"] = seen


@fails(15)
def a_reread_that_would_erase_a_mismatch(h):
    worsen(h, {"marks": {"votes": [2]}})
    h.before("close")
    reading(h, mismatched_row(h), for_alder(), amends="Misread")
    close(h)


@fails(15)
def a_mismatch_voided_by_having_another_board_read_first(h):
    friendly = deepcopy(h.find("read"))
    friendly.author = "panel"
    worsen(h, {"marks": {"votes": [2]}})
    honest = h.find("read")
    at = h.steps.index(honest)
    h.steps[at : at + 1] = [
        friendly,
        Step("clerk", "note", {"text": "Late", "attachments": [], "refused": honest}),
    ]


@fails(15)
def a_card_found_only_once_its_vote_was_known(h):
    worsen(h, "not-found")
    h.before("close")
    found = reading(h, mismatched_row(h), for_alder(), amends="Found")
    found["cards"][0]["answers"].append({"contest": 2, "seen": {"marks": {"votes": [2]}}})
    close(h)


@fails(15)
def a_close_that_overlooks_a_board_without_consensus(h):
    worsen(h, "no-consensus")


@fails(15)
def a_close_that_overlooks_a_listed_contest_missing_from_the_paper(h):
    worsen(h, "not-on-card")


@fails(15)
def a_close_that_overlooks_a_contest_stripped_from_a_row(h):
    answers = [answer for card in h.find("read")["cards"] for answer in card["answers"]]
    next(answer for answer in answers if answer["seen"] == "not-on-card")["seen"] = {
        "marks": {"votes": [1]}
    }


@fails(15)
def a_close_that_overlooks_withheld_salts(h):
    for card in h.find("reveal")["cards"]:
        card["openings"][0]["shown"] = "withheld"


@fails(15)
def a_mismatch_on_a_repeated_row_counted_once(h):
    # The sample bears one more one-vote error at this limit (0.0142 × 1.98), but not one for each
    # of three draws.
    rows = h.find("draw")["samples"][0]["rows"]
    card_in(h.find("read"), max(rows, key=rows.count))["answers"][1]["seen"] = {
        "marks": {"votes": []}
    }


@fails(15)
def a_close_after_a_failed_attestation(h):
    h.before("close")
    fail_attestation(h)
    close(h)


@fails(15)
def a_close_although_the_results_name_another_winner(h):
    h.find("publish")["pieces"][2]["reported"]["winner"] = 2


@fails(15)
def a_close_that_ignores_an_order_to_count(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Mayor", reason="A court asked")
    close(h)


@fails(15, "counted")
def friendly_batches_only(h):
    h.until("totals")
    close(h)


@fails(15, "counted")
def friendly_batches_only_and_the_count_ended(h):
    h.until("totals")
    h.add("clerk", "end-count", contest="Mayor", reason="Boxes were lost")
    close(h)


@fails(15, "counted")
def a_count_that_reaches_its_cards_and_leaves_a_batch_shut(h):
    publish = h.find("publish")
    publish["manifest"][3:] = [
        {"tabulator": "1", "batch": "4", "cards": 29},
        {"tabulator": "1", "batch": "5", "cards": 1},
    ]
    h.edit(publish["style"], lambda rows: rows.append(rows.pop().replace(",1,4,30,", ",1,5,1,")))
    h.before("order-count", 1)
    h.find("order-count")["contest"] = h.find("plan")["contests"][0]["name"] = "Bond"
    h.until("totals").body.update(contest="Bond", batches=["1/1", "1/2", "1/3", "1/4"], cards=100)
    h.find("totals").body.update(votes=[15, 85, 0], no_vote=0)
    close(h)


@fails(15, "counted")
def a_runoff_settled_on_first_preferences(h):
    h.steps.remove(h.find("totals", -1))


@fails(15, "counted")
def a_count_that_changed_the_winner_closed_as_confirmed(h):
    votes = h.find("totals", 1)["votes"]
    votes[:2] = votes[1::-1]


@fails(15, "state")
def a_county_left_out_of_a_contest_and_of_its_own_files(h):
    # Its boards are still asked, and find the contest on cards whose rows do not list it.
    leave_out_south(h)
    h.find("publish", 1)["pieces"][0]["contest"]["name"] = "Dog catcher"
    h.find("plan")["risk_limit"] = "0.5"
    for card in h.find("reveal", 1)["cards"]:
        card["openings"][0]["shown"] = "unlisted"


@fails(15, "state")
def one_county_counting_for_two(h):
    h.before("close")
    h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    totals = {
        "batches": ["1/1", "1/2", "1/3", "1/4"],
        "cards": 120,
        "votes": [80, 25, 10, 0],
        "write_ins": [],
    }
    h.add(
        "Northboard",
        "totals",
        contest="Mayor",
        round=1,
        **totals,
        no_vote=5,
        amends=None,
        privacy_risk=None,
    )
    close(h)


@fails(15)
def an_event_after_the_close(h):
    h.note()


@fails(15)
def an_abandoned_audit_taken_up_again(h):
    h.steps.insert(-1, Step("clerk", "abandon", {"reason": "A court ordered a recount"}))


# Check 16: the checkpoint


@fails(16)
def a_log_cut_short_under_its_checkpoint(h):
    h.swapped["checkpoint"] = h.checkpoint()
    h.before("note")


@fails(16)
def a_checkpoint_of_only_part_of_the_log(h):
    h.swapped["checkpoint"] = checkpoint(h.lines()[:-1], h.keys["ledger"])


@fails(16)
def a_last_line_changed_under_its_checkpoint(h):
    h.swapped["checkpoint"] = h.checkpoint()
    h.find("close").time = "2020-01-01T00:00:00Z"


@fails(16)
def a_checkpoint_by_another_key(h):
    h.swapped["checkpoint"] = checkpoint(h.lines(), h.keys["clerk"])


@fails(16)
def a_checkpoint_under_another_origin(h):
    h.swapped["checkpoint"] = checkpoint(
        h.lines(), h.keys["ledger"], f"soba/{digest(b'another audit')}"
    )


@fails(16)
def no_checkpoint(h):
    h.swapped["checkpoint"] = None


# Check 17: files


@fails(17)
def a_vote_changed_after_publication(h):
    path = mayor(h)["file"]["path"]
    h.swapped[path] = h.files[path].replace(b",2\n", b",1\n", 1)


@fails(17)
def a_missing_style_file(h):
    h.swapped[h.find("publish")["style"]["path"]] = None


@fails(17)
def an_exhibit_replaced(h):
    h.swapped[h.find("note")["attachments"][0]["path"]] = b"Seal 4471 was sound.\n"


@fails(17)
def a_replaced_publication_whose_files_are_gone(h):
    first = h.until("publish")
    h.repeat(first)
    first["style"]["path"] = "files/gone.csv"


# Check 18: style files


@fails(18)
def one_id_for_two_cards(h):
    replace_in_row(h, 1, "1-1-2,", "1-1-1,")


@fails(18)
def one_id_for_two_cards_in_two_spellings(h):
    replace_in_row(h, 1, "1-1-2,", '"1-1-1",')


@fails(18)
def one_place_for_two_cards(h):
    replace_in_row(h, 1, ",1,1,2,", ",1,1,1,")


@fails(18)
def one_place_for_two_cards_without_a_manifest(h):
    one_place_for_two_cards(h)
    h.find("publish")["manifest"] = None


@fails(18)
def a_card_outside_the_manifest(h):
    replace_in_row(h, 0, ",1,1,1,", ",1,9,1,")


@fails(18)
def a_contest_stripped_from_a_row(h):
    replace_in_row(h, 0, ",1|", ",")


@fails(18)
def a_row_that_lists_no_such_contest(h):
    replace_in_row(h, 0, "|3", "|3|4")


@fails(18)
def a_row_that_lists_a_contest_for_another(h):
    def change(rows):
        rows[0], rows[1] = rows[0].replace(",1|", ",1|1|"), rows[1].replace(",1|", ",")

    style(h, change)


@fails(18)
def a_row_more_than_the_log_says(h):
    style(h, lambda rows: rows.append("1-4-31,1,4,31,"))


@fails(18, "tickets")
def a_card_without_a_cvr_passed_off_as_empty(h):
    replace_in_row(h, -1, ",no-cvr", ",")


@fails(18)
def an_id_that_a_spreadsheet_would_run(h):
    replace_in_row(h, 0, "1-1-1,", "=1-1-1,")


@fails(18, "state")
def a_county_using_anothers_ids(h):
    replace_in_row(h, 0, "North:", "South:")


# Check 19: CCVR files


@fails(19)
def a_false_tally(h):
    tally = mayor(h)["tally"]
    tally[1][1] += 1
    tally[2][1] -= 1


@fails(19)
def a_false_tally_in_a_replaced_publication(h):
    h.repeat(h.until("publish"))
    h.find("publish")["pieces"][0]["tally"] = [["1", 90], ["2", 30]]


@fails(19)
def ccvrs_in_an_order_that_could_tell_their_cards(h):
    h.edit(mayor(h)["file"], list.reverse)


@fails(19)
def a_ccvr_that_the_tally_leaves_out(h):
    h.edit(mayor(h)["file"], lambda lines: lines.append("f" * 64 + ",4"))


@fails(19)
def a_commitment_repeated_in_capitals(h):
    def change(lines):
        at = next(at for at, line in enumerate(lines) if line[0] in "abcdef")
        lines[at - 1] = lines[at][:64].upper() + lines[at - 1][64:]

    h.edit(mayor(h)["file"], change)


# Check 20: distinct commitments


@fails(20)
def a_repeated_commitment(h):
    def change(lines):
        lines[1] = lines[0][:64] + lines[1][64:]

    h.edit(mayor(h)["file"], change)


def share_a_commitment(h, pieces):
    def change(lines):
        lines[0] = "0" * 64 + lines[0][64:]

    for piece in pieces:
        h.edit(piece["file"], change)


@fails(20)
def a_commitment_in_two_contests(h):
    share_a_commitment(h, h.until("publish")["pieces"][:2])


@fails(20, "state")
def a_commitment_in_two_counties(h):
    h.until("publish", 1)
    share_a_commitment(h, [publish["pieces"][0] for publish in h.all("publish")])


# Check 21: drawn cards


@fails(21)
def another_card_named_for_a_drawn_row(h):
    h.until("draw")["cards"][0]["ballot_id"] = described(h, undrawn_row(h))["ballot_id"]


@fails(21)
def a_board_sent_to_another_place(h):
    h.until("draw")["cards"][0]["place"]["position"] += 1


@fails(21)
def a_drawn_card_said_not_to_list_a_contest(h):
    h.until("draw")["cards"][0]["pieces"].remove(1)


@fails(21)
def a_drawn_card_said_to_have_no_cvr(h):
    h.until("draw")["cards"][0]["pieces"] = None


@fails(21, "tickets")
def a_skipped_ticket(h):
    draw = h.until("draw")
    del draw["samples"][0]["rows"][2]
    describe_again(h, draw)


@fails(21, "tickets")
def a_ticket_skipped_between_rounds(h):
    del h.until("draw", 1)["samples"][0]["rows"][0]


# Check 22: openings


@fails(22)
def a_salt_for_another_ballot(h):
    ours = first_opening(h, mismatched_row(h))
    others = [card["openings"][0]["shown"]["opened"] for card in h.find("reveal")["cards"]]
    ours.update(next(other for other in others if other["selection"] != ours["selection"]))


@fails(22)
def an_opening_that_says_what_the_board_saw(h):
    first_opening(h, mismatched_row(h))["selection"] = ""


@fails(22)
def a_salt_of_another_contest(h):
    mayor_opening, bond_opening = h.until("reveal")["cards"][0]["openings"]
    mayor_opening["shown"] = bond_opening["shown"]


@fails(22)
def a_made_up_salt(h):
    first_opening(h)["salt"] = "00" * 16


@fails(22)
def a_sound_salt_said_to_open_nothing(h):
    first_opening(h)["selection"] = None


# Checks 23 to 26: histories that agree with themselves, and that only outside evidence gives away


def keep_checkpoint_before(h, kind):
    h.keep("--checkpoint", checkpoint(h.lines()[: h.steps.index(h.find(kind))], h.keys["ledger"]))


def keep_signed(h, step):
    h.lines()
    h.keep("--signed", encode(step.signed) + b"\n")


@fails(23)
def an_audit_begun_by_an_impostor(h):
    h.evidence += ["--trust", h.audit.folder / "clerk.pub"]
    del h.keys["clerk"]
    h.find("init")["official"]["key"] = h.key("clerk")


@fails(23)
def a_trusted_key_that_is_only_enrolled(h):
    h.evidence += ["--trust", h.audit.folder / "observer.pub"]


@fails(24)
def a_contribution_chosen_after_the_roll(h):
    keep_checkpoint_before(h, "dice")
    h.until("dice")
    h.find("contribute")["digest"] = digest(b"the thousandth try")


@fails(24)
def a_log_cut_short_and_signed_again(h):
    keep_checkpoint_before(h, "close")
    h.before("note")


@fails(24)
def an_audit_begun_afresh_without_naming_the_first(h):
    keep_checkpoint_before(h, "dice")
    h.find("init").time = "2027-01-01T00:00:00Z"


@fails(24)
def an_objection_removed_despite_its_receipt(h):
    receipt = h.folder / "receipt"
    h.audit.soba("observer", "receipt", receipt)
    h.evidence += ["--checkpoint", receipt]
    h.find("note")["text"] = "No objection"


@fails(24)
def a_kept_checkpoint_that_the_ledger_key_never_signed(h):
    h.keep("--checkpoint", checkpoint(h.lines(), h.keys["clerk"]))


def cosigned(h, witness, export):
    """A checkpoint of the export, cosigned by a witness who has seen no other."""
    key, path = h.folder / witness, h.folder / f"{witness}.checkpoint"
    key.touch(0o600)
    key.write_bytes((h.audit.folder / witness).read_bytes())
    h.audit.soba(key, "--audit", export, "witness", path)
    return path


@fails(24)
def a_forged_cosignature(h):
    text, signature = cosigned(h, "observer", h.audit.export).read_bytes().rsplit(b" ", 1)
    backdated = b64decode(signature)[:4] + bytes(8) + b64decode(signature)[12:]
    h.keep("--checkpoint", text + b" " + b64encode(backdated) + b"\n")


@fails(25)
def dice_other_than_those_rolled(h):
    h.evidence += ["--dice", DICE]
    h.until("dice")["digits"] = DICE[::-1]


@fails(25)
def an_unwelcome_roll_never_entered(h):
    h.evidence += ["--dice", DICE]
    h.before("dice")
    h.add("clerk", "abandon", reason="A printer failed")


@fails(26)
def a_dropped_reading_that_another_board_replaced(h):
    keep_signed(h, h.find("read"))
    for read in h.all("read"):
        read.author = "panel"
    card_in(h.find("read"), mismatched_row(h))["answers"][0]["seen"] = for_alder()


@fails(26)
def a_dropped_objection(h):
    keep_signed(h, h.find("note"))
    h.steps.remove(h.find("note"))


@pytest.mark.parametrize(("check", "base", "edit"), FORGERIES)
def test_both_verifiers_name_the_check(history, check, base, edit):
    forged = history(base)
    edit(forged)
    export = forged.write()
    assert_invalid(verify(export, *forged.evidence), check)
    if forged.evidence:
        assert all(finding.report["valid"] for finding in verify(export))


def test_every_check_has_a_forgery(honest):
    for finding in verify(honest("simple").export):
        assert {check["number"] for check in finding.report["checks"]} == {
            case.values[0] for case in FORGERIES
        }


@pytest.mark.parametrize("base", HONEST)
def test_signing_afresh_without_an_edit_gives_the_same_valid_export(history, base):
    same = history(base)
    export = same.write()
    for name in ("log.jsonl", "checkpoint"):
        assert (export / name).read_bytes() == (same.audit.export / name).read_bytes()
    assert_valid(verify(export), "confirmed")


def test_harmless_edits_stay_valid(history):
    h = history("simple")
    h.find("init")["title"] = 'Élection "générale"\n'
    h.find("read").author = "panel"
    h.find("note").unseen = h.find("plan")
    h.edit(h.find("publish")["style"], lambda rows: rows.append("x" + rows.pop()))
    h.files[h.find("note")["attachments"][0]["path"]] += b"So was the next.\n"
    assert_valid(verify(h.write()), "confirmed")


def test_true_evidence_fits_the_honest_history(history):
    h = history("simple")
    keep_checkpoint_before(h, "dice")
    keep_signed(h, h.find("read"))
    h.evidence += ["--trust", h.audit.folder / "clerk.pub", "--dice", DICE]
    h.evidence += ["--checkpoint", cosigned(h, "observer", h.audit.export)]
    assert_valid(verify(h.audit.export, *h.evidence), "confirmed")


def test_an_event_that_the_rules_turn_down_can_be_put_on_record(history):
    h = history("simple")
    h.note(refused=turned_down(h))
    h.note("board")
    assert_valid(verify(h.write()), "in-progress")


def test_a_card_found_before_it_is_opened_counts_as_read(history):
    h = history("simple")
    found = deepcopy(card_in(h.find("read"), mismatched_row(h)))
    worsen(h, "not-found")
    h.steps.insert(
        h.steps.index(h.find("reveal")),
        Step("board", "read", {"cards": [found], "amends": "Found"}),
    )
    assert_valid(verify(h.write()), "confirmed")


def test_batches_that_only_look_alike_are_pointed_out(history):
    h = history("simple")
    publish = h.until("publish")
    publish["manifest"][1]["batch"] = "1 "
    h.edit(
        publish["style"],
        lambda rows: rows.__setitem__(
            slice(30, 60), [r.replace(",1,2,", ",1,1 ,") for r in rows[30:60]]
        ),
    )
    findings = verify(h.write())
    assert_valid(findings, "in-progress")
    assert [remark["kind"] for remark in findings[0].report["remarks"]] == ["alike-batches"]


def test_an_earlier_audit_adds_its_risk_limit(history):
    h = history("simple")
    h.find("init")["follows"] = [{"audit": digest(b"earlier"), "risk_limit": "0.1"}]
    findings = verify(h.write())
    assert_valid(findings, "confirmed")
    assert findings[0].report["scope"]["total_risk_limit"] == pytest.approx(0.15)


def test_two_cosigned_checkpoints_prove_a_fork_and_name_who_signed_both(history):
    h = history("simple")
    h.find("init")["official"]["name"] = "The county clerk"
    shown_to_one = h.write("one")
    h.find("note")["text"] = "No objection"
    shown_to_another = h.write("another")
    kept = [cosigned(h, "observer", shown_to_one), cosigned(h, "board", shown_to_another)]
    for export in (shown_to_one, shown_to_another):
        findings = verify(export, "--checkpoint", kept[0], "--checkpoint", kept[1])
        assert_invalid(findings, 24)
        for finding in findings:
            assert "proves a fork" in finding.message.lower(), finding
            assert "ledger key" in finding.message, finding
        assert all(
            name in findings[0].message for name in ("The county clerk", "by observer", "by board")
        )
