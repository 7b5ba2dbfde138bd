"""Check 6: the actions `publish` and `results`."""

from verifier import limits
from verifier.arithmetic.selections import admits, read_selection
from verifier.basics import ascending, different
from verifier.events.contests import check_contest, read_contest, read_reported
from verifier.events.kept_counts import check_counts_are_kept
from verifier.events.pools import batch_starts, check_number_of_pools, check_pools, read_pools
from verifier.events.terms import (
    Event,
    Record,
    are_different_names,
    is_optional_reason,
    is_path,
    passes_privacy_test,
    read_file,
)
from verifier.failure import check, need
from verifier.formats import Format
from verifier.plain_forms import plain_form
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction
from verifier.state.publication import (
    Batch,
    OmittedContest,
    Piece,
    Publication,
    Results,
    SharedContest,
)
from verifier.state.sources import NO_OATH
from verifier.values import Json


def on_publish(audit: Audit, event: Event) -> Record:
    publish = event.body
    jurisdiction = audit.jurisdiction_of(event.author)
    replaced = audit.current[jurisdiction]
    check_number_of_pools(publish)
    publication = read_publication(publish, event.line, jurisdiction, audit.format)

    event.need_seen(replaced.line, "the current publication")
    audit.spending.spend(limits.PUBLICATIONS)
    if audit.counts:
        audit.spending.spend(limits.PUBLICATIONS_AFTER_AN_ORDER)
    others_rows = audit.rows() - replaced.rows
    need(1 <= publication.rows <= limits.ROWS - others_rows, "bad number of rows")
    if publish.missing_cvrs:
        in_range = 1 <= publication.rows_without_cvr <= publication.rows
        need(publication.manifest and publish.missing_cvrs.reason and in_range, "bad missing")
    rows_with_cvr = publication.rows - publication.rows_without_cvr
    if unscanned := publish.unscanned:
        in_range = 1 <= unscanned.rows <= rows_with_cvr
        need(publication.manifest and unscanned.reason and in_range, "bad unscanned cards")
    if extra := publish.extra_cvrs:
        need(publication.manifest and extra.reason and extra.cvrs >= 1, "bad extra CVRs")
    need(
        is_optional_reason(publish.privacy_risk) and is_optional_reason(publish.straight_party),
        "a reason is empty",
    )

    check_manifest(publication, audit.format)
    check_names_and_paths(publication, audit.published_paths)
    rows_scanned = rows_with_cvr - publication.unscanned
    for omitted in publication.omitted:
        need(omitted.cards <= rows_scanned, "more cards are omitted than were scanned")
    for piece, given in zip(publication.pieces, publish.pieces):
        with check(where=piece.contest.name):
            check_tally(piece, publication, publish.privacy_risk)
            check_pools(piece, publication, publish.privacy_risk)
            check_ballots(piece, publication, audit.format)
            check_order_and_cut(piece, given)
    current = audit.current | {jurisdiction: publication}
    oaths = audit.oaths | {jurisdiction: NO_OATH}
    check_counts_are_kept(audit, audit.sources._replace(current=current, oaths=oaths))

    def record() -> None:
        audit.current[jurisdiction] = publication
        audit.publications.append(publication)
        audit.files += publication.files()
        audit.published_paths.update(file.path for file in publication.files())
        audit.void_attestation(jurisdiction)
        audit.oaths.pop(jurisdiction, None)
        audit.void_races_and_plan()

    return record


def read_publication(
    publish: Json, line: int, jurisdiction: Jurisdiction, its_format: Format
) -> Publication:
    m = publish.missing_cvrs.rows if publish.missing_cvrs else 0
    starts = batch_starts(publish)
    # The rows that list a whole piece, if a piece can be whole.
    rows_of_whole = publish.rows - m if publish.manifest and its_format.additions else None
    manifest = None
    if publish.manifest is not None:
        manifest = [Batch(entry.tabulator, entry.batch, entry.cards) for entry in publish.manifest]
    return Publication(
        line=line,
        jurisdiction=jurisdiction,
        rows=publish.rows,
        rows_without_cvr=m,
        unscanned=publish.unscanned.rows if publish.unscanned else 0,
        extra_cvrs=publish.extra_cvrs.cvrs if publish.extra_cvrs else 0,
        style=read_file(publish.style),
        guide=read_file(publish.guide) if publish.guide else None,
        manifest=manifest,
        pieces=[
            read_piece(piece, number, starts, rows_of_whole)
            for number, piece in enumerate(publish.pieces, 1)
        ],
        omitted=[OmittedContest(entry.name, entry.cards, entry.why) for entry in publish.omitted],
    )


def read_piece(piece: Json, number: int, starts: list[int], rows_of_whole: int | None) -> Piece:
    contest = read_contest(piece.contest)
    reported = read_reported(piece.reported) if piece.reported else None
    check_contest(contest, reported)
    with check(where=contest.name):
        pools = read_pools(piece.pools, contest, starts)
    ccvrs = sum(cards for _selection, cards in piece.tally)
    return Piece(
        number=number,
        contest=contest,
        reported=reported,
        tally=piece.tally,
        ccvrs=ccvrs,
        file=read_file(piece.file),
        pools=pools,
        whole=ccvrs + pools.rows == rows_of_whole,
    )


def check_manifest(publication: Publication, its_format: Format) -> None:
    if publication.manifest is None:
        return
    cards_by_label = publication.cards_by_label
    need(len(cards_by_label) == len(publication.manifest), "the manifest repeats a batch")
    if its_format.one_row_is_one_card:
        need(not publication.has_alike_labels(), "two of the manifest's labels are alike")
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
    need(piece.listing_rows <= publication.rows - m, "its CCVRs and pools need too many rows")
    if not privacy_risk:
        need(passes_privacy_test(piece.ccvrs, groups), "it fails the privacy test")


def check_ballots(piece: Piece, publication: Publication, its_format: Format) -> None:
    if piece.ballots is None:
        return
    need(piece.ballots >= piece.w, "fewer cards are reported than its CCVRs and pools hold")
    if not its_format.every_card_is_accounted_for:  # Otherwise too many obstruct the race.
        need(piece.ballots <= piece.ccvrs + publication.rows_without_cvr, "too many are reported")


def check_order_and_cut(piece: Piece, given: Json) -> None:
    if given.order is not None:
        need(sorted(given.order) == list(piece.contest.choice_numbers), "bad order of choices")
    if given.cut is not None:
        need(piece.contest.is_runoff and 1 <= given.cut <= piece.w, "bad number of cards cut")


def on_results(audit: Audit, event: Event) -> Record:
    entries = event.body.contests
    need(audit.is_statewide, "the audit is not statewide")
    audit.spending.spend(limits.RESULTS_AND_PLANS)
    names = [entry.contest.name for entry in entries]
    if audit.format.one_row_is_one_card:
        names = [plain_form(name) for name in names]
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
    has_new_name = not results.keys() <= audit.results.keys()
    voids_oaths = has_new_name and audit.format.every_jurisdiction_answers
    oaths = {} if voids_oaths else audit.oaths
    check_counts_are_kept(audit, audit.sources._replace(results=results, oaths=oaths))

    def record() -> None:
        audit.results = results
        if voids_oaths:
            void_oaths(audit)
        audit.void_races_and_plan()

    return record


def void_oaths(audit: Audit) -> None:
    """With every attestation that passed. One that failed stands."""
    audit.oaths.clear()
    for jurisdiction in audit.attestation_line.keys() - audit.failed:
        audit.void_attestation(jurisdiction)
