"""The course of a vehicle through a junction, in plan."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, ragged
from ..roads.junctions import Junctions
from ..roads.network import Network

_CURVE_POINTS = 7
_ARC_STEP = np.radians(20.0)
_ENTRY_ANGLE = np.radians(22.0)
"""How far round a circle a vehicle has gone by the time that it is on it."""


@dataclass(frozen=True, eq=False)
class Mouths:
    """Where each turn starts and ends, which way it faces there, and by which arms."""

    starts: Floats
    inward: Floats
    ends: Floats
    outward: Floats
    arrivals: Ints
    departures: Ints

    def take(self, rows: Ints) -> "Mouths":
        """The chosen turns."""
        return Mouths(*(values[rows] for values in vars(self).values()))


def turn_paths(network: Network, junctions: Junctions, mouths: Mouths, hugging: bool) -> Geometries:
    """A line for each turn: round the circle, or a smooth curve, or `hugging` the centre lines."""
    node = network.roads.ends.ravel()[mouths.arrivals]
    if not len(node):
        return np.empty(0, object)
    if hugging:
        return _by_centre_lines(network, junctions, mouths)
    lines = smooth_curves(mouths)
    circling = np.flatnonzero(junctions.circles[node] > 0)
    if len(circling):
        kerbs, islands = junctions.circle_kerbs[node[circling]], junctions.islands[node[circling]]
        radii = np.where(islands > 0, (kerbs + islands) / 2, 0.7 * kerbs)
        lines[circling] = _round_circles(
            mouths.take(circling), network.roads.nodes[node[circling]], radii, -network.side
        )
    return lines


def smooth_curves(mouths: Mouths) -> Geometries:
    """Cubic Béziers that leave and join the lanes along them."""
    handle = 0.39 * np.linalg.norm(mouths.ends - mouths.starts, axis=1, keepdims=True)
    handle[mouths.arrivals == mouths.departures] = 0.8
    controls = [
        mouths.starts,
        mouths.starts + handle * mouths.inward,
        mouths.ends - handle * mouths.outward,
        mouths.ends,
    ]
    done = np.linspace(0, 1, _CURVE_POINTS)
    shares = np.column_stack(
        [(1 - done) ** 3, 3 * done * (1 - done) ** 2, 3 * done**2 * (1 - done), done**3]
    )
    return np.asarray(shapely.linestrings(np.einsum("pk,ktj->tpj", shares, controls)))


def _round_circles(mouths: Mouths, centres: Floats, radii: Floats, sense: int) -> Geometries:
    """Arcs about the centres: anticlockwise for a sense of 1."""
    first, last = (
        sense * np.angle((tips - centres) @ (1, 1j)) for tips in (mouths.starts, mouths.ends)
    )
    sweeps = np.where(
        mouths.arrivals == mouths.departures,
        2 * np.pi - (first - last + 1) % (2 * np.pi) + 1,
        (last - first) % (2 * np.pi),
    )
    entry = np.minimum(_ENTRY_ANGLE, sweeps / 3)
    counts = np.ceil(sweeps / _ARC_STEP).astype(np.int64) + 4
    turn, place = ragged(counts)
    angles = sense * (
        (first + entry)[turn] + (sweeps - 2 * entry)[turn] * (place - 1) / (counts[turn] - 3)
    )
    points = centres[turn] + radii[turn, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    points[place == 0], points[place == counts[turn] - 1] = mouths.starts, mouths.ends
    return np.asarray(shapely.linestrings(points, indices=turn))


def _by_centre_lines(network: Network, junctions: Junctions, mouths: Mouths) -> Geometries:
    """In along the middle of one arm and out along the other, for junctions too crooked for a curve."""
    shares = np.linspace(0.8, 0, 5)
    points = [
        network.chainage.on_arm(arms, share * junctions.setbacks[arms])[0]
        for arms, steps in ((mouths.arrivals, shares), (mouths.departures, shares[-2::-1]))
        for share in steps
    ]
    return np.asarray(shapely.linestrings(np.stack([mouths.starts, *points, mouths.ends], axis=1)))
