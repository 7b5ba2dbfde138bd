"""Seeds corpus/ from the product's own output and, if they are at hand, from cuts of public files.

Usage: seed.py SOBA MAKEUP [PUBLIC_CORPUS]
"""

import gzip
import hashlib
import json
import shlex
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

Files = dict[str, bytes]
CORPUS = Path(__file__).parent / "corpus"
MAX_BYTES = 64 << 10
DEMOS = (
    "",
    "--wrong-outcome",
    "--jurisdictions 3",
    "--pools",
    "--method batch",
    "--method colorado",
)
# The targets by `makeup`'s formats.
TARGETS = {
    name: name for name in ("dominion-csv", "dominion-json", "hart", "clear-ballot", "marks")
}
TARGETS |= {"ess-csv": "ess", "ess-xlsx": "ess", "nist-json": "nist", "nist-xml": "nist"}
RUNOFF = "Runoff 003, Larch County"
MAPPING = (
    b"contest,cvr,reported,confirmed\n"
    b'"Office 001, Larch County",Alder 1,Alder 1,yes\n'
    b",Old,(none),yes\n"
)


def run(*words: str | Path, within: Path | None = None) -> None:
    subprocess.run(
        words, cwd=within, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )


def add(target: str, seed: bytes) -> None:
    (CORPUS / target).mkdir(parents=True, exist_ok=True)
    if len(seed) <= MAX_BYTES:
        (CORPUS / target / hashlib.sha256(seed).hexdigest()[:16]).write_bytes(seed)


def add_bundle(target: str, files: Files) -> None:
    for options in (b"", b"afor1"):
        seed = b"".join(
            b"\n@@@ %b\n%b" % (name.encode(), data)
            for name, data in {"options": options, **files}.items()
        )
        add(target, seed)


def compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()


def head(data: bytes, lines: int) -> bytes:
    return b"".join(data.splitlines(keepends=True)[:lines])


def from_log(soba: str, audit: Path) -> list[bytes]:
    """Gives the fold's whole input."""
    add("checkpoint", (audit / "public/checkpoint").read_bytes())
    lines = (audit / "public/log.jsonl").read_bytes().splitlines()
    events = [lines[0]]
    for index, text in enumerate(lines):
        line = json.loads(text)
        if index > 0:
            events.append(compact(line["event"]))
            add("fold", b"\n".join(events))
        add("line", text)
        if len(text) < 4096:
            add("line", compact({"event": line["event"], "signatures": line["signatures"]}) + b"\n")
            receipt = audit.with_name(f"receipt-{index}")
            run(soba, "--audit", audit, "receipt", "--event", str(index), receipt)
            add("receipt", receipt.read_bytes())
    return events


def from_runoff(soba: str, makeup: str, folder: Path, method: str) -> None:
    """A small audit with what the demo lacks: a ranked contest, and the rarer events."""

    def act(key: str, words: str) -> None:
        run(soba, "--yes", "--key", key, *shlex.split(words), within=folder)

    run(makeup, "marks", folder, "--cards=60", "--contests=3", "--per-card=3", "--ranked=1")
    for key in ("clerk", "board"):
        run(soba, "keygen", "--no-passphrase", folder / key)
    for words in (
        "init --title T --name Clerk",
        "enroll board.pub --role board --name Board",
        "publish cvr.csv --manifest manifest.csv --accept-privacy-risk Small",
        "attest passed --statement S --cards-cast 60 --voters 60 --attach manifest.csv",
        f"plan --risk-limit 0.5 --method {method}",
        "seed dice 27182818284590452353",
        "draw",
    ):
        act("clerk", words)
    draw = json.loads((folder / "audit/public/log.jsonl").read_bytes().splitlines()[-1])["event"][
        "action"
    ]["draw"]
    wanted = {"ballot_id"} | {card["ballot_id"] for card in draw["cards"]}
    marks = (folder / "cvr.csv").read_text().splitlines(keepends=True)
    (folder / "read.csv").write_text("".join(row for row in marks if row.split(",")[0] in wanted))
    act("board", "read --file read.csv")
    for words in ("reveal", "note Seen --attach results.csv", f"hand-count order '{RUNOFF}'"):
        act("clerk", words)
    events = from_log(soba, folder / "audit")
    last = json.loads(events[-1])
    totals = {
        "contest": RUNOFF,
        "batches": ["1/1"],
        "cards": 60,
        "write_ins": [],
        "no_vote": 0,
        "privacy_risk": "R",
    }
    board = json.loads(events[1])["action"]["enroll"]["members"][0]["key"]
    for author, action in (
        (2, {"totals": totals | {"round": 1, "votes": [25, 20, 14, 1]}}),
        (2, {"totals": totals | {"round": 1, "votes": [24, 21, 14, 1], "amends": "R"}}),
        (2, {"totals": totals | {"round": 2, "votes": [30, 30, None, None]}}),
        (1, {"end-count": {"contest": RUNOFF, "reason": "R"}}),
        (1, {"revoke": {"key": board, "reason": "R"}}),
        (1, {"abandon": {"reason": "R"}}),
    ):
        basis = last["basis"] | {"index": len(events) - 1}
        events.append(compact(last | {"author": author, "basis": basis, "action": action}))
        add("fold", b"\n".join(events))


def from_demo(soba: str, demo: Path) -> None:
    from_log(soba, next(demo.rglob("audit")))
    for file in demo.glob("export/files/*/*.csv"):
        for cut in (b"\x03", b"\xff"):
            add("published", cut + head(file.read_bytes(), 12))
    for file in demo.rglob("readings/*.csv"):
        add_bundle("marks", {"readings.csv": head(file.read_bytes(), 12)})


def from_makeup(target: str, folder: Path) -> None:
    files = {file.name: file.read_bytes() for file in sorted(folder.iterdir())}
    add_bundle(target, files)
    if "cvr.zip" in files:
        del files["cvr.zip"]
        with zipfile.ZipFile(folder / "cvr.zip") as packed:
            files |= {Path(name).name: packed.read(name) for name in packed.namelist()}
    add_bundle(target, files | {"mapping.csv": MAPPING})
    add_bundle(
        target,
        {name: data for name, data in files.items() if name not in ("manifest.csv", "results.csv")},
    )


def thinned(value: object, keep: int) -> object:
    """JSON with every list cut short."""
    if isinstance(value, dict):
        return {key: thinned(item, keep) for key, item in value.items()}
    return [thinned(item, keep) for item in value[:keep]] if isinstance(value, list) else value


def cut(file: Path, keep: int = 3) -> bytes:
    data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    if file.suffix == ".json":
        return compact(thinned(json.loads(data), keep))
    return head(data, 10) if ".csv" in file.suffixes else data


def from_public(corpus: Path) -> None:
    for folder, target, part in (
        ("dominion-csv", "dominion-csv", "cvr"),
        ("clearballot", "clear-ballot", "cvr"),
        ("ess", "ess", "cvr"),
        ("hart", "hart", "cvr"),
        ("nist", "nist", "cvr"),
        ("manifest-arlo", "marks", "manifest"),
        ("manifest-colorado", "marks", "manifest"),
        ("results", "marks", "results"),
    ):
        for file in (corpus / folder).rglob("*.*"):
            add_bundle(target, {part + file.suffix.replace(".gz", ".csv"): cut(file)})
    for export in corpus.glob("dominion-json/*/"):
        names = ("Contest", "Candidate", "Tabulator", "OutstackCondition")
        files = {
            file.name: cut(file, 12)
            for name in names
            for file in export.glob(f"{name}Manifest.json")
        }
        add_bundle(
            "dominion-json", files | {file.name: cut(file, 2) for file in export.glob("CvrExport*")}
        )
    with zipfile.ZipFile(corpus / "results/colorado-2024-clarity-detailxml.zip") as packed:
        lines = packed.read(packed.namelist()[0]).splitlines(keepends=True)
    text = b"".join(line for line in lines if b"<County " not in line or b'"Adams"' in line)
    add_bundle(
        "marks", {"results.xml": text.split(b"</Contest>")[0] + b"</Contest></ElectionResult>"}
    )


def from_subtotals() -> None:
    manifest = b"Batch,Cards\n1,30\n2,20\n3,2\n"
    results = b"contest,choice,votes,ballots\nMayor,A,27,50\nMayor,B,19,50\n"
    cvrs = b"ballot_id,batch,position,contest,choice\na,3,1,Mayor,A\nb,3,2,Mayor,B\n"
    for subtotals in (
        b"Batch Name,A,B,Total\n1,17,10,27\n2,9,8,17\nTotal,26,18,44\n",
        b"Batch Name,Mayor - A,Mayor - B,Bond - Yes,Bond - No\n1,17,10,5,6\n2,9,8,,\n",
        b"batch,contest,choice,votes,ballots,scanned\n1,Mayor,A,17,28,29\n1,Mayor,B,10,28,29\n",
    ):
        files = {"manifest.csv": manifest, "results.csv": results, "subtotals.csv": subtotals}
        add_bundle("marks", files)
        add_bundle("marks", files | {"cvr.csv": cvrs})
    add_bundle("marks", {"manifest.csv": manifest, "results.csv": results})
    add_bundle("marks", {"manifest.csv": manifest, "cvr.csv": cvrs, "options": b"P"})
    add_bundle("marks", {"counts.csv": b"batch,contest,choice,count\n1,,(all cards),30\n"})


def main(soba: str, makeup: str, public: str | None = None) -> None:
    soba = str(Path(soba).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        for number, flags in enumerate(DEMOS):
            run(soba, "demo", Path(scratch, str(number)), *flags.split())
            from_demo(soba, Path(scratch, str(number)))
        for method in ("super-simple --sampler sha256", "per-contest --trust-cvr-counts"):
            from_runoff(soba, makeup, Path(scratch, method), method)
        for form, target in TARGETS.items():
            for ranked in ("--ranked=0", "--ranked=1"):
                run(
                    makeup,
                    form,
                    Path(scratch, form + ranked),
                    "--cards=6",
                    "--contests=3",
                    "--per-card=2",
                    ranked,
                )
                from_makeup(target, Path(scratch, form + ranked))
    from_subtotals()
    if public:
        from_public(Path(public))


if __name__ == "__main__":
    main(*sys.argv[1:])
