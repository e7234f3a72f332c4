"""The course of a grown town's railway: of some hundred gentle arcs, the one that does least harm."""

from itertools import product

import numpy as np
import shapely

from ...city.city import City
from ...geometry.arrays import Bools, Floats, as_complex, as_xy, cross, denoised, mask_of, unit
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of

CORRIDOR = 9.0
"""Metres either side of the line's middle that no junction or street along it should enter."""
_BEARINGS = 20
_OFFSETS = (0.25, 0.37, 0.5, 0.62, 0.75, 0.9, 1.15)
"""Shares of the town's radius at which the line may pass its middle."""
_CURVATURES = (-1 / 2200, 1e-9, 1 / 2200)
_STEP, _BEYOND, _SEEN = 15.0, 700.0, 200.0
"""Metres between vertices; how far the line runs on past the town, and how much of that is judged."""
_LEAST_SINE = 0.6
_LONGEST_BRIDGE = 220.0
_COSTS = np.array([0.2, 0.6, 1.0, 6.0, 10.0, 20.0])
"""Of a metre of each class of street that is in the way."""
_REMOTENESS, _WET_COST, _EARTH_COST = 5.0, 3.0, 0.25
"""The same for a metre further from the middle, a metre of bridge, and a square metre of cutting."""


def best_route(city: City) -> shapely.LineString | None:
    """None if every course meets a building, or too much water."""
    streets = city.streets
    nodes = as_complex(streets.nodes)
    middle = nodes.mean()
    radius = float(np.quantile(abs(nodes - middle), 0.9))
    along = np.arange(-(reach := abs(nodes - middle).max() + _BEYOND), reach, _STEP)
    is_seen = abs(along) < reach - _BEYOND + _SEEN
    standing, water = shapely.STRtree(city.buildings.outlines), shapely.union_all(city.water)
    index, best, least = shapely.STRtree(streets.lines), None, np.inf
    for bearing, offset, bend in product(range(_BEARINGS), _OFFSETS, _CURVATURES):
        arc = (np.exp(1j * bend * along) - 1) / (1j * bend) + 1j * offset * radius
        points = as_xy(middle + arc * np.exp(2j * np.pi * bearing / _BEARINGS))
        line = shapely.LineString(points[is_seen])
        cost = _REMOTENESS * offset * radius + _EARTH_COST * _earthwork(city, points[is_seen])
        if cost >= least or len(standing.query(line, "dwithin", CORRIDOR)):
            continue
        wet = shapely.length(shapely.intersection(line, water))
        harm = (streets.lengths * _COSTS[streets.classes])[in_the_way(streets, index, line)].sum()
        cost = float(denoised(np.array(cost + _WET_COST * wet + harm)))
        if wet <= _LONGEST_BRIDGE and cost < least:
            best, least = shapely.LineString(points), cost
    return best


def in_the_way(streets: StreetGraph, index: shapely.STRtree, line: shapely.LineString) -> Bools:
    """Which streets enter the corridor, other than to cross it squarely. `index` is of their lines."""
    near = index.query(line, "dwithin", CORRIDOR + streets.widths.max() / 2)
    near = near[shapely.dwithin(streets.lines[near], line, CORRIDOR + streets.widths[near] / 2)]
    ends = streets.nodes[streets.ends[near]]
    along = shapely.line_locate_point(line, shapely.points(centres_of(streets.lines[near])))
    headings = Chainage(np.array([line])).at(np.zeros(len(near), np.int64), along)[1]
    is_square = abs(cross(unit(ends[:, 1] - ends[:, 0]), headings)) > _LEAST_SINE
    is_clear = ~shapely.dwithin(shapely.points(ends), line, CORRIDOR).any(axis=1)
    crosses = shapely.intersects(streets.lines[near], line)
    return mask_of(near[~(is_clear & is_square & crosses)], len(streets))


def _earthwork(city: City, points: Floats) -> float:
    """Square metres between the land along a course and a level line."""
    land = city.ground_at(points)
    return float(abs(land - np.median(land)).sum() * _STEP)
