"""Transects: looking to both sides at stations along every possible street.

A station records its heading, its clearance, the nearest building on each side and whether that
fronts on it. The classifiers' features are means of these over an edge.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.settings.streets import StreetSettings
from ...geometry.arrays import Bools, Floats, Geometries, Ints, left_of, mean_by, ragged, unit
from ...geometry.graph import StreetGraph
from ...geometry.shapes import points_at, walls_of
from .clearance import WALL_SPACING
from .pruning import crosses, without_barbs
from .skeleton import Skeleton, local_mean

STATION_SPACING = 10.0
HEADING_REACH = 12.0
"""Metres to either side over which a station's heading is taken, to see past the cells' stairs."""
SIDES = np.array([1.0, -1.0])
"""Left and right."""


@dataclass(frozen=True, eq=False)
class Transects:
    """What is seen from S stations. Arrays (2, S) hold the left side and then the right."""

    streets: StreetGraph
    skeleton: Skeleton
    outlines: Geometries
    edge: Ints
    spans: Floats
    """Metres of its edge that each station stands for."""
    points: Floats
    headings: Floats
    room: Floats
    building: Ints
    """The nearest building to each side, (2, S)."""
    fronts: Bools
    """Whether that building lines the street, (2, S)."""
    bearings: Floats
    """The heading turned to lie along that building's walls, (2, S, 2)."""

    def mean(self, values: Floats) -> Floats:
        """Each edge's mean of a value at the stations."""
        return mean_by(self.edge, values, self.spans)

    def around(self, values: Floats, weights: Floats, reach: float) -> Floats:
        """At each station, the weighted mean of a value over the streets within about `reach`."""
        tiles = self.skeleton.cover.grid
        return local_mean(self.points, values, weights * self.spans, tiles, reach).sample(
            self.points
        )

    def frontages(self) -> tuple[Ints, Ints]:
        """The station and the building of each side that is lined."""
        return np.nonzero(self.fronts)[1], self.building[self.fronts]


def possible_streets(
    skeleton: Skeleton, buildings: shapely.STRtree, options: StreetSettings
) -> StreetGraph:
    """The skeleton's edges that are wide and long enough to be streets, without their stairs."""
    cell, streets = skeleton.clearance.cell, skeleton.streets
    # The threshold S, less what the cells can hide.
    streets = streets.take(streets.least_clearance >= options.narrowest / 2 - cell / 4)
    streets = without_barbs(streets)
    lines = shapely.simplify(streets.lines, cell, preserve_topology=False)
    clear = shapely.length(lines) > 0
    blocked = np.flatnonzero(crosses(lines, buildings))
    lines[blocked] = shapely.simplify(streets.lines[blocked], 0)
    clear[blocked] = ~crosses(lines[blocked], buildings)
    return skeleton.clearance.measure(streets.with_columns(lines=lines).take(clear))


def sample_transects(streets: StreetGraph, skeleton: Skeleton, outlines: Geometries) -> Transects:
    """Look to both sides, every few metres along each edge."""
    counts = np.maximum(np.round(streets.lengths / STATION_SPACING), 1).astype(np.int64)
    edge, place = ragged(counts)
    spans = (streets.lengths / counts)[edge]
    along = (place + 0.5) * spans + HEADING_REACH * np.array([[-1], [0], [1]])
    behind, points, ahead = (points_at(streets.lines[edge], np.maximum(each, 0)) for each in along)
    headings, room = unit(ahead - behind), skeleton.clearance.at(points)
    headings[~headings.any(axis=1)] = (1, 0)

    marks, owner, grain = _wall_marks(outlines)
    sideways = SIDES[:, None, None] * left_of(headings)
    gaps, mark = KDTree(marks).query(points + 0.9 * room[:, None] * sideways)
    aside = ((marks[mark] - points) * sideways).sum(axis=-1)
    fronts = (aside > 0.3 * room) & (gaps < 0.8 * room + WALL_SPACING)
    angles = np.arctan2(headings[:, 1], headings[:, 0])
    angles = angles + (grain[owner[mark]] - angles + np.pi / 4) % (np.pi / 2) - np.pi / 4
    bearings = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return Transects(
        streets,
        skeleton,
        outlines,
        edge,
        spans,
        points,
        headings,
        room,
        owner[mark],
        fronts,
        bearings,
    )


def _wall_marks(outlines: Geometries) -> tuple[Floats, Ints, Floats]:
    """Points along the walls, each one's building, and the angle of each building's square grain."""
    starts, ends, owner = walls_of(outlines)
    runs = ends - starts
    lengths, angles = np.hypot(*runs.T), 4 * np.arctan2(runs[:, 1], runs[:, 0])
    counts = np.ceil(lengths / WALL_SPACING).astype(np.int64)
    wall, place = ragged(counts)
    marks = starts[wall] + runs[wall] * ((place + 0.5) / counts[wall])[:, None]
    sines, cosines = (np.bincount(owner, lengths * part(angles)) for part in (np.sin, np.cos))
    return marks, owner[wall], np.arctan2(sines, cosines) / 4
