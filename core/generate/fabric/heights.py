"""Heights and uses for generated buildings.

Heights are log-normal, and rise with the built share nearby, the footprint's area and a smooth
noise.
"""

import numpy as np
from scipy import ndimage

from ...city.city import STOREY_HEIGHT
from ...city.settings.fabric import FabricSettings
from ...geometry.arrays import Floats, Objects, objects
from ...geometry.noise import Waves
from ...geometry.raster import Raster
from .cells import grid_of
from .quads import areas_of, cells_under

NEIGHBOURHOOD = 70.0
"""Metres within which buildings tend to be of a height."""
HALL_AREA, HOUSE_AREA = 1500.0, 260.0
"""Square metres: the smallest hall and the largest house."""
HOUSE_HEIGHT, TOWER_HEIGHT = 11.0, 45.0


def draw_heights(quads: Floats, fabric: FabricSettings, random: np.random.Generator) -> Floats:
    """Log-normal heights, whole storeys apart, which rise in the thick of town and on large plots."""
    grid, middles, areas = grid_of(fabric), quads.mean(axis=1), areas_of(quads)
    crowding = ndimage.gaussian_filter(cells_under(quads, grid) * 1.0, NEIGHBOURHOOD / grid.cell)
    # Only a business district raises towers on its largest plots; elsewhere those are low halls.
    is_low_hall = (areas > HALL_AREA) & (fabric.use == "homes")
    reasons = (
        _standard(Raster(crowding, grid).sample(middles))
        + _standard(Waves.band(4 * NEIGHBOURHOOD, random).at(middles))
        + _standard(np.log(areas)) * ~is_low_hall / 2
        + random.normal(0, 1.3, len(quads))
    )
    shares = np.exp(fabric.height_variation * _standard(reasons).clip(-3, 3))
    storeys = np.round(fabric.height * (shares / shares.mean() - 1) / STOREY_HEIGHT)
    # No two real neighbours have their eaves quite level.
    eaves = random.uniform(-1, 1, len(quads)) * min(2 * fabric.height_variation, 0.5)
    heights = fabric.height + (storeys - storeys.mean()) * STOREY_HEIGHT + eaves
    return np.asarray(np.maximum(heights, STOREY_HEIGHT).round(1))


def tag_buildings(quads: Floats, heights: Floats, fabric: FabricSettings) -> Objects:
    """OpenStreetMap's `building` tag for each, by the district's use and the building's size."""
    areas = areas_of(quads)
    is_hall, is_small = areas > HALL_AREA, (areas < HOUSE_AREA) & (heights < HOUSE_HEIGHT)
    kinds = {
        "homes": np.select(
            [is_hall & (heights < TOWER_HEIGHT), is_small],
            ["civic", "detached" if fabric.gap else "house"],
            "apartments",
        ),
        "offices": np.where(heights > TOWER_HEIGHT, "office", "commercial"),
        "industry": np.where(is_hall, "warehouse", "industrial"),
    }[fabric.use]
    return objects({"building": kind} for kind in kinds.tolist())


def _standard(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(values.std(), 1e-9))
