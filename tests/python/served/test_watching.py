"""`soba watch`."""

import threading

from binaries import assert_valid, verify

from .test_dishonest_servers import go_back_after


def watching(state, *options):
    watch = state.observer.start("watch", "--checkpoints", "kept", *options)
    # So that a test that waits for a line fails, instead of hanging.
    timer = threading.Timer(180, watch.kill)
    timer.daemon = True
    timer.start()
    return watch


def hear(watch, words):
    heard = []
    for line in watch.stdout:
        heard.append(line)
        if words in line:
            return heard
    raise AssertionError(f"{words} was never said: {heard} {watch.stderr.read()}")


def test_each_event_is_said_once_as_it_comes_until_the_audit_ends(drawn):
    watch = watching(drawn)
    heard = hear(watch, "made 40 draws")
    drawn.stop()
    drawn.serve()
    for office in drawn.offices:
        for board in office.boards:
            office.read(board)
        office.clerk.soba("reveal")
    drawn.secretary.soba("close")
    heard += watch.stdout
    assert watch.wait() == 0 and "In short: confirmed" in watch.stderr.read()
    assert heard == drawn.secretary.soba("log").stdout.splitlines(keepends=True)

    drawn.observer.soba("export", "audit.zip")
    kept = sorted((drawn.observer.folder / "kept").iterdir())
    evidence = [word for file in kept for word in ("--checkpoint", file)]
    assert len(kept) > 1 and all(file.read_text().count("— ") == 2 for file in kept)
    assert_valid(verify(drawn.observer.folder / "audit.zip", *evidence), "confirmed")


def test_a_watcher_stops_at_a_log_that_goes_back(state):
    watch = watching(state)

    def object_aloud():
        state.secretary.soba("note", "I object.")
        hear(watch, "I object.")

    go_back_after(state, object_aloud)
    assert watch.wait() == 1 and "The proof is in" in watch.stderr.read()
