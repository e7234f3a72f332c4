"""What the artist does to tiles and materials outlives an update, is listed, and can be given back."""

import bpy
import numpy as np
import pytest

import citywright
from citywright.operators.changes_list import listed_changes
from citywright.operators.status import status
from citywright.scene.cities import root_of
from citywright.scene.meshes import COLOURS
from citywright.scene.tiles import hand_changes
from support.blender import inventory, layer, world_points
from support.released import OWN, SAMPLES

ops = bpy.ops.citywright


@pytest.fixture
def own(own):
    own.buildings.style = "clay"
    return own


def warnings():
    return " ".join(message for level, message in status.messages if level == "WARNING")


def lift(tile):
    tile.data.vertices[0].co.z += 1


def open_and_close(tile):
    bpy.context.view_layer.objects.active = tile
    for mode in ("EDIT", "OBJECT"):
        bpy.ops.object.mode_set(mode=mode)


ACTS = [
    ("edited", lift),
    ("edited", lambda tile: setattr(tile.data.uv_layers[0].uv[0], "vector", (7, 7))),
    ("painted", lambda tile: setattr(tile.data.attributes[COLOURS].data[0], "color", (1, 0, 0, 1))),
    ("modifiers", lambda tile: tile.modifiers.new("Bevel", "BEVEL")),
    ("materials", lambda tile: tile.data.materials.append(bpy.data.materials.new("Gold"))),
    ("moved", lambda tile: setattr(tile.location, "z", 3)),
    ("moved", lambda tile: setattr(tile, "parent", None)),
    ("renamed", lambda tile: setattr(tile, "name", "Mine")),
]


def test_every_kind_of_change_outlives_an_update_that_makes_all_tiles_anew(own, city, tmp_path):
    tiles = layer(city, "Buildings") + layer(city, "Roads")
    for tile, (_, act) in zip(tiles, ACTS, strict=True):
        act(tile)
    deleted, copied, visited, hidden = layer(city, "Ground")
    expected = {tile.name: word for tile, (word, _) in zip(tiles, ACTS, strict=True)}
    expected[deleted.name] = "deleted"
    bpy.data.objects.remove(deleted)
    city.objects.link(copy := copied.copy())
    open_and_close(visited)
    hidden.hide_set(True)
    assert hand_changes(city) == expected
    shapes, names = world_points(tiles), (copy.name, hidden.name)

    own.export.lightmap = True
    ops.update()
    assert np.array_equal(world_points(tiles), shapes)
    assert "not updated" in warnings()
    assert all(len(city.objects[it].data.uv_layers) == n for n, it in enumerate(names, 1))
    assert city.objects[names[1]].hide_get()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    city, before = bpy.context.scene.citywright.city, inventory()
    ops.update()
    assert (hand_changes(city), inventory(), warnings()) == (expected, before, "")

    ops.give_back(part="Mine")
    assert len(hand_changes(city)) == len(expected) - 1
    ops.give_back()
    ops.update()
    assert hand_changes(city) == {}
    made = [it for name in ("Buildings", "Roads", "Ground") for it in layer(city, name)]
    assert sorted(len(each.data.uv_layers) for each in made) == [1] + [2] * 12
    with pytest.raises(RuntimeError, match="Mine: nothing of this name"):
        ops.give_back(part="Mine")


def test_a_slot_and_a_material_stay_while_the_others_follow_the_night(own, city):
    tile, asphalt = layer(city, "Roads")[0], bpy.data.materials["Citywright_asphalt"]
    slot = tile.data.materials.find("Citywright_paving")
    tile.data.materials[slot] = gold = bpy.data.materials.new("Gold")
    asphalt.node_tree.nodes["Principled BSDF"].inputs["Metallic"].default_value = 1
    own.view.night = True
    ops.update()
    assert tile.data.materials[slot] == gold
    assert all(asphalt in each.data.materials[:] for each in layer(city, "Roads"))
    for _ in city.objects:  # Each drawing has time for one tile at least.
        listed = listed_changes(city)
    assert listed == {tile.name: "materials", asphalt.name: "material"}
    ops.build()
    assert asphalt in tile.data.materials[:]
    ops.give_back(part=asphalt.name)
    ops.update()
    shader = tile.data.materials["Citywright_asphalt"].node_tree.nodes["Principled BSDF"]
    assert shader.inputs["Metallic"].default_value == 0
    assert hand_changes(city) == {tile.name: "materials"}


def test_a_build_keeps_work_that_still_fits_and_sets_the_rest_aside_with_a_warning(own, city):
    house, road = layer(city, "Buildings")[0], layer(city, "Markings")[0]
    name = house.name
    lift(house)
    lift(road)
    own.town.height = 1.5
    ops.build()
    assert hand_changes(city) == {road.name: "edited"}
    assert house.name == f"Edited {name}"
    assert name in city.objects
    assert house.users_collection[0].name in warnings()
    assert house.name not in bpy.context.view_layer.objects


@pytest.mark.slow
def test_work_on_a_tile_follows_it_into_a_model_with_levels(own, city):
    edited, deleted = layer(city, "Buildings")[:2]
    names = edited.name, deleted.name
    lift(edited)
    bpy.data.objects.remove(deleted)
    own.export.levels = 2
    ops.update()
    assert edited.name == f"{names[0]}_LOD0"
    root_of(city)["level"] = 1
    root_of(city).update_tag()
    assert edited.evaluated_get(bpy.context.evaluated_depsgraph_get()).hide_render
    assert not [each for each in city.objects if each.name.startswith(names[1])]


@pytest.mark.slow
def test_a_separate_building_is_known_by_its_place_when_the_numbers_change(own):
    own.export.separate_buildings = True
    ops.build()
    houses = sorted(layer(own.city, "Buildings"), key=lambda it: int(it.name.split("_")[3]))
    count, place = len(houses), world_points(houses[1:2]).mean(axis=0)[:2]
    houses[-1].modifiers.new("Bevel", "BEVEL")
    ops.edit_building(at=place, deleted=True)
    ops.update()
    middles = [world_points([it]).mean(axis=0).round(1) for it in layer(own.city, "Buildings")]
    assert len(middles) == len(np.unique(middles, axis=0)) == count - 1
    assert hand_changes(own.city) == {houses[-1].name: "modifiers"}


def test_a_deleted_root_is_no_change_to_the_tiles(city):
    bpy.data.objects.remove(root_of(city))
    assert hand_changes(city) == {}
    ops.update()
    assert all(each.parent == root_of(city) for each in layer(city, "Roads"))


@pytest.mark.parametrize("release", OWN)
def test_changes_are_told_in_a_file_of_an_earlier_release(release, scene):
    citywright.unregister()  # So that these are made as if by that release.
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / release / "edited.blend"))
    moved, bevelled, reshaped, later = [it for it in bpy.data.objects if "Roads_" in it.name][:4]
    moved.location.x += 2
    bevelled.modifiers.new("Bevel", "BEVEL")
    lift(reshaped)
    reshaped.data.vertices[1].select = False
    citywright.register()
    city = bpy.context.scene.citywright.city
    lift(later)
    words = ["moved", "modifiers", "edited", "edited"]
    expected = {it.name: w for it, w in zip([moved, bevelled, reshaped, later], words, strict=True)}
    assert hand_changes(city) == expected
