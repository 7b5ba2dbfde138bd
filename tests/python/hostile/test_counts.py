"""Past each limit on a number of things, or on work, both verifiers refuse the export."""

from itertools import islice, permutations

import pytest
from binaries import assert_invalid, assert_valid
from forgeries.pooling import BY_BATCH, plan_by, pool
from history import Step

from hostile.caps import GIB, assert_last_step_is_one_too_many, assert_past_limit, capped, exhibit


def test_too_many_signatures(h):
    h.until("note").signers = [f"signer {n}" for n in range(17)]
    assert_past_limit(h, 3)


def test_a_name_that_is_too_long(h):
    h.until("init")["title"] = "é" * 501
    assert_past_limit(h, 4)


def test_too_many_jurisdictions(h):
    h.until("init")
    for n in range(2001):
        h.enroll(f"clerk {n}", "official", f"County {n}")
    assert_past_limit(h, 4)


@pytest.mark.parametrize(("rows", "check"), [(200_000_000, 18), (200_000_001, 6)])
def test_rows_that_are_only_claimed_cost_nothing(h, rows, check):
    publish = h.until("publish")
    publish["manifest"][-1]["cards"] += rows - publish["rows"]
    publish["rows"] = rows
    assert_past_limit(h, check)


def test_too_many_contests(h):
    h.until("publish")["omitted"] = [
        {"name": str(n), "cards": 1, "why": "privacy"} for n in range(10_001 - 3)
    ]
    assert_past_limit(h, 6)


@pytest.mark.parametrize(("piece", "choices"), [(0, 501), (2, 65)], ids=["plurality", "runoff"])
def test_too_many_choices(h, piece, choices):
    piece = h.until("publish")["pieces"][piece]
    piece["contest"]["choices"], piece["reported"] = (
        [*map(str, range(choices - 1)), "Write-in"],
        None,
    )
    assert_past_limit(h, 6)


@pytest.mark.parametrize(("ordered", "more"), [(False, 5000), (True, 301)])
def test_too_many_publications(h, ordered, more):
    publish = h.until("publish")
    publish["pieces"], h.files = publish["pieces"][:1], {}
    if ordered:
        h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    for _ in range(more):
        h.repeat(publish)
    assert_last_step_is_one_too_many(h, 6)


def test_too_many_oaths_after_an_order_to_count(h):
    attest = h.until("attest")
    h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    for _ in range(301):
        h.repeat(attest)
    assert_last_step_is_one_too_many(h, 7)


def test_refused_oaths_count_toward_that_limit(h):
    attest = h.find("attest")
    h.until("dice")
    h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    for _ in range(301):
        h.note("observer", refused=Step("clerk", "attest", attest.body))
    assert_last_step_is_one_too_many(h, 14)


def test_too_many_plans(h):
    plan = h.until("plan")
    for _ in range(100):
        h.repeat(plan)
    assert_last_step_is_one_too_many(h, 8)


def test_too_many_assertions(h):
    # That the winner is ahead of Write-in is not listed, and is the one too many.
    beats = [{"winner": 1, "loser": 3, "continuing": None}]
    assertions = beats * 99_999 + [{"winner": 1, "loser": 2, "continuing": [1, 2]}]
    h.until("plan")["contests"] = [{"name": "Runoff", "assertions": assertions}]
    assert_past_limit(h, 8)


def test_a_runoff_proof_that_would_never_end(h):
    # Choice 1 is never eliminated before choice 2, which leaves some 2⁶² sets to search.
    plan = h.until("plan")
    piece = h.find("publish")["pieces"][2]
    piece["contest"]["choices"], piece["reported"] = [*map(str, range(63)), "Write-in"], None
    plan["contests"] = [
        {"name": "Runoff", "assertions": [{"winner": 1, "loser": 2, "continuing": None}]}
    ]
    assert_past_limit(h, 8)


def test_too_many_assertions_over_too_many_rankings(h):
    plan, publish = h.until("plan"), h.find("publish")
    piece = publish["pieces"][2]
    piece["contest"]["choices"], piece["reported"] = [*map(str, range(63)), "Write-in"], None
    rankings = islice(permutations(range(1, 65), 3), 20_002)
    piece["tally"] = [["1", 100_000], *(["|".join(map(str, ranking)), 1] for ranking in rankings)]
    publish.body.update(rows=200_000, manifest=None, pieces=[piece])
    beats = [{"winner": 1, "loser": loser, "continuing": None} for loser in range(2, 64)]
    plan["contests"] = [{"name": "Runoff", "assertions": list(islice(beats * 1700, 99_999))}]
    assert_last_step_is_one_too_many(h, 8)


def in_batches_of_one_card(h, batches):
    publish = h.find("publish")
    manifest = [{"tabulator": "", "batch": str(n), "cards": 1} for n in range(batches)]
    publish.body.update(rows=batches, manifest=manifest, privacy_risk="Pools of one card")
    piece = publish["pieces"][0] | {"reported": None, "tally": []}
    piece.pop("order", None)
    return piece


@pytest.mark.parametrize(
    ("pools", "counts", "check"), [(320, 10, 18), (321, 1, 8), (11, 291, 8)], ids=str
)
def test_too_many_assertions_over_too_many_pools(h, pools, counts, check):
    # 250² assertions are at both limits with 320 pools, and 3,200 counts in them.
    plan_by(h, BY_BATCH)
    piece = in_batches_of_one_card(h, 2 * pools)
    piece["contest"]["choices"] = [*map(str, range(499)), "Write-in"]
    piece["contest"]["rule"] = {"plurality": {"vote_for": 500, "seats": 250}}
    piece["pools"] = []
    for n in range(pools):
        choices = [(n * counts + at) % 250 + 1 for at in range(min(counts, 250))]
        votes = dict.fromkeys(sorted(choices), 2) | dict.fromkeys(range(251, counts + 1), 1)
        piece["pools"].append(pool(2 * n + 1, 2 * n + 2, votes))
    h.find("publish")["pieces"] = [piece]
    assert_past_limit(h, check)


def test_too_many_runs(h):
    publish = h.until("publish")
    piece = in_batches_of_one_card(h, 999)
    piece["pools"] = [pool(1, 1, []) | {"batches": [[n, n] for n in range(1, 1000)]}]
    publish["pieces"] = [
        piece
        | {"contest": piece["contest"] | {"name": str(n)}}
        | {"file": piece["file"] | {"path": f"files/{n}"}}
        for n in range(2003)
    ]
    assert_past_limit(h, 6)


def test_too_many_contributions(h):
    contribution = h.until("contribute")
    for _ in range(10_000):
        h.repeat(contribution)
    assert_last_step_is_one_too_many(h, 9)


def test_too_many_dice(h):
    h.until("dice")["digits"] = "7" * 201
    assert_past_limit(h, 9)


def draws_of_the_only_card(h, rounds, seats=1):
    """With one card every draw is row 1, so only their number can be wrong.
    There are seats² assertions."""
    draw, publish = h.before("draw"), h.find("publish")
    piece = publish["pieces"][0] | {
        "reported": None,
        "tally": [["|".join(map(str, range(1, seats + 1))), 1]],
    }
    piece["contest"]["choices"] = [*map(str, range(2 * seats - 1)), "Write-in"]
    piece["contest"]["rule"] = {"plurality": {"vote_for": seats, "seats": seats}}
    publish.body.update(rows=1, manifest=None, pieces=[piece], privacy_risk="One card")
    h.find("plan").body.update(max_draws=2**32 - 1, contests=[{"name": "Mayor", "assertions": []}])
    for at, size in enumerate(rounds):
        cards = [] if at else [draw["cards"][0] | {"row": 1}]
        h.add("clerk", "draw", samples=[{"contest": None, "rows": [1] * size}], cards=cards)


@pytest.mark.parametrize("rounds", [[5_000_000, 1], [1] * 10_001], ids=["draws", "rounds"])
def test_too_many_draws(h, rounds):
    draws_of_the_only_card(h, rounds)
    assert_last_step_is_one_too_many(h, 10)


def test_too_much_to_score(h):
    # 250² assertions times (10,000 + 22,000) draws are exactly the limit.
    draws_of_the_only_card(h, [10_000, 12_000, 1], seats=250)
    assert_last_step_is_one_too_many(h, 10)


def test_too_many_readings_of_one_card(h):
    read = h.until("read")
    for _ in range(20):
        h.repeat(read)["amends"] = "Once more"
    assert_past_limit(h, 11)


@pytest.mark.parametrize("times", [19, 20, 21])
def test_the_twentieth_refused_reading_of_a_card_counts_as_the_worst(h, times):
    close = h.before("close")
    for _ in range(times):
        h.note(refused=Step("board", "read", h.find("read").body))
    h.steps.append(close)
    findings = capped(h.write())
    assert_valid(findings, "confirmed") if times < 20 else assert_invalid(findings, 15)


def test_too_many_refused_events_that_are_costly_to_judge(h):
    plan = h.find("plan")
    h.until("dice")
    for _ in range(101):
        h.note("observer", refused=Step("clerk", "plan", plan.body))
    assert_last_step_is_one_too_many(h, 14)


def test_too_many_exhibits(h):
    h.until("note")["attachments"] *= 101
    assert_past_limit(h, 14)


def test_an_exhibit_that_is_too_large(h):
    exhibit(h).update(path="files/large", bytes=GIB + 1)
    assert_past_limit(h, 14)
