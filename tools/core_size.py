"""Counts the trusted core's lines of code, and the verifier's crates.

The core is the modules that decide an export's validity and verdict. Only the files that the
verifier is built from count, without their blank lines, comments and tests.
"""

import re
import subprocess
import sys
from pathlib import Path

TRUSTED = ["election", "risk", "log", "audit", "files", "replay"]
NOT_IN_VERIFIER = re.compile(r'#\[cfg\((test|feature = "official")\)\]')


def item_length(lines: list[str]) -> int:
    """How many of these lines the first item takes, with its attributes."""
    depth = 0
    for length, line in enumerate(lines, 1):
        depth += line.count("{") - line.count("}")
        if depth == 0 and line.endswith((";", "}")):
            return length
    return len(lines)


def code_lines(path: Path) -> int:
    """The lines of code in a module and in those that it declares."""
    lines = [line.strip() for line in path.read_text().splitlines()]
    lines = [line for line in lines if line and not line.startswith("//")]
    total = 0
    at = 0
    while at < len(lines):
        if NOT_IN_VERIFIER.fullmatch(lines[at]):
            at += item_length(lines[at:])
            continue
        if declared := re.fullmatch(r"(?:pub\S* )?mod (\w+);", lines[at]):
            file = path.parent / f"{declared[1]}.rs"
            total += code_lines(file if file.exists() else path.parent / declared[1] / "mod.rs")
        total += 1
        at += 1
    return total


def crates(root: Path) -> int:
    """The crates that the verifier depends on, with those that run only while it is built."""
    command = ["cargo", "tree", "--locked", "--no-default-features", "-e=normal", "--prefix=none"]
    tree = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stdout
    return len({tuple(line.split()[:2]) for line in tree.splitlines()[1:]})


def main() -> None:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1]
    sizes = {name: code_lines(root / "src" / name / "mod.rs") for name in TRUSTED}
    for name, lines in [*sizes.items(), ("lines of code", sum(sizes.values()))]:
        print(f"{lines:6,} {name}")
    print(f"{crates(root):6,} crates")


if __name__ == "__main__":
    main()
