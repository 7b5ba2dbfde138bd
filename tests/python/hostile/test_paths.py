"""No path or link leads out of an export."""

import os

import pytest
from binaries import assert_invalid
from history import digest

from hostile.caps import assert_past_limit, capped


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
