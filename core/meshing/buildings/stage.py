"""Meshing all the buildings at once."""

from collections.abc import Callable

from ...arrays import Floats
from ...city import City
from ...progress import Progress
from ...settings import Settings
from ..mesh import Mesh


def mesh_buildings(
    city: City,
    settings: Settings,
    progress: Progress,
    height_at: Callable[[Floats], Floats],
    level: int = 0,
) -> Mesh:
    """The buildings at a level of detail: 0 full, 1 plain volumes, 2 block massing."""
    return Mesh()
