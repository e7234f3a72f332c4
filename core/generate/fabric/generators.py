"""Any generator's work, as the cells that calibration measures or the buildings that are built."""

from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats
from .cells import block_cells, grid_of, mixture_cells, percolation_cells, random_cells
from .cutting import cut_buildings
from .hybrid import hybrid_buildings
from .quads import cells_under
from .switching import switching_cells

CELL_GENERATORS = {
    "blocks": block_cells,
    "mixture": mixture_cells,
    "percolation": percolation_cells,
    "switching": switching_cells,
    "random": random_cells,
}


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
