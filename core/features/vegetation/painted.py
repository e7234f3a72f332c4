"""Trees where the artist has painted them in or out."""

import numpy as np

from ...city.edits import Stroke
from ...city.paint import is_painted, painted_numbers
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Objects, as_complex
from ...geometry.raster import Grid
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace
from .planting import GREATEST
from .species import CROWN_RADIUS

LAYERS = ("trees", "clear")
"""The layers of paint that trees heed."""
_WOOD_SPACING = 7.5
_TRUNK_ROOM = 2.0


def repainted(
    copies: Placements,
    groups: Objects,
    strokes: tuple[Stroke, ...],
    space: FreeSpace,
    settings: Settings,
) -> Placements:
    """Props of these groups, less the trees that were painted out, and with those that were painted in."""
    is_tree = (groups == "trees") | (groups == "woods")
    points = _painted_trees(strokes, space, settings)
    room = space.to_walls(points, GREATEST * CROWN_RADIUS) / CROWN_RADIUS
    scales = np.minimum(PositionHash.at(points, settings).uniform("size", 0.9, GREATEST), room)
    added = Placements(as_complex(points), scales=scales).with_columns(names="GardenTree")
    kept = copies.take(~is_tree | _are_spared(strokes, copies.points, settings))
    return Placements.concatenate([kept, added])


def _are_spared(strokes: tuple[Stroke, ...], points: Floats, settings: Settings) -> Bools:
    """Which trees the paint leaves standing. Where it is thick, only its own trees grow."""
    cover = painted_numbers(strokes, "trees", points, 0.0)[1]
    is_spared = PositionHash.at(points, settings).uniform("painted over") >= cover
    return is_spared & ~is_painted(strokes, "clear", points)


def _painted_trees(strokes: tuple[Stroke, ...], space: FreeSpace, settings: Settings) -> Floats:
    """The places (P, 2) of the trees that the paint adds."""
    grid = Grid.covering(space.site.plan.bounds, _WOOD_SPACING)
    points = grid.to_metres(np.indices(grid.shape).reshape(2, -1).T)
    hashes = PositionHash.at(points, settings)
    points += _WOOD_SPACING * np.column_stack([hashes.uniform(axis, -0.35, 0.35) for axis in "xy"])
    points = points[hashes.uniform("painted") < painted_numbers(strokes, "trees", points, 0.0)[0]]
    return np.asarray(
        points[space.is_open(points, _TRUNK_ROOM) & ~is_painted(strokes, "clear", points)]
    )
