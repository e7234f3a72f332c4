"""Paint on the roads: lane lines between junctions; stop lines, yield lines and crossings at them."""

import numpy as np

from ...city.eras import Era, Eras
from ...geometry.arrays import Bools, Floats, Geometries, Ints, ragged
from ...geometry.graph import Control, StreetClass
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..surface.lookup import Lookup
from ..surface.region import Region
from .crossings import CROSSING_LENGTH, CROSSING_SETBACK, on_roads
from .decals import LINE_WIDTH, Strokes, draped, stroke_pieces
from .junctions import Junctions
from .network import Network
from .outlines import CROSSING_ROOM
from .pavings import Paving
from .plan import RoadPlan
from .symbols import lane_symbols

LIFT, CLOSE_LIFT = 0.025, 0.013
"""Metres above the road: enough for a depth buffer, too little to cast a shadow that shows."""
_DASH, _DASH_PERIOD = 3.0, 8.0
_STRIPE = 0.5
_STOP_WIDTH = 0.4
_CYCLE_LINE_WIDTH = 0.25
_SHORTEST_RUN = 6.0


def paint_markings(
    plan: RoadPlan, eras: Eras, zebras: Geometries, region: Region, lookup: Lookup, lift: float
) -> Mesh:
    """The markings of a region's modern, paved roads. `zebras` are crossings between junctions."""
    network, junctions, crossings = plan.network, plan.junctions, plan.crossings
    _, edges, along = on_roads(network, zebras)
    firsts = np.clip(along - CROSSING_LENGTH / 2, 0, None)
    strokes = Strokes.concatenate(
        [
            _interrupted(_lane_lines(plan), edges, firsts),
            _stripes(network, 2 * edges, firsts),
            _crossing_stripes(network, junctions, crossings),
            _stop_lines(network, junctions, crossings),
        ]
    )
    if not len(strokes):
        return Mesh()
    pieces, stroke = stroke_pieces(strokes, network, region)
    symbols, edges = lane_symbols(network, junctions.setbacks, crossings)
    here = region.holds(symbols.mean(axis=1))
    pieces, edges = (
        np.vstack([pieces, symbols[here]]),
        np.append(strokes.edges[stroke], edges[here]),
    )
    ages = eras.at(pieces.mean(axis=1))
    is_painted = (ages == Era.MODERN) & (plan.traits.pavings(edges, ages) < Paving.GRAVEL)
    corners = draped(pieces[is_painted], edges[is_painted], plan, lookup, lift)
    return Mesh.from_faces(corners, corners[..., :2], Material.MARKING)


def _lane_lines(plan: RoadPlan) -> Strokes:
    network, junctions, crossings = plan.network, plan.junctions, plan.crossings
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

    def lines(wanted: Bools, offsets: Floats) -> Strokes:
        edge = np.flatnonzero(marked & wanted)
        return Strokes(edge, starts[edge], ends[edge], side * offsets[edge])

    is_lined = plan.traits.has_lane_lines[: len(roads)]
    undivided = is_lined & (back > 0) & (sections.medians == 0)
    broken = [lines(undivided & (ahead == 1), middle)]
    for number in range(1, int(ahead.max(initial=1))):
        broken += [
            lines(is_lined & (ahead > number), near - number * lane),
            lines(is_lined & (back > number), number * lane - far),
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
            lines(undivided & (ahead > 1), middle + sign * LINE_WIDTH),
            lines(motorway & (sections.medians > 0), sign * (sections.medians / 2 + 0.25)),
        ]
    return Strokes.concatenate([_dashed(Strokes.concatenate(broken)), *solid])


def _dashed(lines: Strokes) -> Strokes:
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
) -> Strokes:
    """Strokes that begin some way out along arms. Offsets are to the left, looking outward."""
    inward = arms % 2 == 1
    starts = np.where(inward, network.roads.lengths[arms // 2] - out - length, out)
    widths = np.broadcast_to(widths, len(arms))
    return Strokes(arms // 2, starts, starts + length, np.where(inward, -offsets, offsets), widths)


def _crossing_stripes(network: Network, junctions: Junctions, crossings: Bools) -> Strokes:
    arms = np.flatnonzero(crossings)
    return _stripes(network, arms, junctions.setbacks[arms] + CROSSING_SETBACK)


def _interrupted(lines: Strokes, edges: Ints, firsts: Floats) -> Strokes:
    """The lines without what lies on the crossings that begin so far along those edges."""
    for edge, first in zip(edges, firsts, strict=True):
        low, high = first - _STRIPE, first + CROSSING_LENGTH + _STRIPE
        is_cut = (lines.edges == edge) & (lines.starts < high) & (lines.ends > low)
        cut = lines.take(is_cut)
        rest = Strokes.concatenate([cut.with_columns(ends=low), cut.with_columns(starts=high)])
        lines = Strokes.concatenate([lines.take(~is_cut), rest.take(rest.ends > rest.starts)])
    return lines


def _stripes(network: Network, arms: Ints, out: Floats) -> Strokes:
    """A crossing on each arm, from some metres out."""
    counts = (network.sections.kerbs[arms // 2] / _STRIPE - 0.2).astype(np.int64)
    arm, place = ragged(counts)
    offsets = (2 * place - counts[arm] + 1) * _STRIPE
    return _on_arms(network, arms[arm], out[arm], CROSSING_LENGTH, offsets, _STRIPE)


def _stop_lines(network: Network, junctions: Junctions, crossings: Bools) -> Strokes:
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
    return Strokes.concatenate(
        [solid, _on_arms(network, arm, out[arm], _STOP_WIDTH, offsets, _STRIPE)]
    )
