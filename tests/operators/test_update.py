"""An Update replaces only what changed, and ends where one that replaces everything would."""

import bmesh
import bpy
import numpy as np
import pytest

from citywright.jobs.job import release_workers
from citywright.scene.cities import BACKDROP, MODEL, discard, objects_of
from citywright.scene.instances import prototypes_of
from citywright.scene.tiles import give_back
from support.blender import inventory, layer, plan_of, world_points
from support.village import nearest

ops = bpy.ops.citywright


def replaced():
    """The names of all that an Update makes anew."""
    kinds = (bpy.data.objects, bpy.data.materials, bpy.data.images, bpy.data.node_groups)
    before = {each.session_uid for kind in kinds for each in kind}
    assert ops.update() == {"FINISHED"}
    return {each.name for kind in kinds for each in kind if each.session_uid not in before}


def looks(city):
    def look(shown):
        copied = [look(it) for each in shown.modifiers for it in prototypes_of(each.node_group)]
        worn = [(it.name, len(it.node_tree.nodes)) for it in shown.data.materials]
        return world_points([shown]).tobytes(), worn, copied

    return inventory(), {each.name: look(each) for each in objects_of(city, MODEL)}


def assert_as_if_made_anew(city):
    revised = looks(city)
    give_back(city, city.objects.keys())
    release_workers()
    ops.update()
    assert looks(city) == revised


def raise_building(place, height):
    ops.edit_plan(layer="footprints")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    list(mesh.faces)[nearest([it.calc_center_median() for it in mesh.faces], place)].select = True
    ops.set_height(height=height)


def test_with_no_change_nothing_is_replaced_also_in_a_reopened_file(city, tmp_path):
    assert replaced() == set()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    assert replaced() == set()


def test_a_new_height_replaces_the_one_tile_of_buildings_and_is_stored(city):
    ops.set_view()
    backdrop = objects_of(city, BACKDROP)
    raise_building((28, 28), 11.5)
    assert {name for name in replaced() if name[0].isupper()} - {
        each.name for each in bpy.data.materials
    } == {"Buildings_1_1"}
    assert objects_of(city, BACKDROP) == backdrop != []
    assert np.isclose(plan_of(city).buildings.heights, 11.5).sum() == 1
    discard(backdrop)
    assert_as_if_made_anew(city)


@pytest.mark.parametrize(
    ("section", "name", "value"),
    [
        ("view", "night", True),
        ("buildings", "style", "earth"),
        ("props", "trees", 0),
        ("export", "levels", 2),
        ("export", "tile_size", 50),
    ],
)
def test_a_changed_setting_ends_as_if_all_were_made_anew(own, city, section, name, value):
    setattr(getattr(own, section), name, value)
    assert replaced()
    assert_as_if_made_anew(city)


def test_an_own_material_comes_and_goes_without_a_new_mesh(own, city):
    before = looks(city)[1]
    slot = own.materials.add()
    slot.name, slot.material = "asphalt", bpy.data.materials["Citywright_asphalt"].copy()
    slot.material.name = "Cobbles"
    assert replaced() == set()
    assert all("Cobbles" in each.data.materials for each in layer(city, "Roads"))
    own.materials.clear()
    assert not replaced() & set(bpy.data.objects.keys())
    assert looks(city)[1] == before


def test_a_deleted_building_renumbers_the_plan_for_the_next_edit(city):
    before = plan_of(city).buildings
    ops.edit_plan(layer="footprints")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    house = next(each for each in mesh.faces if each[mesh.faces.layers.int["building"]] == 2)
    bmesh.ops.delete(mesh, geom=[house], context="FACES")
    ops.update()
    raise_building(before.outlines[-1].centroid.coords[0], 33)
    ops.update()
    after = plan_of(city).buildings
    assert after.ids.tolist() == np.delete(before.ids, 1).tolist()
    assert after.heights == pytest.approx([*np.delete(before.heights, 1)[:-1], 33])


def test_every_building_can_be_deleted_and_a_first_one_drawn(city):
    def edited(act):
        ops.edit_plan(layer="footprints")
        act(bmesh.from_edit_mesh(bpy.context.edit_object.data))
        ops.update()
        return plan_of(city).buildings

    assert not len(edited(lambda mesh: bmesh.ops.delete(mesh, geom=list(mesh.verts))))
    assert not layer(city, "Buildings")
    corners = [(20, 20, 0), (30, 20, 0), (30, 32, 0), (20, 32, 0)]
    drawn = edited(lambda mesh: mesh.faces.new([mesh.verts.new(each) for each in corners]))
    assert [each.area for each in drawn.outlines] == pytest.approx([120], abs=0.1)
    assert replaced() == set()
