import json
import subprocess
import zipfile
from pathlib import Path

import pytest
from binaries import environment, run
from replay_page import download


class Windows:
    """The download for Windows, under Wine."""

    def __init__(self, home):
        with zipfile.ZipFile(download("soba-*-windows.zip")) as archive:
            archive.extractall(home / "My downloads")
        (self.programs,) = (home / "My downloads").iterdir()
        source = Path(__file__).with_name("process_prng.c")
        library = self.programs / "bcryptprimitives.dll"
        compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-o", library, source, "-ladvapi32"]
        subprocess.run(compiler, check=True)
        self.prefix = home / "wine"
        self.prefix.mkdir()
        self.settings = {
            "WINEPREFIX": self.prefix,
            "WINEDEBUG": "-all",
            "WINEPATH": self.programs,
            # Wine would otherwise offer to download its .NET and its browser.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
            "SOBA_PASSPHRASE": "ladder violet otter stove",
        }
        # Started apart, so that Wine's own services hold no test's output open.
        self.quietly("wineserver", "--persistent")
        self.quietly("wine", "wineboot", "--init")

    def quietly(self, *command):
        nowhere = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
        subprocess.run(command, env=environment(self.settings), check=True, timeout=600, **nowhere)

    def run(self, folder, program, *words, expect=0):
        done = run(["wine", program, *words], cwd=folder, settings=self.settings)
        assert done.returncode == expect, done.stdout + done.stderr
        return done

    def soba(self, folder, *words, expect=0):
        return self.run(folder, "soba.exe", *words, expect=expect)

    def replay(self, folder, export):
        done = run(["wine", "soba-replay.exe", export, "--json"], folder, settings=self.settings)
        return done.returncode, json.loads(done.stdout)


@pytest.fixture(scope="package")
def windows(tmp_path_factory):
    started = Windows(tmp_path_factory.mktemp("windows"))
    yield started
    started.quietly("wineserver", "--kill")
