"""Check 7: an attestation's accounting, with its defaults."""

from verifier.values import Json


def cards_by_voters(accounting: Json) -> int | None:
    if accounting.voters is None:
        return None
    cards_per_voter: int = 1 if accounting.cards_per_voter is None else accounting.cards_per_voter
    return int(accounting.voters) * cards_per_voter


def cards_by_stock(accounting: Json) -> int | None:
    if accounting.cards_issued is None:
        return None
    not_cast: int = (accounting.cards_spoiled or 0) + (accounting.cards_unused or 0)
    return int(accounting.cards_issued) - not_cast


def cards_implied(accounting: Json) -> int:
    """remarks.md: the most cards that the figures other than `cards_cast` imply, or 0."""
    return max(cards_by_voters(accounting) or 0, cards_by_stock(accounting) or 0)


def adds_up(accounting: Json, rows: int) -> bool:
    """Whether it needs no explanation."""
    figures = [accounting.cards_cast, cards_by_stock(accounting), cards_by_voters(accounting)]
    seals_agree = (accounting.seals_checked or 0) == (accounting.seals_intact or 0)
    return seals_agree and all(cards in (None, rows) for cards in figures)
