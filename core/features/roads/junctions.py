"""The plan of each junction: its rounded corners, its circle, and where its arms begin."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.junction_room import (
    roundabout_radius,
    turning_circle_radius,
    turning_places,
    widest_arms,
)
from ...geometry.arrays import Bools, Floats, Geometries, Ints, cross, left_of, ragged
from ...geometry.graph import Control, StreetClass, StreetGraph
from ..surface.neighbours import Neighbours
from .network import Network

_SIGHT = 6.0
"""Metres over which an arm's direction is judged."""
_STRAIGHT_ON = np.radians(165.0)
"""Between arms wider apart than this the kerb has no corner."""
_LEAST_RADIUS = 1.5
_CORNER_BITE = 0.65
"""The share of the pavement at a corner that rounding the kerb may take."""
_OVERRUN = 3.0
"""Metres by which a corner may reach past the far end of a short link."""
_LONGEST_FORK = 120.0
_LEAST_CIRCLE = 6.0
_CIRCLE_PAVEMENT = 1.8
_RING_SHARE = 0.5
_WIDEST_RING = 8.0
"""A roundabout's carriageway, as a share of its radius and at most in metres."""
_MAP_EDGE = 25.0
"""A road that ends this near the rim of the city was cut off there, and is no dead end."""


@dataclass(frozen=True, eq=False)
class Junctions:
    """Figures for each node and arm of a network's roads."""

    corners: Geometries
    """Pieces of carriageway that round the kerb between two arms."""
    corner_levels: Ints
    setbacks: Floats
    """(2E,) metres from its node at which each arm is clear of the junction."""
    circles: Floats
    """(N,) the radius to the back of the pavement of a roundabout or turning circle, else 0."""
    islands: Floats
    """(N,) the radius of a roundabout's island, else 0."""
    gives_way: Bools
    """(2E,) whether traffic arriving by an arm waits for the others."""

    @property
    def circle_kerbs(self) -> Floats:
        """(N,) the radius of each circle's carriageway."""
        return np.maximum(self.circles - _CIRCLE_PAVEMENT, 0.0)


def plan_junctions(
    network: Network, streets: StreetGraph, neighbours: Neighbours, quarter_steps: int
) -> Junctions:
    """Lay out the junctions. `streets` is the city's whole graph, with its tunnels and paths."""
    roads, node = network.roads, network.roads.ends.ravel()
    corners, levels, setbacks = _round_corners(network, quarter_steps)
    circles = _circle_radii(roads, streets, neighbours)
    kerbs = np.maximum(circles - _CIRCLE_PAVEMENT, 0.0)
    islands = np.where(
        roads.degrees > 1, kerbs - np.minimum(_RING_SHARE * kerbs, _WIDEST_RING), 0.0
    )
    setbacks = np.where(circles[node] > 0, kerbs[node] + 1.0, setbacks).reshape(-1, 2)
    # On a short link the two junctions share what length there is, less a scrap for its lanes.
    shrink = np.minimum(0.9 * roads.lengths / np.maximum(setbacks.sum(axis=1), 1e-9), 1.0)
    gives_way = _minor_arms(roads) & (roads.controls[node] != Control.SIGNALS) | (islands[node] > 0)
    return Junctions(
        corners, levels, (setbacks * shrink[:, None]).ravel(), circles, islands, gives_way
    )


def ranked_arms(roads: StreetGraph, *keys: Floats | Ints) -> tuple[Ints, Ints, Ints]:
    """The arms sorted by node and then by the keys, the last first; each one's node and its rank."""
    return np.lexsort((*keys, roads.ends.ravel())), *ragged(roads.degrees)


def neighbouring_arms(roads: StreetGraph) -> tuple[Ints, Ints, Floats]:
    """Every arm, the next one anticlockwise about its node, and the angle from one to the other."""
    headings = roads.headings(_SIGHT)
    bearings = np.arctan2(headings[:, 1], headings[:, 0])
    right, node, rank = ranked_arms(roads, bearings)
    left = right[np.arange(len(right)) - rank + (rank + 1) % roads.degrees[node]]
    return right, left, (bearings[left] - bearings[right]) % (2 * np.pi)


def _minor_arms(roads: StreetGraph) -> Bools:
    """All but the two greatest arms at each node."""
    keys = -np.repeat(np.array([roads.widths, roads.traffic, roads.classes], float), 2, axis=1)
    arms, _, rank = ranked_arms(roads, *keys)
    minor = np.zeros(len(arms), bool)
    minor[arms] = rank >= 2
    return minor


def _round_corners(network: Network, quarter_steps: int) -> tuple[Geometries, Ints, Floats]:
    """The corner pieces with their levels, and each arm's setback."""
    roads, kerbs = network.roads, network.sections.kerbs
    right, left, angles = neighbouring_arms(roads)
    cornered = (left != right) & (angles < _STRAIGHT_ON)
    arms, angles = np.stack([right, left])[:, cornered], angles[cornered]

    edges, lengths = arms // 2, roads.lengths[arms // 2]
    pavement = (roads.widths / 2 - kerbs)[edges].mean(axis=0)
    radii = np.min(
        [
            network.sections.corner_radii[edges].min(axis=0),
            _CORNER_BITE * pavement / (1 - np.sin(angles / 2)),
            (lengths.min(axis=0) / 2) * np.tan(angles / 2),
        ],
        axis=0,
    ).clip(_LEAST_RADIUS)
    reach, centres, found = _tangent_circles(network, arms, radii)
    found &= ((reach >= 0) & (reach <= lengths + _OVERRUN)).all(axis=0)

    setbacks = np.zeros(2 * len(roads))
    overlaps = np.minimum(kerbs[edges].max(axis=0), lengths)
    forks = ~found & (angles < np.pi / 4)
    overlaps[:, forks] = np.minimum(_fork_lengths(network, arms[:, forks]), lengths[:, forks])
    np.maximum.at(setbacks, arms, np.where(found, reach, overlaps))
    pieces = _corner_pieces(network, arms[:, found], reach[:, found], centres[found], quarter_steps)
    return pieces, roads.levels[edges[:, found]].max(axis=0), setbacks


def _fork_lengths(network: Network, arms: Ints) -> Floats:
    """How far two arms (2, F) that fork too narrowly for a corner run before their carriageways part."""
    apart = network.sections.kerbs[arms // 2].sum(axis=0)
    lengths = np.full(len(apart), _LONGEST_FORK)
    for out in np.arange(_LONGEST_FORK, 0, -5.0):
        first, second = (network.chainage.on_arm(arm, np.full(len(arm), out))[0] for arm in arms)
        lengths[np.hypot(*(first - second).T) > apart] = out
    return lengths


def _tangent_circles(network: Network, arms: Ints, radii: Floats) -> tuple[Floats, Floats, Bools]:
    """Circles that touch both kerbs between the arms (2, C): how far out, where, and if at all.

    Newton's method, as the arms may curve.
    """
    offsets = (network.sections.kerbs[arms // 2] + radii) * [[1], [-1]]
    reach = np.minimum(abs(offsets), network.roads.lengths[arms // 2] / 2)
    for _ in range(5):
        (first, along_first), (second, along_second) = map(
            network.chainage.on_arm, arms, reach, offsets
        )
        miss, spread = second - first, np.maximum(cross(along_first, along_second), 0.05)
        reach = reach + np.stack([cross(miss, along_second), cross(miss, along_first)]) / spread
    return reach, first, np.hypot(*miss.T) < 0.15


def _corner_pieces(
    network: Network, arms: Ints, reach: Floats, centres: Floats, quarter_steps: int
) -> Geometries:
    """Polygons from each arc back into the two carriageways."""
    kerbs = network.sections.kerbs[arms // 2] * [[1], [-1]]
    (start, along_start), (end, along_end) = map(network.chainage.on_arm, arms, reach, kerbs)
    spoke, last_spoke = start - centres, end - centres
    sweep = np.arctan2(cross(spoke, last_spoke), (spoke * last_spoke).sum(axis=1))
    turned = sweep[:, None, None] * np.linspace(0, 1, quarter_steps + 1)[:, None]
    arc = (
        centres[:, None]
        + spoke[:, None] * np.cos(turned)
        + left_of(spoke)[:, None] * np.sin(turned)
    )
    arc[:, -1] = end
    behind = [
        end - left_of(along_end) * kerbs[1, :, None] / 2,
        network.chainage.on_arm(arms[1], reach[1] / 2)[0],
        network.roads.nodes[network.roads.ends.ravel()[arms[0]]],
        network.chainage.on_arm(arms[0], reach[0] / 2)[0],
        start - left_of(along_start) * kerbs[0, :, None] / 2,
    ]
    pieces = shapely.polygons(np.concatenate([arc, np.stack(behind, axis=1)], axis=1))
    crossed = ~shapely.is_valid(pieces)
    pieces[crossed] = shapely.buffer(pieces[crossed], 0)
    return np.asarray(pieces)


def _circle_radii(roads: StreetGraph, streets: StreetGraph, neighbours: Neighbours) -> Floats:
    """Roundabouts shrink to the room that they have; a turning circle needs nearly all of its own."""
    radii = np.zeros(len(roads.nodes))
    if not len(roads):
        return radii
    widest = widest_arms(roads)
    # A map draws its roundabouts as rings of one-way streets, which need no circle at each node.
    one_way_arms = np.bincount(roads.ends[roads.one_way].ravel(), minlength=len(radii))
    rings = (roads.controls == Control.ROUNDABOUT) & (roads.degrees > 2) & (one_way_arms < 2)
    closes = turning_places(roads) & _true_dead_ends(roads, streets)
    nodes = np.flatnonzero(rings | closes)
    wanted = np.where(rings, roundabout_radius(widest), turning_circle_radius(widest))[nodes]
    room = neighbours.clearance(roads.nodes[nodes], wanted)
    enough = room >= np.where(
        rings[nodes], np.maximum(_LEAST_CIRCLE, widest[nodes] / 2), 0.9 * wanted
    )
    probes = shapely.points(roads.nodes[nodes])
    near = shapely.STRtree(roads.lines).query(probes, predicate="dwithin", distance=1.5 * wanted)[0]
    alone = np.bincount(near, minlength=len(nodes)) == 1
    radii[nodes] = np.where(enough & (rings[nodes] | alone), room, 0.0)
    return radii


def _true_dead_ends(roads: StreetGraph, streets: StreetGraph) -> Bools:
    """Nodes at which no tunnel goes on, and which are not at the edge of the map."""
    portals = streets.nodes[
        streets.ends[(streets.levels < 0) & (streets.classes != StreetClass.PATH)]
    ]
    from_portal = KDTree(portals.reshape(-1, 2)).query(roads.nodes)[0]
    rim = shapely.boundary(
        shapely.buffer(shapely.convex_hull(shapely.multilinestrings(roads.lines.copy())), 1.0)
    )
    return np.asarray(
        (from_portal > 0) & ~shapely.dwithin(rim, shapely.points(roads.nodes), _MAP_EDGE)
    )
