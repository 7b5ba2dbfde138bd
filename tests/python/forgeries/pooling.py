"""Edits that turn an honest audit into one with pools, or into one by another method.

No file stands behind a pool's votes, so these are round figures. The draws are worked out here,
with the sampler `sha256`, and not by either verifier.
"""

from copy import deepcopy
from fractions import Fraction
from math import ceil

from audits import DICE
from history import Step, digest

from forgeries.edits import describe_again, piece

BATCH = 30  # The cards in each of a town's four batches.
CLEAN = [20, 6, 3, 0]  # Mayor's votes in a batch. One card has none.
# Of such a batch among four. Alder's lead over Birch is the closest: 14 here, and 56 in all.
WEIGHT = ceil(2**32 * Fraction(14 + BATCH, 56))
BY_BATCH = {"batch": {"gamma": "1.1", "trust_cvr_counts": False}}
TRUSTING_BY_BATCH = {"batch": {"gamma": "1.1", "trust_cvr_counts": True}}
COLORADO = {"colorado": {"gamma": "1.1"}}
PER_CONTEST = {"per-contest": {"gamma": None, "trust_cvr_counts": False}}
TRUSTING = {"per-contest": {"gamma": None, "trust_cvr_counts": True}}


def pool(first, last, votes, ballots=None, unscanned=0):
    """`votes` is a total for each choice, or else the count of each ranking."""
    counts = votes.items() if isinstance(votes, dict) else enumerate(votes, 1)
    return {
        "batches": [[first, last]],
        "votes": [[str(selection), count] for selection, count in counts if count],
        "ballots": ballots,
        "unscanned": unscanned,
    }


def each_batch(batches=4, ballots=None):
    return [pool(batch, batch, CLEAN, ballots) for batch in range(1, batches + 1)]


def pooled(h, nth=0, **pools):
    """Leaves a publication only the named pieces, with these pools and no CCVRs."""
    publish = h.find("publish", nth)
    publish["pieces"] = [piece(h, name, nth) for name in pools]
    for each, its_pools in zip(publish["pieces"], pools.values()):
        each.update(reported=None, tally=[], pools=its_pools)
        h.edit(each["file"], list.clear)

    def list_pieces(rows):
        for at, row in enumerate(rows):
            listed = [
                str(number)
                for number, its_pools in enumerate(pools.values(), 1)
                for each in its_pools
                for first, last in each["batches"]
                if first <= at // BATCH + 1 <= last
            ]
            rows[at] = f"{row.rpartition(',')[0]},{'|'.join(listed)}"

    h.edit(publish["style"], list_pieces)
    return publish


def published(h, **pools):
    """The same, in a log that ends there. By default Mayor has a pool for each batch."""
    h.until("publish")
    return pooled(h, **pools or {"Mayor": each_batch()})


def leave_unscanned(publish, rows):
    publish["unscanned"] = {"rows": rows, "reason": "They were found after the count"}


def bet(gamma, weight="1"):
    return {"gamma": gamma, "weight": weight}


def plan_by(h, method, *names, bets=None):
    """Ends the log with a plan of these races, or of Mayor. `bets` are for each of them."""
    plan = h.until("plan")
    contests = [{"name": name, "assertions": []} for name in names or ["Mayor"]]
    for contest in contests if bets else []:
        contest["bets"] = deepcopy(bets)
    plan.body.update(method=method, sampler="sha256", contests=contests)
    return plan


def x(j):
    return int(digest(f"{DICE},{j}".encode()), 16)


def roll_and_draw(h, *rows_of_each_race):
    h.add("clerk", "dice", digits=DICE)
    samples = [{"contest": n, "rows": rows} for n, rows in enumerate(rows_of_each_race, 1)]
    return h.add("clerk", "draw", samples=samples, cards=[])


def draw_cards(h, *rows_of_each_race):
    draw = roll_and_draw(h, *rows_of_each_race)
    describe_again(h, draw)
    return draw


def by_ticket(rows, draws):
    return sorted(rows, key=x)[:draws]


def with_replacement(rows, draws):
    return [rows[x(j) % len(rows)] for j in range(1, draws + 1)]


def by_weight(weights, draws):
    """Takes each pool's weight by its first row."""

    def draw(j):
        y = 1 + x(j) % sum(weights.values())
        for first_row, weight in weights.items():
            y -= weight
            if y <= 0:
                return first_row

    return [draw(j) for j in range(1, draws + 1)]


def drawn_batches(h, draws=1):
    """Ends the log with a draw among four like pools of Mayor, and gives that step."""
    pooled(h, Mayor=each_batch())
    plan_by(h, BY_BATCH)
    return roll_and_draw(h, by_weight(dict.fromkeys([1, 31, 61, 91], WEIGHT), draws))


def drawn_batches_of_a_state(h):
    """One draw among North's four pools and South's four. Gives its county, and the other."""
    for nth in (0, 1):
        pooled(h, nth, Mayor=each_batch())
    plan_by(h, BY_BATCH)
    weight = ceil(2**32 * Fraction(14 + BATCH, 112))
    [row] = rows = by_weight(dict.fromkeys(range(1, 240, BATCH), weight), 1)
    roll_and_draw(h, rows)
    return ("North", "South") if row <= 120 else ("South", "North")


def drawn_pooled_card(h):
    """Ends the log with one draw under `per-contest`, among four like pools of Mayor."""
    pooled(h, Mayor=each_batch())
    plan_by(h, PER_CONTEST, bets=[[bet("2")]] * 3)
    [row] = rows = by_ticket(range(1, 121), 1)
    draw_cards(h, rows)
    return row


def count_of(first_row, votes=CLEAN, no_vote=1, contest=1):
    cards = sum(votes) + no_vote
    return {
        "contest": contest,
        "pool": first_row,
        "cards": cards,
        "votes": list(votes),
        "no_vote": no_vote,
    }


def counting(h, votes=CLEAN, no_vote=1, amends=None, board="board"):
    """A count of the pool that was drawn first. It is not added to the log."""
    first_row = h.find("draw")["samples"][0]["rows"][0]
    body = {"counts": [count_of(first_row, votes, no_vote)], "amends": amends}
    return Step(board, "count-pools", body)


def count(h, *figures, **options):
    h.steps.append(counting(h, *figures, **options))
    return h.steps[-1]


def lose(h, **options):
    return count(h, [0, 0, 0, 0], 0, **options)
