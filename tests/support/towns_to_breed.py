"""Two small towns of known shape, for the fractal tests."""

import numpy as np
import shapely
from shapely import affinity

from citywright.core.city.city import City, Footprints
from citywright.core.geometry.raster import Grid, rasterise

SIDE = 320.0
"""Both towns lie within a square of this side about the origin."""


def _town(outlines, heights):
    ids = [f"b{number}" for number in range(len(outlines))]
    buildings = Footprints(np.array(outlines), heights, ids=ids)
    return City(buildings, picture_grid=Grid.centred((int(SIDE), int(SIDE)), 1.0))


def courtyard_town():
    """Upright perimeter blocks of 64 m, of four wings 12 m deep, between streets of 16 m."""
    wings = [(0, 0, 52, 12), (52, 0, 64, 52), (12, 52, 64, 64), (0, 12, 12, 64)]
    outlines = [
        affinity.translate(shapely.box(*wing), east, north)
        for east in range(-152, 150, 80)
        for north in range(-152, 150, 80)
        for wing in wings
    ]
    return _town(outlines, np.resize([12.0, 15.0, 18.0], len(outlines)))


def tower_town():
    """Towers of 30 by 22 m on a grid that is turned by 30 degrees."""
    towers = [
        affinity.rotate(shapely.box(east, north, east + 30, north + 22), 30, origin=(0, 0))
        for east in range(-240, 240, 48)
        for north in range(-240, 240, 40)
    ]
    frame = shapely.box(-SIDE / 2, -SIDE / 2, SIDE / 2, SIDE / 2)
    towers = [tower for tower in towers if frame.contains(tower)]
    return _town(towers, np.resize([45.0, 60.0, 90.0, 54.0], len(towers)))


def heights_of(city, grid=None):
    buildings = city.buildings
    return rasterise(buildings.outlines, grid or city.picture_grid, buildings.heights)


def overlap(first, second):
    """The intersection over the union of two sets of footprints."""
    first, second = shapely.union_all(first.outlines), shapely.union_all(second.outlines)
    return first.intersection(second).area / first.union(second).area
