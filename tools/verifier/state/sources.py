"""What the races follow from: the current publications, results and oaths."""

from typing import NamedTuple

from verifier.formats import Format
from verifier.state.party import Jurisdiction
from verifier.state.publication import Publications, Results


class Oath(NamedTuple):
    """What an attestation that passed swears to. A number that is not given is 0."""

    cards_cast: int = 0
    cards_implied: int = 0  # By its other figures. See remarks.md, "unexplained cards".
    local_contests: frozenset[str] = frozenset()


NO_OATH = Oath()


class Sources(NamedTuple):
    format: Format
    current: Publications
    results: Results
    oaths: dict[Jurisdiction, Oath]

    def oath(self, jurisdiction: Jurisdiction) -> Oath:
        return self.oaths.get(jurisdiction, NO_OATH)

    def missing_cards(self, jurisdiction: Jurisdiction) -> int:
        """X, as format 2 has it."""
        publication = self.current[jurisdiction]
        return max(publication.extra_cvrs, self.oath(jurisdiction).cards_cast - publication.rows)

    def x(self, jurisdiction: Jurisdiction) -> int:
        """X, as this audit's format has it."""
        return self.missing_cards(jurisdiction) if self.format.every_card_is_accounted_for else 0

    def is_local(self, jurisdiction: Jurisdiction, contest: str) -> bool:
        """Whether a piece or an omitted contest of that name stays out of the shared races."""
        return contest not in self.results or contest in self.oath(jurisdiction).local_contests
