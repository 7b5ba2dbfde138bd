"""Edits that are no forgery. Both verifiers must still accept the export."""

from copy import deepcopy

import pytest
from audits import DICE, HONEST
from binaries import assert_valid, verify
from history import Step, digest

from forgeries.edits import (
    card_in,
    cosigned,
    keep_checkpoint_before,
    keep_signed,
    mismatched_row,
    turned_down,
    worsen,
)


@pytest.mark.parametrize("base", HONEST)
def test_signing_afresh_without_an_edit_gives_the_same_valid_export(history, base):
    same = history(base)
    export = same.write()
    for name in ("log.jsonl", "checkpoint"):
        assert (export / name).read_bytes() == (same.audit.export / name).read_bytes()
    assert_valid(verify(export), "confirmed")


def test_harmless_edits_stay_valid(history):
    h = history("simple")
    h.find("init")["title"] = 'Élection "générale"\n'
    h.find("read").author = "panel"
    h.find("note").unseen = h.find("plan")
    h.edit(h.find("publish")["style"], lambda rows: rows.append("x" + rows.pop()))
    h.files[h.find("note")["attachments"][0]["path"]] += b"So was the next.\n"
    assert_valid(verify(h.write()), "confirmed")


def test_true_evidence_fits_the_honest_history(history):
    h = history("simple")
    keep_checkpoint_before(h, "dice")
    keep_signed(h, h.find("read"))
    h.evidence += ["--trust", h.audit.folder / "clerk.pub", "--dice", DICE]
    h.evidence += ["--checkpoint", cosigned(h, "observer", h.audit.export)]
    assert_valid(verify(h.audit.export, *h.evidence), "confirmed")


def test_an_event_that_the_rules_turn_down_can_be_put_on_record(history):
    h = history("simple")
    h.note(refused=turned_down(h))
    h.note("board")
    assert_valid(verify(h.write()), "in-progress")


def test_a_card_found_before_it_is_opened_counts_as_read(history):
    h = history("simple")
    found = deepcopy(card_in(h.find("read"), mismatched_row(h)))
    worsen(h, "not-found")
    h.steps.insert(
        h.steps.index(h.find("reveal")),
        Step("board", "read", {"cards": [found], "amends": "Found"}),
    )
    assert_valid(verify(h.write()), "confirmed")


def test_an_earlier_audit_adds_its_risk_limit(history):
    h = history("simple")
    h.find("init")["follows"] = [{"audit": digest(b"earlier"), "risk_limit": "0.1"}]
    findings = verify(h.write())
    assert_valid(findings, "confirmed")
    assert findings[0].report["scope"]["total_risk_limit"] == pytest.approx(0.15)
