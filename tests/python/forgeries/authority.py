"""Forgeries that fail checks 4 and 5."""

from history import digest

from forgeries.cases import changed, fails, signed_by
from forgeries.edits import NEUTRAL_POINT, card_in, for_alder, mismatched_row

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
    "an_earlier_audit_whose_risk_limit_limits_nothing",
    follows=[{"audit": digest(b"earlier"), "risk_limit": "1"}],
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


@fails(4)
def an_empty_affiliation(h):
    h.until("enroll")["members"][0]["affiliation"] = ""


@fails(4)
def an_empty_affiliation_of_the_first_official(h):
    h.until("init")["official"]["affiliation"] = ""


def enrolled_by_north(name, role, jurisdiction):
    def edit(h):
        h.until("results")
        h.enroll("friend", role, jurisdiction).author = "Northclerk"

    edit.__name__ = name
    fails(4, "state")(edit)


enrolled_by_north("a_county_enrolling_anothers_board", "board", "South")
enrolled_by_north("a_county_enrolling_a_board_for_the_state", "board", None)
enrolled_by_north("a_county_enrolling_a_new_county", "board", "West")
enrolled_by_north("a_county_enrolling_an_official", "official", "North")


@fails(4, "state")
def a_board_enrolling_a_board(h):
    h.until("results")
    h.enroll("friend", "board", "North").author = "Northboard"


@fails(4, "state")
def a_county_revoking_anothers_board(h):
    h.until("results")
    h.add("Northclerk", "revoke", key=h.key("Southboard"), reason="Lost")


@fails(4, "state")
def a_county_revoking_its_own_official(h):
    h.until("results")
    h.add("Northclerk", "revoke", key=h.key("Northclerk"), reason="Lost")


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
