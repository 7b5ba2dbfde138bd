"""The office's everyday commands on a long log, on the folder and by URL, beside a replay of it."""

import json
import os
import shutil
from collections import defaultdict
from pathlib import Path

import served
from measure import Audit, Cost, make_up, median
from signing import Json, Signer, compact, digest, note

BOARD = 2


def extend(audit: Audit, actions: list[Json]) -> None:
    """Writes the board's events straight into the log, since syncing each would take most of an
    hour. The next command verifies them, and takes them into sled and the checkpoint as it would
    after a crash."""
    board, time = Signer(audit, "board", BOARD), json.loads(audit.lines()[-1])["time"]
    last = board.basis
    with open(audit.public / "log.jsonl", "ab") as log:
        for index, action in enumerate(actions, last["index"] + 1):
            place = {"index": index, "prev": last["hash"], "time": time}
            line = compact(place | board.sign(action, last))
            log.write(line + b"\n")
            last = {"index": index, "hash": digest(line)}
    audit("status")


def draw(audit: Audit, population: int, size: int) -> tuple[str, list[Json]]:
    """Takes the audit as far as its first round, and gives the contest and the cards."""
    one_contest = "--contests", 1, "--per-card", 1
    audit("publish", *make_up("dominion-csv", audit.folder / "input", population, *one_contest))
    audit("attest", "passed", "--statement", "Reviewed")
    audit("plan", "--risk-limit", "0.05", "--method", "per-contest")
    audit("seed", "dice", "27182818284590452353")
    audit("draw", "--size", size)
    plan, _, drawn = (json.loads(line)["event"]["action"] for line in audit.lines()[-3:])
    return plan["plan"]["contests"][0]["name"], drawn["draw"]["cards"]


def reading(card: Json) -> Json:
    answers = [{"contest": 1, "seen": {"marks": {"votes": [1]}}}]
    cards = [{"row": card["row"], "original": False, "answers": answers}]
    return {"read": {"cards": cards, "amends": None}}


def everyday(audit: Audit, contest: str, cards: list[Json], url: str | None) -> dict[str, Cost]:
    costs = defaultdict(list)
    for card in cards:
        file = audit.folder / "reading.csv"
        file.write_text(f'ballot_id,contest,choice\n{card["ballot_id"]},"{contest}",(blank)\n')
        costs["status"].append(audit("status", url=url))
        costs["read"].append(audit("read", "--file", file, key="board", url=url))
        costs["note"].append(audit("note", "One more", url=url))
    return {name: median(measured) for name, measured in costs.items()}


def run(folder: Path, events: int, runs: int) -> None:
    """Half the events are readings of one card each, and half are notes."""
    audit = Audit(folder / "long")
    os.environ["SOBA_CACHE"] = str(audit.folder / "cache")
    audit.enroll("board", "board")
    writers = served.enroll_writers(audit)
    with served.serving(audit) as server:
        when_short = served.append_seconds(server, writers[0])
    contest, cards = draw(audit, events, events // 2 + 2 * runs)
    extend(audit, [action for card in cards[2 * runs :] for action in (reading(card), note())])

    replay = median(audit.replay() for _ in range(runs))
    on_folder = everyday(audit, contest, cards[:runs], None)
    with served.serving(audit) as server:
        first_visit = audit("status", url=server.url)
        by_url = everyday(audit, contest, cards[runs : 2 * runs], server.url)
        print(
            f"\n| With {events:,} events | On the folder | Share of a replay | By URL | Ratio "
            "| Peak memory |\n|---|--:|--:|--:|--:|--:|"
        )
        print(f"| `soba-replay` | {replay.seconds:.2f} s | 1.00 | | | {replay.mebibytes:.0f} MiB |")
        for name, local in on_folder.items():
            remote = by_url[name]
            print(
                f"| `{name}` | {local.seconds:.2f} s | {local.seconds / replay.seconds:.2f} | "
                f"{remote.seconds:.2f} s | {remote.seconds / local.seconds:.2f}× | "
                f"{(local + remote).mebibytes:.0f} MiB |"
            )
        when_long = served.append_seconds(server, writers[0])
        print(
            f"\nA first visit takes {first_visit.seconds / replay.seconds:.2f} of a replay's time. "
            f"The server takes {1000 * when_short:.1f} ms for an append to a short log, and "
            f"{1000 * when_long:.1f} ms on this one."
        )
        served.crowd(server, audit, writers)
    shutil.rmtree(audit.folder)
