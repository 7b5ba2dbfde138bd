"""Past each limit on size or nesting, both verifiers refuse the export."""

import os

import pytest
from binaries import assert_invalid, assert_valid

from hostile.caps import GIB, KIB, MIB, assert_past_limit, capped


def test_an_honest_export_passes_under_the_caps(h):
    assert_valid(capped(h.write()), "confirmed")


def test_a_soundly_signed_line_that_is_too_long(h):
    h.until("note")["text"] = "a" * (64 * MIB)
    assert_past_limit(h, 1)


@pytest.mark.parametrize(
    ("name", "size", "check"),
    [
        ("log.jsonl", 2 * GIB - 1, 1),
        ("log.jsonl", 2 * GIB + 1, 1),
        ("log.jsonl", 1024 * GIB, 1),
        ("checkpoint", 8 * GIB, 16),
    ],
)
def test_a_file_that_runs_on_is_not_read_into_memory(h, name, size, check):
    export = h.write()
    os.truncate(export / name, size)
    assert_invalid(capped(export), check)


def test_a_published_file_far_longer_than_stated_is_not_read(h):
    export = h.write()
    os.truncate(export / h.find("publish")["style"]["path"], 1024 * GIB)
    assert_invalid(capped(export), 17)


def test_too_many_lines_are_refused_before_any_is_verified(h):
    h.find("init").signers = []
    log = h.contents()["log.jsonl"]
    for lines, check in [(2_000_000, 3), (2_000_001, 1)]:
        h.swapped["log.jsonl"] = log + b"\n" * (lines - len(h.steps))
        assert_past_limit(h, check)


@pytest.mark.parametrize("opening", [b"[", b'{"event":'])
def test_a_line_nested_without_end(h, opening):
    h.until("note").retouch = lambda _: opening * 1_000_000
    assert_past_limit(h, 1)


@pytest.mark.parametrize("depth", [10, 100])
def test_refused_events_nested_in_one_another(h, depth):
    h.until("enroll", -1)
    for level in range(depth):
        h.note(["clerk", "observer"][level % 2], refused=h.steps.pop() if level else None)
    assert_past_limit(h, 1)


@pytest.mark.parametrize(
    "number", [b"%d" % 2**32, b"9" * 1_000_000, b"1e999999999"], ids=["u32", "digits", "exponent"]
)
def test_a_number_that_is_too_large(h, number):
    h.until("publish").retouch = lambda line: line.replace(b'"rows":120', b'"rows":' + number)
    assert_past_limit(h, 1)


def test_a_line_of_nothing_but_small_values(h):
    h.until("note").retouch = lambda _: b"[" + b"{}," * (21 * MIB) + b"{}]"
    assert_past_limit(h, 1)


def test_a_style_row_that_is_too_long(h):
    h.edit(h.until("publish")["style"], lambda rows: rows.insert(0, "a" * (64 * KIB) + rows.pop(0)))
    assert_past_limit(h, 18)


def test_a_ccvr_that_is_too_long(h):
    h.edit(
        h.until("publish")["pieces"][0]["file"],
        lambda lines: lines.append("f" * 64 + "," + "1|" * MIB + "1"),
    )
    assert_past_limit(h, 19)
