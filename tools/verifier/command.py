"""The command line."""

import argparse
import json
import os
import re
import sys
from fractions import Fraction
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm

from verifier.checks import verify
from verifier.evidence import read_evidence
from verifier.export import DAMAGE, open_export
from verifier.failure import CannotRun, Invalid, check
from verifier.output import EXIT_CANNOT_RUN, Report, printable, report_invalid, report_valid

FILES_OF_EVIDENCE = {
    "--trust": "a public key that you trust; one of them must have begun the audit",
    "--checkpoint": "a checkpoint or receipt that you kept; the log must extend it",
    "--signed": "an event that was handed in; a log that has ended must hold it",
}


def read_risk(typed: str) -> Fraction:
    number = re.fullmatch(r"([0-9]*\.?[0-9]+)(%?)", typed)
    risk = Fraction(number[1]) / (100 if number[2] else 1) if number else None
    if risk is None or risk > 1:
        raise argparse.ArgumentTypeError("it takes a risk such as 0.05 or 5%")
    return risk


def parse_arguments(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("path", type=Path, metavar="PATH", help="the export: a folder or a zip")
    for option, meaning in FILES_OF_EVIDENCE.items():
        parser.add_argument(
            option, type=Path, action="append", default=[], metavar="FILE", help=meaning
        )
    parser.add_argument("--dice", metavar="DIGITS", help="the digits that you saw rolled")
    parser.add_argument(
        "--before-roll",
        metavar="FILE|CODE",
        help="a checkpoint, receipt or code that you had before the first die was rolled",
    )
    parser.add_argument(
        "--jurisdictions",
        type=Path,
        metavar="FILE",
        help="the jurisdictions that you expect, one on each line",
    )
    parser.add_argument(
        "--max-risk",
        type=read_risk,
        default=Fraction(1),
        metavar="RISK",
        help="exit 0 only if the audit's risk is no more than this, as 0.05 or 5%%",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser.parse_args()


def run(arguments: argparse.Namespace) -> Report:
    # A failure in these first steps says nothing of the audit, so `main` exits 2 for it.
    evidence = read_evidence(
        arguments.dice,
        arguments.trust,
        arguments.checkpoint,
        arguments.signed,
        arguments.before_roll,
        arguments.jurisdictions,
    )
    with check(where=arguments.path):
        export = open_export(arguments.path)

    try:
        valid = verify(export, evidence)
    except Invalid as failure:
        return report_invalid(failure)
    return report_valid(valid, evidence, arguments.max_risk)


def main(description: str | None) -> int:
    arguments = parse_arguments(description)
    try:
        report = run(arguments)
        if arguments.json:
            print(json.dumps(report.json, indent=2), flush=True)
        else:
            print("\n".join(printable(line) for line in report.words), flush=True)
        return report.exit_code
    except BrokenPipeError:
        # Without this, Python complains again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (CannotRun, Invalid, UnsupportedAlgorithm, MemoryError, *DAMAGE) as error:
        reason = str(error) or "there is not enough memory"
        print(printable(f"verify.py: {reason}"), file=sys.stderr)
    return EXIT_CANNOT_RUN
