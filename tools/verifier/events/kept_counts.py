"""Checks 6 and 7: no publication, results or oath may withdraw a hand count."""

from collections import ChainMap

from verifier.arithmetic.races import Part, Race, find_races, local_name, shared_part
from verifier.failure import need, need_present
from verifier.state.audit import Audit
from verifier.state.count import Count
from verifier.state.party import Jurisdiction
from verifier.state.publication import Piece
from verifier.state.sources import Oath, Sources


def check_counts_are_kept(audit: Audit, sources: Sources) -> None:
    """For a publication or results. The sources are as they would be afterwards."""
    if not audit.counts:
        return
    publishing = set()
    changing_manifest = set()
    for jurisdiction, publication in sources.current.items():
        if publication is not audit.current[jurisdiction]:
            publishing.add(jurisdiction)
            if publication.manifest != audit.current[jurisdiction].manifest:
                changing_manifest.add(jurisdiction)

    races_after = find_races(sources)
    for name, count in audit.counts.items():
        after = need_present(races_after.get(name), f"it would withdraw the hand count of {name}")
        if count.rounds_entered:
            check_race_is_kept(count, audit.races()[name], after, publishing, changing_manifest)


def check_race_is_kept(
    count: Count,
    before: Race,
    after: Race,
    publishing: set[Jurisdiction],
    changing_manifest: set[Jurisdiction],
) -> None:
    """For a count in which totals have been entered."""
    name = before.name
    need(
        after.contest == before.contest and after.reported_ballots == before.reported_ballots,
        f"it changes the race {name}",
    )
    have_entered = set(count.rounds_entered)
    must_stay = set(before.parts) | set(after.parts) | have_entered
    if count.round.number == 1:
        # A jurisdiction that has entered nothing may still change its own part and manifest.
        must_stay -= publishing - have_entered

    for jurisdiction in must_stay:
        check_part_is_kept(name, before.parts.get(jurisdiction), after.parts.get(jurisdiction))
        need(
            jurisdiction not in changing_manifest,
            f"it changes a manifest that the count of {name} rests on",
        )


def check_part_is_kept(name: str, before: Part | None, after: Part | None) -> None:
    need((before is None) == (after is None), f"it adds or drops a part of {name}")
    if before and after:
        need(before.n_c == after.n_c, f"it changes an N_c of {name}")


def check_oath_keeps_counts(audit: Audit, jurisdiction: Jurisdiction, oath: Oath) -> None:
    """The same rule for an attestation that passes.

    A log may hold any number of refused attestations, so this does not work out every race. An oath
    can only move its jurisdiction's contests between a shared race and a local one.
    """
    if not audit.counts:
        return
    before = audit.sources
    after = before._replace(oaths=ChainMap({jurisdiction: oath}, audit.oaths))
    moved = before.oath(jurisdiction).local_contests ^ oath.local_contests
    for contest in sorted(moved & audit.results.keys()):
        if contest in audit.counts and audit.counts[contest].rounds_entered:
            parts = [shared_part(sources, contest, jurisdiction) for sources in (before, after)]
            check_part_is_kept(contest, *parts)

        name = local_name(contest, jurisdiction)
        if name in audit.counts and name not in audit.results:
            piece = need_present(
                piece_named(after, name), f"it would withdraw the hand count of {name}"
            )
            if audit.counts[name].rounds_entered:
                need(piece is piece_named(before, name), f"it changes the race {name}")


def piece_named(sources: Sources, race: str) -> Piece | None:
    """The piece of the first local race of this name, in a statewide audit."""
    for jurisdiction, publication in sources.current.items():
        contest = race.removesuffix(local_name("", jurisdiction))
        held = publication.contests.get(contest) if contest != race else None
        if isinstance(held, Piece) and sources.is_local(jurisdiction, contest):
            return held
    return None
