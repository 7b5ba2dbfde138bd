"""Whole audits by URL, with no file carried by hand."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from binaries import assert_valid, verify

from .network import holding
from .people import State


def at_once(work, everyone):
    with ThreadPoolExecutor(len(everyone)) as pool:
        return list(pool.map(work, everyone))


def test_64_counties_with_two_boards_each_work_at_once(tmp_path):
    with closing(State(tmp_path, [f"County {n}" for n in range(1, 65)])) as state:
        state.begin()
        at_once(lambda office: office.prepare(), state.offices)
        assert {office.clerk.commands for office in state.offices} == {3}

        state.draw(400)
        boards = [(office, board) for office in state.offices for board in office.boards]
        printed = state.secretary.show("pull-list")
        shares = at_once(lambda pair: pair[0].read(pair[1]), boards)
        read = [card["ballot_id"] for share in shares for card in share]
        assert sorted(read) == sorted(card["ballot_id"] for card in printed)
        assert sum(map(bool, shares)) > 100

        places = {card["jurisdiction"] for card in printed}
        clerks = [office.clerk for office in state.offices if office.name in places]
        at_once(lambda clerk: clerk.soba("reveal"), clerks)
        state.secretary.soba("close")
        state.observer.soba("export", "audit.zip")

    findings = verify(state.observer.folder / "audit.zip")
    assert_valid(findings, "confirmed")
    assert findings[0].report["cards_examined"] == len(read)
    assert findings[0].report["ballots"] == 64 * 120


def test_a_url_gives_what_the_folder_gives(drawn):
    north = drawn.offices[0]
    north.read(north.boards[0])
    north.clerk.soba("reveal")
    for words in [
        ["--json", "status"],
        ["log"],
        ["discrepancies"],
        ["checkpoint"],
        ["--json", "pull-list"],
        ["close"],
        ["draw"],
        ["plan", "--risk-limit", "5%"],
    ]:
        by_url, local = drawn.secretary.attempt(*words), drawn.locally(*words)
        assert (by_url.returncode, by_url.stdout) == (local.returncode, local.stdout), words


def test_local_commands_and_remote_ones_take_turns(state):
    def note(number):
        if number % 2:
            return state.locally("note", f"Remark {number}.").returncode
        return state.observer.attempt("note", f"Remark {number}.").returncode

    assert at_once(note, range(12)) == [0] * 12
    assert [state.log().count(f"Remark {number}.") for number in range(12)] == [1] * 12
    assert state.observer.show("status")["head"] == state.secretary.show("status")["head"]


def test_a_county_fetches_only_new_lines_and_its_own_files(drawn):
    north, south = drawn.offices
    drawn.relay.forget()
    north.read(north.boards[0])
    north.clerk.soba("reveal")
    folders = set(re.findall(rb"GET /files/([^/]+)/", bytes(drawn.relay.passed["up"])))
    assert len(folders) == 1 and len(list((drawn.audit / "public/files").iterdir())) == 2

    south.clerk.soba("status")
    drawn.observer.soba("note", "One more line.")
    drawn.relay.forget()
    south.clerk.soba("status")
    assert drawn.relay.passed["down"].count(b'"signatures"') == 1


def test_any_web_server_that_holds_an_export_can_be_read(drawn, site):
    drawn.secretary.soba("export", "copy")
    drawn.observer.url = site(holding(drawn.secretary.folder / "copy")).url
    assert drawn.observer.show("status") == drawn.secretary.show("status")
    assert "takes no events" in drawn.observer.refused("note", "Hello.")
