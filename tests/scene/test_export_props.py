"""Props in each form that an export can give them, and the report on what was written."""

import re
from dataclasses import replace

import bpy
import numpy as np
import pytest
from PIL import Image
from scipy.spatial import cKDTree

from citywright.core.build import instancing, targets
from citywright.core.city.settings import Settings
from citywright.core.progress import silent
from citywright.outputs import write_outputs
from citywright.scene.materials import images_of
from citywright.scene.meshes import read_array
from support import is_wine
from support.models import gltf_document, instanced_triangles
from support.stock import IMPORTERS

NOT_UNDER_WINE = pytest.mark.skipif(is_wine(), reason="Wine crashes Blender's OBJ and USD code")
SLOW = pytest.mark.slow
SMALL = {"model.detail": "middle", "buildings.style": "clay", "plots.country": False}


def export(city, path, **changes):
    """The figures of the report, by the start of their line."""
    reports, settings = {}, SMALL | {f"export.{key}": value for key, value in changes.items()}
    write_outputs(city, city.settings.updated(settings), [path], silent, reports=reports)
    lines = (line.replace(",", "").split(": ") for line in reports[path])
    return {label: [float(it) for it in re.findall(r"[\d.]+", rest)] for label, rest in lines}


def shown(path):
    """Every corner that Blender draws of a file, as its place and its normal."""
    bpy.ops.wm.read_homefile(use_empty=True)
    IMPORTERS[path.suffix](str(path))
    corners = []
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.object.type == "MESH" and (mesh := each.object.data).polygons:
            matrix = np.array(each.matrix_world)
            points = read_array(mesh.vertices, "co", np.float32, 3) @ matrix[:3, :3].T
            points = points[read_array(mesh.loops, "vertex_index", np.int32)] + matrix[:3, 3]
            normals = read_array(mesh.corner_normals, "vector", np.float32, 3) @ matrix[:3, :3].T
            corners.append(np.hstack([points, normals / np.linalg.norm(normals, axis=1)[:, None]]))
    return np.vstack(corners)


@pytest.fixture(scope="module")
def as_nodes(village, tmp_path_factory):
    export(village, path := tmp_path_factory.mktemp("nodes") / "city.glb", instancing="nodes")
    return shown(path), len(gltf_document(path)["nodes"])


@pytest.mark.parametrize(
    ("ending", "way"),
    [
        (".glb", "merged"),
        pytest.param(".fbx", "merged", marks=SLOW),
        pytest.param(".obj", "merged", marks=[SLOW, NOT_UNDER_WINE]),
        pytest.param(".usd", "gpu", marks=NOT_UNDER_WINE),
    ],
)
def test_props_stand_and_shade_as_their_nodes_do_and_are_counted(
    village, as_nodes, tmp_path, ending, way
):
    report = export(village, path := tmp_path / f"city{ending}", instancing=way)
    corners, (expected, nodes) = shown(path), as_nodes
    assert len(corners) == len(expected) == 3 * report["Level 0"][0]
    apart = cKDTree(expected).query(corners)[0]
    assert np.percentile(apart, 99) < 0.05
    tiles = [it for it in bpy.data.objects if "Prototype" not in it.name]
    assert len(tiles) < nodes / 2
    pictures = {it.filepath or it.name: it for each in bpy.data.materials for it in images_of(each)}
    assert report["Textures"][0] == len(pictures)
    if way == "merged":
        slots = sum(len(it.data.materials) for it in tiles if it.data)
        assert report["Level 0"][1] == slots
    else:
        assert any(it.type == "POINTCLOUD" for it in tiles)


@SLOW
def test_an_earlier_blender_merges_alike(village, as_nodes, tmp_path, monkeypatch):
    monkeypatch.setattr("citywright.scene.engine_props.REALISES_NORMALS", False)
    export(village, path := tmp_path / "city.fbx", instancing="merged")
    assert len(corners := shown(path)) == len(as_nodes[0])
    assert np.percentile(cKDTree(as_nodes[0]).query(corners)[0], 99) < 0.05


@SLOW
@NOT_UNDER_WINE
def test_usd_has_an_instancer_for_each_level_of_a_tile(village, tmp_path):
    report = export(village, path := tmp_path / "city.usd", target="unity", levels=2)
    from pxr import Usd, UsdGeom

    stage, drawn = Usd.Stage.Open(str(path)), [0, 0]
    for prim in (it for it in stage.Traverse() if "_LOD" in str(it.GetPath())):
        meshes = [prim] if prim.IsA(UsdGeom.Mesh) else []
        if instancer := UsdGeom.PointInstancer(prim):
            models = map(stage.GetPrimAtPath, instancer.GetPrototypesRel().GetTargets())
            models = [it.GetAllChildren()[0] for it in models]
            meshes = [models[kind] for kind in instancer.GetProtoIndicesAttr().Get()]
        level = "_LOD1" in str(prim.GetPath())
        drawn[level] += sum(UsdGeom.Mesh(it).GetFaceCount() for it in meshes)
    assert drawn == [report["Level 0"][0], report["Level 1"][0]]
    assert not any("Prototype" in it.GetName() for it in stage.Traverse())


def test_a_heavy_prop_stays_a_shared_mesh(village, as_nodes, tmp_path, monkeypatch):
    monkeypatch.setattr(instancing, "MOST_TRIANGLES_MERGED", 80)
    export(village, path := tmp_path / "city.glb", instancing="merged")
    assert 3 * len(instanced_triangles(path)) == len(as_nodes[0])
    assert any(re.fullmatch(r"Props(_\d+){3}", it["name"]) for it in gltf_document(path)["nodes"])
    assert len(gltf_document(path)["nodes"]) < as_nodes[1]


def test_the_report_on_tiles_is_true_to_their_files(village, tmp_path):
    report = export(village, tmp_path / "city.glb", target="web", split=True, levels=2)
    for level, pattern in enumerate(["city_?_?.glb", "*_LOD1.glb"]):
        files = list(tmp_path.glob(pattern))
        documents = list(map(gltf_document, files))
        calls = sum(
            len(each["meshes"][node["mesh"]]["primitives"])
            for each in documents
            for node in each["nodes"]
            if "mesh" in node
        )
        assert report[f"Level {level}"] == [
            sum(len(instanced_triangles(it)) for it in files),
            calls,
        ]
    pixels = [np.prod(Image.open(it).size) for it in (tmp_path / "city_textures").iterdir()]
    assert report["Textures"] == [len(pixels), round(sum(pixels) * 16 / 3e6)]
    sizes = [it.stat().st_size for it in tmp_path.rglob("*") if it.is_file()]
    assert report["Size"] == [round(sum(sizes) / 1e6, 1), len(sizes)]


def test_colliders_are_counted_apart(village, as_nodes, tmp_path):
    report = export(village, path := tmp_path / "city.glb", target="godot")
    assert 3 * report["Level 0"][0] == len(as_nodes[0])
    assert report["Level 0"][0] + report["Collision"][0] == len(instanced_triangles(path))


@pytest.mark.parametrize(
    ("target", "is_large", "ways"),
    [
        ("generic", False, "nodes nodes nodes nodes"),
        ("generic", True, "gpu merged merged gpu"),
        ("unity", False, "gpu merged merged gpu"),
        ("unreal", False, "merged merged merged gpu"),
        ("godot", False, "merged merged merged gpu"),
    ],
)
def test_each_target_gets_what_it_reads(village, target, is_large, ways):
    rows = np.zeros(targets.MOST_BUILDINGS_WITH_NODES + is_large, np.int64)
    city = replace(village, buildings=village.buildings.take(rows))
    settings = Settings().updated({"export.target": target})
    for ending, way in zip((".glb", ".fbx", ".obj", ".usd"), ways.split(), strict=True):
        assert targets.instancing_of(settings, city, ending) == way
        chosen = settings.updated({"export.instancing": "nodes"})
        assert targets.instancing_of(chosen, city, ending) == "nodes"
