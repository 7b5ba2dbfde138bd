"""Makes each example once, for all the tests here."""

import shutil
from functools import cache

import pytest

from pages.examples import AUDITS


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    """Gives the folder of one of AUDITS, or of `invalid`: the confirmed audit with a vote
    changed."""

    @cache
    def make(name):
        home = tmp_path_factory.mktemp(name)
        if name == "invalid":
            shutil.copytree(make("confirmed") / "export", home / "export")
            votes = next(home.glob("export/files/*/ccvr-001-*"))
            votes.write_bytes(votes.read_bytes().replace(b",1\n", b",2\n", 1))
        else:
            AUDITS[name](home)
        return home

    return make
