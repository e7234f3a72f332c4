"""Making the 3D views fit something as large as a city."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from mathutils import Vector

from ..core.features.layer_names import BUILDINGS, ROADS
from ..core.geometry.arrays import Floats
from .cities import MODEL, objects_of, root_of
from .eyes import is_startup_camera

Screens = Iterable[bpy.types.Screen]
SIZES_SEEN = 10
"""How many times a city's size a view sees, so that it can back well away."""


def widen_viewports(screens: Screens, reach: float) -> None:
    """Let the views see as far as the city reaches."""
    for space in _viewports(screens):
        if space.clip_end < reach:
            # The near plane follows, or markings would flicker in the depth buffer.
            space.clip_start, space.clip_end = max(space.clip_start, 1.0), reach


def widen_startup_camera(scene: bpy.types.Scene, size: float) -> None:
    """Let the startup file's camera, which sees 100 m, see across something of a size."""
    if (camera := scene.camera) is not None and is_startup_camera(camera):
        camera.data.clip_end = max(camera.data.clip_end, SIZES_SEEN * size)


def frame_viewports(screens: Screens, middle: Vector, size: float) -> None:
    """Aim the views at something of a size."""
    widen_viewports(screens, SIZES_SEEN * size)
    for space in _viewports(screens):
        space.region_3d.view_location, space.region_3d.view_distance = middle, size


def frame_city(screens: Screens, city: bpy.types.Collection) -> None:
    """Bring a whole city into the views, though not the roads that lead out of it."""
    if boxes := _boxes(city, BUILDINGS) or _boxes(city, ROADS):
        low, high = np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))
        middle = root_of(city).matrix_basis @ Vector((low + high) / 2)
        frame_viewports(screens, middle, float(np.linalg.norm(high - low)))
        for space in _viewports(screens):
            # The grid flickers in the ground, and a dotted line would run from each tile to the root.
            for name in ("floor", "axis_x", "axis_y", "relationship_lines"):
                setattr(space.overlay, f"show_{name}", False)


@contextmanager
def keeping_in_view(screens: Screens, city: bpy.types.Collection) -> Iterator[None]:
    """Around a change of model. The views follow a city that now lies wholly elsewhere.

    A real place has its true height above the sea, and would leave them under its ground.
    """
    before = _boxes(city, BUILDINGS)
    yield
    if before and (after := _boxes(city, BUILDINGS)):
        lows = [np.min(boxes, axis=(0, 1)) for boxes in (before, after)]
        highs = [np.max(boxes, axis=(0, 1)) for boxes in (before, after)]
        if (np.maximum(*lows) > np.minimum(*highs)).any():
            frame_city(screens, city)
            for space in _viewports(screens):
                if space.region_3d.view_perspective == "CAMERA":
                    space.region_3d.view_perspective = "PERSP"


def size_of(city: bpy.types.Collection) -> float:
    """How far a city's buildings reach, as the mean of the two ways, in its own metres."""
    boxes = _boxes(city, BUILDINGS)
    return round(float(np.ptp(boxes, axis=(0, 1))[:2].mean()), -1) if boxes else 0.0


def _boxes(city: bpy.types.Collection, *layers: str) -> list[Floats]:
    shown = [each for each in objects_of(city, MODEL) if each.name.startswith(layers)]
    return [np.array(each.bound_box) + each.location for each in shown]


def point_looked_at(screen: bpy.types.Screen, scene: bpy.types.Scene) -> Vector:
    """What a screen's largest view turns about, or where its camera stands."""
    areas = (area for area in screen.areas if area.type == "VIEW_3D")
    if (area := max(areas, key=lambda each: each.width * each.height, default=None)) is None:
        return scene.cursor.location
    view = area.spaces.active.region_3d
    if view.view_perspective == "CAMERA":
        return view.view_matrix.inverted().translation
    return view.view_location


def show_lighting(screens: Screens) -> None:
    """Let the views show the scene's sun and sky and what glows, as the Solid view does not."""
    for space in _viewports(screens):
        if space.shading.type == "SOLID":
            space.shading.type = "MATERIAL"
        space.shading.use_scene_lights = space.shading.use_scene_world = True


def look_through_camera(screens: Screens) -> None:
    """Show the scene's camera in the views."""
    for space in _viewports(screens):
        space.region_3d.view_perspective = "CAMERA"


def redraw_viewports() -> None:
    """Have every 3D view drawn again, with its header and its sidebar."""
    for window in bpy.context.window_manager.windows:
        for area in (each for each in window.screen.areas if each.type == "VIEW_3D"):
            area.tag_redraw()


def _viewports(screens: Screens) -> list[bpy.types.SpaceView3D]:
    spaces = [space for screen in screens for area in screen.areas for space in area.spaces]
    return [space for space in spaces if space.type == "VIEW_3D"]
