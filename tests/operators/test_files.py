import bpy
import pytest

from citywright.core.build.pipeline import settings_for
from citywright.operators.export_dialog import LastExport, options_for, what_was_written
from citywright.operators.properties import scene_settings
from citywright.operators.status import status
from support.blender import add_mesh, inventory, layer, plan_of
from support.models import gltf_document
from support.village import OUTLINES


def test_export_changes_nothing_and_holds_the_city_alone_in_the_users_own_things(
    scene, own, tmp_path
):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(500, 0, 0), scale=(15, 14, 12))
    own.stand_ins = bpy.data.collections.new("Houses")
    own.stand_ins.objects.link(bpy.context.object)
    add_mesh("Statue", [(0, 0, 0), (1, 0, 0), (0, 1, 0)], faces=[(0, 1, 2)])
    bpy.ops.citywright.build()
    bpy.ops.citywright.list_materials()
    own.materials["asphalt"].material = bpy.data.materials.new("Cobbles")
    bpy.ops.citywright.update()
    assert any("Cobbles" in each.data.materials for each in layer(own.city, "Roads"))
    copies = sum(
        len(each.data.vertices)
        for each in layer(own.city, "Buildings")
        if each.name.endswith("_own")
    )
    assert copies >= len(OUTLINES) - 1

    before = inventory()
    assert bpy.ops.citywright.export(filepath=str(tmp_path / "my city")) == {"FINISHED"}
    assert inventory() == before
    size = (tmp_path / "my city.glb").stat().st_size
    assert status.messages[-1][1].startswith("Wrote my city.glb\nLevel 0: ")
    assert status.messages[-1][1].endswith(f"Size: {size / 1e6:.1f} MB")
    document = gltf_document(tmp_path / "my city.glb")
    names = [node["name"] for node in document["nodes"]]
    assert not {"Statue", "Cube"} & set(names)
    assert sum("_own_" in name for name in names) == copies
    assert "Cobbles" in [material["name"] for material in document["materials"]]


def test_export_of_an_unknown_kind_is_refused_in_plain_words(city, tmp_path):
    with pytest.raises(RuntimeError, match="cannot write this kind of file"):
        bpy.ops.citywright.export(filepath=str(tmp_path / "city.dwg"))


def test_import_builds_a_new_city_whatever_the_sidebar_held(scene, village_file):
    own = scene.citywright
    own.preset = "grid"
    bpy.ops.citywright.import_file(filepath=str(village_file))
    assert (own.city.name, own.preset) == ("Village", "own")
    assert scene_settings(scene) == settings_for(village_file)
    assert len(plan_of(own.city).buildings) == len(OUTLINES)


def test_a_recipe_saved_from_the_sidebar_loads_again_and_serves_the_command(scene, own, tmp_path):
    own.seed, own.morphogenesis.construction, own.export.target = 7, 0.35, "godot"
    saved = scene_settings(scene)
    bpy.ops.citywright.save_recipe(filepath=str(tmp_path / "mine"))
    assert settings_for(tmp_path / "mine.toml") == saved
    own.preset = "organic"
    bpy.ops.citywright.load_recipe(filepath=str(tmp_path / "mine.toml"))
    assert scene_settings(scene) == saved


def test_a_bad_recipe_leaves_the_settings(scene, own, tmp_path):
    (tmp_path / "bad.toml").write_text("seed = 3\n[streets]\nmetod = 'keep'")
    before = scene_settings(scene)
    with pytest.raises(RuntimeError, match=r"did you mean streets\.method"):
        bpy.ops.citywright.load_recipe(filepath=str(tmp_path / "bad.toml"))
    assert scene_settings(scene) == before


def test_a_tileset_is_reported_by_its_own_name(tmp_path):
    files = [str(tmp_path / name) for name in ("tile_0_0.glb", "tileset.json")]
    said = [what_was_written(tmp_path / name, files) for name in ("tileset.json", "tile.glb")]
    assert said == [f"Wrote {it} and files beside it" for it in ("tileset.json", "tile_0_0.glb")]


def test_the_dialog_opens_where_the_last_export_went_with_the_options_that_count(tmp_path):
    assert LastExport().next_path("Port", "port.glb") == "port.glb"
    last = LastExport("Port", tmp_path / "level 1.glb")
    assert last.next_path("Port", "port.glb") == str(tmp_path / "level 1.glb")
    assert last.next_path("Grid", "grid.glb") == str(tmp_path / "grid.glb")
    assert ["target" in options_for(it) for it in (".fbx", "tileset.json")] == [True, False]
    assert options_for(".png") == options_for(".geojson") == ()
