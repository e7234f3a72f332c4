import re
import zlib

import bpy
import numpy as np
import pytest

import citywright
from citywright.core.build.pipeline import settings_for
from citywright.core.city.assets import shipped
from citywright.core.city.settings import Settings, declarations
from citywright.operators import pictures
from citywright.operators.properties import holder_of, scene_settings, stable_number
from citywright.operators.wording import as_sentence, in_sidebar_words
from citywright.scene.cities import MODEL, adopt, new_city, stored_city
from citywright.scene.viewports import keeping_in_view
from support.blender import add_mesh, inventory, layer, plan_of, world_points
from support.village import HEIGHTS, OUTLINES


def test_build_makes_named_layers_with_uvs_colours_and_packed_textures(city):
    meshes = [each for each in city.objects if each.type == "MESH"]
    assert all(re.fullmatch(r"[A-Z][a-z]+_\d+_\d+", each.name) for each in meshes)
    assert {"Buildings", "Roads", "Ground", "Props"} <= {each.name.split("_")[0] for each in meshes}
    for mesh in (each.data for each in meshes if each.data.polygons):
        assert mesh.uv_layers
        assert mesh.color_attributes
        assert all(mesh.materials)
        assert not mesh.validate()
    assert bpy.data.images
    assert all(image.packed_file for image in bpy.data.images)
    assert world_points(layer(city, "Buildings"))[:, 2].max() == pytest.approx(
        max(HEIGHTS), abs=0.5
    )


def test_building_again_replaces_the_city_and_touches_nothing_else(own, city):
    statue = add_mesh("Statue", [(0, 0, 0), (1, 0, 0), (0, 1, 0)], faces=[(0, 1, 2)])
    city.objects.link(statue)
    statue.parent = layer(city, "Roads")[0]
    statue.data.materials.append(bpy.data.materials.new("Bronze"))
    bpy.data.materials.new("Unused")
    place, before = world_points([statue]), inventory()
    bpy.ops.citywright.build()
    assert inventory() == before
    assert world_points([statue]) == pytest.approx(place)


def test_a_failed_build_says_why_and_leaves_the_city(own, city):
    before = inventory(), stored_city(city)
    own.source.file = "//nowhere.geojson"
    with pytest.raises(RuntimeError, match=r"nowhere\.geojson"):
        bpy.ops.citywright.build()
    assert (inventory(), stored_city(city)) == before


def test_a_second_city_stands_at_the_cursor_and_each_keeps_its_settings(scene, own, city):
    first_points = world_points(layer(city, "Buildings"))
    own.city, own.buildings.style = None, "clay"
    scene.cursor.location = (1000, 0, 0)
    bpy.ops.citywright.build()
    assert own.city != city
    assert world_points(layer(own.city, "Buildings"))[:, 0].min() > 900
    assert np.array_equal(world_points(layer(city, "Buildings")), first_points)
    own.city = city
    assert own.buildings.style == "auto"


def test_a_saved_blend_goes_on_without_its_source_file(own, city, tmp_path):
    own.source.file, own.buildings.style = str(tmp_path / "gone.geojson"), "clay"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    own = bpy.context.scene.citywright
    assert own.buildings.style == "clay"
    assert bpy.ops.citywright.update() == {"FINISHED"}
    assert len(plan_of(own.city).buildings) == len(OUTLINES)


def test_a_city_from_a_newer_version_is_refused_by_name(city):
    city["citywright_version"] = 99
    with pytest.raises(RuntimeError, match="newer Citywright"):
        bpy.ops.citywright.update()


def test_preview_shows_a_picture_over_the_village_until_the_build(scene, own):
    bpy.ops.citywright.preview()
    (shown,) = scene.objects
    assert shown.empty_display_type == "IMAGE"
    assert 140 < shown.empty_display_size < 260
    bpy.ops.citywright.build()
    assert not any(
        "Preview" in each.name or "preview" in each.name
        for each in [*bpy.data.objects, *bpy.data.images]
    )


def test_new_seed_always_changes_it(own):
    for _ in range(20):
        before = own.seed
        bpy.ops.citywright.new_seed()
        assert own.seed != before


def test_every_setting_is_a_property_with_its_default_and_a_tooltip(scene):
    assert scene_settings(scene) == Settings()
    for key, declared in declarations().items():
        holder, name = holder_of(scene, key)
        assert holder.bl_rna.properties[name].description == declared.help != ""


@pytest.mark.parametrize("preset", list(citywright.presets()))
def test_a_preset_in_the_sidebar_is_the_same_as_on_the_command_line(scene, preset):
    scene.citywright.preset = preset
    assert scene_settings(scene) == settings_for(preset)
    assert preset in shipped("thumbnails")


def test_a_blend_stores_choices_by_numbers_that_follow_from_their_names(scene):
    items = scene.citywright.streets.bl_rna.properties["method"].enum_items
    assert items["extract"].value == zlib.crc32(b"extract") & 0xFFFFFF


def test_every_choice_has_its_own_number_and_survives_the_float_of_a_button():
    menus = [each.choices for each in declarations().values() if each.choices]
    for names in [*menus, citywright.presets()]:
        numbers = [stable_number(name) for name in names]
        assert len({0, *numbers}) == len(names) + 1
        assert np.float32(numbers).astype(int).tolist() == numbers


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "view.zoom: lower it, or set streets.method.",
            "Look > Zoom: lower it, or set Streets > Layout.",
        ),
        ("set streets.method to lsystem", "set Streets > Layout to Planned"),
        ("lower town.height to 2", "lower Height to 2"),
        ("maps/source.file is empty", "maps/source.file is empty"),
        ("town.toml: did you mean streets.method?", "town.toml: did you mean streets.method?"),
    ],
)
def test_a_message_names_settings_as_the_sidebar_does_unless_it_is_about_a_recipe(
    scene, message, shown
):
    assert in_sidebar_words(message) == shown


def test_disabling_leaves_nothing_behind(scene):
    citywright.unregister()
    assert not hasattr(bpy.types.Scene, "citywright")
    assert not [name for name in dir(bpy.types) if name.startswith("CITYWRIGHT")]
    assert not [
        each
        for each in bpy.types.TOPBAR_MT_file_import._dyn_ui_initialize()
        if "citywright" in each.__module__
    ]


def test_an_evolution_leaves_its_curve_and_its_rules(scene):
    own = scene.citywright
    own.streets.method, own.lsystem.rules, own.lots.fill = "lsystem", "thesis-stochastic", "never"
    own.evolution.goal, own.evolution.population, own.evolution.generations = "weights", 4, 2
    bpy.ops.citywright.preview()
    assert "fitness" in pictures._pictures()
    own.rules_text, own.evolution.goal = bpy.data.texts["Evolved Rules"], "none"
    assert bpy.ops.citywright.preview() == {"FINISHED"}


def test_a_message_gets_a_capital_but_a_file_keeps_its_name():
    assert as_sentence("this city has no place") == "This city has no place"
    for message in ("plan.png: is empty", "streets_2 has no faces", ""):
        assert as_sentence(message) == message


@pytest.mark.parametrize(("rise", "is_followed"), [(1.0, False), (600.0, True)])
def test_the_views_follow_only_a_city_that_lies_wholly_elsewhere(scene, rise, is_followed):
    city, screen = new_city(scene, "Town"), bpy.data.screens["Layout"]
    bpy.ops.mesh.primitive_cube_add(size=20)
    tile = bpy.data.objects.new("Buildings_0_0", bpy.context.object.data)
    adopt(city, tile, MODEL)
    view = next(it for it in screen.areas if it.type == "VIEW_3D").spaces.active.region_3d
    view.view_perspective, view.view_location = "CAMERA", (0, 0, 0)
    with keeping_in_view([screen], city):
        tile.location.z = rise
    assert view.view_location.z == pytest.approx(rise * is_followed)
    assert (view.view_perspective == "PERSP") == is_followed
