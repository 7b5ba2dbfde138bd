"""Takes an audit through the `soba` command, as its officials and boards would."""

import json
import random

from binaries import BIN, run
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
)
from elections import WRITE_IN, Contest, County, write_readings, write_results

DICE = "27182818284590452353"


def write_key(path):
    """Makes a key with no passphrase, and its .pub file."""
    key = Ed25519PrivateKey.generate()
    path.touch(0o600)
    path.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    path.with_name(f"{path.name}.pub").write_bytes(
        key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH)
    )
    return key


class Audit:
    """Party 1 is `clerk`.
    Each county has a `board` and, in a state, a `clerk`, with its name in front."""

    def __init__(self, folder, counties):
        self.folder, self.counties, self.keys = folder, counties, {}
        self.export = folder / "audit/public"
        self.soba(self.new_key("clerk"), "init", "--title", "Test election", "--name", "clerk")
        for county in counties:
            place = ["--jurisdiction", county.name] if county.name else []
            if county.name:
                self.enroll(f"{county.name}clerk", "official", *place)
            self.enroll(f"{county.name}board", "board", *place)

    def attempt(self, key, *words):
        """Runs a command as the holder of `key`.
        A county's clerk keeps its secrets in a folder of its own."""
        signer = ["--key", key] if key else []
        offices = [
            county.name for county in self.counties if county.name and key == f"{county.name}clerk"
        ]
        return run(
            [BIN / "soba", "--yes", *signer, *(f"--office={name}" for name in offices), *words],
            cwd=self.folder,
        )

    def soba(self, key, *words):
        done = self.attempt(key, *words)
        assert done.returncode == 0, f"soba {words}: {done.stderr}"
        return done.stdout

    def show(self, *words):
        return json.loads(self.soba(None, "--json", *words))

    def new_key(self, name):
        self.keys[name] = write_key(self.folder / name)
        return name

    def enroll(self, name, role, *options):
        self.soba(
            "clerk", "enroll", f"{self.new_key(name)}.pub", "--role", role, "--name", name, *options
        )

    def give_results(self, shared, with_ballots=True):
        path = write_results(
            self.folder / "state.csv", self.counties, shared, with_ballots, statewide=True
        )
        self.soba("clerk", "results", path, *rank_options(shared))

    def publish(self, county, *options, manifest=True, results=True, with_ballots=True):
        files = [county.write_cvrs(self.folder / "cvr.csv")]
        if manifest:
            files += ["--manifest", county.write_manifest(self.folder / "manifest.csv")]
        if results:
            files += [
                "--results",
                write_results(self.folder / "results.csv", [county], county.contests, with_ballots),
            ]
        else:
            files += [
                f"--vote-for={contest.name}={contest.vote_for}" for contest in county.contests
            ]
        if any(card.cvr is None for card in county.cards):
            files += ["--accept-missing-cvrs", "The scanner jammed"]
        if any(card.cvr is not None for card in county.surplus):
            files += ["--accept-extra-cvrs", "The manifest was made before the last cards came"]
        self.soba(
            f"{county.name}clerk", "publish", *files, *rank_options(county.contests), *options
        )

    def attest(self, county, result="passed", *options):
        statement = ["--statement", "The paper was reviewed"]
        self.soba(f"{county.name}clerk", "attest", result, *statement, *options)

    def awaited(self, county):
        prefix = county.name and f"{county.name}:"
        return [card for card in self.show("pull-list") if card["ballot_id"].startswith(prefix)]

    def read(self, county, pulled, *options, see=lambda card: card.paper, board="board"):
        path = write_readings(self.folder / "readings.csv", county, pulled, see)
        self.soba(county.name + board, "read", "--file", path, *options)

    def round(self, *options):
        self.soba("clerk", "draw", *options)
        for county in self.counties:
            if pulled := self.awaited(county):
                self.read(county, pulled)
                self.soba(f"{county.name}clerk", "reveal")

    def sample_to_the_end(self):
        while self.show("status")["verdict"] == "in-progress":
            self.round()

    def count(
        self,
        county,
        name,
        batches,
        *options,
        continuing=None,
        by_name=False,
        lacking=False,
        with_surplus=False,
        see=lambda card: card.paper,
    ):
        """Enters a pool's totals, and gives its votes. `continuing` is for a later round.
        `by_name` counts write-ins under their own names."""
        contest = next(filter(None, (holder.contest(name) for holder in self.counties)))
        cards = county.cards + county.surplus * with_surplus
        papers = [see(card) for card in cards if card.batch in batches]
        marks = [paper[contest.name] for paper in papers if contest.name in paper]
        votes, no_vote = contest.count(marks, continuing)
        choices = [*(contest.standing if contest.ranks else contest.choices), WRITE_IN]
        if not by_name:
            for other in votes.keys() - set(choices):
                votes[WRITE_IN] += votes.pop(other)

        words = ["--cards", len(marks), "--no-vote", no_vote]
        if lacking:
            words += ["--lacking", len(papers) - len(marks)]
        for each in continuing or sorted({*choices, *votes}):
            words += ["--votes" if each in choices else "--write-in", f"{each}={votes[each]}"]
        for batch in batches:
            words += ["--batch", f"1/{batch}"]
        self.soba(f"{county.name}board", "hand-count", "enter", name, *words, *options)
        return votes


def rank_options(contests):
    return next((contest.rank_options() for contest in contests if contest.ranks), [])


MAYOR = Contest("Mayor", ["Alder", "Birch", "Cedar"])
BOND = Contest("Bond", ["Yes", "No"], threshold="3/5")
RUNOFF = Contest("Runoff", ["Elm", "Fir", "Oak"], ranks=3)


def town(name="", contests=(MAYOR, BOND, RUNOFF)):
    """Four batches of 30 cards.
    Alder wins, the bond on 100 of the cards passes, and Elm wins on Oak's transfers."""
    marks = {
        "Mayor": [["Alder"]] * 80 + [["Birch"]] * 25 + [["Cedar"]] * 10 + [[]] * 5,
        "Bond": [["Yes"]] * 85 + [["No"]] * 15 + [None] * 20,
        "Runoff": [[["Elm"], ["Fir"]]] * 58 + [[["Fir"]]] * 42 + [[["Oak"], ["Elm"]]] * 20,
    }
    for key, column in marks.items():
        random.Random(name + key).shuffle(column)
    papers = [
        {c.name: marks[c.name][at] for c in contests if marks[c.name][at] is not None}
        for at in range(120)
    ]
    return County(list(contests), name=name).cast(papers, 30)


def simple(folder):
    """The paper's method on Mayor and Bond, in two rounds.
    The first card drawn for Alder is blank on paper."""
    county = town()
    audit = Audit(folder, [county])
    audit.enroll("observer", "observer")
    members = [f"{audit.new_key(f'member{n}')}.pub" for n in (1, 2, 3)]
    audit.soba("clerk", "enroll", *members, "--role", "board", "--name", "panel", "--quorum", 2)
    audit.publish(county)
    audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--contest", "Mayor", "--contest", "Bond")
    audit.soba("observer", "seed", "add", "any words")
    audit.soba("clerk", "seed", "dice", DICE)
    audit.soba("clerk", "draw", "--size", 10)
    pulled = audit.awaited(county)
    cards = [county.card(entry["ballot_id"]) for entry in pulled]
    next(card for card in cards if card.paper["Mayor"] == ["Alder"]).paper["Mayor"] = []
    audit.read(county, pulled)
    audit.soba("clerk", "reveal")
    audit.sample_to_the_end()
    (folder / "seal.txt").write_text("Seal 4471 was loose.\n")
    audit.soba("observer", "note", "An objection", "--attach", "seal.txt")
    audit.soba("clerk", "close")
    return audit


def tickets(folder):
    """`per-contest` on all three contests. The last card has no CVR."""
    county = town()
    county.cards[-1].cvr = None
    audit = Audit(folder, [county])
    audit.publish(county, "--accept-privacy-risk", "The results give away one card's votes")
    audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--method", "per-contest")
    audit.soba("clerk", "seed", "dice", DICE)
    audit.round("--size", 5)
    audit.sample_to_the_end()
    audit.soba("clerk", "close")
    return audit


def counted(folder):
    """Hand counts of Mayor, in two pools, and of Runoff, in two rounds."""
    county = town()
    audit = Audit(folder, [county])
    audit.publish(county)
    audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--contest", "Mayor")
    audit.soba("clerk", "hand-count", "order", "Mayor")
    audit.count(county, "Mayor", [1])
    audit.count(county, "Mayor", [2, 3, 4])
    audit.soba("clerk", "hand-count", "order", "Runoff")
    audit.count(county, "Runoff", [1, 2, 3, 4])
    audit.count(county, "Runoff", [1, 2, 3, 4], continuing=["Elm", "Fir"])
    audit.soba("clerk", "close")
    return audit


def state(folder):
    """North and South share Mayor. The bond is North's own."""
    audit = Audit(folder, [town("North", [MAYOR, BOND]), town("South", [MAYOR])])
    audit.give_results([MAYOR])
    for county in audit.counties:
        audit.publish(county)
        audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--contest", "Mayor")
    audit.soba("clerk", "seed", "dice", DICE)
    audit.sample_to_the_end()
    audit.soba("clerk", "close")
    return audit


def seeded_with_an_omission(folder, *plan_options):
    """South omits Mayor, which is on 5 of its cards."""
    north, south = town("North", [MAYOR]), town("South", [MAYOR, BOND])
    for card in south.cards[5:]:
        del card.paper["Mayor"], card.cvr["Mayor"]
    audit = Audit(folder, [north, south])
    audit.give_results([MAYOR])
    audit.publish(north)
    audit.publish(south, "--omit-contest", "Mayor")
    for county in audit.counties:
        audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--contest", "Mayor", *plan_options)
    audit.soba("clerk", "seed", "dice", DICE)
    return audit


def omitted(folder):
    audit = seeded_with_an_omission(folder)
    audit.sample_to_the_end()
    audit.soba("clerk", "close")
    return audit


HONEST = {make.__name__: make for make in (simple, tickets, counted, state, omitted)}
