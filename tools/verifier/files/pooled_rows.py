"""Check 18: each row of a pool lists its piece."""

from collections import defaultdict

from verifier.failure import need
from verifier.state.publication import Publication


class PooledRows:
    """Takes every row of a publication in turn."""

    def __init__(self, publication: Publication) -> None:
        # By row, the pieces that have a run which begins there, or ended just before.
        self.beginning: dict[int, list[int]] = defaultdict(list)
        self.ended: dict[int, list[int]] = defaultdict(list)
        for piece in publication.pieces:
            for run, _pool in piece.pools.runs:
                self.beginning[run.start].append(piece.number)
                self.ended[run.stop].append(piece.number)
        self.due: set[int] = set()

    def check_row(self, row: int, pieces: tuple[int, ...] | None) -> None:
        self.due.difference_update(self.ended.get(row, ()))
        self.due.update(self.beginning.get(row, ()))
        if self.due:
            need(self.due.issubset(pieces or ()), f"row {row} does not list the piece of its pool")
