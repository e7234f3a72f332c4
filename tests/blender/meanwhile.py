"""Run by Blender in a window, with the extension installed: an artist who works on during a job.

Takes a story's name and the village's file, whose streets run from -70 to 70 m.
"""

import os
import signal
import sys
import threading
from pathlib import Path

import bmesh
import bpy
from bl_ext.user_default.citywright.operators.status import status
from bl_ext.user_default.citywright.scene.cities import stored_city

sys.path.append(str(Path(__file__).parent))
from driving import (
    click,
    in_viewport,
    play,
    press,
    put_down_east,
    slow_worker,
    take_up,
    turns,
    until,
    worker_pid,
)

ops, seen = bpy.ops.citywright, {}
TILE = "Buildings_1_1"


def job_ends():
    yield from until(lambda: status.stop is None)
    assert [level for level, _ in status.messages if level != "INFO"] == [], status


def job_waits():
    yield from until(lambda: status.stop is None or status.stage.startswith("Waiting"))
    assert status.stop is not None, "the result did not wait"


def plan_reaches():
    plan = bpy.data.objects["Plan_Streets"]
    plan.update_from_editmode()
    return round(max(each.co.x for each in plan.data.vertices))


def roads_reach():
    roads = [each for each in bpy.data.objects if each.name.startswith("Roads")]
    return max(each.location.x + point.co.x for each in roads for point in each.data.vertices)


def select_the_east_junction():
    click(ops.edit_plan, layer="streets")
    yield from job_ends()
    mesh = bmesh.from_edit_mesh(bpy.data.objects["Plan_Streets"].data)
    max(mesh.verts, key=lambda each: each.co.x - abs(each.co.y)).select = True
    click(bpy.ops.ed.undo_push, message="Select")


def props():
    return getattr(bpy.data.collections.get("Citywright Props"), "objects", [])


def undo(operator=bpy.ops.ed.undo):
    with in_viewport():
        operator()
    yield


def moving_a_junction():
    yield from select_the_east_junction()
    with slow_worker():
        click(ops.update)
        yield from take_up("G")
    yield from job_waits()
    yield from put_down_east(30)
    yield from job_ends()
    assert plan_reaches() == 100
    assert 100 < roads_reach() < 115
    # Still in Edit Mode, and G still takes that junction alone.
    yield from take_up("G")
    yield from put_down_east(20)
    mesh = bmesh.from_edit_mesh(bpy.data.objects["Plan_Streets"].data)
    assert [round(each.co.x) for each in mesh.verts if each.co.x > 71] == [120]


def extruding_a_street():
    yield from select_the_east_junction()
    before = stored_city(bpy.context.scene.citywright.city)
    with slow_worker():
        click(ops.update)
        yield from take_up("E")
        yield from put_down_east(40)
    assert status.stop is not None, "the job ended before the street was drawn"
    yield from job_ends()
    assert (plan_reaches(), roads_reach() > 109) == (110, True)
    # One undo takes back the Update, and leaves the street drawn on the plan that it belongs to.
    yield from undo()
    assert (plan_reaches(), roads_reach() < 85) == (110, True)
    assert stored_city(bpy.context.scene.citywright.city) == before
    yield from undo(bpy.ops.ed.redo)
    assert (plan_reaches(), roads_reach() > 109) == (110, True)


def moving_during_other_jobs():
    yield from select_the_east_junction()
    for number, operator in enumerate([ops.colour_streets, ops.preview, ops.build], start=1):
        with slow_worker():
            click(operator)
            yield from take_up("G")
        yield from job_waits()
        yield from put_down_east(10)
        yield from until(lambda: status.stop is None)
        kept = bpy.data.objects["Edited Plan_Streets" if number == 3 else "Plan_Streets"]
        assert kept.mode == "EDIT"
        mesh = bmesh.from_edit_mesh(kept.data)
        assert round(max(each.co.x for each in mesh.verts)) == 70 + 10 * number
    yield from turns(8)
    assert any("Edited Plan_Streets" in text for _, text in status.messages), status


def undoing_during_a_job():
    yield from select_the_east_junction()
    yield from take_up("E")
    yield from put_down_east(40)
    with slow_worker():
        click(ops.update)
        yield from undo()
    yield from job_ends()
    assert (plan_reaches(), roads_reach() < 85) == (70, True)

    # From a menu that was open, or another window, an undo gets past the operator's hold on keys.
    click(bpy.ops.object.mode_set, mode="OBJECT")
    bpy.context.scene.citywright.export.tile_size = 25  # So that every object is new.
    click(bpy.ops.ed.undo_push, message="Before the cube")
    before = sorted(bpy.data.objects.keys())
    click(bpy.ops.mesh.primitive_cube_add)
    click(ops.update)
    yield from until(lambda: status.stop is None or len(bpy.data.objects) > len(before) + 1)
    assert status.stop is not None, "the model was placed in one step"
    yield from undo()
    yield from job_ends()
    assert set(bpy.data.objects) == {*bpy.context.scene.objects, *props()}
    assert not any("." in each.name for each in bpy.data.objects)
    assert [each.name for each in bpy.data.objects if "Cube" in each.name] == ["Cube"]


def away_in_another_scene():
    window = bpy.context.window_manager.windows[0]
    home, before = window.scene, len(window.scene.objects)
    home.citywright.city = None
    click(ops.build)
    window.scene = other = bpy.data.scenes.new("Other")
    yield from job_waits()
    window.scene = home
    yield from job_ends()
    assert (len(other.objects), len(home.objects) > before) == (0, True)


def one_worker_for_every_job():
    def raise_the_courtyard(height):
        mesh = bmesh.from_edit_mesh(bpy.data.objects["Plan_Footprints"].data)
        max(mesh.faces, key=lambda each: sum(each.calc_center_median().xy)).select = True
        click(bpy.ops.ed.undo_push, message="Select")
        with in_viewport():
            ops.set_height("EXEC_DEFAULT", True, height=height)
        before = {each.session_uid for each in bpy.data.objects}
        click(ops.update)
        yield from job_ends()
        assert [it.name for it in bpy.data.objects if it.session_uid not in before] == [TILE]
        assert (top(), bpy.context.mode) == (height, "EDIT_MESH")

    def top():
        return round(max(each.co.z for each in bpy.data.objects[TILE].data.vertices))

    assert worker_pid() is None
    click(ops.build)
    yield from job_ends()
    first = worker_pid()
    click(ops.edit_plan, layer="footprints")
    yield from job_ends()
    yield from raise_the_courtyard(30)
    stored = stored_city(bpy.context.scene.citywright.city)
    yield from raise_the_courtyard(40)
    assert worker_pid() == first
    yield from undo()
    assert (top(), stored_city(bpy.context.scene.citywright.city)) == (30, stored)
    yield from undo(bpy.ops.ed.redo)
    assert top() == 40

    os.kill(first, signal.SIGKILL)
    yield from raise_the_courtyard(50)
    assert worker_pid() not in (first, None)

    os.kill(worker_pid(), signal.SIGSTOP)
    click(ops.update)
    press("ESC")
    yield from until(lambda: status.stop is None)
    assert worker_pid() is None
    yield from raise_the_courtyard(60)
    assert threading.active_count() == 1
    assert not {"scipy", "shapely", "PIL"} & set(sys.modules)


def story(name, village):
    own = bpy.context.scene.citywright
    own.source.file, own.buildings.style, own.live = village, "clay", False
    if name == "undoing_during_a_job":
        own.export.tile_size, own.export.levels = 50, 3  # Enough objects to take several steps.
    if name != "one_worker_for_every_job":
        with in_viewport():
            ops.build("EXEC_DEFAULT", True)
    yield from globals()[name]()
    seen["ended"] = True


play(story(*sys.argv[-3:-1]), seen)
