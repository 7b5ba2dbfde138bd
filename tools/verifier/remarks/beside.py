"""Remarks beside the verdict, which are worked out from the state after the last line."""

from collections.abc import Iterator
from dataclasses import replace

from verifier.arithmetic.hand_counts import result_of
from verifier.arithmetic.outcomes import outcome_of_tally
from verifier.arithmetic.races import Race
from verifier.arithmetic.verdict import Standing
from verifier.plain_forms import plain_form
from verifier.remarks.format_1 import format_1_remarks
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction
from verifier.state.plan import PlannedRace
from verifier.state.remark import Remark


def remarks_beside(audit: Audit, standings: list[Standing], alike_ids: bool) -> list[Remark]:
    """`alike_ids` is what check 18 found in the style files."""
    # The standings begin with those of the races, in their order.
    standing_of = dict(zip(audit.races().values(), standings))
    planned_as = {each.race: each for each in audit.plan.races.values()} if audit.plan else {}

    found: list[tuple[str, str | None]] = list(earlier_corrections(audit, standing_of))
    for race in standing_of:
        if race.contest.withdrawn:
            would_win = withdrawn_would_win(audit, race)
            found.append(("withdrawn-would-win" if would_win else "withdrawn", race.name))
    for race, standing in standing_of.items():
        if more_voters_could_change(audit, race, standing.status, planned_as.get(race)):
            found.append(("more-voters", race.name))
    audited = [race for race, standing in standing_of.items() if standing.status != "not-audited"]
    found += format_1_remarks(audit, audited, alike_ids)

    last_line = len(audit.line_hashes) - 1
    return [Remark(last_line, kind, contest) for kind, contest in found]


def earlier_corrections(
    audit: Audit, standing_of: dict[Race, Standing]
) -> Iterator[tuple[str, str]]:
    if not audit.earlier_corrections:
        return
    winners_of: dict[str, set[str]] = {}
    for race, standing in standing_of.items():
        winners_of.setdefault(plain_form(race.name), set(map(plain_form, standing.winners)))
    for contest, winners in audit.earlier_corrections:
        now = winners_of.get(plain_form(contest))
        contradicts = now is not None and now != set(map(plain_form, winners))
        yield "contradicts-count" if contradicts else "follows-corrected", contest


def withdrawn_would_win(audit: Audit, race: Race) -> bool:
    had_nobody_withdrawn = replace(race.contest, withdrawn=frozenset())
    outcome = outcome_of_tally(had_nobody_withdrawn, race.tally, audit.format)
    return not race.contest.withdrawn.isdisjoint(outcome.winners + outcome.tied)


def unexplained_cards(audit: Audit, jurisdiction: Jurisdiction) -> int:
    sources = audit.sources
    explained = audit.current[jurisdiction].rows + sources.missing_cards(jurisdiction)
    return max(sources.oath(jurisdiction).cards_implied - explained, 0)


def more_voters_could_change(
    audit: Audit, race: Race, status: str, planned: PlannedRace | None
) -> bool:
    u = sum(unexplained_cards(audit, jurisdiction) for jurisdiction in race.parts)
    if u == 0:
        return False
    if planned and status in ("confirmed", "in-progress"):
        margins = zip(planned.assertions, planned.margins)
        return any(margin + u * assertion.lo <= 0 for assertion, margin in margins)
    if status == "hand-counted":
        result = result_of(audit, race, audit.counts[race.name])
        assert result.short is not None, "it has settled"
        return not result.votes.survives(result.short.cards + u)
    return False
