"""Points every few metres along the ways, and the links by which height passes between them."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph, diags_array
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Ints, firsts_of, greatest, pair_keys, ragged
from .network import Network

SPACING = 5.0
_TIE = 0.05
"""The run of a link between two stations that must lie level with one another."""
_PLATEAU = 0.3
"""Within a junction a metre counts for this much, which leaves it nearly level every way."""
_PLATEAU_EASING = 12.0
_LEAST_OVERLAP = 0.3
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Stations:
    """Stations in order along each way in turn, from its first node to its last."""

    ways: Ints
    along: Floats
    points: Floats
    headings: Floats
    firsts: Ints
    """(E + 1,) where each way's stations begin."""

    def __len__(self) -> int:
        return len(self.ways)

    def interpolate(self, values: Floats, way: Ints, along: Floats) -> Floats:
        """The stations' values at distances along ways, held level past the ends."""
        if not len(way):  # numpy 1 refuses even that, if there are no stations.
            return np.empty(0)
        first, last = self.firsts[way], self.firsts[way + 1] - 1
        place = first + (last - first) * np.clip(along / self.along[last], 0, 1)
        return np.asarray(np.interp(place, np.arange(len(self)), values))

    def marked(self, way: Ints, along: Floats, reach: Floats) -> tuple[Ints, Ints]:
        """The stations that span `reach` either side of places on ways, and each one's place."""
        first, last = self.firsts[way], self.firsts[way + 1] - 1
        step = self.along[last] / (last - first)
        low = np.clip(np.floor((along - reach) / step), 0, last - first).astype(np.int64)
        high = np.clip(np.ceil((along + reach) / step), 0, last - first).astype(np.int64)
        place, count = ragged(high - low + 1)
        return (first + low)[place] + count, place

    def of_ways(self, ways: Ints) -> tuple["Stations", Ints]:
        """The stations of the chosen ways, numbered as those are listed; and their rows here."""
        counts = np.diff(self.firsts)[ways]
        way, place = ragged(counts)
        rows = self.firsts[ways][way] + place
        firsts = np.append(firsts_of(counts), len(rows))
        return Stations(way, self.along[rows], self.points[rows], self.headings[rows], firsts), rows


@dataclass(frozen=True, eq=False)
class LinkedStations(Stations):
    """Stations with the links by which height passes between them."""

    links: Ints
    """(2, L) pairs of stations, each once."""
    runs: Floats
    """(L,) the metres over which a link may climb."""

    def smoothed(self, values: Floats, trust: Floats, reach: float) -> Floats:
        """The values evened out over about `reach` metres; those with little trust follow the rest."""
        stiffness = coo_array(((reach / self.runs) ** 2, tuple(self.links)), (len(self),) * 2)
        bending = csgraph.laplacian(stiffness + stiffness.T)
        return np.asarray(spsolve((bending + diags_array(trust)).tocsc(), trust * values))

    def spread(self, peaks: Floats, falls: Floats) -> Floats:
        """The least values that reach the peaks and drop by at most `falls` (2, L) along each link.

        The two rows are the link's two directions. A peak of -inf asks for nothing.
        """
        size, asked = len(self), np.flatnonzero(np.isfinite(peaks))
        if not len(asked):
            return peaks
        # Shortest paths from one extra station, which lies above every peak.
        top = peaks[asked].max()
        sources = np.concatenate([self.links.ravel(), np.full(len(asked), size)])
        targets = np.concatenate([self.links[::-1].ravel(), asked])
        costs = np.concatenate(
            [np.broadcast_to(falls, self.links.shape).ravel(), top - peaks[asked]]
        )
        graph = coo_array((costs + _TINY, (sources, targets)), (size + 1,) * 2).tocsr()
        return np.asarray(top - csgraph.dijkstra(graph, indices=size)[:size])


def set_out(network: Network) -> LinkedStations:
    """Stations along all the ways, linked along them, at nodes, and where carriageways merge."""
    ways = network.ways
    counts = np.ceil(ways.lengths / SPACING).astype(np.int64) + 1
    way, place = ragged(counts)
    along = ways.lengths[way] * place / (counts[way] - 1)
    points, headings = network.chainage.at(way, along)
    firsts = np.append(0, np.cumsum(counts))
    arm_stations = np.column_stack([firsts[:-1], firsts[1:] - 1]).ravel()

    behind = np.flatnonzero(way[:-1] == way[1:])
    runs = np.diff(along)[behind]
    runs = runs * _plateaus(network, way[behind], along[behind] + runs / 2)
    ties = np.hstack(
        [
            arm_stations[np.stack(ways.arm_pairs())],
            _path_ends(network, way, points, arm_stations),
            _merges(network, way, points, firsts),
        ]
    )
    gaps = np.hypot(*(points[ties[0]] - points[ties[1]]).T)
    links = np.sort(np.hstack([[behind, behind + 1], ties]), axis=0)
    runs = np.concatenate([runs, _TIE + _PLATEAU * gaps])
    kept = np.unique(pair_keys(links[0], links[1], len(way)), return_index=True)[1]
    return LinkedStations(way, along, points, headings, firsts, links[:, kept], runs[kept])


def _plateaus(network: Network, way: Ints, along: Floats) -> Floats:
    """What a metre counts for at places on ways: less near a junction of roads."""
    roads = network.roads
    radii = greatest(roads.ends, network.sections.kerbs[:, None], len(roads.nodes))
    radii = np.where(roads.degrees > 2, radii, -np.inf)[roads.ends]
    radii = np.vstack([radii, np.full((len(network.paths), 2), -np.inf)])[way]
    outside = np.minimum(along - radii[:, 0], network.ways.lengths[way] - along - radii[:, 1])
    return np.asarray(_PLATEAU + (1 - _PLATEAU) * np.clip(outside / _PLATEAU_EASING, 0, 1))


def _path_ends(network: Network, way: Ints, points: Floats, arm_stations: Ints) -> Ints:
    """Links from the ends of paths to the roads on which they end."""
    roads = len(network.roads)
    ends, on_roads = arm_stations[2 * roads :], np.flatnonzero(way < roads)
    distances, nearest = KDTree(points[on_roads]).query(
        points[ends], distance_upper_bound=0.6 * SPACING
    )
    links = np.stack([ends[np.isfinite(distances)], on_roads[nearest[np.isfinite(distances)]]])
    levels = network.ways.levels[way[links]]
    return np.asarray(links[:, levels[0] == levels[1]])


def _merges(network: Network, way: Ints, points: Floats, firsts: Ints) -> Ints:
    """Links across from each road to the roads that it meets, for as long as the two overlap."""
    roads, kerbs = network.roads, network.sections.kerbs
    arms = np.stack(roads.arm_pairs())
    headings = roads.headings(4 * SPACING)[arms]
    forks: Bools = ((headings[0] * headings[1]).sum(axis=1) > 0.7) & (arms[0] // 2 != arms[1] // 2)
    one, other = arms[:, forks] // 2
    fork, place = ragged(np.diff(firsts)[one])
    station, line = firsts[one][fork] + place, other[fork]
    probes = shapely.points(points[station])
    close = shapely.dwithin(
        roads.lines[line], probes, kerbs[way[station]] + kerbs[line] - _LEAST_OVERLAP
    )
    station, line = station[close], line[close]
    share = shapely.line_locate_point(roads.lines[line], probes[close], normalized=True)
    return np.stack(
        [station, firsts[line] + np.round(share * (np.diff(firsts)[line] - 1)).astype(np.int64)]
    )
