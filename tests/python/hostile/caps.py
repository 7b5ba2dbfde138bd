"""Runs both verifiers under the caps, and says what they must find."""

import resource

from binaries import assert_invalid, verify

KIB, MIB, GIB = 2**10, 2**20, 2**30
CAPS = {resource.RLIMIT_DATA: GIB, resource.RLIMIT_CPU: 30}


def capped(export, *evidence):
    return verify(export, *evidence, limits=CAPS)


def assert_cannot_run(findings):
    for finding in findings:
        assert (finding.exit, finding.report) == (2, {}) and finding.stderr, findings


def assert_past_limit(h, check):
    assert_invalid(capped(h.write()), check)


def assert_last_step_is_one_too_many(h, check):
    findings = capped(h.write())
    assert_invalid(findings, check)
    assert all(f"event {len(h.steps) - 1}" in finding.message for finding in findings), findings


def exhibit(h):
    return h.until("note")["attachments"][0]
