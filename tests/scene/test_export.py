import json
import re
import shutil

import bpy
import numpy as np
import pytest
import trimesh
from PIL import Image

from citywright.core.build.assemble import make_model
from citywright.core.errors import CitywrightError
from citywright.core.geometry.shaded_mesh import ShadedMesh
from citywright.core.geometry.shading import corner_normals
from citywright.core.progress import silent
from citywright.outputs import write_outputs
from citywright.scene.exporters import write_obj
from citywright.scene.materials import images_of
from citywright.scene.meshes import new_mesh, read_array
from support import is_wine
from support.blender import plan_of
from support.models import assert_valid_gltf, gltf_document, node_names
from support.stock import IMPORTERS
from support.village import HEIGHTS

# Wine's own C++ runtime crashes Blender's OBJ and USD code at random, even on a plain sphere.
CRASHING = (".obj", ".usd") if is_wine() else ()
NOT_UNDER_WINE = pytest.mark.skipif(is_wine(), reason="Wine crashes Blender's OBJ and USD code")


MIDDLE = {"model.detail": "middle"}
AS_IN_THE_SCENE = {"colours": "vertices"}


def write(city, *paths, **export):
    changes = {key if "." in key else f"export.{key}": value for key, value in export.items()}
    return write_outputs(city, city.settings.updated(MIDDLE | changes), paths, silent)


def read_back(path):
    """What Blender shows of a file: its bounds, triangles, area in UV space, and colour pictures."""
    bpy.ops.wm.read_homefile(use_empty=True)
    IMPORTERS[path.suffix](str(path))
    points, triangles, uv_area, pictures = [], 0, 0.0, set()
    for shown in bpy.context.evaluated_depsgraph_get().object_instances:
        mesh = shown.object.data
        if shown.object.type != "MESH" or not mesh.polygons:
            continue
        matrix = np.array(shown.matrix_world)
        points.append(
            read_array(mesh.vertices, "co", np.float32, 3) @ matrix[:3, :3].T + matrix[:3, 3]
        )
        triangles += len(mesh.polygons)
        sides = np.diff(
            read_array(mesh.uv_layers[0].uv, "vector", np.float32, 2).reshape(-1, 3, 2), axis=1
        )
        uv_area += np.abs(np.linalg.det(sides)).sum() / 2
        for material in (each.original for each in mesh.materials):
            repeats = {
                round(node.inputs["Scale"].default_value[0], 4)
                for node in material.node_tree.nodes
                if node.type == "MAPPING"
            }
            pictures |= {
                (
                    re.sub(r"(\.png|\.jpg)?(\.\d+)?$", "", image.name),
                    tuple(image.size),
                    max(repeats, default=1),
                )
                for image in images_of(material)
                if "colour" in image.name
            }
    points = np.concatenate(points)
    return np.array([points.min(axis=0), points.max(axis=0)]), triangles, uv_area, pictures


@pytest.fixture(scope="module")
def every_format(village, tmp_path_factory):
    written = tmp_path_factory.mktemp("formats") / "written"
    paths = [written / f"cité{ending}" for ending in IMPORTERS if ending not in CRASHING]
    write(village, *paths, **AS_IN_THE_SCENE)
    # Moved, as a user would move them: nothing may point back.
    folder = written.rename(written.with_name("moved"))
    return folder, read_back(folder / "cité.blend")


@pytest.mark.parametrize(
    "ending",
    [".glb", ".gltf", ".fbx", *(pytest.param(it, marks=NOT_UNDER_WINE) for it in (".obj", ".usd"))],
)
def test_every_format_reads_back_like_the_scene(every_format, ending):
    folder, (bounds, triangles, uv_area, pictures) = every_format
    assert len(pictures) > 5
    assert read_back(folder / f"cité{ending}") == (
        pytest.approx(bounds, abs=0.01),
        triangles,
        pytest.approx(uv_area, rel=1e-3),
        pictures,
    )


def test_a_blend_from_the_command_holds_its_city_a_camera_and_a_sun(every_format, village):
    bpy.ops.wm.open_mainfile(filepath=str(every_format[0] / "cité.blend"))
    assert bpy.context.scene.camera
    assert bpy.data.lights
    assert list(plan_of(bpy.data.collections["City"]).buildings.ids) == list(village.buildings.ids)


def test_the_same_city_gives_the_same_bytes_with_shared_props_and_few_materials(
    every_format, village, tmp_path
):
    (again,) = write(village, tmp_path / "cité.glb", **AS_IN_THE_SCENE)
    assert again.read_bytes() == (every_format[0] / "cité.glb").read_bytes()
    document = gltf_document(again)
    props = [
        node["mesh"]
        for node in document["nodes"]
        if node["name"].startswith("Props") and "mesh" in node
    ]
    assert len(set(props)) < len(props) / 3
    assert len(document["materials"]) <= 24


def test_a_failed_write_leaves_the_earlier_file_and_no_litter(village, tmp_path, monkeypatch):
    def fail_halfway(source, target, size):
        target.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", fail_halfway)
    (tmp_path / "city.glb").write_bytes(b"earlier")
    with pytest.raises(CitywrightError, match="No space left"):
        write(village, tmp_path / "city.glb")
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {"city.glb": b"earlier"}


def test_unity_gets_levels_under_one_parent_and_colliders(village, tmp_path):
    write(village, tmp_path / "city.glb", target="unity", lightmap=True)
    document = gltf_document(tmp_path / "city.glb")
    nodes = document["nodes"]
    group = next(node for node in nodes if re.fullmatch(r"Buildings_\d+_\d+", node["name"]))
    levels = [nodes[child] for child in group["children"]]
    assert [node["name"] for node in levels] == [
        f"{group['name']}_LOD{level}" for level in range(3)
    ]
    assert f"{group['name']}-collider" in node_names(tmp_path / "city.glb")
    assert "TEXCOORD_1" in document["meshes"][levels[0]["mesh"]]["primitives"][0]["attributes"]


def test_unreal_gets_centimetres_lod_groups_and_a_file_for_each_mesh_with_its_hulls(
    village, tmp_path
):
    from io_scene_fbx import parse_fbx

    written = write(
        village,
        tmp_path / "city.fbx",
        target="unreal",
        split=True,
        tile_size=4000,
        embed_textures=False,
        **{"buildings.style": "clay"},
    )
    tops = []
    for path in (path for path in written if "Buildings" in path.name):
        sections = {each.id: each for each in parse_fbx.parse(str(path))[0].elems}
        settings = {
            each.props[0]: each.props[-1] for each in sections[b"GlobalSettings"].elems[1].elems
        }
        assert (settings[b"UpAxis"], settings[b"UnitScaleFactor"]) == (2, pytest.approx(1))
        objects = sections[b"Objects"].elems
        kinds = {
            each.props[1].split(b"\0")[0].decode(): each.props[2]
            for each in objects
            if each.id in (b"Geometry", b"NodeAttribute")
        }
        stem = path.stem.removeprefix("city_")
        assert kinds[stem] == b"LodGroup"
        assert f"UCX_{stem}_LOD0_00" in kinds
        tops += [
            max(part.props[0][2::3])
            for each in objects
            for part in each.elems
            if part.id == b"Vertices"
        ]
    assert max(tops) == pytest.approx(100 * max(HEIGHTS), abs=50)
    assert json.loads((tmp_path / "city.fbx.gameplay.json").read_text())["units_per_metre"] == 100


def test_godot_never_gets_stacked_levels(village, tmp_path):
    write(village, tmp_path / "city.glb", target="godot", levels=2)
    assert not any("_LOD1" in name for name in node_names(tmp_path / "city.glb"))
    assert any(name.endswith("-colonly") for name in node_names(tmp_path / "city.glb"))
    assert all("_LOD1" in name for name in node_names(tmp_path / "city_LOD1.glb"))


def test_the_index_of_a_tiled_export_is_true_to_its_files(village, tmp_path):
    write(
        village,
        tmp_path / "city.glb",
        split=True,
        tile_size=4000,
        **{"props.trees": 0, "buildings.style": "clay"},
    )
    index = json.loads((tmp_path / "city.glb.tiles.json").read_text())
    assert len(index["tiles"]) == 4
    assert index["georeference"] == {
        "longitude": village.georeference.longitude,
        "latitude": village.georeference.latitude,
    }
    for tile in index["tiles"]:
        (name,) = tile["files"]
        loaded = trimesh.load(tmp_path / name, process=False)
        assert len(loaded.triangles) == tile["triangles"][0]
        spare = (np.array(tile["bounds"]) - loaded.bounds) * [[-1], [1]]
        assert ((spare > -0.01) & (spare < 2)).all()


@NOT_UNDER_WINE
def test_a_library_lends_materials_by_name_and_its_pictures_stay_in_the_output_folder(
    village, tmp_path
):
    bpy.ops.wm.read_homefile(use_empty=True)
    material, image = bpy.data.materials.new("Asphalt"), bpy.data.images.new("../../escaped", 4, 4)
    image.pixels[0] = 1
    image.pack()
    material.use_nodes = True
    picture = material.node_tree.nodes.new("ShaderNodeTexImage")
    picture.image = image
    material.node_tree.links.new(
        picture.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0]
    )
    bpy.data.libraries.write(str(tmp_path / "mine.blend"), {material}, fake_user=True)
    out = tmp_path / "a" / "b" / "out"
    write(
        village,
        out / "city.obj",
        out / "city.gltf",
        out / "city.usd",
        **{"library.file": tmp_path / "mine.blend", "buildings.style": "clay"},
    )
    assert "newmtl Asphalt" in (out / "city.mtl").read_text()
    assert any("escaped" in each.name for each in (out / "city_textures").iterdir())
    assert [each for each in tmp_path.rglob("*") if each.is_file() and out not in each.parents] == [
        tmp_path / "mine.blend"
    ]
    with pytest.raises(CitywrightError, match="none called 'Houses'"):
        write(
            village,
            out / "city.obj",
            **{"library.file": tmp_path / "mine.blend", "library.collection": "Houses"},
        )


def test_normals_are_those_that_blender_gives_the_scene(village):
    bpy.ops.wm.read_homefile(use_empty=True)
    model = make_model(village, village.settings, silent)
    every = [*model.prototypes.values(), *(piece.mesh for piece in model.pieces)]
    for mesh in (each for each in every if not isinstance(each, ShadedMesh)):
        points, triangles, kept = mesh.welded()
        theirs = read_array(new_mesh("a", mesh, {}).corner_normals, "vector", np.float32, 3)
        visible = np.repeat(np.linalg.norm(mesh.area_vectors()[kept], axis=1) > 1e-3, 3)
        assert np.abs(corner_normals(points.T, triangles).T - theirs)[visible].max(initial=0) < 0.01


@pytest.fixture
def own_library(tmp_path):
    """A normal-mapped paving that ignores vertex colours, and a cube for a house."""
    bpy.ops.wm.read_homefile(use_empty=True)
    paving, own = bpy.data.materials.new("Paving"), bpy.data.materials.new("Own")
    own.use_nodes = paving.use_nodes = True
    nodes, links = paving.node_tree.nodes, paving.node_tree.links
    picture, bumps = nodes.new("ShaderNodeTexImage"), nodes.new("ShaderNodeNormalMap")
    picture.image = bpy.data.images.new("cobbles", 4, 6)
    picture.image.pixels[0] = 1
    picture.image.pack()
    links.new(picture.outputs[0], bumps.inputs["Color"])
    links.new(bumps.outputs[0], nodes["Principled BSDF"].inputs["Normal"])
    bpy.ops.mesh.primitive_cube_add(size=10)
    bpy.context.object.data.materials.append(own)
    bpy.ops.object.modifier_apply(modifier=bpy.context.object.modifiers.new("", "TRIANGULATE").name)
    houses = bpy.data.collections.new("Houses")
    houses.objects.link(bpy.context.object)
    bpy.data.libraries.write(str(tmp_path / "mine.blend"), {paving, houses}, fake_user=True)
    return {"library.file": tmp_path / "mine.blend", "library.collection": "Houses"}


def test_own_materials_and_stand_ins_arrive_in_gltf_as_in_the_scene(village, tmp_path, own_library):
    write(village, tmp_path / "city.gltf", tmp_path / "city.blend", **own_library)
    document = gltf_document(tmp_path / "city.gltf")
    materials = {each["name"]: each for each in document["materials"]}
    assert "Citywright_paving" not in materials
    texture = document["textures"][materials["Paving"]["normalTexture"]["index"]]
    assert Image.open(tmp_path / document["images"][texture["source"]]["uri"]).size == (4, 6)

    def attributes(material):
        return {
            name
            for mesh in document["meshes"]
            for each in mesh["primitives"]
            if document["materials"][each["material"]]["name"] == material
            for name in each["attributes"]
        }

    assert attributes("Paving") == {"POSITION", "NORMAL", "TEXCOORD_0", "TANGENT"}
    assert attributes("Own")
    assert any("_own_" in name for name in node_names(tmp_path / "city.gltf"))
    bounds, triangles, *_ = read_back(tmp_path / "city.blend")
    assert read_back(tmp_path / "city.gltf")[:2] == (pytest.approx(bounds, abs=0.01), triangles)


@pytest.mark.slow
def test_gltf_with_own_assets_is_valid(village, tmp_path, own_library):
    assert_valid_gltf(write(village, tmp_path / "city.glb", **own_library)[0])


@pytest.mark.slow
def test_a_stopped_split_export_through_blender_goes_on(village, tmp_path, monkeypatch):
    options, written, stop_at = {"split": True, "tile_size": 4000, "props.trees": 0}, [], [2]

    def logged(path, *rest):
        if len(written) in stop_at:
            raise KeyboardInterrupt
        write_obj(path, *rest)
        written.append(path.name)

    monkeypatch.setattr("citywright.scene.engine_scene.write_obj", logged)
    with pytest.raises(KeyboardInterrupt):
        write(village, tmp_path / "city.obj", **options)
    stop_at.clear()
    write(village, tmp_path / "city.obj", **options)
    tiles = json.loads((tmp_path / "city.obj.tiles.json").read_text())["tiles"]
    assert sorted(written) == sorted(tile["files"][0] for tile in tiles)
    for tile in tiles:
        _, triangles, _, pictures = read_back(tmp_path / tile["files"][0])
        assert triangles == tile["triangles"][0]
        assert all(min(size) for _, size, _ in pictures)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"lightmap": True, "view.night": True}, {"separate_buildings": True, "target": "unreal"}],
)
def test_gltf_with_every_option_is_valid(village, tmp_path, options):
    write(village, tmp_path / "city.gltf", **options)
    assert_valid_gltf(tmp_path / "city.gltf")
