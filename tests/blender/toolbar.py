"""Run by Blender in a window, with the extension installed: the three tools, by mouse and keys.

Takes the village's file, whose streets run from -70 to 70 m. The city stands moved and turned.
"""

import sys
from pathlib import Path

import addon_utils
import bpy
import numpy as np
from bl_ext.user_default.citywright.operators.gestures import gestures
from bl_ext.user_default.citywright.operators.status import status
from bl_ext.user_default.citywright.operators.tools.selection import selection
from bl_ext.user_default.citywright.operators.tools.state import DRAW, PAINT, PICK, state
from bl_ext.user_default.citywright.scene.cities import root_of
from bl_ext.user_default.citywright.scene.decisions import edits_of
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

sys.path.append(str(Path(__file__).parent))
from driving import click, in_viewport, play, turns, until

seen = {"ended": []}
NEAR = 2.0
"""Metres: a few pixels."""


def city():
    return bpy.context.scene.citywright.city


def pixel(x, y, z=0):
    with in_viewport():
        region, view = bpy.context.region, bpy.context.region_data
        at = location_3d_to_region_2d(
            region, view, root_of(city()).matrix_world @ Vector((x, y, z))
        )
        return round(region.x + at.x), round(region.y + at.y)


def send(kind, value, at, **held):
    bpy.context.window_manager.windows[0].event_simulate(kind, value, x=at[0], y=at[1], **held)
    yield


def stroke(first, *others, let_go=True, **held):
    """A click, or a drag through more pixels."""
    yield from send("MOUSEMOVE", "NOTHING", first, **held)
    yield from send("LEFTMOUSE", "PRESS", first, **held)
    for at in others:
        yield from send("MOUSEMOVE", "NOTHING", at, **held)
    if let_go:
        yield from send("LEFTMOUSE", "RELEASE", (first, *others)[-1], **held)
    yield from turns(2)


def key(name, at=None, **held):
    at = at or pixel(0, 0)
    yield from send("MOUSEMOVE", "NOTHING", at)
    for value in ("PRESS", "RELEASE"):
        yield from send(name, value, at, **held)
    yield from turns(2)


def settled():
    """Live has shown the last gesture, and the tools know the result."""
    yield from turns(4)
    yield from until(lambda: status.stop is None and gestures.count == gestures.answered)
    yield from turns(3)
    yield from until(lambda: state.map is not None and state.mapped_plan == state.version[0])
    assert [level for level, _ in status.messages if level != "INFO"] == [], status


def undo():
    yield from key("Z", ctrl=True)
    yield from settled()


def take_tool(name):
    with in_viewport():
        bpy.ops.wm.tool_set_by_id(name=name)
        bpy.context.area.tag_redraw()
    yield from settled()


def heights():
    return sorted(state.map.buildings.numbers["height"].tolist())


def arms_at(x, y):
    streets = state.map.streets
    near = np.flatnonzero(np.hypot(*(streets.junctions - (x, y)).T) < NEAR)
    return sum(len(streets.arms_of(each)) for each in near)


def picking():
    yield from take_tool(PICK)
    before = heights()
    yield from stroke(pixel(0, -35))
    assert selection().kind == "street"
    yield from stroke(pixel(35, -34))
    assert selection().kind == "block"
    yield from stroke(pixel(-68, -68), pixel(-30, -30), pixel(-2, -2))
    assert (selection().kind, len(selection())) == ("building", 6)
    yield from stroke(pixel(35, 15, 24), shift=True)
    assert (len(selection()), bpy.context.scene.citywright_picked.height) == (7, 24)

    x, y = pixel(*selection().targets[-1].at, 24)
    yield from stroke((x, y + 34), (x, y + 50), (x, y + 70))
    yield from settled()
    raised = heights()
    assert raised[-7] == raised[-1] > 35
    yield from key("X")
    yield from settled()
    assert len(heights()) == len(before) - 7
    yield from undo()
    assert heights() == raised
    yield from undo()
    assert (heights(), edits_of(city())) == (before, ())


def drawing():
    yield from take_tool(DRAW)
    for at in [(100, 100), (120, 60)]:
        yield from stroke(pixel(*at))
    yield from key("ESC")
    for at in [(72, 1), (105, -30), (130, 50)]:
        yield from stroke(pixel(*at))
    yield from key("BACK_SPACE")
    yield from stroke(pixel(72, -45))
    yield from key("RET")
    yield from settled()
    (street,) = edits_of(city())
    assert np.allclose(street.points[::3], [(70, 0), (105, -30), (70, -45)], atol=NEAR)
    assert np.allclose(np.array(street.points)[[0, -1], 0], 70, atol=0.02)
    assert (arms_at(70, 0), arms_at(70, -45)) == (4, 3)

    yield from stroke(pixel(105, -30), pixel(115, -30), pixel(125, -20))
    yield from settled()
    assert state.map.streets.lines.nearest(np.array([125, -20]), NEAR)[0] >= 0
    yield from stroke(pixel(70, 0), pixel(75, 5), pixel(82, 10))
    yield from settled()
    assert (arms_at(70, 0), arms_at(82, 10)) == (0, 4)
    yield from undo()
    assert (arms_at(70, 0), arms_at(82, 10)) == (4, 0)
    yield from stroke(pixel(-70, 0), pixel(-80, 0), pixel(-90, 0), let_go=False)
    yield from key("ESC")
    yield from send("LEFTMOUSE", "RELEASE", pixel(-90, 0))
    for at in [(125, -20), (70, -45)]:
        yield from key("X", pixel(*at))
    yield from settled()
    assert (edits_of(city()), arms_at(70, 0), arms_at(-70, 0)) == ((), 3, 3)


def painting():
    yield from take_tool(PAINT)
    options, before = bpy.context.window_manager.citywright_tools, heights()
    options.layer, options.height, options.radius = "height", 3, 50
    yield from key("RIGHT_BRACKET")
    yield from stroke(pixel(10, 35), pixel(35, 35), pixel(60, 35))
    yield from settled()
    (painted,) = edits_of(city())
    assert painted.radius == 60
    assert np.allclose(painted.points, [(10, 35), (35, 35), (60, 35)], atol=NEAR)
    assert abs(heights()[-1] - 3 * 24) < 3
    yield from stroke(pixel(35, 35), ctrl=True)
    yield from settled()
    assert heights()[-1] < 50
    yield from undo()
    yield from undo()
    assert heights() == before


def disabling():
    yield from send("MOUSEMOVE", "NOTHING", at := pixel(0, 0))
    addon_utils.disable("bl_ext.user_default.citywright")
    yield from send("MOUSEMOVE", "NOTHING", (at[0] + 9, at[1]))
    yield from turns(3)
    with in_viewport():
        tool = bpy.context.workspace.tools.from_space_view3d_mode("OBJECT")
    assert tool.idname == "builtin.select_box"


def story(village):
    own = bpy.context.scene.citywright
    own.source.file, own.buildings.style = village, "clay"
    own.props.trees, own.props.cars, own.props.lamps = 0, 0, False
    click(bpy.ops.citywright.build)
    yield from until(lambda: status.stop is None)
    root_of(city()).location, root_of(city()).rotation_euler.z = (500, -200, 30), 1
    with in_viewport():
        view = bpy.context.region_data
        view.view_location, view.view_distance = (500, -200, 30), 420
        view.view_rotation = Euler((0.35, 0, 1)).to_quaternion()
        bpy.ops.ed.undo_push(message="Move the city")
    for part in (picking, drawing, painting, disabling):
        yield from part()
        seen["ended"].append(part.__name__)


play(story(sys.argv[-2]), seen)
