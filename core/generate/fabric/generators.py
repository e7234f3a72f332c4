"""Any generator's work, as the cells that calibration measures or the buildings that are built."""

from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats
from .cells import CELL_GENERATORS, grid_of
from .cutting import cut_buildings
from .hybrid import hybrid_buildings
from .quads import cells_under


def generate_cells(settings: Settings) -> Bools:
    """The cells whose centres `generate_quads` covers, without cutting them into buildings."""
    fabric = settings.fabric
    if fabric.generator in CELL_GENERATORS:
        return CELL_GENERATORS[fabric.generator](fabric, settings.random("fabric"))
    return cells_under(generate_quads(settings), grid_of(fabric))


def generate_quads(settings: Settings) -> Floats:
    """The corners (B, 4, 2) of the buildings."""
    fabric = settings.fabric
    if fabric.generator in CELL_GENERATORS:
        random = settings.random("fabric plots")
        return cut_buildings(generate_cells(settings), grid_of(fabric), fabric, random)
    return hybrid_buildings(fabric, settings.random("fabric"))
