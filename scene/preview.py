"""The plan preview: a picture laid on the ground where the city would stand."""

import bpy
from mathutils import Matrix

from .cities import ROLE, discard, ours
from .materials import packed_image

PREVIEW = "preview"


def previews_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The scene's preview, if it has one."""
    return [each for each in scene.collection.objects if each.get(ROLE) == PREVIEW]


def show_preview(
    scene: bpy.types.Scene, png: bytes, bounds: list[float], placement: Matrix
) -> bpy.types.Object:
    """Lay a square picture over the bounds, in front of everything, in place of any earlier one."""
    discard(previews_in(scene))
    west, south, east, north = bounds
    shown = bpy.data.objects.new("Citywright Preview", None)
    shown[ROLE] = PREVIEW
    shown.empty_display_type, shown.empty_image_depth = "IMAGE", "FRONT"
    shown.data, shown.empty_display_size = ours(packed_image("preview", png)), east - west
    shown.matrix_world = placement @ Matrix.Translation(((west + east) / 2, (south + north) / 2, 0))
    scene.collection.objects.link(shown)
    return shown
