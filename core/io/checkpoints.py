"""Keeping the finished steps of a long export, so that a run that was stopped can go on.

A hidden folder beside the output holds each finished file under the hash of its bytes, and for each
step a record of its files. Nothing in it is ever changed, only added, so a step that was cut short, was
damaged since, or belongs to other settings cannot be taken for one that is wanted.
"""

import hashlib
import json
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

_HASH = re.compile(r"[0-9a-f]{64}")
_RECORD = ".step"


class Checkpoints:
    """The finished steps towards one output."""

    def __init__(self, output: Path, recipe: str) -> None:
        """`recipe` is a hash of all that the files depend on, other than their steps' keys."""
        self._folder, self._recipe = output.with_name(f".{output.name}.partial"), recipe
        self._records: dict[str, dict[str, Any]] = {}
        self._shared: dict[str, str] = {}
        whole: set[str] = set()
        # Unlike glob, isdir raises nothing for a name that is too long.
        for file in self._folder.glob(f"*{_RECORD}") if os.path.isdir(self._folder) else ():
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                signature, _, text = file.read_bytes().partition(b"\n")
                record = json.loads(text)
                if record["recipe"] == recipe and signature == _hash_of(text).encode():
                    self._check_files(record["files"], whole)
                    self._records[record["key"]] = record

    @property
    def finished(self) -> frozenset[str]:
        """The keys of the steps that need not be taken again."""
        return frozenset(self._records)

    def keep(self, key: str, written: Path, notes: Any) -> None:
        """Move away the files in a folder as one step's, with any JSON that describes them.

        Those in its subfolders are shared by all steps, so they stay, and are copied once.
        """
        self._folder.mkdir(exist_ok=True)
        files = {}
        for file in sorted(each for each in written.rglob("*") if each.is_file()):
            name = file.relative_to(written).as_posix()
            if file.parent == written:
                files[name] = _hash_of_file(file)
                file.replace(self._folder / files[name])
            elif name not in self._shared:
                self._shared[name] = _hash_of_file(file)
                shutil.copyfile(file, self._folder / self._shared[name])
        files |= self._shared
        self._records[key] = {"recipe": self._recipe, "key": key, "files": files, "notes": notes}
        text = json.dumps(self._records[key]).encode()
        signature = _hash_of(text)
        (self._folder / (signature + _RECORD)).write_bytes(signature.encode() + b"\n" + text)

    def notes(self, key: str) -> Any:
        """What was kept with a step."""
        return self._records[key]["notes"]

    def gather(self, keys: list[str], folder: Path) -> None:
        """Put the files of these steps in a folder under their own names, and go on keeping them."""
        files = {name: at for key in keys for name, at in self._records[key]["files"].items()}
        linked = set()
        for name, content in (it for it in files.items() if it[0] not in self._shared):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            # Two equal files must not be one, or editing either would change both.
            if content not in linked:
                linked.add(content)
                with suppress(OSError):  # Not every drive has hard links.
                    os.link(self._folder / content, folder / name)
                    continue
            shutil.copyfile(self._folder / content, folder / name)

    def clear(self) -> None:
        """Delete all that is kept, once the output is in its place."""
        with suppress(OSError):
            for file in self._folder.iterdir():
                if _HASH.fullmatch(file.name.removesuffix(_RECORD)):
                    file.unlink()
            self._folder.rmdir()

    def _check_files(self, files: dict[str, str], whole: set[str]) -> None:
        for name, content in files.items():
            path = PurePosixPath(name.replace("\\", "/"))
            if path.is_absolute() or ".." in path.parts or os.path.splitdrive(name)[0]:
                raise ValueError(name)
            if not _HASH.fullmatch(content):
                raise ValueError(content)
            if content not in whole and _hash_of_file(self._folder / content) != content:
                raise ValueError(content)
            whole.add(content)


def _hash_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _hash_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
