"""A saved city and a .blend open anywhere, and name no folder of their maker's."""

import shutil
from pathlib import Path

import bpy
import pytest
from PIL import Image
from surface import command

import citywright
from support.released import (
    SAMPLES,
    copied,
    exported_plan,
    open_blend,
    read_json,
    shape_of,
    stored_text,
)

pytestmark = pytest.mark.filterwarnings("error::citywright.CitywrightWarning")

FIRST = SAMPLES / "5e93b5d"
TEXTS = ["styles.toml", "sections.toml", "town.rules"]
PRIVATE = "secret-client"


@pytest.fixture
def studio(tmp_path):
    return copied(FIRST, tmp_path / PRIVATE, "recipe.toml", *TEXTS)


def sent(file):
    """A file alone in another folder. Its own is gone."""
    received = copied(file.parent, file.parent.with_name("received"), file.name) / file.name
    shutil.rmtree(file.parent)
    return received


def updated_shape():
    assert bpy.ops.citywright.update() == {"FINISHED"}
    return shape_of(bpy.context.scene.citywright.city)


def shown(city):
    return shape_of(citywright.add_to_scene(city))


def shown_at_home(studio):
    """The first release's city, where its paths are alive."""
    saved = copied(FIRST, studio.with_name("home"), "city.geojson") / "city.geojson"
    saved.write_text(saved.read_text().replace("/artist/town", studio.as_posix()))
    return shown(citywright.build(saved))


def test_a_saved_city_holds_its_styles_sections_and_rules(studio, scene):
    city = citywright.build(studio / "recipe.toml")
    expected = shown(city)
    citywright.save(city, studio / "city.geojson")
    received = sent(studio / "city.geojson")
    assert PRIVATE not in received.read_text()
    # A stranger's file of the same name must not take its place.
    received.with_name("styles.toml").write_text("version = 1\n[other]\n")
    assert shown(citywright.build(received)) == expected
    regrown = citywright.build(received, {"lsystem.scale": 1.1})
    assert regrown.streets.lengths.sum() == pytest.approx(7 * 77)
    citywright.save(citywright.build(received), received.with_name("again.geojson"))
    assert received.with_name("again.geojson").read_bytes() == received.read_bytes()


def test_a_file_that_is_asked_for_takes_the_place_of_the_packed_one(studio, monkeypatch):
    monkeypatch.chdir(studio)
    citywright.save(citywright.build("recipe.toml"), "city.geojson")
    Path("town.rules").write_text(Path("town.rules").read_text().replace("70", "80"))
    city = citywright.build("city.geojson", {"lsystem.rules": "town.rules"})
    assert city.streets.lengths.sum() == pytest.approx(7 * 80)


def with_pictures(studio):
    (studio / "maps").mkdir()
    Image.linear_gradient("L").save(studio / "maps" / "slope.png")
    return {"terrain.file": "maps/slope.png", "lots.picture": "maps/slope.png", "terrain.height": 5}


@pytest.mark.parametrize("others", [[], pytest.param(["out/city.glb"], marks=pytest.mark.slow)])
def test_other_files_are_named_from_the_saved_city(studio, monkeypatch, others):
    monkeypatch.chdir(studio)
    citywright.save(
        citywright.build("recipe.toml", with_pictures(studio)), "out/city.geojson", *others
    )
    monkeypatch.chdir(studio.parent)
    saved = studio.rename(studio.with_name("renamed")) / "out" / "city.geojson"
    assert PRIVATE not in saved.read_text()
    assert read_json(saved)["citywright"]["settings"]["lots.picture"] == "../maps/slope.png"
    assert len(citywright.build(saved, {"terrain.height": 9, "lots.height": 2}).buildings)


def test_no_setting_spells_out_a_path_from_the_home_folder(studio, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(studio))
    pictures = {
        key: studio / "maps/slope.png" for key in with_pictures(studio) if key != "terrain.height"
    }
    citywright.save(
        citywright.build(studio / "recipe.toml", pictures), tmp_path / "out/city.geojson"
    )
    assert PRIVATE not in (tmp_path / "out/city.geojson").read_text()
    with pytest.warns(citywright.CitywrightWarning, match="lots.picture: slope.png was not found"):
        assert len(citywright.build(tmp_path / "out/city.geojson").buildings)


@pytest.mark.parametrize("old", ["/artist/town/", "C:\\\\Users\\\\artist\\\\"])
def test_an_old_saved_city_looks_beside_itself(studio, scene, old):
    saved = studio / "city.geojson"
    saved.write_text((FIRST / "city.geojson").read_text().replace("/artist/town/", old))
    assert shown(citywright.build(saved)) == shown_at_home(studio)


def test_an_old_saved_city_alone_opens_with_the_defaults_and_a_warning(tmp_path, scene):
    saved = copied(FIRST, tmp_path / "alone", "city.geojson") / "city.geojson"
    with pytest.warns(citywright.CitywrightWarning, match="was not found") as caught:
        city = citywright.build(saved)
    assert {name for name in TEXTS for each in caught if name in str(each.message)} == set(TEXTS)
    assert city.streets.lengths.sum() == pytest.approx(7 * 70)
    assert shown(city)["Buildings"].vertices


def test_an_old_blend_looks_beside_itself(studio, scene):
    expected = shown_at_home(studio)
    open_blend(shutil.copy(FIRST / "city.blend", studio))
    assert updated_shape() == expected


@pytest.mark.parametrize("name", ["city.blend", "edited.blend"])
def test_an_old_blend_alone_updates_with_the_defaults_and_a_warning(name, tmp_path, scene, capfd):
    own = open_blend(shutil.copy(FIRST / name, tmp_path))
    updated_shape()
    assert "styles.toml was not found" in "".join(capfd.readouterr())
    assert (own.buildings.style_file, own.roads.sections) == ("standard", "standard")
    assert "artist" not in stored_text(own.city)


@pytest.mark.slow
def test_a_blend_of_the_command_goes_on_alone(studio, scene, tmp_path):
    citywright.save(citywright.build(studio / "recipe.toml"), studio / "city.blend")
    own = open_blend(sent(studio / "city.blend"))
    assert PRIVATE not in stored_text(own.city)
    expected = shape_of(own.city)
    assert updated_shape() == updated_shape() == expected
    assert bpy.ops.citywright.build() == {"FINISHED"}
    assert shape_of(own.city) == expected
    bpy.ops.citywright.save_recipe(filepath=str(tmp_path / "again" / "town.toml"))
    assert shown(citywright.build(tmp_path / "again" / "town.toml")) == expected


def test_a_city_is_chosen_when_the_extension_is_enabled_after_opening(scene):
    citywright.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(FIRST / "city.blend"))
    citywright.register()
    assert bpy.ops.citywright.update.poll()


def test_a_city_that_the_artist_has_let_go_of_is_not_chosen_again(scene, tmp_path):
    open_blend(FIRST / "city.blend").city = None
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    assert open_blend(tmp_path / "mine.blend").city is None


@pytest.fixture
def built(studio, scene):
    """The shape of the town as the sidebar builds it."""
    bpy.ops.citywright.load_recipe(filepath=str(studio / "recipe.toml"))
    assert bpy.ops.citywright.build() == {"FINISHED"}
    return shape_of(scene.citywright.city)


def test_the_artists_blend_goes_on_alone(studio, built):
    bpy.ops.wm.save_as_mainfile(filepath=str(studio / "mine.blend"), compress=False)
    own = open_blend(received := sent(studio / "mine.blend"))
    assert PRIVATE.encode() not in received.read_bytes()
    assert PRIVATE not in stored_text(own.city)
    assert updated_shape() == updated_shape() == built


@pytest.mark.slow
def test_an_edit_to_a_style_file_shows_wherever_the_blend_is_saved(studio, built, tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(studio / "mine.blend"))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "copy.blend"), copy=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a" / "b" / "mine.blend"))
    (studio / "styles.toml").write_text("version = 1\n[boxes]\n")
    for path in (tmp_path / "copy.blend", tmp_path / "a" / "b" / "mine.blend"):
        open_blend(path)
        assert updated_shape()["Buildings"] != built["Buildings"]


def test_a_mistyped_folder_is_still_an_error(studio, built):
    bpy.context.scene.citywright.buildings.style_file = str(studio / "typo" / "styles.toml")
    with pytest.raises(RuntimeError, match="no such file"):
        bpy.ops.citywright.update()


@pytest.mark.slow
def test_pictures_are_found_for_an_edit_after_the_folder_is_renamed(studio, scene, capfd):
    with_pictures(studio)
    bpy.ops.citywright.load_recipe(filepath=str(studio / "recipe.toml"))
    scene.citywright.lots.picture = scene.citywright.terrain.file = str(studio / "maps/slope.png")
    scene.citywright.terrain.height = 5
    bpy.ops.citywright.build()
    bpy.ops.wm.save_as_mainfile(filepath=str(studio / "mine.blend"))
    folder = studio.rename(studio.with_name("renamed"))
    open_blend(folder / "mine.blend")
    bpy.ops.citywright.edit_plan(layer="streets")
    updated_shape()
    exported_plan(folder / "plan.geojson")
    assert "not found" not in "".join(capfd.readouterr())
    assert (
        read_json(folder / "plan.geojson")["citywright"]["settings"]["lots.picture"]
        == "maps/slope.png"
    )


def test_the_command_stores_no_folder_of_its_source(village_file, tmp_path):
    assert command("build", village_file, "-o", tmp_path / "city.geojson")[0] == 0
    stored = read_json(tmp_path / "city.geojson")["citywright"]["settings"]
    assert stored["source.file"] == village_file.name


@pytest.mark.slow
def test_a_blend_of_the_command_holds_the_pictures_of_a_library(studio, scene):
    Image.new("RGB", (8, 8), "red").save(studio / "tar.png")
    material = bpy.data.materials.new("asphalt")
    material.use_nodes = True
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(str(studio / "tar.png"))
    bpy.data.libraries.write(str(studio / "library.blend"), {material}, fake_user=True)
    city = citywright.build(studio / "recipe.toml", {"library.file": studio / "library.blend"})
    citywright.save(city, studio / "city.blend")
    open_blend(received := sent(studio / "city.blend"))
    assert bpy.data.images["tar.png"].pixels[:4] == (1, 0, 0, 1)
    bpy.ops.wm.save_as_mainfile(filepath=str(received), compress=False)
    assert PRIVATE[-6:].encode() + b"/" not in received.read_bytes()


def test_a_private_file_that_a_stored_city_names_as_its_styles_is_not_packed(studio):
    studio.joinpath("styles.toml").write_text('password = "swordfish"\n')
    saved = copied(FIRST, studio.with_name("home"), "city.geojson") / "city.geojson"
    saved.write_text(saved.read_text().replace("/artist/town", studio.as_posix()))
    with pytest.warns(citywright.CitywrightWarning, match="styles.toml was not found"):
        citywright.save(citywright.build(saved), saved)
    assert "swordfish" not in saved.read_text()
