"""The specification's page "Routes", as a stranger on the internet meets it."""

import json
import socket
import time
from contextlib import ExitStack

import pytest


def stored(state):
    return sorted(file for file in (state.audit / "serve").rglob("*") if file.is_file())


def signed_note(person, *options):
    person.soba("--sign-only", "note.json", "note", "See this.", *options)
    return (person.folder / "note.json").read_bytes()


def test_only_what_the_log_names_can_be_fetched(drawn):
    public = drawn.audit / "public"
    (secret,) = (drawn.audit / "private").glob("*key*")
    published = next(public.glob("files/*/*.csv"))
    folder = published.parent.relative_to(public)
    assert drawn.server.ask("GET", f"/{folder}/{published.name}") == (200, published.read_bytes())

    (public / folder / "stray.txt").write_text("Not in the log.")
    (public / "files/link").symlink_to(drawn.audit / "private")
    for path in [
        f"/private/{secret.name}",
        f"/../private/{secret.name}",
        f"//{secret}",
        f"/files/../../private/{secret.name}",
        f"/files/%2e%2e/%2e%2e/private/{secret.name}",
        f"/files/..\\..\\private\\{secret.name}",
        f"/files/link/{secret.name}",
        f"/{folder}/stray.txt",
        "/ledger/db",
        "/files/",
    ]:
        assert drawn.server.ask("GET", path)[0] == 404, path

    # A name that the log does hold is not followed out of the public folder either.
    published.unlink()
    published.symlink_to(secret)
    status, body = drawn.server.ask("GET", f"/{folder}/{published.name}")
    assert status == 500 and b"private" not in body.lower()


def test_a_range_gives_the_rest_of_a_file(state):
    log = state.log().encode()
    assert state.server.ask("GET", "/log.jsonl", None, {"Range": "bytes=99-"}) == (206, log[99:])
    assert state.server.ask("GET", "/log.jsonl", None, {"Range": f"bytes={len(log)}-"})[0] == 416
    assert state.server.ask("HEAD", "/log.jsonl") == (200, b"")
    assert state.server.ask("DELETE", "/log.jsonl")[0] == 405


def test_an_upload_is_stored_only_as_a_signed_event_names_it(state):
    ask, before = state.server.ask, stored(state)
    (state.observer.folder / "seal.txt").write_text("0123456789")
    event = signed_note(state.observer, "--attach", "seal.txt")
    assert ask("PUT", f"/uploads/{'0' * 64}/files/x?from=0", b"0123456789")[0] == 412
    assert ask("POST", "/events", event.replace(b"See this", b"See that"))[0] == 400
    assert stored(state) == before

    status, body = ask("POST", "/events", event)
    wanted = json.loads(body)
    (file,) = wanted["files"]
    assert (status, file["received"]) == (428, 0)
    upload = f"/uploads/{wanted['upload']}"
    place = f"{upload}/{file['path']}"
    assert ask("PUT", f"{upload}/../../private/x?from=0", b"0")[0] == 412
    assert ask("PUT", f"{place}?from=0", b"0123456789!")[0] == 413
    assert ask("PUT", f"{place}?from=5", b"56789")[0] == 412
    assert ask("PUT", f"{place}?from=0", b"9876543210")[0] == 400
    assert stored(state) == before

    assert ask("PUT", f"{place}?from=0", b"0123")[0] == 204
    assert json.loads(ask("POST", "/events", event)[1])["files"][0]["received"] == 4
    assert ask("GET", f"/{file['path']}")[0] == 404
    assert ask("PUT", f"{place}?from=4", b"456789")[0] == 204
    receipts = [ask("POST", "/events", event) for _ in range(2)]
    assert receipts[0] == receipts[1] and receipts[0][0] == 200
    assert state.log().count("See this.") == 1
    assert ask("GET", f"/{file['path']}") == (200, b"0123456789")
    assert stored(state) == before


def test_a_revoked_key_cannot_begin_an_upload(state):
    (state.observer.folder / "seal.txt").write_text("0123456789")
    event = signed_note(state.observer, "--attach", "seal.txt")
    state.secretary.soba("revoke", state.observer.folder / "key.pub", "--reason", "It was lost")
    before = stored(state)
    assert state.server.ask("POST", "/events", event)[0] == 409
    assert stored(state) == before


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (b"POST /events HTTP/1.1\r\nContent-Length: 67108865\r\n\r\n", 413),
        (b"POST /events HTTP/1.1\r\nContent-Length: 0\r\n\r\n", 400),
        (b"POST /events HTTP/1.1\r\nContent-Length: 99999\r\n\r\n" + b"[" * 99999, 400),
        (b"GET / HTTP/1.1\r\nX: " + b"x" * 70_000 + b"\r\n\r\n", 431),
        (b"\x16\x03\x01 not HTTP\r\n\r\n", 400),
    ],
    ids=["too large", "empty", "nested", "long head", "not HTTP"],
)
def test_a_request_past_a_limit_is_answered_and_others_are_served(state, request_, status):
    with socket.create_connection(state.server.address, timeout=15) as connection:
        connection.sendall(request_)
        assert connection.recv(100).startswith(b"HTTP/1.1 %d" % status)
    state.observer.soba("note", "Still here.")


def test_silent_connections_shut_nobody_out_and_are_closed(state):
    with ExitStack() as stack:
        silent = [
            stack.enter_context(socket.create_connection(state.server.address, timeout=60))
            for _ in range(800)
        ]
        state.observer.soba("note", "Still here.")
        answers = [connection.recv(1000) for connection in silent]
    evicted = sum(b"limit of 768 connections" in answer for answer in answers)
    timed_out = sum(b"nothing came for 20 seconds" in answer for answer in answers)
    assert evicted > 800 - 768 and evicted + timed_out == 800


def test_a_client_past_the_rate_is_refused_and_another_is_served(state):
    state.stop()
    state.serve("--behind-proxy")
    request = b"GET /none HTTP/1.1\r\nX-Forwarded-For: 192.0.2.1\r\n\r\n"
    patience, answers = time.monotonic() + 120, b""
    with socket.create_connection(state.server.address, timeout=60) as connection:
        for _ in range(400):
            connection.sendall(request * 500)
            answers = b""
            while answers.count(b'{"error"') < 500:
                answers += connection.recv(1 << 16)
            if b"HTTP/1.1 429" in answers or time.monotonic() > patience:
                break
    assert b"limit of 1000 requests a second" in answers
    assert state.server.ask("GET", "/", None, {"X-Forwarded-For": "192.0.2.2"})[0] == 200


def test_a_second_server_for_one_folder_or_one_port_is_refused(state):
    assert "another `soba serve`" in state.locally("serve", "--listen", "127.0.0.1:0").stderr
    taken = "{}:{}".format(*state.server.address)
    assert "another program listens there" in state.locally("serve", "--listen", taken).stderr
