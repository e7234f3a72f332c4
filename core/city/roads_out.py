"""The roads that lead from the edge of the town to the rim of the ground.

Each starts at a node of a main road near the town's convex hull, leaves it as that road was heading,
and bends until it points away from the ground's middle, which is how the backdrop carries it on.
"""

import numpy as np
import shapely

from ..geometry.arrays import (
    Bools,
    Complexes,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    greatest,
    mask_of,
)
from ..geometry.graph import StreetClass, StreetGraph
from ..geometry.shapes import Bounds, tree_of
from .city import City

WIDTH = 8.0
_TAGS = {"sidewalk": "no", "lit": "no"}
_SPEED = 70.0
_MOST, _LEAST_APART = 4, np.radians(65.0)
_NEAR_HULL, _SHORTEST = 120.0, 100.0
"""Metres. A shorter road would not leave the town behind."""
_WIDEST_TURN, _NARROWEST_FORK = np.radians(65.0), np.radians(55.0)
_CLEAR_OF_JUNCTION = 25.0
_LONGEST_BRIDGE = 70.0
_BUSY = 0.7
"""The quantile of traffic from which a street counts as a main road, after all that are by class."""
_STEP_COUNT = 16
_MOST_TRIED = 100
_OPEN_LAND = frozenset(("farmland", "meadow", "forest", "wood", "scrub", "heath", "grassland"))


def roads_out(city: City, streets: StreetGraph, bounds: Bounds) -> StreetGraph:
    """At most four, well apart, each clear of buildings, other streets, parks and wide water."""
    roads = streets.take((streets.levels == 0) & (streets.classes > StreetClass.PATH))
    if not len(roads):
        return StreetGraph()
    middle = complex(*np.reshape(bounds, (2, 2)).mean(axis=0))
    nodes, headings = _starts(roads, middle)
    starts = as_complex(roads.nodes[nodes])
    lines = _courses(starts, headings, middle, bounds)
    chosen: list[int] = []
    ends = as_complex(shapely.get_coordinates(shapely.get_point(lines, -1))) - middle
    for row in np.flatnonzero(_are_clear(lines, city, streets)):
        is_apart = (abs(np.angle(ends[chosen] / ends[row])) > _LEAST_APART).all()
        if (
            is_apart
            and len(chosen) < _MOST
            and not shapely.intersects(lines[chosen], lines[row]).any()
        ):
            chosen.append(int(row))
    return StreetGraph(lines[chosen]).with_columns(widths=WIDTH, lanes=2, speeds=_SPEED, tags=_TAGS)


def _starts(roads: StreetGraph, middle: complex) -> tuple[Ints, Complexes]:
    """The nodes that a road might leave from, the best first, and which way."""
    is_main = roads.classes >= StreetClass.AVENUE
    is_busy = (roads.traffic > np.quantile(roads.traffic, _BUSY)) & (
        roads.classes == StreetClass.STREET
    )
    node, count = roads.ends.ravel(), len(roads.nodes)
    # In a town whose main roads all stay within it, a street that stops at its edge will do.
    is_spur = (roads.traffic > 0) & (roads.degrees[roads.ends] == 1).any(axis=1)
    ranks = greatest(
        node, np.repeat(np.select([is_main, is_busy, is_spur], [3, 2, 1]), 2), count, 0
    )
    outwards = np.exp(1j * np.angle(as_complex(roads.nodes) - middle))
    arms, headings = as_complex(roads.headings(_CLEAR_OF_JUNCTION)), outwards.copy()
    is_tip = roads.degrees == 1
    headings[node[is_tip[node]]] = -arms[is_tip[node]]
    forks = -greatest(node, -abs(np.angle(arms * headings[node].conj())), count)
    hull = shapely.convex_hull(shapely.multipoints(roads.nodes))
    fits = (ranks > 0) & (roads.degrees < 4) & (forks > _NARROWEST_FORK)
    nodes = np.flatnonzero(fits & (abs(np.angle(headings / outwards)) < _WIDEST_TURN))
    depths = shapely.distance(
        shapely.points(roads.nodes[nodes]), hull.boundary if hull.area else hull
    )
    order = np.lexsort((depths.round(1), ~is_tip[nodes], -ranks[nodes]))
    nodes = nodes[order[depths[order] < _NEAR_HULL]][:_MOST_TRIED]
    return nodes, headings[nodes]


def _courses(starts: Complexes, headings: Complexes, middle: complex, bounds: Bounds) -> Geometries:
    """Cubic Bézier curves that end on the rim."""
    halves = np.ptp(np.reshape(bounds, (2, 2)), axis=0) / 2

    def on_rim(places: Complexes) -> Complexes:
        return np.asarray(
            middle + (places - middle) / (abs(as_xy(places - middle)) / halves).max(axis=1)
        )

    ends = on_rim(starts + headings * abs(on_rim(starts + headings) - starts) / 2)
    pulls = abs(ends - starts) / 3
    controls = (
        starts,
        starts + pulls * headings,
        ends - pulls * np.exp(1j * np.angle(ends - middle)),
        ends,
    )
    ahead = np.linspace(0, 1, _STEP_COUNT + 1)
    behind = 1 - ahead
    weights = np.array([behind**3, 3 * behind**2 * ahead, 3 * behind * ahead**2, ahead**3])
    points = as_xy(np.column_stack(controls) @ weights).round(2)
    points[:, 0] = as_xy(starts)
    return np.asarray(shapely.linestrings(points))


def _are_clear(lines: Geometries, city: City, streets: StreetGraph) -> Bools:
    is_clear = shapely.length(lines) > _SHORTEST
    starts = shapely.get_point(lines, 0)
    onward = shapely.difference(lines, shapely.buffer(starts, _CLEAR_OF_JUNCTION, quad_segs=2))
    land = city.features.of_kind("land")
    is_laid_out = np.array([not _OPEN_LAND & set(tags.values()) for tags in land.tags], bool)
    laid_out = np.concatenate([city.parks, city.squares, land.shapes[is_laid_out]])
    for tried, obstacles, room in (
        (lines, city.buildings.outlines, WIDTH / 2 + 0.5),
        (lines, laid_out, WIDTH / 2 + 0.5),
        (onward, np.append(streets.lines, city.features.of_kind("rail").shapes), 1.5 * WIDTH),
        (shapely.get_point(lines, -1), city.water, _LONGEST_BRIDGE / 2),
    ):
        is_clear &= ~mask_of(tree_of(obstacles).query(tried, "dwithin", room)[0], len(lines))
    line, body = shapely.STRtree(city.water).query(lines, "intersects")
    wet = np.bincount(
        line, shapely.length(shapely.intersection(lines[line], city.water[body])), len(lines)
    )
    return np.asarray(is_clear & (wet < _LONGEST_BRIDGE))
