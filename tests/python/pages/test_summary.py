"""What a reader with little time gets: the summary, a short report, and the tables."""

import csv
import json
import re

import chromium
import pytest
from binaries import actions

from pages.examples import ARABIC, MARKUP, Audit, facts, run


def printed(file):
    """The page's text, and the most sheets that it takes on either size of paper."""
    with chromium.browser().new_page() as page:
        page.goto(file.as_uri())
        sheets = [page.pdf(format=size) for size in ("Letter", "A4")]
        return page.inner_text("main"), max(len(re.findall(rb"/Type /Page\b", it)) for it in sheets)


def written(home, option, expect=0, evidence=()):
    file = home / (option.strip("-") + (".csv" if "csv" in option else ".html"))
    run("soba-replay", home / "export", option, file, *evidence, expect=expect)
    return file


def table(home, option, expect=0):
    with written(home, option, expect).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def misread(audit, count):
    """A board finds that so many cards are for the loser in every contest."""
    paper = audit.truly()
    for ballot_id in [id for id, card in paper.items() if ["No"] not in card.values()][:count]:
        paper[ballot_id] = {
            name: ["No"] if "Unopposed" not in name else marks
            for name, marks in paper[ballot_id].items()
        }
    audit.read(paper)
    audit.soba("reveal")


def enroll_board(audit, name, members):
    """Each member has a key and an affiliation, and the board signs a note."""
    keys = [f"{name[:7]}-{n}" for n in range(len(members))]
    for key in keys:
        run("soba", "keygen", key, "--no-passphrase", cwd=audit.home)
    described = [
        word for who, party in members for word in ("--member", who, "--affiliation", party)
    ]
    public = [f"{key}.pub" for key in keys]
    audit.soba("enroll", *public, "--role", "board", "--name", name, "--quorum", "1", *described)
    audit.soba("note", "Present", key=keys[0])


def test_a_primary_of_mostly_unopposed_contests_prints_short(tmp_path):
    """It has the shape of Boulder County's of June 2020: 4 contested races among 28."""
    unopposed = {f"Unopposed office in District {n}": [f"Candidate {n}"] for n in range(24)}
    contested = [f"Measure {n}" for n in range(4)]
    cards = {
        f"c{n}": {name: ["No" if n % 4 == 0 else "Yes"] for name in contested} | unopposed
        for n in range(400)
    }
    audit = Audit(tmp_path, cards, publish=["--accept-privacy-risk", "Unopposed"])
    misread(audit, 1)
    enroll_board(audit, "Board 2", [("Member A", "Green"), ("Member B", "Gold")])
    audit.finish()

    report, sheets = printed(written(tmp_path, "--report"))
    assert sheets <= 12
    assert report.index("Where the paper differed") < report.index("Unopposed office")
    assert report.count("Unopposed office in District 23") == 1

    summary, sheets = printed(written(tmp_path, "--summary"))
    assert sheets <= 2
    examined = json.loads(audit.soba("status", "--json"))["cards_examined"]
    for words in (
        f"compared {examined} ballot cards",
        "found 1 difference",
        "at least a 95% chance",
        "Yes wins",
        "Yes 300, No 100",
        "4 of 4 differences made a reported winner's lead look larger",
        "Member A\nBoard 2, Green",
        "nothing of 24 other contests",
        "that the paper was complete",
    ):
        assert words in summary


def test_the_summary_keeps_to_two_pages_however_much_there_is_to_say(tmp_path):
    def long(name):
        return f"{name} " + "of the Wide Water and Mountain District " * 6 + name

    names = [long(f"Measure {n}") for n in range(30)]
    winner = long("Yes")
    cards = {
        f"c{n}": {name: ["No" if n % 5 == 0 else winner] for name in names} for n in range(300)
    }
    audit = Audit(tmp_path, cards, title=long("Election"))
    misread(audit, 4)
    for board in range(3):
        enroll_board(
            audit, long(f"Board {board}"), [(long(f"Member {n}"), long("Party")) for n in range(8)]
        )
    for name in names[-12:]:
        audit.soba("hand-count", "order", name)
        totals = ["--votes", f"{winner}=100", "--votes", "No=200", "--no-vote", "0"]
        audit.soba(
            "hand-count", "enter", name, "--batch", "all", "--cards", "300", *totals, key="board"
        )
    audit.soba("export", "export")

    summary, sheets = printed(written(tmp_path, "--summary", expect=3))
    assert sheets == 2
    # What is cut is counted, and the corrections are not what goes first.
    assert summary.count("Corrected by hand count") == 10
    assert "2 corrected by hand count" in summary and "7 other members" in summary


def test_a_correction_is_credited_to_the_hand_count(tmp_path):
    audit = Audit(tmp_path, {f"c{n}": {"Bond": ["Yes" if n % 3 else "No"]} for n in range(300)})
    audit.soba("hand-count", "order", "Bond")
    totals = ["--votes", "Yes=140", "--votes", "No=160", "--no-vote", "0"]
    audit.soba(
        "hand-count", "enter", "Bond", "--batch", "all", "--cards", "300", *totals, key="board"
    )
    audit.soba("export", "export")
    summary, _ = printed(written(tmp_path, "--summary", expect=3))
    assert 'counted "Bond" in full by hand, on 300 cards' in summary
    assert "By hand: No 160, Yes 140" in summary and "seat" not in summary


def test_cards_that_have_only_totals_are_counted_apart(tmp_path):
    run("soba", "demo", tmp_path, "--pools")
    draws = table(tmp_path, "--draws-csv")
    pooled = {row["row"] for row in draws if row["published"].startswith("only the totals")}
    drawn = {row["row"] for row in draws}
    summary, _ = printed(written(tmp_path, "--summary"))
    assert 0 < len(pooled) < len(drawn)
    assert f"Of the {len(drawn)} cards drawn, {len(pooled)} could be weighed only" in summary
    assert all(re.fullmatch(r"(-?\d+(\.\d{1,6})?)?", row["overstatement"]) for row in draws)


@pytest.mark.parametrize("option", ["--summary", "--report"])
def test_the_evidence_that_agrees_is_named_beside_the_verdict(made, option):
    home = made("confirmed")
    alone, _ = printed(written(home, "--summary"))
    assert "does not show who made the record, or that its dice were rolled fairly" in alone
    code = re.search("stands for the record was ([0-9a-f ]+)", alone)[1]

    text, _ = printed(written(home, option, evidence=["--before-roll", code]))
    assert "or that its dice were rolled fairly" in text
    lead = text.split("Who won")[0]
    assert "outside evidence: the code or checkpoint from before the roll." in lead
    assert "No outside evidence" not in lead

    (dice,) = (it["digits"] for it in actions(home / "export", "dice"))
    given = ["--before-roll", code, "--dice", dice, "--trust", home / "keys/official.pub"]
    text, _ = printed(written(home, option, evidence=given))
    assert "the official's key, the dice that were seen and the code" in text
    assert "For want of evidence" not in text


@pytest.mark.parametrize(("name", "code"), [("confirmed", 0), ("state", 0), ("corrected", 3)])
def test_the_tables_hold_what_the_log_and_the_json_do(made, name, code):
    home = made(name)
    report = json.loads(run("soba-replay", home / "export", "--json", expect=code).stdout)
    assert [
        (
            row["contest"],
            row["winners"].split("; "),
            float(row["p_value"]) if row["p_value"] else None,
        )
        for row in table(home, "--contests-csv", code)
    ] == [(it["name"], it["winners"], it["p_value"]) for it in report["contests"]]

    drawn = [row for it in actions(home / "export", "draw") for row in it["samples"][0]["rows"]]
    draws = table(home, "--draws-csv", code)
    assert [int(row["row"]) for row in draws if row["contest"] == "Mayor"] == drawn

    differing = table(home, "--discrepancies-csv", code)
    assert len({row["card_or_batch"] for row in differing}) == report["discrepancies"]
    assert all(row in [{key: draw[key] for key in row} for draw in draws] for row in differing)


def test_a_table_keeps_text_from_acting_as_a_formula(made):
    ids = {row["card_or_batch"] for row in table(made("odd"), "--draws-csv")}
    formulas = [id for id in facts(made)["drawn"] if id[0] in "=-"]
    assert formulas and {"'" + id for id in formulas} <= ids
    papers = [row["paper"] for row in table(made("odd"), "--discrepancies-csv")]
    assert f"{ARABIC}; {MARKUP}" in papers


def test_an_understatement_is_a_negative_number(tmp_path):
    audit = Audit(tmp_path, {f"c{n}": {"Bond": ["Yes" if n % 3 else "No"]} for n in range(300)})
    audit.read({ballot_id: {"Bond": ["Yes"]} for ballot_id in audit.awaited()})
    audit.soba("reveal")
    audit.finish()
    # The lead over No grows by two, but that over any write-in only by one.
    assert {row["overstatement"] for row in table(tmp_path, "--discrepancies-csv")} == {"-1"}


def test_an_invalid_export_gives_no_rows_and_no_winner(made):
    for option in ("--contests-csv", "--draws-csv", "--discrepancies-csv"):
        assert table(made("invalid"), option, expect=1) == []
    summary, _ = printed(written(made("invalid"), "--summary", expect=1))
    assert "This record is invalid" in summary and "Alder" not in summary
