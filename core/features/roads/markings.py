"""Paint on the roads: lane lines between junctions; stop lines, yield lines and crossings at them."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints, left_of, ragged, unit
from ...geometry.graph import Control, StreetClass
from ...geometry.mesh import Mesh
from ...geometry.shapes import segments_of
from ...geometry.table import Table, column
from ..materials.catalogue import Material
from ..surface.kinds import Surface
from ..surface.lookup import Lookup
from ..surface.region import Region
from .crossings import on_roads
from .junctions import Junctions
from .network import Network
from .outlines import CROSSING_ROOM
from .plan import RoadPlan
from .profile import Profile
from .symbols import lane_symbols

LIFT = 0.025
"""Metres above the road: enough for a depth buffer, too little to cast a shadow that shows."""
_LINE_WIDTH = 0.14
_DASH, _DASH_PERIOD = 3.0, 8.0
_STRIPE, _CROSSING_LENGTH = 0.5, 3.0
_STOP_WIDTH = 0.4
_CYCLE_LINE_WIDTH = 0.25
_SHORTEST_RUN = 6.0
_LONGEST_PIECE = 24.0
_LESSER_ROAD = 0.7
"""A road's lines run on through another that has less than this share of its width."""
_MOST_SAG = 0.008
_PROBES = np.array([[2, 2, 2, 2], [3, 1, 1, 3], [1, 3, 3, 1]]) / 8
"""The middle and quarter points of a piece, as shares of its four corners."""


@dataclass(frozen=True, eq=False)
class _Strokes(Table):
    """Bands of paint that run along roads."""

    edges: Ints = column([], np.int64)
    starts: Floats = column(0.0, float)
    ends: Floats = column(0.0, float)
    offsets: Floats = column(0.0, float)
    widths: Floats = column(_LINE_WIDTH, float)


def paint_markings(plan: RoadPlan, zebras: Geometries, region: Region, lookup: Lookup) -> Mesh:
    """The markings in a region, just above the carriageway. `zebras` are crossings between junctions."""
    network, junctions, crossings = plan.network, plan.junctions, plan.crossings
    _, edges, along = on_roads(network, zebras)
    firsts = np.clip(along - _CROSSING_LENGTH / 2, 0, None)
    strokes = _Strokes.concatenate(
        [
            _interrupted(_lane_lines(network, junctions, crossings), edges, firsts),
            _stripes(network, 2 * edges, firsts),
            _crossing_stripes(network, junctions, crossings),
            _stop_lines(network, junctions, crossings),
        ]
    )
    if not len(strokes):
        return Mesh()
    lines = network.chainage.stretches(strokes.edges, strokes.starts, strokes.ends, strokes.offsets)
    starts, ends, stroke = segments_of(shapely.segmentize(lines, _LONGEST_PIECE))
    starts, ends, segment = region.split(starts, ends)
    stroke, kept = stroke[segment], np.hypot(*(ends - starts).T) > 0.04
    kept &= ~_in_other_road(network, (starts + ends) / 2, strokes.edges[stroke])
    stroke = stroke[kept]
    aside = left_of(unit(ends - starts))[kept] * strokes.widths[stroke, None] / 2
    starts, ends = starts[kept], ends[kept]
    pieces = np.stack([starts - aside, ends - aside, ends + aside, starts + aside], axis=1)
    symbols, edges = lane_symbols(network, junctions.setbacks, crossings)
    here = region.holds(symbols.mean(axis=1))
    pieces, edges = (
        np.vstack([pieces, symbols[here]]),
        np.append(strokes.edges[stroke], edges[here]),
    )
    corners = _draped(pieces, edges, network, plan.profile, lookup)
    return Mesh.from_faces(corners, corners[..., :2], Material.MARKING)


def _lane_lines(network: Network, junctions: Junctions, crossings: Bools) -> _Strokes:
    roads, sections, side = network.roads, network.sections, network.side
    motorway = roads.classes == StreetClass.MOTORWAY
    # A motorway's lines run on past its slip roads.
    streets_at = np.bincount(roads.ends[~motorway].ravel(), minlength=len(roads.nodes))
    at_junction = ((roads.degrees != 2) & (streets_at > 0))[roads.ends]
    gaps = (junctions.setbacks + crossings * CROSSING_ROOM).reshape(
        -1, 2
    ) * at_junction + at_junction
    starts, ends = gaps[:, 0], roads.lengths - gaps[:, 1]
    is_cycled = sections.near_cycleways + sections.far_cycleways > 0
    marked = (sections.marked | is_cycled) & (ends - starts > _SHORTEST_RUN)
    ahead, back, lane = sections.forward_lanes, sections.backward_lanes, sections.lane_widths
    near, far = sections.from_kerb(np.array(False)), sections.from_kerb(np.array(True))
    middle = near - ahead * lane - sections.medians / 2

    def lines(wanted: Bools, offsets: Floats) -> _Strokes:
        edge = np.flatnonzero(marked & wanted)
        return _Strokes(edge, starts[edge], ends[edge], side * offsets[edge])

    undivided = (back > 0) & (sections.medians == 0)
    broken = [lines(undivided & (ahead == 1), middle)]
    for number in range(1, int(ahead.max(initial=1))):
        broken += [
            lines(ahead > number, near - number * lane),
            lines(back > number, number * lane - far),
        ]
    solid, is_main = [], roads.classes >= StreetClass.AVENUE
    for sign, edge, parks in ((1.0, near, sections.parks_near), (-1.0, far, sections.parks_far)):
        inner, outer = sections.cycleway(np.array(sign < 0))
        is_cycled = outer > inner
        is_edged = motorway | is_main & parks & (~is_cycled | sections.has_tracks)
        solid += [
            lines(is_edged, sign * (edge - 0.25 * motorway)),
            lines(is_cycled, sign * inner).with_columns(widths=_CYCLE_LINE_WIDTH),
            lines(is_cycled & parks & ~sections.has_tracks, sign * outer),
        ]
    for sign in (1.0, -1.0):
        solid += [
            lines(undivided & (ahead > 1), middle + sign * _LINE_WIDTH),
            lines(motorway & (sections.medians > 0), sign * (sections.medians / 2 + 0.25)),
        ]
    return _Strokes.concatenate([_dashed(_Strokes.concatenate(broken)), *solid])


def _dashed(lines: _Strokes) -> _Strokes:
    """The lines broken into dashes, with one at either end."""
    runs = lines.ends - lines.starts - _DASH
    counts = np.maximum(np.round(runs / _DASH_PERIOD).astype(np.int64), 1)
    line, place = ragged(counts + 1)
    starts = lines.starts[line] + runs[line] * place / counts[line]
    return lines.take(line).with_columns(starts=starts, ends=starts + _DASH)


def _on_arms(
    network: Network,
    arms: Ints,
    out: Floats,
    length: float,
    offsets: Floats,
    widths: Floats | float,
) -> _Strokes:
    """Strokes that begin some way out along arms. Offsets are to the left, looking outward."""
    inward = arms % 2 == 1
    starts = np.where(inward, network.roads.lengths[arms // 2] - out - length, out)
    widths = np.broadcast_to(widths, len(arms))
    return _Strokes(arms // 2, starts, starts + length, np.where(inward, -offsets, offsets), widths)


def _crossing_stripes(network: Network, junctions: Junctions, crossings: Bools) -> _Strokes:
    arms = np.flatnonzero(crossings)
    return _stripes(network, arms, junctions.setbacks[arms] + 0.3)


def _interrupted(lines: _Strokes, edges: Ints, firsts: Floats) -> _Strokes:
    """The lines without what lies on the crossings that begin so far along those edges."""
    for edge, first in zip(edges, firsts, strict=True):
        low, high = first - _STRIPE, first + _CROSSING_LENGTH + _STRIPE
        is_cut = (lines.edges == edge) & (lines.starts < high) & (lines.ends > low)
        cut = lines.take(is_cut)
        rest = _Strokes.concatenate([cut.with_columns(ends=low), cut.with_columns(starts=high)])
        lines = _Strokes.concatenate([lines.take(~is_cut), rest.take(rest.ends > rest.starts)])
    return lines


def _stripes(network: Network, arms: Ints, out: Floats) -> _Strokes:
    """A crossing on each arm, from some metres out."""
    counts = (network.sections.kerbs[arms // 2] / _STRIPE - 0.2).astype(np.int64)
    arm, place = ragged(counts)
    offsets = (2 * place - counts[arm] + 1) * _STRIPE
    return _on_arms(network, arms[arm], out[arm], _CROSSING_LENGTH, offsets, _STRIPE)


def _stop_lines(network: Network, junctions: Junctions, crossings: Bools) -> _Strokes:
    """A solid line across the arriving lanes at signals, and a broken one where they give way."""
    roads, sections = network.roads, network.sections
    arms = np.arange(2 * len(roads))
    edge, node, backward = arms // 2, roads.ends.ravel(), arms % 2 == 0
    lanes = np.where(backward, sections.backward_lanes[edge], sections.forward_lanes[edge])
    shared = (sections.backward_lanes == 0)[edge] & ~roads.one_way[edge]
    spans = np.where(shared, 1, lanes) * sections.lane_widths[edge] - 0.3
    outer = sections.take(edge).from_kerb(backward) - 0.15
    out = junctions.setbacks + np.where(crossings, CROSSING_ROOM - 2 * _STOP_WIDTH, 0.0)
    arriving = (
        (spans > 0) & (roads.degrees[node] > 2) & (out + _STOP_WIDTH < roads.lengths[edge] / 2)
    )
    arriving &= roads.classes[edge] != StreetClass.MOTORWAY
    controls, side = roads.controls[node], -network.side

    stops = np.flatnonzero(arriving & (controls == Control.SIGNALS))
    solid = _on_arms(
        network, stops, out[stops], _STOP_WIDTH, side * (outer - spans / 2)[stops], spans[stops]
    )
    yields = np.flatnonzero(arriving & junctions.gives_way & (controls != Control.UNCONTROLLED))
    arm, place = ragged((spans[yields] / (2 * _STRIPE) + 0.5).astype(np.int64))
    arm = yields[arm]
    offsets = side * (outer[arm] - (2 * place + 0.5) * _STRIPE)
    return _Strokes.concatenate(
        [solid, _on_arms(network, arm, out[arm], _STOP_WIDTH, offsets, _STRIPE)]
    )


def _in_other_road(network: Network, points: Floats, edges: Ints) -> Bools:
    """Which points lie on a greater road's carriageway as well as their own."""
    roads, kerbs = network.roads, network.sections.kerbs
    bands = shapely.buffer(roads.lines, kerbs, quad_segs=2, cap_style="flat")
    other, point = shapely.STRtree(shapely.points(points)).query(bands, predicate="contains")
    own = edges[point]
    meet = (roads.ends[own, :, None] == roads.ends[other, None, :]).any(axis=(1, 2))
    clash = (other != own) & (meet | (roads.levels[other] == roads.levels[own]))
    clash &= kerbs[other] > _LESSER_ROAD * kerbs[own]
    return np.bincount(point[clash], minlength=len(points)) > 0


def _draped(
    plan: Floats, edges: Ints, network: Network, profile: Profile | None, lookup: Lookup
) -> Floats:
    """The pieces (P, 4, 2) laid on the carriageway: halved where it is not flat, left out where it is not."""
    laid = []
    while len(plan):
        probes = np.concatenate([plan, _PROBES @ plan], axis=1)
        expected = np.zeros(len(plan))
        if profile is not None:
            along = shapely.line_locate_point(
                network.roads.lines[edges], shapely.points(plan.mean(axis=1))
            )
            expected = profile.at(edges, along)
        heights, surfaces = lookup.nearest(
            probes.reshape(-1, 2), np.repeat(expected, probes.shape[1])
        )
        heights, on_road = (
            heights.reshape(len(plan), -1),
            surfaces.reshape(len(plan), -1) == Surface.CARRIAGEWAY,
        )
        sags = heights[:, 4:] - heights[:, :4] @ _PROBES.T
        sides = np.linalg.norm(plan[:, [1, 3]] - plan[:, :1], axis=2)
        flat, divisible = abs(sags).max(axis=1) < _MOST_SAG, sides.max(axis=1) > 1.0
        done = (
            on_road.all(axis=1)
            & (flat | ~divisible)
            & (np.ptp(heights, axis=1) < 0.4 * sides.sum(axis=1))
        )
        rise = LIFT + sags.max(axis=1, keepdims=True).clip(0)
        laid.append(np.dstack([plan, heights[:, :4] + rise])[done])
        again = (
            ~done
            & divisible
            & on_road.any(axis=1)
            & (on_road.all(axis=1) | (sides.max(axis=1) > _DASH + 0.1))
        )
        # Turned, if need be, so that the cut goes across the longer side.
        plan = np.where((sides[:, 1] > sides[:, 0])[:, None, None], np.roll(plan, 1, axis=1), plan)[
            again
        ]
        cut = (plan[:, [0, 3]] + plan[:, [1, 2]]) / 2
        first, second = plan.copy(), plan.copy()
        first[:, [1, 2]] = second[:, [0, 3]] = cut
        plan, edges = np.concatenate([first, second]), np.tile(edges[again], 2)
    return np.concatenate([np.empty((0, 4, 3)), *laid])
