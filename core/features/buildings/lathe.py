"""Solids that keep one plan at every height, larger or smaller: domes, cones, tanks and towers."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Geometries, Ints, as_xy, objects
from ...geometry.shapes import centres_of
from .faces import lifted
from .walls import Walls

ROUND_ENOUGH = 1.2
"""An outline at most so many times the area of the circle within it is taken for that circle."""
QUARTER_STEPS = 4


def circles_within(outlines: Geometries) -> Geometries:
    """The largest circle in each outline; or the outline itself, where that is convex and round."""
    spokes = shapely.maximum_inscribed_circle(outlines, 0.01)
    radii = shapely.length(spokes)
    # In a rectangle the circle could lie anywhere along the middle.
    middles = shapely.centroid(outlines)
    is_central = shapely.contains(outlines, middles)
    is_central &= shapely.distance(middles, shapely.boundary(outlines)) > 0.97 * radii
    centres = np.where(is_central, middles, shapely.get_point(spokes, 0))
    is_round = shapely.area(shapely.convex_hull(outlines)) < ROUND_ENOUGH * np.pi * radii**2
    circles = shapely.buffer(centres, 0.95 * radii, quad_segs=QUARTER_STEPS)
    return np.where(is_round & (shapely.get_num_interior_rings(outlines) == 0), outlines, circles)


def turned(
    plans: Geometries, bottoms: Floats, tops: Floats, profile: ArrayLike
) -> tuple[Floats, Ints, Ints]:
    """Quads (Q, 4, 3) over simple plans, each quad's plan, and its step of the profile.

    The profile (K, 2) lists, upwards, the plan's scale and the share of the height.
    """
    walls, (scales, shares) = Walls.of(plans), np.transpose(profile)
    centres, plan = centres_of(plans)[walls.volumes, None], walls.volumes
    heights = bottoms[plan, None] + (tops - bottoms)[plan, None] * shares
    points = centres + (walls.starts[:, None] - centres) * scales[:, None]
    rings = lifted(points.reshape(-1, 2), heights.ravel()).reshape(len(walls), len(scales), 3)
    onward = rings[walls.following]
    quads = np.stack([rings[:, :-1], onward[:, :-1], onward[:, 1:], rings[:, 1:]], axis=2)
    steps = len(scales) - 1
    return quads.reshape(-1, 4, 3), plan.repeat(steps), np.tile(np.arange(steps), len(walls))


def revolved(profile: ArrayLike, sides: int) -> Floats:
    """Quads (Q, 4, 3) about the Z axis, from radii and heights (K, 2) that are listed upwards."""
    circle = shapely.Polygon(as_xy(np.exp(2j * np.pi * np.arange(sides) / sides)))
    return turned(objects([circle]), np.zeros(1), np.ones(1), profile)[0]
