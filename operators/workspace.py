"""All that the sidebar keeps in a scene: the settings, the current city, and the artist's own things."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from textwrap import shorten
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, PointerProperty

from ..core.city.assets import shipped
from ..core.city.places import source_title
from ..core.city.settings import Settings, declarations
from ..core.city.town_size import generators_size
from ..core.errors import CitywrightError
from ..core.features.prop_groups import GROUPS
from ..core.io.recipes import FIRST_PRESET, presets, read_recipe
from ..scene.cities import (
    ROLE,
    ROOT,
    VERSION,
    cities_in,
    objects_of,
    settings_of,
    stored_settings_of,
)
from ..scene.seals import plain_name
from ..scene.stored_settings import as_found
from .city_fields import FIELDS, put_away, reveal_unused_sources, show_fields, show_unapplied
from .gestures import is_users_input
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
    unannounced,
)
from .status import status

OWN = "own"
_NAMELESS = "City"
SLIDER_SIZES = (200, 3000)
"""Metres across: from a hamlet to what Live can follow. Any other size can be typed."""
ACROSS = "citywright_across"
"""On a city: its size in metres, at which the slider stands until it is moved."""
BRED = "citywright_bred"
"""On a text of rules that were bred by eye, which give way to a preset's."""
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
PROP_GROUPS = [
    (group, title(group), f"In place of: {shorten(', '.join(names), 120)}", stable_number(group))
    for group, names in GROUPS.items()
]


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


def settings_outlasting(scene: bpy.types.Scene, settings: Settings | None = None) -> Settings:
    """A preset's settings, or else the defaults, with those of the scene that outlast a preset."""
    shown = scene_settings(scene)
    return (settings or Settings()).updated({key: shown[key] for key in _OUTLAST_A_PRESET})


def choose_first_preset(scene: bpy.types.Scene) -> None:
    """If nothing says what to build, show the preset that will be built, and keep what the artist has set."""
    own, shown = scene.citywright, scene_settings(scene)
    has_source = own.footprints_object or own.streets_object or own.source_file_image
    if has_source or shown.only("source", "fabric", "fractal", "streets") != Settings():
        return
    own.preset = FIRST_PRESET
    changed = {key: shown[key] for key, it in declarations().items() if shown[key] != it.default}
    show_settings(scene, scene_settings(scene).updated(changed))


def current_city(scene: bpy.types.Scene) -> bpy.types.Collection | None:
    """The city that the sidebar works on, unless the user has deleted it from the scene."""
    city = scene.citywright.city
    return city if city is not None and city in cities_in(scene) else None


def source_name(scene: bpy.types.Scene, file: str) -> str:
    """What to call a city of the sidebar's preset, or else of a source."""
    preset = scene.citywright.preset
    return title(source_title(file) if preset == OWN else preset) or _NAMELESS


@contextmanager
def renaming_city(scene: bpy.types.Scene) -> Iterator[None]:
    """Around the artist's choice of a source. The city takes its name, unless the artist has named it."""
    given = {*map(title, [*presets(), source_title(scene.citywright.source.file)]), _NAMELESS}
    city = current_city(scene)
    yield
    if city is not None and is_users_input() and (earlier := plain_name(city)) in given:
        for block in (city, *objects_of(city, ROOT)):
            if plain_name(block) == earlier and not block.library:
                block.name = source_name(scene, scene.citywright.source.file)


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
    settings = read_recipe(chosen) if chosen else None
    with renaming_city(self.id_data):
        load_settings(self.id_data, settings_outlasting(self.id_data, settings))
    if self.rules_text and BRED in self.rules_text:
        self.rules_text = None
    on_change("preset")(self, context)


def _shown_size(self: Any) -> float:
    measured = self.city.get(ACROSS, 0) if self.city else 0
    return float(self.town.size or generators_size(scene_settings(self.id_data)) or measured)


def _use_city(self: Any, context: bpy.types.Context) -> None:
    status.report = {}
    scene, earlier = self.id_data, self.shown_city
    if self.city is not None:
        is_swapped = earlier != self.city and earlier in cities_in(scene)
        if is_swapped:
            put_away(scene, earlier)
        if is_swapped or (earlier != self.city and FIELDS in self.city):
            show_fields(scene, self.city)
        try:
            show_settings(self.id_data, settings_of(self.city))
            # A lost file stays in sight until a job has to do without it, and warns.
            stored = stored_settings_of(self.city)
            for key in as_found(stored)[1]:
                with unannounced():
                    setattr(*holder_of(self.id_data, key), stored[key])
            show_unapplied(scene, self.city)
        except CitywrightError as error:
            status.fail(str(error))
    self.shown_city = self.city


def _use_source(name: str) -> Callable[[Any, bpy.types.Context], None]:
    def update(self: Any, context: bpy.types.Context) -> None:
        reveal_unused_sources()
        on_change(name)(self, context)

    return update


class CITYWRIGHT_PG_own_prop(bpy.types.PropertyGroup):
    """The user's models for one group of props."""

    group: EnumProperty(
        name="Kind",
        description="The props that it replaces",
        items=PROP_GROUPS,
        update=on_change("own_props"),
        options=set(),
    )
    collection: PointerProperty(
        type=bpy.types.Collection,
        name="Collection",
        description="Each object in it with its children, and each collection in it, is one model",
        poll=lambda self, collection: VERSION not in collection,
        update=on_change("own_props"),
    )
    object: PointerProperty(
        type=bpy.types.Object,
        name="Object",
        description="One model, with its children. Its front is -Y",
        poll=lambda self, chosen: ROLE not in chosen,
        update=on_change("own_props"),
    )
    weight: FloatProperty(
        name="Weight",
        description="How often each of its models comes, against the others of this kind",
        default=1,
        min=0,
        max=1000,
        soft_max=10,
        update=on_change("own_props"),
        options=set(),
    )

    def model(self) -> bpy.types.Collection | bpy.types.Object | None:
        """Whichever is chosen."""
        return self.collection or self.object


class CITYWRIGHT_PG_own_material(bpy.types.PropertyGroup):
    """One of the user's materials, in place of the surface that `name` names."""

    material: PointerProperty(
        type=bpy.types.Material,
        name="Material",
        description="Your material in place of this one of ours",
        update=on_change("materials"),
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
    shown_city: PointerProperty(
        type=bpy.types.Collection,
        description="The city whose fields the sidebar has, which is the current one but during a change",
        options={"HIDDEN"},
    )
    rules_text: PointerProperty(
        type=bpy.types.Text,
        name="Text",
        description="A text in this file with the rules, in place of the rule file",
        update=on_change("rules_text"),
    )
    stand_ins: PointerProperty(
        type=bpy.types.Collection,
        name="Own Buildings",
        description="A collection whose models stand in for the buildings that they fit",
        update=on_change("stand_ins"),
        poll=lambda self, collection: VERSION not in collection,
    )
    kit: PointerProperty(
        type=bpy.types.Collection,
        name="Own Facade Kit",
        description="A collection of modules named wall, window, door, shop or corner, to build facades from",
        update=on_change("kit"),
        poll=lambda self, collection: VERSION not in collection,
    )
    materials: CollectionProperty(type=CITYWRIGHT_PG_own_material)
    own_props: CollectionProperty(type=CITYWRIGHT_PG_own_prop)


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
            update=_use_source(f"{name}_object"),
        )
    for key in PAINTED:
        annotations[image_property(key)] = PointerProperty(
            type=bpy.types.Image,
            name="Image",
            description="An image that you painted, in place of the file",
            update=on_change(key),
        )
    # The thumbnails' icons do not outlast a disabling.
    _preset_items.cache_clear()
    own = CITYWRIGHT_PG_own_material, CITYWRIGHT_PG_own_prop
    return [*section_groups().values(), *own, CITYWRIGHT_PG_workspace]
