"""soba-replay.html as its user meets it. `binaries.verify` holds its JSON to soba-replay's."""

import shutil

import pytest
from pages.examples import MARKUP, ODD_TEXT, odd, run, spelled
from replay_page import ReplayPage
from ui.user import AXE

DICE = "27182818284590452353"
FORMS = {
    "report.html": "--report",
    "summary.html": "--summary",
    "contests.csv": "--contests-csv",
    "draws.csv": "--draws-csv",
    "discrepancies.csv": "--discrepancies-csv",
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    home = tmp_path_factory.mktemp("demo")
    run("soba", "demo", home)
    shutil.make_archive(home / "export", "zip", home / "export")
    return home


@pytest.fixture
def page():
    opened = ReplayPage()
    yield opened
    opened.context.close()


def assert_accessible(page):
    page.evaluate(AXE)
    for width in (360, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        found = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")
        assert [(it["id"], it["nodes"][0]["html"]) for it in found["violations"]] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("export", ["export", "export.zip"])
def test_it_shows_and_saves_what_the_program_writes(page, demo, tmp_path, export):
    evidence = ["--trust", demo / "keys/official.pub", "--dice", DICE]
    assert_accessible(page.page)
    assert page.check(demo / export, *evidence) is None
    assert "at least a 95% chance" in page.page.inner_text("#verdict")
    assert_accessible(page.page)
    options = [word for name, option in FORMS.items() for word in (option, tmp_path / name)]
    run("soba-replay", demo / export, *evidence, *options)
    for name in FORMS:
        assert page.saved(name) == (tmp_path / name).read_bytes(), name


def test_a_slip_in_the_dice_can_be_mended_without_choosing_again(page, demo):
    page.check(demo / "export.zip", "--dice", DICE[:-1] + "4")
    shown = page.page.inner_text("#report")
    assert DICE in shown and DICE[:-1] + "4" in shown and "agrees with itself" in shown
    page.page.click("#result .again")
    page.page.fill("#dice", DICE)
    page.page.click("#check")
    page.page.get_by_text("Every audited outcome is confirmed").wait_for()


def test_hostile_text_stays_text(page, tmp_path):
    odd(tmp_path)
    assert page.check(tmp_path / "export") is None
    assert MARKUP in page.page.title() and spelled(ODD_TEXT) in page.page.inner_text("#notes")
    assert page.page.locator("#report :is(script, img, b, i)").count() == 0


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("cvr.csv", "a text file"),
        ("before-dice", "a checkpoint"),
        ("keys/official.pub", "a public key"),
        ("export/log.jsonl", "log by itself"),
        ("keys", "holds no log.jsonl"),
    ],
)
def test_what_is_no_export_is_named_by_the_page_and_the_program(page, demo, file, kind):
    assert kind in page.check(demo / file)
    assert kind in run("soba-replay", demo / file, expect=2).stderr


def test_a_file_that_has_gone_is_not_called_a_forgery(page, demo, tmp_path):
    shutil.copytree(demo / "export", tmp_path / "export")
    assert page.check(tmp_path / "export") is None
    next(tmp_path.glob("export/files/*/ccvr*")).unlink()
    page.page.click("#result .again")
    page.page.click("#check")
    page.page.wait_for_selector("#checking", state="hidden")
    assert "Choose it again" in page.page.inner_text("#refusal")
    assert not page.page.is_visible("#result")


def test_a_check_that_never_ends_can_be_stopped(page, demo):
    page.page.evaluate("document.getElementById('worker').textContent = 'for (;;);'")
    page.begin(demo / "export.zip")
    assert page.page.is_visible("#progress")
    page.page.click("#checking .again")
    assert page.page.is_visible("#check")
