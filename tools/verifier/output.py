"""README.md, "Output": the exit code and the JSON. The same in words is in `words`."""

import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from verifier import limits
from verifier.arithmetic.examined import cards_examined, discrepancies
from verifier.arithmetic.verdict import standings_of, total_risk, verdict_of
from verifier.checks import CHECK_NAMES, LAST_CHECK_OF_A_LINE, Valid
from verifier.evidence import Evidence
from verifier.failure import Invalid
from verifier.remarks.beside import remarks_beside
from verifier.words import Summary, in_words

EXIT_CONFIRMED = 0
EXIT_INVALID = 1
EXIT_CANNOT_RUN = 2
EXIT_NOT_CONFIRMED = 3


@dataclass
class Report:
    exit_code: int
    json: dict[str, Any]
    words: Iterable[str]


def check_result(number: int, result: str) -> dict[str, Any]:
    return {"number": number, "name": CHECK_NAMES[number], "result": result}


def report_invalid(failure: Invalid) -> Report:
    message = str(failure)[: limits.MESSAGE_CHARACTERS]
    # A check that is made on every line has passed only at the log's end.
    whole_log_passed = failure.number > LAST_CHECK_OF_A_LINE
    checks = []
    for number in CHECK_NAMES:
        if number == failure.number:
            checks.append(check_result(number, "failed") | {"message": message})
        elif number < failure.number and whole_log_passed:
            checks.append(check_result(number, "passed"))
        else:
            checks.append(check_result(number, "not-reached"))
    return Report(
        EXIT_INVALID,
        json={"valid": False, "checks": checks},
        words=[f"INVALID. Check {failure.number} fails: {message}"],
    )


def report_valid(valid: Valid, evidence: Evidence, max_risk: Fraction) -> Report:
    audit = valid.audit
    standings = standings_of(audit)
    summary = Summary(
        standings=standings,
        verdict=verdict_of(audit, standings),
        risk=total_risk(audit, audit.plan) if audit.plan else None,
        beside_verdict=remarks_beside(audit, standings, valid.alike_ids),
        cards_examined=cards_examined(audit),
        discrepancies=discrepancies(audit),
    )
    json = {
        "valid": True,
        "checks": [check_result(number, "passed") for number in CHECK_NAMES],
        "events": len(audit.line_hashes),
        "head": audit.line_hashes[-1],
        "closed": bool(audit.ended),
        "ballots": audit.rows(),
        "verdict": summary.verdict,
        "contests": [asdict(standing) for standing in standings],
        "remarks": [remark._asdict() for remark in audit.remarks + summary.beside_verdict],
        "cards_examined": summary.cards_examined,
        "discrepancies": summary.discrepancies,
    }
    words = in_words(audit, summary, evidence, max_risk)
    confirmed = audit.ended and summary.verdict == "confirmed" and not summary.is_above(max_risk)
    return Report(EXIT_CONFIRMED if confirmed else EXIT_NOT_CONFIRMED, json, words)


def printable(text: str) -> str:
    """Spells out controls, line breaks, marks that reorder text, and what cannot be shown."""
    spelled = "".join(
        character if character.isprintable() else ascii(character).strip("'") for character in text
    )
    encoding = sys.stdout.encoding
    return spelled.encode(encoding, "backslashreplace").decode(encoding)
