"""Check 6: the actions `publish` and `results`."""

from verifier import limits
from verifier.arithmetic.races import Race, find_races
from verifier.arithmetic.selections import admits, read_selection
from verifier.basics import ascending, different
from verifier.events.contests import check_contest, read_contest, read_reported
from verifier.events.terms import (
    Event,
    Record,
    are_different_names,
    is_optional_reason,
    is_path,
    passes_privacy_test,
    read_file,
)
from verifier.failure import check, need, need_present
from verifier.state.audit import Audit
from verifier.state.count import Count
from verifier.state.party import Jurisdiction
from verifier.state.publication import (
    Batch,
    OmittedContest,
    Piece,
    Publication,
    Publications,
    Results,
    SharedContest,
)
from verifier.values import Json


def on_publish(audit: Audit, event: Event) -> Record:
    publish = event.body
    jurisdiction = audit.jurisdiction_of(event.author)
    replaced = audit.current[jurisdiction]
    publication = read_publication(publish, event.line, jurisdiction)

    event.need_seen(replaced.line, "the current publication")
    audit.spending.spend(limits.PUBLICATIONS)
    if audit.counts:
        audit.spending.spend(limits.PUBLICATIONS_AFTER_AN_ORDER)
    others_rows = audit.rows() - replaced.rows
    need(1 <= publication.rows <= limits.ROWS - others_rows, "bad number of rows")
    if publish.missing_cvrs:
        in_range = 1 <= publication.rows_without_cvr <= publication.rows
        need(publication.manifest and publish.missing_cvrs.reason and in_range, "bad missing")
    need(is_optional_reason(publish.privacy_risk), "a reason is empty")

    check_manifest(publication)
    check_names_and_paths(publication, audit.published_paths)
    rows_with_cvr = publication.rows - publication.rows_without_cvr
    for omitted in publication.omitted:
        need(omitted.cards <= rows_with_cvr, "more cards are omitted than have CVRs")
    for piece in publication.pieces:
        check_contest(piece.contest, piece.reported)
        with check(where=piece.contest.name):
            check_tally(piece, publication, publish.privacy_risk)
    check_counts_are_kept(audit, audit.current | {jurisdiction: publication}, audit.results)

    def record() -> None:
        audit.current[jurisdiction] = publication
        audit.publications.append(publication)
        audit.files += publication.files()
        audit.published_paths.update(file.path for file in publication.files())
        audit.attestation_line.pop(jurisdiction, None)
        audit.failed.discard(jurisdiction)
        void_races_and_plan(audit)

    return record


def read_publication(publish: Json, line: int, jurisdiction: Jurisdiction) -> Publication:
    manifest = None
    if publish.manifest is not None:
        manifest = [Batch(entry.tabulator, entry.batch, entry.cards) for entry in publish.manifest]
    return Publication(
        line=line,
        jurisdiction=jurisdiction,
        rows=publish.rows,
        rows_without_cvr=publish.missing_cvrs.rows if publish.missing_cvrs else 0,
        style=read_file(publish.style),
        manifest=manifest,
        pieces=[read_piece(piece, number) for number, piece in enumerate(publish.pieces, 1)],
        omitted=[OmittedContest(entry.name, entry.cards, entry.why) for entry in publish.omitted],
    )


def read_piece(piece: Json, number: int) -> Piece:
    return Piece(
        number=number,
        contest=read_contest(piece.contest),
        reported=read_reported(piece.reported) if piece.reported else None,
        tally=piece.tally,
        ccvrs=sum(cards for _selection, cards in piece.tally),
        file=read_file(piece.file),
    )


def check_manifest(publication: Publication) -> None:
    if publication.manifest is None:
        return
    cards_by_label = publication.cards_by_label
    need(len(cards_by_label) == len(publication.manifest), "the manifest repeats a batch")
    need(
        sum(cards_by_label.values()) == publication.rows,
        "the manifest's cards do not add up to the rows",
    )


def check_names_and_paths(publication: Publication, earlier_paths: set[str]) -> None:
    names = [piece.contest.name for piece in publication.pieces]
    names += [omitted.name for omitted in publication.omitted]
    need(len(names) <= limits.CONTESTS and are_different_names(names), "bad names of contests")

    paths = [file.path for file in publication.files()]
    all_new = different(paths) and earlier_paths.isdisjoint(paths)
    need(all_new and all(is_path(path) for path in paths), "bad path")


def check_tally(piece: Piece, publication: Publication, privacy_risk: str | None) -> None:
    selections = [read_selection(spelled) for spelled, _cards in piece.tally]
    groups = [cards for _spelled, cards in piece.tally]
    admitted = all(admits(piece.contest, selection) for selection in selections)
    need(admitted and ascending(selections) and 0 not in groups, "bad tally")

    m = publication.rows_without_cvr
    need(piece.ccvrs <= publication.rows - m, "it has more CCVRs than there are CVRs")
    if piece.ballots is not None:
        need(piece.ccvrs <= piece.ballots <= piece.ccvrs + m, "other cards are reported")
    if not privacy_risk:
        need(passes_privacy_test(piece.ccvrs, groups), "it fails the privacy test")


def on_results(audit: Audit, event: Event) -> Record:
    entries = event.body.contests
    need(audit.is_statewide, "the audit is not statewide")
    audit.spending.spend(limits.RESULTS_AND_PLANS)
    names = [entry.contest.name for entry in entries]
    need(len(names) <= limits.CONTESTS and different(names), "too many contests, or one twice")

    results: Results = {}
    for entry in entries:
        contest = read_contest(entry.contest)
        reported = read_reported(entry.reported)
        check_contest(contest, reported)
        jurisdictions = [part.jurisdiction for part in entry.parts]
        all_exist = all(jurisdiction in audit.current for jurisdiction in jurisdictions)
        need(jurisdictions and different(jurisdictions) and all_exist, "bad parts")
        ballots_by_part = {part.jurisdiction: part.ballots for part in entry.parts}
        results[contest.name] = SharedContest(contest, reported, ballots_by_part)
    check_counts_are_kept(audit, audit.current, results)

    def record() -> None:
        audit.results = results
        void_races_and_plan(audit)

    return record


def void_races_and_plan(audit: Audit) -> None:
    audit.known_races = None
    audit.plan = None


def check_counts_are_kept(audit: Audit, current: Publications, results: Results) -> None:
    """Neither action may withdraw a hand count. `current` and `results` are as they would be."""
    if not audit.counts:
        return
    publishing = set()
    changing_manifest = set()
    for jurisdiction, publication in current.items():
        if publication is not audit.current[jurisdiction]:
            publishing.add(jurisdiction)
            if publication.manifest != audit.current[jurisdiction].manifest:
                changing_manifest.add(jurisdiction)

    races_after = find_races(current, results)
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
