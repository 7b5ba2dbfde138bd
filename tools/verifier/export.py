"""README.md, "The export": reads a folder or a zip. It unpacks nothing, and follows no link."""

import os
import stat
import struct
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

from verifier import limits
from verifier.failure import CannotRun, Invalid, need, need_present

LOG = "log.jsonl"
CHECKPOINT = "checkpoint"
NO_EXPORT = "it holds neither log.jsonl nor checkpoint"

# What Python raises for a file or a zip that it cannot read.
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


class Export(ABC):
    """An export's files. They are read a little at a time, since they may be huge."""

    @abstractmethod
    def size(self, name: str) -> int:
        """The size of a file, which must be a plain one that no link leads to."""

    @abstractmethod
    def open_unchecked(self, name: str) -> Any:
        """Opens a file that `size` has accepted."""

    @contextmanager
    def reading(self, name: str, most: int | None = None) -> Iterator[BufferedReader]:
        try:
            size = self.size(name)
            if most is not None:
                need(size <= most, f"it has over {most:,} bytes")
            with BufferedReader(self.open_unchecked(name)) as file:
                yield file
        except PermissionError as error:  # That is no fault of the export.
            raise CannotRun(f"cannot read it: {error}") from error
        except DAMAGE as error:
            raise Invalid(f"cannot read it: {error}") from error

    def blocks(self, name: str, most: int) -> Iterator[bytes]:
        """The bytes of a file that must have at most `most`."""
        with self.reading(name, most) as file:
            while block := file.read(limits.MIB):
                yield block

    def lines(
        self, name: str, header: bytes = b"", longest: int = limits.FILE_LINE_BYTES
    ) -> Iterator[bytes]:
        """A file's lines after its header, without their LFs. `longest` counts the LF."""
        with self.reading(name) as file:
            if header:
                need(file.readline(longest) == header, "its header is wrong")
            while line := file.readline(longest):
                need(line.endswith(b"\n"), "a line is too long, or does not end in LF")
                yield line[:-1]


def steps_to(path: str) -> list[str]:
    """Each folder on the way to a file, and the file: "a/b" gives "a" and "a/b"."""
    parts = path.split("/")
    return ["/".join(parts[: last + 1]) for last in range(len(parts))]


def holds_export(folder: Path) -> bool:
    return os.path.lexists(folder / LOG) or os.path.lexists(folder / CHECKPOINT)


class Folder(Export):
    def __init__(self, path: Path) -> None:
        self.path = path
        public = path / "public"
        in_public = not public.is_symlink() and holds_export(public)
        at_top = holds_export(path)
        need(at_top or in_public, NO_EXPORT)
        self.root = "" if at_top else "public/"

    def size(self, name: str) -> int:
        for step in steps_to(self.root + name):
            need(not (self.path / step).is_symlink(), "it is reached through a link")
        file = self.path / self.root / name
        need(file.is_file(), "it is missing, or is not a plain file")
        return file.stat().st_size

    def open_unchecked(self, name: str) -> Any:
        return (self.path / self.root / name).open("rb", buffering=0)


class Zip(Export):
    def __init__(self, path: Path) -> None:
        self.archive = zipfile.ZipFile(path)
        members = self.archive.infolist()
        self.members = {member.orig_filename.replace("\\", "/"): member for member in members}
        need(
            len(self.members) == len(members) and len(members) <= limits.ZIP_MEMBERS,
            f"it repeats a name, or has over {limits.ZIP_MEMBERS:,} members",
        )

        unpacked = sum(member.file_size for member in members)
        by_ratio = max(limits.ZIP_BYTES_AT_ANY_RATIO, limits.ZIP_RATIO * path.stat().st_size)
        need(unpacked <= min(limits.ZIP_UNPACKED_BYTES, by_ratio), "it unpacks to too much")
        self.root = self.find_root()

    def find_root(self) -> str:
        """The export stands at the top, or else inside one folder."""
        roots = set()
        for path in self.members:
            folder, slash, name = path.rpartition("/")
            if name in (LOG, CHECKPOINT) and "/" not in folder:
                roots.add(folder + slash)
        if "" in roots:
            return ""
        need(roots, NO_EXPORT)
        need(len(roots) == 1, "several of its folders hold an export")
        return roots.pop()

    def size(self, name: str) -> int:
        member = need_present(self.members.get(self.root + name), "it is missing")
        for step in steps_to(self.root + name):
            if step in self.members:
                unix_mode = self.members[step].external_attr >> 16
                need(not stat.S_ISLNK(unix_mode), "it is reached through a link")
        encrypted = member.flag_bits & 1
        if encrypted or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise CannotRun(
                "the zip is encrypted, or is not deflated: unzip it, and give the folder"
            )
        return member.file_size

    def open_unchecked(self, name: str) -> Any:
        return self.archive.open(self.members[self.root + name])


def open_export(path: Path) -> Export:
    return Zip(path) if path.is_file() else Folder(path)
