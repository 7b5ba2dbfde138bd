"""Whole audits, typed into a real pseudo-terminal as officials and boards would type them."""

import csv
import fcntl
import json
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time

import pytest
from audits import seeded_with_an_omission
from binaries import BIN, PATIENCE_SECONDS, assert_valid, run, verify

# A shell starts a background job with Ctrl-C ignored, and the programs under test would inherit
# that.
signal.signal(signal.SIGINT, signal.default_int_handler)

PASSPHRASE = "correct hörse"
DICE = "27182818284590452353"
BATCHES, BATCH_SIZE = 6, 100
# A formula, markup, a direction override and wide letters.
ODD_NAME = "=Cedar <b>\u202e李"
CHOICES = {
    "Mayor": ["Alder", "Alderman", ODD_NAME],
    "Sheriff": ["Oak", "Pine", "Rowan"],
    "Council": ["Elm", "Fir", "Hazel"],
    "Bond": ["Yes", "No"],
}
RULES = {"Sheriff": "Number of positions=1, Number of ranks=3", "Council": "Vote For=2"}
IDS = [
    f"1-{batch}-{position}"
    for batch in range(1, BATCHES + 1)
    for position in range(1, BATCH_SIZE + 1)
]


def paper(ballot_id):
    """A card's marks, by contest.
    Sheriff has a list for each rank. Every fourth card lacks the last two contests."""
    position = int(ballot_id.split("-")[2])
    kind = position % 10
    marks = {
        "Mayor": {0: [], 1: ["Alderman"], 2: [ODD_NAME]}.get(kind, ["Alder"]),
        "Sheriff": {3: [["Pine"], [], ["Oak"]], 4: [["Rowan"], ["Oak", "Pine"]]}.get(
            kind, [["Oak"], ["Pine"]]
        ),
    }
    if position % 4:
        marks |= {
            "Council": ["Hazel"] if kind == 5 else ["Elm", "Fir"],
            "Bond": ["No" if kind == 7 else "Yes"],
        }
    return marks


def write_election(folder):
    columns = [
        (contest, name, rank)
        for contest, names in CHOICES.items()
        for rank in ([1, 2, 3] if contest == "Sheriff" else [0])
        for name in names
    ]

    def cell(marks, contest, name, rank):
        if contest not in marks:
            return ""
        return int(name in ((marks[contest] + [[]] * 3)[rank - 1] if rank else marks[contest]))

    lead = ["CvrNumber", "TabulatorNum", "BatchId", "RecordId", "ImprintedId"]
    rows = [
        ["Test election"],
        [""] * len(lead)
        + [f"{contest} ({RULES.get(contest, 'Vote For=1')})" for contest, _, _ in columns],
        [""] * len(lead) + [f"{name}({rank})" if rank else name for _, name, rank in columns],
        lead + [""] * len(columns),
    ]
    rows += [
        [n, *id_.split("-"), id_, *(cell(paper(id_), *c) for c in columns)]
        for n, id_ in enumerate(IDS, 1)
    ]
    write_csv(folder / "cvr.csv", rows)
    shelves = [[1, batch, BATCH_SIZE, f"Box {(batch + 1) // 2}"] for batch in range(1, BATCHES + 1)]
    write_csv(folder / "manifest.csv", [["tabulator", "batch", "cards", "container"], *shelves])


def write_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


class Terminal:
    """`soba` on a terminal of its own.
    `screen` is what it printed since the last thing typed, and `seen` is all."""

    def __init__(self, folder, *words, rows=2000):
        self.keyboard, self.line = pty.openpty()
        fcntl.ioctl(self.line, termios.TIOCSWINSZ, struct.pack("HHHH", rows, 100, 0, 0))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", BIN / "soba", *words],
            cwd=folder,
            env={"PATH": os.environ["PATH"], "TERM": "xterm", "NO_COLOR": "1"},
            stdin=self.line,
            stdout=self.line,
            stderr=self.line,
        )
        self.output, self.mark = b"", 0

    @property
    def screen(self):
        return self.output[self.mark :].decode(errors="replace").replace("\r", "")

    @property
    def seen(self):
        return self.output.decode(errors="replace").replace("\r", "")

    def echoes(self):
        return bool(termios.tcgetattr(self.line)[3] & termios.ECHO)

    def until(self, holds):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            ended = self.process.poll() is not None
            while select.select([self.keyboard], [], [], 0.002)[0]:
                self.output += os.read(self.keyboard, 1 << 16)
            if holds():
                return self.screen
            assert not ended and time.monotonic() < deadline, self.seen[-3000:]

    def question(self):
        """The line on which it now waits."""
        return self.until(
            lambda: self.screen.endswith((" > ", "(yes/no) ", "themselves: "))
        ).splitlines()[-1]

    def press(self, keys):
        self.mark = len(self.output)
        os.write(self.keyboard, keys.encode())

    def answer(self, question, *lines):
        """Types each line, at a question that must hold these words."""
        for line in lines:
            assert question in self.question(), self.seen[-3000:]
            self.press(f"{line}\r")

    def says(self, words):
        self.question()
        assert words in self.screen, self.screen

    def secret(self, question, keys=PASSPHRASE + "\r"):
        self.until(lambda: question in self.screen and not self.echoes())
        self.press(keys)

    def finish(self, code=0):
        self.until(lambda: self.process.poll() is not None)
        self.until(lambda: True)
        assert self.process.returncode == code, self.seen[-3000:]
        assert self.echoes() and PASSPHRASE not in self.seen
        assert "\u202e" not in self.seen and not re.search("\x1b\\[[0-9;]*m", self.seen)
        os.close(self.keyboard)
        os.close(self.line)
        return self.seen

    def numbers(self, names):
        """The choices' numbers, as the board finds them on the screen."""
        listed = {
            name: number
            for number, name in re.findall(r"^ +(\d+)  (.+)$", self.seen[-2000:], re.MULTILINE)
        }
        return " ".join(listed[name.replace("\u202e", "<U+202E>")] for name in names) or "0"

    def card(self):
        """The id of the card whose place is shown."""
        self.question()
        batch, position = re.findall(
            r"Container Box \d, Tabulator 1, Batch (\d+), Position (\d+)\n", self.seen
        )[-1]
        return f"1-{batch}-{position}"

    def enter(self, marks, contests=tuple(CHOICES)):
        for contest in contests:
            self.says(f": {contest} (")
            if contest not in marks:
                self.answer("Marked", "--")
                return
            if contest == "Sheriff":
                for rank, names in enumerate(marks[contest], 1):
                    self.answer(f"Rank {rank}", self.numbers(names))
                if len(marks[contest]) < 3:
                    self.answer("Rank", "00")
            else:
                self.answer("Marked", self.numbers(marks[contest]))

    def read_card(self):
        ballot_id = self.card()
        self.answer("Id printed", ballot_id)
        self.enter(paper(ballot_id))
        return ballot_id

    def read_all(self):
        read = []
        while "Id printed" in self.question():
            read.append(self.read_card())
        return read


class Audit:
    def __init__(self, folder):
        self.folder, self.locked, self.terminals = folder, set(), []
        write_election(folder)

    def script(self, *words, code=0):
        done = run([BIN / "soba", *words], cwd=self.folder)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr if code else done.stdout

    def start(self, *words, **options):
        self.terminals.append(Terminal(self.folder, *words, **options))
        return self.terminals[-1]

    def signing(self, keys, *words, **options):
        terminal = self.start(
            *(word for key in keys.split() for word in ["--key", key]), *words, **options
        )
        for key in keys.split():
            if key in self.locked:
                terminal.secret(f"Passphrase for {key}:")
        return terminal

    def confirmed(self, *words):
        terminal = self.signing("clerk", *words)
        terminal.says("This will be signed")
        terminal.answer("Sign it?", "yes")
        assert terminal.finish().count("Passphrase") == 1

    def cards(self, *words):
        return [
            card["ballot_id"] for card in json.loads(self.script("pull-list", "--json", *words))
        ]

    def events(self):
        return json.loads(self.script("status", "--json"))["events"]

    def drafts(self):
        return list(self.folder.glob("*.signed/*/*.draft"))

    def readings(self):
        """Every card's reading, by id, in the order of the log."""
        lines = (self.folder / "audit/public/log.jsonl").read_text(encoding="utf-8").splitlines()
        actions = [json.loads(line)["event"]["action"] for line in lines]
        return [
            (IDS[card["row"] - 1], card)
            for a in actions
            if "read" in a
            for card in a["read"]["cards"]
        ]

    def export(self, verdict):
        self.script("export", "export.zip")
        assert_valid(verify(self.folder / "export.zip"), verdict)


@pytest.fixture
def audit(tmp_path):
    audit = Audit(tmp_path)
    yield audit
    for terminal in audit.terminals:
        terminal.process.kill()
        terminal.process.wait()


@pytest.fixture
def drawn(audit):
    """An audit with six draws, two boards and no passphrases."""
    for key in ["clerk", "one", "two"]:
        audit.script("keygen", key, "--no-passphrase")
    for step in [
        "init --title Test --name Clerk",
        "enroll one.pub --role board --name One",
        "enroll two.pub --role board --name Two",
        "publish cvr.csv --manifest manifest.csv",
        "attest passed --statement Reviewed",
        "plan --risk-limit 0.1",
        f"seed dice {DICE}",
        "draw --size 6",
    ]:
        audit.script("--key", "clerk", *step.split())
    return audit


def test_a_whole_audit_through_the_prompts(audit):
    for key in ["clerk", "solo", "ann", "bob"]:
        terminal = audit.start("keygen", key)
        terminal.secret("New passphrase")
        terminal.secret("The same again")
        terminal.finish()
        audit.locked.add(key)
    for step in [
        "init --title Test --name Clerk",
        "enroll solo.pub --role board --name Solo",
        "enroll ann.pub bob.pub --role board --name Pair",
    ]:
        audit.signing("clerk", *step.split()).finish()
    audit.confirmed("publish", "cvr.csv", "--manifest", "manifest.csv")
    audit.signing("clerk", "attest", "passed", "--statement", "Reviewed").finish()
    audit.signing("clerk", "plan", "--risk-limit", "0.05").finish()
    terminal = audit.signing("clerk", "seed", "dice", DICE)
    terminal.answer("dice again", DICE[:-1])
    terminal.says("differs from the last entry at digit 20")
    terminal.answer("dice again", DICE)
    terminal.answer("Sign it?", "yes")
    terminal.finish()
    audit.signing("clerk", "draw").finish()
    first, second = (audit.cards("--boards", "2", "--board", board) for board in "12")
    assert sorted(first + second) == sorted(audit.cards()) and len(first) > 3

    # A wrong card, slips and steps back on the first card.
    share = ["read", "--boards", "2", "--board", "1"]
    terminal = audit.signing("solo", *share)
    assert terminal.card() == first[0]
    terminal.answer("Id printed", "", "1-9-999")
    terminal.says("not the id of the card that was drawn")
    assert first[0] not in terminal.seen
    terminal.answer("Id printed", first[0])
    terminal.answer("Marked", "", "9", "ald")
    terminal.says("That fits Alder")
    terminal.answer("Marked", "*")
    terminal.answer("Rank 1", "rowan")
    terminal.answer("Rank 2", "<")
    terminal.answer("Rank 1", "<")
    terminal.enter(paper(first[0]))

    # The second card is misread, and mended from the third. Ctrl-C then loses only the third.
    terminal.answer("Id printed", first[1])
    terminal.answer("Marked", "write-in")
    terminal.enter(paper(first[1]), list(CHOICES)[1:])
    terminal.answer("Id printed", "<")
    terminal.says("Mayor: Write-in")
    terminal.answer("This card", "1")
    terminal.enter(paper(first[1]), ["Mayor"])
    terminal.answer("This card", "ok")
    terminal.answer("Id printed", first[2])
    terminal.answer("Marked", "/")
    terminal.question()
    events = audit.events()
    terminal.press("\x03")
    terminal.finish(-signal.SIGINT)
    assert len(audit.drafts()) == 1 and audit.events() == events

    terminal = audit.signing("solo", *share)
    terminal.says("Resuming a draft of 2 cards")
    assert re.findall(r"\d\. Card (\S+)", terminal.screen) == first[:2]
    terminal.answer("Sign", "", "yes", "more")
    terminal.answer("Id printed", "remade")
    terminal.answer("Id printed on the duplicate", first[2])
    terminal.answer("Do you hold the original?", "yes")
    terminal.enter(paper(first[2]))
    terminal.answer("Id printed", "missing")
    assert terminal.read_all() == first[4:]
    assert re.findall(r"\d\. Card ([\d-]+)", terminal.screen) == first
    terminal.answer("Sign", "sign")
    assert terminal.finish().count("Passphrase") == 1
    assert not audit.drafts() and audit.cards() == second

    # One member of two is turned away at once, unless the other is to sign the file afterwards.
    refused = audit.signing("ann", "read").finish(1)
    assert "needs 2 signatures" in refused and "Card 1" not in refused
    terminal = audit.signing("ann", "read", "--sign-only", "pair.json")
    assert terminal.read_all() == second
    terminal.answer("Sign", "sign")
    assert "soba sign pair.json" in terminal.finish()
    terminal = audit.signing("bob", "sign", "pair.json")
    terminal.says(f"Card {second[-1]}")
    terminal.answer("do you sign it?", "yes")
    terminal.finish()
    audit.script("submit", "pair.json")

    # The missing card turns up.
    terminal = audit.signing("solo", "read", "--amend", "It was in the next batch")
    terminal.answer("Ballot id", "1-9-999", first[3])
    terminal.read_card()
    terminal.answer("Ballot id", "done")
    terminal.answer("Sign", "sign")
    terminal.finish()
    audit.confirmed("reveal")
    assert json.loads(audit.script("discrepancies", "--json")) == []
    assert [id_ for id_, card in audit.readings() if card["original"]] == [first[2]]

    # Each batch has 75 cards with the bond, of which 10 say No.
    audit.confirmed("hand-count", "order", "Bond")
    terminal = audit.signing("ann bob", "hand-count", "enter", "Bond")
    terminal.answer("Batches", "1/9", "1/1 to 1/2")
    terminal.answer("Cards that hold", "many", "15")
    terminal.answer("Votes for", "<")
    totals(terminal, 150, {"Yes": 103, "No": 20})
    terminal.says("do not add up")
    terminal.answer("These totals", "sign", re.search(r"(\d)  Votes for Yes", terminal.screen)[1])
    terminal.answer("Votes for Yes", "130")
    terminal.answer("These totals", "sign")
    terminal.answer("another pool?", "yes")
    terminal.answer("Batches", "1/2")
    terminal.says("already been counted")
    terminal.answer("Batches", "rest")
    totals(terminal, 300, {"Yes": 260, "No": 40})
    terminal.answer("These totals", "sign")
    assert terminal.finish().count("Passphrase") == 2

    audit.confirmed("close")
    contests = json.loads(audit.script("status", "--json"))["contests"]
    assert {c["name"]: c["status"] for c in contests} == dict.fromkeys(CHOICES, "confirmed") | {
        "Bond": "hand-counted"
    }
    audit.export("confirmed")


def totals(terminal, cards, votes):
    """Answers for a pool in which every card has a vote, and any choice that is not named has
    none."""
    terminal.answer("Cards that hold", cards)
    while "no vote" not in (question := terminal.question()):
        terminal.answer(
            question, votes.get(question.removeprefix("Votes for ").removesuffix(" > "), 0)
        )
    terminal.answer("no vote", 0)


def test_a_card_that_another_board_read_meanwhile_is_left_out(drawn):
    cards, slow, quick = drawn.cards(), drawn.signing("one", "read"), drawn.signing("two", "read")
    assert slow.read_all() == cards
    quick.answer("Id printed", "skip")
    assert quick.read_card() == cards[1]
    quick.answer("Id printed", "done")
    quick.answer("Sign", "sign")
    quick.answer("Go on with the 5 cards left?", "no")
    quick.finish()
    slow.answer("Sign", "sign")
    assert re.search(f"another board.*{cards[1]}", slow.finish())
    assert [id_ for id_, _ in drawn.readings()] == [cards[1], cards[0], *cards[2:]]


def test_a_small_screen_shows_every_card_before_it_offers_to_sign(drawn):
    terminal, reviewed = drawn.signing("one", "read", rows=16), []
    cards = terminal.read_all()
    while "Are these right?" in terminal.question():
        reviewed += re.findall(r"\d\. Card (\S+)", terminal.screen)
        terminal.answer("Are these right?", "sign", "ok")
    assert reviewed and reviewed + re.findall(r"\d\. Card (\S+)", terminal.screen) == cards
    terminal.answer("Sign", "quit")
    assert "The draft holds 6 cards" in terminal.finish(1)

    write_csv(drawn.folder / "none.csv", [["ballot_id", "contest", "choice"]])
    assert "has a draft" in drawn.script("--key", "one", "read", "--file", "none.csv", code=1)
    assert "has a draft" not in drawn.script("--key", "two", "read", "--file", "none.csv", code=1)

    [draft] = drawn.drafts()
    draft.write_bytes(draft.read_bytes()[:-1])
    terminal = drawn.signing("one", "read")
    terminal.says("draft is damaged")
    terminal.says("Card 1 of 6")


def test_a_board_signs_against_an_export_in_two_parts(drawn):
    cards = drawn.cards()
    drawn.script("export", "copy.zip")
    for file, ballot_id in [("a.json", cards[2]), ("b.json", cards[0])]:
        terminal = drawn.signing("one", "--audit", "copy.zip", "read", "--sign-only", file)
        terminal.answer("when you hold", f"go {ballot_id}")
        terminal.says(f"Ballot id {ballot_id}")
        terminal.answer("when you hold", "y")
        terminal.enter(paper(ballot_id))
        terminal.answer("when you hold", "done")
        terminal.answer("Sign", "sign")
        terminal.finish()
    drawn.script("submit", "a.json", "b.json")
    assert drawn.cards() == [cards[1], *cards[3:]]


def test_an_older_export_does_not_cost_a_board_its_draft(drawn):
    drawn.script("export", "old.zip")
    drawn.script("--key", "clerk", "draw", "--size", "2")
    terminal = drawn.signing("one", "read")
    assert len(terminal.read_all()) == 8
    terminal.answer("Sign", "quit")
    terminal.finish(1)
    assert "newer export" in drawn.signing(
        "one", "--audit", "old.zip", "read", "--sign-only", "a.json"
    ).finish(1)
    drawn.signing("one", "read").says("Resuming a draft of 8 cards")


def test_a_file_of_readings_is_confirmed_without_keeping_others_waiting(drawn):
    ballot_id, events = drawn.cards()[0], drawn.events()
    write_csv(
        drawn.folder / "lost.csv",
        [["ballot_id", "contest", "choice"], [ballot_id, "", "(not found)"]],
    )
    terminal = drawn.signing("one", "read", "--file", "lost.csv")
    terminal.says(f"Card {ballot_id}")
    drawn.script("--key", "two", "read", "--file", "lost.csv")
    terminal.answer("Sign it?", "yes")
    assert "--amend" in terminal.finish(1) and drawn.events() == events + 1


def test_a_runoff_is_counted_through_a_small_pool_and_a_tie(drawn):
    drawn.script("--key", "clerk", "hand-count", "order", "Sheriff")
    terminal = drawn.signing("one", "hand-count", "enter", "Sheriff")
    terminal.answer("Batches", "1/1")
    totals(terminal, 100, {"Oak": 99, "Pine": 1})
    terminal.says("would expose votes")
    terminal.answer("These totals", "add")
    terminal.answer("Batches", "rest")
    totals(terminal, 500, {"Oak": 141, "Pine": 179, "Rowan": 180})
    terminal.says("Votes for Oak: 240")
    terminal.answer("These totals", "sign")
    # Write-in goes out alone with no votes, and then Pine and Rowan are tied.
    terminal.answer("another pool?", "yes")
    terminal.answer("Batches", "rest")
    totals(terminal, 600, {"Oak": 240, "Pine": 180, "Rowan": 180})
    terminal.answer("These totals", "sign")
    terminal.answer("another pool?", "yes")
    terminal.answer("put out", "oak", "rowan")
    terminal.answer("Batches", "rest")
    totals(terminal, 600, {"Oak": 250, "Pine": 350})
    terminal.answer("These totals", "sign")
    terminal.finish()
    contests = json.loads(drawn.script("status", "--json"))["contests"]
    assert [(c["status"], c["winners"]) for c in contests if c["name"] == "Sheriff"] == [
        ("hand-counted", ["Pine"])
    ]


def test_write_ins_that_could_win_are_counted_by_name(drawn):
    drawn.script("--key", "clerk", "hand-count", "order", "Mayor")
    terminal = drawn.signing("one", "hand-count", "enter", "Mayor")
    terminal.answer("Batches", "rest")
    totals(terminal, 600, {"Alder": 200, "Write-ins not counted by name": 400})
    terminal.answer("These totals", "sign")
    assert "Count them by name" in terminal.finish()
    terminal = drawn.signing("one", "hand-count", "enter", "Mayor", "--amend", "By name")
    terminal.answer("Batches", "rest")
    totals(terminal, 600, {"Alder": 200, "Write-ins not counted by name": 10})
    terminal.answer("name, or done", "alder", "Yew")
    terminal.answer("votes for Yew", 390)
    terminal.answer("name, or done", "done")
    terminal.answer("These totals", "sign")
    terminal.answer("another pool?", "no")
    terminal.finish()
    contests = json.loads(drawn.script("status", "--json"))["contests"]
    assert [c["winners"] for c in contests if c["name"] == "Mayor"] == [["Yew"]]


def test_scripts_and_officials_are_turned_away_before_any_card(drawn):
    assert "--file" in drawn.script("--key", "one", "read", code=1)
    assert "--cards" in drawn.script("--key", "one", "hand-count", "enter", "Mayor", code=1)
    assert "enrolled board" in drawn.signing("clerk", "read").finish(1)
    assert "cannot sign for One" in drawn.signing("one two", "read").finish(1)
    assert "has been ordered" in drawn.signing("one", "hand-count", "enter", "Mayor").finish(1)


def test_ctrl_c_at_a_passphrase_leaves_the_terminal_usable(audit):
    terminal = audit.start("keygen", "key")
    terminal.secret("New passphrase", "half\x03")
    assert "half" not in terminal.finish(1)
    assert not (audit.folder / "key").exists()


def test_the_sheet_reads_back_only_once_it_is_filled(drawn):
    cards = drawn.cards()
    for option in ["--csv", "--html", "--sheet"]:
        assert "never published" in drawn.script(
            "pull-list", option, "audit/public/files/../list", code=1
        )
    drawn.script("pull-list", "--sheet", "sheet.csv", "--csv", "list.csv")
    with (drawn.folder / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["ballot_id"] for row in csv.DictReader(file)] == cards
    assert "choice is empty" in drawn.script("--key", "one", "read", "--file", "sheet.csv", code=1)
    assert "exists" in drawn.script("pull-list", "--sheet", "sheet.csv", code=1)

    with (drawn.folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    filled = [header]
    for ballot_id, contest, rank, _, *rest in rows:
        marks = paper(ballot_id.removeprefix("card:")).get(contest, ["(not on ballot)"])
        marks = (marks + [[]] * 3)[int(rank) - 1] if rank else marks
        filled += [[ballot_id, contest, rank, mark, *rest] for mark in marks or ["(blank)"]]
    write_csv(drawn.folder / "sheet.csv", filled)
    drawn.script("--key", "one", "read", "--file", "sheet.csv")
    drawn.script("--key", "clerk", "reveal")
    assert drawn.cards() == [] and json.loads(drawn.script("discrepancies", "--json")) == []


@pytest.mark.parametrize("method", ["super-simple", "per-contest"])
def test_a_states_boards_read_their_own_cards_and_no_vote_that_was_omitted(tmp_path, method):
    state = seeded_with_an_omission(tmp_path, "--method", method)
    state.soba("clerk", "draw")
    for county in (county for county in state.counties if state.awaited(county)):
        terminal = Terminal(
            tmp_path, "--key", f"{county.name}board", "--office", county.name, "read"
        )
        while "when you hold" in terminal.question():
            marks = county.card(re.findall(r"Ballot id (\S+)", terminal.seen)[-1]).paper.get(
                "Mayor"
            )
            terminal.answer("when you hold", "y")
            if county.name == "North":
                terminal.question()
                terminal.answer("Marked", terminal.numbers(marks))
            else:
                terminal.answer("Is it on the card?", "1", "alder", "-" if marks is None else "y")
        terminal.answer("Sign", "sign")
        asked_south = "Is it on the card?" in terminal.finish()
        assert asked_south == (county.name == "South") == ("Alder" not in terminal.seen)
        state.soba(f"{county.name}clerk", "reveal")
    assert state.show("pull-list") == [] and asked_south == (method == "super-simple")
    assert all(found["ballot_id"].startswith("South:") for found in state.show("discrepancies"))
