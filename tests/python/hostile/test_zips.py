"""Zips that are honest, damaged, ambiguous or too large."""

import os
import struct
import zipfile

import pytest
from binaries import assert_invalid, assert_valid

from hostile.caps import GIB, MIB, assert_cannot_run, capped, exhibit


def zipped(h, contents, method=zipfile.ZIP_DEFLATED):
    path = h.folder / "export.zip"
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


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
