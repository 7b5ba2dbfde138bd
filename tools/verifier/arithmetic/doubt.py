"""Races: the jurisdictions that are in doubt for a shared race."""

from collections.abc import Iterator

from verifier.arithmetic.races import Race
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction


def with_a_like_name(race: Race) -> Iterator[Jurisdiction]:
    for jurisdiction, names in race.like_names.items():
        if names != {race.name}:
            yield jurisdiction


def unanswered(audit: Audit, race: Race) -> Iterator[Jurisdiction]:
    """Those in doubt as format 2 has it. They come one by one, since the first often decides."""
    if race.shared:
        yield from audit.unattested
        yield from with_a_like_name(race)


def in_doubt(audit: Audit, race: Race) -> Iterator[Jurisdiction]:
    """Those in doubt as this audit's format has it."""
    if audit.format.every_jurisdiction_answers:
        yield from unanswered(audit, race)
