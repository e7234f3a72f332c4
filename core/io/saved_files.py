"""The files that stored settings name, such that a saved city or a .blend can be moved and given away.

Styles, sections and rules are packed: their text is stored. Any other file is named from the folder
of the one that stores it. Version 1 stored paths as they were given, mostly absolute.
"""

import os
import re
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from ..city.settings import Settings, declarations
from ..city.settings.packed import PackedFile
from ..errors import CitywrightError
from .recipes import named_files
from .text import read_text

_OUR_HEADING = re.compile(r"""(?mi)^\s*["']?(version["']?\s*[=:]\s*\d+\s*($|#|//)|axiom\s*:)""")
"""A line that every file of styles, sections or rules has."""


def file_name(path: str) -> str:
    """A path's last part, whichever system wrote it."""
    return re.split(r"[/\\]", path)[-1]


def with_packed_files(settings: Settings, rename: Callable[[str, str], str]) -> Settings:
    """The settings with their text files packed, and each file called `rename(key, absolute path)`."""
    changes: dict[str, str] = {}
    for key, file in named_files(settings).items():
        changes[key] = rename(key, os.path.abspath(file))
        if declarations()[key].packed and os.path.isfile(file):
            changes[key] = PackedFile(changes[key], read_text(Path(file)))
    return settings.updated(changes)


def for_saved_city(settings: Settings, folder: Path | None) -> Settings:
    """The settings as a saved city in a folder stores them. With no folder, files keep only their names."""

    def rename(key: str, file: str) -> str:
        # A saved city never reads its sources again.
        if folder is None or declarations()[key].packed or key.startswith("source."):
            name = file_name(file)
        else:
            name = discreet_path(file, folder)
        # A bare name could be taken for a shipped file's.
        return name if Path(name).suffix else f"./{name}"

    return with_packed_files(settings, rename)


def discreet_path(file: str, folder: Path) -> str:
    """The way from a folder to a file, or only its name if that way would spell out its whole path."""
    try:
        shared = Path(os.path.commonpath([file, os.path.abspath(folder)]))
    except ValueError:  # On another drive.
        return file_name(file)
    home = Path(os.path.expanduser("~"))
    if shared == shared.parent or (
        shared in home.parents and not Path(file).is_relative_to(folder)
    ):
        return file_name(file)
    return Path(os.path.relpath(file, folder)).as_posix()


def find_file(name: str, folder: Path) -> str | None:
    """A stored file: where it is said to be, else at the longest end of its path that the folder has."""
    parts = PureWindowsPath(name).parts[1:]
    ends = [folder.joinpath(*parts[start:]) for start in range(len(parts))]
    return next((os.path.abspath(it) for it in (folder / name, *ends) if os.path.exists(it)), None)


def with_files_found(settings: Settings, folder: Path) -> tuple[Settings, dict[str, str]]:
    """Stored settings with absolute paths, and a warning by key for each file that gave way to the default.

    A missing file that has done its work on the plan stays named: only a new build would miss it.
    """
    changes: dict[str, object] = {}
    lost = {}
    for key, name in named_files(settings).items():
        declared, found = declarations()[key], find_file(name, folder)
        if found and declared.packed and not _is_ours(found):
            found = None
        changes[key] = found or os.path.abspath(folder / file_name(name))
        if not found and (declared.packed or declared.read_again):
            changes[key] = declared.default
            lost[key] = (
                f"{key}: {file_name(name)} was not found, so the default is used; "
                "put the file beside the city, or choose it again"
            )
    return settings.updated(changes), lost


def _is_ours(file: str) -> bool:
    """A stranger's city could name any private file, to have it packed and passed on."""
    try:
        return bool(_OUR_HEADING.search(read_text(Path(file))))
    except CitywrightError:
        return False
