"""Audits a random election as honest officials would, and compares what each program finds."""

from audits import Audit
from binaries import assert_valid, figures, verify
from random_counts import ANY_TOTALS, RandomCount
from random_elections import RandomElection, kind_of

METHODS = ["super-simple", "per-contest"]
SAMPLERS = ["chacha20", "sha256"]
NO_SALT = ["withheld", "unlisted"]


class RandomAudit(RandomElection):
    def __init__(self, seed, folder):
        super().__init__(seed)
        self.reached = set()
        self.audit = Audit(folder, self.counties)
        self.published, self.failed, self.ordered, self.compared = [], [], [], False
        # By name: the counties with a manifest, and those whose surplus is on record.
        self.with_manifest, self.surplus_known = set(), set()

    def play(self):
        if self.prepare():
            self.sample()
            for contest in self.status()["contests"]:
                if contest["status"] == "hand-count-required" and self.chance(0.9):
                    self.count(contest["name"])
        status = self.status()
        if status["next"] == "soba close" and self.chance(0.95):
            self.audit.soba("clerk", "close")
            self.reached.add(
                (
                    "ending",
                    "close without an outcome" if status["verdict"] == "no-outcome" else "close",
                )
            )
        elif self.chance(0.4):
            self.audit.soba("clerk", "abandon", "--reason", "Time ran out")
            self.reached.add(("ending", "abandon"))
        else:
            self.reached.add(("ending", "open"))
        self.compare()
        self.note_what_the_log_holds()

    def prepare(self):
        """Goes as far as the dice, unless no county's paper can be relied on."""
        rng, audit = self.rng, self.audit
        with_ballots = self.chance(0.75)
        if self.statewide:
            audit.give_results(self.shared, with_ballots)
        for county in self.counties:
            if not county.cards:
                self.answer_without_cards(county)
                continue
            if county is not self.counties[0] and self.chance(0.1):
                self.reached.add(("piece", "missing"))
                continue
            self.publish(county, with_ballots)
            if self.chance(0.05):
                self.publish(county, with_ballots)
                self.reached.add(("publication", "replaced"))
            self.published.append(county)
            if self.chance(0.04):
                self.fail(county, "before the dice")
            else:
                self.swear(county)
        if self.failed == self.published:
            return False
        self.plan()
        for _ in range(rng.choice([0, 0, 1, 2])):
            audit.soba(f"{rng.choice(self.counties).name}board", "seed", "add", rng.random())
        audit.soba(
            "clerk", "seed", "dice", "".join(rng.choices("0123456789", k=rng.randint(20, 24)))
        )
        return True

    def plan(self):
        rng, audit = self.rng, self.audit
        self.method, sampler = rng.choice(METHODS), rng.choice(SAMPLERS)
        plan = [
            "--risk-limit",
            rng.choice(["0.01", "0.05", "0.1", "0.25"]),
            "--method",
            self.method,
            "--sampler",
            sampler,
        ]
        if self.method == "per-contest":
            plan += ["--trust-cvr-counts"]
        elif self.chance(0.5):
            plan += ["--lambda", rng.choice(["0.1", "0.5"])]
        if self.chance(0.5):
            plan += ["--gamma", rng.choice(["1.03905", "1.2", "2"])]
        most = ["--max-draws", rng.randint(20, 60)] if self.chance(0.3) else []
        if self.chance(0.2):
            plan += ["--contest", "Mayor"]
        done = audit.attempt("clerk", "plan", *plan, *most)
        if done.returncode:  # so few draws could confirm nothing
            assert most and "--max-draws" in done.stderr, done.stderr
            audit.soba("clerk", "plan", *plan)
        self.reached |= {("method", self.method), ("sampler", sampler)}

    def publish(self, county, with_ballots):
        options, mayor = list(ANY_TOTALS), county.contests[0]
        if len(county.contests) > 1 and county.holding(mayor) < 15 and self.chance(0.8):
            options += ["--omit-contest", mayor.name]
            self.reached.add(("piece", "omitted"))
        elif len(county.contests) > 1 and self.chance(0.1):
            options += ["--omit-contest", county.contests[-1].name]
            self.reached.add(("publication", "omitted contest"))
        missing = any(card.cvr is None for card in county.cards)
        extra = any(card.cvr is not None for card in county.surplus)
        manifest = missing or extra or self.chance(0.8)
        results = any(
            kind_of(contest) != "plurality" or contest.withdrawn for contest in county.contests
        ) or self.chance(0.5)
        self.with_manifest.discard(county.name)
        if manifest:
            self.with_manifest.add(county.name)
        if extra:
            self.surplus_known.add(county.name)
            self.reached.add(("publication", "extra CVRs"))
        self.audit.publish(
            county, *options, manifest=manifest, results=results, with_ballots=with_ballots
        )
        facts = {"missing CVRs": missing, "no manifest": not manifest, "no results": not results}
        self.reached |= {("publication", fact) for fact, holds in facts.items() if holds}

    def answer_without_cards(self, county):
        answers = self.chance(0.6)
        if answers:
            self.audit.attest(county, "passed", "--cards-cast", 0)
        self.reached.add(("county", "without cards" if answers else "silent"))

    def swear(self, county):
        options = []
        if county.surplus:
            cast = len(county.cards) + len(county.surplus)
            sworn_as = self.rng.choice(["--cards-cast", "--cards-cast", "--voters"])
            options += [sworn_as, cast, "--explanation", "Some cards are not in the manifest"]
            if sworn_as == "--cards-cast":
                self.surplus_known.add(county.name)
                self.reached.add(("attestation", "missing cards"))

        lacked = [contest for contest in self.shared if contest not in county.contests]
        for contest in (contest for contest in county.contests if contest not in self.shared):
            # Any two of these contests that are among people have some in common.
            same_people = not contest.threshold and any(not other.threshold for other in lacked)
            if same_people:
                options += ["--local-contest", contest.name]
            if contest.name.isupper():
                self.reached.add(("like name", "declared" if same_people else "in doubt"))
        self.audit.attest(county, "passed", *options)

    def fail(self, county, when):
        self.audit.attest(county, "failed")
        self.failed.append(county)
        self.reached.add(("attestation", f"failed {when}"))

    def sample(self):
        for _ in range(8):
            status = self.status()
            unfinished = [
                contest["name"]
                for contest in status["contests"]
                if contest["status"] == "in-progress"
            ]
            if not unfinished:
                return
            self.maybe_compare()
            if self.chance(0.05):
                self.count(self.rng.choice(unfinished))
            elif self.chance(0.03) and (
                sound := [county for county in self.published if county not in self.failed]
            ):
                self.fail(self.rng.choice(sound), "after the dice")
            else:
                if status["next"] == "soba draw":
                    self.audit.soba(
                        "clerk", "draw", *(["--size", self.rng.randint(1, 40)] * self.chance(0.25))
                    )
                for county in self.published:
                    if county not in self.failed:
                        self.read_and_open(county)

    def read_and_open(self, county):
        rng, audit = self.rng, self.audit
        pulled = audit.awaited(county)
        if len(pulled) > 1 and self.chance(0.1):
            pulled = rng.sample(pulled, len(pulled) // 2)
            self.reached.add(("reading", "unfinished"))
        if not pulled:
            return
        odd = rng.choice(pulled)
        odd_card, contest = (
            county.card(odd["ballot_id"]),
            county.contest(rng.choice(odd["contests"])),
        )
        misread = [None]
        if contest:
            marks = ["(no consensus)", "(overvote)", self.make_marks(contest)]
            misread += [odd_card.paper | {contest.name: seen} for seen in marks]
        first = rng.choice(misread) if self.chance(0.3) else odd_card.paper

        late = self.chance(0.06) and self.sign_as_a_second_board(county, odd, rng.choice(misread))
        audit.read(county, pulled, see=lambda card: first if card is odd_card else card.paper)
        if late:
            assert audit.attempt(None, "submit", late).returncode == 1
            audit.soba("clerk", "note", "Two boards read one card", "--refused", late)
            self.reached.add(("reading", "refused"))
        self.maybe_compare()

        amend = rng.choice(["before", "after", None]) if first != odd_card.paper else None
        if amend == "before":
            audit.read(county, [odd], "--amend", "Looked again")
        withhold = ["--withhold", rng.choice(pulled)["ballot_id"]] * self.chance(0.08)
        self.reveal(county, *withhold)
        if amend == "after":
            audit.read(county, [odd], "--amend", "Looked again")
        if amend:
            self.reached.add(("reading", "amended"))

    def reveal(self, county, *options):
        self.audit.soba(f"{county.name}clerk", "reveal", "--include-missing", *options)

    def enroll_a_second_board(self, county):
        name = f"board{len(self.audit.keys)}"
        self.audit.enroll(
            county.name + name, "board", *(["--jurisdiction", county.name] * self.statewide)
        )
        return name

    def sign_as_a_second_board(self, county, entry, paper):
        name = self.enroll_a_second_board(county)
        self.audit.read(
            county, [entry], "--sign-only", f"{name}.json", board=name, see=lambda _: paper
        )
        return f"{name}.json"

    def count(self, name):
        if name not in self.ordered:
            self.ordered.append(name)
            RandomCount(self, name).play()

    # The comparison

    def status(self):
        return self.audit.show("status")

    def status_of(self, name):
        return next(
            contest["status"] for contest in self.status()["contests"] if contest["name"] == name
        )

    def maybe_compare(self):
        if not self.compared and self.chance(0.25):
            self.compared = True
            self.compare()

    def compare(self):
        status, findings = self.status(), verify(self.audit.export)
        assert_valid(findings, status["verdict"])
        for finding in findings:
            assert figures(finding.report) == figures(status), finding.verifier
        self.reached.add(("verdict", status["verdict"]))
        self.reached |= {("remark", remark["kind"]) for remark in findings[0].report["remarks"]}
        for race in status["contests"]:
            self.reached.add(("status", race["status"]))
            if race["status"] == "confirmed":
                self.note_confirmed(race["name"])

    def note_confirmed(self, name):
        contest = next(filter(None, (county.contest(name) for county in self.counties)))
        self.reached.add(("confirmed", kind_of(contest)))
        if contest.withdrawn:
            self.reached.add(("confirmed", "with a withdrawn choice"))
        if self.statewide:
            self.reached.add(
                ("confirmed", "statewide") if contest in self.shared else ("piece", "local")
            )
        if contest.ranks:
            self.reached |= {
                (rule.replace("_", " "), value) for rule, value in self.rank_rules.items()
            }

    def note_what_the_log_holds(self):
        log = (self.audit.export / "log.jsonl").read_text()
        signs = {
            ("reading", word): f'"seen":"{word}"'
            for word in ("not-found", "no-consensus", "not-on-card", "on-card")
        }
        signs |= {("opening", word): f'"shown":"{word}"' for word in NO_SALT}
        signs |= {
            ("reading", "overvote"): '"marks":"overvote"',
            ("drawn", "card without a CVR"): '"pieces":null',
        }
        self.reached |= {situation for situation, sign in signs.items() if sign in log}
