"""An audit's history in the hands of someone who holds every key.

Edit its steps and files, and `write` signs it all afresh, with a sound chain, bases, `previous`
ids, file digests and checkpoint. So only the edit itself can give a forgery away.
"""

import json
from base64 import b64encode
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


def encode(value):
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()


def digest(data):
    return sha256(data).hexdigest()


def public(key):
    return key.public_key().public_bytes(Encoding.Raw, PublicFormat.Raw)


def signed_bytes(event):
    return b"soba-event/v%d\n" % event["version"] + encode(event)


def tree_root(lines):
    if len(lines) == 1:
        return sha256(b"\0" + lines[0]).digest()
    left = 1 << (len(lines) - 1).bit_length() - 1
    return sha256(b"\1" + tree_root(lines[:left]) + tree_root(lines[left:])).digest()


def checkpoint(lines, key, origin=None):
    origin = origin or f"soba/{digest(lines[0])}"
    text = f"{origin}\n{len(lines)}\n{b64encode(tree_root(lines)).decode()}\n"
    key_id = sha256(origin.encode() + b"\n\1" + public(key)).digest()[:4]
    return f"{text}\n— {origin} {b64encode(key_id + key.sign(text.encode())).decode()}\n".encode()


def published_files(body):
    """The files that a publication names. Any other action gives none."""
    pieces = [piece["file"] for piece in body.get("pieces", [])]
    return [file for file in [body.get("style"), *pieces, body.get("guide")] if file]


@dataclass(eq=False)
class Step:
    """One event. Indexing it reaches into its action."""

    author: str
    kind: str
    body: dict
    time: str = "2026-11-17T09:30:00Z"
    grants: list = field(default_factory=list)
    signed_off: list = field(default_factory=list)
    signers: list | None = None  # the names of keys; by default a quorum of the author's
    unseen: "Step | None" = (
        None  # its basis is the line before this step; by default the line before itself
    )
    event: dict = field(default_factory=dict)  # replaces keys of the event, before it is signed
    line: dict = field(default_factory=dict)  # replaces keys of the line
    retouch: Callable = bytes  # changes the line's bytes, before they are chained
    dropped: bool = (
        False  # it is signed, and its author goes on from it, but it is left out of the log
    )
    signed: dict | None = None  # the event and its signatures, as last written

    def __getitem__(self, key):
        return self.body[key]

    def __setitem__(self, key, value):
        self.body[key] = value


class History:
    def __init__(self, audit, folder):
        self.audit, self.folder, self.keys = audit, folder, dict(audit.keys)
        self.keys["ledger"] = Ed25519PrivateKey.from_private_bytes(
            (audit.folder / "audit/private/ledger.key").read_bytes()
        )
        paths = [path for path in (audit.export / "files").rglob("*") if path.is_file()]
        self.files = {
            path.relative_to(audit.export).as_posix(): path.read_bytes() for path in paths
        }
        # Files that are replaced, or with None removed, after everything is signed.
        self.swapped = {}
        self.evidence = []  # the verifiers' options
        self.steps = []
        for line in map(json.loads, (audit.export / "log.jsonl").read_bytes().splitlines()):
            self.version = line["event"]["version"]
            ((kind, body),) = line["event"]["action"].items()
            author = list(self.parties())[line["event"]["author"] - 1]
            grants = line["event"].get("grants", [])
            signed_off = line["event"].get("signed_off", [])
            self.steps.append(Step(author, kind, body, line["time"], grants, signed_off))

    def in_format_1(self):
        """Has the history signed as version 1, without guides, grants, sign-offs or the order of
        choices."""
        self.version = 1
        for step in self.steps:
            step.grants, step.signed_off = [], []
        for step in self.all("publish"):
            step.body.pop("guide", None)
            for piece in step["pieces"]:
                piece.pop("order", None)
        return self

    def parties(self):
        """Each party's name, in the order of enrolment, with the names of a quorum of its keys."""
        names, parties = (
            {public(key).hex(): name for name, key in self.keys.items()},
            {"clerk": ["clerk"]},
        )
        for step in self.all("enroll"):
            parties.setdefault(
                step["name"], [names.get(m["key"]) for m in step["members"][: step["quorum"]]]
            )
        return parties

    def key(self, name):
        """The public half of a key, which is made if it is new."""
        return public(self.keys.setdefault(name, Ed25519PrivateKey.generate())).hex()

    def all(self, kind):
        return [step for step in self.steps if step.kind == kind]

    def find(self, kind, nth=0):
        return self.all(kind)[nth]

    def until(self, kind, nth=0):
        """Cuts off what follows a step, so that no later one can fail in its place, and gives that
        step."""
        step = self.find(kind, nth)
        del self.steps[self.steps.index(step) + 1 :]
        return step

    def before(self, kind, nth=0):
        """Cuts off a step and what follows, and gives that step."""
        self.until(kind, nth)
        return self.steps.pop()

    def add(self, author, kind, **body):
        self.steps.append(Step(author, kind, body))
        return self.steps[-1]

    def repeat(self, step):
        """Adds a copy of a step's action. A publication gets copies of its files."""
        copy = self.add(step.author, step.kind, **deepcopy(step.body))
        for file in published_files(copy.body):
            old, file["path"] = (
                file["path"],
                file["path"].replace("files/", f"files/{len(self.steps)}/"),
            )
            if old in self.files:
                self.files[file["path"]] = self.files[old]
        return copy

    def enroll(self, name, role, jurisdiction=None, key=None):
        members = [{"name": name, "key": key or self.key(name)}]
        return self.add(
            "clerk",
            "enroll",
            name=name,
            role=role,
            jurisdiction=jurisdiction,
            members=members,
            quorum=1,
        )

    def note(self, author="clerk", refused=None):
        """Adds a note. `refused` is a step, which is signed where the note stands."""
        return self.add(author, "note", text="A remark", attachments=[], refused=refused)

    def edit(self, file, change):
        """Has `change` edit, in place, the lines below a published file's header."""
        header, *lines = self.files[file["path"]].decode().splitlines()
        change(lines)
        self.files[file["path"]] = "".join(f"{line}\n" for line in [header, *lines]).encode()

    def keep(self, option, data):
        """Gives the verifiers a file of outside evidence."""
        path = self.folder / f"evidence-{len(self.evidence)}"
        path.write_bytes(data)
        self.evidence += [option, path]

    def checkpoint(self):
        return checkpoint(self.lines(), self.keys["ledger"])

    def lines(self):
        parties, lines, last = self.parties(), [], {}

        def sign(step):
            body = {
                key: sign(value) if isinstance(value, Step) else value
                for key, value in step.body.items()
            }
            if "guide" in body:  # It comes last, whatever keys an edit has added.
                body["guide"] = body.pop("guide")
            self._describe_files(body)
            seen = (self.steps.index(step.unseen) if step.unseen else len(lines)) - 1
            event = {
                "version": self.version,
                "audit": digest(lines[0]) if lines else None,
                "basis": {"index": seen, "hash": digest(lines[seen])} if lines else None,
                "author": list(parties).index(step.author) + 1,
                "previous": last.get(step.author),
                "action": {step.kind: body},
            }
            if step.grants:
                event["grants"] = step.grants
            if step.signed_off:
                event["signed_off"] = step.signed_off
            event |= step.event
            message = signed_bytes(event)
            last[step.author] = digest(message)
            names = parties[step.author] if step.signers is None else step.signers
            signatures = [
                {"key": self.key(name), "signature": self.keys[name].sign(message).hex()}
                for name in names
            ]
            step.signed = {"event": event, "signatures": signatures}
            return step.signed

        for step in self.steps:
            line = {
                "index": len(lines),
                "prev": digest(lines[-1]) if lines else None,
                "time": step.time,
            } | sign(step)
            if not step.dropped:
                lines.append(step.retouch(encode(line | step.line)))
        return lines

    def _describe_files(self, body):
        for file in [
            *published_files(body),
            *body.get("exhibits", []),
            *body.get("attachments", []),
        ]:
            if file["path"] in self.files:
                data = self.files[file["path"]]
                file.update(sha256=digest(data), bytes=len(data))

    def contents(self):
        """The export: each file's bytes by its path."""
        lines = self.lines()
        log = {
            "log.jsonl": b"\n".join([*lines, b""]),
            "checkpoint": checkpoint(lines, self.keys["ledger"]),
        }
        return {
            path: data
            for path, data in (self.files | log | self.swapped).items()
            if data is not None
        }

    def write(self, name="export"):
        export = self.folder / name
        for path, data in self.contents().items():
            (export / path).parent.mkdir(parents=True, exist_ok=True)
            (export / path).write_bytes(data)
        return export
