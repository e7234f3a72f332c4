"""Recipes: TOML files of settings. A preset is a recipe that ships with the product."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..city.assets import shipped
from ..city.changes import as_stored
from ..city.edits import Edits
from ..city.places import is_download
from ..city.settings import Settings, declarations
from ..city.settings.packed import PackedFile
from ..errors import CitywrightError
from .files import replacing
from .text import parsed_toml, read_text

RECIPE_VERSION = 1
EDITS_VERSION = 3
"""The version of the saved city whose edits a file of edits holds."""
FIRST_PRESET = "organic"
"""What is built when nothing says what to build."""


def read_recipe(path: Path) -> Settings:
    """The settings in a recipe, with the files that it names found from its own folder."""
    document = _parse(path)
    document.pop("description", None)
    try:
        settings = Settings().updated(dict(_flattened(document)))
    except CitywrightError as error:
        raise CitywrightError(f"{path}: {error}") from None
    return anchored(settings, path.parent)


def anchored(settings: Settings, folder: Path) -> Settings:
    """The settings with absolute paths, for those that start from a folder."""
    named = named_files(settings)
    return settings.updated({key: os.path.abspath(folder / file) for key, file in named.items()})


def write_recipe(settings: Settings, path: Path, description: str = "", edits: Edits = ()) -> None:
    """Write the settings that differ from the defaults, with files named from the recipe's folder.

    A packed file is written out beside it, and so are any edits.
    """
    if edits:
        settings = settings.updated(
            {"town.edits": path.with_name(f"{path.stem}.edits.json").absolute()}
        )
    unpacked = _places_for_packed(settings, path)
    named = named_files(settings.updated(unpacked))
    files = {key: _seen_from(path.parent, file) for key, file in named.items()}
    lines = [f"version = {RECIPE_VERSION}"]
    if description:
        lines.append(f"description = {_toml(description)}")
    heading = ""
    for key, value in settings.updated(files).as_dict().items():
        section, _, name = key.rpartition(".")
        if value != declarations()[key].default:
            if section != heading:
                lines += ["", f"[{section}]"]
                heading = section
            lines.append(f"{name} = {_toml(value)}")
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
        if edits:
            draft.with_name(Path(settings.town.edits).name).write_text(edits_text(edits), "utf-8")
        for key, file in unpacked.items():
            if not file.exists():
                draft.with_name(file.name).write_text(settings[key].text, encoding="utf-8")


def edits_text(edits: Edits) -> str:
    """A file of edits alone: the member of a saved city, with one edit to a line."""
    lines = ",\n".join(json.dumps(as_stored(edit)) for edit in edits)
    return f'{{"citywright": {{"version": {EDITS_VERSION}, "edits": [\n{lines}\n]}}}}\n'


def presets() -> dict[str, str]:
    """Each preset's name and description."""
    return {name: str(_parse(path)["description"]) for name, path in shipped("presets").items()}


def named_files(settings: Settings) -> dict[str, str]:
    """The settings that name a user's file, as against nothing, a shipped or packed one, or a place."""
    downloads = named_downloads(settings)
    return {
        key: settings[key]
        for key, declared in declarations().items()
        if declared.is_file
        and settings[key]
        and not isinstance(settings[key], PackedFile)
        and key not in downloads
        and not (declared.shipped and settings[key] in shipped(declared.shipped))
    }


def named_downloads(settings: Settings) -> dict[str, str]:
    """The settings that take a source, and name a place or a box."""
    return {
        key: settings[key]
        for key, declared in declarations().items()
        if (key == "source.file" or declared.shipped == "presets") and is_download(settings[key])
    }


def _places_for_packed(settings: Settings, recipe: Path) -> dict[str, Path]:
    places = {}
    for key in declarations():
        if isinstance(packed := settings[key], PackedFile):
            ending = ".rules" if key == "lsystem.rules" else ".toml"
            place = places[key] = recipe.with_name(f"{recipe.stem}.{key.partition('.')[0]}{ending}")
            if place.exists() and read_text(place) != packed.text:
                raise CitywrightError(
                    f"{place}: the city's {key} would replace this file; choose another name"
                )
    return places


def _parse(path: Path) -> dict[str, object]:
    try:
        document = {key.lower(): value for key, value in parsed_toml(path).items()}
    except (ValueError, RecursionError) as error:
        raise CitywrightError(f"{path}: not a TOML recipe ({error}); mend that place") from None
    version = document.pop("version", RECIPE_VERSION)
    if str(version).strip() != str(RECIPE_VERSION):
        raise CitywrightError(
            f"{path}: recipe version {version!r} is not known to this Citywright, "
            f"which reads version {RECIPE_VERSION}; update Citywright"
        )
    return document


def _flattened(document: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for section, content in document.items():
        if isinstance(content, dict):
            yield from ((f"{section}.{name}", value) for name, value in content.items())
        else:
            yield section, content


def _seen_from(folder: Path, file: str) -> str:
    try:
        relative = Path(os.path.relpath(file, folder))
    except ValueError:  # On another drive.
        return Path(file).absolute().as_posix()
    # A bare name could be taken for a shipped file's.
    return relative.as_posix() if relative.suffix else f"./{relative.as_posix()}"


def _toml(value: object) -> str:
    # JSON's scalars are TOML's too, but for the one control character that JSON leaves bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
