"""remarks.md, "On events": each row, on the last event of a history."""

from collections import Counter

import pytest
from binaries import assert_agree, remarks_of, verify
from history import digest

from forgeries.edits import (
    end_count,
    fail_attestation,
    first_round,
    leave_out_cvrs,
    next_round,
    order,
    piece,
    results_with_a_new_contest,
    swear,
    totals,
    turned_down,
)

CASES = []


def remarked(*kinds, base="simple"):
    def register(edit):
        CASES.append(pytest.param(base, edit, kinds, id=edit.__name__))
        return edit

    return register


@remarked()
def a_board_enrolled_before_the_dice(h):
    h.until("plan")
    h.enroll("another", "board")


@remarked("key")
def a_board_enrolled_after_the_dice(h):
    h.until("dice")
    h.enroll("another", "board")


@remarked("key", "replacement", base="state")
def a_county_enrolled_after_a_plan_and_an_order(h):
    h.until("plan")
    order(h, "Mayor")
    h.enroll("Westclerk", "official", "West")


@remarked("key")
def a_key_revoked(h):
    h.until("enroll")
    h.add("clerk", "revoke", key=h.key("board"), reason="Lost")


@remarked(*["replacement"] * 3, base="state")
def results_that_replace_results_a_plan_and_two_attestations(h):
    h.until("plan")
    results_with_a_new_contest(h)


@remarked(*["replacement"] * 2)
def a_publication_that_replaces_one_and_a_plan(h):
    h.until("plan")
    h.repeat(h.find("publish"))


@remarked(*["accepted-risk"] * 6, *["name-mapping"] * 2, "cut-rankings", base="tickets")
def a_publication_with_every_risk(h):
    publish = h.until("publish")
    publish.body.update(
        omitted=[{"name": why, "cards": 3, "why": why} for why in ("privacy", "unsupported")],
        mapping=[{"contest": None, "cvr": name.upper(), "reported": name} for name in "ab"],
        privacy_risk="Few cards",
        aliases=digest(b"names"),
    )
    leave_out_cvrs(publish, 1)
    publish["straight_party"] = "The vendor says so"
    piece(h, "Runoff")["cut"] = 119  # All that have a CVR.


@remarked("alike-batches", "alike-ids")
def batches_that_only_look_alike(h):
    def change(rows):
        rows[30:60] = [row.replace(",1,2,", ",1,01,") for row in rows[30:60]]

    publish = h.in_format_1().until("publish")
    publish["manifest"][1]["batch"] = "01"
    h.edit(publish["style"], change)


@remarked("failed-attestation", "replacement")
def a_failure_that_voids_a_plan(h):
    h.until("plan")
    fail_attestation(h)


@remarked("replacement", "accepted-risk", "local-contest", "local-contest", base="state")
def a_failure_undone_by_an_oath_that_needs_explaining(h):
    attest = h.until("attest")
    attest["passed"] = False
    again = swear(h.repeat(attest), seals_checked=2, seals_intact=1)
    again.body.update(passed=True, local_contests=["Bond", "Mayor"])


@remarked("replacement")
def missing_cards_sworn_away(h):
    h.repeat(h.until("attest"))
    swear(h.find("attest"), cards_cast=200)


@remarked()
def an_explanation_that_is_not_needed(h):
    swear(h.until("attest"), cards_cast=120)


@remarked("replacement", "accepted-risk")
def a_second_plan_that_trusts_the_cvrs(h):
    plan = h.repeat(h.until("plan"))
    plan["method"] = {"per-contest": {"gamma": None, "trust_cvr_counts": True}}


@remarked("amendment")
def an_amended_reading(h):
    h.repeat(h.until("read"))["amends"] = "Looked again"


@remarked(*["withheld-salt"] * 3)
def two_cards_with_salts_withheld_or_false(h):
    cards = h.until("reveal")["cards"]
    one, other = [card["openings"] for card in cards if card["openings"][1]["shown"] != "unlisted"][
        :2
    ]
    for opening in [*one, other[0]]:
        opening["shown"] = "withheld"
    other[1]["shown"] = {"opened": {"salt": "00" * 16, "selection": None}}


@remarked("hand-count")
def a_round_that_follows_a_tie(h):
    first_round(h, [50, 35, 35, 0])
    next_round(h, [15, None, 15, None], batches=["1/1"])


@remarked("amendment", "accepted-risk")
def amended_totals_in_that_round(h):
    a_round_that_follows_a_tie(h)
    options = {"batches": ["1/1"], "amends": "Again", "privacy_risk": "All alike"}
    totals(h, "Runoff", [30, None, 0, None], round=2, **options)


@remarked("hand-count")
def a_count_that_is_ended(h):
    h.until("plan")
    order(h, "Mayor")
    end_count(h, "Mayor")


@remarked("refused-event")
def a_refused_event(h):
    h.note(refused=turned_down(h))


@pytest.mark.parametrize(("base", "edit", "kinds"), CASES)
def test_both_verifiers_remark_on_it(history, base, edit, kinds):
    h = history(base)
    edit(h)
    findings = verify(h.write())
    assert all(finding.report["valid"] for finding in findings), findings
    assert_agree(findings)
    remarks = remarks_of(findings[0].report).elements()
    on_the_last = [kind for event, kind, _contest in remarks if event == len(h.steps) - 1]
    assert Counter(on_the_last) == Counter(kinds)
