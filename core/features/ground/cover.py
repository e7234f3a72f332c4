"""What covers the ground between the roads: yards, gardens, parks, squares, quays and water."""

import shapely

from ...geometry.shapes import shrunk
from ..surface.cells import EMPTY, Cell, Paint, Shapes, areas, grown
from ..surface.detail import Detail
from ..surface.kinds import Surface
from .plan import SitePlan

_APRON = 5.0
"""Metres of paving around an urban building."""
_LEAST_LAWN = 4.5
"""Half the width of the narrowest lawn among such buildings. Anything less is paved too."""
_STREAM_TOLERANCE = 0.15
_UNDER_PAVEMENT = 0.6
"""Metres by which a square is grown, so that no grass shows where the bend of a road was eased."""


class Cover:
    """The ground's surfaces in any cell."""

    def __init__(self, plan: SitePlan, detail: Detail) -> None:
        self._kind, self._detail = plan.cover, detail
        self._banks = Shapes(plan.water.banks) if detail.small_things else Shapes()
        urban = plan.buildings.outlines[plan.buildings.is_urban & (plan.cover == "auto")]
        self._urban = Shapes(
            shapely.convex_hull(urban) if not detail.small_things else shapely.simplify(urban, 1.5)
        )
        self._parks, self._squares = (
            Shapes(plan.parks),
            Shapes(shrunk(plan.squares, -_UNDER_PAVEMENT)),
        )
        self._water, self._streams = Shapes(plan.water.bodies), Shapes(plan.water.streams)
        self._quays = Shapes(plan.water.quays) if plan.cover == "auto" else Shapes()

    def paint(self, cell: Cell, roads: shapely.Geometry) -> Paint:
        """The surfaces in a cell, given the outline of its roads. Where there is none, grass shows."""
        yards = cell.surroundings if self._kind == "paved" else self._yards(cell, roads)
        if not (quays := self._quays.merged(cell)).is_empty:
            yards = areas(shapely.union(yards, shapely.simplify(quays, self._detail.tolerance)))
        parks, squares, water = (
            shapely.simplify(shapes.merged(cell), self._detail.tolerance)
            for shapes in (self._parks, self._squares, self._water)
        )
        paint = {
            Surface.YARD: yards,
            Surface.PARK: parks,
            Surface.SQUARE: squares,
            # The same at every level, as no skirt closes it on level ground.
            Surface.STREAM: shapely.simplify(self._streams.merged(cell), _STREAM_TOLERANCE),
            Surface.WATER: water,
        }
        if not water.is_empty:
            paint[Surface.BANK] = water
            paint[Surface.WATER] = areas(shapely.difference(water, self._banks.merged(cell)))
        return paint

    def _yards(self, cell: Cell, roads: shapely.Geometry) -> shapely.Geometry:
        """Paving around the urban buildings, and across the narrow gaps to each other and the street."""
        buildings = self._urban.near(cell)
        if not len(buildings):
            return EMPTY
        tolerance = 1.5 + 2 * self._detail.tolerance
        reach = shapely.simplify(grown(areas(buildings), _APRON + _LEAST_LAWN), tolerance)
        reach = reach if reach.is_valid else shapely.buffer(reach, 0)
        streets = shapely.intersection(roads, grown(reach, _LEAST_LAWN + 2))
        streets = grown(shapely.simplify(areas(streets), 0.5), _LEAST_LAWN - 1)
        yards = grown(shapely.union(reach, streets), -_LEAST_LAWN)
        return shapely.buffer(shapely.simplify(yards, tolerance / 2), 0)
