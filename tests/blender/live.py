"""Run by Blender in a window, with the extension installed: an artist who works with Live on.

Takes the village's file, whose streets run from -70 to 70 m. The sidebar is worked with the mouse.
"""

import sys
from pathlib import Path

import bmesh
import bpy
from bl_ext.user_default.citywright.operators.gestures import gestures
from bl_ext.user_default.citywright.operators.status import status
from bl_ext.user_default.citywright.scene.cities import settings_of
from bl_ext.user_default.citywright.scene.plan_lines import are_lines_shown

sys.path.append(str(Path(__file__).parent))
from driving import (
    click,
    drag,
    find_fields,
    mouse,
    play,
    press,
    put_down_east,
    slow_worker,
    take_up,
    turns,
    until,
    worker_pid,
)

ops, seen, fields = bpy.ops.citywright, {"ended": []}, {}


def own():
    return bpy.context.scene.citywright


def reach(layer, axis):
    tiles = [each for each in own().city.objects if each.name.startswith(layer)]
    return max(it.location[axis] + point.co[axis] for it in tiles for point in it.data.vertices)


def shown():
    """The slider, the height that the city was made with, and the top of its model."""
    return own().town.height, settings_of(own().city).town.height, reach("Buildings", 2)


def early_tiles():
    return [each for each in bpy.data.objects if each.name.startswith("Next")]


def settled(*warnings):
    yield from turns(8)
    yield from until(lambda: status.stop is None and gestures.count == gestures.answered)
    yield from turns(3)
    assert [text for level, text in status.messages if level != "INFO"] == [*warnings], status
    assert not early_tiles()
    assert not are_lines_shown()
    assert not any(each.hide_get() for each in own().city.objects)


def undo(**modifiers):
    press("Z", ctrl=True, **modifiers)
    yield from settled()


def a_script_starts_nothing():
    before = shown()
    own().town.height = 2
    yield from turns(15)
    assert (status.stop, shown()[1:]) == (None, before[1:])
    assert ops.update() == {"FINISHED"}
    assert shown()[2] > 1.5 * before[2]
    own().town.height = 1
    click(ops.update)
    yield from settled()


def a_slider_shows_while_held_and_is_one_undo_step():
    before = shown()
    yield from drag(fields["height"], 30, let_go=False)
    yield from until(lambda: status.stage.startswith("Waiting"))
    assert are_lines_shown()
    assert any(each.visible_get() for each in early_tiles())
    assert shown()[1:] == before[1:]
    mouse("LEFTMOUSE", "RELEASE")
    yield from settled()
    slider, made_with, top = after = shown()
    assert abs(slider - made_with) < 1e-4
    assert top > 1.2 * before[2]
    yield from undo()
    assert shown() == before
    yield from undo(shift=True)
    assert shown() == after
    yield from undo()


def a_newer_change_takes_the_place_of_an_older_and_each_is_a_step():
    before, worker = shown(), worker_pid()
    with slow_worker():
        yield from drag(fields["height"], 20)
        yield from until(lambda: status.is_live)
        first, older = own().town.height, status.stop
        yield from drag(fields["height"], 20)
        yield from until(lambda: status.stop not in (None, older))
    yield from settled()
    assert shown()[1] > first > 1
    assert worker_pid() == worker
    yield from undo()
    assert abs(shown()[1] - first) < 1e-4
    yield from undo()
    assert shown() == before


def with_live_off_a_change_waits():
    own().live, before = False, shown()
    yield from drag(fields["height"], 30)
    yield from settled("Press Update to see your changes")
    assert shown()[0] > 1
    assert shown()[1:] == before[1:]
    yield from undo()
    own().live = True


def a_moved_junction_shows_and_edit_mode_stays():
    click(ops.edit_plan, layer="streets")
    yield from settled()
    mesh = bmesh.from_edit_mesh(bpy.context.view_layer.objects.active.data)
    max(mesh.verts, key=lambda each: each.co.x - abs(each.co.y)).select = True
    click(bpy.ops.ed.undo_push, message="Select")
    before = reach("Roads", 0)
    yield from take_up("G")
    yield from put_down_east(30)
    yield from settled()
    assert (round(reach("Roads", 0) - before, -1), bpy.context.mode) == (30, "EDIT_MESH")
    yield from undo()
    assert (reach("Roads", 0), bpy.context.mode) == (before, "EDIT_MESH")
    yield from undo(shift=True)
    assert round(reach("Roads", 0) - before, -1) == 30
    click(bpy.ops.object.mode_set, mode="OBJECT")


def a_source_shows_when_the_artist_moves_it_and_not_when_a_script_does():
    click(bpy.ops.mesh.primitive_plane_add, size=20, location=(35, 35, 0))
    own().water_object = bpy.context.view_layer.objects.active
    click(ops.update)
    yield from settled()
    before = reach("Water", 0)
    own().water_object.location.x -= 20
    yield from turns(15)
    assert (status.stop, reach("Water", 0)) == (None, before)
    text = bpy.data.texts.new("Script")
    text.from_string("import bpy; bpy.context.scene.citywright.water_object.location.x += 10")
    with bpy.context.temp_override(edit_text=text):
        click(bpy.ops.text.run_script)
    yield from turns(15)
    assert (status.stop, reach("Water", 0)) == (None, before)
    own().water_object.hide_set(False)
    own().water_object.select_set(True)
    yield from take_up("G")
    yield from put_down_east(-15)
    yield from settled()
    assert abs(reach("Water", 0) - (before - 25)) < 2


def build_asks_the_artist_about_their_work_and_not_a_script():
    def top_after(key):
        yield from drag(fields["build"], 0)
        yield from turns(8)
        assert status.stop is None
        press(key)
        yield from settled()
        return round(reach("Buildings", 2))

    tile = next(each for each in own().city.objects if each.name.startswith("Buildings"))
    roof = max(tile.data.polygons, key=lambda each: each.area * each.normal.z)
    ops.edit_building(at=(tile.matrix_world @ roof.center).xy, height=90)
    assert (yield from top_after("ESC")) < 90
    assert (yield from top_after("RET")) == 90
    click(ops.build, keep_edits=False)
    assert status.stop is not None
    yield from settled()
    assert reach("Buildings", 2) < 90


def story(village):
    fields.update((yield from find_fields("height", "seed")))
    fields["build"] = fields["seed"][0], fields["seed"][1] - 36  # The tall button under it.
    own().source.file, own().buildings.style = village, "clay"
    click(ops.build)
    yield from settled()
    for part in (
        a_script_starts_nothing,
        a_slider_shows_while_held_and_is_one_undo_step,
        a_newer_change_takes_the_place_of_an_older_and_each_is_a_step,
        with_live_off_a_change_waits,
        a_moved_junction_shows_and_edit_mode_stays,
        a_source_shows_when_the_artist_moves_it_and_not_when_a_script_does,
        build_asks_the_artist_about_their_work_and_not_a_script,
    ):
        yield from part()
        seen["ended"].append(part.__name__)


play(story(sys.argv[-2]), seen)
