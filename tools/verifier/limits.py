"""Every limit on a size, a number or work. Each is the most that is allowed, unless it says not."""

from collections import Counter
from typing import NamedTuple

from verifier.failure import need

KIB = 2**10
MIB = 2**20
GIB = 2**30


class Allowance(NamedTuple):
    """A limit on something that adds up from one event, or one race, to the next."""

    most: int
    what: str


class Spending:
    """How much of each allowance has been used."""

    def __init__(self) -> None:
        self.spent: Counter[Allowance] = Counter()

    def spend(self, allowance: Allowance, amount: int = 1) -> None:
        self.spent[allowance] += amount
        need(
            self.spent[allowance] <= allowance.most,
            f"it is past the limit of {allowance.most:,} {allowance.what}",
        )

    def copy(self) -> "Spending":
        copy = Spending()
        copy.spent = self.spent.copy()
        return copy


# README.md
LOG_BYTES = 2 * GIB
LOG_LINES = 2_000_000
LINE_BYTES = 64 * MIB  # Without its LF.
LINE_DEPTH = 32
SIGNATURES = 16
CHECKPOINT_BYTES = MIB
CHECKPOINT_SIGNATURES = 100
PROOF_HASHES = 64
FILE_LINE_BYTES = 64 * KIB  # With its LF.
ZIP_MEMBERS = 1_000_000
ZIP_UNPACKED_BYTES = 256 * GIB
ZIP_RATIO = 200
ZIP_BYTES_AT_ANY_RATIO = 64 * MIB

# events.md, throughout
NAME_BYTES = 1000
PATH_BYTES = 200
EXHIBITS = 100
EXHIBIT_BYTES = GIB

# Check 4
BOARD_MEMBERS = 16
PARTIES = Allowance(100_000, "parties")
JURISDICTIONS = Allowance(2000, "jurisdictions")
JURISDICTION_NAME_BYTES = 50
GRANTS = 10_000  # In one event.
SEALED_BYTES = 2000
SIGNED_OFF = 20  # Names in one event.

# Check 6
PUBLICATIONS = Allowance(5000, "publications")
PUBLICATIONS_AFTER_AN_ORDER = Allowance(300, "publications after an order to count")
RESULTS_AND_PLANS = Allowance(100, "results and plans")
ROWS = 200_000_000
CONTESTS = 10_000  # In a publication, in the results or in a plan.
CHOICES = 500
RUNOFF_CHOICES = 64
RANKS = 64
POOLS = 1_000_000  # In a publication.
RUNS = 2_000_000  # Of all its pools.
SHARE_DENOMINATOR = 1_000_000

# Check 7
OATHS_AFTER_AN_ORDER = Allowance(300, "attestations that pass after an order to count")

# Check 8
ASSERTIONS = Allowance(100_000, "assertions")  # In one plan.
SEARCHED_SETS = Allowance(200_000, "sets")  # In one plan.
POOL_SCORES = Allowance(20_000_000, "assertions times pools")  # In one plan.
POOL_VOTES = Allowance(200_000_000, "assertions times counts in pools")  # In one plan.
BETS = 4  # Of one assertion.
WORK = Allowance(2_000_000_000, "units of work")  # Of plans and draws together.

# Check 9
CONTRIBUTIONS = 10_000
FEWEST_DICE = 20
MOST_DICE = 200

# Check 10
DRAW_EVENTS = Allowance(10_000, "draw events")
DRAWS = Allowance(5_000_000, "draws")

# Checks 11, 13 and 14
READINGS = 20  # Of one card in one race.
NAMED_WRITE_INS = 500
REFUSED_READINGS = 20  # Of one card in one race.
POOL_COUNTS = 20  # Of one pool in one race.
REFUSED_POOL_COUNTS = 20  # Of one pool in one race.
REFUSALS = Allowance(100, "refusals")

# Check 18
CELL_BYTES = 256

# This verifier's own, which the specification does not set
EVIDENCE_BYTES = 200 * MIB  # Enough for a receipt that holds two of the longest lines.
NEWER_LINE_DEPTH = 100
MESSAGE_CHARACTERS = 2000
