"""The report and the pull list in Chromium, the commands of `--explain` in a shell, and the
certificate.

It needs chromium, node, openssl and bc on PATH, and `npm ci` to have been run in
tests/python/browser.
"""

import csv
import hashlib
import json
import os
import re
import shutil
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path

import binaries
import pytest

HERE = Path(__file__).resolve().parent
DICE = "31415926535897932384"

MARKUP = '<img src="x.png" onerror="alert(1)"></bdi><script>alert(2)</script>'
LONG = "Donaudampfschiff" * 9
ODD_TEXT = f"{MARKUP} \x1b[2J \u202eplus {LONG} 市長選挙 مجلس المدينة"
ODD_CONTEST = f"<b>市長</b> \u202e{LONG}"
ARABIC = "ليلى حسن"
# Each would run or break in a shell if it were quoted badly.
ODD_IDS = ["it's $HOME {}", '"a",`false` {}', "-n \\n%s! {}", "票\u202e{}", "=1+{}"]


def run(program, *words, cwd=None, expect=0):
    done = binaries.run([binaries.BIN / program, *words], cwd=cwd)
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


class Audit:
    """An audit of `cards`, each a ballot id with the choices of each contest, taken as far as the
    first draw."""

    def __init__(self, home, cards, *plan, title="Spring election", board="Board 1", ranked=()):
        self.home, self.cards, self.ranked = home, cards, ranked
        write_csv(home / "cvr.csv", "ballot_id,contest,choice,rank", self.marks(cards))
        votes = Counter(
            (contest, choices[0]) for card in cards.values() for contest, choices in card.items()
        )
        held = Counter(contest for card in cards.values() for contest in card)
        winners = dict(ranked)
        results = [
            (
                contest,
                choice,
                n,
                held[contest],
                3 if contest in winners else "",
                "yes" * (winners.get(contest) == choice),
            )
            for (contest, choice), n in votes.items()
        ]
        write_csv(home / "results.csv", "contest,choice,votes,ballots,ranks,winner", results)
        for key in ("clerk", "board"):
            run("soba", "keygen", key, "--no-passphrase", cwd=home)
        self.soba("init", "--title", title, "--name", "Clerk")
        self.soba("enroll", "board.pub", "--role", "board", "--name", board)
        self.soba("publish", "cvr.csv", "--results", "results.csv")
        figures = [
            "--cards-issued",
            str(len(cards) + 77),
            "--cards-cast",
            str(len(cards)),
            "--cards-unused",
            "77",
        ]
        self.soba("attest", "passed", "--statement", "All boxes were sealed", *figures)
        self.soba("plan", "--risk-limit", "0.05", *plan)
        self.soba("seed", "add", "a contribution")
        self.soba("seed", "dice", DICE)
        self.soba("draw")

    def soba(self, *words, key="clerk"):
        return run("soba", "--key", key, *words, cwd=self.home).stdout

    def marks(self, cards):
        return [
            (ballot_id, contest, choice, rank if contest in dict(self.ranked) else "")
            for ballot_id, card in cards.items()
            for contest, choices in card.items()
            for rank, choice in enumerate(choices, 1)
        ]

    def awaited(self):
        return {
            card["ballot_id"]: card["contests"]
            for card in json.loads(self.soba("pull-list", "--json"))
        }

    def read(self, paper, *options):
        write_csv(self.home / "readings.csv", "ballot_id,contest,choice,rank", self.marks(paper))
        self.soba("read", "--file", "readings.csv", "--rest-not-on-ballot", *options, key="board")

    def truly(self):
        return {
            ballot_id: {contest: self.cards[ballot_id][contest] for contest in contests}
            for ballot_id, contests in self.awaited().items()
        }

    def finish(self):
        while json.loads(self.soba("status", "--json"))["verdict"] == "in-progress":
            if not self.awaited():
                self.soba("draw")
            if paper := self.truly():
                self.read(paper)
                self.soba("reveal")
        self.soba("close")
        self.soba("export", "export")


def sixty(home):
    cards = {
        f"c{n}": {f"Measure {k}": ["No" if (n + k) % 5 == 0 else "Yes"] for k in range(1, 61)}
        for n in range(200)
    }
    Audit(home, cards, "--sampler", "sha256").finish()


def odd(home):
    """One card is misread and read again, and another's salt is withheld.
    `facts.json` names them."""
    cards = {
        ODD_IDS[n % 5].format(n): {ODD_CONTEST: [MARKUP if n % 7 == 0 else ARABIC]}
        for n in range(700)
    }
    audit = Audit(
        home, cards, "--method", "per-contest", title=f"{MARKUP} {LONG}", board=f"<i>{ARABIC}</i>"
    )
    audit.soba("draw", "--size", "30")
    audit.soba("pull-list", "--html", "pull-list.html")
    paper = audit.truly()
    misread, withheld, *_ = (
        ballot_id for ballot_id, card in paper.items() if card[ODD_CONTEST] == [ARABIC]
    )
    audit.read(paper)
    audit.read({misread: {ODD_CONTEST: [MARKUP]}}, "--amend", "Looked again")
    audit.soba("reveal", f"--withhold={withheld}")
    (home / "seal.txt").write_text("A loose seal")
    audit.soba("note", ODD_TEXT, "--attach", "seal.txt", key="board")
    audit.finish()
    (home / "facts.json").write_text(
        json.dumps({"misread": misread, "withheld": withheld, "drawn": list(paper)})
    )


def runoff(home):
    """Ash leads the first round with 160 of 400, and Beech wins the second with Cedar's 100."""
    rankings = [["Ash"]] * 8 + [["Beech", "Ash"]] * 7 + [["Cedar", "Beech"]] * 5
    cards = {f"r{n}": {"Mayor": rankings[n % 20], "Sheriff": rankings[n % 20]} for n in range(400)}
    audit = Audit(home, cards, ranked=[("Mayor", "Beech"), ("Sheriff", "Beech")])
    audit.soba("hand-count", "order", "Sheriff", "--reason", "A candidate asked")
    for votes in (["Ash=161", "Beech=139", "Cedar=100", "Write-in=0"], ["Ash=161", "Beech=239"]):
        totals = [word for total in votes for word in ("--votes", total)]
        enter = [
            "hand-count",
            "enter",
            "Sheriff",
            "--batch",
            "all",
            "--cards",
            "400",
            "--no-vote",
            "0",
        ]
        audit.soba(*enter, *totals, key="board")
    audit.finish()


def demo(*options):
    return lambda home: run("soba", "demo", home, *options)


AUDITS = {
    "confirmed": demo(),
    "corrected": demo("--wrong-outcome"),
    "state": demo("--jurisdictions", "3"),
    "sixty": sixty,
    "odd": odd,
    "runoff": runoff,
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Gives the folder of one of AUDITS, or of `invalid`: the confirmed audit with a vote
    changed."""

    @cache
    def make(name):
        home = tmp_path_factory.mktemp(name)
        if name == "invalid":
            shutil.copytree(make("confirmed") / "export", home / "export")
            votes = next(home.glob("export/files/*/ccvr-001-*"))
            votes.write_bytes(votes.read_bytes().replace(b",1\n", b",2\n", 1))
        else:
            AUDITS[name](home)
        return home

    return make


REPORTS = [*AUDITS, "invalid", "earlier"]
PAGES = [*REPORTS, "pull-list"]


@pytest.fixture(scope="module")
def pages(made, tmp_path_factory):
    """What Chromium found in each page."""
    folder = tmp_path_factory.mktemp("pages")
    for name in [*AUDITS, "invalid"]:
        code = {"corrected": 3, "invalid": 1}.get(name, 0)
        run("soba-replay", made(name) / "export", "--report", folder / f"{name}.html", expect=code)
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
    assert (HERE / "browser/node_modules").is_dir(), "run `npm ci` in tests/python/browser"
    command = [
        "node",
        HERE / "browser/inspect.js",
        chromium,
        *(folder / f"{name}.html" for name in PAGES),
    ]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def spelled(text):
    return re.sub("[\x1b\u202e]", lambda found: f"<U+{ord(found[0]):04X}>", text)


def facts(made):
    return json.loads((made("odd") / "facts.json").read_text())


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_stands_alone_fits_a_phone_and_is_accessible(pages, name):
    page = pages[name]
    assert (page["requests"], page["complaints"], page["broken_links"]) == ([], [], [])
    assert not {"script", "img", "iframe", "b", "i"} & set(page["tags"])
    assert max(page["overflow"]["desktop"], page["overflow"]["phone"]) <= 0
    assert page["violations"] == []


def test_a_confirmed_audit_gives_its_verdict_totals_chart_and_every_event(pages, made):
    sections, home = pages["confirmed"]["sections"], made("confirmed")
    assert next(iter(sections)) == "verdict"
    for words in ("Every audited outcome is confirmed", "at most 5%", "No outside evidence"):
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
    assert [row[0] for row in sections["checks"]["rows"]] == [str(n) for n in range(1, 27)]
    assert sha256(home / "export/log.jsonl") in sections["repeat"]["text"]


def test_a_corrected_audit_shows_what_changed(pages):
    sections = pages["corrected"]["sections"]
    assert "A hand count corrected" in sections["verdict"]["text"]
    assert sections["summary"]["rows"][0][:3] == [
        "Mayor",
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
        assert f"#contest-{n}" in page["links"] and section["text"].startswith(row[0] + "\n")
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


def drawn(home):
    """The ids in the log's draws."""
    ids = re.findall(
        r'"ballot_id":("(?:[^"\\]|\\.)*")', (home / "export/log.jsonl").read_text(encoding="utf-8")
    )
    return [json.loads(ballot_id) for ballot_id in ids]


def explained(home, ballot_id, expect=0):
    """Runs every command that the trace prints, and gives the trace and the commands."""
    text = run("soba-replay", home / "export", f"--explain={ballot_id}", expect=expect).stdout
    steps = re.findall(r"^ +\$ (.*)\n +(.*)$", text, re.MULTILINE)
    for command, promised in steps:
        done = subprocess.run(
            ["sh", "-c", command], cwd=home / "export", capture_output=True, check=False
        )
        assert (spelled(done.stdout.decode().strip()), done.stderr) == (promised, b""), command
    return text, "\n".join(command for command, _ in steps)


@pytest.mark.parametrize(
    ("name", "tool"), [("confirmed", "openssl"), ("state", "openssl"), ("sixty", "x % n")]
)
def test_the_commands_that_explain_a_card_print_what_is_promised(made, name, tool):
    ids = drawn(made(name))
    for ballot_id in (ids[0], ids[len(ids) // 2], ids[-1]):
        text, commands = explained(made(name), ballot_id)
        assert (
            tool in commands
            and "| bc" in commands
            and re.search(r"grep '\^[0-9a-f]{64},'", commands)
        )
        assert re.search(r"Draw \d+ took P from", text)


def test_odd_ids_are_quoted_for_the_shell(made):
    known = facts(made)
    for form in ODD_IDS:
        opened = (ballot_id for ballot_id in known["drawn"] if ballot_id != known["withheld"])
        text, commands = explained(
            made("odd"), next(i for i in opened if i.startswith(form.format("")))
        )
        assert re.search(r"grep '\^[0-9a-f]{64},'", commands) and "\u202e" not in text


def test_a_trace_shows_what_a_discrepancy_cost(made):
    text, _ = explained(made("odd"), facts(made)["misread"])
    assert "a margin is overstated by 2 votes" in text and text.count("The paper, read by") == 2
    before, after = re.search(r"took P from ([\d.]+) to ([\d.]+)\.", text).groups()
    assert float(after) > float(before)
    assert "salt withheld" in explained(made("odd"), facts(made)["withheld"])[0]


def test_only_a_drawn_card_of_a_valid_export_is_explained(made):
    export, ballot_id = made("confirmed") / "export", drawn(made("confirmed"))[0]
    assert (
        f'Did you mean "{ballot_id}"?'
        in run("soba-replay", export, "--explain", ballot_id + "x", expect=2).stderr
    )
    assert (
        "One that was drawn is"
        in run("soba-replay", export, "--explain", "unheard of", expect=2).stderr
    )
    assert (
        "as of event 5"
        in run("soba-replay", export, "--at", "5", "--explain", ballot_id, expect=2).stderr
    )
    invalid = run(
        "soba-replay", made("invalid") / "export", "--explain", ballot_id, expect=1
    ).stdout
    assert "INVALID" in invalid and ballot_id not in invalid


def test_the_certificate_names_what_was_checked_and_what_was_found(made, tmp_path):
    home, form = made("confirmed"), tmp_path / "form.txt"
    run("soba-replay", home / "export", "--checkpoint", home / "before-dice", "--certificate", form)
    text, version = form.read_text(), run("soba-replay", "--version").stdout.strip()
    files = [home / "before-dice", home / "export/log.jsonl", *home.glob("export/files/*/*.csv")]
    checkpoint = (home / "export/checkpoint").read_text().splitlines()
    for words in ["UNSIGNED", "Verdict: confirmed", version, *map(sha256, files), *checkpoint]:
        assert words in text
    assert re.search("^Signature +_+$", text, re.MULTILINE)

    run("soba-replay", made("invalid") / "export", "--certificate", form, expect=1)
    text = form.read_text()
    assert (
        "INVALID" in text
        and "Check 17 failed" in text
        and sha256(home / "export/log.jsonl") in text
    )
    assert "Verdict" not in text and "Alder" not in text


def test_no_output_touches_an_input(made, tmp_path):
    shutil.copytree(made("confirmed") / "export", tmp_path / "export")
    shutil.copy(made("confirmed") / "before-dice", tmp_path)
    shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "export")
    (tmp_path / "door").symlink_to("export")
    (tmp_path / "link").symlink_to("export/checkpoint")
    (tmp_path / "dangling").symlink_to("export/new")
    (tmp_path / "twin").hardlink_to(tmp_path / "export/checkpoint")

    def inputs():
        return {
            path: sha256(path)
            for path in tmp_path.rglob("*")
            if path.is_file() and path.name != "twin"
        }

    before = inputs()
    for option in ("--report", "--certificate"):
        for path in (
            "export/new",
            "door/new",
            "export/files/../new",
            "link",
            "dangling",
            "before-dice",
            "no/folder",
        ):
            done = run(
                "soba-replay",
                "export",
                "--checkpoint",
                "before-dice",
                option,
                path,
                cwd=tmp_path,
                expect=2,
            )
            assert f"cannot write {path}" in done.stderr
        run("soba-replay", "packed.zip", option, "packed.zip", cwd=tmp_path, expect=2)
    run(
        "soba-replay",
        "export",
        "--report",
        "both",
        "--certificate",
        "./both",
        cwd=tmp_path,
        expect=2,
    )
    run("soba-replay", "export", "--report", "twin", cwd=tmp_path)
    assert inputs() == before
