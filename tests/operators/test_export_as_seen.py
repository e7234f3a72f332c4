"""An export holds what the artist sees in the city's collection."""

import json

import bpy
import numpy as np
import pytest

import citywright
from citywright.jobs.job import Job
from citywright.operators.status import status
from citywright.scene.cities import cities_in, root_of
from citywright.scene.tiles import hand_changes
from support.blender import add_box, inventory, layer, seen_triangles
from support.models import assert_valid_gltf, gltf_document, node_names

ops = bpy.ops.citywright
IMPORTERS = {
    ".glb": bpy.ops.import_scene.gltf,
    ".fbx": bpy.ops.import_scene.fbx,
    ".obj": bpy.ops.wm.obj_import,
    ".usd": bpy.ops.wm.usd_import,
}


@pytest.fixture
def own(own):
    own.buildings.style = "clay"
    return own


def change_tiles(city):
    """With the city's own materials alone. Gives the names of the tiles that are no longer seen."""
    stacked, deleted, hidden, _ = layer(city, "Buildings")
    stacked.modifiers.new("Floors", "ARRAY").relative_offset_displace = (0, 0, 1)
    layer(city, "Roads")[0].location.z += 2
    layer(city, "Props")[0].data.vertices[0].co.z += 30
    hidden.hide_set(True)
    names = deleted.name, hidden.name
    bpy.data.meshes.remove(deleted.data)
    return names


def add_own_things(city):
    statue = add_box("Statue/of ../X", (2, 2, 9), at=(400, 900, 0))
    statue.modifiers.new("Round", "BEVEL")
    statue.scale.x = -1
    statue.data.materials.append(bpy.data.materials.new("Asphalt"))
    sign = bpy.data.objects.new("Sign", bpy.data.curves.new("Sign", "FONT"))
    sign.data.body = "Inn"
    for each in (statue, sign, bpy.data.objects.new("Lamp", bpy.data.lights.new("Lamp", "POINT"))):
        city.objects.link(each)
    add_box("Outsider", (5, 5, 5))
    ops.add_props(group="lamps", model=add_box("Torch", (0.3, 0.3, 5), at=(0, 300, 0)).name)
    ops.update()


def figures(triangles):
    """The area, and its middle."""
    first, second, third = triangles.transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2
    return [areas.sum(), *np.average(triangles.mean(axis=1), 0, areas)]


def imported_figures(path):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    IMPORTERS[path.suffix](filepath=str(path))
    return figures(seen_triangles(set(bpy.data.objects)))


def test_changed_tiles_are_written_as_seen_with_no_second_blender(city, tmp_path, monkeypatch):
    monkeypatch.setattr(Job, "start", None)
    gone, path = change_tiles(city), tmp_path / "city.glb"
    seen, before = figures(seen_triangles(set(city.objects))), inventory()
    root_of(city).location.x = 500
    ops.export(filepath=str(path))
    assert inventory() == before
    assert not set(gone) & set(node_names(path))
    assert imported_figures(path) == pytest.approx(seen, rel=1e-5, abs=1e-3)


@pytest.mark.parametrize("target", ["unity", pytest.param("unreal", marks=pytest.mark.slow)])
def test_levels_colliders_and_the_index_follow_the_changes(own, city, tmp_path, target):
    gone, stacked = change_tiles(city), layer(city, "Buildings")[0]
    top = seen_triangles({stacked})[..., 2].max()
    own.export.target, own.export.split, own.export.tile_size = target, True, 100
    ops.export(filepath=str(tmp_path / "city.glb"))
    assert "stays as in the scene" in status.messages[0][1]
    index = json.loads((tmp_path / "city.glb.tiles.json").read_text())
    files = [name for tile in index["tiles"] for name in tile["files"]]
    assert sorted(files) == sorted(each.name for each in tmp_path.glob("*.glb"))
    tops = {}
    for document in (gltf_document(tmp_path / name) for name in files):
        for node in (each for each in document["nodes"] if "mesh" in each):
            shapes = document["meshes"][node["mesh"]]["primitives"]
            boxes = (document["accessors"][each["attributes"]["POSITION"]] for each in shapes)
            tops[node["name"]] = max(each["max"][1] for each in boxes)
    assert not [name for name in tops if any(each in name for each in gone)]
    levels = [tops.pop(f"{stacked.name}_LOD{level}") for level in range(3)]
    colliders = [height for name, height in tops.items() if stacked.name in name]
    assert [*levels, max(colliders)] == pytest.approx([top] * 4, abs=1e-3)


def test_a_city_with_nothing_shown_is_refused(city, tmp_path):
    for each in city.objects:
        each.hide_set(True)
    with pytest.raises(RuntimeError, match="every tile is hidden or deleted"):
        ops.export(filepath=str(tmp_path / "city.glb"))


@pytest.mark.slow
@pytest.mark.parametrize("ending", [*IMPORTERS, ".blend"])
def test_every_format_has_the_changes_the_statue_and_the_own_props(city, tmp_path, ending):
    change_tiles(city)
    add_own_things(city)
    ops.animate_growth()
    bpy.context.scene.frame_set(250)
    seen, path = figures(seen_triangles(set(city.objects))), tmp_path / f"city{ending}"
    before, changed = inventory(), set(hand_changes(city))
    bpy.context.scene.frame_set(1)
    ops.export(filepath=str(path))
    assert inventory() == before
    assert status.messages[0] == ("WARNING", "Only surfaces are exported, so not Lamp")
    if ending == ".blend":
        bpy.ops.wm.open_mainfile(filepath=str(path))
        (city,) = cities_in(bpy.context.scene)
        assert changed < set(hand_changes(city))
        assert figures(seen_triangles(set(city.objects))) == pytest.approx(seen, rel=1e-5, abs=1e-3)
        bpy.context.scene.frame_set(1)
        assert not len(seen_triangles(set(layer(city, "Markings"))))
        return
    assert imported_figures(path) == pytest.approx(seen, rel=1e-5, abs=1e-3)
    assert {"Asphalt", "Citywright_asphalt"} <= set(bpy.data.materials.keys())
    if ending == ".glb":
        assert_valid_gltf(path)


@pytest.mark.slow
def test_a_library_lends_props_to_a_script(scene, village, tmp_path):
    lamps = bpy.data.collections.new("Citywright_lamps")
    lamps.objects.link(add_box("Torch", (0.3, 0.3, 5)))
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {lamps}, fake_user=True)
    settings = {"library.file": tmp_path / "library.blend", "export.target": "unity"}
    citywright.save(village, tmp_path / "city.glb", settings=settings)
    names = {each["name"] for each in gltf_document(tmp_path / "city.glb")["meshes"]}
    assert "Torch" in names
    assert not [name for name in names if name.startswith("Lamp")]
