"""An audit of that election, with commands run by script or at a terminal."""

import json

from binaries import BIN, assert_valid, run, verify

from prompts.election import IDS, write_election
from prompts.terminal import Terminal


class Audit:
    def __init__(self, folder):
        self.folder, self.locked, self.terminals = folder, set(), []
        write_election(folder)

    def script(self, *words, code=0):
        done = run([BIN / "soba", *words], cwd=self.folder)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr if code else done.stdout

    def start(self, *words, **options):
        self.terminals.append(Terminal(self.folder, *words, **options))
        return self.terminals[-1]

    def signing(self, keys, *words, **options):
        terminal = self.start(
            *(word for key in keys.split() for word in ["--key", key]), *words, **options
        )
        for key in keys.split():
            if key in self.locked:
                terminal.secret(f"Passphrase for {key}:")
        return terminal

    def confirmed(self, *words):
        terminal = self.signing("clerk", *words)
        terminal.says("This will be signed")
        terminal.answer("Sign it?", "yes")
        assert terminal.finish().count("Passphrase") == 1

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
