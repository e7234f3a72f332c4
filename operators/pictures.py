"""Pictures in the sidebar: the presets' thumbnails, and what the last job drew."""

from pathlib import Path
from typing import Any

import bpy.utils.previews

from ..core.city.assets import shipped

_collections: list[Any] = []


def thumbnail(preset: str) -> int:
    """The icon for a preset, or 0 where it has none."""
    name, path = f"preset {preset}", shipped("thumbnails").get(preset)
    if path and name not in _pictures():
        _pictures().load(name, str(path), "IMAGE")
    return icon(name)


def keep(name: str, path: Path | None) -> None:
    """Hold a job's picture under a name, or with no such file forget the earlier one."""
    pictures = _pictures()
    if name in pictures:
        del pictures[name]
    if path and path.exists():
        # Asking for the size reads the file now, before the job's folder goes.
        tuple(pictures.load(name, str(path), "IMAGE", force_reload=True).image_size)


def icon(name: str) -> int:
    """The icon of a picture that is held, or 0."""
    return int(_pictures()[name].icon_id) if name in _pictures() else 0


def release() -> None:
    """Free them all."""
    while _collections:
        bpy.utils.previews.remove(_collections.pop())


def _pictures() -> Any:
    if not _collections:
        _collections.append(bpy.utils.previews.new())
    return _collections[0]
