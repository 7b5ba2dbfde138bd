"""One fixed Rust toolchain, run so that no local path or time gets into what it builds."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RUST = "1.96.0"
LINUX = "x86_64-unknown-linux-gnu"
WINDOWS = "x86_64-pc-windows-gnu"
MACOS = "aarch64-apple-darwin"
BROWSER = "wasm32-unknown-unknown"

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "soba-release"
CARGO_HOME = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
FLAGS = {
    WINDOWS: ["-Clink-arg=-Wl,--no-insert-timestamp"],
    BROWSER: ["-Ctarget-feature=+simd128"],
}


@dataclass(frozen=True)
class Toolchain:
    source: str
    home: Path
    builds: Path

    def _settings(self, target: str | None) -> dict[str, str]:
        places = {ROOT: "/soba", self.builds: "/build", self.home: "/rust"}
        places |= dict.fromkeys(sorted((CARGO_HOME / "registry/src").glob("*")), "/crates")
        flags = [f"--remap-path-prefix={path}={name}" for path, name in places.items()]
        kept = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("RUSTFLAGS", "CARGO_PROFILE_", "CARGO_BUILD_", "CFLAGS"))
        }
        return kept | {
            "RUSTC": str(self.home / "bin/rustc"),
            "CARGO_TARGET_DIR": str(self.builds),
            "CARGO_INCREMENTAL": "0",
            "CARGO_PROFILE_RELEASE_STRIP": "symbols",
            # conda-forge's own linker would have the program look for libraries in its folder.
            "CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER": "cc",
            "CARGO_ENCODED_RUSTFLAGS": "\x1f".join(
                flags + FLAGS[target] if target in FLAGS else flags
            ),
            "CFLAGS": " ".join(f"-ffile-prefix-map={path}={name}" for path, name in places.items()),
            "SOURCE_DATE_EPOCH": "0",
        }

    def cargo(self, *words: object, folder: Path = ROOT, target: str | None = None) -> str:
        command = [str(self.home / "bin/cargo"), *map(str, words)]
        settings = self._settings(target)
        if target:
            command += ["--target", target]
        if target and words[0] == "build" and not (self.home / "lib/rustlib" / target).exists():
            # conda-forge has no library for this target, so it is built from its source.
            command.append("-Zbuild-std=std,panic_unwind")
            settings["RUSTC_BOOTSTRAP"] = "1"
        done = subprocess.run(
            command, cwd=folder, env=settings, stdout=subprocess.PIPE, text=True, check=False
        )
        if done.returncode:
            raise SystemExit(f"cargo {words[0]} failed")
        return done.stdout

    def build(self, target: str, folder: Path = ROOT, profile: str = "release") -> Path:
        """Gives the folder that holds what was built."""
        # The crates' own folder must exist before it can be given another name.
        self.cargo("fetch", "--locked", folder=folder, target=target)
        self.cargo("build", "--locked", "--profile", profile, folder=folder, target=target)
        return self.builds / target / ("debug" if profile == "dev" else profile)


def _from_rustup(targets: list[str]) -> Path | None:
    if not shutil.which("rustup"):
        return None
    install = ["rustup", "toolchain", "install", RUST, "--profile", "minimal", "--no-self-update"]
    if subprocess.run([*install, "--target", ",".join(targets)], check=False).returncode:
        return None
    where = ["rustup", "run", RUST, "rustc", "--print", "sysroot"]
    return Path(subprocess.check_output(where, text=True).strip())


def _from_conda_forge() -> Path | None:
    home = CACHE / f"rust-{RUST}"
    if not (home / "bin/cargo").exists() and shutil.which("micromamba"):
        packages = [f"{name}={RUST}" for name in ("rust", "rust-src", f"rust-std-{BROWSER}")]
        create = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(home)]
        subprocess.run([*create, "--override-channels", "-c", "conda-forge", *packages], check=True)
    return home if (home / "bin/cargo").exists() else None


def find(source: str | None, targets: list[str], builds: Path) -> Toolchain:
    if source != "conda-forge" and (home := _from_rustup(targets)):
        return Toolchain("rustup", home, builds)
    if source != "rustup" and (home := _from_conda_forge()):
        return Toolchain("conda-forge", home, builds)
    raise SystemExit(f"Rust {RUST} could not be installed. Install rustup, or else micromamba.")
