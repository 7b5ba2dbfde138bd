"""A hand count in a random audit, as honest boards would make it."""

from collections import Counter
from itertools import accumulate

from elections import WRITE_IN

ANY_TOTALS = ["--accept-privacy-risk", "The election is made up"]


class RandomCount:
    def __init__(self, random_audit, name):
        self.within, self.name = random_audit, name
        self.audit, self.rng, self.chance = (
            random_audit.audit,
            random_audit.rng,
            random_audit.chance,
        )
        self.holders = [county for county in self.audit.counties if county.contest(name)]
        self.contest = self.holders[0].contest(name)
        self.by_name = not self.contest.threshold and self.chance(0.7)
        self.finds_surplus = self.chance(0.5)
        # The other counties may be in doubt for a shared contest, and may say that they lack it.
        self.counties = self.holders
        if self.contest in random_audit.shared and self.chance(0.7):
            self.counties = self.audit.counties

    def note(self, situation):
        self.within.reached.add(("count", situation))

    def status(self):
        return next(each for each in self.within.status()["contests"] if each["name"] == self.name)

    def play(self):
        self.audit.soba("clerk", "hand-count", "order", self.name)
        number, continuing = 1, None
        while True:
            votes = self.count_round(number, continuing)
            self.within.maybe_compare()
            status = self.status()
            if status["status"] != "hand-count-required":
                self.note("complete")
                return
            if "nobody a majority" not in status["detail"]:
                break
            named = [name for name in votes if votes[name] and name not in self.contest.choices]
            names = continuing or sorted({*self.contest.standing, *named, WRITE_IN})
            number, continuing = number + 1, after_an_elimination(names, votes)
            self.note("second round")
            if not set(continuing) <= set(self.contest.choices):
                self.note("a named write-in continues")
            if any(county.surplus and not self.has_surplus(county) for county in self.holders):
                self.note("second round with cards missing")
        if self.chance(0.9):
            reason = ["--reason", "No more cards can be found"]
            self.audit.soba("clerk", "hand-count", "end", self.name, *reason)
            settled = self.status()["status"] == "hand-counted"
            self.note("settled short" if settled else "ended short")

    def has_surplus(self, county):
        return self.finds_surplus and county.name in self.within.surplus_known

    def count_round(self, number, continuing):
        votes = Counter()
        for county in self.counties:
            batches = list(county.batches()) or ["none"]
            if len(batches) > 1 and self.chance(0.1):
                batches = batches[: self.rng.randint(1, len(batches) - 1)]
            cut = self.rng.randrange(len(batches)) if county in self.holders else 0
            for pool in filter(None, [batches[:cut], batches[cut:]]):
                votes.update(self.count_pool(county, pool, number, continuing))
        if self.by_name and votes and votes.most_common(1)[0][0] == "Quince":
            self.note("named write-ins")
        return votes

    def count_pool(self, county, pool, number, continuing):
        options = [*ANY_TOTALS, "--round", number]
        how = {
            "continuing": continuing,
            "by_name": self.by_name,
            "lacking": county.name in self.within.with_manifest and self.chance(0.5),
            "with_surplus": self.has_surplus(county),
        }
        if self.chance(0.1):
            self.audit.count(
                county, self.name, pool, *options, see=lambda card: card.cvr or {}, **how
            )
            options += ["--amend", "The first count was wrong"]
            self.note("amended")
        if how["lacking"]:
            self.note("cards that lack the contest")
        if how["with_surplus"]:
            self.note("missing cards found")
        if county not in self.holders:
            self.note("a county without the contest")
        return self.audit.count(county, self.name, pool, *options, **how)


def after_an_elimination(names, votes):
    """Puts out Write-in and some with fewest votes, by the widest gap that there is. So if any
    elimination survives the cards that are missing, this one does."""
    fewest_first = sorted(names, key=lambda name: (votes[name], name != WRITE_IN))
    gone = [0, *accumulate(votes[name] for name in fewest_first)]
    cuts = [at for at in range(1, len(names)) if gone[at] and WRITE_IN not in fewest_first[at:]]
    return fewest_first[max(cuts, key=lambda at: votes[fewest_first[at]] - gone[at]) :]
