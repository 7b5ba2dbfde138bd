"""The parties of a served audit. Each has a machine of its own, and shares only the URL."""

import json
import shutil
import subprocess

from audits import DICE, MAYOR, town, write_key
from binaries import BIN, environment, run
from elections import write_readings, write_results, write_table

from .network import Relay, Server


class Person:
    def __init__(self, folder, name, url):
        self.name, self.folder, self.url = name, folder / name, url
        self.cache = self.folder / "cache"
        self.settings = {"SOBA_CACHE": self.cache}
        self.commands = 0
        self.folder.mkdir()
        write_key(self.folder / "key")

    @property
    def public_key(self):
        return (self.folder / "key.pub").read_text()

    def _command(self, words):
        self.commands += 1
        return [BIN / "soba", "--yes", "--audit", self.url, "--key", "key", *map(str, words)]

    def attempt(self, *words):
        return run(self._command(words), cwd=self.folder, settings=self.settings)

    def start(self, *words):
        return subprocess.Popen(
            self._command(words),
            cwd=self.folder,
            env=environment(self.settings),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def soba(self, *words):
        done = self.attempt(*words)
        assert done.returncode == 0, f"{self.name}: soba {words}: {done.stderr}"
        return done

    def show(self, *words):
        return json.loads(self.soba("--json", *words).stdout)

    def refused(self, *words):
        """What the command says as it fails."""
        done = self.attempt(*words)
        assert (done.returncode, done.stdout) == (1, ""), done
        return done.stderr

    def on_another_machine(self):
        twin = Person(self.folder.parent, f"{self.name} again", self.url)
        shutil.copy(self.folder / "key", twin.folder)
        return twin


class Office:
    """A county's clerk and its two boards. Each batch is in a box of its own."""

    def __init__(self, folder, name, url):
        self.name, self.county = name, town(name, [MAYOR])
        self.clerk = Person(folder, f"{name} clerk", url)
        self.clerk.settings["SOBA_OFFICE"] = self.clerk.folder / "office"
        self.boards = [Person(folder, f"{name} board {letter}", url) for letter in "AB"]

    def enroll_boards(self):
        rows = [(board.name, "board", board.public_key) for board in self.boards]
        roster = write_table(self.clerk.folder / "roster.csv", "name,role,key", rows)
        self.clerk.soba("enroll", "--roster", roster)

    def publish(self, *options):
        folder = self.clerk.folder
        boxes = [(1, *batch, f"Crate {batch[0]}") for batch in self.county.batches().items()]
        self.clerk.soba(
            "publish",
            self.county.write_cvrs(folder / "cvr.csv"),
            "--manifest",
            write_table(folder / "manifest.csv", "Tabulator,Batch,Cards,Container", boxes),
            "--results",
            write_results(folder / "results.csv", [self.county], [MAYOR]),
            *options,
        )

    def attest(self):
        self.clerk.soba("attest", "passed", "--statement", "The paper was reviewed")

    def prepare(self):
        self.enroll_boards()
        self.publish()
        self.attest()

    def readings(self, board, pulled):
        return write_readings(board.folder / "readings.csv", self.county, pulled)

    def read(self, board):
        """Reads the board's own share, if it has one, and gives it."""
        if pulled := board.show("pull-list", "--mine"):
            board.soba("read", "--file", self.readings(board, pulled))
        return pulled


class State:
    """An audit of Mayor in some counties, with the results given and nothing else done."""

    def __init__(self, folder, names):
        self.folder, self.audit = folder, folder / "audit"
        self.relay, self.server = Relay(), None
        self.url = self.relay.url
        self.secretary = Person(folder, "Secretary", self.audit)
        self.observer = Person(folder, "Observer", self.url)
        self.offices = [Office(folder, name, self.url) for name in names]
        self.secretary.soba("init", "--title", "Test election", "--name", "Secretary")
        self.serve()
        self.secretary.url = self.url

    def begin(self):
        rows = [(it.clerk.name, "official", it.name, it.clerk.public_key) for it in self.offices]
        rows.append(("Observer", "observer", "", self.observer.public_key))
        roster = write_table(self.folder / "roster.csv", "name,role,jurisdiction,key", rows)
        self.secretary.soba("enroll", "--roster", roster)
        counties = [office.county for office in self.offices]
        results = write_results(self.folder / "state.csv", counties, [MAYOR], statewide=True)
        self.secretary.soba("results", results)
        return self

    def serve(self, *options):
        self.server = Server(self.audit, *options)
        self.relay.target = self.server.address

    def stop(self):
        self.relay.target = None
        if server := self.server:
            self.server = None
            server.close()

    def close(self):
        self.stop()
        self.relay.close()

    def draw(self, size):
        self.secretary.soba("plan", "--risk-limit", "5%")
        self.secretary.soba("seed", "dice", DICE)
        self.secretary.soba("draw", "--size", size)

    def locally(self, *words):
        """Runs the secretary's command on the folder that is served."""
        key = self.secretary.folder / "key"
        return run([BIN / "soba", "--yes", "--audit", self.audit, "--key", key, *words])

    def log(self):
        return (self.audit / "public/log.jsonl").read_text()
