"""What the sidebar does as a .blend is opened or saved."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import bpy
from bpy.app.handlers import persistent

from ..core.city.settings import Settings, declarations
from ..core.errors import CitywrightError
from ..scene.cities import VERSION, cities_in, move_settings, stored_settings_of
from ..scene.earlier_tiles import ledger_of
from ..scene.stored_settings import blend_folder, moved_path
from . import changes_list
from .city_fields import reveal_unused_sources, share_out_fields
from .properties import holder_of, scene_settings, unannounced


@contextmanager
def watching_files() -> Iterator[None]:
    """Act on every opening and saving, and on the file that is open already."""
    handlers = bpy.app.handlers
    hooks = [
        (handlers.load_post, _take_stock),
        (handlers.depsgraph_update_post, changes_list.forget_changed),
        (handlers.depsgraph_update_post, _notice_deleted_cities),
        (handlers.undo_post, changes_list.forget_all),
        (handlers.redo_post, changes_list.forget_all),
        (handlers.save_pre, _before_saving),
        (handlers.save_post, _after_saving),
        (handlers.save_post_fail, _after_saving),
    ]
    for handler_list, hook in hooks:
        handler_list.append(persistent(hook))
    if hasattr(bpy.data, "scenes"):
        _take_stock()
    else:  # Blender hides its data while it enables an extension.
        bpy.app.timers.register(_take_stock)
    try:
        yield
    finally:
        for timer in filter(bpy.app.timers.is_registered, (_take_stock, changes_list.draw_again)):
            bpy.app.timers.unregister(timer)
        for handler_list, hook in hooks:
            handler_list.remove(hook)


def _take_stock(*_: object) -> None:
    """Give the cities of the command and of earlier releases what the sidebar needs, before any edit."""
    changes_list.forget_all()
    for scene in (each for each in bpy.data.scenes if not each.library):
        own, cities = scene.citywright, cities_in(scene)
        # The command writes a .blend with no sidebar. One that the artist has set is left alone.
        if cities and not own.is_property_set("city") and scene_settings(scene) == Settings():
            own.city = cities[0]
        if own.shown_city != own.city:
            own.shown_city = own.city
        _keep_earlier_defaults(scene)
        materials = {slot.name: slot.material for slot in own.materials if slot.material}
        for city in (each for each in cities if not each.library):
            ledger_of(city, materials)
        share_out_fields(scene)


def _notice_deleted_cities(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.id_type_updated("COLLECTION") and scene == bpy.context.scene:
        reveal_unused_sources()


@unannounced()
def _keep_earlier_defaults(scene: bpy.types.Scene) -> None:
    """A .blend holds only what was set. A default that has changed since would count as a change."""
    if (city := scene.citywright.city) is None or VERSION not in city:
        return
    with suppress(CitywrightError):  # Reported when the city is used.
        stored = stored_settings_of(city)
        for key, declared in declarations().items():
            holder, name = holder_of(scene, key)
            is_other = stored[key] != declared.default and not declared.is_file
            if is_other and not holder.is_property_set(name):
                setattr(holder, name, stored[key])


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
