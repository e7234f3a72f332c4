import io
import tracemalloc

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from citywright.core.geometry.mesh import Mesh
from citywright.core.io.gltf.elements import Assets, CopyNodes, Node
from citywright.core.io.gltf.primitives import MaterialSlot, bare_mesh, shaded_mesh
from citywright.core.io.gltf.writer import GltfWriter
from citywright.core.io.png import png_bytes
from support.models import assert_valid_gltf, gltf_document

SLOTS = {0: MaterialSlot("plain"), 1: MaterialSlot("bumpy", needs_tangents=True)}


def write(path, nodes, meshes=None):
    assets = Assets(lambda key: {"name": key}, (meshes or {}).get)
    with GltfWriter(path, assets, path.with_name("textures")) as writer:
        for node in nodes:
            writer.add([node])
        writer.finish()
    return path


def floor(side, colour=(1, 1, 1)):
    cells = np.stack(np.mgrid[:side, :side, :1], axis=-1).reshape(-1, 1, 3)
    corners = cells + np.array([(0.0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    return Mesh.from_faces(corners, corners[..., :2], 0, colour)


def scraps(seed, count):
    """Triangles on so few points that many share corners, and some have no area."""
    random = np.random.default_rng(seed)
    corners = random.integers(3, size=(count, 3, 3)).astype(float)
    uvs, colours = random.integers(2, size=(count, 3, 2)), random.choice([0.003, 0.5], (count, 3))
    return Mesh.from_faces(corners, uvs, random.integers(2, size=count), colours)


@given(st.integers(0, 999), st.integers(1, 60))
def test_every_corner_keeps_its_place_uvs_and_colour(seed, count):
    mesh = scraps(seed, count)
    lightmap = np.random.default_rng(seed).random((count, 3, 2))
    whole = np.array([len(np.unique(each, axis=0)) == 3 for each in mesh.corners])
    shaded = shaded_mesh("scraps", mesh, SLOTS, lightmap)
    primitives = shaded.primitives if shaded else []
    assert sum(each.indices.count for each in primitives) == 3 * whole.sum()
    for primitive in primitives:
        rows = whole & (mesh.materials == (primitive.material == "bumpy"))
        corners = mesh.triangles[rows].ravel()
        got = {
            name: each.values[primitive.indices.values[:, 0] % len(each.values)]
            for name, each in primitive.attributes.items()
        }
        assert (got["POSITION"] == mesh.vertices[corners][:, [0, 2, 1]] * (1, 1, -1)).all()
        assert (got["TEXCOORD_0"] == (0, 1) + mesh.uvs[corners] * (1, -1)).all()
        assert np.allclose(got["TEXCOORD_1"], (0, 1) + lightmap[rows].reshape(-1, 2) * (1, -1))
        colours = got["COLOR_0"][:, :3] / np.iinfo(got["COLOR_0"].dtype).max
        assert np.allclose(colours, mesh.colours[corners], rtol=0.01)
        assert ("TANGENT" in got) == (primitive.material == "bumpy")
        for name in {"NORMAL", "TANGENT"} & set(got):
            assert np.allclose(np.linalg.norm(got[name][:, :3], axis=1), 1)


@pytest.mark.parametrize(("side", "index_type"), [(254, 5123), (255, 5125)])
def test_a_floor_shares_its_vertices_and_takes_16_bit_indices_while_they_fit(
    tmp_path, side, index_type
):
    path = write(tmp_path / "a.glb", [Node("a", mesh=shaded_mesh("a", floor(side), SLOTS))])
    assert gltf_document(path)["accessors"][-1]["componentType"] == index_type
    (loaded,) = trimesh.load(path, process=False).geometry.values()
    assert (len(loaded.vertices), loaded.area) == ((side + 1) ** 2, pytest.approx(side**2))


@pytest.mark.parametrize("ending", [".glb", ".gltf"])
def test_copies_stand_where_they_are_put_and_only_used_meshes_are_written(tmp_path, ending):
    meshes = {name: shaded_mesh(name, floor(1), SLOTS) for name in ("unused", "used")}
    quarter_turn = np.array([(0, 0.5**0.5, 0, 0.5**0.5)])
    copies = CopyNodes.placed(
        'é"', ["used"], np.array([(10, 0, 0)]), quarter_turn, np.array([(2, 1, 3)])
    )
    path = write(tmp_path / f"a {ending}", [Node("a", (0, 5, 0), copies=copies)], meshes)
    document = gltf_document(path)
    assert [each["name"] for each in document["meshes"] + document["nodes"]] == [
        "used",
        'é"_0',
        "a",
    ]
    if ending == ".glb":
        assert trimesh.load(path).bounds == pytest.approx(np.array([(7, 5, -2), (10, 5, 0)]), 1e-4)


def test_loose_level_quads_share_their_normals_and_indices(tmp_path):
    def loose(side):
        mesh = floor(side)
        return mesh.moved(np.repeat(mesh.vertices[::4], 4, axis=0))

    sides = 2, 5, 3
    nodes = [Node(f"n{side}", mesh=shaded_mesh(f"m{side}", loose(side), SLOTS)) for side in sides]
    path = write(tmp_path / "a.glb", nodes)
    assert len(gltf_document(path)["bufferViews"]) == 4 + 4 + 2
    for side, loaded in zip(sides, trimesh.load(path).geometry.values(), strict=True):
        assert loaded.area == pytest.approx(side**2)
        assert (loaded.vertex_normals == (0, 1, 0)).all()


def test_the_writer_holds_little_of_what_it_has_written(tmp_path):
    node = Node("a", mesh=shaded_mesh("a", floor(100), SLOTS))
    tracemalloc.start()
    path = write(tmp_path / "a.glb", [node] * 150)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 8


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".glb", ".gltf"])
def test_scraps_and_an_empty_scene_are_valid(tmp_path, ending):
    meshes = [scraps(seed, 1 + seed**2) for seed in range(12)] + [floor(3), floor(2), Mesh()]
    nodes = [Node("a", mesh=shaded_mesh("a", mesh, SLOTS)) for mesh in meshes]
    nodes += [Node("b", mesh=bare_mesh("b", mesh)) for mesh in meshes]
    assert_valid_gltf(write(tmp_path / f"scraps{ending}", nodes))
    assert_valid_gltf(write(tmp_path / f"empty{ending}", []))


@pytest.mark.parametrize("shape", [(5, 3), (2, 7, 3)])
def test_pillow_reads_our_png_back(shape):
    pixels = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(png_bytes(Image.fromarray(pixels)))), pixels)
