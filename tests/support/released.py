"""Looking at stored cities through the public surface alone, so that the inside is free to change."""

import json
import shutil
import zlib
from dataclasses import dataclass

import numpy as np
import pytest

import citywright

from . import ROOT, shared

SAMPLES = ROOT / "tests" / "released" / "samples"
OWN = sorted(path.name for path in SAMPLES.iterdir())
RELEASES = [*OWN, pytest.param("released/5e93b5d", marks=pytest.mark.slow)]
"""Our small samples, then the larger ones beside the checkout."""
LOOK = {"buildings.style_file": "styles.toml", "roads.sections": "sections.toml"}


def folder_of(release):
    return SAMPLES / release if release in OWN else shared(release)


def copied(folder, target, *names):
    """Some files of a folder, or all, in a new one where they may be written."""
    target.mkdir(parents=True)
    for name in names or [path.name for path in folder.iterdir() if path.is_file()]:
        shutil.copyfile(folder / name, target / name)
    return target


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def open_blend(path):
    """The sidebar of a .blend."""
    import bpy

    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.context.scene.citywright


def stored_text(collection):
    """All that a city's collection holds."""
    return (
        zlib.decompress(collection["citywright_city"]).decode() + collection["citywright_settings"]
    )


def exported_plan(path):
    """The sidebar's city."""
    import bpy

    assert bpy.ops.citywright.export(filepath=str(path)) == {"FINISHED"}
    return citywright.build(path)


@dataclass
class Shape:
    """Equal within what a saved city's rounded positions change."""

    vertices: int
    mean_height: float

    def __eq__(self, other):
        is_as_high = self.mean_height == pytest.approx(other.mean_height, abs=0.02)
        return is_as_high and self.vertices == pytest.approx(other.vertices, rel=0.005)


def shape_of(collection):
    """The `Shape` of the buildings and of the roads."""
    import bpy

    bpy.context.view_layer.update()
    shape = {}
    for layer in ("Buildings", "Roads"):
        heights = [
            (each.matrix_world @ vertex.co).z
            for each in collection.all_objects
            if each.name.startswith(f"{layer}_")
            for vertex in each.data.vertices
        ]
        shape[layer] = Shape(len(heights), float(np.mean(heights)))
    return shape
