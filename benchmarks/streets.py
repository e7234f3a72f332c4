"""The skeleton and the ants, each beside its peer, and the whole inference."""

import runpy

import networkx as nx
import numpy as np
import shapely
import sknw
from scipy.spatial import Delaunay
from skimage.morphology import medial_axis
from timing import DISTRICTS, SHARED, report, timed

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


def footprints(name):
    """A district's outlines in metres."""
    district = runpy.run_path(str(SHARED / "tools" / "score_streets.py"))["District"](
        DISTRICTS / name
    )
    return shapely.make_valid(district.buildings, method="structure")


def skeleton_graph(ground):
    """From a picture of open ground to edges with their clearance."""
    distance = distance_map(ground)
    cells, edge = trace(np.argwhere(thin(ground, distance)))
    streets = StreetGraph(shapely.linestrings(cells.astype(float), indices=edge))
    return with_clearance(streets, distance[tuple(cells.T)], edge).ends


def peer_graph(ground):
    """The same by scikit-image and sknw."""
    return sknw.build_sknw(medial_axis(ground, return_distance=True, rng=0)[0], multi=True)


def compare_skeletons(name, outlines):
    """Time both on one picture, at 1 m."""
    ground = ~draw(outlines, Grid.covering(bounds_of(outlines), 1.0))
    peer_graph(ground[:200, :200])  # sknw compiles itself on first use.
    ours, theirs = (timed(lambda way=way: way(ground))[1] for way in (skeleton_graph, peer_graph))
    what = f"Skeleton and graph, {name}, {ground.size / 1e6:.1f} Mpx"
    report(what, f"{ours:.2f} s", f"`medial_axis` and sknw {theirs:.2f} s")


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
    counts, ours = timed(lambda: edge_betweenness(streets, costs))

    peer = nx.Graph()
    peer.add_weighted_edges_from(zip(*streets.ends.T.tolist(), costs.tolist(), strict=True))
    expected, theirs = timed(
        lambda: nx.edge_betweenness_centrality(peer, normalized=False, weight="weight")
    )
    equal = np.allclose(
        counts.edges, [expected.get((a, b), expected.get((b, a))) for a, b in streets.ends.tolist()]
    )
    report(
        f"Exact ants, {NODES:,} nodes and {EDGES:,} edges",
        f"{ours:.1f} s, {theirs / ours:.0f} times faster, counts {'equal' if equal else 'DIFFER'}",
        f"networkx {theirs:.0f} s; target 25 times",
    )


def main():
    """Print each figure."""
    queens = footprints("queens-village")
    compare_skeletons("Rouen", footprints("rouen-centre"))
    compare_skeletons("Queens", queens)
    compare_ants()
    _, seconds = timed(lambda: extract_streets(City(Footprints(queens)), Settings(), silent))
    report("Streets from footprints, Queens", f"{seconds:.1f} s")


if __name__ == "__main__":
    main()
