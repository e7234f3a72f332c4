"""What local workers do while the main process is still loading its libraries and making the city."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from .workers.executors import Executor

if TYPE_CHECKING:
    from ..city.settings import Settings

FEWEST_BUILDINGS_TO_WAKE_A_POOL = 5_000
"""A script with a smaller city may never need one."""
_MESHING = ("assemble", "export", "gltf_export")


def load_meshing(executor: Executor) -> None:
    """Start the workers, and have them import what meshing needs. This process imports none of it."""
    executor.prepare(_load, _MESHING, everywhere=True)


def paint_ahead(executor: Executor, settings: "Settings") -> None:
    """Have the workers paint the textures into the cache on disk, where the writers will look."""
    from ..features.materials.catalogue import Material

    # Leaves are the slowest picture, and only close detail has them.
    unused = [Material.LEAVES] if settings.model.detail == "middle" else []
    wanted = [int(each) for each in Material if each not in unused]
    executor.prepare(partial(_paint, settings), wanted)


def _load(module: str) -> None:
    import_module(f".{module}", __package__)


def _paint(settings: "Settings", material: int) -> None:
    from .materials import painted

    painted(material, settings)
