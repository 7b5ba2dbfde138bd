"""Random audits with pools, tuned bets, and the methods `colorado` and `batch`."""

import json
from dataclasses import replace

from audits import rank_options
from elections import write_results, write_table
from random_audits import SAMPLERS, RandomAudit
from random_counts import ANY_TOTALS

# By the audit's number: its method, and the ways in which its counties may publish.
KINDS = [
    ("per-contest", ["subtotals", "totals", "CVRs and subtotals", "CVRs"]),
    ("batch", ["subtotals"]),
    ("per-contest", ["some CVRs pooled", "all CVRs pooled"]),
    ("colorado", ["CVRs"]),
    ("batch", ["subtotals", "all CVRs pooled", "totals"]),
    ("per-contest", ["some CVRs pooled", "CVRs", "CVRs"]),
]


class RandomPooledAudit(RandomAudit):
    def __init__(self, number, folder):
        self.method, self.ways = KINDS[number % len(KINDS)]
        super().__init__(f"pools {number}", folder)

    def make_contest(self, name):
        """Subtotals cannot give rankings."""
        contest = super().make_contest(name)
        return self.make_contest(name) if contest.ranks and "subtotals" in self.ways else contest

    def make_county(self, name, holds_all):
        county = super().make_county(name, holds_all)
        county.way = self.rng.choice(self.ways)
        if name and "CVRs" in self.ways and name != "West":  # A state mixes pools and CCVRs.
            county.way = "CVRs" if name == "South" else self.ways[0]
        if county.way != "CVRs":
            for card in county.surplus:
                card.cvr = None
        if len(county.contests) > 1 and self.chance(0.5):  # The last batch lacks a contest.
            for card in county.cards:
                if card.batch == county.cards[-1].batch:
                    for side in filter(None, [card.paper, card.cvr]):
                        side.pop(county.contests[-1].name, None)
        return county

    def publish(self, county, with_ballots):
        self.reached.add(("published", county.way))
        if county.way == "CVRs":
            super().publish(county, with_ballots)
            return
        folder, batches = self.audit.folder, list(county.batches())
        pooled = batches
        if county.way in ("some CVRs pooled", "CVRs and subtotals"):
            pooled = sorted(self.rng.sample(batches, max(1, len(batches) // 2)))

        words = [*ANY_TOTALS, *rank_options(county.contests)]
        words += ["--manifest", county.write_manifest(folder / "manifest.csv")]
        results = write_results(folder / "results.csv", [county], county.contests, with_ballots)
        words += ["--results", results]
        if county.way.endswith("pooled"):
            words += [county.write_cvrs(folder / "cvr.csv")]
            words += ["--pool=1/*"] if pooled == batches else [f"--pool=1/{n}" for n in pooled]
        if county.way.endswith("subtotals"):
            # Only a contest that is in every batch may go without its number of cards.
            held = {(card.batch, name) for card in county.cards for name in card.cvr or ()}
            everywhere = pooled == batches and len(held) == len(batches) * len(county.contests)
            ballots = self.chance(0.6) or not everywhere
            subtotals = county.write_subtotals(folder / "subtotals.csv", pooled, ballots)
            words += ["--subtotals", subtotals]
            if linked := [card for card in county.cards if card.batch not in pooled]:
                words += [replace(county, cards=linked).write_cvrs(folder / "cvr.csv")]
        if county.way != "totals" and any(card.cvr is None for card in county.cards):
            words += ["--accept-missing-cvrs", "The scanner jammed"]
        self.audit.soba(f"{county.name}clerk", "publish", *words)
        self.with_manifest.add(county.name)

    def plan(self):
        sampler = self.rng.choice(SAMPLERS)
        words = ["--risk-limit", self.rng.choice(["0.05", "0.1", "0.25"])]
        words += ["--method", self.method, "--sampler", sampler]
        if self.method != "colorado":
            words += ["--trust-cvr-counts"]
        if self.method == "per-contest":
            words += ["--tune"]
        elif self.chance(0.5):
            words += ["--gamma", self.rng.choice(["1.2", "2"])]
        self.audit.soba("clerk", "plan", *words)
        self.reached.add((self.method, sampler))

    def reveal(self, county, *_withhold):
        """There may be nothing to open, since a pooled card has no salt."""
        done = self.audit.attempt(f"{county.name}clerk", "reveal", "--include-missing")
        assert done.returncode == 0 or (done.returncode == 1 and county.way != "CVRs"), done.stderr

    def read_and_open(self, county):
        if self.method != "batch":
            super().read_and_open(county)
            return
        pulled = self.audit.show("pull-list")
        pulled = [entry for entry in pulled if (entry["jurisdiction"] or "") == county.name]
        if not pulled:
            return
        odd = self.rng.choice(pulled)["batch_id"]
        fault = self.rng.choice([None, "lost", "short", "long"])
        late = self.chance(0.3) and self.enroll_a_second_board(county)
        if late:
            its_fault = {odd: self.rng.choice(["short", "long"])}
            self.count_batches(county, pulled, its_fault, "--sign-only", "late.json", board=late)
        self.count_batches(county, pulled, {odd: fault})
        self.reached.add(("batch", fault))
        if late:
            assert self.audit.attempt(None, "submit", "late.json").returncode == 1
            self.audit.soba("clerk", "note", "Two boards counted", "--refused", "late.json")
            (self.audit.folder / "late.json").unlink()
            self.reached.add(("batch", "refused"))
        self.maybe_compare()
        if fault and self.chance(0.6):
            self.count_batches(county, pulled, {}, "--amend", "Counted again")
            self.reached.add(("batch", "amended"))

    def count_batches(self, county, pulled, faults, *options, board="board"):
        rows = []
        for entry in pulled:
            batch = entry["batch_id"]
            papers = [card.paper for card in county.cards if str(card.batch) == entry["batch"]]
            found = {"lost": [], "short": papers[1:], "long": papers + papers[:2]}
            papers = found.get(faults.get(batch), papers)
            rows.append((batch, "", "(all cards)", len(papers)))
            for name in entry["contests"]:
                contest = county.contest(name)
                marks = [paper[contest.name] for paper in papers if contest.name in paper]
                no_vote = len(papers) - len(marks) + contest.count(marks)[1]
                totals = contest.totals(marks) | {"(no vote)": no_vote}
                rows += [(batch, name, *total) for total in totals.items()]
        path = write_table(self.audit.folder / "counts.csv", "batch,contest,choice,count", rows)
        self.audit.soba(county.name + board, "read", "--file", path, *options)

    def note_confirmed(self, name):
        super().note_confirmed(name)
        self.reached.add((self.method, "confirmed"))

    def note_what_the_log_holds(self):
        lines = (self.audit.export / "log.jsonl").read_text().splitlines()
        actions = [json.loads(line)["event"]["action"] for line in lines]
        for publish in (action["publish"] for action in actions if "publish" in action):
            self.note_pools(publish)
        if any('"bets":' in line for line in lines):
            self.reached.add(("per-contest", "listed bets"))
        ways = {county.way == "CVRs" for county in self.published}
        if len(ways) > 1:
            self.reached.add(("published", "in several ways in a state"))

    def note_pools(self, publish):
        with_cvr = publish["rows"] - (publish["missing_cvrs"] or {"rows": 0})["rows"]
        for piece in publish["pieces"]:
            pools = piece.get("pools", [])
            runs = [run for pool in pools for run in pool["batches"]]
            batches = [
                batch for first, last in runs for batch in publish["manifest"][first - 1 : last]
            ]
            rows = sum(batch["cards"] for batch in batches) + sum(n for _, n in piece["tally"])
            for pool in pools:
                facts = {
                    "whole" if rows == with_cvr else "not whole": True,
                    "ranked": "instant-runoff" in piece["contest"]["rule"],
                    "beside CCVRs": piece["tally"],
                    "unknown cards": pool["ballots"] is None,
                    "unscanned cards": pool["unscanned"],
                }
                self.reached |= {("pool", fact) for fact, holds in facts.items() if holds}
