"""Makes what people download, in DIR: archives of the programs, soba-replay.html and SHA256SUMS.

The same source, toolchain and system packages give the same bytes from any folder. It needs Python
3.11, a C compiler, rustup or else micromamba, and for Windows Debian's gcc-mingw-w64-x86-64.
"""

import argparse
import gzip
import hashlib
import io
import subprocess
import tarfile
import tomllib
import zipfile
from pathlib import Path

import licenses
import page
from toolchain import BROWSER, CACHE, LINUX, MACOS, ROOT, RUST, WINDOWS, Toolchain, find

TARGETS = {"page": BROWSER, "linux": LINUX, "windows": WINDOWS, "macos": MACOS}
PROGRAMS = ("soba", "soba-replay")
LAUNCHERS = {"linux": "open-soba", "windows": "Open soba.cmd", "macos": "Open soba.command"}
COMPILERS = {"linux": "cc", "windows": "x86_64-w64-mingw32-gcc", "macos": "cc"}
VERSION = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["version"]

Files = dict[str, bytes]


def contents(toolchain: Toolchain, system: str, profile: str) -> Files:
    target, ending = TARGETS[system], ".exe" * (system == "windows")
    built = toolchain.build(target, profile=profile)
    files = {name + ending: (built / (name + ending)).read_bytes() for name in PROGRAMS}
    launcher = (ROOT / "tools/release" / ("open.cmd" if ending else "open.sh")).read_bytes()
    files[LAUNCHERS[system]] = launcher.replace(b"\n", b"\r\n") if ending else launcher
    manuals = [ROOT / "README.md", *ROOT.glob("LICENSE-*"), *(ROOT / "docs").rglob("*.*")]
    files |= {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in manuals}
    files["OTHER-LICENSES.txt"] = licenses.of(toolchain, ROOT, target).encode()
    compiler = subprocess.check_output([COMPILERS[system], "--version"], text=True).splitlines()[0]
    files["BUILD.txt"] = (
        f"soba {VERSION} for {target}, in the profile {profile}.\n"
        f"Built with Rust {RUST} from {toolchain.source}, and {compiler}.\n"
    ).encode()
    return files


def zipped(folder: str, files: Files) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(f"{folder}/{name}"), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def tarred(folder: str, files: Files) -> bytes:
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in sorted(files.items()):
            member = tarfile.TarInfo(f"{folder}/{name}")
            member.size = len(data)
            member.mode = 0o755 if name in (*PROGRAMS, *LAUNCHERS.values()) else 0o644
            archive.addfile(member, io.BytesIO(data))
    return gzip.compress(packed.getvalue(), mtime=0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/release/build", description=__doc__)
    parser.add_argument("dir", type=Path, metavar="DIR")
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=["page", "linux", "windows"])
    parser.add_argument(
        "--toolchain", choices=["rustup", "conda-forge"], help="by default, the first that works"
    )
    parser.add_argument(
        "--builds", type=Path, default=CACHE / "builds", help="for cargo's own files"
    )
    parser.add_argument(
        "--profile", default="release", help="of the programs; dev builds faster, for tests"
    )
    args = parser.parse_args()

    toolchain = find(args.toolchain, [TARGETS[part] for part in args.only], args.builds.resolve())
    made = {"soba-replay.html": page.build(toolchain, VERSION)} if "page" in args.only else {}
    beside = dict(made)
    for system in LAUNCHERS.keys() & args.only:
        name, files = f"soba-{VERSION}-{system}", contents(toolchain, system, args.profile) | beside
        if system == "windows":
            made[f"{name}.zip"] = zipped(name, files)
        else:
            made[f"{name}.tar.gz"] = tarred(name, files)
    sums = "".join(f"{hashlib.sha256(made[name]).hexdigest()}  {name}\n" for name in sorted(made))
    args.dir.mkdir(parents=True, exist_ok=True)
    for name, data in (made | {"SHA256SUMS": sums.encode()}).items():
        (args.dir / name).write_bytes(data)
    print(sums, end="")
