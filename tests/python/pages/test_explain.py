"""The commands of `--explain`, in a shell. It needs openssl and bc on PATH."""

import json
import re
import subprocess

import pytest

from pages.examples import ODD_IDS, facts, run, spelled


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


@pytest.mark.parametrize(
    ("story", "words"),
    [
        ("--pools", "compared with the mean of batch North:1/"),
        ("--method=colorado", "is sampled from the 6,000 cards of its jurisdictions"),
        ("--method=batch", "The count by North board"),
    ],
)
def test_every_method_is_explained(tmp_path, story, words):
    run("soba", "demo", tmp_path, story, "--jurisdictions=2")
    if story == "--method=batch":
        sheet = (tmp_path / "north/readings/round-1.csv").read_text(encoding="utf-8")
        chosen = [sheet.splitlines()[1].split(",")[0]]
    else:
        chosen = [drawn(tmp_path)[0], drawn(tmp_path)[-1]]
    texts = [explained(tmp_path, name)[0] for name in chosen]
    assert words in texts[0] and all(re.search(r"Draw \d+ took P from", text) for text in texts)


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
