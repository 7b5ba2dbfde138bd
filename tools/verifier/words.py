"""README.md, "Output": what is said of a valid export without --json."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import zip_longest

from verifier.arithmetic.batch import BatchMethod
from verifier.arithmetic.colorado import Colorado
from verifier.arithmetic.contests import (
    Contest,
    InstantRunoff,
    MajorityOrRunoff,
    Plurality,
    Supermajority,
)
from verifier.arithmetic.per_contest import PerContest
from verifier.arithmetic.verdict import Standing
from verifier.evidence import Evidence
from verifier.state.audit import Audit
from verifier.state.plan import Plan
from verifier.state.remark import Remark

CAVEAT = """\
An export cannot show that the paper is what the voters cast, or that the boards read it truly.
Without outside evidence (see --help) it does not show who holds the keys, that this is the only
history, that every jurisdiction is in it, or that the sample is random."""

BESIDE_THE_VERDICT = {
    "contradicts-count": "an earlier audit's hand count found other winners than these",
    "follows-corrected": "an earlier audit's hand count overturned the announced winners",
    "withdrawn-would-win": "a choice that is given as withdrawn would have won or tied",
    "withdrawn": "a choice is given as withdrawn, and no sample tests whether it would have won",
    "more-voters": "the sworn figures imply enough unexplained cards to change the outcome",
    "unaccounted-cards": "format 1 leaves out cards that format 2 would count against the margin",
    "unheard-jurisdiction": "format 1 leaves out a jurisdiction that may hold this contest",
    "pooled-write-ins": "format 1 runs all write-ins as one candidate, which may change the winner",
    "alike-ids": "format 1 allows ids, places or batches so alike that two rows may be one card",
}


@dataclass
class Summary:
    """The figures that the JSON and the words share."""

    standings: list[Standing]
    verdict: str
    risk: Fraction | None  # None without a plan.
    beside_verdict: list[Remark]
    cards_examined: int
    discrepancies: int

    def is_above(self, max_risk: Fraction) -> bool:
        return self.risk is not None and self.risk > max_risk


def percent(risk: Fraction) -> str:
    return f"{float(100 * risk):.9f}".rstrip("0").rstrip(".") + "%"


def rule_in_words(contest: Contest) -> str:
    match contest.rule:
        case Plurality(vote_for, seats):
            return f"plurality, vote for {vote_for}, seats {seats}"
        case Supermajority(choice, threshold, at_least):
            bound = "at least" if at_least else "more than"
            return f"{contest.choices[choice - 1]} needs {bound} {threshold}"
        case MajorityOrRunoff():
            return "a majority, or else the first two go to a runoff"
        case InstantRunoff(ranks, overvote, skips_allowed, repeat):
            skips = "any" if skips_allowed is None else skips_allowed
            return (
                f"instant runoff, ranks {ranks}, on an overvote {overvote}, "
                f"skipped ranks allowed {skips}, on a repeat {repeat}"
            )


def in_words(
    audit: Audit, summary: Summary, evidence: Evidence, max_risk: Fraction
) -> Iterator[str]:
    yield (
        f'"{audit.title}" is valid: {len(audit.line_hashes)} events in format '
        f"{audit.format.version}, ending in {audit.line_hashes[-1]}."
    )
    # The standings begin with those of the races, in their order.
    rules = [rule_in_words(race.contest) for race in audit.races().values()]
    for standing, rule in zip_longest(summary.standings, rules):
        figures = ", ".join(f"{key}: {value}" for key, value in asdict(standing).items())
        yield f"  {figures}" + (f", rule: {rule}" if rule else "")
    for (event, kind, _contest), times in Counter(audit.remarks).items():
        yield f"Remark on event {event}: {kind}" + (f", {times} times" if times > 1 else "")
    yield from CAVEAT.splitlines()
    yield from scope(audit, evidence)

    for _event, kind, contest in summary.beside_verdict:
        about = "" if contest is None else f"{contest}: "
        yield f"NOTE ({kind}) {about}{BESIDE_THE_VERDICT[kind]}."
    if summary.is_above(max_risk):
        yield f"The risk is above the {percent(max_risk)} that you allow."
    risk = "no risk limit yet" if summary.risk is None else f"risk limit {percent(summary.risk)}"
    if summary.risk is not None and audit.earlier_risk_limits:
        risk += " with the audits that it follows"
    yield (
        f"Verdict: {summary.verdict} ({audit.ended or 'still open'}); {risk}; "
        f"cards examined: {summary.cards_examined}; discrepancies: {summary.discrepancies}."
    )


def taken_on_trust(plan: Plan) -> Iterator[str]:
    races = [planned.race for planned in plan.races.values()]
    if isinstance(plan.method, PerContest):
        not_whole = [race for race in races if race.parts_not_whole()]
        if not_whole:
            yield "The number of cards in each contest below is taken on trust:"
        for race in not_whole:
            names = ", ".join(sorted(filter(None, race.parts_not_whole())))
            yield f"  {race.name}" + (f", in {names}" if names else "")
    if isinstance(plan.method, PerContest) and any(race.pool_count for race in races):
        yield "Nothing on a pooled card shows it to be the one drawn."
    if isinstance(plan.method, Colorado):
        yield "Each manifest is taken on trust."
    if isinstance(plan.method, BatchMethod):
        yield "That no batch outside a contest's pools holds that contest is taken on trust."
        yield "That the boards counted without sight of the pools' totals is taken on trust."
    draws_only_in_parts = isinstance(plan.method, PerContest | Colorado | BatchMethod)
    if draws_only_in_parts and any(race.shared for race in races):
        yield "That a jurisdiction with no part in a contest has no card of it is taken on trust."


def scope(audit: Audit, evidence: Evidence) -> Iterator[str]:
    """What the verdict covers, and what it rests on."""
    if evidence.before_roll is not None and not evidence.dice:
        yield "Without --dice, passing --before-roll proves nothing."
    if audit.plan:
        yield from taken_on_trust(audit.plan)
    yield f"Jurisdictions: {len(audit.current)}."
    for race in audit.races().values():
        if withdrawn := sorted(race.contest.withdrawn):
            names = ", ".join(race.contest.choices[choice - 1] for choice in withdrawn)
            yield f"Withdrawn from {race.name}, and so unable to win: {names}."
