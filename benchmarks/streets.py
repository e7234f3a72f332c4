"""The skeleton and the ants, each beside its peer, and the whole inference."""

import warnings

import networkx as nx
import numpy as np
import shapely
from districts import QUEENS, ROUEN, districts
from measuring import alone, report, timed
from scipy.spatial import Delaunay

from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.generate.streets.ants import edge_betweenness, valuation
from citywright.core.generate.streets.clearance import with_clearance
from citywright.core.generate.streets.extract_streets import extract_streets
from citywright.core.generate.streets.skeleton import draw
from citywright.core.generate.streets.thinning import distance_map, thin
from citywright.core.generate.streets.tracing import trace
from citywright.core.geometry.graph import StreetGraph
from citywright.core.geometry.raster import Grid
from citywright.core.geometry.shapes import bounds_of
from citywright.core.progress import silent

NODES, EDGES = 5700, 8500
"""The size of the paper's graph of Vénissieux."""


def footprints(folder):
    """A district's outlines in metres."""
    warnings.simplefilter("ignore")
    return load_city(str(folder / "buildings.geojson")).buildings.outlines


def skeleton_graph(ground):
    """From a picture of open ground to edges with their clearance."""
    distance = distance_map(ground)
    cells, edge = trace(np.argwhere(thin(ground, distance)))
    streets = StreetGraph(shapely.linestrings(cells.astype(float), indices=edge))
    return with_clearance(streets, distance[tuple(cells.T)], edge).ends


def our_skeleton(ground):
    """The seconds that it takes."""
    return timed(lambda: skeleton_graph(ground))[1]


def peer_skeleton(ground):
    """The seconds for the same by scikit-image and sknw."""
    import sknw  # Peers are imported late, to keep them out of our rows' memory.
    from skimage.morphology import medial_axis

    def graph(picture):
        return sknw.build_sknw(medial_axis(picture, return_distance=True, rng=0)[0], multi=True)

    graph(ground[:200, :200])  # sknw compiles itself on first use.
    return timed(lambda: graph(ground))[1]


def compare_skeletons(folder):
    """Time both on one picture, at 1 m."""
    outlines = footprints(folder)
    ground = ~draw(outlines, Grid.covering(bounds_of(outlines), 1.0))
    (ours, memory), (theirs, _) = alone(our_skeleton, ground), alone(peer_skeleton, ground)
    what = f"Skeleton and graph, {folder.name}, {ground.size / 1e6:.1f} Mpx"
    report(what, f"{ours:.2f} s", f"`medial_axis` and sknw {theirs:.2f} s", memory)


def our_ants(streets, costs):
    """Each edge's count, and the seconds that it took."""
    return timed(lambda: edge_betweenness(streets, costs).edges)


def inferring(outlines):
    """The seconds from footprints to classed streets."""
    return timed(lambda: extract_streets(City(Footprints(outlines)), Settings(), silent))[1]


def compare_ants():
    """Time exact counts on a planar graph of the paper's size, and check them against networkx."""
    random = np.random.default_rng(0)
    points = random.uniform(0, 3000, (NODES, 2))
    sides = nx.Graph(
        Delaunay(points).simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).tolist()
    )
    nx.set_edge_attributes(sides, {side: random.random() for side in sides.edges}, "weight")
    tree = nx.minimum_spanning_tree(sides)
    spare = random.permutation([side for side in sides.edges if not tree.has_edge(*side)])
    pairs = np.concatenate([np.array(tree.edges), spare[: EDGES - NODES + 1]])
    streets = StreetGraph(shapely.linestrings(points[pairs]))
    costs = valuation(streets.with_columns(least_clearance=random.uniform(1, 15, EDGES)), 1.0)
    (counts, ours), memory = alone(our_ants, streets, costs)

    peer = nx.Graph()
    peer.add_weighted_edges_from(zip(*streets.ends.T.tolist(), costs.tolist(), strict=True))
    expected, theirs = timed(
        lambda: nx.edge_betweenness_centrality(peer, normalized=False, weight="weight")
    )
    equal = np.allclose(
        counts, [expected.get((a, b), expected.get((b, a))) for a, b in streets.ends.tolist()]
    )
    report(
        f"Exact ants, {NODES:,} nodes and {EDGES:,} edges",
        f"{ours:.1f} s, {theirs / ours:.0f} times faster, counts {'equal' if equal else 'DIFFER'}",
        f"networkx {theirs:.0f} s; target 25 times",
        memory,
    )


def main():
    """Print each figure."""
    queens, rouen = districts(QUEENS, ROUEN)
    compare_skeletons(rouen)
    compare_skeletons(queens)
    compare_ants()
    seconds, memory = alone(inferring, footprints(queens))
    report(f"Streets from footprints, {queens.name}", f"{seconds:.1f} s", "", memory)


if __name__ == "__main__":
    main()
