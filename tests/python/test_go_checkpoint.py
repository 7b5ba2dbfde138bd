"""Go's x/mod `note` and `tlog` packages accept soba's checkpoints, receipts and cosignatures, and
refuse altered ones.

This needs Go and the source of x/mod: on Debian, golang-go and golang-golang-x-mod-dev.
Elsewhere, set GOPATH.
"""

import os
import subprocess
from base64 import b64decode, b64encode

import pytest
from binaries import ROOT, run
from history import public


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("go")
    paths = os.pathsep.join(filter(None, [os.environ.get("GOPATH"), "/usr/share/gocode"]))
    env = {"GOCACHE": str(folder / "cache")} | os.environ | {"GO111MODULE": "off", "GOPATH": paths}
    subprocess.run(
        ["go", "build", "-o", folder / "check", ROOT / "tests/go/check.go"], env=env, check=True
    )
    return folder / "check"


@pytest.fixture
def audit(honest):
    return honest("simple")


@pytest.fixture
def go(program, audit, tmp_path):
    def check(kind, data, *words, export=audit.export):
        (tmp_path / "file").write_bytes(data)
        return run([program, kind, export / "log.jsonl", tmp_path / "file", *words])

    return check


def assert_accepted(done):
    assert (done.returncode, done.stderr) == (0, "")


def assert_refused(done, reason):
    assert done.returncode == 1 and reason in done.stderr, done.stderr


def flipped(data, line, byte):
    """The text with one bit changed in the base64 that ends one of its lines."""
    lines = data.splitlines()
    *words, encoded = lines[line].split(b" ")
    raw = bytearray(b64decode(encoded))
    raw[byte] ^= 1
    lines[line] = b" ".join([*words, b64encode(raw)])
    return b"\n".join([*lines, b""])


def receipt_for(audit, event, folder):
    audit.soba(None, "receipt", folder / f"{event}.receipt", "--event", event)
    return (folder / f"{event}.receipt").read_bytes()


@pytest.mark.parametrize("base", ["simple", "tickets", "counted", "state"])
def test_a_checkpoint_and_its_tree_head(go, honest, base):
    export = honest(base).export
    assert_accepted(go("checkpoint", (export / "checkpoint").read_bytes(), export=export))


@pytest.mark.parametrize("line", [2, 4], ids=["root", "signature"])
def test_an_altered_checkpoint(go, audit, line):
    assert_refused(
        go("checkpoint", flipped((audit.export / "checkpoint").read_bytes(), line, 20)),
        "invalid signature",
    )


def test_an_altered_log(go, audit, history):
    h = history("simple")
    h.find("note")["text"] = "No objection"
    assert_refused(
        go("checkpoint", (audit.export / "checkpoint").read_bytes(), export=h.write()), "the root"
    )


def test_a_receipt_for_every_event(go, audit, tmp_path):
    for event, line in enumerate((audit.export / "log.jsonl").read_text().splitlines()):
        done = go("receipt", receipt_for(audit, event, tmp_path))
        assert_accepted(done)
        assert done.stdout == line


def test_an_altered_receipt(go, audit, tmp_path):
    receipt = receipt_for(audit, 10, tmp_path)
    for altered in (
        flipped(receipt, 1, -10),
        receipt.replace(b"index 10", b"index 11"),
        flipped(receipt, 3, 0),
    ):
        assert_refused(go("receipt", altered), "invalid transparency proof")


def test_a_cosignature(go, audit, tmp_path):
    audit.soba("observer", "--audit", audit.export, "witness", tmp_path / "cosigned")
    cosigned, witness = (
        (tmp_path / "cosigned").read_bytes(),
        ["observer", public(audit.keys["observer"]).hex()],
    )
    assert_accepted(go("cosignature", cosigned, *witness))
    assert_accepted(go("checkpoint", cosigned))
    for byte in (11, 40):  # in its time, and in its signature
        assert_refused(
            go("cosignature", flipped(cosigned, -1, byte), *witness), "invalid signature"
        )
    assert_refused(
        go("cosignature", cosigned, "observer", public(audit.keys["board"]).hex()), "missing"
    )
