"""Forgeries that fail checks 17 to 22."""

from forgeries.cases import fails
from forgeries.edits import (
    describe_again,
    described,
    first_opening,
    mayor,
    mismatched_row,
    replace_in_row,
    style,
    undrawn_row,
)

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
