"""Where the scene's camera stands, or passes, as a city sees it."""

import bpy
import numpy as np
from mathutils import Matrix, Vector

MOST_STATIONS = 48
"""An animated camera's way is sampled at so many frames."""
STARTUP_PLACE = (7.3589, -6.9258, 4.9583)
"""Of the camera in Blender's startup file. The four tiles that meet there hold most of a town, so
following a camera that nobody has placed would make every first city close, and slow to change."""


def eyes_of(scene: bpy.types.Scene, city_matrix: Matrix) -> list[list[float]]:
    """In the metres of a city that stands so. A camera with no perspective is near nothing."""
    camera = scene.camera
    if camera is None or camera.type != "CAMERA" or camera.data.type == "ORTHO":
        return []
    if curves := _location_curves(camera):
        frame = camera.parent.matrix_world @ camera.matrix_parent_inverse if camera.parent else None
        places = []
        for time in np.linspace(scene.frame_start, scene.frame_end, MOST_STATIONS):
            place = Vector(camera.location)
            for curve in curves:
                place[curve.array_index] = curve.evaluate(time)
            places.append(frame @ place if frame else place)
    elif camera.parent or camera.constraints:
        places = [camera.matrix_world.translation]
    elif is_startup_camera(camera):
        return []
    else:  # Its matrix is not up to date in a script that has just moved it.
        places = [camera.location]
    into_city = city_matrix.inverted_safe()
    return [list(into_city @ place) for place in places]


def is_startup_camera(camera: bpy.types.Object) -> bool:
    """Whether it stands where Blender's startup file has it."""
    return camera.type == "CAMERA" and np.allclose(camera.location, STARTUP_PLACE, atol=1e-3)


def _location_curves(camera: bpy.types.Object) -> list[bpy.types.FCurve]:
    animation = camera.animation_data
    if animation is None or (action := animation.action) is None:
        return []
    if getattr(animation, "action_slot", None) is None:  # Before Blender 4.4.
        curves = list(getattr(action, "fcurves", ()))
    else:
        bags = (
            it.channelbag(animation.action_slot) for each in action.layers for it in each.strips
        )
        curves = [curve for bag in bags if bag for curve in bag.fcurves]
    return [each for each in curves if each.data_path == "location"]
