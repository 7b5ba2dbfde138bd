"""soba-replay.html in Chromium, beside soba-replay on the same export."""

import os
import shutil
import time
from pathlib import Path

import scale
from measure import BIN, Audit, Cost, make_up, timed
from playwright.sync_api import sync_playwright

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def peak_mebibytes(process: int) -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def in_chromium(file: Path, export: Path) -> Cost:
    """From the press of the button to the report. The memory is the peak of the tab's process."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=OFFLINE,
            chromium_sandbox=os.geteuid() != 0,
        )
        page = browser.new_context(offline=True).new_page()
        page.goto(file.resolve().as_uri())
        page.set_input_files("#folder" if export.is_dir() else "#zip", export)
        start = time.perf_counter()
        page.click("#check")
        page.wait_for_selector("#checking", state="hidden", timeout=1_800_000)
        seconds = time.perf_counter() - start
        if "The record is valid" not in page.inner_text("main"):
            raise SystemExit(page.inner_text("main"))
        processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")
        return Cost(seconds, max(peak_mebibytes(it["id"]) for it in processes["processInfo"]))


def run(folder: Path, file: Path, sizes: list[int], runs: int) -> None:
    print(scale.HEADER)
    for votes in sizes:
        audit, packed = Audit(folder / "county"), folder / "county/export.zip"
        audit("publish", *make_up("dominion-csv", audit.folder / "input", votes // scale.PER_CARD))
        audit("attest", "passed", "--statement", "Reviewed")
        audit.enroll("board", "board")
        # Each card is read as blank, so many draws would time the layout of a huge report.
        scale.sample(audit, [""], draws=10)
        audit("export", packed)
        os.sync()
        for kind, export in (("a folder", audit.public), ("a zip", packed)):
            costs, baselines = [], []
            for _ in range(runs):
                baselines.append(timed(BIN / "soba-replay", export, exits=3))
                costs.append(in_chromium(file, export))
            scale.report(f"The page, on {kind}", votes, 1, costs, baselines)
        scale.remove(audit.folder)
