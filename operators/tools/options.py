"""The tools' settings. They are the window manager's, so changing one makes no undo step."""

from functools import cache
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...core.build.picking.pick_map import BLOCK, BUILDING, STREET
from ...core.city.edits import PAINT_LAYERS
from ...core.city.settings.buildings import STYLES
from ...core.geometry.street_kinds import StreetClass
from ...scene.viewports import redraw_viewports
from ..properties import choice_items, title
from .state import state

LEAST_RADIUS, GREATEST_RADIUS = 1.0, 2000.0
_LAYERS = {
    "zone": ("Zone", "MOD_BUILD"),
    "style": ("Style", "MATERIAL"),
    "height": ("Height", "EMPTY_SINGLE_ARROW"),
    "density": ("Density", "LIGHTPROBE_VOLUME"),
    "trees": ("Trees", "OUTLINER_OB_POINTCLOUD"),
    "water": ("Water", "MATFLUID"),
    "clear": ("Keep Clear", "CANCEL"),
    "amount": ("Fractal Amount", "TEXTURE"),
    "pins": ("Fractal Pins", "PINNED"),
    "era": ("Era", "TIME"),
}
"""The label and the icon of each layer of paint."""


@cache
def named_items(names: tuple[str, ...]) -> list[tuple[str, str, str, int]]:
    """An enum's items. They are cached because Blender needs their strings kept alive."""
    return [
        (name or "none", title(name or "not set"), STYLES.get(name, ""), number)
        for number, name in enumerate(names)
    ]


def style_names() -> tuple[str, ...]:
    """The styles that the current city can have."""
    return state.map.styles if state.map else (str(PAINT_LAYERS["style"].default),)


def tool_options(context: bpy.types.Context) -> Any:
    """The settings of the three tools."""
    return context.window_manager.citywright_tools


def brush_value(options: Any) -> Any:
    """What the brush paints on its layer."""
    return getattr(options, options.layer, True)


def _layer_value(layer: str) -> Any:
    declared = PAINT_LAYERS[layer]
    shared = {"name": _LAYERS[layer][0], "description": declared.help, "default": declared.default}
    if declared.choices:
        return EnumProperty(items=choice_items(declared.choices), **shared)
    return FloatProperty(min=declared.low, max=declared.high, **shared)


class CITYWRIGHT_PG_tool_options(bpy.types.PropertyGroup):
    picks: EnumProperty(
        name="Pick",
        items=[
            ("any", "Anything", "Click a building, a street or a block. A box picks buildings"),
            (BUILDING, "Buildings", "Only buildings"),
            (STREET, "Streets", "Only streets, even behind buildings"),
            (BLOCK, "Blocks", "Only the blocks between the streets"),
        ],
    )
    street_class: EnumProperty(
        name="Class",
        description="The kind of street to draw",
        items=named_items(tuple(each.name.lower() for each in StreetClass)),
        default="street",
    )
    shape: EnumProperty(
        name="Shape",
        items=[
            (
                "smooth",
                "Smooth",
                "The street curves through each point. Shift makes a corner",
                "IPO_EASE_IN_OUT",
                0,
            ),
            (
                "straight",
                "Straight",
                "It runs straight from point to point, unless you drag",
                "IPO_LINEAR",
                1,
            ),
        ],
    )
    snap: BoolProperty(
        name="Snap",
        description="Put points on the junctions and streets near the pointer. Ctrl turns this about",
        default=True,
    )
    layer: EnumProperty(
        name="Layer",
        items=[
            (name, _LAYERS[name][0], declared.help, _LAYERS[name][1], number)
            for number, (name, declared) in enumerate(PAINT_LAYERS.items())
        ],
        default="height",
        update=lambda self, context: redraw_viewports(),
    )
    radius: FloatProperty(
        name="Radius",
        description="Of the brush on the ground. F, [ and ] change it too",
        default=40,
        min=LEAST_RADIUS,
        max=GREATEST_RADIUS,
        step=100,
        precision=0,
        subtype="DISTANCE",
    )
    strength: FloatProperty(
        name="Strength",
        description="How far one stroke goes toward the value",
        default=1,
        min=0.05,
        max=1,
        subtype="FACTOR",
    )
    erase: BoolProperty(
        name="Erase", description="Take this layer's paint off. Ctrl turns this about"
    )
    zone: _layer_value("zone")
    style: EnumProperty(
        name="Style",
        description=PAINT_LAYERS["style"].help,
        items=lambda self, context: named_items(style_names()),
    )
    height: _layer_value("height")
    density: _layer_value("density")
    trees: _layer_value("trees")
    amount: _layer_value("amount")
    era: _layer_value("era")
