"""What a city keeps of the sidebar besides the settings of its model: the fields for one's own things.

The sidebar's properties are the scene's. They are copied to a city when it is built or updated and when
another is chosen, and back when it is chosen again. Clearing the choice leaves them for the next city.
"""

import json
from contextlib import suppress
from typing import Any

import bpy

from ..core.errors import CitywrightError
from ..scene.cities import MODEL, cities_in, objects_of, settings_of
from ..scene.source_objects import hide_sources, reveal_sources
from ..scene.worn import worn_by
from .properties import scene_settings, show_settings, unannounced

FIELDS, UNAPPLIED = "citywright_fields", "citywright_unapplied"
"""On a city: the fields by name, and as JSON the settings that were changed since its last update."""
_LISTS = ("materials", "own_props")
_SOURCE = "_object"


def keep_fields(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """Store the sidebar's fields in a city."""
    own = scene.citywright
    fields = {name: it for name in _pointers(own) if (it := getattr(own, name))}
    for name in _LISTS:
        fields[name] = {str(row): _values_of(item) for row, item in enumerate(getattr(own, name))}
    city.pop(FIELDS, None)
    city[FIELDS] = fields | {"preset": own.preset}


def put_away(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """Store all that the sidebar has for a city, as another takes its place there."""
    if city.library:
        return
    keep_fields(scene, city)
    with suppress(CitywrightError):  # Reported when the city is used.
        shown, built = scene_settings(scene).as_dict(), settings_of(city).as_dict()
        city[UNAPPLIED] = json.dumps({key: it for key, it in shown.items() if it != built[key]})


@unannounced()
def show_fields(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """Put a city's fields in the sidebar. This sets the preset, so its settings must follow."""
    own, fields = scene.citywright, city.get(FIELDS, {})
    for name in _pointers(own):
        with suppress(TypeError):  # A custom property can be made to hold anything.
            setattr(own, name, fields.get(name))
    for name in _LISTS:
        getattr(own, name).clear()
        for _, values in sorted(fields.get(name, {}).items(), key=lambda row: int(row[0])):
            item = getattr(own, name).add()
            for key, value in values.items():
                with suppress(TypeError, AttributeError):  # Of a newer version.
                    setattr(item, key, value)
    if (preset := fields.get("preset", "own")) != own.preset:
        with suppress(TypeError):
            own.preset = preset


def show_unapplied(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """Bring back the settings that were changed, and not applied, when the city was last shown."""
    if UNAPPLIED in city and not city.library:
        with suppress(TypeError, ValueError):
            show_settings(scene, scene_settings(scene).updated(json.loads(city.pop(UNAPPLIED))))


def clear_sources(scene: bpy.types.Scene) -> None:
    """Empty the fields that a plan is made from, as for a city that comes from a file."""
    own = scene.citywright
    with unannounced():
        for name in _pointers(own):
            if name not in ("stand_ins", "kit"):
                setattr(own, name, None)


def share_out_fields(scene: bpy.types.Scene) -> None:
    """Earlier releases had one set of fields. Give each of their cities those that it is seen to use."""
    own = scene.citywright
    for city in (each for each in cities_in(scene) if FIELDS not in each and not each.library):
        keep_fields(scene, city)
        if city == own.city:
            continue
        fields, worn = city[FIELDS], set(worn_by(city).values())
        has_stand_ins = any("_own" in each.name for each in objects_of(city, MODEL))
        for name in {*_pointers(own), "preset"} - {"stand_ins" if has_stand_ins else ""}:
            fields.pop(name, None)
        for row, values in list(fields["materials"].items()):
            if values.get("material") not in worn:
                del fields["materials"][row]


def settle_sources(scene: bpy.types.Scene, city: bpy.types.Collection) -> None:
    """After the current city was built or updated: keep its fields, and hide what it now stands for."""
    keep_fields(scene, city)
    hide_sources(_kept_sources(city))
    reveal_unused_sources()


def reveal_unused_sources() -> None:
    """Show again the objects that no city in any scene is made from."""
    in_use: set[bpy.types.Object] = set()
    for scene in bpy.data.scenes:
        own = scene.citywright
        for city in cities_in(scene):
            is_shown = city == own.city == own.shown_city
            in_use.update(sources_in(scene) if is_shown else _kept_sources(city))
    reveal_sources(in_use)


def sources_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The objects that the sidebar names as sources."""
    own = scene.citywright
    return [it for name in _pointers(own) if name.endswith(_SOURCE) and (it := getattr(own, name))]


def _kept_sources(city: bpy.types.Collection) -> list[bpy.types.Object]:
    fields = city.get(FIELDS, {}).items()
    return [
        it for name, it in fields if name.endswith(_SOURCE) and isinstance(it, bpy.types.Object)
    ]


def _pointers(own: bpy.types.PropertyGroup) -> list[str]:
    """The names of the fields that hold an object, an image or the like."""
    return [
        name
        for name, declared in own.bl_rna.properties.items()
        if declared.type == "POINTER"
        and declared.fixed_type.base is not None
        and declared.fixed_type.base.identifier == "ID"
        and name not in ("city", "shown_city")
    ]


def _values_of(item: bpy.types.PropertyGroup) -> dict[str, Any]:
    names = (each.identifier for each in item.bl_rna.properties if each.identifier != "rna_type")
    return {name: it for name in names if (it := getattr(item, name)) is not None}
