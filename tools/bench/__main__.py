"""Benchmarks soba against baselines from the same run, and prints docs/performance.md's tables.

    python3 tools/bench               publish and replay, at 10 and 100 million votes and over
                                      64 jurisdictions
    python3 tools/bench waiting       inspect of zips, export to a zip, and a plan's forecast
    python3 tools/bench log readers   commands and a server on a log of 100,000 events; each CVR
                                      reader
    python3 tools/bench page --page DIR/soba-replay.html
                                      that page in Chromium, beside soba-replay

It builds the release binaries itself, and needs openssl, unzip, GNU time and coreutils, and about
25 GB free in --scratch. `log` also needs the package `cryptography`, and `page` needs
`playwright` and chromium.
"""

import argparse
import platform
import subprocess
import tempfile
from pathlib import Path

import measure
import readers
import scale
import waiting

PARTS = ["scale", "waiting", "log", "readers", "page"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=["scale"], metavar="|".join(PARTS))
    parser.add_argument(
        "--votes", type=float, nargs="+", default=[10, 100], help="sizes, in millions"
    )
    parser.add_argument(
        "--jurisdictions", type=int, default=64, help="for the largest size; 0 leaves that out"
    )
    parser.add_argument("--events", type=int, default=100_000)
    parser.add_argument(
        "--cards", type=int, nargs="+", default=[100_000, 1_000_000], help="for the readers"
    )
    parser.add_argument("--waiting-cards", type=int, default=300_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--scratch", type=Path, help="a folder on the disk to measure")
    parser.add_argument("--no-build", action="store_true", help="use the binaries that are there")
    parser.add_argument("--page", type=Path, default=Path("downloads/soba-replay.html"))
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {unknown.pop()}")
    if not args.no_build:
        subprocess.run(
            ["cargo", "build", "--release", "--bins", "--example", "makeup"],
            cwd=measure.ROOT,
            check=True,
        )
    print(f"{platform.platform()}; medians of {args.runs} runs", flush=True)
    with tempfile.TemporaryDirectory(prefix="soba-bench-", dir=args.scratch) as name:
        folder = Path(name)
        if "scale" in args.parts:
            scale.run(
                folder, [int(votes * 1e6) for votes in args.votes], args.jurisdictions, args.runs
            )
        if "waiting" in args.parts:
            waiting.run(folder, args.waiting_cards, args.runs)
        if "log" in args.parts:
            import long_log

            long_log.run(folder, args.events, args.runs)
        if "readers" in args.parts:
            readers.run(folder, args.cards, args.runs)
        if "page" in args.parts:
            import browser

            browser.run(folder, args.page, [int(votes * 1e6) for votes in args.votes], args.runs)


main()
