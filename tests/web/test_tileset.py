"""3D Tiles, read by the specification's rules and by a real client."""

import io
import json

import numpy as np
import pyproj
import pytest
from PIL import Image
from scipy.interpolate import LinearNDInterpolator

import citywright
from citywright.core.build import overviews
from citywright.core.build.export_files import TileEntry
from citywright.core.build.tileset import MOST_TILES_AT_ONCE, tileset
from citywright.core.geometry.hausdorff import hausdorff_distance
from citywright.core.io.gltf.reader import read_library
from support.browser import page_result
from support.models import assert_valid_gltf, gltf_document, instanced_triangles
from support.village import HEIGHTS, ORIGIN, SPACING


@pytest.fixture(scope="module")
def folder(village, tmp_path_factory):
    """25 tiles, which are too many to fetch at once."""
    folder = tmp_path_factory.mktemp("tileset")
    changes = {"model.detail": "middle", "export.tile_size": 42, "roads.margin": 20}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(overviews, "PIXELS", 256)  # For speed.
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
    written = json.loads((folder / "tileset.json").read_bytes())
    assert (written["asset"]["version"], written["root"]["refine"]) == ("1.1", "REPLACE")
    transform = np.reshape(written["root"]["transform"], (4, 4))
    to_degrees = pyproj.Transformer.from_crs("EPSG:4978", "EPSG:4979", always_xy=True)
    *place, height = to_degrees.transform(*([60, -40, 25, 1] @ transform)[:3])
    assert place == pytest.approx(
        village.georeference.to_degrees(np.array([[60, -40]]))[0], abs=1e-7
    )
    assert height == pytest.approx(25, abs=0.01)

    every = list(nodes(written["root"]))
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
    images = [
        it for file in folder.glob("tile*.glb") for it in gltf_document(file).get("images", ())
    ]
    assert {each["uri"] for each in images} == {
        each.relative_to(folder).as_posix() for each in folder.glob("*/*")
    }


@pytest.mark.xdist_group("tileset")
def test_every_node_has_something_to_show_and_an_overview_is_as_near_as_its_error_says(folder):
    root = json.loads((folder / "tileset.json").read_bytes())["root"]
    for node, _ in nodes(root):
        assert "content" in node
        assert len(node.get("children", ())) <= MOST_TILES_AT_ONCE
    overview = instanced_triangles(folder / root["content"]["uri"])
    finest = np.vstack([*map(instanced_triangles, folder.glob("tile_?_?.glb"))]).reshape(-1, 3)
    strays = hausdorff_distance(finest, overview)
    assert min(HEIGHTS) / 2 < strays <= root["geometricError"] < 2 * max(HEIGHTS)
    points = overview.reshape(-1, 3)[:, [0, 2]] * (1, -1)
    assert np.array([points.min(axis=0), points.max(axis=0)]) == pytest.approx(
        np.array(corners(root))[:, :2], abs=0.01
    )


@pytest.mark.xdist_group("tileset")
def test_an_overview_has_the_green_of_the_courtyard_where_the_courtyard_is(folder):
    library = read_library((folder / "overview_0.glb").read_bytes(), "")
    (node,), (primitive,) = library.nodes, library.meshes["Overview"].primitives
    points = primitive.attributes["POSITION"].values * node["scale"] + node["translation"]
    uvs_at = LinearNDInterpolator(
        points[:, [0, 2]] * (1, -1), primitive.attributes["TEXCOORD_0"].values
    )
    texture = library.materials["0"]["pbrMetallicRoughness"]["baseColorTexture"]["index"]
    with Image.open(io.BytesIO(texture.image.content)) as picture:
        places = uvs_at([(35, 35), (16, 35), (SPACING, 35), (35, 0)]) * picture.size
        yard, roof, *streets = (picture.getpixel(tuple(each))[:3] for each in places)
    assert yard[1] > yard[2] + 20
    assert roof[1] < max(roof[0], roof[2]) + 5
    assert all(np.ptp(each) < 12 for each in streets)


@pytest.mark.xdist_group("tileset")
def test_a_small_city_has_no_overview(village, tmp_path):
    box = [[0, 0, 0], [9, 9, 9]]
    entries = [TileEntry(k, 0, [0, 0, 0], box, [1], [f"tile_{k}_0.glb"], [0]) for k in range(16)]
    every = [node for node, _ in nodes(tileset(village, entries, tmp_path)["root"])]
    assert [it["content"]["uri"] for it in every if "content" in it] == [
        each.files[0] for each in entries
    ]


@pytest.mark.slow
def test_a_client_finds_the_village_and_refines_it_as_it_comes_near(folder):
    assert_valid_gltf(max(folder.glob("tile*.glb"), key=lambda each: each.stat().st_size))
    assert_valid_gltf(folder / "overview_0.glb")
    place = {"longitude": ORIGIN.longitude, "latitude": ORIGIN.latitude}
    eyes = [(0, -3000, 3000), (0, -80, 20)]
    first, far, near = page_result("tileset", folder, eyes=eyes, **place)
    assert first["files"] == far["files"] == ["overview_0.glb"]
    assert far["fetched"] == ["tileset.json", "overview_0.glb"]
    assert any(name.startswith("tile") and "_LOD" not in name for name in near["files"])
    assert near["triangles"] > 2 * far["triangles"] > 0
    assert np.mean(far["bounds"], axis=0)[:2] == pytest.approx((0, 0), abs=10)
    assert near["bounds"][1][2] == pytest.approx(max(HEIGHTS), abs=6)
