"""The fields of the Picked panel. They store nothing: each reads the last picked thing, and sets all.

They are the scene's, so that Blender makes one undo step of each change.
"""

import re
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty
from mathutils import Color

from ...core.city.edits import BLOCK_USES, DIRECTIONS, ROOF_SHAPES, USES
from ...core.errors import CitywrightError
from ...core.geometry.street_kinds import SectionKind, StreetClass
from ..status import status
from .options import named_items, style_names
from .selection import decide_for_picked, selection


def _setter(name: str, stored: Callable[[Any], Any] = lambda value: value) -> Any:
    def set_all(self: Any, value: Any) -> None:
        try:
            decide_for_picked(bpy.context, **{name: stored(value)})
        except CitywrightError as error:
            status.fail(str(error))

    return set_all


def _metres(name: str, label: str, help: str, most: float) -> Any:
    return FloatProperty(
        name=label,
        description=help,
        min=1,
        max=most,
        step=10,
        precision=1,
        subtype="DISTANCE",
        get=lambda self: selection().value(name) or 0.0,
        set=_setter(name, lambda metres: round(metres, 2)),
        options=set(),
    )


def _count(name: str, label: str, help: str, most: int) -> Any:
    return IntProperty(
        name=label,
        description=help,
        min=1,
        max=most,
        get=lambda self: round(selection().value(name) or 0),
        set=_setter(name),
        options=set(),
    )


def _choice(name: str, choices: Callable[[], tuple[str, ...]], label: str, help: str) -> Any:
    def names() -> tuple[str, ...]:
        """What the model shows comes last, if it is none of the choices. It leaves the matter open."""
        return tuple(
            dict.fromkeys(
                [*choices(), selection().shown(name) or "", selection().value(name) or ""]
            )
        )

    return EnumProperty(
        name=label,
        description=help,
        items=lambda self, context: named_items(names()),
        get=lambda self: names().index(selection().value(name) or ""),
        set=_setter(name, lambda number: choices()[number] if number < len(choices()) else None),
        options=set(),
    )


def _colour(name: str, label: str, help: str) -> Any:
    def get(self: Any) -> tuple[float, ...]:
        decided = str(selection().decided(name))
        if re.fullmatch("#[0-9a-fA-F]{6}", decided):
            return tuple(each / 255 for each in bytes.fromhex(decided[1:]))
        return tuple(Color(selection().shown(name) or (0, 0, 0)).from_scene_linear_to_srgb())

    return FloatVectorProperty(
        name=label,
        description=help,
        subtype="COLOR_GAMMA",
        min=0,
        max=1,
        get=get,
        set=_setter(name, lambda colour: "#" + bytes(round(255 * it) for it in colour).hex()),
        options=set(),
    )


def _names_of(kind: type[StreetClass | SectionKind]) -> tuple[str, ...]:
    return tuple(each.name.lower() for each in kind)


class CITYWRIGHT_PG_picked(bpy.types.PropertyGroup):
    height: _metres("height", "Height", "From the ground to the top of the roof", 1000)
    storeys: _count("storeys", "Storeys", "Floors under the roof", 250)
    style: _choice("style", style_names, "Style", "The architecture")
    roof: _choice("roof", lambda: ROOF_SHAPES, "Roof", "The shape of the roof")
    colour: _colour("colour", "Wall Colour", "The colour of the walls")
    roof_colour: _colour("roof_colour", "Roof Colour", "The colour of the roof")
    use: _choice("use", lambda: USES, "Use", "What the building is for")
    locked: BoolProperty(
        name="Lock",
        description="Keep it as it stands, whatever the seed, the settings and the streets become",
        get=lambda self: any(getattr(it, "is_locked", False) for it in selection().edits[-1:]),
        set=_setter("locked"),
        options=set(),
    )
    street_class: _choice(
        "street_class",
        lambda: _names_of(StreetClass),
        "Class",
        "It brings its usual width and lanes",
    )
    width: _metres("width", "Width", "Across the street, pavements included", 100)
    lanes: _count("lanes", "Lanes", "In both directions together", 12)
    one_way: _choice(
        "one_way",
        lambda: DIRECTIONS,
        "One-Way",
        "The arrows on the street show the way of the traffic",
    )
    section: _choice(
        "section", lambda: _names_of(SectionKind), "Section", "What there is beside the lanes"
    )
    bridge: BoolProperty(
        name="Bridge",
        description="Carry it over what it crosses",
        get=lambda self: bool(selection().value("bridge")),
        set=_setter("bridge"),
        options=set(),
    )
    block_use: _choice("use", lambda: BLOCK_USES, "Use", "What the whole block becomes")
