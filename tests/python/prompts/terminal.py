"""Runs `soba` on a pseudo-terminal, reads its screen and answers its questions."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time

from binaries import BIN, PATIENCE_SECONDS

from prompts.election import CHOICES, paper

# A shell starts a background job with Ctrl-C ignored, and the programs under test would inherit
# that.
signal.signal(signal.SIGINT, signal.default_int_handler)

PASSPHRASE = "correct hörse"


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

    def unlock(self, key):
        self.secret(f"Passphrase for {key}:")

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
                    if len(names) > 1:
                        self.answer("marked at this one rank", "yes")
                if len(marks[contest]) < 3:
                    self.answer("Rank", "00")
                if any(len(names) > 1 for names in marks[contest]):
                    self.answer("looked again", "yes")
            else:
                self.answer("Marked", self.numbers(marks[contest]))

    def type_card(self, **misread):
        """Enters the card in hand as it is on the paper, except for these contests."""
        ballot_id = self.card()
        self.answer("Id printed", ballot_id)
        self.enter(paper(ballot_id) | misread)
        return ballot_id

    def read_card(self, **misread):
        ballot_id = self.type_card(**misread)
        self.answer("This card", "ok")
        return ballot_id

    def read_all(self):
        read = []
        while "Id printed" in self.question():
            read.append(self.read_card())
        return read


def totals(terminal, cards, votes, lacking=None):
    """Answers for a pool in which every card has a vote, and any choice that is not named has
    none. `lacking` is asked for only if the batches have more cards."""
    terminal.answer("Cards that hold", cards)
    while "no vote" not in (question := terminal.question()):
        terminal.answer(
            question, votes.get(question.removeprefix("Votes for ").removesuffix(" > "), 0)
        )
    terminal.answer("no vote", 0)
    if lacking is not None:
        terminal.answer("lack the contest", lacking)
