"""All that the sidebar keeps in a scene: the settings, the current city, and the artist's own things."""

from functools import cache
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, PointerProperty

from ..core.city.assets import shipped
from ..core.city.settings import Settings, declarations
from ..core.errors import CitywrightError
from ..core.io.recipes import presets, read_recipe
from ..scene.cities import VERSION, cities_in, settings_of, stored_settings_of
from ..scene.stored_settings import as_found
from .pictures import thumbnail
from .properties import (
    declared_property,
    holder_of,
    on_change,
    scene_settings,
    section_groups,
    show_settings,
    stable_number,
    title,
)
from .status import status

OWN = "own"
SLIDER_SIZES = (200, 3000)
"""Metres across: from a hamlet to what Live can follow. Any other size can be typed."""
ACROSS = "citywright_across"
"""On a city: its size in metres, at which the slider stands until it is moved."""
_OUTLAST_A_PRESET = ("seed", "view.time_of_day", "view.night")
DRAWN = {
    "footprints": "Faces, blocks or closed curves to build on, in place of the file's buildings",
    "streets": "Curves, or a mesh of edges, to use as streets or to grow them from",
    "water": "Faces or closed curves that are water",
    "outline": "Faces or closed curves within which the town grows",
    "terrain": "A mesh whose top is the ground",
}
"""What a scene object can stand for. Each has a property `<name>_object`."""
PAINTED = (
    "source.file",
    "fractal.amount_map",
    "fractal.pins",
    "site.outline",
    "site.water",
    "site.density",
    "terrain.file",
)
"""The file settings that an image in this .blend can stand in for."""


def image_property(key: str) -> str:
    """The name of the property that holds the image for a setting."""
    return key.replace(".", "_") + "_image"


def load_settings(scene: bpy.types.Scene, settings: Settings) -> None:
    """Take on a preset's or a file's settings, but where it is silent keep the user's way of export."""
    defaults, shown = Settings().as_dict(), scene_settings(scene)
    silent_on = [
        key for key in defaults if key.startswith("export.") and settings[key] == defaults[key]
    ]
    show_settings(scene, settings.updated({key: shown[key] for key in silent_on}))


def current_city(scene: bpy.types.Scene) -> bpy.types.Collection | None:
    """The city that the sidebar works on, unless the user has deleted it from the scene."""
    city = scene.citywright.city
    return city if city is not None and city in cities_in(scene) else None


@cache
def _preset_items() -> list[tuple[str, str, str, int, int]]:
    # Cached also because Blender needs the items' strings kept alive.
    own = (
        OWN,
        "Your Own",
        "Start from a file, your own objects, or the settings below",
        thumbnail(OWN),
        0,
    )
    return [
        own,
        *(
            (name, title(name), text, thumbnail(name), stable_number(name))
            for name, text in presets().items()
        ),
    ]


def _use_preset(self: Any, context: bpy.types.Context) -> None:
    chosen = shipped("presets").get(self.preset)
    shown = scene_settings(self.id_data)
    settings = read_recipe(chosen) if chosen else Settings()
    load_settings(self.id_data, settings.updated({key: shown[key] for key in _OUTLAST_A_PRESET}))
    on_change("preset")(self, context)


def _shown_size(self: Any) -> float:
    return float(self.town.size or (self.city.get(ACROSS, 0) if self.city else 0))


def _use_city(self: Any, context: bpy.types.Context) -> None:
    status.report = {}
    if self.city is not None:
        try:
            show_settings(self.id_data, settings_of(self.city))
            # A lost file stays in sight until a job has to do without it, and warns.
            stored = stored_settings_of(self.city)
            for key in as_found(stored)[1]:
                setattr(*holder_of(self.id_data, key), stored[key])
        except CitywrightError as error:
            status.fail(str(error))


class CITYWRIGHT_PG_own_material(bpy.types.PropertyGroup):
    """One of the user's materials, in place of the surface that `name` names."""

    material: PointerProperty(
        type=bpy.types.Material,
        name="Material",
        description="Your material in place of this one of ours",
    )


class CITYWRIGHT_PG_workspace(bpy.types.PropertyGroup):
    """`Scene.citywright`. A setting's key is its path from here: `scene.citywright.streets.method`."""

    seed: declared_property("seed")
    preset: EnumProperty(
        name="Preset",
        description="A kind of city to start from",
        items=lambda self, context: _preset_items(),
        update=_use_preset,
        options=set(),
    )
    size: FloatProperty(
        name="Size",
        description="About how far the city is across. Type 0 to leave that to the preset or the source",
        subtype="DISTANCE",
        min=0,
        max=declarations()["town.size"].high,
        soft_min=SLIDER_SIZES[0],
        soft_max=SLIDER_SIZES[1],
        step=1000,
        precision=0,
        get=_shown_size,
        set=lambda self, metres: setattr(self.town, "size", metres),
        options=set(),
    )
    live: BoolProperty(
        name="Live",
        description="Show each change that you make by itself. Off, changes wait for Update",
        default=True,
        update=on_change("live"),
        options=set(),
    )
    city: PointerProperty(
        type=bpy.types.Collection,
        name="City",
        description="The city to work on and to replace. Clear it to build another, at the 3D cursor",
        poll=lambda self, collection: VERSION in collection,
        update=_use_city,
    )
    rules_text: PointerProperty(
        type=bpy.types.Text,
        name="Text",
        description="A text in this file with the rules, in place of the rule file",
    )
    stand_ins: PointerProperty(
        type=bpy.types.Collection,
        name="Own Buildings",
        description="A collection whose meshes stand in for the buildings that they fit",
        poll=lambda self, collection: VERSION not in collection,
    )
    materials: CollectionProperty(type=CITYWRIGHT_PG_own_material)


def workspace_classes() -> list[type]:
    """The property groups, in the order in which they register."""
    annotations = CITYWRIGHT_PG_workspace.__annotations__
    for section, group in section_groups().items():
        annotations[section] = PointerProperty(type=group)
    for name, help in DRAWN.items():
        annotations[f"{name}_object"] = PointerProperty(
            type=bpy.types.Object,
            name=title(name),
            description=help,
            poll=lambda self, drawn: drawn.type in ("MESH", "CURVE"),
        )
    for key in PAINTED:
        annotations[image_property(key)] = PointerProperty(
            type=bpy.types.Image,
            name="Image",
            description="An image that you painted, in place of the file",
        )
    # The thumbnails' icons do not outlast a disabling.
    _preset_items.cache_clear()
    return [*section_groups().values(), CITYWRIGHT_PG_own_material, CITYWRIGHT_PG_workspace]
