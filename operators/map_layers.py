"""Choosing a map file's layers and columns from lists. The worker reads the file."""

from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ..core.city.settings.layer_lists import as_pattern, with_pair
from ..jobs.job import Job
from .properties import scene_settings, title
from .running import JobOperator

COLUMN_TAGS = {
    "height": "Height",
    "building:levels": "Storeys",
    "name": "Name",
    "highway": "Road Class",
    "width": "Road Width",
    "lanes": "Lanes",
    "oneway": "One-way",
    "maxspeed": "Speed",
}
"""What a column may be chosen for."""
_AUTO = "<auto>"

_reports: dict[str, dict[str, Any]] = {}
"""The last file that was listed, and what the worker found in it."""
_items: dict[str, list[tuple[str, str, str]]] = {}
"""Blender keeps no hold on the texts of a list that is made on demand."""


def report_of(scene: bpy.types.Scene) -> dict[str, Any] | None:
    """What is in the scene's source file, if that has been listed."""
    return _reports.get(scene.citywright.source.file)


class CITYWRIGHT_OT_inspect_source(JobOperator):
    bl_idname = "citywright.inspect_source"
    bl_label = "List Layers"
    bl_description = "Read the source file, and show what each of its layers will become"
    bl_options = set[str]()

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        self._file = context.scene.citywright.source.file
        job.request("inspect", scene_settings(context.scene))

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        _reports.clear()
        _reports[self._file] = job.result
        return ""


def _offered(kind: str, context: bpy.types.Context | None) -> list[tuple[str, str, str]]:
    report = (context and report_of(context.scene)) or {"uses": [], "layers": []}
    if kind == "uses":
        names = [
            (use, title(use)) for use in sorted(report["uses"], key=lambda it: it == "nothing")
        ]
    else:
        columns = {column: 0 for layer in report["layers"] for column in layer["columns"]}
        names = [(column, column) for column in columns if column == as_pattern(column)]
    _items[kind] = [(_AUTO, "Auto", "Judge from the file"), *((*name, "") for name in names)]
    return _items[kind]


class CITYWRIGHT_OT_choose_layer(bpy.types.Operator):
    bl_idname = "citywright.choose_layer"
    bl_label = "Layer Becomes"
    bl_description = "Choose what this layer of the file becomes"
    bl_options = {"UNDO", "INTERNAL"}

    layer: StringProperty(name="Layer")
    use: EnumProperty(name="Becomes", items=lambda _, context: _offered("uses", context))

    def execute(self, context: bpy.types.Context) -> set[str]:
        source = context.scene.citywright.source
        use = "" if self.use == _AUTO else self.use
        source.layers = with_pair(source.layers, as_pattern(self.layer), use)
        return {"FINISHED"}


class CITYWRIGHT_OT_choose_column(bpy.types.Operator):
    bl_idname = "citywright.choose_column"
    bl_label = "Choose a Column"
    bl_description = "Choose the column of the file that holds this"
    bl_options = {"UNDO", "INTERNAL"}
    bl_property = "column"

    tag: StringProperty(name="Tag", default="height")
    column: EnumProperty(name="Column", items=lambda _, context: _offered("columns", context))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.invoke_search_popup(self)
        return {"CANCELLED"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        source = context.scene.citywright.source
        column = "" if self.column == _AUTO else self.column
        if self.tag == "height":
            source.height_field = column
        else:
            source.columns = with_pair(source.columns, self.tag, column)
        return {"FINISHED"}


CLASSES = (CITYWRIGHT_OT_inspect_source, CITYWRIGHT_OT_choose_layer, CITYWRIGHT_OT_choose_column)
