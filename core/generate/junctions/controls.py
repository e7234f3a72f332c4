"""Which control a junction usually has, and which it has room for."""

import numpy as np
import shapely

from ...city.junction_room import roundabout_radius, widest_arms
from ...geometry.arrays import Bools, Geometries, Ints, mask_of, ragged
from ...geometry.graph import Control, StreetClass, StreetGraph

COSTS = np.array([0.0, 1.0, 4.0, 10.0])
"""Of building each control, in the budget's units."""
QUEUE = 12.0
"""Metres of street, for two waiting cars, between a roundabout and the next junction."""
_STAR = 5
"""With so many arms, signals need too many phases."""
_WIDEST_RING = 60.0
"""Metres of radius. A one-way street that bends more gently is no roundabout."""
_NO_ARM = -1


def usual_controls(streets: StreetGraph, possible: Bools) -> Ints:
    """The control that the classes of its streets suggest for each node, among those possible."""
    first, second, third, fourth = _greatest_classes(streets, 4).T
    is_crossing = (fourth >= StreetClass.STREET) & (second >= StreetClass.AVENUE)
    is_busy = (third >= StreetClass.AVENUE) | is_crossing
    is_unequal = (first > third) | ((first >= StreetClass.STREET) & (first > fourth))
    wanted = {
        Control.ROUNDABOUT: (streets.road_degrees >= _STAR) & (fourth >= StreetClass.AVENUE),
        Control.SIGNALS: is_busy,
        # Among lanes, and at a crossroads of like streets, drivers give way to the right.
        Control.YIELD: is_unequal | is_busy,
    }
    return np.select([where & possible[:, each] for each, where in wanted.items()], list(wanted))


def possible_controls(streets: StreetGraph, obstacles: Geometries) -> Bools:
    """For each node and `Control`, whether it could be built there."""
    is_junction = streets.road_degrees > 2
    is_fast = _touching(streets, streets.classes == StreetClass.MOTORWAY)
    # On a roundabout that the source drew as a ring, traffic only merges.
    is_merge = np.bincount(streets.ends[_is_ring(streets)].ravel(), minlength=len(is_fast)) > 1
    possible = np.ones((len(streets.nodes), len(Control)), bool)
    possible[:, Control.YIELD] = is_junction
    possible[:, Control.SIGNALS] = is_junction & ~is_fast & ~is_merge
    is_level = ~_touching(streets, (streets.levels != 0) | streets.one_way)
    sites = np.flatnonzero(possible[:, Control.SIGNALS] & is_level)
    possible[:, Control.ROUNDABOUT] = False
    possible[sites, Control.ROUNDABOUT] = _has_room(streets, sites, obstacles)
    return possible


def _has_room(streets: StreetGraph, sites: Ints, obstacles: Geometries) -> Bools:
    """Whether a roundabout clears the obstacles and other streets, and one at the next junction."""
    radii = roundabout_radius(widest_arms(streets))
    roads = streets.take(streets.classes > StreetClass.PATH)
    stops = np.flatnonzero(streets.road_degrees != 2)
    stops = stops[streets.road_degrees[stops] > 0]
    points, has_room = shapely.points(streets.nodes), np.ones(len(sites), bool)
    has_room[shapely.STRtree(obstacles).query(points[sites], "dwithin", radii[sites])[0]] = False

    reach = radii[sites] + radii.max() + QUEUE
    site, stop = shapely.STRtree(points[stops]).query(points[sites], "dwithin", reach)
    here, there = sites[site], stops[stop]
    gaps = shapely.distance(points[here], points[there]) - radii[here] - radii[there]
    has_room[site[(here != there) & (gaps < QUEUE)]] = False

    # Only its own arms may enter the circle: no more lines cross the rim than it has arms.
    rims = shapely.boundary(shapely.buffer(points[sites], radii[sites], quad_segs=4))
    crossings = np.bincount(
        shapely.STRtree(roads.lines).query(rims, "intersects")[0], minlength=len(sites)
    )
    return np.asarray(has_room & (crossings <= streets.road_degrees[sites]))


def _is_ring(streets: StreetGraph) -> Bools:
    """One-way edges that bend as tightly as a roundabout drawn as a circle."""
    ring = np.flatnonzero(streets.one_way & (streets.lengths > 0))
    headings = streets.take(ring).headings(1.0).reshape(-1, 2, 2)
    turns = np.arccos(np.clip(-(headings[:, 0] * headings[:, 1]).sum(axis=1), -1, 1))
    is_ring = np.zeros(len(streets), bool)
    is_ring[ring] = turns * _WIDEST_RING > streets.lengths[ring]
    return is_ring


def _touching(streets: StreetGraph, edges: Bools) -> Bools:
    return mask_of(streets.ends[edges], len(streets.nodes))


def _greatest_classes(streets: StreetGraph, count: int) -> Ints:
    """The classes (N, count) of each node's greatest arms, the greatest first."""
    classes = np.repeat(streets.classes, 2)
    arms = np.lexsort((-classes, streets.ends.ravel()))
    node, place = ragged(streets.degrees)
    table = np.full((len(streets.nodes), count), _NO_ARM)
    table[node[place < count], place[place < count]] = classes[arms][place < count]
    return table
