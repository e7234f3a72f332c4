"""The sidebar's properties, derived from the settings' declarations."""

import os
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ..core.city.settings import Settings, declarations
from ..core.city.settings.declare import Declaration, Value
from ..core.city.settings.packed import PackedFile
from ..core.errors import CitywrightError
from ..core.io.recipes import named_files
from ..core.io.saved_files import file_name
from ..scene.cities import cities_in, stored_settings_of
from ..scene.stored_settings import absolute_path, as_found, blend_folder, stored_files

FLOAT_DIGITS = 6
"""What Blender's single precision holds. Rounded to it, a typed 0.8 is the recipe's 0.8 again."""
_SMALL_WORDS = {"and", "at", "by", "in", "of", "per", "the", "to"}
_SUBTYPES = {"m": "DISTANCE", "%": "PERCENTAGE", "px": "PIXEL"}
_BLEND_RELATIVE = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()

change_listeners: list[Callable[[bpy.types.Scene, str], None]] = []
"""Each is told the scene and the key when a setting, or a field for one's own things, is set."""


def on_change(key: str) -> Callable[[bpy.types.PropertyGroup, bpy.types.Context], None]:
    """A property's `update`, which tells the listeners."""

    def update(holder: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
        for listener in change_listeners:
            listener(holder.id_data, key)

    return update


@contextmanager
def unannounced() -> Iterator[None]:
    """Set properties without telling the listeners, as when another city's are shown."""
    listeners = change_listeners.copy()
    change_listeners.clear()
    try:
        yield
    finally:
        change_listeners.extend(listeners)


def title(name: str) -> str:
    """A name in code as a label."""
    words = [word if word in _SMALL_WORDS else word.capitalize() for word in re.split("[_-]", name)]
    return " ".join(words).replace("Lsystem", "L-System")


def stable_number(name: str) -> int:
    """What a .blend stores for a choice. It follows from the name, so choices can be added anywhere."""
    # A click passes the number through a single-precision float, which holds 24 bits.
    return zlib.crc32(name.encode()) & 0xFFFFFF


def choice_items(
    choices: Mapping[str, str], labels: Mapping[str, str] | None = None
) -> list[tuple[str, str, str, int]]:
    """The items of an enum property, from each choice's name and help, and the labels of some."""
    return [
        (name, (labels or {}).get(name, title(name)), help, stable_number(name))
        for name, help in choices.items()
    ]


def declared_property(key: str) -> Any:
    """The Blender property for a setting."""
    declared = declarations()[key]
    label = declared.label or title(key.rpartition(".")[2])
    shared: dict[str, Any] = {
        "description": declared.help,
        "default": declared.default,
        "options": set(),
        "update": on_change(key),
    }
    if isinstance(declared.default, bool):
        return BoolProperty(name=label, **shared)
    if declared.choices:
        items = choice_items(declared.choices, declared.choice_labels)
        return EnumProperty(name=label, items=items, **shared)
    if declared.is_file:
        subtype = "DIR_PATH" if declared.is_folder else "FILE_PATH"
        return StringProperty(name=label, subtype=subtype, **shared | {"options": _BLEND_RELATIVE})
    if isinstance(declared.default, str):
        return StringProperty(name=label, **shared)
    return _number_property(label, declared, shared)


def _number_property(label: str, declared: Declaration, shared: dict[str, Any]) -> Any:
    if isinstance(declared.default, int):
        label += f" ({declared.unit})" if declared.unit else ""
        low, high = (
            int(min(max(limit, -(2**31)), 2**31 - 1)) for limit in (declared.low, declared.high)
        )
        return IntProperty(name=label, min=low, max=high, **shared)
    span = declared.high - declared.low
    if declared.unit in _SUBTYPES:
        shared["subtype"] = _SUBTYPES[declared.unit]
    elif declared.unit:
        label += f" ({declared.unit})"
    elif span <= 1:
        shared["subtype"] = "FACTOR"
    is_coarse = span > 100 and (abs(float(declared.default)) >= 10 or bool(declared.unit))
    fineness = {"step": 100 if is_coarse else 3, "precision": 0 if is_coarse else 2}
    return FloatProperty(name=label, min=declared.low, max=declared.high, **fineness, **shared)


@cache
def section_groups() -> dict[str, type]:
    """A property group for each section of the settings."""
    sections: dict[str, dict[str, Any]] = {}
    for key in declarations():
        section, _, name = key.partition(".")
        if name:
            sections.setdefault(section, {})[name] = declared_property(key)
    return {
        section: type(
            f"CITYWRIGHT_PG_{section}", (bpy.types.PropertyGroup,), {"__annotations__": annotations}
        )
        for section, annotations in sections.items()
    }


def holder_of(scene: bpy.types.Scene, key: str) -> tuple[bpy.types.PropertyGroup, str]:
    """The group that holds a setting, and the setting's name in it."""
    section, _, name = key.rpartition(".")
    return getattr(scene.citywright, section) if section else scene.citywright, name


def scene_settings(scene: bpy.types.Scene) -> Settings:
    """The settings as the sidebar has them."""
    settings = Settings().updated(dict(_changed_values(scene)))
    named = named_files(settings).items()
    return settings.updated({key: _file_meant(scene, key, typed)[0] for key, typed in named})


def mend_paths(scene: bpy.types.Scene) -> list[str]:
    """Show what is used in place of each of a city's files that has gone, and give the warnings."""
    settings, warnings = Settings().updated(dict(_changed_values(scene))), []
    for key, typed in named_files(settings).items():
        file, warning = _file_meant(scene, key, typed)
        if file != absolute_path(typed, blend_folder()):
            with unannounced():
                setattr(*holder_of(scene, key), file)
        if warning and settings.applies(key):
            warnings.append(warning)
    return warnings


def show_settings(scene: bpy.types.Scene, settings: Settings) -> None:
    """Put settings in the sidebar. Those that it has already stay as typed, relative paths too."""
    shown = scene_settings(scene)
    with unannounced():
        for key in declarations():
            if settings[key] != shown[key]:
                setattr(*holder_of(scene, key), settings[key])


def _file_meant(scene: bpy.types.Scene, key: str, typed: str) -> tuple[str, str]:
    """A typed file, or what a city that was built with it has in its place; and perhaps a warning."""
    folder, name = blend_folder(), file_name(typed)
    path = absolute_path(typed, folder)
    is_there = os.path.isfile(path)
    if is_there and typed != name:
        return path, ""
    for city in sorted(cities_in(scene), key=lambda city: city != scene.citywright.city):
        with suppress(CitywrightError):
            stored = stored_settings_of(city)
            built_with = stored_files(stored).get(key, "")
            if file_name(built_with) != name:
                continue
            found, lost = as_found(stored)
            if typed == name and isinstance(found[key], PackedFile):
                return found[key], ""
            # Any other missing file is a slip of the hand, which the build will name.
            old_path = absolute_path(built_with, folder)
            if not is_there and (
                path == old_path
                or not (isinstance(built_with, PackedFile) or os.path.isfile(old_path))
            ):
                return found[key], lost.get(key, "")
    return path, ""


def _changed_values(scene: bpy.types.Scene) -> Iterator[tuple[str, Value]]:
    for key, declared in declarations().items():
        value = getattr(*holder_of(scene, key))
        if isinstance(value, float):
            value = min(max(float(f"{value:.{FLOAT_DIGITS}g}"), declared.low), declared.high)
        # A choice that a newer version stored reads as empty.
        if value != declared.default and (value or not declared.choices):
            yield key, value
