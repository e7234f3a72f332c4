"""A city's settings as a .blend holds them, with files packed or named from the .blend's folder."""

import os
from pathlib import Path

import bpy

from ..core.city.settings import Settings, declarations
from ..core.city.settings.packed import PackedFile
from ..core.io.recipes import named_files
from ..core.io.saved_files import discreet_path, file_name, with_files_found, with_packed_files

RELATIVE = "//"
"""How Blender starts a path from the .blend's folder."""


def blend_folder() -> Path | None:
    """Where the open .blend is, unless it has never been saved."""
    return Path(bpy.data.filepath).parent if bpy.data.filepath else None


def absolute_path(name: str, folder: Path | None) -> str:
    """The path that a name in a .blend stands for."""
    if name.startswith(RELATIVE):
        return os.path.abspath((folder or Path()) / name.removeprefix(RELATIVE).replace("\\", "/"))
    return os.path.abspath(name)


def relative_path(file: str, folder: Path | None) -> str:
    """A file's name in a .blend in that folder. It stays absolute where there is no way between them."""
    try:
        return RELATIVE + Path(os.path.relpath(file, folder)).as_posix() if folder else file
    except ValueError:  # On another drive.
        return file


def moved_path(name: str, old: Path | None, new: Path | None) -> str:
    """A name in a .blend that goes from one folder to another. One with no folder has nothing to follow."""
    if not name.startswith(RELATIVE) and not os.path.isabs(name):
        return name
    return relative_path(absolute_path(name, old), new)


def for_open_blend(settings: Settings) -> Settings:
    """The settings to store in the artist's own file, where every link to a file must last."""
    return with_packed_files(settings, lambda key, file: relative_path(file, blend_folder()))


def for_new_blend(settings: Settings, folder: Path) -> Settings:
    """The settings to store in a .blend that we write. A packed file outside its folder is not linked."""

    def rename(key: str, file: str) -> str:
        name = discreet_path(file, folder)
        if declarations()[key].packed and not Path(file).is_relative_to(folder):
            return file_name(file)
        return RELATIVE + name

    return with_packed_files(settings, rename)


def stored_files(settings: Settings) -> dict[str, str]:
    """The settings that name a user's file, packed or not."""
    packed = {key: settings[key] for key in declarations() if isinstance(settings[key], PackedFile)}
    return named_files(settings) | packed


def as_found(stored: Settings) -> tuple[Settings, dict[str, str]]:
    """Stored settings fit for use, and warnings as `with_files_found` gives them.

    A linked file that is still there goes before its packed text, so that an edit to it shows.
    """
    folder = blend_folder()
    changes: dict[str, str] = {}
    for key, name in stored_files(stored).items():
        is_linked, path = file_name(name) != str(name), absolute_path(name, folder)
        if isinstance(name, PackedFile) and not (is_linked and os.path.isfile(path)):
            changes[key] = PackedFile(file_name(name), name.text)
        elif os.path.isfile(path) or name.startswith(RELATIVE):
            changes[key] = path
    return with_files_found(stored.updated(changes), folder or Path())
