"""What local workers do while the main process is still loading its libraries and making the city."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from .workers.executors import Executor

if TYPE_CHECKING:
    from ..city.city import City
    from ..city.settings import Settings

FEWEST_BUILDINGS_TO_WAKE_A_POOL = 5_000
"""A script with a smaller city may never need one."""
MOST_ATLASES_AHEAD = 4
"""About what one worker can bake while a small town is made."""
_MESHING = ("assemble", "export", "gltf_export")


def load_meshing(executor: Executor) -> None:
    """Start the workers, and have them import what meshing needs. This process imports none of it."""
    executor.prepare(_load, _MESHING, everywhere=True)


def paint_ahead(
    executor: Executor, settings: "Settings", city: "City | None" = None, *, is_export: bool = False
) -> None:
    """Have the workers paint the textures into the cache on disk, where the writers will look.

    Once the `city` is made, a second call adds those that depend on its place and its size.
    """
    if city is not None:
        from ..city.regions import with_region

        settings = with_region(settings, city)
    if is_export and settings.model.detail == "auto":
        settings = settings.updated({"model.detail": _likely_detail(settings, city)})
    executor.prepare(partial(_paint, settings), _likely_surfaces(settings))
    # A file's region is not known until it is read, and close detail models its facades.
    has_region = settings.buildings.region != "auto" or not settings.source.file
    if has_region and settings.model.detail != "close" and settings.buildings.style != "clay":
        executor.prepare(partial(_paint_atlas, settings), range(MOST_ATLASES_AHEAD))


def _likely_detail(settings: "Settings", city: "City | None") -> str:
    """Of an export. Most towns are too large for the close level, whose pictures take far longer."""
    if city is None:
        return "middle"
    from .assemble import could_export_close

    return "close" if could_export_close(city, settings) else "middle"


def _likely_surfaces(settings: "Settings") -> list[int]:
    """A worker meshes nothing until it has painted these, so the rest wait until they are asked for."""
    from ..features.materials.catalogue import Material

    # The roads' come first, as a mesh's UVs cannot be scaled until they are painted.
    close_only = [Material.WORN_ASPHALT, Material.KERBSTONE, Material.LEAVES, Material.BARK]
    rare = [Material.RUTTED_EARTH, Material.WORN_SETTS, Material.RUBBLE, Material.SAND]
    common = [it for it in Material if it not in (*close_only, *rare, Material.BILLBOARDS)]
    return list(map(int, common if settings.model.detail == "middle" else close_only + common))


def _load(module: str) -> None:
    import_module(f".{module}", __package__)


def _paint(settings: "Settings", material: int) -> None:
    from .materials import painted

    painted(material, settings)


def _paint_atlas(settings: "Settings", rank: int) -> None:
    from .facade_painter import likely_atlases

    for material in likely_atlases(settings)[rank : rank + 1]:
        _paint(settings, material)
