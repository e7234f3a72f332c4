"""Keeping the sun and the sky in step with the sidebar."""

import bpy

from ..scene.view import lacks_light, set_light
from ..scene.viewports import show_lighting
from .properties import scene_settings

LIGHT_KEYS = tuple(
    f"view.{name}"
    for name in ("time_of_day", "night", "haze", "clouds", "sun_bearing", "sun_height")
)


def show_light(scene: bpy.types.Scene) -> None:
    """Answer the artist's change of one of the `LIGHT_KEYS`, so that it shows in the viewport."""
    set_light(scene, scene_settings(scene).view)
    show_lighting([bpy.context.screen] if bpy.context.screen else [])


def follow_light(scene: bpy.types.Scene) -> None:
    """Bring the light up to date, if the scene has ours or the night needs it."""
    if lacks_light(scene, view := scene_settings(scene).view):
        set_light(scene, view)
