"""The report and the pull list in Chromium.

It needs chromium and node on PATH, and `npm ci` to have been run in tests/python/browser.
"""

import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from pages.examples import (
    ARABIC,
    AUDITS,
    MARKUP,
    ODD_CONTEST,
    ODD_TEXT,
    facts,
    run,
    sha256,
    spelled,
)

BROWSER = Path(__file__).resolve().parents[1] / "browser"


REPORTS = [*AUDITS, "invalid", "earlier"]
PAGES = [*REPORTS, *(f"{name}-summary" for name in [*AUDITS, "invalid"]), "pull-list"]


@pytest.fixture(scope="module")
def pages(made, tmp_path_factory):
    """What Chromium found in each page."""
    folder = tmp_path_factory.mktemp("pages")
    for name in [*AUDITS, "invalid"]:
        code = {"corrected": 3, "invalid": 1}.get(name, 0)
        files = ["--report", folder / f"{name}.html", "--summary", folder / f"{name}-summary.html"]
        run("soba-replay", made(name) / "export", *files, expect=code)
    run(
        "soba-replay",
        made("confirmed") / "export",
        "--at",
        "5",
        "--report",
        folder / "earlier.html",
        expect=3,
    )
    shutil.copy(made("odd") / "pull-list.html", folder)
    chromium = shutil.which(os.environ.get("SOBA_CHROMIUM", "chromium"))
    assert chromium, "install chromium, or name it in SOBA_CHROMIUM"
    assert (BROWSER / "node_modules").is_dir(), "run `npm ci` in tests/python/browser"
    command = [
        "node",
        BROWSER / "inspect.js",
        chromium,
        *(folder / f"{name}.html" for name in PAGES),
    ]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_stands_alone_fits_a_phone_and_is_accessible(pages, name):
    page = pages[name]
    assert (page["requests"], page["complaints"], page["broken_links"]) == ([], [], [])
    assert not {"script", "img", "iframe", "b", "i"} & set(page["tags"])
    assert max(page["overflow"]["desktop"], page["overflow"]["phone"]) <= 0
    assert page["violations"] == []


def test_a_confirmed_audit_gives_its_verdict_totals_chart_and_every_event(pages, made):
    sections, home = pages["confirmed"]["sections"], made("confirmed")
    assert list(sections)[:4] == ["verdict", "summary", "discrepancies", "remarks"]
    for words in (
        "Every audited outcome is confirmed",
        "at least a 95% chance",
        "No outside evidence",
    ):
        assert words in sections["verdict"]["text"]
    with (home / "results.csv").open() as file:
        for result in (row for row in csv.DictReader(file) if row["contest"] == "Mayor"):
            votes = f"{int(result['votes']):,}"
            assert [result["choice"], votes, votes] in sections["contest-1"]["rows"]
    assert "within the risk limit of 5%" in sections["contest-1"]["charts"][0]
    assert "First sample" in sections["contest-1"]["text"]
    events = len((home / "export/log.jsonl").read_bytes().splitlines())
    assert [row[0] for row in sections["timeline"]["rows"] if row[0].isdigit()] == [
        str(n) for n in range(events)
    ]
    assert [row[0] for row in sections["checks"]["rows"]] == [str(n) for n in range(1, 29)]
    assert sha256(home / "export/log.jsonl") in sections["repeat"]["text"]


def test_a_corrected_audit_shows_what_changed(pages):
    sections = pages["corrected"]["sections"]
    assert "A hand count corrected" in sections["verdict"]["text"]
    assert "by hand shows that Alder wins" in sections["verdict"]["text"]
    assert sections["summary"]["rows"][0][:3] == [
        "Mayor\nmost votes win, vote for 1",
        "Corrected by hand count",
        "Alder wins\nannounced: Birch wins",
    ]
    totals = {
        row[0]: [int(n.replace(",", "")) for n in row[1:]]
        for row in sections["contest-1"]["rows"][:2]
    }
    assert [
        birch > alder for alder, birch in zip(totals["Alder"], totals["Birch"], strict=True)
    ] == [True, True, False]
    assert "overstated by 2 votes" in sections["contest-1"]["text"]


def test_an_invalid_export_leads_with_its_failure_and_repeats_no_claim(pages):
    page = pages["invalid"]
    assert list(page["sections"]) == ["verdict", "checks", "repeat"]
    assert re.match(
        r"Check 17 failed.*ccvr-001-mayor\.csv", page["sections"]["verdict"]["text"], re.DOTALL
    )
    assert not re.search(
        "Demonstration|Alder|confirmed|Election office", page["title"] + page["text"]
    )


def test_an_earlier_state_says_so_before_its_verdict(pages):
    page = pages["earlier"]
    assert page["text"].index("as of event 5. The record goes on") < page["text"].index(
        "There is no verdict yet"
    )
    assert page["charts"] == []


def test_each_jurisdiction_is_shown(pages):
    sections = pages["state"]["sections"]
    names = [sections[f"jurisdiction-{n}"]["text"].splitlines()[0] for n in (1, 2, 3)]
    assert sorted(names) == ["East", "North", "South"]
    assert [row[:2] for row in sections["jurisdictions"]["rows"][:3]] == [
        [name, "Passed"] for name in names
    ]
    assert set(names) <= {row[0] for row in sections["contest-1"]["rows"]}


def test_sixty_contests_are_each_linked_and_charted(pages):
    page = pages["sixty"]
    for n, row in enumerate(page["sections"]["summary"]["rows"], 1):
        section = page["sections"][f"contest-{n}"]
        assert f"#contest-{n}" in page["links"]
        assert section["text"].splitlines()[0] == row[0].splitlines()[0]
        assert ["Yes", "160", "160"] in section["rows"]
    assert len(page["charts"]) == len(page["sections"]["summary"]["rows"]) == 60
    assert ["Cards issued", "277"] in page["sections"]["jurisdictions"]["rows"]


def test_a_runoff_is_shown_round_by_round(pages):
    sampled, counted = (pages["runoff"]["sections"][f"contest-{n}"] for n in (1, 2))
    for row in (["Ash", "160", "160"], ["Beech", "140", "240"], ["Cedar", "100", "–"]):
        assert row in sampled["rows"]
    assert ["Beech has more votes than Ash when only Ash and Beech are left", "80"] in sampled[
        "rows"
    ]
    assert ["Beech", "139", "239"] in counted["rows"] and "A candidate asked" in counted["text"]
    assert (len(sampled["charts"]), len(counted["charts"])) == (1, 0)


def test_odd_names_stay_text_and_every_exception_is_shown(pages, made):
    page, known = pages["odd"], facts(made)
    assert not re.search("[\x1b\u202e]", page["title"] + page["text"])
    assert (
        spelled(ODD_TEXT) in page["sections"]["notes"]["text"]
        and "seal.txt" in page["sections"]["notes"]["text"]
    )
    assert [row[1] for row in page["sections"]["remarks"]["rows"]] == ["Amendment", "Unopened vote"]
    rows = {row[0].split("\n")[0]: row[1:] for row in page["sections"]["contest-1"]["rows"]}
    published, paper, effect = rows[spelled(known["misread"])]
    assert (published, paper.split("\n")[::2], effect) == (
        ARABIC,
        [ARABIC, MARKUP],
        "a margin is overstated by 2 votes",
    )
    assert paper.count(f"read by <i>{ARABIC}</i>") == 2
    assert rows[spelled(known["withheld"])][0] == "salt withheld"


def test_the_pull_list_has_each_card_and_no_vote(pages, made):
    page = pages["pull-list"]
    cells = {cell for row in page["rows"] for cell in row}
    assert {spelled(ballot_id) for ballot_id in facts(made)["drawn"]} <= cells
    assert spelled(ODD_CONTEST) in page["text"] and ARABIC not in page["text"]
