"""The layers and columns of a map file, each with a list of what it may become."""

from typing import Any

import bpy

from ..core.city.assets import shipped_or_file
from ..core.city.places import is_download
from ..core.city.settings.layer_lists import as_pattern, listed_pairs
from ..core.io.endings import GRID_ENDINGS, PICTURE_ENDINGS
from ..operators.map_layers import COLUMN_TAGS, report_of
from ..operators.properties import title
from .base import SidebarPanel
from .widgets import draw_setting, paragraph

_MOST_SHOWN = 60


class CITYWRIGHT_PT_map_layers(SidebarPanel):
    bl_label, bl_parent_id = "Layers and Columns", "CITYWRIGHT_PT_source"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        file = context.scene.citywright.source.file
        if not file or is_download(file):
            return False
        return shipped_or_file("samples", file).suffix.lower() not in PICTURE_ENDINGS + GRID_ENDINGS

    def draw(self, context: bpy.types.Context) -> None:
        layout, report = self.layout, report_of(context.scene)
        text = "List Again" if report else "List Layers"
        layout.operator("citywright.inspect_source", text=text, icon="FILE_REFRESH")
        if report is None:
            return
        if report["problem"]:
            paragraph(layout, context, report["problem"], "ERROR")
        for layer in report["layers"][:_MOST_SHOWN]:
            _draw_layer(layout.box().column(align=True), context, layer)
        if len(report["layers"]) > _MOST_SHOWN:
            paragraph(layout, context, "Name the other layers under More, in Layers")
        _draw_columns(layout.column(align=True), context)
        draw_setting(layout, context.scene, "source.height_unit")


def _draw_layer(layout: bpy.types.UILayout, context: bpy.types.Context, layer: Any) -> None:
    listed = {
        name.lower(): use for name, use in listed_pairs(context.scene.citywright.source.layers)
    }
    chosen = listed.get(as_pattern(layer["name"]).lower())
    judged = "Auto" if "source.layers" in "".join(layer["reasons"]) else ""
    judged = judged or "Auto: " + title(
        next(iter(layer["becomes"]), "nothing").removesuffix(" features")
    )
    shapes = " and ".join(layer["shapes"]) or "features"
    shapes = shapes.removesuffix("s") if layer["features"] == 1 else shapes
    paragraph(layout, context, f"{layer['name']}: {layer['features']:,} {shapes}")
    layout.separator()
    text = title(chosen) if chosen else judged
    layout.operator_menu_enum("citywright.choose_layer", "use", text=text).layer = layer["name"]
    for doubt in () if chosen else layer["doubts"]:
        layout.separator()
        said = (
            doubt.partition("; see ")[0].partition(", name it in ")[0].replace("; if", ". Perhaps")
        )
        paragraph(layout, context, said[:1].upper() + said[1:], "INFO")


def _draw_columns(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    source = context.scene.citywright.source
    chosen = dict(listed_pairs(source.columns)) | {"height": source.height_field}
    for tag, label in COLUMN_TAGS.items():
        row = layout.split(factor=0.45, align=True)
        row.label(text=label)
        text = chosen.get(tag) or "Auto"
        row.operator("citywright.choose_column", text=text, translate=False).tag = tag
