"""The jobs that a clerk waits for, each beside a baseline from the same run."""

import shutil
from collections.abc import Callable
from pathlib import Path

from measure import BIN, Audit, Cost, make_up, median, timed
from readers import SHAPE
from scale import PER_CARD, remove

CONTESTS = 700


def unzip(archive: object) -> Cost:
    return timed("sh", "-c", 'unzip -p "$0" >/dev/null', archive)


def report(job: str, runs: int, once: Callable[[], tuple[Cost, Cost]]) -> None:
    """`once` gives the job's cost and its baseline's."""
    pairs = [once() for _ in range(runs)]
    cost, base = median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)
    print(
        f"| {job} | {cost.seconds:.2f} s | {base.seconds:.2f} s | "
        f"{cost.seconds / base.seconds:.2f}× | {cost.mebibytes:.0f} MiB |",
        flush=True,
    )


def inspect(folder: Path, vendor: str, name: str, cards: int, runs: int) -> None:
    archive = make_up(vendor, folder / vendor, cards, *SHAPE)[0]
    report(
        f"`inspect`, {name} in a zip",
        runs,
        lambda: (timed(BIN / "soba", "inspect", archive), unzip(archive)),
    )
    shutil.rmtree(folder / vendor)


def export(folder: Path, cards: int, runs: int) -> None:
    audit, archive = Audit(folder / "export"), folder / "export.zip"
    audit("publish", *make_up("dominion-csv", audit.folder / "input", cards))

    def once() -> tuple[Cost, Cost]:
        archive.unlink(missing_ok=True)
        return audit("export", archive), unzip(archive)

    report("`export` to a zip", runs, once)
    unpacked = sum(path.stat().st_size for path in audit.public.rglob("*") if path.is_file())
    print(f"| (that zip has {archive.stat().st_size / unpacked:.1%} of the files' bytes) |")
    archive.unlink()
    remove(audit.folder)


def forecast(folder: Path, cards: int, runs: int) -> None:
    shape = ["--contests", CONTESTS, "--per-card", PER_CARD]
    files = make_up("dominion-csv", folder / "input", cards, *shape)

    def once() -> tuple[Cost, Cost]:
        audit = Audit(folder / "forecast")
        publish = audit("publish", *files, "--accept-privacy-risk", "Made up")
        plan = audit("plan", "--dry-run", "--risk-limit", "0.05")
        remove(audit.folder)
        return plan, publish

    report(f"`plan --dry-run`, {CONTESTS} contests", runs, once)
    remove(folder / "input")


def run(folder: Path, cards: int, runs: int) -> None:
    print(f"\n| Job, at {cards:,} cards | Time | Baseline | Ratio | Peak memory |")
    print("|---|--:|--:|--:|--:|")
    inspect(folder, "dominion-json", "Dominion JSON", cards, runs)
    inspect(folder, "hart", "Hart", cards, runs)
    export(folder, cards, runs)
    forecast(folder, cards, runs)
