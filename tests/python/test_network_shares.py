"""A network share that cannot sync, as a preloaded library makes one of a folder."""

import subprocess

import pytest
from binaries import BIN, assert_valid, run, verify

CANNOT_SYNC = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int fsync(int file) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/on-the-share")) return 0;
    errno = getenv("SHARE_IS_FAILING") ? EIO : ENOTSUP;
    return -1;
}
"""


@pytest.fixture
def soba(tmp_path):
    (tmp_path / "on-the-share").mkdir()
    compiler = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", tmp_path / "share.so"]
    subprocess.run(compiler, input=CANNOT_SYNC, text=True, check=True)
    preloaded = {"LD_PRELOAD": tmp_path / "share.so", "SOBA_PASSPHRASE": "words"}
    return lambda *words, **more: run([BIN / "soba", *words], tmp_path, settings=preloaded | more)


def test_copies_are_saved_there_with_a_warning(soba, honest, tmp_path):
    audit = ["--audit", honest("simple").folder / "audit"]
    for command, name in (("export", "a.zip"), ("export", "folder"), ("backup", "a.backup")):
        done = soba(*audit, command, f"on-the-share/{name}")
        assert done.returncode == 0 and "cannot confirm that the file is stored" in done.stderr
    assert_valid(verify(tmp_path / "on-the-share/a.zip"), "confirmed")
    assert "cannot confirm" not in soba(*audit, "export", "here.zip").stderr


def test_a_sync_that_fails_is_still_a_failure(soba, honest, tmp_path):
    audit = honest("simple").folder / "audit"
    done = soba("--audit", audit, "export", "on-the-share/a.zip", SHARE_IS_FAILING=1)
    assert done.returncode == 1 and not (tmp_path / "on-the-share/a.zip").exists()


def test_an_audit_is_not_kept_there(soba, tmp_path):
    soba("keygen", "clerk", "--no-passphrase")
    begin = ["--key", "clerk", "init", "--title", "Election", "--name", "Clerk"]
    done = soba("--audit", "on-the-share/audit", *begin)
    assert done.returncode == 1 and "this computer's own disk" in done.stderr
    assert not (tmp_path / "on-the-share/audit/public").exists()
