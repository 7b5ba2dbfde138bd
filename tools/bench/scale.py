"""`soba publish` and `soba-replay` beside hashing and copying the files that they write and
read."""

import csv
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from measure import BIN, Audit, Cost, make_up, median, timed

PER_CARD = 20
DICE = "27182818284590452353"
HEADER = (
    "\n| Job | Votes | Jurisdictions | Time | Baseline | Ratio | Peak memory |\n"
    "|---|--:|--:|--:|--:|--:|--:|"
)


def hashing(folder: Path) -> Cost:
    return timed(
        "openssl", "dgst", "-sha256", *sorted(path for path in folder.rglob("*") if path.is_file())
    )


def hashing_on_every_core(folder: Path) -> Cost:
    """One openssl for each core, with about equal shares of the bytes."""
    files = sorted((path for path in folder.rglob("*") if path.is_file()), key=os.path.getsize)
    shares: list[list[Path]] = [[] for _ in range(min(os.cpu_count() or 1, len(files)))]
    sizes = [0] * len(shares)
    for file in reversed(files):
        least = sizes.index(min(sizes))
        shares[least].append(file)
        sizes[least] += file.stat().st_size
    start = time.perf_counter()
    command = ["openssl", "dgst", "-sha256"]
    running = [subprocess.Popen([*command, *share], stdout=subprocess.DEVNULL) for share in shares]
    if any(process.wait() for process in running):
        raise SystemExit("openssl failed")
    return Cost(time.perf_counter() - start)


def synced_copy(folder: Path, to: Path) -> Cost:
    cost = timed("cp", "-r", "--reflink=never", folder, to) + timed("sync", "--file-system", to)
    remove(to)
    return cost


def remove(*folders: Path) -> None:
    """Leaves the disk idle for the next measurement."""
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
    os.sync()


def report(job: str, votes: int, places: int, costs: list[Cost], baselines: list[Cost]) -> None:
    cost, base = median(costs), median(baselines)
    figures = (
        f"{cost.seconds:.2f} s | {base.seconds:.2f} s | {cost.seconds / base.seconds:.2f}× | "
        f"{cost.mebibytes:.0f} MiB"
    )
    print(f"| {job} | {votes / 1e6:g} million | {places} | {figures} |", flush=True)


def sample(audit: Audit, places: list[str], draws: int = 200) -> None:
    """Draws, reads and opens cards in every contest, so that every check has work.
    The marks do not matter."""
    audit("plan", "--risk-limit", "0.05", "--method", "per-contest")
    audit("seed", "dice", DICE)
    audit("draw", "--size", draws)
    listed = subprocess.run(
        [BIN / "soba", "--audit", audit.public.parent, "--json", "pull-list"],
        capture_output=True,
        check=True,
    )
    cards, file = json.loads(listed.stdout), audit.folder / "readings.csv"
    for place in places:
        own = [card for card in cards if (card["jurisdiction"] or "") == place]
        with open(file, "w", newline="") as out:
            rows = [
                (card["ballot_id"], contest, "(blank)")
                for card in own
                for contest in card["contests"]
            ]
            csv.writer(out).writerows([("ballot_id", "contest", "choice"), *rows])
        if own:
            audit("read", "--file", file, key=f"{place}board")
            audit(
                *(["--office", audit.folder / place] if place else []),
                "reveal",
                key=f"{place}official",
            )


def replay(audit: Audit, votes: int, places: int, runs: int) -> None:
    hashing(audit.public / "files")  # Both find the files in the page cache.
    pairs = [(audit.replay(), hashing_on_every_core(audit.public / "files")) for _ in range(runs)]
    report("`soba-replay`", votes, places, [pair[0] for pair in pairs], [pair[1] for pair in pairs])


def county(folder: Path, votes: int, runs: int) -> None:
    files, costs, baselines = make_up("dominion-csv", folder / "input", votes // PER_CARD), [], []
    for _ in range(runs):
        remove(folder / "county")
        audit = Audit(folder / "county")
        costs.append(audit("publish", *files))
        baselines.append(
            hashing(audit.public / "files") + synced_copy(audit.public / "files", folder / "copy")
        )
    report("`soba publish`", votes, 1, costs, baselines)
    audit("attest", "passed", "--statement", "Reviewed")
    audit.enroll("board", "board")
    sample(audit, [""])
    replay(audit, votes, 1, runs)
    remove(folder / "input", folder / "county")


def state(folder: Path, votes: int, count: int, runs: int) -> None:
    """Each jurisdiction publishes by itself, one after another. The times are their sums."""
    audit, places = Audit(folder / "state"), [f"C{number:02}" for number in range(1, count + 1)]
    inputs, results = {}, []
    for seed, place in enumerate(places):
        audit.enroll(f"{place}official", "official", "--jurisdiction", place)
        audit.enroll(f"{place}board", "board", "--jurisdiction", place)
        inputs[place] = make_up(
            "dominion-csv",
            audit.folder / place / "input",
            votes // PER_CARD // count,
            "--seed",
            seed,
        )
        with open(inputs[place][inputs[place].index("--results") + 1], newline="") as file:
            results += [row | {"jurisdiction": place} for row in csv.DictReader(file)]
    with open(folder / "state.csv", "w", newline="") as out:
        writer = csv.DictWriter(out, list(results[0]))
        writer.writeheader()
        writer.writerows(results)
    audit("results", folder / "state.csv")

    costs, baselines, outbox = [], [], folder / "outbox"
    for _ in range(runs):
        remove(outbox, *audit.folder.glob("*.signed"))
        outbox.mkdir()
        cost = Cost(0)
        for place in places:
            elsewhere = [
                "--audit",
                audit.public,
                "--office",
                audit.folder / place,
                "--sign-only",
                outbox / f"{place}.json",
            ]
            cost += timed(
                BIN / "soba",
                *elsewhere,
                "--key",
                audit.folder / f"{place}official",
                "publish",
                *inputs[place],
            )
        costs.append(cost)
        baselines.append(hashing(outbox) + synced_copy(outbox, folder / "copy"))
    report("`soba publish`", votes, count, costs, baselines)
    audit("submit", *sorted(outbox.glob("*.json")))
    remove(outbox)
    for place in places:
        audit("attest", "passed", "--statement", "Reviewed", key=f"{place}official")
    sample(audit, places)
    replay(audit, votes, count, runs)
    remove(audit.folder)


def run(folder: Path, sizes: list[int], jurisdictions: int, runs: int) -> None:
    print(HEADER)
    for votes in sizes:
        county(folder, votes, runs)
    if jurisdictions:
        state(folder, max(sizes), jurisdictions, runs)
