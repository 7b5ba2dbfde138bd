"""The programs for Windows, under Wine. What they write must be what Linux reads, and back."""

import json
import shlex
import shutil
import subprocess
import urllib.request
import zipfile
from itertools import cycle

import pytest
from binaries import BIN, ROOT, assert_valid, environment, figures, run, verify

FIXTURES = ROOT / "tests/fixtures"


def assert_replays_as_on_linux(windows, folder, export):
    findings = verify(folder / export)
    assert windows.replay(folder, export) == (findings[0].exit, findings[0].report)
    return findings


@pytest.mark.parametrize(
    "options",
    ["", "--wrong-outcome", "--jurisdictions 3", "--pools", "--method batch", "--method colorado"],
)
def test_each_demo(windows, tmp_path, options):
    windows.soba(tmp_path, "demo", *options.split())
    findings = assert_replays_as_on_linux(windows, tmp_path, "soba-demo/export")
    assert_valid(findings, "corrected" if "wrong" in options else "confirmed")


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_released_exports_keep_their_figures(windows, tmp_path, version):
    zipfile.ZipFile(FIXTURES / version / "exports.zip").extractall(tmp_path)
    recorded = list(tmp_path.glob("*.json"))
    assert recorded
    for file in recorded:
        _, report = windows.replay(tmp_path, file.stem)
        assert figures(report) == figures(json.loads(file.read_text()))


def garble(folder):
    for file in folder.rglob("*"):
        if file.is_file():
            file.write_bytes(b"\x55" * file.stat().st_size)


DAMAGE = {
    "none": lambda audit: None,
    "no log": lambda audit: (audit / "public/log.jsonl").unlink(),
    "no checkpoint": lambda audit: (audit / "public/checkpoint").unlink(),
    "no database": lambda audit: shutil.rmtree(audit / "ledger"),
    "a garbled database": lambda audit: garble(audit / "ledger"),
}


@pytest.mark.parametrize("version", ["v1", "v2"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_released_folder_from_linux_is_recovered_and_finished(windows, tmp_path, version, damage):
    zipfile.ZipFile(FIXTURES / version / "records.zip").extractall(tmp_path)
    signed = (tmp_path / "audit/public/log.jsonl").read_bytes()
    DAMAGE[damage](tmp_path / "audit")
    status = windows.soba(tmp_path, "--json", "status")
    assert ("Note:" in status.stderr) == (damage != "none"), status.stderr
    recorded = json.loads((tmp_path / "audit.json").read_text())
    assert figures(json.loads(status.stdout)) == figures(recorded)
    windows.soba(tmp_path, "--key", "board", "read", "--file", "readings.csv")
    windows.soba(tmp_path, "--key", "clerk", "reveal")
    windows.soba(tmp_path, "--key", "clerk", "close")
    assert_valid(verify(tmp_path / "audit"), "confirmed")
    assert (tmp_path / "audit/public/log.jsonl").read_bytes().startswith(signed)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_released_backup_is_restored(windows, tmp_path, version):
    zipfile.ZipFile(FIXTURES / version / "records.zip").extractall(tmp_path)
    (tmp_path / "words").write_bytes(b"fixture\r\n")
    windows.soba(
        tmp_path, "--audit", "new", "--passphrase-file", "words", "restore", "audit.backup"
    )
    assert windows.replay(tmp_path, "new") == windows.replay(tmp_path, "audit")


@pytest.mark.parametrize("first", ["windows", "linux"])
def test_an_audit_changes_system_at_every_step(windows, tmp_path, first):
    def on_linux(*words):
        done = run([BIN / "soba", *words], tmp_path, settings=windows.settings)
        assert done.returncode == 0, done.stderr

    def on_windows(*words):
        windows.soba(tmp_path, *words)

    on_linux("demo", "practice")
    files = "practice/cvr.csv --manifest practice/manifest.csv --results practice/results.csv"
    steps = [
        "keygen clerk",
        "keygen board",
        "--key clerk init --title Élection --name Clerk",
        "--key clerk enroll board.pub --role board --name Board",
        f"--key clerk publish {files}",
        "--key clerk attest passed --statement Reviewed",
        "--key clerk plan --risk-limit 5%",
        "--key clerk seed add 'Anything that the office could not foresee'",
        "backup audit.backup",
        "--audit new restore audit.backup",
        "--audit new --key clerk seed dice 27182818284590452353",
        "--audit new --key clerk draw",
        "--audit new --key board read --file practice/readings/round-1.csv",
        "--audit new --key clerk reveal",
        "--audit new --key clerk close",
        "--audit new export done.zip",
    ]
    systems = [on_windows, on_linux] if first == "windows" else [on_linux, on_windows]
    for system, step in zip(cycle(systems), steps):
        system(*shlex.split(step))
    assert_valid(assert_replays_as_on_linux(windows, tmp_path, "done.zip"), "confirmed")


def test_a_printed_command_works_in_cmd_and_in_powershell(windows, tmp_path):
    windows.soba(tmp_path, "demo", "practice")
    names = ["Votes & $more (final).csv", "it's $5; ok.csv", "a,b=c^d.csv"]
    for old, new in zip(["cvr.csv", "manifest.csv", "results.csv"], names, strict=True):
        shutil.copy(tmp_path / "practice" / old, tmp_path / new)
    files = [names[0], "--manifest", names[1], "--results", names[2]]
    said = windows.soba(tmp_path, "inspect", *files).stdout
    (command,) = [
        line[line.index("soba ") :]
        for line in said.splitlines()
        if " publish " in line and "soba " in line
    ]

    windows.soba(tmp_path, "keygen", "KEY")
    windows.soba(tmp_path, "--key", "KEY", "init", "--title", "Election", "--name", "Clerk")
    (tmp_path / "pasted.cmd").write_text(f"@set SOBA_KEY=KEY\r\n@{command}\r\n")
    windows.run(tmp_path, "cmd", "/c", "pasted.cmd")
    assert json.loads(windows.soba(tmp_path, "--json", "status").stdout)["ballots"] == 3000

    # This PowerShell runs on Linux, so only its reading of the words is tried.
    (tmp_path / "pasted.ps1").write_text(f"function soba {{ $args }}\n{command}\n")
    offline = {"POWERSHELL_TELEMETRY_OPTOUT": 1, "POWERSHELL_UPDATECHECK": "Off"}
    words = run(["pwsh", "-NoProfile", "-File", "pasted.ps1"], tmp_path, settings=offline).stdout
    assert words.splitlines()[-len(files) :] == files


def test_the_file_to_double_click_opens_the_pages(windows, tmp_path):
    command = ["wine", "cmd", "/c", "call", "Open soba.cmd", "--no-open"]
    with subprocess.Popen(
        command,
        cwd=windows.programs,
        env=environment(windows.settings),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
    ) as pages:
        try:
            link = pages.stdout.readline().strip()
            assert link.startswith("http://127.0.0.1:")
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert "practice" in direct.open(link, timeout=60).read().decode().lower()
        finally:
            windows.run(tmp_path, "taskkill", "/f", "/im", "soba.exe")
    assert list(windows.prefix.glob("drive_c/users/*/soba"))
