"""Check 21: drawn cards are the style files' rows and, under `per-contest`, in ticket order."""

from collections import Counter

from verifier.arithmetic.draws import Sampler
from verifier.arithmetic.per_contest import PerContest
from verifier.export import Export
from verifier.failure import need
from verifier.files.styles import read_style_row, style_lines
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction
from verifier.state.plan import Sample
from verifier.state.publication import UNPUBLISHED


def check_drawn_cards(export: Export, audit: Audit) -> None:
    if not audit.cards:
        return
    assert audit.plan and audit.sampler, "a card has been drawn"
    by_ticket = []
    if isinstance(audit.plan.method, PerContest):
        by_ticket = [sample for sample in audit.plan.samples.values() if sample.rows]
    tickets = TicketCheck(audit.sampler, by_ticket)

    for publication, rows_before in zip(audit.current.values(), audit.rows_before):
        if publication is UNPUBLISHED:
            continue
        tickets.begin_jurisdiction(publication.jurisdiction)
        for row, line in enumerate(style_lines(export, publication), rows_before + 1):
            if row in audit.cards:
                need(
                    audit.cards[row].style_row == read_style_row(line),
                    f"the card drawn as row {row} is not that row of the style file",
                )
            tickets.check_row(row, line)
    tickets.finish()


class TicketCheck:
    """Takes every row in turn. A sample must hold exactly those of its race's rows whose ticket is
    at most that of its last row."""

    def __init__(self, sampler: Sampler, samples: list[Sample]) -> None:
        self.sampler = sampler
        self.samples = samples
        self.last_ticket = {sample: sampler.ticket(sample.rows[-1]) for sample in samples}
        self.highest_ticket = max(self.last_ticket.values(), default=(0, 0))
        self.rows_due: Counter[Sample] = Counter()

        # Of the jurisdiction whose rows are being taken
        self.sample_by_piece: dict[int, Sample] = {}
        self.rows_taken_without_cvr: dict[Sample, int] = {}  # M, or N_c − w in format 1
        self.rows_seen_without_cvr = 0

    def begin_jurisdiction(self, jurisdiction: Jurisdiction) -> None:
        self.sample_by_piece = {}
        self.rows_taken_without_cvr = {}
        self.rows_seen_without_cvr = 0
        for sample in self.samples:
            [planned] = sample.races
            piece = planned.race.published.get(jurisdiction)
            if piece:
                rows = planned.race.parts[jurisdiction].rows
                self.sample_by_piece[piece.number] = sample
                self.rows_taken_without_cvr[sample] = rows - piece.listing_rows

    def check_row(self, row: int, line: bytes) -> None:
        if not self.sample_by_piece:
            return
        if line.endswith(b",no-cvr"):
            self.rows_seen_without_cvr += 1
        ticket = self.sampler.ticket(row)
        if ticket > self.highest_ticket:  # Most rows are, and so need not be parsed.
            return
        for sample in self.samples_of(read_style_row(line).pieces):
            if ticket <= self.last_ticket[sample]:
                need(row in sample.first_draw_line, f"a sample passes over row {row}")
                self.rows_due[sample] += 1

    def samples_of(self, pieces: tuple[int, ...] | None) -> list[Sample]:
        """The samples of the races among whose rows this one is."""
        if pieces is None:
            taken = self.rows_taken_without_cvr
            return [sample for sample in taken if self.rows_seen_without_cvr <= taken[sample]]
        return [self.sample_by_piece[piece] for piece in pieces if piece in self.sample_by_piece]

    def finish(self) -> None:
        for sample in self.samples:
            need(
                self.rows_due[sample] == len(sample.rows),
                "a sample has a row from outside its race",
            )
