"""Hiding the artist's terrain and block-outs while a city stands in their place."""

from collections.abc import Collection, Iterable

import bpy

WAS_UNRENDERED = "citywright_was_unrendered"
"""On an object that we hid: its own `hide_render`."""


def hide_sources(sources: Iterable[bpy.types.Object]) -> None:
    """Hide those with a surface, once. One that the artist shows again stays shown."""
    shown = bpy.context.view_layer.objects
    for each in sources:
        is_ours_to_hide = WAS_UNRENDERED not in each and each.mode == "OBJECT" and not each.library
        if is_ours_to_hide and each.name in shown and _has_surface(each):
            each[WAS_UNRENDERED], each.hide_render = each.hide_render, True
            each.hide_set(True)


def reveal_sources(in_use: Collection[bpy.types.Object]) -> None:
    """Show again all that we hid and that no city is made from any more."""
    for each in bpy.data.objects:
        if WAS_UNRENDERED in each and each not in in_use and not each.library:
            each.hide_render = bool(each.pop(WAS_UNRENDERED))
            for layer in (layer for scene in each.users_scene for layer in scene.view_layers):
                if each.name in layer.objects:
                    each.hide_set(False, view_layer=layer)


def _has_surface(source: bpy.types.Object) -> bool:
    shape = source.data
    if source.type != "CURVE":
        return bool(source.modifiers or getattr(shape, "polygons", True))
    is_filled = shape.dimensions == "2D" and shape.fill_mode != "NONE"
    is_closed = any(spline.use_cyclic_u for spline in shape.splines)
    is_thick = shape.bevel_depth or shape.extrude or shape.bevel_object or source.modifiers
    return bool(is_thick or (is_filled and is_closed))
