"""Check 6: the pools of a publication. See pools.md, "What a publication states"."""

from collections import Counter
from itertools import accumulate, pairwise

from verifier import limits
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.selections import Tally, admits, read_selection
from verifier.basics import ascending, divide_up
from verifier.events.terms import passes_privacy_test
from verifier.failure import need
from verifier.state.pool import NO_POOLS, Pool, Pools
from verifier.state.publication import Piece, Publication
from verifier.values import Json


def check_number_of_pools(publish: Json) -> None:
    pools = [pool for piece in publish.pieces for pool in piece.pools or []]
    need(publish.manifest or not pools, "it has pools, but no manifest")
    need(len(pools) <= limits.POOLS, f"it has over {limits.POOLS:,} pools")
    runs = sum(len(pool.batches) for pool in pools)
    need(runs <= limits.RUNS, f"its pools have over {limits.RUNS:,} runs")


def batch_starts(publish: Json) -> list[int]:
    """The row at which each batch begins, and last the row after them all."""
    return list(accumulate((batch.cards for batch in publish.manifest or []), initial=1))


def read_pools(given: Json, contest: Contest, starts: list[int]) -> Pools:
    if given is None:
        return NO_POOLS
    runs = [run for pool in given for run in pool.batches]
    need(all(1 <= first <= last < len(starts) for first, last in runs), "bad run of batches")
    need(all(before[1] < run[0] for before, run in pairwise(runs)), "its runs are out of order")
    need(len(given) == 1 or not contest.is_runoff, "an instant runoff has several pools")
    return Pools([read_pool(pool, contest, starts) for pool in given])


def read_pool(given: Json, contest: Contest, starts: list[int]) -> Pool:
    runs = [range(starts[first - 1], starts[last]) for first, last in given.batches]
    votes = read_votes(given.votes, contest)
    largest = max(votes.values(), default=0)
    fewest_cards = max(largest, divide_up(votes.total(), contest.votes_allowed))
    pool = Pool(
        runs=[run for run in runs if run],  # A batch may have no cards.
        votes=votes,
        n=sum(map(len, runs)),
        u=given.unscanned,
        w=given.ballots,
        least=fewest_cards if given.ballots is None else given.ballots,
    )
    need(pool.n >= 1, "a pool has no rows")
    need(pool.u <= pool.n and pool.most <= pool.n - pool.u, "a pool has more cards than rows")
    need(fewest_cards <= pool.most, "a pool has more votes than its cards can hold")
    return pool


def read_votes(given: Json, contest: Contest) -> Tally:
    selections = [read_selection(spelled) for spelled, _count in given]
    counts = [count for _spelled, count in given]
    for selection in selections:
        length_fits = len(selection) >= 1 if contest.is_runoff else len(selection) == 1
        need(length_fits and admits(contest, selection), "a pool has a bad selection")
    need(ascending(selections) and 0 not in counts, "a pool has bad votes")
    return Counter(dict(zip(selections, counts)))


def check_pools(piece: Piece, publication: Publication, privacy_risk: str | None) -> None:
    """The rules that hold a piece's pools against the rest of the publication."""
    pools = piece.pools.all
    unscanned = sum(pool.u for pool in pools)
    need(unscanned == publication.unscanned, "its pools' unscanned cards are not the publication's")
    for pool in pools:
        need(piece.whole or pool.w is not None, "it is not whole, and a pool's cards are unknown")
        if not privacy_risk:
            need(is_private(pool), "a pool fails the privacy test")


def is_private(pool: Pool) -> bool:
    counts, votes = pool.votes.values(), pool.votes.total()
    if pool.w is None:
        return passes_privacy_test(votes, counts) and not 1 <= pool.least <= 9
    return passes_privacy_test(pool.w, [*counts, pool.w - votes])
