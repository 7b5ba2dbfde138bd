"""README.md, "Output": the exit code, the JSON, and the same in words."""

import sys
from dataclasses import asdict, dataclass
from typing import Any

from verifier import limits
from verifier.arithmetic.verdict import standings_of, total_risk, verdict_of
from verifier.checks import CHECK_NAMES, LAST_CHECK_OF_A_LINE
from verifier.failure import Invalid
from verifier.state.audit import Audit

EXIT_CONFIRMED = 0
EXIT_INVALID = 1
EXIT_CANNOT_RUN = 2
EXIT_NOT_CONFIRMED = 3

CAVEAT = [
    (
        "An export cannot show that the paper is what the voters cast, "
        "or that the boards read it truly. Without"
    ),
    (
        "outside evidence (see --help) it does not show who holds the keys, "
        "that this is the only history, or that the sample is"
    ),
    "random.",
]


@dataclass
class Report:
    exit_code: int
    json: dict[str, Any]
    words: list[str]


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


def report_valid(audit: Audit) -> Report:
    standings = standings_of(audit)
    verdict = verdict_of(audit, standings)
    contests = [asdict(standing) for standing in standings]
    events = len(audit.line_hashes)
    head = audit.line_hashes[-1]

    json = {
        "valid": True,
        "checks": [check_result(number, "passed") for number in CHECK_NAMES],
        "events": events,
        "head": head,
        "closed": bool(audit.ended),
        "ballots": audit.rows(),
        "verdict": verdict,
        "contests": contests,
    }

    words = [f'"{audit.title}" is valid: {events} events, ending in {head}.']
    for contest in contests:
        words.append("  " + ", ".join(f"{key}: {value}" for key, value in contest.items()))
    words.append(f"Verdict: {verdict} ({audit.ended or 'still open'})")
    if audit.plan:
        risk = total_risk(audit, audit.plan)
        words.append(f"Risk limit, with that of any audits that this one follows: {risk}")
    words += CAVEAT

    confirmed = audit.ended and verdict == "confirmed"
    return Report(EXIT_CONFIRMED if confirmed else EXIT_NOT_CONFIRMED, json, words)


def printable(text: str) -> str:
    """Spells out controls, line breaks, marks that reorder text, and what cannot be shown."""
    spelled = "".join(
        character if character.isprintable() else ascii(character).strip("'") for character in text
    )
    encoding = sys.stdout.encoding
    return spelled.encode(encoding, "backslashreplace").decode(encoding)
