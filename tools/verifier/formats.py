"""README.md, "Format 1": every way in which the formats differ.

Each field is a row of that table. The code asks for a rule by its name, and never for a version,
so a search for a field's name finds all that its row changes.
"""

from typing import NamedTuple


class Format(NamedTuple):
    version: int
    additions: bool = True
    every_card_is_accounted_for: bool = True
    every_jurisdiction_answers: bool = True
    one_row_is_one_card: bool = True
    write_in_is_any_number_of_candidates: bool = True
    jurisdictions_enroll_their_boards: bool = True


FORMAT_1 = Format(
    version=1,
    additions=False,
    every_card_is_accounted_for=False,
    every_jurisdiction_answers=False,
    one_row_is_one_card=False,
    write_in_is_any_number_of_candidates=False,
    jurisdictions_enroll_their_boards=False,
)
FORMAT_2 = Format(version=2)

FORMATS = {known.version: known for known in (FORMAT_1, FORMAT_2)}
