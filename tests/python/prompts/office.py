"""An audit of that election, with commands run by script or at a terminal."""

import json

from binaries import BIN, assert_valid, run, verify

from prompts.election import DICE, IDS, write_csv, write_election
from prompts.terminal import PASSPHRASE, Terminal

STEPS = [
    "init --title Test --name Clerk",
    "enroll one.pub --role board --name One",
    "enroll two.pub --role board --name Two",
    "publish cvr.csv --manifest manifest.csv",
    "attest passed --statement Reviewed",
    "plan --risk-limit 0.1",
    f"seed dice {DICE}",
    "draw --size 6",
]


class Audit:
    def __init__(self, folder):
        self.folder, self.locked, self.terminals = folder, set(), []
        write_election(folder)

    def script(self, *words, code=0):
        done = run([BIN / "soba", *words], cwd=self.folder)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr if code else done.stdout

    def prepare(self, before=None, locked=()):
        """Makes three keys, and takes the steps up to the first that begins with `before`."""
        self.locked = set(locked)
        (self.folder / "passphrase").write_text(PASSPHRASE, encoding="utf-8")
        for key in ["clerk", "one", "two"]:
            self.script("keygen", key, *(self.passphrase_of(key) or ["--no-passphrase"]))
        for step in STEPS:
            if before and step.startswith(before):
                break
            self.script_as("clerk", *step.split())
        return self

    def passphrase_of(self, key):
        return ["--passphrase-file", "passphrase"] if key in self.locked else []

    def script_as(self, key, *words):
        return self.script("--key", key, *self.passphrase_of(key), *words)

    def start(self, *words, **options):
        self.terminals.append(Terminal(self.folder, *words, **options))
        return self.terminals[-1]

    def start_as(self, keys, *words, **options):
        return self.start(
            *(word for key in keys.split() for word in ["--key", key]), *words, **options
        )

    def signing(self, keys, *words, **options):
        """Starts a command whose first question, if it has locked keys, is their passphrases."""
        terminal = self.start_as(keys, *words, **options)
        for key in keys.split():
            if key in self.locked:
                terminal.unlock(key)
        return terminal

    def confirmed(self, *words):
        terminal = self.start_as("clerk", *words)
        terminal.says("This will be signed")
        terminal.answer("Sign it?", "yes")
        terminal.unlock("clerk")
        assert terminal.finish().count("Passphrase") == 1

    def lose(self, board, *ballot_ids):
        """Has a board sign, by script, that it cannot find these cards."""
        rows = [[ballot_id, "", "(not found)"] for ballot_id in ballot_ids]
        write_csv(self.folder / "lost.csv", [["ballot_id", "contest", "choice"], *rows])
        self.script_as(board, "read", "--file", "lost.csv")

    def cards(self, *words):
        return [
            card["ballot_id"] for card in json.loads(self.script("pull-list", "--json", *words))
        ]

    def events(self):
        return json.loads(self.script("status", "--json"))["events"]

    def drafts(self):
        return list(self.folder.glob("*.signed/*/*.draft"))

    def readings(self):
        """Every card's reading, by id, in the order of the log."""
        lines = (self.folder / "audit/public/log.jsonl").read_text(encoding="utf-8").splitlines()
        actions = [json.loads(line)["event"]["action"] for line in lines]
        return [
            (IDS[card["row"] - 1], card)
            for a in actions
            if "read" in a
            for card in a["read"]["cards"]
        ]

    def export(self, verdict):
        self.script("export", "export.zip")
        assert_valid(verify(self.folder / "export.zip"), verdict)
