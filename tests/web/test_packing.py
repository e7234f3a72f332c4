"""The ways in which the web's glTF saves bytes, each of which must leave the look as it was."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from citywright.core.io.gltf.elements import Assets, GltfMesh, Node
from citywright.core.io.gltf.packing import packed
from citywright.core.io.gltf.stitching import TOLERANCE, stitched_uvs
from citywright.core.io.gltf.writer import GltfWriter
from support.models import gltf_document, instanced_triangles

BOX = [(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
HIPPED = [(4, 5, 9, 8), (5, 6, 9), (6, 7, 8, 9), (7, 4, 8)]


def house(faces, random):
    """Separate faces of a turned house, each with UVs that run level and up its slope from anywhere."""
    wide = random.uniform(2, 4)
    long = wide + random.uniform(1, 4)
    plan = [(0, 0), (long, 0), (long, wide), (0, wide)]
    points = [(x, y, z) for y in (0, 3) for x, z in plan]
    points += [(wide / 2, 5, wide / 2), (long - wide / 2, 5, wide / 2)]
    points = Rotation.from_euler("y", random.uniform(0, 7)).apply(points)
    positions, uvs, triangles = [], [], []
    for corners in (points[list(face)] for face in faces):
        level = (corners[1] - corners[0]) / np.linalg.norm(corners[1] - corners[0])
        along = (corners - corners[0]) @ level
        up = np.linalg.norm(corners - corners[0] - np.outer(along, level), axis=1)
        triangles += [np.add((0, k, k + 1), len(uvs)) for k in range(1, len(corners) - 1)]
        positions += list(np.rint(1000 * corners))
        uvs += list(np.column_stack([along, up]) + random.uniform(-2, 2, 2))
    return np.array(positions), np.array(uvs), np.array(triangles)


def vertex_count(positions, uvs):
    return len(np.unique(np.hstack([positions, uvs]), axis=0))


@pytest.mark.parametrize(("faces", "most"), [(BOX, 8), (HIPPED, 8), ([HIPPED[3], *HIPPED[:2]], 6)])
def test_stitched_faces_share_their_corners_and_are_only_slid_or_mirrored(faces, most):
    """A box has 8 corners. A hipped roof has 6, and one seam is left where its ring closes."""
    for seed in range(8):
        positions, uvs, triangles = house(faces, np.random.default_rng(seed))
        stitched = stitched_uvs(positions, uvs, triangles, 16)
        assert vertex_count(positions, stitched) <= most
        before, after = (np.diff(each[triangles], axis=1) for each in (uvs, stitched))
        after[..., 0] *= np.sign((before * after)[..., 0].sum(axis=1, keepdims=True))
        assert after == pytest.approx(before, abs=2 * TOLERANCE)


def test_faces_that_do_not_fit_or_would_reach_too_far_stay_apart():
    positions, uvs, triangles = house(BOX[:2], np.random.default_rng(0))
    assert (stitched_uvs(positions, uvs, triangles, 1) == uvs).all()
    uvs[:4] *= 2
    assert vertex_count(positions, stitched_uvs(positions, uvs, triangles, 16)) == 8


def drawn(primitive):
    columns = (
        np.broadcast_to(it.values, (it.count, it.values.shape[1]))
        for it in primitive.attributes.values()
    )
    return np.hstack(list(columns))[primitive.indices.values.reshape(-1, 3)].reshape(-1, 15)


def test_packed_triangles_are_the_same_and_share_indices_and_a_common_colour():
    random = np.random.default_rng(0)
    quads = np.arange(0, 4000, 4)[:, None, None] + [(0, 1, 2), (0, 2, 3)]
    fans = np.arange(4000, 7000, 5)[:, None, None] + [(0, 1, 2), (0, 2, 3), (0, 3, 4)]
    strip = np.arange(7000, 7020)[:, None] + (0, 1, 2)
    triangles = np.concatenate([strip, quads.reshape(-1, 3), fans.reshape(-1, 3)])
    uvs = np.zeros((7022, 2), "<i2")
    uvs[:40] = np.arange(40)[:, None] // 4 + 1
    columns = {"POSITION": random.integers(-9999, 9999, (7022, 3)).astype("<i2"), "TEXCOORD_0": uvs}
    parts = packed(columns, triangles, "paint", by_pattern=True, by_colour=True)
    given = np.hstack(list(columns.values()))[triangles].reshape(-1, 15)
    assert sorted(np.vstack([*map(drawn, parts)]).tolist()) == sorted(given.tolist())
    assert len(parts) == 4
    assert sum(it.indices.count for it in parts if not it.indices.series) == 3 * len(strip)
    own_uvs = (it.attributes["TEXCOORD_0"] for it in parts)
    assert sum(it.count for it in own_uvs if not it.series) == 40


def test_a_large_mesh_is_cut_so_that_its_indices_take_16_bits():
    strip = np.arange(70_000)[:, None] + (0, 1, 2)
    points = np.column_stack(np.unravel_index(np.arange(70_002), (50, 50, 50))).astype("<i2")
    columns = {"POSITION": points, "TEXCOORD_0": points[:, :2]}
    parts = packed(columns, strip, None, by_pattern=False, by_colour=False)
    assert {it.indices.values.itemsize for it in parts} == {2}
    assert (np.vstack([*map(drawn, parts)])[:, :3] == points[:-2]).all()


def test_tiles_that_share_bytes_are_read_back_as_they_were(tmp_path):
    random, meshes = np.random.default_rng(0), []
    for count in (300, 500, 400):
        points = random.integers(-9999, 9999, (5 * count, 3)).astype("<i2")
        fans = np.arange(0, 5 * count, 5)[:, None, None] + [(0, 1, 2), (0, 2, 3), (0, 3, 4)]
        meshes.append((points, fans.reshape(-1, 3)))
    with GltfWriter(tmp_path / "a.glb", Assets(None, None), tmp_path, pools_views=True) as writer:
        for points, triangles in meshes:
            parts = packed({"POSITION": points}, triangles, None, by_pattern=True, by_colour=False)
            writer.add([Node("Tile", mesh=GltfMesh("Tile", parts))])
        writer.finish()
    given = np.vstack([points[triangles] for points, triangles in meshes])
    assert (instanced_triangles(tmp_path / "a.glb") == given).all()
    lengths = [it["byteLength"] for it in gltf_document(tmp_path / "a.glb")["bufferViews"]]
    assert lengths == [1200 * 5 * 8, 500 * 9 * 2]
