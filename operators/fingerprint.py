"""A hash of all that a city is made from, to tell whether it shows what the scene now says."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ..core.city.nearness import CLOSE_REACH, tiles_near
from ..core.city.settings.view import ViewSettings
from ..core.io.archive import digest
from ..scene.cities import PLAN, objects_of, root_of
from ..scene.decisions import CHANGES
from ..scene.eyes import eyes_of
from ..scene.meshes import read_array
from ..scene.sketches import sketch_of
from .gestures import GESTURE

SHOWN_INPUTS = "citywright_inputs"
"""On a city: the fingerprint that its model was made from."""
_NOT_INPUTS = {"city", "shown_city", "preset", "live", "size", "view"}


def fingerprint(scene: bpy.types.Scene, city: bpy.types.Collection) -> str:
    """Of the sidebar but for the view, the camera's tiles, the waiting edits and the watched shapes."""
    own = scene.citywright
    values = [repr(each) for each in _values(own, _NOT_INPUTS)]
    shapes = [_shape(each) for each in watched_objects(scene, city)]
    values.append(repr(camera_tiles(scene, root_of(city).matrix_world)))
    is_dark = ViewSettings(time_of_day=own.view.time_of_day, night=own.view.night).is_dark
    return digest([values, is_dark, city.get(GESTURE), city.get(CHANGES), shapes])


def camera_tiles(scene: bpy.types.Scene, city_matrix: Matrix) -> object:
    """Something that changes whenever other tiles may come near the camera, if the detail follows it."""
    own = scene.citywright
    eyes = eyes_of(scene, city_matrix) if own.model.detail == "auto" else []
    # Only the worker knows how high the ground is.
    heights = {round(4 * height / CLOSE_REACH) for _, _, height in eyes}
    return sorted(tiles_near(eyes, own.export.tile_size)), sorted(heights)


@contextmanager
def no_change_to(scene: bpy.types.Scene, city: bpy.types.Collection) -> Iterator[None]:
    """Around what alters the fingerprint and not the city, as opening its wires does."""
    was_shown = SHOWN_INPUTS in city and city[SHOWN_INPUTS] == fingerprint(scene, city)
    yield
    if was_shown:
        city[SHOWN_INPUTS] = fingerprint(scene, city)


def watched_objects(scene: bpy.types.Scene, city: bpy.types.Collection) -> list[bpy.types.Object]:
    """The objects whose shapes a city is made from: its plan's wires, and the artist's sources."""
    own = scene.citywright
    names = (name for name in own.bl_rna.properties.keys() if name.endswith("_object"))  # noqa: SIM118
    return [*objects_of(city, PLAN), *filter(None, (getattr(own, name) for name in names))]


def _values(group: bpy.types.PropertyGroup, without: Collection[str] = ()) -> Iterator[object]:
    for declared in group.bl_rna.properties:
        if declared.identifier in ("rna_type", *without):
            continue
        value = getattr(group, declared.identifier)
        if declared.type == "COLLECTION":
            yield [list(_values(each)) for each in value]
        elif isinstance(value, bpy.types.PropertyGroup):
            yield from _values(value)
        elif isinstance(value, bpy.types.Text):
            yield value.as_string()
        elif isinstance(value, bpy.types.ID):
            yield value.name_full
        else:
            yield tuple(value) if getattr(declared, "is_array", False) else value


def _shape(drawn: bpy.types.Object) -> object:
    sketch = sketch_of(drawn, Matrix())
    if drawn.type != "MESH" or drawn.modifiers:
        return sketch
    # Its own numbers, which stay the same to the last digit when the whole city is moved.
    points = read_array(drawn.data.vertices, "co", np.float32, 3)
    return replace(sketch, points=points), np.array(drawn.matrix_basis)
