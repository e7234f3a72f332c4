"""The tools' state, fields and buttons. tests/blender/toolbar.py drives them with the mouse."""

import bmesh
import bpy
import numpy as np
import pytest
from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active

import citywright
from citywright.core.build.picking.pick_map import BLOCK, BUILDING, STREET
from citywright.core.errors import CitywrightError
from citywright.operators.tools import selection as selections
from citywright.operators.tools.network import ON_JUNCTION, ON_STREET, network
from citywright.operators.tools.selection import deleted_things, pick, selection
from citywright.operators.tools.state import look_at_city, map_city_now, state
from citywright.scene.decisions import edits_of
from citywright.scene.sketches import plan_objects
from support.blender import plan_of
from support.village import HEIGHTS, nearest

ops = bpy.ops.citywright
FIRST, SECOND = (-52, -53), (-52, -17)


@pytest.fixture
def fields(scene, own):
    """Those of the Picked panel, over a bare village."""
    own.props.trees, own.props.cars, own.props.lamps = 0, 0, False
    ops.build()
    map_city_now(scene)
    return scene.citywright_picked


def click(kind, place, how="set"):
    _, row = state.map.under(np.array([*place, 500.0]), np.array([0, 0, -1.0]), [kind])
    pick(kind, state.map.of_kind(kind).targets(np.array([row])), how)


def updated(scene):
    assert ops.update() == {"FINISHED"}
    map_city_now(scene)
    return plan_of(scene.citywright.city)


def test_the_toolbar_has_the_tools_only_while_the_extension_is_enabled(scene):
    def ours():
        tools = VIEW3D_PT_tools_active._tools["OBJECT"]
        return [it.label for it in tools if getattr(it, "idname", "").startswith("citywright")]

    assert len(ours()) == 3
    citywright.unregister()
    assert ours() == []
    assert not hasattr(bpy.types.WindowManager, "citywright_tools")


def test_buildings_show_their_values_take_new_ones_and_give_them_back(scene, fields, monkeypatch):
    click(BUILDING, FIRST)
    assert fields.height == HEIGHTS[1]
    click(BUILDING, SECOND, "toggle")
    assert (len(selection()), fields.height) == (2, HEIGHTS[2])
    fields.height, fields.roof, fields.style, fields.roof_colour = 40, "dome", "suburb", (0, 1, 0)
    assert (fields.height, fields.roof) == (40, "dome")
    assert np.count_nonzero(updated(scene).buildings.heights == 40) == 2
    assert [selection().shown(it) for it in ("height", "roof", "style")] == [40, "dome", "suburb"]
    assert state.map.decided[:, 2].tolist() == [40, 40]
    assert selection().shown("roof_colour") == pytest.approx([0, 1, 0], abs=0.01)

    click(BUILDING, SECOND, "toggle")
    ops.take_decision_back(matter="height")
    ops.roll_picked()
    ops.roll_picked()
    fields.locked = True
    first, second = sorted(edits_of(scene.citywright.city), key=lambda edit: edit.at[1])
    assert (first.height, first.roof, first.roll, first.is_locked) == (None, "dome", 2, True)
    assert (second.height, second.roll, second.is_locked) == (40, 0, False)

    monkeypatch.setattr(selections, "MOST_PICKED", 1)
    with pytest.raises(CitywrightError, match="smaller box"):
        click(BUILDING, SECOND, "add")


def test_a_deleted_building_leaves_a_mark_by_which_it_comes_back(scene, fields):
    click(BUILDING, FIRST)
    ops.delete_picked()
    click(BUILDING, SECOND)
    ops.take_out_picked()
    assert fields.locked
    assert len(updated(scene).buildings) == len(HEIGHTS) - 1
    assert not ops.delete_picked.poll()
    ops.put_back_picked()
    assert not fields.locked
    ((kind, target),), _ = deleted_things()
    pick(kind, [target])
    ops.take_decision_back(matter="deleted")
    assert len(updated(scene).buildings) == len(HEIGHTS)
    assert fields.height == HEIGHTS[1]


def test_a_street_and_a_block_take_their_values(scene, fields):
    click(STREET, (0, 35))
    assert (fields.street_class, fields.one_way, fields.bridge) == ("street", "no", False)
    fields.street_class, fields.width, fields.lanes = "avenue", 15, 3
    fields.one_way, fields.section = "backward", "plain"
    line = state.map.streets.lines.of(selection().rows).starts
    click(BLOCK, (35, -35))
    fields.block_use = "park"
    assert len(updated(scene).parks)
    assert fields.block_use == "park"
    click(STREET, (0, 35))
    shown = [
        selection().shown(it) for it in ("street_class", "width", "lanes", "one_way", "section")
    ]
    assert shown == ["avenue", 15, 3, "backward", "plain"]
    assert state.map.streets.lines.of(selection().rows).starts == pytest.approx(line)


def test_points_snap_to_junctions_then_streets_even_those_not_built_yet(scene, fields):
    def snapped(x, y):
        place, kind = network(state.map).snapped(np.array([x, y], float), 5)
        return place.round(1).tolist(), kind

    assert [snapped(3, 1), snapped(30, 2), snapped(30, 20)] == [
        ([0, 0], ON_JUNCTION),
        ([30, 0], ON_STREET),
        ([30, 20], ""),
    ]
    state.anchors, state.pulls = [np.array([x, 0.0]) for x in (70, 150, 999)], [np.zeros(2)] * 3
    ops.take_point_back()
    ops.finish_street()
    assert [snapped(120, 3), snapped(152, 2)] == [([120, 0], ON_STREET), ([150, 0], ON_JUNCTION)]
    streets = updated(scene).streets
    assert streets.degrees[nearest(streets.nodes, (70, 0))] == 4


def test_done_puts_the_wires_away_and_keeps_their_edits(scene, fields):
    assert not ops.finish_plan.poll()
    ops.edit_plan(layer="streets")
    mesh = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    min(mesh.verts, key=lambda each: each.co.length).co.x = 3
    ops.finish_plan()
    streets = updated(scene).streets
    assert bpy.context.mode == "OBJECT"
    assert not any(each.visible_get() for each in plan_objects(scene.citywright.city).values())
    assert streets.nodes[nearest(streets.nodes, (0, 0))] == pytest.approx((3, 0), abs=0.01)

    click(BUILDING, FIRST)
    scene.citywright.city = None
    look_at_city(scene)
    assert not selection()
    assert not ops.roll_picked.poll()
