"""A server that dies, a network that fails, and signers who race."""

import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from binaries import verify

KILLS = 50


def test_no_acknowledged_event_is_lost_or_doubled(state):
    luck, is_over = random.Random(1), threading.Event()
    state.relay.cut = lambda way, piece: (
        luck.randrange(len(piece)) if luck.random() < 0.05 else None
    )

    def write(person):
        """Gives the notes that were signed. Those that were acknowledged have their index."""
        signed = {}
        for number in range(400):
            if is_over.is_set():
                break
            text = f"Remark {number} of {person.name}."
            (person.folder / "seal.txt").write_text(text * 3000)
            done = person.attempt("note", text, *["--attach", "seal.txt"] * (number % 3 == 0))
            if done.returncode == 0:
                signed[text] = int(re.match(r"Event (\d+)", done.stdout)[1])
            elif "the step is signed" in done.stderr:
                signed[text] = None
            else:
                assert "cannot reach" in done.stderr
        return signed

    writers = [state.secretary, state.observer, *(office.clerk for office in state.offices)]
    with ThreadPoolExecutor(len(writers)) as pool:
        writing = [pool.submit(write, person) for person in writers]
        try:
            for _ in range(KILLS):
                # Each life sees an append, so that kills fall among them on a slow machine too.
                before, patience = len(state.log()), time.monotonic() + 30
                while len(state.log()) == before and time.monotonic() < patience:
                    time.sleep(0.005)
                time.sleep(luck.random() * 0.2)
                state.stop()
                state.serve()
        finally:
            is_over.set()
        signed = {text: index for each in writing for text, index in each.result().items()}

    state.relay.cut = lambda way, piece: None
    for person in writers:
        person.soba("status")
    lines = state.log().splitlines()
    assert sum(index is not None for index in signed.values()) >= KILLS // 2
    assert sum("Remark " in line for line in lines) == len(signed)
    for text, index in signed.items():
        (found,) = [at for at, line in enumerate(lines) if text in line]
        assert index in (None, found)
    state.observer.soba("export", "audit.zip")
    assert all(it.report["valid"] for it in verify(state.observer.folder / "audit.zip"))


def test_what_is_signed_while_the_server_is_away_is_sent_later_once(drawn):
    north = drawn.offices[0]
    board = north.boards[0]
    readings = north.readings(board, board.show("pull-list", "--mine"))
    drawn.stop()
    for words in [["read", "--file", readings], ["note", "The lights went out."]]:
        assert "the step is signed" in board.refused(*words)
    assert "the copy from your last visit" in board.refused("status")

    drawn.serve()
    north.clerk.soba("note", "Meanwhile.")
    events = len(drawn.log().splitlines())
    assert board.soba("status").stderr.count("is now in the log") == 2
    assert "is now in the log" not in board.soba("status").stderr
    assert len(drawn.log().splitlines()) == events + 2
    assert board.show("pull-list", "--mine") == []


def test_a_step_whose_receipt_was_lost_is_not_doubled_by_running_it_again(state):
    def lose_the_receipt(way, piece):
        if way == "down" and "Once." in state.log():
            state.relay.target = None
            return 0

    state.relay.cut = lose_the_receipt
    assert "the step is signed" in state.observer.refused("note", "Once.")
    state.relay.cut, state.relay.target = lambda way, piece: None, state.server.address
    assert state.observer.show("note", "Once.")["event"] == len(state.log().splitlines()) - 1
    assert state.log().count("Once.") == 1


def test_a_race_with_ones_own_other_machine_is_settled_unasked(state):
    state.observer.soba("status")
    state.stop()
    state.observer.refused("note", "From the first machine.")
    state.serve()
    state.observer.on_another_machine().soba("note", "From the second machine.")
    state.observer.soba("note", "From the first again.")
    said = re.findall(r"From the (\w+ \w+)", state.log())
    assert said == ["second machine", "first machine", "first again"]


def test_a_step_is_refused_if_what_it_was_signed_against_has_changed(state):
    north, south = state.offices
    north.prepare()
    south.prepare()
    state.secretary.soba("status")
    state.stop()
    state.secretary.refused("plan", "--risk-limit", "5%")
    state.serve()
    north.publish()
    events = state.log()
    assert "which is refused" in state.secretary.soba("note", "Hello.").stderr
    assert len(state.log().splitlines()) == len(events.splitlines()) + 1
    assert len(list(state.secretary.cache.glob("*/outbox/*/not-recorded/*.json"))) == 1


def test_a_reading_that_another_board_overtook_still_counts(drawn):
    north = drawn.offices[0]
    first, second = north.boards
    card = next(
        entry
        for entry in first.show("pull-list", "--mine")
        if north.county.card(entry["ballot_id"]).paper["Mayor"] == ["Alder"]
    )
    as_scanned = north.readings(second, [card])
    north.county.card(card["ballot_id"]).paper["Mayor"] = ["Birch"]
    drawn.stop()
    first.refused("read", "--file", north.readings(first, [card]))
    drawn.serve()
    second.soba("read", "--file", as_scanned)
    assert "the worse counts" in first.soba("note", "We are back.").stderr
    north.clerk.soba("reveal")
    assert [it["ballot_id"] for it in drawn.observer.show("discrepancies")] == [card["ballot_id"]]


def test_a_large_file_goes_on_from_where_it_was_cut_in_both_directions(state):
    size = 6 << 20
    exhibit = random.Random(2).randbytes(size)
    (state.observer.folder / "video.bin").write_bytes(exhibit)

    def go_away_half_way(direction):
        def cut(way, piece):
            if way == direction and len(state.relay.passed[way]) > size * 0.6:
                state.relay.target = None
                return 0

        state.relay.forget()
        state.relay.cut = cut

    def come_back():
        state.relay.cut = lambda way, piece: None
        state.stop()
        state.serve()
        state.relay.forget()

    go_away_half_way("up")
    state.observer.refused("note", "See this.", "--attach", "video.bin")
    come_back()
    state.observer.soba("status")
    assert "See this." in state.log() and len(state.relay.passed["up"]) < size / 2

    go_away_half_way("down")
    assert "cannot reach" in state.secretary.refused("export", "copy")
    come_back()
    state.secretary.soba("export", "copy")
    assert len(state.relay.passed["down"]) < size / 2
    files = (state.secretary.folder / "copy/files").rglob("*")
    assert exhibit in [file.read_bytes() for file in files if file.is_file()]
