"""Citywright: game-ready 3D cities in Blender. Nothing is imported until it is asked for."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import (
        add_to_scene,
        breed,
        build,
        edit,
        fabric_at,
        measure,
        presets,
        route,
        save,
        street_graph,
        view,
    )
    from .core.city.city import City
    from .core.errors import CitywrightError, CitywrightWarning

__all__ = [
    "City",
    "CitywrightError",
    "CitywrightWarning",
    "add_to_scene",
    "breed",
    "build",
    "edit",
    "fabric_at",
    "measure",
    "presets",
    "route",
    "save",
    "street_graph",
    "view",
]


def register() -> None:
    """Add the sidebar, the operators and the command to Blender."""
    from . import addon

    addon.register()


def unregister() -> None:
    """Take them away again."""
    from . import addon

    addon.unregister()


def __getattr__(name: str) -> Any:
    """The names of `api`, which loads the libraries that enabling the extension must not wait for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)
