"""`soba inspect` on one made-up election in each format, at several sizes."""

import shutil
from pathlib import Path

from measure import BIN, make_up, median, timed

FORMATS = [
    "dominion-csv",
    "dominion-json",
    "ess-csv",
    "ess-xlsx",
    "hart",
    "clear-ballot",
    "nist-json",
    "nist-xml",
    "marks",
]
SHAPE = ["--contests", 12, "--per-card", 6]


def run(folder: Path, sizes: list[int], runs: int) -> None:
    print(f"\n| Format | {' | '.join(f'{cards:,} cards' for cards in sizes)} | Growth in time |")
    print(f"|---|{'--:|' * (len(sizes) + 1)}")
    for vendor in FORMATS:
        costs = []
        for cards in sizes:
            files = make_up(vendor, folder / vendor, cards, *SHAPE)
            costs.append(median(timed(BIN / "soba", "inspect", *files) for _ in range(runs)))
            shutil.rmtree(folder / vendor)
        cells = " | ".join(f"{cost.seconds:.2f} s, {cost.mebibytes:.0f} MiB" for cost in costs)
        print(f"| {vendor} | {cells} | {costs[-1].seconds / costs[0].seconds:.1f}× |", flush=True)
