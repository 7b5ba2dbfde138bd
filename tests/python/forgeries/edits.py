"""Edits and look-ups that forgeries of several subjects share."""

from copy import deepcopy

from history import Step, checkpoint, digest, encode

NEUTRAL_POINT = "01" + "00" * 31
ALL_BATCHES = ("1/1", "1/2", "1/3", "1/4")


def mayor(h):
    """Mayor's piece, in a log that ends with the publication."""
    return h.until("publish")["pieces"][0]


def guide(h):
    """The guide's file, in a log that ends with the publication."""
    return h.until("publish")["guide"]


def grant(h, sealed="a"):
    return {"key": h.key("board"), "sealed": sealed}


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


def keep_checkpoint_before(h, kind, option="--checkpoint"):
    h.keep(option, checkpoint(h.lines()[: h.steps.index(h.find(kind))], h.keys["ledger"]))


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


def code_of(h, step):
    return digest(h.lines()[h.steps.index(step)])[:40]


def piece(h, name, nth=0):
    return next(p for p in h.find("publish", nth)["pieces"] if p["contest"]["name"] == name)


def retally(h, name, tally):
    """Gives a piece's CCVRs other selections, and takes away its reported results."""
    selections = [selection for selection, cards in tally.items() for _ in range(cards)]

    def change(lines):
        lines[:] = [line[:65] + spelled for line, spelled in zip(lines, selections, strict=True)]

    piece(h, name).update(tally=[*map(list, sorted(tally.items()))], reported=None)
    h.edit(piece(h, name)["file"], change)


def swear(attest, **figures):
    """Has an attestation give figures that need not add up."""
    attest["accounting"].update(figures)
    attest["explanation"] = "A box is missing"
    return attest


def leave_out_cvrs(publish, cvrs):
    publish["extra_cvrs"] = {"cvrs": cvrs, "reason": "A batch was scanned twice"}


def plan_only(h, name, assertions=()):
    """Ends the log with a plan of one race. Each assertion is (winner, loser, continuing)."""
    listed = [dict(zip(("winner", "loser", "continuing"), each)) for each in assertions]
    h.until("plan")["contests"] = [{"name": name, "assertions": listed}]


def order(h, name):
    return h.add("clerk", "order-count", contest=name, reason="Too close")


def end_count(h, name):
    return h.add("clerk", "end-count", contest=name, reason="No more cards can be found")


def totals(h, name, votes, no_vote=0, *, board="board", write_ins=None, **changes):
    """Adds totals of all four batches, with one vote or none on each card."""
    write_ins = write_ins or {}
    body = {
        "contest": name,
        "round": 1,
        "batches": list(ALL_BATCHES),
        "cards": sum(filter(None, votes)) + sum(write_ins.values()) + no_vote,
        "votes": votes,
        "write_ins": [{"name": name, "votes": votes} for name, votes in sorted(write_ins.items())],
        "no_vote": no_vote,
        "amends": None,
        "privacy_risk": None,
    }
    return h.add(board, "totals", **body | changes)


def first_round(h, votes, **options):
    """Ends the log with a count of Runoff, among Elm, Fir, Oak and Write-in, and its round 1."""
    h.until("plan")
    order(h, "Runoff")
    return totals(h, "Runoff", votes, **options)


def next_round(h, votes, **options):
    number = h.find("totals", -1)["round"] + 1
    return totals(h, "Runoff", votes, round=number, **options)


def add_west(h):
    """Enrolls a third county just before the plan, which is cut off and given back."""
    plan = h.before("plan")
    h.enroll("Westclerk", "official", "West")
    h.enroll("Westboard", "board", "West")
    return plan


def attest_no_cards(h, **figures):
    attest = h.repeat(h.find("attest"))
    attest.author = "Westclerk"
    attest["accounting"].update({"cards_cast": 0} | figures)
    return attest


def results_with_a_new_contest(h):
    results = h.repeat(h.find("results"))
    results["contests"].append(deepcopy(results["contests"][0]))
    results["contests"][1]["contest"]["name"] = "Sheriff"
    return results


def keep_mayor_local_in_south(h, name="Mayor", declared=True):
    """The results leave out South, whose piece has this name. The log ends with the plan."""
    h.until("plan")
    leave_out_south(h)
    piece(h, "Mayor", 1)["contest"]["name"] = name
    if declared:
        h.find("attest", 1)["local_contests"] = [name]
