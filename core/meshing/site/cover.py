"""What covers the ground between the roads: yards, gardens, parks, squares, banks and water."""

import shapely

from ...arrays import Geometries
from ...city import City
from .cells import Cell, Paint, Shapes, areas, grown
from .detail import Detail
from .neighbours import Neighbours
from .surfaces import Surface

BANK_WIDTH = 4.0
_APRON = 5.0
"""Metres of paving around an urban building."""
_LEAST_LAWN = 4.5
"""Half the width of the narrowest lawn among such buildings. Anything less is paved too."""
_QUAY_REACH = 9.0
"""A shore this near a street or a yard is walled."""


class Cover:
    """The ground's surfaces in any cell."""

    def __init__(
        self, city: City, water: Geometries, neighbours: Neighbours, kind: str, detail: Detail
    ) -> None:
        self._kind, self._detail = kind, detail
        urban = neighbours.outlines[neighbours.urban] if kind == "auto" else neighbours.outlines[:0]
        self._urban = Shapes(
            shapely.convex_hull(urban) if not detail.small_things else shapely.simplify(urban, 1.5)
        )
        self._parks, self._squares, self._water = (
            Shapes(city.parks),
            Shapes(city.squares),
            Shapes(water),
        )

    def paint(self, cell: Cell, roads: shapely.Geometry) -> Paint:
        """The surfaces in a cell, given the outline of its roads. Where there is none, grass shows."""
        yards = cell.surroundings if self._kind == "paved" else self._yards(cell, roads)
        parks, squares, water = (
            shapely.simplify(shapes.merged(cell), self._detail.tolerance)
            for shapes in (self._parks, self._squares, self._water)
        )
        paint = {
            Surface.YARD: yards,
            Surface.PARK: parks,
            Surface.SQUARE: squares,
            Surface.WATER: water,
        }
        if water.is_empty or not self._detail.small_things:
            return paint
        deep = shapely.buffer(water, -BANK_WIDTH, quad_segs=2)
        hard = shapely.union(shapely.difference(yards, water), shapely.union(roads, squares))
        # Quays come in long runs: a short stretch of bank between two of them is walled too.
        quays = grown(grown(shapely.simplify(hard, 1.0), 2 * _QUAY_REACH), -_QUAY_REACH)
        soft = shapely.difference(grown(deep, 1.5 * BANK_WIDTH), shapely.union(deep, quays))
        soft = grown(grown(soft, -BANK_WIDTH / 3), BANK_WIDTH / 3 + 0.05)
        return paint | {Surface.BANK: water, Surface.WATER: areas(shapely.difference(water, soft))}

    def _yards(self, cell: Cell, roads: shapely.Geometry) -> shapely.Geometry:
        """Paving around the urban buildings, and across the narrow gaps to each other and the street."""
        buildings = self._urban.near(cell)
        if not len(buildings):
            return shapely.MultiPolygon()
        tolerance = 1.5 + 2 * self._detail.tolerance
        reach = shapely.simplify(grown(areas(buildings), _APRON + _LEAST_LAWN), tolerance)
        reach = reach if reach.is_valid else shapely.buffer(reach, 0)
        streets = shapely.intersection(roads, grown(reach, _LEAST_LAWN + 2))
        streets = grown(shapely.simplify(areas(streets), 0.5), _LEAST_LAWN - 1)
        yards = grown(shapely.union(reach, streets), -_LEAST_LAWN)
        return shapely.buffer(shapely.simplify(yards, tolerance / 2), 0)
