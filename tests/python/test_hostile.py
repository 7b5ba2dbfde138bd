"""An export is hostile input. Past each limit of the specification both verifiers refuse it, under
caps on memory and processor time; no path or link leads out of it; and a newer format is reported
as that."""

import os
import resource
import shutil
import struct
import zipfile
from itertools import islice, permutations

import pytest
from binaries import assert_invalid, assert_valid, verify
from history import Step, digest

KIB, MIB, GIB = 2**10, 2**20, 2**30
CAPS = {resource.RLIMIT_DATA: GIB, resource.RLIMIT_CPU: 30}


@pytest.fixture
def h(history, tmp_path):
    yield history("simple")
    shutil.rmtree(tmp_path)  # some of these exports are large


def capped(export, *evidence):
    return verify(export, *evidence, limits=CAPS)


def assert_cannot_run(findings):
    for finding in findings:
        assert (finding.exit, finding.report) == (2, {}) and finding.stderr, findings


def assert_past_limit(h, check):
    assert_invalid(capped(h.write()), check)


def assert_last_step_is_one_too_many(h, check):
    findings = capped(h.write())
    assert_invalid(findings, check)
    assert all(f"event {len(h.steps) - 1}" in finding.message for finding in findings), findings


def zipped(h, contents, method=zipfile.ZIP_DEFLATED):
    path = h.folder / "export.zip"
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


def exhibit(h):
    return h.until("note")["attachments"][0]


# Sizes and nesting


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


# Counts


def test_too_many_signatures(h):
    h.until("note").signers = [f"signer {n}" for n in range(17)]
    assert_past_limit(h, 3)


def test_a_name_that_is_too_long(h):
    h.until("init")["title"] = "é" * 501
    assert_past_limit(h, 4)


def test_too_many_jurisdictions(h):
    h.until("init")
    for n in range(2001):
        h.enroll(f"clerk {n}", "official", f"County {n}")
    assert_past_limit(h, 4)


@pytest.mark.parametrize(("rows", "check"), [(200_000_000, 18), (200_000_001, 6)])
def test_rows_that_are_only_claimed_cost_nothing(h, rows, check):
    publish = h.until("publish")
    publish["manifest"][-1]["cards"] += rows - publish["rows"]
    publish["rows"] = rows
    assert_past_limit(h, check)


def test_too_many_contests(h):
    h.until("publish")["omitted"] = [
        {"name": str(n), "cards": 1, "why": "privacy"} for n in range(10_001 - 3)
    ]
    assert_past_limit(h, 6)


@pytest.mark.parametrize(("piece", "choices"), [(0, 501), (2, 65)], ids=["plurality", "runoff"])
def test_too_many_choices(h, piece, choices):
    piece = h.until("publish")["pieces"][piece]
    piece["contest"]["choices"], piece["reported"] = (
        [*map(str, range(choices - 1)), "Write-in"],
        None,
    )
    assert_past_limit(h, 6)


@pytest.mark.parametrize(("ordered", "more"), [(False, 5000), (True, 301)])
def test_too_many_publications(h, ordered, more):
    publish = h.until("publish")
    publish["pieces"], h.files = publish["pieces"][:1], {}
    if ordered:
        h.add("clerk", "order-count", contest="Mayor", reason="Too close")
    for _ in range(more):
        h.repeat(publish)
    assert_last_step_is_one_too_many(h, 6)


def test_too_many_plans(h):
    plan = h.until("plan")
    for _ in range(100):
        h.repeat(plan)
    assert_last_step_is_one_too_many(h, 8)


def test_too_many_assertions(h):
    beats = [{"winner": 1, "loser": loser, "continuing": None} for loser in (3, 4)]
    assertions = beats * 50_000 + [{"winner": 1, "loser": 2, "continuing": [1, 2]}]
    h.until("plan")["contests"] = [{"name": "Runoff", "assertions": assertions}]
    assert_past_limit(h, 8)


def test_a_runoff_proof_that_would_never_end(h):
    # Choice 1 is never eliminated before choice 2, which leaves some 2⁶² sets to search.
    plan = h.until("plan")
    piece = h.find("publish")["pieces"][2]
    piece["contest"]["choices"], piece["reported"] = [*map(str, range(63)), "Write-in"], None
    plan["contests"] = [
        {"name": "Runoff", "assertions": [{"winner": 1, "loser": 2, "continuing": None}]}
    ]
    assert_past_limit(h, 8)


def test_too_many_assertions_over_too_many_rankings(h):
    plan, publish = h.until("plan"), h.find("publish")
    piece = publish["pieces"][2]
    piece["contest"]["choices"], piece["reported"] = [*map(str, range(63)), "Write-in"], None
    rankings = islice(permutations(range(1, 65), 3), 20_001)
    piece["tally"] = [["1", 100_000], *(["|".join(map(str, ranking)), 1] for ranking in rankings)]
    publish.body.update(rows=200_000, manifest=None, pieces=[piece])
    beats = [{"winner": 1, "loser": loser, "continuing": None} for loser in range(2, 65)]
    plan["contests"] = [{"name": "Runoff", "assertions": list(islice(beats * 1600, 100_000))}]
    assert_last_step_is_one_too_many(h, 8)


def test_too_many_contributions(h):
    contribution = h.until("contribute")
    for _ in range(10_000):
        h.repeat(contribution)
    assert_last_step_is_one_too_many(h, 9)


def test_too_many_dice(h):
    h.until("dice")["digits"] = "7" * 201
    assert_past_limit(h, 9)


def draws_of_the_only_card(h, rounds, seats=1):
    """With one card every draw is row 1, so only their number can be wrong.
    There are seats² assertions."""
    draw, publish = h.before("draw"), h.find("publish")
    piece = publish["pieces"][0] | {
        "reported": None,
        "tally": [["|".join(map(str, range(1, seats + 1))), 1]],
    }
    piece["contest"]["choices"] = [*map(str, range(2 * seats - 1)), "Write-in"]
    piece["contest"]["rule"] = {"plurality": {"vote_for": seats, "seats": seats}}
    publish.body.update(rows=1, manifest=None, pieces=[piece], privacy_risk="One card")
    h.find("plan").body.update(max_draws=2**32 - 1, contests=[{"name": "Mayor", "assertions": []}])
    for at, size in enumerate(rounds):
        cards = [] if at else [draw["cards"][0] | {"row": 1}]
        h.add("clerk", "draw", samples=[{"contest": None, "rows": [1] * size}], cards=cards)


@pytest.mark.parametrize("rounds", [[5_000_000, 1], [1] * 10_001], ids=["draws", "rounds"])
def test_too_many_draws(h, rounds):
    draws_of_the_only_card(h, rounds)
    assert_last_step_is_one_too_many(h, 10)


def test_too_much_to_score(h):
    # 250² assertions times (10,000 + 22,000) draws are exactly the limit.
    draws_of_the_only_card(h, [10_000, 12_000, 1], seats=250)
    assert_last_step_is_one_too_many(h, 10)


def test_too_many_readings_of_one_card(h):
    read = h.until("read")
    for _ in range(20):
        h.repeat(read)["amends"] = "Once more"
    assert_past_limit(h, 11)


@pytest.mark.parametrize("times", [19, 20, 21])
def test_the_twentieth_refused_reading_of_a_card_counts_as_the_worst(h, times):
    close = h.before("close")
    for _ in range(times):
        h.note(refused=Step("board", "read", h.find("read").body))
    h.steps.append(close)
    findings = capped(h.write())
    assert_valid(findings, "confirmed") if times < 20 else assert_invalid(findings, 15)


def test_too_many_refused_events_that_are_costly_to_judge(h):
    plan = h.find("plan")
    h.until("dice")
    for _ in range(101):
        h.note("observer", refused=Step("clerk", "plan", plan.body))
    assert_last_step_is_one_too_many(h, 14)


def test_too_many_exhibits(h):
    h.until("note")["attachments"] *= 101
    assert_past_limit(h, 14)


def test_an_exhibit_that_is_too_large(h):
    exhibit(h).update(path="files/large", bytes=GIB + 1)
    assert_past_limit(h, 14)


# Paths and links


@pytest.mark.parametrize(
    "path",
    [
        "../outside",
        "files/../../outside",
        "{folder}/outside",
        "files/..\\..\\outside",
        "files/c:outside",
        "files//outside",
        "files/outside\0",
        "files/OUTSIDE",
        "checkpoint",
        "files/" + "a" * 195,
    ],
    ids=lambda path: ascii(path[:24]),
)
@pytest.mark.parametrize(("kind", "check"), [("publish", 6), ("attest", 7), ("note", 14)])
def test_a_path_in_the_log_cannot_lead_out(h, path, kind, check):
    step, data = h.until(kind), h.files[h.find("publish")["style"]["path"]]
    (h.folder / "outside").write_bytes(data)
    file = {"path": path.format(folder=h.folder), "sha256": digest(data), "bytes": len(data)}
    step.body.update(
        {
            "publish": {"style": file},
            "attest": {"exhibits": [file]},
            "note": {"attachments": [file]},
        }[kind]
    )
    assert_past_limit(h, check)


@pytest.mark.parametrize(
    ("name", "check"), [("log.jsonl", 1), ("checkpoint", 16), ("files", 17), (None, 17)]
)
def test_a_link_is_not_followed_even_to_the_right_bytes(h, name, check):
    inside = h.write() / (name or h.find("publish")["style"]["path"])
    inside.symlink_to(inside.rename(h.folder / "outside"))
    assert_invalid(capped(h.folder / "export"), check)


@pytest.mark.parametrize(("name", "check"), [("log.jsonl", 1), ("checkpoint", 16), (None, 17)])
def test_a_pipe_in_place_of_a_file_is_not_waited_for(h, name, check):
    inside = h.write() / (name or h.find("publish")["style"]["path"])
    inside.unlink()
    os.mkfifo(inside)
    assert_invalid(capped(h.folder / "export"), check)


# Zips


@pytest.mark.parametrize(
    ("inside", "method"), [("", zipfile.ZIP_STORED), ("audit/", zipfile.ZIP_DEFLATED)]
)
def test_an_honest_zip_passes(h, inside, method):
    contents = {inside + name: data for name, data in h.contents().items()}
    assert_valid(capped(zipped(h, contents, method)), "confirmed")


def test_members_that_lead_out_are_never_written(h):
    strays = [f"{h.folder}/stray", "../" * 20 + f"{h.folder}/stray", "files/../stray"]
    archive = zipped(h, h.contents() | dict.fromkeys(strays, b"stray"))
    assert_valid(capped(archive), "confirmed")
    assert list(h.folder.iterdir()) == [archive]


def test_a_member_is_not_found_by_a_path_that_goes_round(h):
    path, contents = exhibit(h)["path"], h.contents()
    contents[f"files/../{path}"] = contents.pop(path)
    assert_invalid(capped(zipped(h, contents)), 17)


def test_a_link_in_a_zip_is_not_followed(h):
    path, contents = exhibit(h)["path"], h.contents()
    (h.folder / "outside").write_bytes(contents.pop(path))
    link = zipfile.ZipInfo(path)
    link.external_attr = 0o120777 << 16
    assert_invalid(capped(zipped(h, contents | {link: str(h.folder / "outside")})), 17)


def test_a_zip_that_unpacks_to_too_much(h):
    assert_cannot_run(capped(zipped(h, h.contents() | {"log.jsonl": bytes(65 * MIB)})))


@pytest.mark.parametrize("stated", [255, 256])
def test_a_large_zip_that_unpacks_to_too_much(h, stated):
    # The hole at its start makes the zip large enough for its ratio to pass.
    with (h.folder / "large.zip").open("wb") as file:
        file.seek(2 * GIB)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in (h.contents() | {"unused": b""}).items():
                archive.writestr(name, data)
            archive.getinfo("unused").file_size = stated * GIB
    findings = capped(h.folder / "large.zip")
    assert_valid(findings, "confirmed") if stated < 256 else assert_cannot_run(findings)


def test_a_member_that_unpacks_to_more_than_it_states(h):
    archive = zipped(h, h.contents() | {"log.jsonl": bytes(256 * MIB)})
    archive.write_bytes(
        archive.read_bytes().replace(struct.pack("<I", 256 * MIB), struct.pack("<I", 1000))
    )
    assert_invalid(capped(archive), 1)


def test_a_zip_of_too_many_members(h):
    # Each entry of the directory is written directly, and all point at one empty member.
    members, local = 1_000_001, struct.pack("<4s22xHH", b"PK\3\4", 9, 0) + b"log.jsonl"
    entry = struct.pack("<4s24xH16x", b"PK\1\2", 9)
    directory = entry + b"log.jsonl" + b"".join(entry + b"%09d" % n for n in range(1, members))
    end = struct.pack(
        "<4sQHH8x4Q", b"PK\6\6", 44, 45, 45, members, members, len(directory), len(local)
    )
    end += (
        struct.pack("<4s4xQI", b"PK\6\7", len(local) + len(directory), 1)
        + b"PK\5\6\0\0\0\0"
        + b"\xff" * 12
        + b"\0\0"
    )
    (h.folder / "many.zip").write_bytes(local + directory + end)
    findings = capped(h.folder / "many.zip")
    assert_cannot_run(findings)
    assert all("1000000" in finding.message.replace(",", "") for finding in findings), findings


def test_a_zip_that_is_cut_off(h):
    archive = zipped(h, h.contents())
    os.truncate(archive, archive.stat().st_size // 2)
    assert_cannot_run(capped(archive))


def test_a_zip_with_two_members_of_one_name(h):
    archive = zipped(h, {"log.jsonX": b"another history\n"} | h.contents())
    archive.write_bytes(archive.read_bytes().replace(b"log.jsonX", b"log.jsonl"))
    assert_cannot_run(capped(archive))


def test_a_zip_of_two_exports(h):
    contents = {f"{folder}/{name}": data for folder in "ab" for name, data in h.contents().items()}
    assert_cannot_run(capped(zipped(h, contents)))


# Evidence


@pytest.mark.parametrize("option", ["--trust", "--checkpoint", "--signed"])
@pytest.mark.parametrize("data", [b"", b"\xff\0", b"[" * MIB], ids=["empty", "binary", "nested"])
def test_unreadable_evidence_is_no_fault_of_the_export(h, option, data):
    h.keep(option, data)
    assert_cannot_run(capped(h.audit.export, *h.evidence))


# Newer formats


@pytest.mark.parametrize("kind", ["init", "note"])
def test_a_soundly_signed_newer_version_is_reported_as_newer(h, kind):
    h.until(kind).event = {"version": 2, "action": {"something-new": {"share": 0.5}}, "extra": []}
    findings = capped(h.write())
    assert_cannot_run(findings)
    assert all("newer" in finding.message for finding in findings), findings


def test_a_stranger_cannot_pass_a_line_off_as_newer(h):
    note = h.until("note")
    note.event, note.signers = {"version": 2}, ["stranger"]
    assert_invalid(capped(h.write()), 1)


def test_a_version_raised_after_signing_is_tampering(h):
    h.until("note").retouch = lambda line: line.replace(b'"version":1', b'"version":2')
    assert_invalid(capped(h.write()), 1)


def test_a_newer_line_does_not_hide_an_earlier_forgery(h):
    h.until("note").event = {"version": 2}
    h.find("read").author = "clerk"
    assert_invalid(capped(h.write()), 4)
