"""The artist's own sources, stand-ins, props and buildings, and whose city they belong to."""

from collections import Counter

import bpy
import numpy as np
import pytest

from citywright.operators.own_props import appended
from citywright.scene.cities import root_of
from citywright.scene.tiles import hand_changes
from support.blender import add_box, add_curve, add_mesh, instances, inventory, layer, world_points
from support.village import HEIGHTS, OUTLINES

ops = bpy.ops.citywright


@pytest.fixture
def own(own):
    own.buildings.style = "clay"
    return own


def collection_of(name, *objects):
    collection = bpy.data.collections.new(name)
    for each in objects:
        collection.objects.link(each)
    return collection


def test_each_city_has_its_own_fields_and_unapplied_settings(scene, own, city):
    own.stand_ins = first = collection_of("First", add_box("House", (15, 14, 12)))
    own.export.target = "godot"
    ops.update()
    own.city = None
    own.stand_ins, own.rules_text = None, bpy.data.texts.new("Rules")
    ops.add_props(group="cars", model="House")
    own.materials.add().name = "asphalt"
    own.materials[0].material = cobbles = bpy.data.materials.new("Cobbles")
    ops.build()
    second, own.export.target = own.city, "unity"
    own.city = city
    assert (own.stand_ins, own.rules_text, own.export.target) == (first, None, "godot")
    assert [*own.own_props, *own.materials] == []
    own.city = second
    assert (own.stand_ins, own.export.target) == (None, "unity")
    assert own.materials["asphalt"].material == cobbles
    assert [(it.group, it.model().name) for it in own.own_props] == [("cars", "House")]


def test_a_terrain_and_a_block_out_are_hidden_for_as_long_as_a_city_stands_for_them(scene, own):
    corners = [(x, y, x / 50) for x, y in [(-99, -99), (99, -99), (99, 99), (-99, 99)]]
    own.source.file = ""
    own.terrain_object = hill = add_mesh("Hill", corners, faces=[(0, 1, 2, 3)])
    own.footprints_object = block = add_box("Block", (20, 20, 9), at=(0, 20, 0))
    own.streets_object = lane = add_curve("Lane", [(-40, 0), (40, 0)])
    lane.data.bevel_depth = 0

    def seen():
        return [it.visible_get() and not it.hide_render for it in (hill, block, lane)]

    ops.build()
    assert seen() == [False, False, True]
    city, own.city = own.city, None
    own.terrain_object = None
    own.city = city
    assert seen() == [False, False, True]
    own.terrain_object = None
    assert seen() == [True, False, True]
    bpy.data.collections.remove(city)
    bpy.context.view_layer.update()
    assert seen() == [True, True, True]


def test_a_stand_in_keeps_its_parented_roof_and_its_modifiers(own):
    walls, roof = add_box("Walls", (15, 14, 4), at=(300, 0, 0)), add_box("Roof", (8, 8, 3))
    walls.modifiers.new("Floors", "ARRAY").relative_offset_displace = (0, 0, 1)
    roof.parent, roof.location = walls, (0, 0, 8)
    roof.data.materials.append(bpy.data.materials.new("Slate"))
    walls.hide_viewport = True
    own.stand_ins = collection_of("Houses", walls, roof)
    ops.build()
    ((name, faces),) = {(name, faces) for name, faces, _ in instances(layer(own.city, "Buildings"))}
    assert faces == 3 * 6
    assert bpy.data.meshes[name].materials[:] == [None, bpy.data.materials["Slate"]]


def test_own_props_come_by_their_weights_and_go_again_with_no_new_tile(own):
    own.props.trees = own.props.bl_rna.properties["trees"].hard_max
    ops.build()
    tiles, before = layer(own.city, "Props"), inventory()
    ours = instances(tiles)
    own_trees = collection_of("Grove", add_box("Common", (1, 1, 6), at=(500, 0, 0)))
    ops.add_props(group="trees", model=own_trees.name)
    ops.add_props(group="trees", model=add_box("Rare", (1, 1, 3)).name)
    own.own_props[0].weight = 4
    ops.update()
    mine = instances(tiles)
    assert [place for *_, place in mine] == [place for *_, place in ours]
    counts = Counter(name.partition(".")[0] for name, *_ in mine)
    total = counts["Common"] + counts["Rare"]
    assert total > 50
    assert counts["Rare"] == pytest.approx(total / 5, abs=3 * np.sqrt(total * 0.16))
    assert not {"Oak", "Plane", "Lime"} & set(counts)
    assert counts["Lamp"]
    assert hand_changes(own.city) == {}
    own.own_props.clear()
    ops.update()
    assert instances(tiles) == ours
    assert set(inventory()["meshes"]) - set(before["meshes"]) == {"Common", "Rare"}


def test_a_prop_with_no_surface_is_refused(city):
    bpy.data.objects.new("Nothing", None)
    for name, words in {"Nothing": "no surface", "Absent": "no object or collection"}.items():
        with pytest.raises(RuntimeError, match=words):
            ops.add_props(model=name)


def test_an_asset_of_another_file_comes_with_its_children(scene, tmp_path):
    trunk, crown, other = (add_box(name, (1, 1, 1)) for name in ("Trunk", "Crown", "Other"))
    crown.parent = trunk
    bpy.data.libraries.write(str(tmp_path / "assets.blend"), {trunk, crown, other})
    bpy.data.batch_remove([trunk, crown, other])
    whole = appended(str(tmp_path / "assets.blend"), "OBJECT", "Trunk")
    assert sorted(whole.objects.keys()) == sorted(bpy.data.objects.keys()) == ["Crown", "Trunk"]


def test_a_building_is_taken_out_replaced_and_put_back(city):
    root_of(city).location.x = 1000
    tiles_before = len(world_points(layer(city, "Buildings")))
    west, south, east, north = OUTLINES[2].bounds
    middle = np.array([(west + east) / 2 + 1000, (south + north) / 2])
    ops.take_out_building(at=middle)
    ops.update()
    points = world_points([house := bpy.data.objects["Building"]])
    assert np.ptp(points, axis=0) == pytest.approx([15, 14, HEIGHTS[2]], abs=0.8)
    assert len(world_points(layer(city, "Buildings"))) == tiles_before - len(points)
    assert all(house.data.materials)

    ops.replace_building(at=middle, model=add_box("Tower", (1, 2, 5), at=(50, 50, 50)).name)
    ops.update()
    (model,) = (each for each in city.objects if "Tower" in each.name)
    points = world_points([model])
    assert points.mean(axis=0)[:2] == pytest.approx(middle, abs=0.2)
    assert np.ptp(points, axis=0) == pytest.approx([15, 7.5, 37.5], abs=0.2)
    assert "Building" not in bpy.data.objects

    ops.give_back()
    ops.update()
    assert len(world_points(layer(city, "Buildings"))) == tiles_before
    assert not [each for each in city.objects if "Tower" in each.name]
    with pytest.raises(RuntimeError, match="has a building at"):
        ops.take_out_building(at=(1000, 0))
