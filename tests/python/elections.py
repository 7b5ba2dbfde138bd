"""Made-up elections: the paper, what the scanner made of it, and the files that an office would
have."""

import csv
from collections import Counter
from dataclasses import dataclass, field

WRITE_IN = "Write-in"


@dataclass
class Contest:
    """A card's marks in it are a list of names or, if it has `ranks`, one such list for each
    rank."""

    name: str
    choices: list
    vote_for: int = 1
    seats: int = 1
    threshold: str = ""  # which the first choice needs
    majority: bool = False  # or else a runoff election
    withdrawn: tuple = ()
    ranks: int = 0
    overvoted_rank: str = "exhaust"
    skips_allowed: int | None = None
    repeated_candidate: str = "skip"

    @property
    def standing(self):
        return [name for name in self.choices if name not in self.withdrawn]

    def selection(self, marks):
        """The names that the marks count for."""
        if not self.ranks:
            return marks if len(marks) <= self.vote_for else []
        ranking, skipped = [], 0
        for names in marks:
            if not names:
                skipped += 1
                continue
            if self.skips_allowed is not None and skipped > self.skips_allowed:
                break
            skipped = 0
            if len(names) > 1:
                if self.overvoted_rank == "exhaust":
                    break
            elif names[0] not in ranking:
                ranking.append(names[0])
            elif self.repeated_candidate == "exhaust" and names[0] in self.choices:
                break
        return ranking

    def count(self, all_marks, continuing=None):
        """Each name's votes, and the number of cards that count for nobody."""
        counted = [self.selection(marks) for marks in all_marks]
        if self.ranks:
            counted = [[name for name in names if name not in self.withdrawn] for names in counted]
            counted = [
                [name for name in names if continuing is None or name in continuing][:1]
                for names in counted
            ]
        return Counter(name for names in counted for name in names), counted.count([])

    def totals(self, all_marks):
        """Each choice's votes, with all other names under Write-in."""
        votes, _ = self.count(all_marks)
        others = sum(n for name, n in votes.items() if name not in self.choices)
        return {name: votes[name] for name in self.choices} | {WRITE_IN: others}

    def runoff_winner(self, all_marks):
        continuing = self.standing
        while len(continuing) > 1:
            votes, _ = self.count(all_marks, continuing)
            continuing.remove(min(reversed(continuing), key=votes.__getitem__))
        return continuing[0]

    def rows(self, marks):
        """The marks as (contest, choice, rank). A name that is not listed is a write-in."""
        if isinstance(marks, str):
            return [(self.name, marks, "")]
        ranked = enumerate(marks, 1) if self.ranks else [("", marks)]
        rows = [
            (self.name, name if name in self.choices else WRITE_IN, at)
            for at, names in ranked
            for name in names
        ]
        return rows or [(self.name, "(blank)", "")]

    def rank_options(self):
        skips = [] if self.skips_allowed is None else ["--skips-allowed", self.skips_allowed]
        return [
            "--overvoted-rank",
            self.overvoted_rank,
            "--repeated-candidate",
            self.repeated_candidate,
            *skips,
        ]


@dataclass
class Card:
    """`paper` and `cvr` give the marks of each contest by its name.
    A card that was never scanned has no `cvr`."""

    batch: int
    position: int
    paper: dict
    cvr: dict | None

    @property
    def id(self):
        return f"1-{self.batch}-{self.position}"


@dataclass
class County:
    """One jurisdiction's cards. It has a name only in a statewide audit.
    Its manifest leaves out the `surplus` cards, although they may have been scanned."""

    contests: list
    cards: list = field(default_factory=list)
    name: str = ""
    surplus: list = field(default_factory=list)

    def cast(self, papers, batch_size):
        """Adds cards that were scanned without fault."""
        for paper in papers:
            batch, position = divmod(len(self.cards), batch_size)
            self.cards.append(Card(batch + 1, position + 1, paper, dict(paper)))
        return self

    def contest(self, name):
        """The contest of that name, or of that name and this jurisdiction's; None if it is not held
        here."""
        return next((c for c in self.contests if name in (c.name, f"{c.name} ({self.name})")), None)

    def card(self, ballot_id):
        return next(card for card in self.cards if card.id == ballot_id.split(":")[-1])

    def batches(self):
        return Counter(card.batch for card in self.cards)

    def scanned(self, contest):
        return [
            card.cvr[contest.name] for card in self.cards if card.cvr and contest.name in card.cvr
        ]

    def holding(self, contest):
        """N_c as an office would report it: by the CVR, or by the paper of a card that has none."""
        return sum(
            contest.name in (card.paper if card.cvr is None else card.cvr)
            for card in self.cards + self.surplus
        )

    def write_cvrs(self, path):
        rows = []
        for card in self.cards + self.surplus:
            if card.cvr is not None:
                marks = [
                    row
                    for name, marks in card.cvr.items()
                    for row in self.contest(name).rows(marks)
                ]
                rows += [
                    (card.id, 1, card.batch, card.position, *row)
                    for row in marks or [("", "(blank)", "")]
                ]
        return write_table(path, "ballot_id,tabulator,batch,position,contest,choice,rank", rows)

    def write_subtotals(self, path, batches, with_ballots):
        """What the scanner made of these batches. One has rows only for the contests on it."""
        rows = []
        for batch in batches:
            cvrs = [card.cvr for card in self.cards if card.batch == batch and card.cvr is not None]
            for contest in self.contests:
                marks = [cvr[contest.name] for cvr in cvrs if contest.name in cvr]
                ballots = len(marks) if with_ballots else ""
                rows += [
                    (1, batch, contest.name, name, votes, ballots, len(cvrs))
                    for name, votes in contest.totals(marks).items()
                    if marks
                ]
        return write_table(path, "tabulator,batch,contest,choice,votes,ballots,scanned", rows)

    def write_manifest(self, path):
        return write_table(
            path,
            "Tabulator,Batch,Number of Cards",
            [(1, *batch) for batch in self.batches().items()],
        )


def write_table(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def write_readings(path, county, pulled, see=lambda card: card.paper):
    """Of the cards of a pull list. `see` gives a card's marks, or None if it is not found."""
    rows = []
    for entry in pulled:
        ballot_id = entry["ballot_id"]
        paper = see(county.card(ballot_id))
        if paper is None:
            rows.append((ballot_id, "", "(not found)", ""))
            continue
        for name in entry["contests"]:
            contest = county.contest(name) or Contest(name, [])
            marks = contest.rows(paper.get(contest.name, "(not on ballot)"))
            rows += [(ballot_id, name, choice, rank) for _, choice, rank in marks]
    return write_table(path, "ballot_id,contest,choice,rank", rows)


def write_results(path, counties, contests, with_ballots=True, statewide=False):
    """What the CVRs add up to: one county's results, or the state's."""
    rows = []
    for contest in contests:
        holders = [county for county in counties if contest in county.contests]
        winner = contest.ranks and contest.runoff_winner(
            [marks for c in holders for marks in c.scanned(contest)]
        )
        for county in holders:
            votes, _ = contest.count(county.scanned(contest))
            votes[WRITE_IN] = sum(n for name, n in votes.items() if name not in contest.choices)
            ballots = county.holding(contest) if with_ballots else ""
            for name in [*contest.choices, WRITE_IN]:
                threshold = contest.threshold if name == contest.choices[0] else ""
                rule = [
                    contest.vote_for,
                    contest.seats,
                    threshold,
                    contest.ranks or "",
                    "yes" * (name == winner),
                    "majority-or-runoff" * contest.majority,
                ]
                total = "withdrawn" if name in contest.withdrawn else votes[name]
                rows.append([contest.name, name, total, ballots, *rule, *[county.name] * statewide])
    header = (
        "contest,choice,votes,ballots,vote_for,seats,threshold,ranks,winner,rule"
        + ",jurisdiction" * statewide
    )
    return write_table(path, header, rows)
