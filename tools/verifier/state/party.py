"""Officials, boards and observers."""

from dataclasses import dataclass

Jurisdiction = str | None  # None is the unnamed one, with which an audit begins.


@dataclass(eq=False)
class Party:
    name: str
    role: str
    jurisdiction: Jurisdiction
    keys: set[str]  # Its members', revoked or not.
    quorum: int
    last_event: str | None = None  # The id of its latest, whether that is a line or was refused.

    @property
    def is_chief(self) -> bool:
        """A chief is the specification's "official with no jurisdiction"."""
        return self.role == "official" and self.jurisdiction is None
