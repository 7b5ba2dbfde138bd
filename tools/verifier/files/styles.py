"""Check 18: style files."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from verifier import limits
from verifier.basics import ascending, sha256, utf8
from verifier.export import Export
from verifier.failure import check, need, need_present
from verifier.files.pooled_rows import PooledRows
from verifier.files.repeats import Repeats
from verifier.plain_forms import plain_form
from verifier.shapes import U32
from verifier.state.audit import Audit
from verifier.state.card import Place, StyleRow
from verifier.state.publication import Batch, Publication, label_of

HEADER = b"ballot_id,tabulator,batch,position,contests\n"

# A cell of text has one spelling. It is quoted exactly if it holds one of , ; " and it never begins
# as a spreadsheet's formula does. Of its two groups, one is the text and the other is None.
NO_FORMULA = r'(?!"?[=+@-])'
NEEDS_QUOTES = r'(?=[^",;]*+(?:[,;]|""))'
QUOTED = rf'"{NEEDS_QUOTES}((?>[^"\0-\x1f\x7f]|"")*+)"'
PLAIN = r'([^,;"\0-\x1f\x7f]*+)'
CELL = f"{NO_FORMULA}(?:{QUOTED}|{PLAIN})"
POSITION = f"(?!0)({U32}|)"
ROW = re.compile(f"{CELL},{CELL},{CELL},{POSITION},([^,]*)", re.ASCII)

# The apostrophe that was put before what a spreadsheet would run.
FORMULA_GUARD = re.compile(r"^'(?='*[=+@-])")
PIECE_NUMBERS = re.compile(r"([1-9][0-9]{0,4}(\|[1-9][0-9]{0,4})*)?")


def style_lines(export: Export, publication: Publication) -> Iterator[bytes]:
    return export.lines(publication.style.path, HEADER)


def read_style_row(line: bytes) -> StyleRow:
    row = need_present(ROW.fullmatch(utf8(line)), "a row is not spelled as it must be")
    *cells, position, contests = row.groups()
    ballot_id, tabulator, batch = [read_cell(cell) for cell in cells if cell is not None]
    place = Place(tabulator, batch, int(position) if position else None)
    return StyleRow(ballot_id, place, read_pieces(contests))


def read_cell(cell: str) -> str:
    text = FORMULA_GUARD.sub("", cell.replace('""', '"'))
    need(len(text.encode()) <= limits.CELL_BYTES, f"a cell has over {limits.CELL_BYTES} bytes")
    return text


@lru_cache(maxsize=256)  # Most rows have one of a few ballot styles.
def read_pieces(contests: str) -> tuple[int, ...] | None:
    if contests == "no-cvr":
        return None
    need(PIECE_NUMBERS.fullmatch(contests), "a row has bad contests")
    pieces = tuple(map(int, contests.split("|"))) if contests else ()
    need(ascending(pieces), "a row's contests are out of order")
    return pieces


def places_in(manifest: list[Batch]) -> Iterator[Place]:
    for batch in manifest:
        for position in range(1, batch.cards + 1):
            yield Place(batch.tabulator, batch.batch, position)


def check_style_files(export: Export, audit: Audit) -> bool:
    """Gives whether a current file has ids or places that are alike, as only format 1 allows."""
    any_alike = False
    for publication in audit.publications:
        with check(where=publication.style.path):
            if check_style_file(export, publication, by_plain_forms=True):
                need(not audit.format.one_row_is_one_card, "two ids or two places are alike")
                # Only what has one plain form can be the same, so most files are read once.
                repeated = check_style_file(export, publication, by_plain_forms=False)
                need(not repeated, "an id or a place appears twice")
                any_alike |= publication is audit.current[publication.jurisdiction]
    return any_alike


def plain_place(place: Place) -> tuple[str, int | None]:
    return plain_form(label_of(place.tabulator, place.batch)), place.position


def check_style_file(export: Export, publication: Publication, by_plain_forms: bool) -> bool:
    """Makes all of the check but one part, and gives that: whether an id or a place repeats."""
    id_prefix = "" if publication.jurisdiction is None else f"{publication.jurisdiction}:"
    manifest_places = places_in(publication.manifest or [])
    pooled_rows = PooledRows(publication)
    ids = Repeats()
    places = Repeats()
    rows = 0
    rows_without_cvr = 0
    rows_by_piece: Counter[int] = Counter()

    for line in style_lines(export, publication):
        ballot_id, place, pieces = read_style_row(line)
        rows += 1
        need(rows <= publication.rows, "it has too many rows")
        need(
            ballot_id and ballot_id.startswith(id_prefix),
            "an id is empty, or lacks its jurisdiction",
        )
        ids.add(sha256((plain_form(ballot_id) if by_plain_forms else ballot_id).encode()))
        if publication.manifest:
            need(place == next(manifest_places), "a row is not the manifest's next card")
        elif place.batch and place.position:
            places.add(sha256(repr(plain_place(place) if by_plain_forms else place).encode()))
        pooled_rows.check_row(rows, pieces)
        if pieces is None:
            rows_without_cvr += 1
        else:
            rows_by_piece.update(pieces)

    due_by_piece = Counter({piece.number: piece.listing_rows for piece in publication.pieces})
    need(
        rows == publication.rows
        and rows_without_cvr == publication.rows_without_cvr
        and rows_by_piece == due_by_piece,
        "the rows, in all or for a piece, are not as many as stated",
    )
    return ids.found() or places.found()
