"""Showing one level of detail in each tile, by drivers that work without the add-on."""

import bpy

from ..core.build.model import Part

LEVEL, STEP = "level", "level_distance"
BY_DISTANCE = -1
COVERED = "citywright_covered"
"""On a tile that something else is shown in place of."""
_ALWAYS = "1 or "


def add_level_controls(root: bpy.types.Object, levels: int, tile_size: float) -> None:
    """Give a city's root the two properties that its levels follow. What the artist has set stays."""
    root[LEVEL] = min(root.get(LEVEL, BY_DISTANCE), levels - 1)
    root[STEP] = root.get(STEP, max(1.5 * tile_size, 300.0))
    root.update_tag()  # A driver that once misses its property is switched off for good.
    root.id_properties_ui(LEVEL).update(
        min=BY_DISTANCE,
        max=levels - 1,
        description="The level of detail shown; -1 goes by distance from the camera",
    )
    root.id_properties_ui(STEP).update(
        min=1.0,
        subtype="DISTANCE",
        description="The distance from the camera after which each coarser level takes over",
    )


def follow_level(shown: bpy.types.Object, part: Part, root: bpy.types.Object, levels: int) -> None:
    """Hide an object unless its level is the one for its tile.

    All of a tile's objects work out the same number, so exactly one level draws. The expression is
    simple enough for Blender to evaluate itself, with no scripts allowed.
    """
    distance = (
        f"sqrt(pow(cx-rx-({part.tile.east}),2)+pow(cy-ry-({part.tile.north}),2)+pow(cz-rz,2))"
    )
    expression = f"(level if level>=0 else min(floor({distance}/step),{levels - 1}))!={part.level}"
    for hidden in ("hide_viewport", "hide_render"):
        setattr(shown, hidden, part.level > 0)
        driver = shown.driver_add(hidden).driver
        for name, path in (("level", LEVEL), ("step", STEP)):
            _target(driver, name, "SINGLE_PROP", f'["{path}"]').id = root
        for index, axis in enumerate("xyz"):
            _target(driver, f"r{axis}", "SINGLE_PROP", f"location[{index}]").id = root
            camera = _target(driver, f"c{axis}", "CONTEXT_PROP", f"camera.matrix_world[3][{index}]")
            camera.context_property, camera.use_fallback_value = "ACTIVE_SCENE", True
        driver.expression = expression


def is_following(shown: bpy.types.Object) -> bool:
    """Whether its level decides if it is hidden."""
    return bool(shown.animation_data and shown.animation_data.drivers.find("hide_render"))


def stop_following(shown: bpy.types.Object) -> None:
    """Show an object whatever the level."""
    for hidden in ("hide_viewport", "hide_render") if is_following(shown) else ():
        shown.driver_remove(hidden)
        setattr(shown, hidden, False)


def cover(shown: bpy.types.Object) -> None:
    """Hide a tile at every level. A driver does it, so that it does not count as hidden by hand."""
    is_hidden_by_hand = (shown.hide_viewport or shown.hide_render) and not is_following(shown)
    if COVERED in shown or is_hidden_by_hand:
        return
    shown[COVERED], has_levels = True, is_following(shown)
    for hidden in ("hide_viewport", "hide_render"):
        driver = shown.driver_add(hidden).driver
        driver.expression = _ALWAYS + (driver.expression if has_levels else "0")
        setattr(shown, hidden, True)


def uncover(shown: bpy.types.Object) -> None:
    """Undo `cover`."""
    del shown[COVERED]
    if not is_following(shown):
        return
    drivers = shown.animation_data.drivers
    for driver in (each.driver for each in drivers if each.data_path.startswith("hide_")):
        driver.expression = driver.expression.removeprefix(_ALWAYS)
    if drivers.find("hide_render").driver.expression == "0":
        stop_following(shown)


def _target(driver: bpy.types.Driver, name: str, kind: str, path: str) -> bpy.types.DriverTarget:
    variable = driver.variables.new()
    variable.name, variable.type = name, kind
    variable.targets[0].data_path = path
    return variable.targets[0]
