"""A server's time for an append, and what it needs for many writers and watchers at once."""

import http.client
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from measure import BIN, Audit
from signing import Signer, compact, note

WRITERS = 64
WATCHERS = 200
EVENTS_EACH = 20


@dataclass
class Server:
    url: str
    pid: int

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=120)

    def peak_mebibytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextmanager
def serving(audit: Audit) -> Iterator[Server]:
    command = [str(BIN / "soba"), "--audit", str(audit.folder / "audit"), "serve"]
    with subprocess.Popen(
        [*command, "--listen", "127.0.0.1:0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        assert process.stdout
        try:
            yield Server(process.stdout.readline().strip(), process.pid)
        finally:
            process.kill()


def ask(
    connection: http.client.HTTPConnection, path: str, body: bytes | None = None, start: int = 0
) -> tuple[float, bytes]:
    """The time that a request takes, and its answer."""
    began = time.perf_counter()
    headers = {"Range": f"bytes={start}-"} if start else {}
    connection.request("POST" if body else "GET", path, body, headers)
    answer = connection.getresponse()
    content = answer.read()
    if answer.status not in (200, 206, 416):
        raise SystemExit(f"{path} gave {answer.status}: {content[:500]!r}")
    return time.perf_counter() - began, b"" if answer.status == 416 else content


def enroll_writers(audit: Audit) -> list[Signer]:
    """Observers, whose events the benchmark signs itself so that only the server is measured."""
    first = 1 + sum(b'{"enroll"' in line for line in audit.lines())
    for number in range(WRITERS):
        audit.enroll(f"writer{number}", "observer")
    return [Signer(audit, f"writer{number}", first + 1 + number) for number in range(WRITERS)]


def signed_notes(writer: Signer, count: int) -> list[bytes]:
    return [compact(writer.sign(note(), writer.basis)) for _ in range(count)]


def post(server: Server, events: list[bytes]) -> list[float]:
    connection = server.connect()
    return [ask(connection, "/events", event)[0] for event in events]


def append_seconds(server: Server, writer: Signer) -> float:
    return statistics.median(post(server, signed_notes(writer, 200)))


def watch(server: Server, held: int, delay: float, is_over: threading.Event) -> list[float]:
    """Asks as `soba watch` does, once a second, and gives the time of each look."""
    connection = server.connect()
    looks: list[float] = []
    while not is_over.wait(1 if looks else delay):
        checkpoint, _ = ask(connection, "/checkpoint")
        log, lines = ask(connection, "/log.jsonl", start=held)
        held += len(lines)
        looks.append(checkpoint + log)
    return looks


def crowd(server: Server, audit: Audit, writers: list[Signer]) -> None:
    """Every writer posts its next event as soon as it has a receipt for the last."""
    events = [signed_notes(writer, EVENTS_EACH) for writer in writers]
    held, is_over = (audit.public / "log.jsonl").stat().st_size, threading.Event()
    with ThreadPoolExecutor(WRITERS + WATCHERS) as pool:
        watching = [
            pool.submit(watch, server, held, number / WATCHERS, is_over)
            for number in range(WATCHERS)
        ]
        began = time.perf_counter()
        try:
            appends = [t for each in pool.map(lambda own: post(server, own), events) for t in each]
        finally:
            is_over.set()
        rate = len(appends) / (time.perf_counter() - began)
        looks = [seconds for each in watching for seconds in each.result()]
    print(
        f"\n| {WRITERS} writers and {WATCHERS} watchers | Median | 99th percentile | Longest |\n"
        "|---|--:|--:|--:|"
    )
    for name, times in [("An append, until its receipt", appends), ("A watcher's look", looks)]:
        figures = statistics.median(times), statistics.quantiles(times, n=100)[-1], max(times)
        print(f"| {name} | " + " | ".join(f"{1000 * it:.0f} ms" for it in figures) + " |")
    print(
        f"\nThe server appended {rate:.0f} events a second, and its peak memory was "
        f"{server.peak_mebibytes():.0f} MiB."
    )
