import json

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

from citywright.core.analysis.network import measures, topology
from citywright.core.analysis.network.length_fit import fit_lengths
from citywright.core.analysis.network.summary import FRENCH_TOWNS, summarise_streets
from citywright.core.build.pipeline import load_city
from citywright.core.city.city import City
from citywright.core.city.georeference import Georeference
from citywright.core.errors import CitywrightError
from citywright.core.geometry.graph import StreetGraph
from citywright.core.geometry.shapes import segments_of
from citywright.core.io.graphml import to_networkx, write_graphml
from support import shared
from support.towns import grid, network


def star(arms):
    angles = np.arange(arms) * 2 * np.pi / arms
    return network(*[[(0, 0), (100 * np.cos(angle), 100 * np.sin(angle))] for angle in angles])


def scribble(seed, count=14):
    return network(*np.random.default_rng(seed).uniform(0, 500, (count, 3, 2)))


def meetings(streets):
    """Which whole streets meet, by networkx."""
    street = topology.chain_streets(streets)
    graph = nx.Graph(
        (("street", s), n) for s, ends in zip(street, streets.ends, strict=True) for n in ends
    )
    return nx.relabel_nodes(
        nx.bipartite.projected_graph(graph, {("street", s) for s in street}), lambda node: node[1]
    )


def test_a_grid_has_its_textbook_measures():
    found = summarise_streets(grid(10))
    assert found["degrees"] == {"3": 32, "4": 64}
    assert found["organic_ratio"] == pytest.approx(32 / 96)
    assert found["meshedness"] == pytest.approx(2 * 81 / (2 * 96 - 5))
    assert found["anisotropy"] == pytest.approx(1)
    assert found["length"] == pytest.approx(20 * 900)
    # The four outer sides turn at corners of degree 2, so they are one street that meets all others.
    assert (found["count"], found["topological_radius"], found["topological_diameter"]) == (
        17,
        1,
        2,
    )
    assert found["orientations"][0] == found["orientations"][9] == pytest.approx(0.5)


def test_a_tree_has_no_meshes_and_its_trunk_is_the_centre():
    boughs = [[(x, 0), (x, 50)] for x in (100, 200, 300)]
    tree = network([(0, 0), (400, 0)], *boughs, [(100, 25), (130, 25)])
    found = summarise_streets(tree)
    assert (found["meshedness"], found["organic_ratio"], found["count"]) == (0, 1, 5)
    assert (found["topological_radius"], found["topological_diameter"]) == (2, 3)
    assert found["topological_centre"] == pytest.approx([200, 0])
    assert found["topological_mean_distance"] == pytest.approx((150 + 2 * 30) / 580)


@pytest.mark.parametrize(("arms", "streets"), [(3, 3), (6, 3), (8, 4)])
def test_a_star_is_isotropic_and_opposite_arms_are_one_street(arms, streets):
    found = summarise_streets(star(arms))
    assert found["anisotropy"] == pytest.approx(0, abs=1e-4)
    assert found["count"] == streets
    assert found["organic_ratio"] == pytest.approx(1 if arms == 3 else arms / (arms + 1))


def test_a_brick_bond_is_organic_yet_anisotropic():
    courses = [[(-50, 40 * row), (1000, 40 * row)] for row in range(9)]
    joints = [
        [(x, 40 * row), (x, 40 * row + 40)]
        for row in range(8)
        for x in range(50 * (row % 2), 1000, 100)
    ]
    found = summarise_streets(network(*courses, *joints))
    assert (found["organic_ratio"], found["anisotropy"]) == pytest.approx((1, 1))
    assert found["meshedness"] == pytest.approx(2 * 72 / (2 * (160 + 18) - 5))
    assert (found["count"], found["topological_diameter"]) == (89, 16)


def test_a_narrow_fork_is_two_streets_and_the_straighter_branch_goes_on():
    fork = StreetGraph(
        shapely.linestrings([[(-9, 0), (0, 0)], [(0, 0), (9, 2)], [(0, 0), (9, -1)]])
    )
    stem, wider, straighter = topology.chain_streets(fork)
    assert stem == straighter != wider


@given(st.integers(0, 1000), st.floats(0, 360))
def test_measures_ignore_subdivision_and_rotation(seed, angle):
    streets = scribble(seed, count=6)
    turned = np.array([affinity.rotate(line, angle, (0, 0)) for line in streets.lines])
    starts, ends, _ = segments_of(shapely.segmentize(turned, 37))
    before = summarise_streets(streets)
    after = summarise_streets(StreetGraph(shapely.linestrings(np.stack([starts, ends], axis=1))))
    for name in before.keys() - {"orientations", "topological_centre"}:
        assert after[name] == pytest.approx(before[name], abs=1e-4), name


@given(st.integers(0, 1000))
def test_turns_agree_with_networkx(seed):
    streets = scribble(seed)
    pieces = streets.components()
    streets = streets.take(pieces == np.bincount(pieces, streets.lengths).argmax())
    street, lengths = topology.chain_streets(streets), topology.street_lengths(streets)
    turns = dict(nx.all_pairs_shortest_path_length(meetings(streets)))
    centre = min(turns, key=lambda one: sum(lengths[s] * far for s, far in turns[one].items()))
    assert topology.topological_distances(streets).tolist() == [turns[centre][s] for s in street]
    assert topology.topological_diameter(streets) == nx.diameter(meetings(streets))


def test_only_the_longest_piece_has_distances():
    streets = StreetGraph.concatenate([network([(-50, 0), (-20, 0)]), grid(4)])
    assert np.isnan(topology.topological_distances(streets)).tolist() == [True] + [False] * 24
    assert measures.meshedness(streets) == pytest.approx(2 * 9 / (2 * 14 - 5))


@pytest.mark.parametrize(
    "streets", [StreetGraph(), network([(0, 0), (5, 0)]), network([(0, 0), (5, 0), (0, 5), (0, 0)])]
)
def test_the_least_networks_are_summed_up_as_strict_json(streets):
    found = json.loads(json.dumps(summarise_streets(streets), allow_nan=False))
    assert found["count"] == min(len(streets), 1)
    assert found.keys() >= FRENCH_TOWNS.keys()


def test_the_fit_recovers_the_mixture_of_amiens():
    random = np.random.default_rng(1)
    fit = fit_lengths(
        np.concatenate([random.lognormal(2.2, 0.3, 3000), random.lognormal(4.3, 1.2, 3000)])
    )
    found = fit.short_share, fit.short_mean, fit.short_spread, fit.long_mean, fit.long_spread
    assert found == pytest.approx((0.5, 2.2, 0.3, 4.3, 1.2), abs=0.05)
    assert fit.residual < 0.2


def test_graphml_keeps_parallel_streets_names_and_places(tmp_path):
    lines = np.array(
        [shapely.LineString(line) for line in ([(0, 0), (8, 0)], [(0, 0), (4, 3), (8, 0)])]
    )
    streets = StreetGraph(lines, names=np.array(["<Rue> & é\x01", ""], dtype=object))
    write_graphml(City(streets=streets, georeference=Georeference(5, 50)), tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    edges = sorted((edge["length"], edge.get("name", "")) for *_, edge in graph.edges(data=True))
    assert edges == [(8, "<Rue> & é"), (10, "")]
    assert (graph.nodes["0"]["lon"], graph.nodes["0"]["lat"]) == pytest.approx((5, 50))
    with pytest.raises(CitywrightError, match="no streets"):
        write_graphml(City(), tmp_path / "b.graphml")


@pytest.mark.parametrize("name", ["copenhagen", "liege", "aleppo"])
@pytest.mark.slow
def test_real_networks_agree_with_momepy(name):
    momepy, geopandas = pytest.importorskip("momepy"), pytest.importorskip("geopandas")
    streets = load_city(str(shared(f"data/networks/{name}-centre.geojson"))).streets
    pieces = streets.components()
    streets = streets.take(pieces == np.bincount(pieces).argmax())
    streets = StreetGraph(streets.lines).dissolved()
    graph = momepy.node_degree(
        momepy.gdf_to_nx(geopandas.GeoDataFrame(geometry=streets.lines.copy()))
    )
    shares = momepy.proportion(graph, radius=None, three="three", dead="dead")
    found = summarise_streets(streets)
    assert found["meshedness"] == pytest.approx(2 * momepy.meshedness(graph, radius=None))
    assert found["organic_ratio"] == pytest.approx(shares["three"] + shares["dead"])
    assert found["length"] == pytest.approx(graph.size("mm_len"))
    assert to_networkx(streets).size("length") == pytest.approx(graph.size("mm_len"))


@pytest.mark.slow
def test_sampling_finds_the_exact_centre_of_aleppo(monkeypatch):
    streets = load_city(str(shared("data/networks/aleppo-centre.geojson"))).streets
    monkeypatch.setattr(topology, "MOST_STREETS_TRIED", 10**6)
    exact = topology.topological_distances(streets)
    monkeypatch.setattr(topology, "MOST_STREETS_TRIED", 10)
    np.testing.assert_array_equal(topology.topological_distances(streets), exact)
