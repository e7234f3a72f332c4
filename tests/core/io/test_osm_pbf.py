"""Reading a box of a PBF, beside libosmium's own reading and a crop of the whole."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import osmium
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.errors import CitywrightError
from citywright.core.io import limits
from citywright.core.io.osm_pbf import read_osm_pbf
from citywright.core.io.pbf_blocks import blocks_from

STEP = 0.004
"""Degrees from one house to the next."""
BOX = (-0.009, 0.031, 0.009, 0.049)


def country(path, side, form="pbf", sign=1):
    """Houses in rows about the meridian, a tree by each, and a lake whose shore is two long ways."""
    ids = sign * np.cumsum(np.random.default_rng(1).integers(1, 9000, 5 * side**2 + 4))
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (2, 2)]) * 1e-4
    cells = np.argwhere(np.ones((side, side))) * STEP - (side * STEP / 2, 0)
    shore = [(0.001, 0.041), (0.3, 0.0), (0.4, 0.05), (0.3, 0.1)]
    places = [*(cells[:, None] + corners).reshape(-1, 2).tolist(), *shore]
    with osmium.SimpleWriter(osmium.io.File(str(path), form)) as writer:
        for row, (number, place) in enumerate(zip(ids.tolist(), places, strict=True)):
            tags = {"natural": "tree"} if row % 5 == 4 else {}
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(place), tags=tags))
        rings = [
            (ring, {"building": "yes"}) for ring in ids[:-4].reshape(-1, 5)[:, [0, 1, 2, 3, 0]]
        ]
        rings += [(ids[[-1, -4, -3]], {}), (ids[[-3, -2, -1]], {})]
        for number, (ring, tags) in enumerate(rings, 1):
            writer.add_way(osmium.osm.mutable.Way(id=sign * number, nodes=ring.tolist(), tags=tags))
        members = [("w", sign * (len(rings) - back), "outer") for back in (0, 1)]
        lake = {"type": "multipolygon", "natural": "water"}
        writer.add_relation(osmium.osm.mutable.Relation(id=sign, members=members, tags=lake))
    return path


def shapes_in(path, box=None):
    with path.open("rb") as stream:
        return read_osm_pbf(path, stream, box).features.shapes


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return country(tmp_path_factory.mktemp("country") / "large.osm.pbf", 70)


def test_packed_nodes_are_where_libosmium_puts_them(large):
    with large.open("rb") as stream:
        packed = [nodes for block in list(blocks_from(stream, 0))[1:] if (nodes := block.nodes())]
    nodes = [(it.id, it.lon, it.lat) for it in osmium.FileProcessor(large, osmium.osm.NODE)]
    assert len(packed) > 1
    assert np.array_equal(np.vstack([np.column_stack(each) for each in packed]), nodes)


@pytest.mark.parametrize(
    ("form", "sign"),
    [("pbf", 1), ("pbf", -1), ("pbf,pbf_dense_nodes=false", 1), ("pbf,pbf_compression=none", 1)],
)
def test_a_box_holds_whole_all_that_the_file_has_there(tmp_path, form, sign):
    path = country(tmp_path / "small.osm.pbf", 20, form, sign)
    whole, some = shapes_in(path), shapes_in(path, BOX)
    there = whole[shapely.intersects(whole, shapely.box(*BOX))]
    assert len(there) == 2 * 25 + 1
    assert set(shapely.to_wkb(there)) <= set(shapely.to_wkb(some))
    assert len(some) < len(whole) / 4


def test_the_limit_counts_what_is_kept(large, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FEATURES", 500)
    assert 50 < len(shapes_in(large, BOX)) < 500
    with pytest.raises(CitywrightError, match="over the limit of 500"):
        shapes_in(large)


def test_a_box_takes_less_memory_than_the_whole(large):
    peaks = []
    for box in (BOX, None):
        tracemalloc.start()
        shapes_in(large, box)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[0] < peaks[1] / 3


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = tmp_path_factory.mktemp("plain") / "plain.osm.pbf"
    return country(path, 3, "pbf,pbf_compression=none").read_bytes()


@pytest.mark.filterwarnings("ignore:a.pbf")
@settings(max_examples=60, deadline=None)
@given(st.data())
def test_a_damaged_file_is_read_or_refused(plain, data):
    damaged = bytearray(plain)
    at = data.draw(st.integers(0, len(damaged) - 1))
    damaged[at : at + data.draw(st.integers(1, 4))] = data.draw(st.binary(max_size=4))
    try:
        assert len(read_osm_pbf(Path("a.pbf"), io.BytesIO(damaged)).features) <= 20
    except CitywrightError as error:
        assert "a.pbf" in str(error)  # noqa: PT017
