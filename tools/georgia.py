"""Audits a state from its counties' subtotals in Arlo's layout, once by pools and once by batches.

    python3 tools/georgia.py SUBTOTALS.zip FOLDER [--bin target/release]

The zip has one CSV of one contest for each county. There is no manifest, so each batch's votes are
taken as its cards, and the paper is taken to be as the subtotals say. FOLDER/counties is left for
`simulate counties`.
"""

import argparse
import csv
import io
import json
import random
import shutil
import subprocess
import time
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CONTEST = "Secretary of State"
DICE = "27182818284590452353"

# Each batch's votes for each choice.
Batches = dict[str, list[int]]


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


@contextmanager
def timed(step: str) -> Iterator[None]:
    start = time.monotonic()
    yield
    print(f"{step}: {time.monotonic() - start:.1f} s", flush=True)


class State:
    def __init__(self, binaries: Path, folder: Path) -> None:
        self.binaries, self.folder = binaries, folder
        self.audit = folder / "audit"
        self.choices: list[str] = []
        self.counties: dict[str, Batches] = {}

    def soba(self, key: str, *words: object) -> Any:
        command: list[str | Path] = [self.binaries / "soba", "--json", "--audit", self.audit]
        command += ["--key", self.folder / "keys" / key, *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"{words}: {done.stderr}")
        return json.loads(done.stdout)

    def unpack(self, packed: zipfile.ZipFile) -> None:
        """Each county's file stays as it was written."""
        for name in sorted(packed.namelist()):
            county, raw = Path(name).stem, packed.read(name)
            header, *rows = csv.reader(io.StringIO(raw.decode("utf-8-sig")))
            self.choices = self.choices or header[1:]
            batches = {row[0].strip(): [int(n) for n in row[1:]] for row in rows if any(row)}
            self.counties[county] = batches
            home = self.folder / "counties" / county
            home.mkdir(parents=True)
            (home / "subtotals.csv").write_bytes(raw)
            sizes = [(batch, sum(votes)) for batch, votes in batches.items()]
            write_csv(home / "manifest.csv", [("Batch Name", "Number of Ballots"), *sizes])
            write_csv(home / "results.csv", [("contest", "choice", "votes"), *self.totals(county)])

    def totals(self, county: str) -> list[tuple[str, str, int]]:
        sums = map(sum, zip(*self.counties[county].values(), strict=True))
        return [(CONTEST, *pair) for pair in zip(self.choices, sums, strict=True)]

    def enroll(self) -> None:
        keys = self.folder / "keys"
        keys.mkdir()
        self.soba("state", "keygen", keys / "state", "--no-passphrase")
        self.soba("state", "init", "--title", CONTEST, "--name", "State")
        for county in self.counties:
            for role in ("official", "board"):
                name = f"{county} {role}"
                self.soba("state", "keygen", keys / name, "--no-passphrase")
                options = ["--role", role, "--name", name, "--jurisdiction", county]
                self.soba("state", "enroll", keys / f"{name}.pub", *options)
        rows = [(county, *row) for county in self.counties for row in self.totals(county)]
        header = ("jurisdiction", "contest", "choice", "votes")
        self.soba("state", "results", write_csv(self.folder / "state.csv", [header, *rows]))

    def publish(self) -> None:
        for county in self.counties:
            home, key = self.folder / "counties" / county, f"{county} official"
            files = ["--subtotals", home / "subtotals.csv", "--manifest", home / "manifest.csv"]
            self.soba(key, "--office", home, "publish", *files)
            self.soba(key, "attest", "passed", "--statement", "Reviewed")

    def rows_of(self, item: dict[str, Any]) -> list[Sequence[object]]:
        """What a board enters for a card or a batch of the pull list."""
        votes = self.counties[item["jurisdiction"]][item["batch"]]
        counts = list(zip(self.choices, votes, strict=True))
        if "batch_id" in item:
            counts += [("Write-in", 0), ("(no vote)", 0), ("(all cards)", sum(votes))]
            return [(item["batch_id"], CONTEST, *count) for count in counts]
        stack = [choice for choice, cards in counts for _ in range(cards)]
        random.Random(item["jurisdiction"] + item["batch"]).shuffle(stack)
        return [(item["ballot_id"], CONTEST, stack[item["position"] - 1])]

    def sample(self, method: str) -> None:
        self.soba("state", "plan", "--risk-limit", "0.05", "--method", method)
        self.soba("state", "seed", "dice", DICE)
        by_batch = method == "batch"
        header = ["batch", "contest", "choice", "count"]
        header = header if by_batch else ["ballot_id", "contest", "choice"]
        while self.soba("state", "status")["verdict"] == "in-progress":
            self.soba("state", "draw")
            rows: dict[str, list[Sequence[object]]] = defaultdict(list)
            for item in self.soba("state", "pull-list"):
                rows[item["jurisdiction"]] += self.rows_of(item)
            for county, own in rows.items():
                if self.soba("state", "status")["verdict"] == "in-progress":
                    file = write_csv(self.folder / "found.csv", [header, *own])
                    self.soba(f"{county} board", "read", "--file", file)
        self.soba("state", "close")

    def replay(self) -> None:
        command = [self.binaries / "soba-replay", self.audit / "public"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        draws = self.soba("state", "status")["contests"][0]["draws"]
        print(f"{draws} draws. {done.stdout.splitlines()[-1]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subtotals", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--bin", type=Path, default=Path("target/release"))
    args = parser.parse_args()
    state = State(args.bin, args.folder)
    with zipfile.ZipFile(args.subtotals) as packed:
        state.unpack(packed)
    with timed(f"Enrol {len(state.counties)} counties"):
        state.enroll()
    with timed("Publish and attest"):
        state.publish()
    published = state.audit
    for method in ("per-contest", "batch"):
        state.audit = Path(shutil.copytree(published, args.folder / method))
        with timed(f"Sample by {method}"):
            state.sample(method)
        with timed("Replay"):
            state.replay()


if __name__ == "__main__":
    main()
