"""The streets as they will be built: joined up, eased, narrowed to fit, and given their sections."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...city.passages import covered_widths
from ...geometry.arrays import Bools, Floats, Geometries, Ints, firsts_of
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.raster import Raster
from ...geometry.shapes import points_along
from ..surface.detail import LEVELS
from ..surface.neighbours import Neighbours
from .abutments import with_room_at_abutments
from .bends import ease_bends
from .interchanges import with_flyovers
from .sections import Sections, fit_sections, section_groups
from .standard import Standard
from .steep_lanes import with_stairways

NARROWEST_ROAD = 3.6
"""Metres: one car and a step on either side."""
NARROWEST_PATH = 1.0
SHORTEST_BRIDGE = 6.0
"""Metres of water under a centre line. Any less, and the street merely clips the bank."""
_SHORTEST_EDGE = 0.01
_PROBE_SPACING = 12.0
_PINCHED_SHARE = 0.25
"""The share of a street's length along which walls may cut into its pavements."""
_SHARED_PAVEMENTS = 1.2
"""Times their distance that two roads may be wide, so that only their pavements overlap."""
_SAME_ROAD = ("classes", "levels", "one_way", "lanes", "widths", "speeds")


@dataclass(frozen=True, eq=False)
class Network:
    """Everything that is drawn above ground."""

    roads: StreetGraph
    paths: StreetGraph
    sections: Sections
    """One for each road."""
    standard: Standard
    side: int
    """Where traffic keeps, as the sign of an offset: 1 for left, -1 for right."""

    @cached_property
    def ways(self) -> StreetGraph:
        """The roads, under their own numbers, and then the paths."""
        return StreetGraph.concatenate([self.roads, self.paths])

    @cached_property
    def chainage(self) -> Chainage:
        """Of the ways."""
        return Chainage(self.ways.lines)

    @cached_property
    def kerbs(self) -> Floats:
        """Half the width of each way's travelled part."""
        return np.concatenate([self.sections.kerbs, self.paths.widths / 2])


def lay_out_network(
    streets: StreetGraph,
    water: Geometries,
    neighbours: Neighbours,
    standard: Standard,
    side: int,
    terrain: Raster | None,
    steepest: float,
) -> Network:
    """Make the streets ready to build. Tunnels are left out, and whatever crosses water is a bridge."""
    tunnels = streets.lines[(streets.levels < 0) & (streets.classes > StreetClass.PATH)]
    streets = streets.take((streets.levels >= 0) & (streets.lengths >= _SHORTEST_EDGE))
    streets = streets.with_columns(lines=shapely.remove_repeated_points(streets.lines))
    streets = streets.with_columns(levels=_bridged_levels(streets, water))
    streets = streets.with_columns(widths=covered_widths(streets))
    is_path = streets.classes == StreetClass.PATH
    # Paths stay in pieces: where one ends on a road is how the two are known to meet.
    paths = streets.take(is_path)
    paths = paths.with_columns(widths=np.maximum(paths.widths, NARROWEST_PATH))
    roads = streets.take(~is_path)
    roads = with_flyovers(roads.dissolved(_SAME_ROAD, *section_groups(roads)), side)
    roads = roads.with_columns(widths=_fitted_widths(roads, neighbours))
    roads = roads.with_columns(widths=_widths_beside_ramps(roads, tunnels))
    roads = with_room_at_abutments(roads, paths)
    roads, paths = with_stairways(roads, paths, terrain, steepest)
    middles = shapely.get_coordinates(
        shapely.line_interpolate_point(roads.lines, roads.lengths / 2)
    )
    sections = fit_sections(roads, standard, ~neighbours.is_dense(middles), side)
    radii = standard.by_class["bend_radius"]
    return Network(_eased(roads, radii), _eased(paths, radii), sections, standard, side)


def _bridged_levels(streets: StreetGraph, water: Geometries) -> Ints:
    """Levels with all that crosses water a bridge, and whatever passed over that still above it."""
    levels = np.maximum(streets.levels, _wet(streets.lines, water))
    if (levels == streets.levels).all():
        return np.asarray(levels)
    bridges = np.flatnonzero(streets.levels > 0)
    bridge, lower = shapely.STRtree(streets.lines).query(streets.lines[bridges], "crosses")
    upper = bridges[bridge]
    for level in np.unique(streets.levels[upper]):
        over = (streets.levels[upper] == level) & (streets.levels[lower] < level)
        np.maximum.at(levels, upper[over], levels[lower[over]] + 1)
    return np.asarray(levels)


def _wet(lines: Geometries, water: Geometries) -> Bools:
    body, line = shapely.STRtree(lines).query(water, predicate="intersects")
    lengths = shapely.length(shapely.intersection(lines[line], water[body]))
    return np.asarray(np.bincount(line, lengths, len(lines)) > SHORTEST_BRIDGE)


def _fitted_widths(roads: StreetGraph, neighbours: Neighbours) -> Floats:
    """Widths that fit between the walls along most of each road."""
    widths = np.maximum(roads.widths, NARROWEST_ROAD)
    if not len(roads):
        return widths
    touching = neighbours.index.query(roads.lines, predicate="dwithin", distance=widths / 2 - 0.2)[
        0
    ]
    tight = np.unique(touching[roads.levels[touching] == 0])
    probes, line = points_along(roads.lines[tight], _PROBE_SPACING)
    gaps = neighbours.clearance(probes, widths[tight][line] / 2)
    # A probe inside a building is in a passage, which says nothing of the street's width.
    gaps = np.where(gaps > 0, gaps, widths[tight][line] / 2)
    counts = np.bincount(line, minlength=len(tight))
    chosen = firsts_of(counts) + (counts * _PINCHED_SHARE).astype(np.int64)
    widths[tight] = np.maximum(2 * gaps[np.lexsort((gaps, line))][chosen], NARROWEST_ROAD)
    return widths


def _widths_beside_ramps(roads: StreetGraph, tunnels: Geometries) -> Floats:
    """Widths with which a ramp into a tunnel and the roads that flank it keep off each other."""
    widths = roads.widths.copy()
    if not len(tunnels) or not len(roads):
        return widths
    dead_ends = np.flatnonzero(roads.degrees[roads.ends.ravel()] == 1)
    tips = shapely.points(roads.nodes[roads.ends.ravel()[dead_ends]])
    arms = dead_ends[
        np.unique(shapely.STRtree(shapely.boundary(tunnels)).query(tips, "intersects")[0])
    ]
    arms = arms[roads.lengths[arms // 2] > 3 * _PROBE_SPACING]
    ramps = arms // 2
    along = np.where(arms % 2, roads.lengths[ramps] - _PROBE_SPACING, _PROBE_SPACING)
    probes = shapely.line_interpolate_point(roads.lines[ramps], along)
    others = np.setdiff1d(np.flatnonzero(roads.levels == 0), ramps)
    probe, flank = shapely.STRtree(roads.lines[others]).query(probes, "dwithin", widths.max())
    pairs = np.stack([ramps[probe], others[flank]])
    gaps = shapely.distance(probes[probe], roads.lines[pairs[1]])
    shares = _SHARED_PAVEMENTS * gaps / widths[pairs].mean(axis=0)
    np.minimum.at(widths, pairs, np.maximum(widths[pairs] * shares, NARROWEST_ROAD))
    return widths


def _eased(streets: StreetGraph, radii: Floats) -> StreetGraph:
    detail = LEVELS[0]
    step = np.pi / 4 / detail.quarter_steps
    lines = ease_bends(
        _thinned(streets.lines, 0.1), radii[streets.classes], streets.widths / 2, step
    )
    return streets.with_columns(lines=_thinned(lines, detail.tolerance))


def _thinned(lines: Geometries, tolerance: float) -> Geometries:
    """Simplified lines, but for rings, whose first point GEOS would feel free to drop."""
    return np.where(shapely.is_closed(lines), lines, shapely.simplify(lines, tolerance))
