"""The history that each test makes hostile."""

import shutil

import pytest


@pytest.fixture
def h(history, tmp_path):
    yield history("simple")
    shutil.rmtree(tmp_path)  # some of these exports are large
