"""Edits and look-ups that forgeries of several subjects share."""

from copy import deepcopy

from history import Step, checkpoint, encode

NEUTRAL_POINT = "01" + "00" * 31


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


def leave_out_south(h):
    shared = h.find("results")["contests"][0]
    shared["parts"].pop()
    shared["reported"]["ballots"] = None


def answers_in_south(h):
    return [
        card["answers"][0]
        for read in h.all("read")
        if read.author == "Southboard"
        for card in read["cards"]
    ]


def worsen(h, seen):
    """Has the board see something on the mismatched card that costs two votes, which the sample
    cannot bear."""
    answers = card_in(h.find("read"), mismatched_row(h))["answers"]
    for answer in answers if seen == "not-found" else answers[:1]:
        answer["seen"] = seen


def keep_checkpoint_before(h, kind):
    h.keep("--checkpoint", checkpoint(h.lines()[: h.steps.index(h.find(kind))], h.keys["ledger"]))


def keep_signed(h, step):
    h.lines()
    h.keep("--signed", encode(step.signed) + b"\n")


def cosigned(h, witness, export):
    """A checkpoint of the export, cosigned by a witness who has seen no other."""
    key, path = h.folder / witness, h.folder / f"{witness}.checkpoint"
    key.touch(0o600)
    key.write_bytes((h.audit.folder / witness).read_bytes())
    h.audit.soba(key, "--audit", export, "witness", path)
    return path
