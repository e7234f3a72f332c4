"""Square cells in which polygons are overlaid, so that the work grows no faster than a tile."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries
from ...geometry.shapes import Bounds, BoxIndex, polygons_of, widened
from .kinds import Surface
from .region import on_grid

_SIDE = 540.0
"""So that a tile of the usual size is one cell."""
HALO = 30.0
"""Wider than any offset, so that a cell's result does not depend on where its shapes were cut."""

EMPTY = shapely.MultiPolygon()

Paint = dict[Surface, shapely.Geometry]
"""The shape of each surface in one cell. They may overlap."""


@dataclass(frozen=True)
class Cell:
    """One square of the site."""

    bounds: Bounds

    @cached_property
    def surroundings(self) -> shapely.Polygon:
        """The cell and its halo."""
        return shapely.box(*widened(self.bounds, HALO))


def cell_edges(bounds: Bounds) -> tuple[Floats, Floats]:
    """The eastings and northings that divide the site into cells, its own edges among them."""
    west, south, east, north = bounds
    eastings, northings = (
        on_grid(np.linspace(low, high, int(np.ceil((high - low) / _SIDE)) + 1))
        for low, high in ((west, east), (south, north))
    )
    return eastings, northings


def cells_between(eastings: Floats, northings: Floats) -> Iterator[Cell]:
    """The cells, column by column."""
    for (west, east), (south, north) in product(pairwise(eastings), pairwise(northings)):
        yield Cell((west, south, east, north))


def ruled_lines(eastings: Floats, northings: Floats, bounds: Bounds) -> Geometries:
    """Lines right across a box at the given eastings and northings."""
    west, south, east, north = bounds
    ends = [[(x, south), (x, north)] for x in eastings] + [
        [(west, y), (east, y)] for y in northings
    ]
    return np.asarray(shapely.linestrings(np.reshape(ends, (-1, 2, 2))))


class Shapes:
    """Shapes from all over the site, to be fetched cell by cell."""

    def __init__(self, *groups: Geometries) -> None:
        self._index = BoxIndex(np.concatenate([np.empty(0, object), *groups]))

    def near(self, cell: Cell) -> Geometries:
        """Those whose boxes reach the cell's surroundings, whole."""
        return self._index.near(cell.surroundings.bounds)

    def touching(self, shape: shapely.Geometry) -> Geometries:
        """Those that touch a shape."""
        return self._index.touching(shape)

    def merged(self, cell: Cell) -> shapely.Geometry:
        """Their union within the cell's surroundings."""
        if not len(near := self.near(cell)):
            return EMPTY
        return areas(shapely.intersection(shapely.union_all(near), cell.surroundings))


def areas(shapes: shapely.Geometry | Geometries) -> shapely.Geometry:
    """The polygons among the shapes as one multipolygon, without the lines that an overlay leaves."""
    if isinstance(shapes, shapely.Polygon | shapely.MultiPolygon):
        return shapes
    parts = polygons_of(shapes)[0]
    return shapely.multipolygons(parts) if len(parts) else EMPTY


def grown(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    """The shape offset outward, or inward, with its corners kept square."""
    return shapely.buffer(shape, distance, join_style="mitre", mitre_limit=1.6)
