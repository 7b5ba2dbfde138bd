"""Exports of each released format must replay to the figures that were recorded with them."""

import json
import zipfile

import pytest
from binaries import ROOT, assert_valid, figures, verify

FIXTURES = ROOT / "tests/fixtures"


def recorded_in(archive):
    """Each export in it stands beside a JSON file of the same name."""
    with zipfile.ZipFile(FIXTURES / archive) as opened:
        names = [name for name in opened.namelist() if name.endswith(".json") and "/" not in name]
    return [(archive, name.removesuffix(".json")) for name in names]


@pytest.mark.parametrize(
    ("archive", "name"),
    [
        case
        for zip in sorted(FIXTURES.glob("v*/*.zip"))
        for case in recorded_in(f"{zip.parent.name}/{zip.name}")
    ],
)
def test_both_verifiers_give_the_recorded_figures(tmp_path, archive, name):
    with zipfile.ZipFile(FIXTURES / archive) as opened:
        opened.extractall(tmp_path)
    recorded = json.loads((tmp_path / f"{name}.json").read_text())
    findings = verify(tmp_path / name)
    assert_valid(findings, recorded["verdict"])
    assert figures(findings[0].report) == figures(recorded)
