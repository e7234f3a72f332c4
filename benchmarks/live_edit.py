"""Run by rebuild.py: build with the operators, change one thing, and print the seconds of the Update.

python live_edit.py PRESET_OR_FILE building|junction|style SETTINGS_AS_JSON
"""

import json
import sys
import time
from functools import reduce
from pathlib import Path

import bpy

# isort: split
import bmesh

import citywright

ops = bpy.ops.citywright


def building() -> None:
    """Add a storey to the building nearest the middle."""
    ops.edit_plan(layer="footprints")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    face = min(mesh.faces, key=lambda each: each.calc_center_median().length)
    face.select = True
    ops.set_height(height=face[mesh.faces.layers.float["height"]] + 3)


def junction() -> None:
    """Move the junction nearest the middle by 5 m."""
    ops.edit_plan(layer="streets")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    junctions = [each for each in mesh.verts if len(each.link_edges) > 2]
    moved = min(junctions, key=lambda each: each.co.length)
    moved.co.xy = moved.co.x + 3, moved.co.y + 4


def style() -> None:
    """Choose another style for every building."""
    bpy.context.scene.citywright.buildings.style = "towers"


def build(source: str, settings: dict[str, str]) -> None:
    """Enable the extension, and build."""
    citywright.register()
    own = bpy.context.scene.citywright
    if Path(source).suffix:
        own.source.file = source
    else:
        own.preset = source
    for key, value in settings.items():
        *sections, name = key.split(".")
        setattr(reduce(getattr, sections, own), name, value)
    ops.build()


def update() -> None:
    """Press Update, and print how long it took and how many objects are new."""
    bpy.context.view_layer.update()
    before, start = {each.session_uid for each in bpy.data.objects}, time.perf_counter()
    ops.update()
    bpy.context.view_layer.update()
    print(f"seconds: {time.perf_counter() - start}")
    objects = bpy.context.scene.citywright.city.objects
    new = sum(each.session_uid not in before for each in objects)
    if not new:
        sys.exit("the change did not show")
    print(f"replaced: {new} of {len(objects)}")


if __name__ == "__main__":
    build(sys.argv[1], json.loads(sys.argv[3]))
    {"building": building, "junction": junction, "style": style}[sys.argv[2]]()
    update()
    citywright.unregister()
