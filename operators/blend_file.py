"""What the sidebar does as a .blend is opened or saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.app.handlers import persistent

from ..core.city.settings import Settings, declarations
from ..scene.cities import VERSION, cities_in, move_settings
from ..scene.stored_settings import blend_folder, moved_path
from .properties import holder_of, scene_settings, unannounced


@contextmanager
def watching_files() -> Iterator[None]:
    """Act on every opening and saving, and on the file that is open already."""
    handlers = bpy.app.handlers
    hooks = [
        (handlers.load_post, _choose_cities),
        (handlers.save_pre, _before_saving),
        (handlers.save_post, _after_saving),
        (handlers.save_post_fail, _after_saving),
    ]
    for handler_list, hook in hooks:
        handler_list.append(persistent(hook))
    if hasattr(bpy.data, "scenes"):
        _choose_cities()
    else:  # Blender hides its data while it enables an extension.
        bpy.app.timers.register(_choose_cities)
    try:
        yield
    finally:
        if bpy.app.timers.is_registered(_choose_cities):
            bpy.app.timers.unregister(_choose_cities)
        for handler_list, hook in hooks:
            handler_list.remove(hook)


def _choose_cities(*_: object) -> None:
    """The command writes a .blend with no sidebar. One that the artist has set is left alone."""
    for scene in bpy.data.scenes:
        if scene.library or scene.citywright.is_property_set("city"):
            continue
        if (cities := cities_in(scene)) and scene_settings(scene) == Settings():
            scene.citywright.city = cities[0]


def _before_saving(path: str, *_: object) -> None:
    _move_paths(blend_folder(), Path(path).absolute().parent if path else None)


def _after_saving(path: str, *_: object) -> None:
    # After Save Copy, or a failure, the open file is still where it was.
    _move_paths(Path(path).absolute().parent if path else None, blend_folder())


@unannounced()
def _move_paths(old: Path | None, new: Path | None) -> None:
    """Blender does this for its own paths, but not for an extension's."""
    keys = [key for key, declared in declarations().items() if declared.is_file]
    for scene in (each for each in bpy.data.scenes if not each.library):
        for holder, name in (holder_of(scene, key) for key in keys):
            if (moved := moved_path(getattr(holder, name), old, new)) != getattr(holder, name):
                setattr(holder, name, moved)
    for city in bpy.data.collections:
        if VERSION in city and not city.library:
            move_settings(city, old, new)
