"""The audits that the pages are about, and helpers for reading them."""

import csv
import hashlib
import json
import re
from collections import Counter

import binaries

DICE = "31415926535897932384"

MARKUP = '<img src="x.png" onerror="alert(1)"></bdi><script>alert(2)</script>'
LONG = "Donaudampfschiff" * 9
ODD_TEXT = f"{MARKUP} \x1b[2J \u202eplus {LONG} 市長選挙 مجلس المدينة"
ODD_CONTEST = f"<b>市長</b> \u202e{LONG}"
ARABIC = "ليلى حسن"
# Each would run or break in a shell if it were quoted badly.
ODD_IDS = ["it's $HOME {}", '"a",`false` {}', "-n \\n%s! {}", "票\u202e{}", "=1+{}"]


def run(program, *words, cwd=None, expect=0):
    done = binaries.run([binaries.BIN / program, *words], cwd=cwd)
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


class Audit:
    """An audit of `cards`, each a ballot id with the choices of each contest, taken as far as the
    first draw."""

    def __init__(
        self, home, cards, *plan, title="Spring election", board="Board 1", ranked=(), publish=()
    ):
        self.home, self.cards, self.ranked = home, cards, ranked
        write_csv(home / "cvr.csv", "ballot_id,contest,choice,rank", self.marks(cards))
        votes = Counter(
            (contest, choices[0]) for card in cards.values() for contest, choices in card.items()
        )
        held = Counter(contest for card in cards.values() for contest in card)
        winners = dict(ranked)
        results = [
            (
                contest,
                choice,
                n,
                held[contest],
                3 if contest in winners else "",
                "yes" * (winners.get(contest) == choice),
            )
            for (contest, choice), n in votes.items()
        ]
        write_csv(home / "results.csv", "contest,choice,votes,ballots,ranks,winner", results)
        for key in ("clerk", "board"):
            run("soba", "keygen", key, "--no-passphrase", cwd=home)
        self.soba("init", "--title", title, "--name", "Clerk")
        self.soba("enroll", "board.pub", "--role", "board", "--name", board)
        self.soba("publish", "cvr.csv", "--results", "results.csv", *publish)
        figures = [
            "--cards-issued",
            str(len(cards) + 77),
            "--cards-cast",
            str(len(cards)),
            "--cards-unused",
            "77",
        ]
        self.soba("attest", "passed", "--statement", "All boxes were sealed", *figures)
        self.soba("plan", "--risk-limit", "0.05", *plan)
        self.soba("seed", "add", "a contribution")
        self.soba("seed", "dice", DICE)
        self.soba("draw")

    def soba(self, *words, key="clerk"):
        return run("soba", "--key", key, *words, cwd=self.home).stdout

    def marks(self, cards):
        return [
            (ballot_id, contest, choice, rank if contest in dict(self.ranked) else "")
            for ballot_id, card in cards.items()
            for contest, choices in card.items()
            for rank, choice in enumerate(choices, 1)
        ]

    def awaited(self):
        return {
            card["ballot_id"]: card["contests"]
            for card in json.loads(self.soba("pull-list", "--json"))
        }

    def read(self, paper, *options):
        write_csv(self.home / "readings.csv", "ballot_id,contest,choice,rank", self.marks(paper))
        self.soba("read", "--file", "readings.csv", "--rest-not-on-ballot", *options, key="board")

    def truly(self):
        return {
            ballot_id: {contest: self.cards[ballot_id][contest] for contest in contests}
            for ballot_id, contests in self.awaited().items()
        }

    def finish(self):
        while json.loads(self.soba("status", "--json"))["verdict"] == "in-progress":
            if not self.awaited():
                self.soba("draw")
            if paper := self.truly():
                self.read(paper)
                self.soba("reveal")
        self.soba("close")
        self.soba("export", "export")


def sixty(home):
    cards = {
        f"c{n}": {f"Measure {k}": ["No" if (n + k) % 5 == 0 else "Yes"] for k in range(1, 61)}
        for n in range(200)
    }
    Audit(home, cards, "--sampler", "sha256").finish()


def odd(home):
    """One card is misread and read again, and another's salt is withheld.
    `facts.json` names them."""
    cards = {
        ODD_IDS[n % 5].format(n): {ODD_CONTEST: [MARKUP if n % 7 == 0 else ARABIC]}
        for n in range(700)
    }
    audit = Audit(
        home, cards, "--method", "per-contest", title=f"{MARKUP} {LONG}", board=f"<i>{ARABIC}</i>"
    )
    audit.soba("draw", "--size", "30")
    audit.soba("pull-list", "--html", "pull-list.html")
    paper = audit.truly()
    misread, withheld, *_ = (
        ballot_id for ballot_id, card in paper.items() if card[ODD_CONTEST] == [ARABIC]
    )
    audit.read(paper)
    audit.read({misread: {ODD_CONTEST: [MARKUP]}}, "--amend", "Looked again")
    audit.soba("reveal", f"--withhold={withheld}")
    (home / "seal.txt").write_text("A loose seal")
    audit.soba("note", ODD_TEXT, "--attach", "seal.txt", key="board")
    audit.finish()
    (home / "facts.json").write_text(
        json.dumps({"misread": misread, "withheld": withheld, "drawn": list(paper)})
    )


def runoff(home):
    """Ash leads the first round with 160 of 400, and Beech wins the second with Cedar's 100."""
    rankings = [["Ash"]] * 8 + [["Beech", "Ash"]] * 7 + [["Cedar", "Beech"]] * 5
    cards = {f"r{n}": {"Mayor": rankings[n % 20], "Sheriff": rankings[n % 20]} for n in range(400)}
    audit = Audit(home, cards, ranked=[("Mayor", "Beech"), ("Sheriff", "Beech")])
    audit.soba("hand-count", "order", "Sheriff", "--reason", "A candidate asked")
    for votes in (["Ash=161", "Beech=139", "Cedar=100", "Write-in=0"], ["Ash=161", "Beech=239"]):
        totals = [word for total in votes for word in ("--votes", total)]
        enter = [
            "hand-count",
            "enter",
            "Sheriff",
            "--batch",
            "all",
            "--cards",
            "400",
            "--no-vote",
            "0",
        ]
        audit.soba(*enter, *totals, key="board")
    audit.finish()


def demo(*options):
    return lambda home: run("soba", "demo", home, *options)


AUDITS = {
    "confirmed": demo(),
    "corrected": demo("--wrong-outcome"),
    "state": demo("--jurisdictions", "3"),
    "sixty": sixty,
    "odd": odd,
    "runoff": runoff,
}


def spelled(text):
    return re.sub("[\x1b\u202e]", lambda found: f"<U+{ord(found[0]):04X}>", text)


def facts(made):
    return json.loads((made("odd") / "facts.json").read_text())


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()
