"""Forgeries that fail checks 6 and 7."""

from forgeries.cases import changed, fails, leave_out, signed_by, too_late, unseen
from forgeries.edits import fail_attestation, mayor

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
