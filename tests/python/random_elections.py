"""Seeded random elections, with faults on the paper and in the CVRs."""

import random

from elections import Contest, County

NAMES = ["Alder", "Birch", "Cedar", "Douglas", "Elm"]


def kind_of(contest):
    if contest.ranks:
        return "runoff"
    if contest.threshold:
        return "at least" if contest.threshold.startswith("at least") else "supermajority"
    if contest.majority:
        return "majority or runoff"
    return "several seats" if contest.seats > 1 else "plurality"


class RandomElection:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        # Rank rules are options of a whole publication, so all runoffs share them.
        self.rank_rules = {
            "overvoted_rank": self.rng.choice(["skip", "exhaust"]),
            "skips_allowed": self.rng.choice([None, 0, 1]),
            "repeated_candidate": self.rng.choice(["skip", "exhaust"]),
        }
        self.support = {}
        self.statewide = self.chance(0.35)
        self.shared = [
            self.make_contest(name)
            for name in ["Mayor", "Council", "Bond"][: self.rng.randint(1, 3)]
        ]
        places = ["North", "South", "West"][: self.rng.randint(2, 3)] if self.statewide else [""]
        self.counties = [self.make_county(name, holds_all=name == places[0]) for name in places]
        if self.statewide and self.chance(0.35):
            self.counties.append(County([], name="East"))  # It has no cards.

    def chance(self, p):
        return self.rng.random() < p

    def make_contest(self, name):
        rng = self.rng
        kind = rng.choices(
            ["plurality", "several seats", "supermajority", "majority or runoff", "runoff"],
            [3, 2, 2, 2, 3],
        )[0]
        if kind == "supermajority":
            threshold = rng.choice(["", "at least "]) + rng.choice(["1/2", "55%", "3/5", "2/3"])
            contest = Contest(name, ["Yes", "No"], threshold=threshold)
            weights = rng.choice([[9, 1], [8, 2], [3, 7], [6, 4]])
        elif kind == "runoff":
            contest = Contest(
                name, NAMES[: rng.randint(3, 4)], ranks=rng.randint(3, 4), **self.rank_rules
            )
            weights = rng.choice([[12, 4, 2, 1], [8, 5, 3, 1], [5, 5, 4, 1]])
        elif kind == "majority or runoff":
            contest = Contest(name, NAMES[: rng.randint(3, 4)], majority=True)
            weights = rng.choice([[16, 3, 1, 1], [7, 7, 2, 2], [9, 6, 2, 1]])
        elif kind == "several seats":
            contest = Contest(name, NAMES[: rng.randint(3, 5)], vote_for=rng.randint(1, 2), seats=2)
            weights = rng.choice([[12, 10, 1, 1, 1], [8, 6, 3, 1, 1]])
        else:
            contest = Contest(name, NAMES[: rng.randint(2, 4)])
            weights = rng.choice([[12, 3, 1, 1], [8, 3, 2, 1], [6, 5, 1, 1]])
        weights = weights[: len(contest.choices)]
        if not contest.threshold:
            rng.shuffle(weights)
        support = dict(zip(contest.choices, weights, strict=True))
        if kind in ("plurality", "majority or runoff", "runoff"):
            support |= {"Quince": rng.choices([0.3, 5, 25], [7, 2, 1])[0], "Rowan": 0.2}
        if len(contest.choices) > 2 and self.chance(0.2):
            contest.withdrawn = (rng.choice(contest.choices),)
        self.support[name] = support
        return contest

    def make_marks(self, contest):
        rng, support = self.rng, self.support[contest.name]
        liked = sorted(support, key=lambda name: rng.expovariate(support[name]))
        if not contest.ranks:
            return liked[
                : rng.choices(
                    [contest.vote_for, contest.vote_for - 1, contest.vote_for + 1], [90, 7, 3]
                )[0]
            ]
        ranks = [[name] for name in liked[: rng.randint(1, contest.ranks)]]
        if self.chance(0.3):
            at = rng.randrange(len(ranks))
            ranks[at:at] = rng.choice([[[]], [[], []], [liked[-2:]], [[liked[0]]]])
        return ranks[: contest.ranks]

    def make_county(self, name, holds_all):
        rng = self.rng
        contests = [
            contest
            for contest in self.shared
            if holds_all or contest is self.shared[0] or self.chance(0.7)
        ]
        if name and self.chance(0.5):
            contests.append(self.make_contest(f"Levy {name[0]}"))
        lacked = [contest for contest in self.shared if contest not in contests]
        if lacked and self.chance(0.5):  # a contest of its own, with a name that is alike
            contests.append(self.make_contest(lacked[0].name.upper() + "." * (name == "West")))
        share = {contest.name: rng.choice([1, 1, 0.7]) for contest in contests}
        cards = rng.randint(40, 70) if name else rng.randint(60, 160)
        if name and not holds_all and self.chance(0.4):
            share[contests[0].name] = 0.15  # small enough that the margin may bear its omission
        papers = [
            {c.name: self.make_marks(c) for c in contests if at == 0 or self.chance(share[c.name])}
            for at in range(cards)
        ]
        county = County(contests, name=name).cast(papers, rng.randint(15, 30))
        faults, lost = rng.choice([0, 0, 0.02, 0.05, 0.2]), rng.choice([0, 0, 0, 0.03])
        for card in county.cards[1:]:
            if self.chance(lost):
                card.cvr = None
            elif self.chance(faults):
                contest, side = rng.choice(contests), rng.choice([card.paper, card.cvr])
                side[contest.name] = self.make_marks(contest)
                if self.chance(0.2):
                    del side[contest.name]
        if self.chance(0.12):  # the scanner mixes up two choices, so the outcome may be wrong
            contest = rng.choice(contests)
            swap = dict(zip(contest.choices[:2], contest.choices[1::-1], strict=True))
            for card in county.cards:
                if card.cvr and contest.name in card.cvr:
                    card.cvr[contest.name] = renamed(card.cvr[contest.name], swap)
        if self.chance(0.25):
            self.leave_out_of_the_manifest(county)
        return county

    def leave_out_of_the_manifest(self, county):
        """Some last cards of the last batch, which either were all scanned or were all not."""
        cards = min(self.rng.randint(1, 8), county.cards[-1].position - 1)
        if not cards:
            return
        county.cards, county.surplus = county.cards[:-cards], county.cards[-cards:]
        if self.chance(0.5) or any(card.cvr is None for card in county.cards + county.surplus):
            for card in county.surplus:
                card.cvr = None


def renamed(marks, names):
    return [
        renamed(mark, names) if isinstance(mark, list) else names.get(mark, mark) for mark in marks
    ]
