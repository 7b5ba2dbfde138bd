"""Forgeries that fail checks 6 and 7."""

from forgeries.cases import changed, fails, leave_out, signed_by, too_late, unseen
from forgeries.edits import (
    add_west,
    attest_no_cards,
    fail_attestation,
    keep_mayor_local_in_south,
    leave_out_cvrs,
    mayor,
    order,
    piece,
    results_with_a_new_contest,
    totals,
)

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
    totals(h, "Mayor", [20, 5, 5, 0], board="Northboard", batches=["1/1"])
    h.repeat(h.find("publish"))["manifest"][0]["batch"] = "5"


@fails(6)
def one_set_of_files_published_twice(h):
    first = h.until("publish")
    h.repeat(first)["style"] = first["style"]


@fails(6)
def extra_cvrs_without_a_manifest(h):
    leave_out_cvrs(h.until("publish"), 1)
    h.find("publish")["manifest"] = None


@fails(6)
def no_extra_cvrs_at_all(h):
    leave_out_cvrs(h.until("publish"), 0)


@fails(6)
def extra_cvrs_without_a_reason(h):
    h.until("publish")["extra_cvrs"] = {"cvrs": 1, "reason": ""}


@fails(6)
def straight_party_marks_without_a_reason(h):
    h.until("publish")["straight_party"] = ""


def added_to_piece(name, contest, withdrawn=None, **keys):
    def edit(h):
        h.until("publish")
        piece(h, contest).update(keys)
        if withdrawn:
            piece(h, contest)["contest"]["withdrawn"] = withdrawn

    edit.__name__ = name
    fails(6)(edit)


added_to_piece("an_order_that_hides_a_choice", "Mayor", order=[1, 3, 4])
added_to_piece("an_order_that_shows_a_choice_twice", "Mayor", order=[1, 1, 3, 4])
added_to_piece("rankings_cut_in_a_plurality", "Mayor", cut=1)
added_to_piece("no_rankings_cut", "Runoff", cut=0)
added_to_piece("more_rankings_cut_than_there_are", "Runoff", cut=121)
added_to_piece("write_ins_withdrawn", "Mayor", withdrawn=[4])
added_to_piece("no_such_choice_withdrawn", "Mayor", withdrawn=[0])
added_to_piece("withdrawals_out_of_order", "Mayor", withdrawn=[3, 2])
added_to_piece("a_threshold_for_a_withdrawn_choice", "Bond", withdrawn=[2])


@fails(6, "state")
def results_that_void_the_oath_on_which_a_count_rests(h):
    keep_mayor_local_in_south(h)
    order(h, "Mayor (South)")
    results_with_a_new_contest(h)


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


@fails(7, "state")
def voters_in_a_county_without_cards(h):
    add_west(h)
    attest_no_cards(h, voters=1)["explanation"] = "One left without voting"


@fails(7, "state")
def cards_cast_in_a_county_that_publishes_none(h):
    add_west(h)
    attest_no_cards(h, cards_cast=1)["explanation"] = "It is lost"


@fails(7, "state")
def a_county_that_publishes_nothing_and_swears_no_number(h):
    add_west(h)
    attest_no_cards(h, cards_cast=None)


@fails(7)
def a_whole_audit_without_cards(h):
    h.until("attest")["accounting"]["cards_cast"] = 0
    h.steps.remove(h.find("publish"))


@fails(7)
def local_contests_in_an_audit_of_one_county(h):
    h.until("attest")["local_contests"] = ["Bond"]


@fails(7, "state")
def local_contests_in_a_failed_attestation(h):
    h.until("attest").body.update(passed=False, local_contests=["Bond"])


@fails(7, "state")
def a_local_contest_that_was_not_published(h):
    h.until("attest")["local_contests"] = ["Sheriff"]


@fails(7, "state")
def local_contests_out_of_order(h):
    h.until("attest")["local_contests"] = ["Mayor", "Bond"]


@fails(7, "state")
def a_county_sworn_out_of_a_count_that_is_under_way(h):
    h.until("plan")
    h.find("results")["contests"][0]["parts"][1]["ballots"] = None
    order(h, "Mayor")
    totals(h, "Mayor", [80, 25, 10, 0], 5, board="Northboard")
    h.repeat(h.find("attest", 1))["local_contests"] = ["Mayor"]


@fails(7, "state")
def a_local_count_withdrawn_by_swearing_again(h):
    keep_mayor_local_in_south(h)
    order(h, "Mayor (South)")
    del h.repeat(h.find("attest", 1)).body["local_contests"]
