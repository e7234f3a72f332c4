"""Edits from a script, and an Update in which every change shows and nothing decided is lost."""

import json

import bmesh
import bpy
import numpy as np
import pytest
import shapely
from mathutils import Vector

import citywright
from citywright.core.generate.sketches.edits import plan_sketch
from citywright.jobs.job import release_workers
from citywright.scene.cities import new_city, root_of
from citywright.scene.decisions import (
    edits_of,
    pending_changes,
    record,
    send_changes,
    settle_changes,
)
from citywright.scene.sketches import plan_objects, selected_values, show_plan
from support.blender import add_curve, add_mesh, layer, plan_of, world_points
from support.plans_alike import assert_same_plan
from support.released import copied, folder_of, open_blend, shape_of
from support.village import HEIGHTS, nearest, write_village

ops = bpy.ops.citywright
HOUSE = (-52, -53)


def updated():
    assert ops.update() == {"FINISHED"}
    return plan_of(bpy.context.scene.citywright.city)


def grow(own, size=260):
    """A small town that is quick to mesh."""
    own.preset = "organic"
    own.town.size, own.buildings.style, own.props.trees, own.roads.margin = size, "clay", 0, 20
    ops.build()
    return plan_of(own.city)


def move_vertex(near, by):
    ops.edit_plan(layer="streets")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    vertex = list(mesh.verts)[nearest([each.co for each in mesh.verts], near)]
    vertex.co.x += by
    bpy.ops.object.mode_set(mode="OBJECT")


def test_a_building_is_edited_at_its_point_of_the_scene_and_only_in_what_is_named(city):
    root_of(city).location = (1000, 0, 5)
    at = (1000 + HOUSE[0], HOUSE[1])
    ops.edit_building(at=at, height=60, colour="#ff0000")
    ops.edit_building(at=at, roof="flat", style="modern", locked=True)
    assert plan_of(city).buildings.heights.max() == max(HEIGHTS)
    assert updated().buildings.tags[1]["building:colour"] == "#ff0000"
    assert world_points(layer(city, "Buildings"))[:, 2].max() == pytest.approx(65, abs=3)
    assert not pending_changes(city)
    ops.edit_building(at=at, forget=True)
    assert updated().buildings.heights.tolist() == HEIGHTS


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"at": (0, 0), "height": 9}, "no building at"),
        ({"at": HOUSE, "height": -1}, "out of range"),
        ({"at": HOUSE, "style": "igloo"}, "there is no style 'igloo'"),
        ({"at": HOUSE}, "what is to change"),
    ],
)
def test_a_senseless_edit_is_refused_and_nothing_is_recorded(scene, village, given, message):
    scene.citywright.city = citywright.add_to_scene(village, settings={"buildings.style": "clay"})
    with pytest.raises(RuntimeError, match=message):
        ops.edit_building(**given)
    assert not edits_of(scene.citywright.city)


def test_set_height_can_start_from_the_selected_buildings_height(scene, village):
    city = new_city(scene, "City")
    show_plan(city, {"footprints": plan_sketch(village, "footprints")})
    bpy.context.view_layer.objects.active = wires = plan_objects(city)["footprints"]
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(wires.data)
    for face in mesh.faces:
        face.select = (face.calc_center_median().xy - Vector(HOUSE)).length < 3
    assert selected_values(wires, "height") == [HEIGHTS[1]]


def test_changes_recorded_while_a_job_runs_go_on_waiting(scene, tmp_path):
    city = new_city(scene, "City")
    change = {"kind": "building", "at": [1, 1], "id": "a"}
    record(city, [change | {"height": 5}, change | {"roof": "dome"}])
    send_changes(city, tmp_path / "sent")
    record(city, [change | {"height": 6}])
    settle_changes(city, tmp_path / "sent")
    assert pending_changes(city) == [change | {"height": 6}]


@pytest.mark.slow
def test_with_nothing_chosen_build_makes_a_town_that_update_leaves_alone(scene):
    own = scene.citywright
    own.town.size, own.buildings.style = 260, "clay"
    ops.build()
    before = plan_of(own.city)
    assert len(before.buildings) > 30
    assert_same_plan(updated(), before)


@pytest.mark.slow
def test_settings_of_the_plan_show_and_build_keeps_what_was_drawn(scene):
    own = scene.citywright
    before = grow(own)
    own.lots.height = 2
    taller = updated()
    assert list(taller.streets.lines) == list(before.streets.lines)
    assert taller.buildings.heights.mean() > 1.4 * before.buildings.heights.mean()
    ops.add_street(points="[[400, 0], [400, 90]]")
    own.seed = 5
    ops.build()
    assert shapely.dwithin(plan_of(own.city).streets.lines, shapely.Point(400, 45), 0.01).any()


@pytest.mark.slow
def test_a_moved_source_curve_and_terrain_mesh_show(scene):
    own = scene.citywright
    own.buildings.style, own.roads.margin = "clay", 20
    own.streets_object = add_curve("Drawn", [(0, 0), (120, 0)])
    corners = [(x, y, 0) for x in (-200, 200) for y in (-200, 200)]
    own.terrain_object = add_mesh("Ground", corners, faces=[(0, 2, 3, 1)])
    ops.build()
    own.streets_object.location.y, own.terrain_object.location.z = 30, 7
    bpy.context.view_layer.update()
    assert updated().streets.nodes[:, 1] == pytest.approx([30, 30])
    own.terrain_object.location.z = 9
    bpy.context.view_layer.update()
    assert updated().ground_at(np.zeros((1, 2))) == pytest.approx([9])


@pytest.mark.slow
def test_a_rewritten_source_shows_and_a_missing_one_changes_nothing(own, tmp_path):
    own.source.file = str(write_village(tmp_path / "map.geojson", buildings=False))
    own.buildings.style, own.lots.fill = "clay", "never"
    ops.build()
    write_village(tmp_path / "map.geojson")
    assert len(updated().buildings) == len(HEIGHTS)
    (tmp_path / "map.geojson").unlink()
    own.town.height = 2
    assert updated().buildings.heights == pytest.approx(2 * np.array(HEIGHTS))


@pytest.mark.slow
def test_the_released_tower_outlives_a_moved_vertex_and_taller_lots(scene, tmp_path):
    own = open_blend(copied(folder_of("released/5e93b5d"), tmp_path / "copy") / "edited.blend")
    buildings = plan_of(own.city).buildings
    (tower,) = buildings.outlines[buildings.heights == 45]
    move_vertex(tower.centroid.coords[0], 2)
    after = updated().buildings
    assert after.outlines[after.heights == 45][0].distance(tower.centroid) == 0
    own.lots.height = 1.5
    assert (updated().buildings.heights == 45).sum() == 1


def random_edit(random, own):
    city = plan_of(own.city)
    at = random.choice(city.buildings.outlines).point_on_surface().coords[0]
    node = random.choice(city.streets.nodes)
    street = random.choice(city.streets.lines).interpolate(0.5, normalized=True).coords[0]
    block = random.choice(city.streets.faces()).point_on_surface().coords[0]
    path = json.dumps((at + random.uniform(-50, 50, (2, 2))).tolist())
    stroke = [("zone", "slabs"), ("height", "2"), ("water", ""), ("density", "0.3")][
        random.integers(4)
    ]
    return [
        lambda: ops.edit_building(
            at=at, height=random.uniform(5, 60), locked=bool(random.integers(2))
        ),
        lambda: ops.edit_building(at=at, deleted=True),
        lambda: ops.edit_street(at=street, width=random.uniform(6, 20)),
        lambda: ops.edit_junction(at=node, to=node + random.uniform(-6, 6, 2)),
        lambda: ops.edit_block(at=block, use="park"),
        lambda: ops.add_street(points=path),
        lambda: ops.add_paint(layer=stroke[0], value=stroke[1], points=path, radius=15),
        lambda: move_vertex(node, 3),
        lambda: setattr(own.lots, "height", random.choice([0.5, 1.5, 2])),
        lambda: setattr(own.town, "height", random.choice([0.5, 1.5, 2])),
    ][random.integers(10)]()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::citywright.CitywrightWarning")
@pytest.mark.parametrize("seed", [0])
def test_after_edits_undos_and_reopenings_the_city_equals_one_built_afresh(scene, tmp_path, seed):
    random, states = np.random.default_rng(seed), []

    def own():
        return bpy.context.scene.citywright

    def push():
        bpy.ops.ed.undo_push()
        states.append((plan_of(own().city), edits_of(own().city)))

    grow(own(), 400)
    push()
    for step in random.permutation(["edit"] * 12 + ["undo"] * 3 + ["reopen"] * 2):
        if step == "edit":
            random_edit(random, own())
            if random.random() < 0.7:
                ops.update()
            push()
        elif step == "undo" and len(states) > 1:
            bpy.ops.ed.undo()
            states.pop()
            assert_same_plan(plan_of(own().city), states[-1][0])
            assert edits_of(own().city) == states[-1][1]
        elif step == "reopen":
            bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "city.blend"))
            release_workers()
            open_blend(tmp_path / "city.blend")
            states.clear()
            push()
    live = updated()
    ops.save_recipe(filepath=str(tmp_path / "city.toml"))
    afresh = citywright.build(tmp_path / "city.toml")
    assert len(afresh.edits) > 3
    assert_same_plan(live, afresh)
    shown = shape_of(own().city)
    assert shown == shape_of(citywright.add_to_scene(afresh))
