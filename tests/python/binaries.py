"""Runs `soba` and the two verifiers."""

import json
import os
import resource
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import replay_page

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SOBA_BIN", ROOT / "target/release")).resolve()
VERIFIERS = {
    "soba-replay": [BIN / "soba-replay"],
    "verify.py": [sys.executable, ROOT / "tools/verify.py"],
}

# A hang fails the test instead of holding up the run.
PATIENCE_SECONDS = 300


def environment(settings=None):
    """The caller's, with `settings` in place of its own SOBA_ ones."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SOBA_")}
    return kept | {name: str(value) for name, value in (settings or {}).items()}


def run(command, cwd=None, limits=None, settings=None):
    """Runs a command under `limits`: a cap for each resource."""

    def cap():
        for kind, most in limits.items():
            resource.setrlimit(kind, (most, most))

    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=environment(settings),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE_SECONDS,
        preexec_fn=cap if limits else None,
        check=False,
    )
    assert done.returncode >= 0, f"{command} was killed by signal {-done.returncode}: {done.stderr}"
    assert "panicked" not in done.stderr and "Traceback" not in done.stderr, done.stderr
    return done


@dataclass
class Finding:
    """What one verifier said of an export. `report` is empty if it could not run."""

    verifier: str
    exit: int
    report: dict
    stderr: str

    @property
    def failed(self):
        return [
            check["number"]
            for check in self.report.get("checks", [])
            if check["result"] == "failed"
        ]

    @property
    def message(self):
        checks = self.report.get("checks", [])
        return self.stderr + "".join(
            check["message"] for check in checks if check["result"] == "failed"
        )

    def __repr__(self):
        return f"<{self.verifier} exits {self.exit}, fails {self.failed}: {self.message[:500]}>"


def verify(export, *evidence, limits=None):
    """Each verifier's finding."""
    findings = []
    for name, command in VERIFIERS.items():
        done = run([*command, export, "--json", *evidence], limits=limits)
        findings.append(
            Finding(name, done.returncode, json.loads(done.stdout or "{}"), done.stderr)
        )
        try_page = name == "soba-replay" and replay_page.DOWNLOADS
        if try_page and replay_page.a_browser_can_be_given(export, evidence):
            replay_page.assert_page_agrees(done, export, evidence)
    return findings


def actions(export, kind):
    """The log's actions of one kind, in order."""
    lines = (export / "log.jsonl").read_text().splitlines()
    events = [json.loads(line)["event"] for line in lines]
    return [event["action"][kind] for event in events if kind in event["action"]]


def assert_invalid(findings, check):
    for finding in findings:
        assert (finding.exit, finding.report.get("valid"), finding.failed) == (1, False, [check]), (
            findings
        )
        assert "verdict" not in finding.report, findings


def remarks_of(report):
    """Verifiers may give them in any order."""
    return Counter((each["event"], each["kind"], each["contest"]) for each in report["remarks"])


def figures(report):
    """What every verifier and `soba status` print. P-values must be equal to the last bit."""
    keys = ("name", "winners", "margin", "draws", "p_value", "status")
    contests = [{key: contest[key] for key in keys} for contest in report["contests"]]
    return {key: report[key] for key in ("events", "head", "closed", "ballots", "verdict")} | {
        "contests": contests
    }


def assert_agree(findings):
    """On all that the specification has a verifier print of a valid export."""
    one, other = (finding.report for finding in findings)
    assert figures(one) == figures(other)
    assert remarks_of(one) == remarks_of(other)
    for key in ("cards_examined", "discrepancies"):
        assert one[key] == other[key], key


def assert_valid(findings, verdict):
    for finding in findings:
        assert (finding.report.get("valid"), finding.report.get("verdict")) == (True, verdict), (
            findings
        )
        assert finding.exit == (0 if verdict == "confirmed" and finding.report["closed"] else 3), (
            findings
        )
    assert_agree(findings)
