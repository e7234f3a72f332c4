"""Drawing settings and messages so that they fit a narrow sidebar."""

import re

import blf
import bpy

from ..core.city.settings import Settings, declarations
from ..core.city.town_size import sized_settings
from ..operators.properties import holder_of
from ..operators.workspace import PAINTED, image_property

MARGINS = 52
"""Pixels of the sidebar's width that its tabs and padding take."""
ICON_WIDTH = 32


def draw_section(
    layout: bpy.types.UILayout,
    scene: bpy.types.Scene,
    settings: Settings,
    section: str,
    without: tuple[str, ...] = (),
) -> None:
    """Every setting of a section that applies, with the expert ones folded away."""
    keys = [key for key in applying(settings, section) if key not in without]
    for key in keys:
        if not declarations()[key].expert:
            draw_setting(layout, scene, key)
    if expert := [key for key in keys if declarations()[key].expert]:
        header, body = layout.panel(f"citywright_more_{section}", default_closed=True)
        header.label(text="More")
        for key in expert if body else []:
            draw_setting(body, scene, key)


def applying(settings: Settings, section: str) -> list[str]:
    """The keys of a section's settings that have an effect."""
    keys = (key for key in declarations() if key.startswith(f"{section}."))
    overruled = sized_settings(settings)
    return [key for key in keys if settings.applies(key) and key not in overruled]


def draw_setting(layout: bpy.types.UILayout, scene: bpy.types.Scene, key: str) -> None:
    """One setting. A number holds its own label; anything else has the full width, under it."""
    holder, name = holder_of(scene, key)
    declared = declarations()[key]
    if not isinstance(declared.default, str):
        layout.prop(holder, name)
        return
    column = labelled(layout, holder.bl_rna.properties[name].name)
    row = column.row(align=True)
    row.prop(holder, name, text="")
    if declared.shipped:
        row.operator_menu_enum(
            "citywright.use_shipped", "file", text="", icon="DOWNARROW_HLT"
        ).key = key
    if key in PAINTED:
        column.prop(
            scene.citywright, image_property(key), text="", placeholder="or a painted image"
        )


def labelled(layout: bpy.types.UILayout, text: str) -> bpy.types.UILayout:
    """A column with a label at its head."""
    column = layout.column(align=True)
    column.label(text=text)
    return column


def paragraph(
    layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "NONE"
) -> None:
    """Text wrapped to the sidebar, where a label would cut it off."""
    scale = context.preferences.system.ui_scale
    blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
    room = context.region.width - scale * (MARGINS + (icon != "NONE") * ICON_WIDTH)
    lines = [""]
    for word in re.findall(r"[^\s/\\]*[\s/\\]?", text):
        is_full = lines[-1] and blf.dimensions(0, (lines[-1] + word).rstrip())[0] > room
        if is_full or (word and lines[-1].endswith("\n")):
            lines.append("")
        lines[-1] += word
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(lines):
        column.label(text=line.rstrip(), icon=icon if not number or icon == "NONE" else "BLANK1")
