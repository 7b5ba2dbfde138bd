"""What the downloads hold."""

import re
import subprocess
import tarfile
import zipfile

import pytest
from binaries import ROOT, environment
from replay_page import download

EVERYWHERE = {"soba-replay.html", "README.md", "docs/clerks.md", "LICENSE-MIT", "BUILD.txt"}


def contents(system):
    if system == "windows":
        with zipfile.ZipFile(download("soba-*-windows.zip")) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    else:
        with tarfile.open(download("soba-*-linux.tar.gz")) as archive:
            files = {member.name: archive.extractfile(member).read() for member in archive}
    return {name.split("/", 1)[1]: data for name, data in files.items()}


def test_the_sums_are_those_of_the_three_downloads():
    folder = download("SHA256SUMS").parent
    said = subprocess.check_output(["sha256sum", "--check", "--strict", "SHA256SUMS"], cwd=folder)
    assert said.count(b": OK\n") == 3


@pytest.mark.parametrize(
    ("system", "own"),
    [
        ("windows", {"soba.exe", "soba-replay.exe", "Open soba.cmd"}),
        ("linux", {"soba", "soba-replay", "open-soba"}),
    ],
)
def test_an_archive_is_complete_and_names_no_folder_of_its_builder(system, own):
    files = contents(system)
    assert own | EVERYWHERE <= files.keys()
    assert files["soba-replay.html"] == download("soba-replay.html").read_bytes()
    for crate in (b"sled", b"ring", b"ed25519-dalek"):
        assert re.search(b"^%s [0-9]" % crate, files["OTHER-LICENSES.txt"], re.MULTILINE)
    for name in own:
        for folder in (f"{ROOT}/", ".cargo/registry", "soba-release"):
            assert folder.encode() not in files[name], (name, folder)


def test_the_launcher_for_linux_opens_the_pages_in_a_folder_of_the_home(tmp_path):
    subprocess.run(["tar", "-xzf", download("soba-*-linux.tar.gz")], cwd=tmp_path, check=True)
    (launcher,) = tmp_path.glob("*/open-soba")
    settings = environment({"HOME": tmp_path})
    with subprocess.Popen([launcher, "--no-open"], env=settings, stdout=subprocess.PIPE) as pages:
        link = pages.stdout.readline()
        pages.kill()
    assert link.startswith(b"http://127.0.0.1:") and (tmp_path / "soba").is_dir()
