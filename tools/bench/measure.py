"""Runs a program, and takes its wall time and peak memory."""

import os
import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SOBA_BIN", ROOT / "target/release")).resolve()


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float = 0

    def __add__(self, other: "Cost") -> "Cost":
        """One after the other."""
        return Cost(self.seconds + other.seconds, max(self.mebibytes, other.mebibytes))


def timed(*command: object, exits: int = 0) -> Cost:
    """GNU time starts the program, so that this process's own memory is not counted as the
    program's."""
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        words = ["time", "-f", "%M", "-o", peak.name, *map(str, command)]
        done = subprocess.run(
            words, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
        )
        seconds = time.perf_counter() - start
        if done.returncode != exits:
            raise SystemExit(
                f"{shlex.join(words[5:10])} ... exited {done.returncode}: {done.stderr[-2000:]}"
            )
        return Cost(seconds, int(peak.read().split()[-1]) / 1024)


def median(costs: Iterable[Cost]) -> Cost:
    """The median time, with the highest peak."""
    costs = list(costs)
    return Cost(
        statistics.median(cost.seconds for cost in costs), max(cost.mebibytes for cost in costs)
    )


def make_up(vendor: str, folder: Path, cards: int, *options: object) -> list[str]:
    """Writes an election, and gives the arguments that name its files."""
    command = [BIN / "examples/makeup", vendor, folder, "--cards", cards, *options]
    return shlex.split(
        subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
    )


class Audit:
    """A new audit with its first official."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.folder, self.public = folder, folder / "audit/public"
        timed(BIN / "soba", "keygen", folder / "official", "--no-passphrase")
        self("init", "--title", "Benchmark", "--name", "Official")

    def __call__(self, *args: object, key: str = "official", url: str | None = None) -> Cost:
        place = url or self.folder / "audit"
        return timed(BIN / "soba", "--audit", place, "--key", self.folder / key, *args)

    def lines(self) -> list[bytes]:
        return (self.public / "log.jsonl").read_bytes().splitlines()

    def enroll(self, name: str, role: str, *options: str) -> None:
        timed(BIN / "soba", "keygen", self.folder / name, "--no-passphrase")
        self("enroll", self.folder / f"{name}.pub", "--role", role, "--name", name, *options)

    def replay(self) -> Cost:
        return timed(BIN / "soba-replay", self.public, exits=3)
