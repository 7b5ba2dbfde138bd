"""Boards enter the totals of hand counts."""

import json

from prompts.terminal import totals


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
    # Pine and Rowan are tied. Write-in has no votes, and goes out with the one that the lot names.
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
