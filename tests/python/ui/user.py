"""Someone at their own `soba ui`, who finds everything by the words on the screen."""

import os
import re
import subprocess
from pathlib import Path

from binaries import BIN, environment

AXE = (Path(__file__).resolve().parents[1] / "browser/node_modules/axe-core/axe.min.js").read_text()
SIZES = {"tablet": (768, 1024), "desktop": (1280, 800)}
PATIENCE_MS = int(os.environ.get("SOBA_PATIENCE_MS", "120000"))
PASSPHRASE = "ladder violet otter stove"

# Each kind of page is examined once in a run, unless a test asks for more.
examined = set()


class User:
    def __init__(self, browser, folder, options):
        self.folder, self.options, self.complaints = folder, options, []
        folder.mkdir(exist_ok=True)
        self.context = browser.new_context()
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", self._hear_request)
        self.context.on("weberror", lambda error: self.complaints.append(error.error))
        self.context.on("console", self._hear_console)
        self.page = self.context.new_page()
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            [BIN / "soba", *self.options, "ui", "--no-open"],
            cwd=self.folder,
            env=environment({"SOBA_CACHE": self.folder / "cache"}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        self.link = self.process.stdout.readline().strip()
        assert self.link.startswith("http://127.0.0.1:"), self.process.stderr.read()
        self.go("")

    def kill(self):
        self.page.goto("about:blank")
        self.process.kill()
        assert "panicked" not in self.process.communicate()[1]

    def close(self):
        self.context.close()
        self.process.kill()
        assert "panicked" not in self.process.communicate()[1]
        assert self.complaints == []

    def _hear_request(self, request):
        if not request.url.startswith((self.link, "data:", "about:")):
            self.complaints.append(f"an outside request: {request.url}")

    def _hear_console(self, message):
        if "Content Security Policy" in message.text:
            self.complaints.append(message.text)

    @property
    def heading(self):
        return self.page.locator("h1").inner_text()

    @property
    def text(self):
        return self.page.locator("main").inner_text()

    def sees(self, *words):
        text = self.text
        assert all(each in text for each in words), f"{words} is not all in:\n{text}"

    def waits_for(self, words):
        """On a page that keeps itself up to date."""
        self.page.get_by_text(words).first.wait_for()

    def examine(self, name=None, page=None):
        """Holds the page to axe-core, and to the width of the screen, at each size."""
        page = page or self.page
        if not name:
            heading = re.sub(r"\d+", "N", page.locator("h1").inner_text())
            duty = page.locator(".duty h2").all_inner_texts()
            refused = ["refused"] * page.locator("[role=alert]").count()
            name = re.sub(r"[\W\d]+", "-", " ".join([heading, *duty, *refused]).lower())[:60]
        if name in examined:
            return
        examined.add(name)
        page.evaluate(AXE)
        for size, (width, height) in SIZES.items():
            page.set_viewport_size({"width": width, "height": height})
            if pictures := os.environ.get("SOBA_SCREENSHOTS"):
                page.screenshot(path=f"{pictures}/{name}-{size}.png", full_page=True)
            found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
            assert [(it["id"], it["nodes"][0]["html"]) for it in found] == [], (name, size)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, size)

    def go(self, route):
        self.page.goto(self.link + route)
        self.examine()

    def control(self, name):
        button = self.page.get_by_role("button", name=name, exact=True)
        return button.or_(self.page.get_by_role("link", name=name, exact=True)).first

    def press(self, *names):
        """Follows links and presses buttons, each of which leads to another page."""
        for name in names:
            assert self.control(name).count(), f"there is no {name!r} in:\n{self.text}"
            with self.page.expect_navigation(wait_until="load") as arrival:
                self.control(name).click()
            assert arrival.value
            self.examine()

    def opens(self, name):
        """The tab that a link opens."""
        with self.context.expect_page() as tab:
            self.control(name).click()
        tab.value.wait_for_load_state()
        return tab.value

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))

    def fill(self, answers):
        for label, text in answers.items():
            self.field(label).fill(str(text))

    def tick(self, words, within=None):
        (within or self.page).locator("label", has_text=words).first.locator("input").check()

    def unfold(self, words):
        self.page.locator("summary", has_text=words).click()

    def choose(self, label, *files):
        self.field(label).set_input_files(files)

    def refusal_beside(self, label):
        field = self.page.locator(".refused", has_text=label)
        assert field.count() == 1, self.text
        return field.locator(".refusal").inner_text()

    def sign(self, review="Review"):
        self.press(review)
        assert self.heading == "Check, and sign", self.text
        self.sign_off()
        self.press("Sign")
        self.sees("Signed, as event")

    def sign_off(self):
        if self.field("First member's name").count():
            self.fill({"First member's name": "Member A", "Second member's name": "Member B"})

    def make_key(self, name):
        self.fill({"A name for the key's file": name})
        self.fill({"Passphrase": PASSPHRASE, "The same again": PASSPHRASE})
        self.press("Make the key")

    def sign_in(self, name):
        if self.control("Sign out").count():
            self.go("leave")
            with self.page.expect_navigation():
                self.page.get_by_role("button", name="Sign out").click()
        else:
            self.press("Sign in")
        self.tick(name)
        self.fill({"Its passphrase": PASSPHRASE})
        self.press("Sign in")
