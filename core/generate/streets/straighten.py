"""From the skeleton's wavering lines to an engineer's: straights joined by arcs.

Points along the axes are moved by trend filtering, which charges for each bend by its size, so that
most vanish. The lines are then simplified and their corners rounded, wherever that keeps them clear
of the walls.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Ints
from ...geometry.corners import PolylineCorners, parabola
from ...geometry.graph import StreetGraph
from ...geometry.strokes import bends, pair_arms
from .clearance import ClearanceMap
from .pruning import crosses, segmented

THROUGH_BEND = np.radians(50)
"""Arms that meet at less than this are made to run straight through their junction."""
STIFFNESS = 120.0
"""What a radian of bend costs, in metres of line that are one leeway out of place."""
CORNER = 0.2
"""Radians past which a bend is a corner, and costs little more for being sharper."""
LEEWAY = 0.28
"""The share of its clearance by which a point may stray."""
OPEN_SIDE = 2.5
"""How many times further it may stray where the ground is open on one side."""
KEPT_ROOM = 0.72
"""The share of its clearance that a point must keep, up to `AMPLE_ROOM` metres."""
AMPLE_ROOM = 7.0
TOLERANCES = (1.2, 0.4)
"""Metres by which a finished line may be simplified; the smaller serves where walls are close."""
ARC_STEP = np.radians(12)
ARC_CUT = 0.2
"""The share of the clearance by which an arc may cut its corner."""
_POSITIVE_DEFINITE = {
    "permc_spec": "COLAMD",  # MMD_AT_PLUS_A takes a hundred times as long on a large gridiron.
    "diag_pivot_thresh": 0,
    "panel_size": 1,
    "relax": 1,
    "options": {"SymmetricMode": True},
}
"""SuperLU's settings for a symmetric and very sparse system that needs no pivoting."""


@dataclass(frozen=True)
class Straightening:
    """How hard to work. The defaults suit the skeleton, which swerves at every gap in the walls."""

    spacing: float = 7.0
    """Metres between the points that are moved."""
    rounds: int = 16
    most_leeway: float = np.inf
    """Metres by which a point may stray, however much room it has."""


def straighten(
    streets: StreetGraph, clearance: ClearanceMap, buildings: shapely.STRtree, how: Straightening
) -> StreetGraph:
    """Move the lines, junctions and all, to bend as seldom as the walls allow."""
    pieces, edge = segmented(streets, how.spacing)
    places = _relax(pieces, _throughs(streets, pieces, edge), clearance, how)
    moved = pieces.ends
    while len(moved):
        stuck = np.unique(moved[crosses(shapely.linestrings(places[moved]), buildings, 0.3)])
        stuck = stuck[(places[stuck] != pieces.nodes[stuck]).any(axis=1)]
        places[stuck] = pieces.nodes[stuck]
        moved = pieces.ends[np.isin(pieces.ends, stuck).any(axis=1)]
    lines = shapely.linestrings(places[pieces.ends])
    relaxed = clearance.measure(pieces.with_columns(lines=lines).dissolved())
    return _drafted(relaxed, clearance, buildings)


def _throughs(streets: StreetGraph, pieces: StreetGraph, edge: Ints) -> Ints:
    """Each three nodes (T, 3) of the pieces that follow one another along an axis."""
    partners = pair_arms(streets, THROUGH_BEND - bends(streets, 35.0))
    arms = np.flatnonzero(partners > np.arange(len(partners)))
    numbers = np.arange(len(streets))
    first, last = np.searchsorted(edge, numbers), np.searchsorted(edge, numbers, "right") - 1
    outer_arms = np.column_stack([2 * first, 2 * last + 1]).ravel()
    inner = np.flatnonzero(edge[1:] == edge[:-1])
    into = np.append(2 * inner + 1, outer_arms[arms])
    out_of = np.append(2 * inner + 2, outer_arms[partners[arms]])
    return np.asarray(pieces.ends.ravel()[np.column_stack([into ^ 1, into, out_of ^ 1])])


def _relax(
    pieces: StreetGraph, throughs: Ints, clearance: ClearanceMap, how: Straightening
) -> Floats:
    """Trend filtering by reweighted least squares: bends cost by their size, so most vanish."""
    start = pieces.nodes
    room = clearance.at(start)
    spans = np.bincount(pieces.ends.ravel(), pieces.lengths.repeat(2) / 2)
    leeway = np.minimum(LEEWAY * room * _freedom(start, room, clearance), how.most_leeway)
    holds = spans / (leeway + 0.3) ** 2
    # The skeleton swerves towards each side street, so near a junction it is a poor guide.
    junctions = np.flatnonzero(pieces.degrees > 2)
    if len(junctions):
        gaps, nearest = KDTree(start[junctions]).query(start)
        holds *= np.clip(gaps / (1.3 * room[junctions[nearest]] + 2), 0.3, 1) ** 2
    holds[np.setdiff1d(pieces.ends, pieces.ends[pieces.levels == 0])] = 1e-3  # Bridges go straight.
    needed = np.minimum(KEPT_ROOM * _room_along(pieces, start, clearance), AMPLE_ROOM)
    places, pace = start, Straightening.rounds / how.rounds
    rows = np.arange(len(throughs)).repeat(3)
    for number in range(how.rounds):
        legs = np.linalg.norm(np.diff(places[throughs], axis=1), axis=-1)
        back, on = 1 / np.maximum(legs, 0.5).T
        entries = np.column_stack([back, -back - on, on]).ravel()
        turning = csc_array((entries, (rows, throughs.ravel())), shape=(len(throughs), len(start)))
        turns = np.hypot(*(turning @ places).T) if number else np.full(len(throughs), 0.1)
        springs = STIFFNESS / (turns + 0.05 * 0.7 ** (number * pace)) / (1 + turns / CORNER) / 2
        system = diags_array(holds) + turning.T @ diags_array(springs) @ turning
        places = splu(csc_array(system), **_POSITIVE_DEFINITE).solve(holds[:, None] * start)
        cramped = _room_along(pieces, places, clearance) < needed
        holds[pieces.ends[cramped]] *= 3**pace
    return np.asarray(places)


def _freedom(points: Floats, room: Floats, clearance: ClearanceMap) -> Floats:
    """1 between two walls, and up to `OPEN_SIDE` where a road need not follow the bays of its one."""
    angles = np.arange(8) * np.pi / 4
    steps = np.column_stack([np.cos(angles), np.sin(angles)])[:, None] * room[:, None]
    gains = clearance.at(points + steps).max(axis=0) / np.maximum(room, 3)
    return np.asarray(np.interp(gains, (1.4, 1.85), (1, OPEN_SIDE)))


def _room_along(pieces: StreetGraph, places: Floats, clearance: ClearanceMap) -> Floats:
    starts, ends = places[pieces.ends.T]
    shares = np.linspace(0, 1, 5)[:, None, None]
    return np.asarray(clearance.at(starts + shares * (ends - starts)).min(axis=0))


def _drafted(
    streets: StreetGraph, clearance: ClearanceMap, buildings: shapely.STRtree
) -> StreetGraph:
    """Each line as the fewest straights and arcs that cost it little room."""
    lines = shapely.simplify(streets.lines, 0.01)
    needed = np.minimum(0.85 * streets.least_clearance, AMPLE_ROOM)
    waiting = np.arange(len(streets))
    for tolerance in TOLERANCES:
        tried = _rounded(shapely.simplify(streets.lines[waiting], tolerance), clearance)
        room = clearance.measure(StreetGraph(tried)).least_clearance
        good = (room >= needed[waiting]) & ~crosses(tried, buildings, 0.3)
        lines[waiting[good]], waiting = tried[good], waiting[~good]
    return clearance.measure(streets.with_columns(lines=lines))


def _rounded(lines: Geometries, clearance: ClearanceMap) -> Geometries:
    """The lines with a curve in each corner, as wide as its legs and the room there allow."""
    if not len(lines):
        return lines
    corners = PolylineCorners.of(lines)
    turns = np.abs(corners.turns)
    counts = np.where(turns > ARC_STEP / 2, np.ceil(turns / ARC_STEP) + 1, 1).astype(np.int64)
    widest = 2 * ARC_CUT * clearance.at(corners.points) / np.maximum(np.sin(turns / 2), 1e-6)
    tangents = np.minimum(widest, 0.45 * corners.shorter_legs)
    return np.asarray(shapely.remove_repeated_points(corners.rounded(tangents, counts, parabola)))
