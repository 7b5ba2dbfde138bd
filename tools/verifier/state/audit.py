"""The whole state of an audit."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from verifier.arithmetic.draws import Sampler
from verifier.arithmetic.races import Races, find_races
from verifier.failure import need
from verifier.formats import FORMAT_2
from verifier.limits import Spending
from verifier.state.card import Card, OpenedSalt
from verifier.state.count import Count
from verifier.state.party import Jurisdiction, Party
from verifier.state.plan import Plan, Sample
from verifier.state.publication import UNPUBLISHED, File, Publication, Publications, Results
from verifier.state.remark import Remark
from verifier.state.sources import Oath, Sources
from verifier.values import Json

if TYPE_CHECKING:
    from verifier.arithmetic.scoring import Scoring


class Audit:
    def __init__(self) -> None:
        # The log
        self.line_hashes: list[str] = []
        self.leaf_hashes: list[bytes] = []
        self.event_ids: set[str] = set()  # Of refused events too.
        self.latest_line: Counter[str] = Counter()  # Of each action, or 0 if there is none.
        self.latest_steering_line = 0  # See check 27.
        self.remarks: list[Remark] = []  # Those on events.
        self.files: list[File] = []  # All that the lines name.
        self.spending = Spending()
        self.ended = ""  # Or "closed", or "abandoned".

        # The first event
        self.format = FORMAT_2
        self.title = ""
        self.official_key = ""
        self.ledger_key = ""
        self.earlier_risk_limits: list[str] = []  # Of the audits that this one follows.
        self.earlier_corrections: list[tuple[str, list[str]]] = []  # Their contests and winners.

        # Parties
        self.parties: dict[int, Party] = {}
        self.party_names: set[str] = set()
        self.plain_jurisdictions: set[str] = set()  # The plain forms of their names.
        self.enrolled_keys: dict[str, Party] = {}  # Revoked ones too.
        self.revoked_keys: set[str] = set()
        self.chiefs_keys: set[str] = set()  # Only those that are not revoked.

        # Publications and attestations
        self.current: Publications = {None: UNPUBLISHED}
        self.publications: list[Publication] = []  # Replaced ones too.
        self.published_paths: set[str] = set()
        self.results: Results = {}
        self.known_races: Races | None = None  # See `races`.
        self.attestation_line: dict[Jurisdiction, int] = {}
        self.unattested: set[Jurisdiction] = {None}
        self.failed: set[Jurisdiction] = set()
        self.oaths: dict[Jurisdiction, Oath] = {}

        # Sampling
        self.plan: Plan | None = None
        self.dice = ""
        self.sampler: Sampler | None = None
        self.rows_before: list[int] = []  # The rows before each jurisdiction's, once N is final.
        self.cards: dict[int, Card] = {}  # Those drawn, by row.
        self.opened_salts: dict[str, list[OpenedSalt]] = defaultdict(list)  # By CCVR file.
        self.scorings: dict[Sample, Scoring] = {}  # See `scoring.score`.

        self.counts: dict[str, Count] = {}  # By the race's name.

    @property
    def id(self) -> str:
        return self.line_hashes[0]

    @property
    def is_statewide(self) -> bool:
        return None not in self.current

    def rows(self) -> int:
        """N"""
        return sum(publication.rows for publication in self.current.values())

    def rows_by_jurisdiction(self) -> dict[Jurisdiction, range]:
        """Rows are numbered from 1 to N through the current publications."""
        ranges = {}
        start = 1
        for jurisdiction, publication in self.current.items():
            ranges[jurisdiction] = range(start, start + publication.rows)
            start += publication.rows
        return ranges

    @property
    def sources(self) -> Sources:
        return Sources(self.format, self.current, self.results, self.oaths)

    def races(self) -> Races:
        """They are worked out once, until their sources change."""
        if self.known_races is None:
            self.known_races = find_races(self.sources)
        return self.known_races

    def void_races_and_plan(self) -> None:
        self.known_races = None
        self.plan = None

    def void_attestation(self, jurisdiction: Jurisdiction) -> None:
        self.attestation_line.pop(jurisdiction, None)
        self.unattested.add(jurisdiction)
        self.failed.discard(jurisdiction)

    def jurisdiction_of(self, author: Party) -> Jurisdiction:
        """For an action that needs one. A statewide audit has no unnamed one."""
        need(author.jurisdiction in self.current, "its author has no jurisdiction")
        return author.jurisdiction

    def has_quorum(self, signed: Json) -> bool:
        """Whether a quorum of its author's members signed an event, and nobody else."""
        author = self.parties.get(signed.event.author)
        if author is None:
            return False
        signers = {signature.key for signature in signed.signatures}
        return signers <= author.keys and len(signers) >= author.quorum
