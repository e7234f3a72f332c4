"""Where roads go underground: finding the mouths of tunnels, and fitting a bore to each."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Ints, best_of_groups, greatest, objects, ragged
from ...geometry.chainage import Chainage
from ...geometry.graph import PRECISION, StreetClass, StreetGraph
from ...geometry.raster import Raster
from ...geometry.shapes import lines_between
from ...geometry.table import Table, column
from ..surface.bores import SHELL, Bores
from ..surface.neighbours import Neighbours
from .network import Network
from .profile import HEADROOM, Descents, Profile

_SEEN = 30.0
"""Metres of a tunnel that are built: past them it is dark."""
_LONGEST_THROUGH = 120.0
"""A tunnel between two portals is built whole up to this length, as one can see through it."""
_SHORTEST = 3.0
_STRAIGHT_START = 3.0
"""Metres over which a bore keeps the heading of its road, so that the portal stands square."""
_GARAGE_HEADROOM, _LEAST_HEADROOM = 2.8, 2.3
_COVER = 0.25
"""Metres of ground over the shell."""
_JAMB = 0.3
_STEEPEST_FLOOR = 0.18
_IN_LINE = -0.5
"""The greatest cosine between a tunnel and a road that leads into it, both seen from the mouth."""
_AT_WALL = 1.0
_NO_PARTNER = -1


@dataclass(frozen=True, eq=False)
class TunnelMouths(Table):
    """The ends of roads at which a tunnel goes on."""

    arms: Ints = column([], np.int64)
    lines: Geometries = column(None, object)
    """Into the tunnel, as far as it is built."""
    heights: Floats = column(HEADROOM, float)
    partners: Ints = column(_NO_PARTNER, np.int64)
    """The row of the mouth whose line meets this one's."""

    def descents(self) -> Descents:
        """How deep each road must lie for its tunnel to be under the ground."""
        ends = shapely.get_coordinates(shapely.get_point(self.lines, -1))
        return Descents(self.arms, self.heights + SHELL + _COVER, ends)


def find_mouths(streets: StreetGraph, network: Network, neighbours: Neighbours) -> TunnelMouths:
    """A tunnel that opens in a building, or straight off the side of a street, has none."""
    roads = network.roads
    tunnels = streets.take((streets.levels < 0) & (streets.classes > StreetClass.PATH))
    if not len(tunnels) or not len(roads):
        return TunnelMouths()
    tunnels = tunnels.with_columns(lines=shapely.remove_repeated_points(tunnels.lines)).dissolved(
        ()
    )
    gaps, nodes = KDTree(roads.nodes).query(tunnels.nodes[tunnels.ends.ravel()])
    tunnel_arms = np.flatnonzero((gaps <= PRECISION) & (tunnels.lengths.repeat(2) > 2 * _SHORTEST))
    mouth, arm = np.nonzero(nodes[tunnel_arms, None] == roads.ends.ravel())
    headings = roads.headings(_STRAIGHT_START)[arm]
    cosines = (tunnels.headings(2 * _STRAIGHT_START)[tunnel_arms[mouth]] * headings).sum(axis=1)
    arms = arm[best_of_groups(mouth, roads.widths[arm // 2])]
    points = roads.nodes[nodes[tunnel_arms]]
    is_open = neighbours.clearance(points, np.full(len(points), _AT_WALL)) >= _AT_WALL
    kept = np.flatnonzero(is_open & (greatest(mouth, cosines, len(arms)) < _IN_LINE))
    kept = kept[np.unique(arms[kept], return_index=True)[1]]
    arms, tunnel_arms = arms[kept], tunnel_arms[kept]

    row_of = np.full(2 * len(tunnels), _NO_PARTNER, np.int64)
    row_of[tunnel_arms] = np.arange(len(arms))
    lengths = tunnels.lengths[tunnel_arms // 2]
    partners = np.where(lengths <= _LONGEST_THROUGH, row_of[tunnel_arms ^ 1], _NO_PARTNER)
    lengths = np.where(partners >= 0, lengths / 2, np.minimum(lengths, _SEEN))
    is_lane = tunnels.classes[tunnel_arms // 2] == StreetClass.LANE
    lines = _courses(network, arms, Chainage(tunnels.lines), tunnel_arms, lengths)
    return TunnelMouths(arms, lines, np.where(is_lane, _GARAGE_HEADROOM, HEADROOM), partners)


def _courses(
    network: Network, arms: Ints, tunnels: Chainage, tunnel_arms: Ints, lengths: Floats
) -> Geometries:
    if not len(arms):
        return objects([])
    steps = np.maximum(lengths // (3 * _STRAIGHT_START), 1).astype(np.int64)
    mouth, place = ragged(steps + 2)
    points = tunnels.on_arm(tunnel_arms[mouth], (lengths / steps)[mouth] * (place - 1))[0]
    points[place == 0] = network.chainage.on_arm(arms, 0 * lengths)[0]
    points[place == 1] = network.chainage.on_arm(arms, -np.minimum(_STRAIGHT_START, lengths / 3))[0]
    return np.asarray(shapely.linestrings(points, indices=mouth))


def fit_bores(
    mouths: TunnelMouths, network: Network, profile: Profile | None, terrain: Raster | None
) -> Bores:
    """Bores that dive under the ground if their roads could not, and break into no road above."""
    if profile is None or not len(mouths):
        return Bores()
    roads, edge, descents = network.roads, mouths.arms // 2, mouths.descents()
    floors = profile.at(edge, roads.lengths[edge] * (mouths.arms % 2))
    lengths, is_through = shapely.length(mouths.lines), mouths.partners >= 0
    land = terrain.sample(descents.points) if terrain else np.zeros(len(mouths))
    far = np.clip(land - descents.depths, floors - _STEEPEST_FLOOR * lengths, floors)
    far = np.where(is_through, (far + far[mouths.partners]) / 2, far)
    kerbs = network.sections.kerbs[edge]
    widths = np.maximum(roads.widths[edge] - 2 * _JAMB, 2 * kerbs + _JAMB)
    bores = Bores(mouths.lines, floors, far, widths, mouths.heights, is_through, kerbs)

    bore, along, rooms = _rooms_under_roads(bores, edge, network, profile)
    is_low = rooms < _LEAST_HEADROOM
    reach = np.minimum(lengths, -greatest(bore[is_low], 1 - along[is_low], len(bores)))
    above = along <= reach[bore]
    heights = np.minimum(bores.heights, -greatest(bore[above], -rooms[above], len(bores)))
    is_through = is_through & (reach == lengths) & (reach == lengths)[mouths.partners]
    heights = np.where(is_through, np.minimum(heights, heights[mouths.partners]), heights)
    kept = np.flatnonzero(reach >= np.minimum(_SHORTEST, lengths))
    lines = Chainage(mouths.lines).stretches(kept, 0 * reach[kept], reach[kept], 0 * reach[kept])
    far = floors + (far - floors) * reach / lengths
    bores = bores.with_columns(far_floors=far, heights=heights, is_through=is_through)
    return bores.take(kept).with_columns(lines=lines)


def _rooms_under_roads(
    bores: Bores, approaches: Ints, network: Network, profile: Profile
) -> tuple[Ints, Floats, Floats]:
    """For every metre of a bore that a road runs over: the bore, how far in, and the headroom left."""
    roads, chainage = network.roads, Chainage(bores.lines)
    bore, place = ragged(chainage.lengths.astype(np.int64) + 1)
    along = place.astype(float)
    middles = chainage.at(bore, along)[0]
    ribs = lines_between(
        *(chainage.at(bore, along, sign * bores.widths[bore] / 2)[0] for sign in (1, -1))
    )
    others = np.setdiff1d(np.flatnonzero(roads.levels == 0), approaches)
    road, rib = shapely.STRtree(ribs).query(
        roads.lines[others], "dwithin", network.sections.kerbs[others]
    )
    road, bore, along = others[road], bore[rib], along[rib]
    tops = profile.at(
        road, shapely.line_locate_point(roads.lines[road], shapely.points(middles[rib]))
    )
    slopes = (bores.far_floors - bores.floors) / chainage.lengths
    return bore, along, tops - _COVER - SHELL - bores.floors[bore] - slopes[bore] * along
