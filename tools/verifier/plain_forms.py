"""files.md, "Plain forms": a text without what a board would overlook."""

import re


def characters(listed: str) -> list[int]:
    """Reads a list such as "80-9F AD", in hex."""
    found: list[int] = []
    for item in listed.split():
        first, _, last = item.partition("-")
        found += range(int(first, 16), int(last or first, 16) + 1)
    return found


INVISIBLE = characters(
    "80-9F AD 34F 61C 115F-1160 17B4-17B5 180B-180F 200B-200F 202A-202E 2060-206F 3164 FE00-FE0F "
    "FEFF FFA0 FFF0-FFFB 1BCA0-1BCA3 1D173-1D17A E0000-E0FFF"
)
SEPARATORS = characters(
    "0-2F 3A-40 5B-60 7B-7F A0-BF D7 F7 1680 2000-205F 2212 2800 3000-3003 30FB FE30-FE6F"
)


def replacements() -> dict[int, int | None]:
    """Steps 1 and 2 as one table, which also writes every separator as `-`."""
    table: dict[int, int | None] = dict.fromkeys(SEPARATORS, ord("-"))
    table |= {capital: capital + 0x20 for capital in characters("41-5A C0-D6 D8-DE")}
    table |= {capital: capital + 0x20 for capital in characters("391-3A9 410-42F")}
    table |= {capital: capital + 0x50 for capital in characters("400-40F")}
    for full_width in characters("FF01-FF5E"):
        narrow = full_width - 0xFEE0
        table[full_width] = table.get(narrow, narrow)
    return table | dict.fromkeys(INVISIBLE)


REPLACEMENTS = replacements()
LEADING_ZEROS = re.compile("0(?<![0-9]0)0*(?=[0-9])")
RUN_OF_SEPARATORS = re.compile("--+")
NOT_BETWEEN_DIGITS = re.compile("-(?:(?<![0-9]-)|(?![0-9]))")


def plain_form(text: str) -> str:
    text = text.translate(REPLACEMENTS)
    text = LEADING_ZEROS.sub("", text)  # Step 3
    return NOT_BETWEEN_DIGITS.sub("", RUN_OF_SEPARATORS.sub("-", text))  # Step 4
