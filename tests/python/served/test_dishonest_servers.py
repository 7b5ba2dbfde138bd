"""A client believes nothing that it has not verified."""

import re
import shutil
from contextlib import closing
from pathlib import Path

from binaries import assert_invalid, verify

from .network import holding
from .people import Person, State


def proof_in(message):
    return Path(re.search(r"The proof is in (.+?): keep a copy", message)[1])


def go_back_after(state, work):
    """Serves the audit as it was before `work`."""
    state.stop()
    shutil.copytree(state.audit, state.folder / "earlier")
    state.serve()
    work()
    state.stop()
    shutil.rmtree(state.audit)
    (state.folder / "earlier").rename(state.audit)
    state.serve()


def test_a_shorter_log_is_refused_every_time_and_nothing_is_signed(state):
    go_back_after(state, lambda: state.observer.soba("note", "I object."))
    before = state.log()
    for words in [["status"], ["note", "Again."], ["export", "copy"]]:
        message = state.observer.refused(*words)
        assert "has shown you 6 events, and now shows only 5" in message
    assert state.log() == before
    assert "I object." in (proof_in(message) / "earlier/log.jsonl").read_text()


def test_another_history_is_refused_and_the_proof_convinces_both_verifiers(state):
    go_back_after(state, lambda: state.observer.soba("note", "I object."))
    for text in ["All is well.", "All is still well."]:
        state.secretary.soba("note", text)
        proof = proof_in(state.observer.refused("status"))
    assert all(it.report["valid"] for side in ("earlier", "shown") for it in verify(proof / side))
    assert_invalid(verify(proof / "shown", "--checkpoint", proof / "earlier/checkpoint"), 24)


def test_a_receipt_binds_a_server_that_never_showed_the_line(state):
    def object_and_hear_only_the_receipt():
        def cut(way, piece):
            if way == "up" and piece.startswith(b"GET") and "I object." in state.log():
                return 0

        state.relay.cut = cut
        state.observer.soba("note", "I object.")
        state.relay.cut = lambda way, piece: None

    go_back_after(state, object_and_hear_only_the_receipt)
    proof = proof_in(state.observer.refused("status"))
    proven = state.observer.soba("receipt", "--check", proof / "earlier/receipt").stdout
    assert "is event 5 of the 6" in proven and len(state.log().splitlines()) == 5


def test_another_audit_at_the_same_url_is_refused(state, tmp_path_factory):
    state.observer.soba("status")
    with closing(State(tmp_path_factory.mktemp("other"), [])) as other:
        state.relay.target = other.server.address
        assert "another audit" in state.observer.refused("status")


def test_a_line_or_a_file_that_is_not_what_was_signed_is_refused(drawn, site):
    drawn.secretary.soba("export", "copy")
    copy = drawn.secretary.folder / "copy"
    honest = holding(copy)

    def changing(ending, old, new):
        def answer(method, path):
            status, headers, body = honest(method, path)
            return status, headers, body.replace(old, new, 1) if path.endswith(ending) else body

        return answer

    web = site(changing("log.jsonl", b"North board A", b"North board X"))
    drawn.observer.url = web.url
    assert "not the one that its checkpoint signs" in drawn.observer.refused("status")
    web.answer = changing(".csv", b"1", b"2")
    assert "is not the file that the log names" in drawn.observer.refused("export", "audit.zip")
    assert not (drawn.observer.folder / "audit.zip").exists()
    web.answer = honest
    drawn.observer.soba("export", "audit.zip")


def test_a_signed_log_that_breaks_the_rules_is_refused(history, site, tmp_path):
    forged = history("simple")
    forged.steps.remove(forged.find("attest"))
    visitor = Person(tmp_path, "Visitor", site(holding(forged.write())).url)
    message = visitor.refused("status")
    assert "has signed a log that is not valid" in message
    assert (proof_in(message) / "shown/log.jsonl").exists()


def test_a_server_cannot_get_another_reading_by_refusing_the_first(drawn, site):
    drawn.secretary.soba("export", "copy")
    shows = holding(drawn.secretary.folder / "copy")
    refusal = 409, {"Soba-Routes": 1}, b'{"error": "Read it again.\\u001b[2J"}'
    north = drawn.offices[0]
    board = north.boards[0]
    board.url = site(lambda method, path: shows(method, path) if method == "GET" else refusal).url
    readings = north.readings(board, board.show("pull-list", "--mine"))
    message = board.refused("read", "--file", readings)
    assert "But the audit's rules accept it" in message and "\x1b" not in message

    board.url = drawn.url
    assert "is now in the log" in board.soba("status").stderr


def test_a_server_cannot_ask_for_a_file_that_the_event_does_not_name(state, site):
    state.secretary.soba("export", "copy")
    shows = holding(state.secretary.folder / "copy")
    asking = f'{{"upload": "{"0" * 64}", "files": [{{"path": "../../../../key", "received": 0}}]}}'
    methods = set()

    def answer(method, path):
        methods.add(method)
        return shows(method, path) if method == "GET" else (428, {}, asking.encode())

    state.observer.url = site(answer).url
    assert "keeps asking for the same files" in state.observer.refused("note", "Hello.")
    assert methods == {"GET", "POST"}
