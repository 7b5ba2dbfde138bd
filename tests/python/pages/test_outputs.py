"""The certificate, and where it and the report may be written."""

import re
import shutil

from pages.examples import run, sha256


def test_the_certificate_names_what_was_checked_and_what_was_found(made, tmp_path):
    home, form = made("confirmed"), tmp_path / "form.txt"
    run("soba-replay", home / "export", "--checkpoint", home / "before-dice", "--certificate", form)
    text, version = form.read_text(), run("soba-replay", "--version").stdout.strip()
    files = [home / "before-dice", home / "export/log.jsonl", *home.glob("export/files/*/*.csv")]
    checkpoint = (home / "export/checkpoint").read_text().splitlines()
    for words in ["UNSIGNED", "Verdict: confirmed", version, *map(sha256, files), *checkpoint]:
        assert words in text
    assert re.search("^Signature +_+$", text, re.MULTILINE)

    run("soba-replay", made("invalid") / "export", "--certificate", form, expect=1)
    text = form.read_text()
    assert (
        "INVALID" in text
        and "Check 17 failed" in text
        and sha256(home / "export/log.jsonl") in text
    )
    assert "Verdict" not in text and "Alder" not in text


def test_no_output_touches_an_input(made, tmp_path):
    shutil.copytree(made("confirmed") / "export", tmp_path / "export")
    shutil.copy(made("confirmed") / "before-dice", tmp_path)
    shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "export")
    (tmp_path / "door").symlink_to("export")
    (tmp_path / "link").symlink_to("export/checkpoint")
    (tmp_path / "dangling").symlink_to("export/new")
    (tmp_path / "twin").hardlink_to(tmp_path / "export/checkpoint")

    def inputs():
        return {
            path: sha256(path)
            for path in tmp_path.rglob("*")
            if path.is_file() and path.name != "twin"
        }

    before = inputs()
    for option in ("--report", "--certificate", "--summary", "--draws-csv"):
        for path in (
            "export/new",
            "door/new",
            "export/files/../new",
            "link",
            "dangling",
            "before-dice",
            "no/folder",
        ):
            done = run(
                "soba-replay",
                "export",
                "--checkpoint",
                "before-dice",
                option,
                path,
                cwd=tmp_path,
                expect=2,
            )
            assert f"cannot write {path}" in done.stderr
        run("soba-replay", "packed.zip", option, "packed.zip", cwd=tmp_path, expect=2)
    run(
        "soba-replay",
        "export",
        "--report",
        "both",
        "--certificate",
        "./both",
        cwd=tmp_path,
        expect=2,
    )
    run("soba-replay", "export", "--report", "twin", cwd=tmp_path)
    assert inputs() == before
