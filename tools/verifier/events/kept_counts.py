"""Checks 6 and 7: no publication, results or oath may withdraw a hand count."""

from verifier.arithmetic.races import Race, find_races
from verifier.failure import need, need_present
from verifier.state.audit import Audit
from verifier.state.count import Count
from verifier.state.party import Jurisdiction
from verifier.state.sources import Sources


def check_counts_are_kept(audit: Audit, sources: Sources) -> None:
    """The sources are as they would be afterwards."""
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
        had_part = jurisdiction in before.parts
        has_part = jurisdiction in after.parts
        need(had_part == has_part, f"it adds or drops a part of {name}")
        if had_part:
            same_n_c = after.parts[jurisdiction].n_c == before.parts[jurisdiction].n_c
            need(same_n_c, "it changes an N_c")
        need(
            jurisdiction not in changing_manifest,
            f"it changes a manifest that the count of {name} rests on",
        )
