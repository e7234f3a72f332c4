"""Trees where the artist has painted them in or out."""

import numpy as np
import shapely

from ...city.edits import Stroke
from ...city.paint import is_painted, painted_numbers
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats
from ...geometry.raster import Grid
from ...geometry.shapes import Bounds, widened
from ..fixtures.free_space import FreeSpace

LAYERS = ("trees", "clear")
"""The layers of paint that trees heed."""
_WOOD_SPACING = 7.5
_TRUNK_ROOM = 2.0


def strokes_near(strokes: tuple[Stroke, ...], bounds: Bounds) -> tuple[Stroke, ...]:
    """Those that may reach a box."""
    box = shapely.box(*bounds)
    return tuple(
        each
        for each in strokes
        if box.intersects(
            shapely.box(*widened(shapely.MultiPoint(each.points).bounds, each.radius))
        )
    )


def are_spared(strokes: tuple[Stroke, ...], points: Floats, settings: Settings) -> Bools:
    """Which trees the paint leaves standing. Where it is thick, only its own trees grow."""
    cover = painted_numbers(strokes, "trees", points, 0.0)[1]
    is_spared = PositionHash.at(points, settings).uniform("painted over") >= cover
    return is_spared & ~is_painted(strokes, "clear", points)


def painted_trees(strokes: tuple[Stroke, ...], space: FreeSpace, settings: Settings) -> Floats:
    """The places (P, 2) of the trees that the paint adds."""
    grid = Grid.covering(space.site.plan.bounds, _WOOD_SPACING)
    points = grid.to_metres(np.indices(grid.shape).reshape(2, -1).T)
    hashes = PositionHash.at(points, settings)
    points += _WOOD_SPACING * np.column_stack([hashes.uniform(axis, -0.35, 0.35) for axis in "xy"])
    points = points[hashes.uniform("painted") < painted_numbers(strokes, "trees", points, 0.0)[0]]
    return np.asarray(
        points[space.is_open(points, _TRUNK_ROOM) & ~is_painted(strokes, "clear", points)]
    )
