"""Farmsteads along the roads out of town: a house, barns and trees about a yard."""

import numpy as np
import shapely

from ...city.eras import Era, Eras
from ...city.position_hash import PositionHash
from ...city.roads_out import WIDTH
from ...city.settings import Settings
from ...geometry.arrays import Geometries, as_complex, as_xy, mask_of, ragged
from ...geometry.chainage import Chainage
from ...geometry.raster import Raster
from ...geometry.shapes import Bounds
from ..fixtures.shape_table import ShapeTable
from ..ground.groundwork import Patches
from ..plots.fitting import Places
from ..plots.layout import Landscaping
from ..plots.open_spaces import flush
from .models import FOUNDATION

_FIRST, _SPACING, _CHANCE = 70.0, 85.0, 0.75
"""Metres along a road to its first farm and between the others, and the share that is there."""
_SIZE, _FROM_ROAD = 46.0, WIDTH / 2 + 5.0
_RIM = 35.0
_BUILDINGS: dict[str, tuple[complex, complex]] = {
    "Farmhouse": (8 + 15j, -1j),
    "Barn": (-15 + 0j, 1),
    "Silo": (-15 - 15j, 1),
    "Broadleaf": (19 + 20j, 1),
    "FruitTree": (-6 + 19j, 1),
}
"""Where each stands, in metres towards the road plus j times to the left, and which way it faces."""


def farm_sites(roads: Geometries, settings: Settings) -> Places:
    """Squares beside the roads, that face them."""
    chainage = Chainage(shapely.remove_repeated_points(roads))
    counts = np.floor((chainage.lengths - _FIRST - _RIM) / _SPACING + 1).clip(0).astype(np.int64)
    road, place = ragged(counts)
    points, headings = chainage.at(road, _FIRST + place * _SPACING)
    hashes = PositionHash.at(points, settings)
    facings = as_complex(headings) * np.where(hashes.uniform("farm side") < 0.5, 1j, -1j)
    sites = Places(as_complex(points) - facings * (_FROM_ROAD + _SIZE / 2), facings).sized(
        _SIZE, _SIZE
    )
    return sites.take(hashes.uniform("farm") < _CHANCE)


def free_sites(sites: Places, taken: Geometries, terrain: Raster | None, bounds: Bounds) -> Places:
    """Those on the ground that nothing else is on, and that are level enough for the foundations."""
    if not len(sites):
        return sites
    outlines = sites.outlines()
    is_free = ~mask_of(shapely.STRtree(outlines).query(taken, "intersects")[1], len(sites))
    is_free &= shapely.contains(shapely.box(*bounds), outlines)
    if terrain is not None:
        heights = terrain.sample(sites.corners().reshape(-1, 2)).reshape(-1, 4)
        is_free &= np.ptp(heights, axis=1) < 2 * FOUNDATION
    return sites.take(is_free)


def farmsteads(sites: Places, eras: Eras, settings: Settings) -> tuple[Landscaping, Patches]:
    """Their props, and their yards with the way in."""
    hashes = PositionHash.at(as_xy(sites.centres), settings)
    has_silo = (eras.at(as_xy(sites.centres)) == Era.MODERN) & (hashes.uniform("silo") < 0.5)
    hands = np.where(hashes.uniform("mirrored") < 0.5, -1j, 1j)
    made = [Landscaping(claims=ShapeTable(sites.outlines()))]
    for name, (step, facing) in _BUILDINGS.items():
        places = sites.shifted(step.real + hands * step.imag)
        places = places.with_columns(facings=places.facings * (facing.real + hands * facing.imag))
        names = np.where(has_silo | (name != "Silo"), name, "")
        made.append(places.holding(names, hashes.uniform(name, 0.85, 1.1)))
    yards = sites.shifted(-1 - 3 * hands).with_columns(depths=32.0, widths=30.0).outlines()
    lanes = sites.shifted(_SIZE / 2).with_columns(depths=2 * _FROM_ROAD + 4, widths=4.0).outlines()
    return Landscaping.concatenate(made), flush(shapely.union(yards, lanes), "farmyard")
