"""The office's everyday commands on a long log, beside a replay of it."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_ssh_private_key
from measure import Audit, make_up, median

BOARD = 2


def compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()


def extend(audit: Audit, actions: list[dict[str, Any]]) -> None:
    """Writes the board's events straight into the log, since syncing each would take most of an
    hour. The next command verifies them, and takes them into sled and the checkpoint as it would
    after a crash."""
    key = load_ssh_private_key((audit.folder / "board").read_bytes(), None)
    assert isinstance(key, Ed25519PrivateKey)
    lines = (audit.public / "log.jsonl").read_bytes().splitlines()
    first, last, previous = (
        hashlib.sha256(lines[0]).hexdigest(),
        hashlib.sha256(lines[-1]).hexdigest(),
        None,
    )
    signer, time = key.public_key().public_bytes_raw().hex(), json.loads(lines[-1])["time"]
    version = json.loads(lines[0])["event"]["version"]
    with open(audit.public / "log.jsonl", "ab") as log:
        for index, action in enumerate(actions, len(lines)):
            basis = {"index": index - 1, "hash": last}
            event = {
                "version": version,
                "audit": first,
                "basis": basis,
                "author": BOARD,
                "previous": previous,
                "action": action,
            }
            signed = b"soba-event/v%d\n" % version + compact(event)
            signatures = [{"key": signer, "signature": key.sign(signed).hex()}]
            line = compact(
                {
                    "index": index,
                    "prev": last,
                    "time": time,
                    "event": event,
                    "signatures": signatures,
                }
            )
            log.write(line + b"\n")
            last, previous = hashlib.sha256(line).hexdigest(), hashlib.sha256(signed).hexdigest()


def run(folder: Path, events: int, runs: int) -> None:
    """Half the events are readings of one card each, and half are notes."""
    audit = Audit(folder / "long")
    audit.enroll("board", "board")
    audit(
        "publish",
        *make_up("dominion-csv", audit.folder / "input", events, "--contests", 1, "--per-card", 1),
    )
    audit("attest", "passed", "--statement", "Reviewed")
    audit("plan", "--risk-limit", "0.05", "--method", "per-contest")
    audit("seed", "dice", "27182818284590452353")
    audit("draw", "--size", events // 2 + runs)
    actions = [
        json.loads(line)["event"]["action"]
        for line in (audit.public / "log.jsonl").read_bytes().splitlines()
    ]
    contest, cards = actions[-3]["plan"]["contests"][0]["name"], actions[-1]["draw"]["cards"]
    answers = [{"contest": 1, "seen": {"marks": {"votes": [1]}}}]
    readings = [
        {"cards": [{"row": card["row"], "original": False, "answers": answers}], "amends": None}
        for card in cards[runs:]
    ]
    note: dict[str, Any] = {
        "note": {"text": "The seal on this box was intact.", "attachments": [], "refused": None}
    }
    extend(audit, [action for reading in readings for action in ({"read": reading}, note)])
    audit("status")

    costs: dict[str, list[Any]] = {"soba-replay": [], "status": [], "read": [], "note": []}
    for card in cards[:runs]:
        file = audit.folder / "reading.csv"
        file.write_text(f'ballot_id,contest,choice\n{card["ballot_id"]},"{contest}",(blank)\n')
        costs["soba-replay"].append(audit.replay())
        costs["status"].append(audit("status"))
        costs["read"].append(audit("read", "--file", file, key="board"))
        costs["note"].append(audit("note", "One more"))
    print(
        f"\n| With {events:,} events | Time | Share of a replay | Peak memory |\n|---|--:|--:|--:|"
    )
    for name, measured in costs.items():
        cost, replay = median(measured), median(costs["soba-replay"])
        print(
            f"| `{name}` | {cost.seconds:.2f} s | {cost.seconds / replay.seconds:.2f} | "
            f"{cost.mebibytes:.0f} MiB |"
        )
    shutil.rmtree(audit.folder)
