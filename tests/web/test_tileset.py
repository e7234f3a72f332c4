"""3D Tiles, read by the specification's rules and by a real client."""

import json

import numpy as np
import pyproj
import pytest

import citywright
from support.browser import page_result
from support.models import assert_valid_gltf, gltf_document
from support.village import HEIGHTS, ORIGIN


@pytest.fixture(scope="module")
def folder(village, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tileset")
    changes = {"model.detail": "middle", "export.tile_size": 250, "roads.margin": 20}
    citywright.save(village, folder / "tileset.json", settings=changes)
    return folder


def nodes(node, parent=None):
    yield node, parent
    for child in node.get("children", ()):
        yield from nodes(child, node)


def corners(node):
    middle, *halves = np.reshape(node["boundingVolume"]["box"], (4, 3))
    return middle - sum(halves), middle + sum(halves)


@pytest.mark.xdist_group("tileset")
def test_it_stands_on_the_globe_and_each_level_is_within_and_finer_than_its_parent(village, folder):
    tileset = json.loads((folder / "tileset.json").read_bytes())
    assert (tileset["asset"]["version"], tileset["root"]["refine"]) == ("1.1", "REPLACE")
    transform = np.reshape(tileset["root"]["transform"], (4, 4))
    to_degrees = pyproj.Transformer.from_crs("EPSG:4978", "EPSG:4979", always_xy=True)
    *place, height = to_degrees.transform(*([60, -40, 25, 1] @ transform)[:3])
    assert place == pytest.approx(
        village.georeference.to_degrees(np.array([[60, -40]]))[0], abs=1e-7
    )
    assert height == pytest.approx(25, abs=0.01)

    every = list(nodes(tileset["root"]))
    for node, parent in every[1:]:
        assert node["geometricError"] <= parent["geometricError"]
        assert (corners(node)[0] >= corners(parent)[0] - 1e-3).all()
        assert (corners(node)[1] <= corners(parent)[1] + 1e-3).all()
        assert "children" in node or node["geometricError"] == 0
    files = {node["content"]["uri"] for node, _ in every if "content" in node}
    assert files == {each.name for each in folder.glob("*.glb")}
    coarse = [it["geometricError"] for it, _ in every if "LOD2" in str(it.get("content"))]
    assert 2 < max(coarse) < max(HEIGHTS)


@pytest.mark.xdist_group("tileset")
def test_its_tiles_share_one_set_of_pictures(folder):
    images = [it for file in folder.glob("*.glb") for it in gltf_document(file).get("images", ())]
    assert {each["uri"] for each in images} == {
        each.relative_to(folder).as_posix() for each in folder.glob("*/*")
    }


@pytest.mark.slow
def test_a_client_finds_the_village_and_refines_it_as_it_comes_near(folder):
    assert_valid_gltf(max(folder.glob("*.glb"), key=lambda each: each.stat().st_size))
    place = {"longitude": ORIGIN.longitude, "latitude": ORIGIN.latitude}
    far, near = page_result("tileset", folder, eyes=[(0, -3000, 3000), (0, -80, 20)], **place)
    assert far["files"]
    assert all("_LOD2" in name for name in far["files"])
    assert any("_LOD" not in name for name in near["files"])
    assert near["triangles"] > 2 * far["triangles"] > 0
    low, high = np.array(far["bounds"])
    assert (low + high)[:2] / 2 == pytest.approx((0, 0), abs=10)
    assert high[2] == pytest.approx(max(HEIGHTS), abs=6)
