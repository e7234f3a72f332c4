"""The Pick tool: clicking, boxing, and pulling a building up by its handle."""

import bpy
import numpy as np

from ...core.build.picking.pick_map import BLOCK, BUILDING, STREET, PickMap, Target
from ...core.geometry.arrays import Floats
from ...core.geometry.rays import NOTHING
from .gesture import Gesture, GestureOperator
from .options import tool_options
from .pointer import GRAB_PIXELS, Pointer
from .selection import check_count, decide_for_picked, deleted_things, pick, selection

HANDLE_PIXELS = 34
"""From a roof up to its handle."""
LEAST_HEIGHT, GREATEST_HEIGHT = 2.0, 1000.0


def thing_under(context: bpy.types.Context, city_map: PickMap, pointer: Pointer) -> tuple[str, int]:
    """The kind and the row of what a click would pick."""
    wanted = tool_options(context).picks
    place = pointer.on(city_map.ground)
    reach = 0.0 if place is None else pointer.reach(city_map.ground, place)
    if wanted == "any":
        # From afar, the whole reach would leave no room to click a block.
        return city_map.under(*pointer.ray(), (BUILDING, STREET, BLOCK), reach / 4)
    return city_map.under(*pointer.ray(), (wanted,), reach)


def roof_point(city_map: PickMap) -> Floats | None:
    """The top (3,) of the last picked building."""
    picked = selection()
    if picked.kind != BUILDING or not picked or picked.rows[-1] == NOTHING:
        return None
    if picked.decided("deleted") or picked.decided("own_object"):
        return None
    place = city_map.buildings.places[picked.rows[-1]]
    return city_map.ground.draped(place, picked.value("height"))


def height_handle(pointer: Pointer, roof: Floats) -> Floats:
    """The pixel of the handle over a roof."""
    return np.asarray(pointer.pixels(roof) + np.array([0, HANDLE_PIXELS * pointer.scale]))


def is_over_handle(city_map: PickMap, pointer: Pointer) -> bool:
    """Whether a press would take hold of that handle."""
    if (roof := roof_point(city_map)) is None:
        return False
    away = np.linalg.norm(height_handle(pointer, roof) - pointer.pixel)
    return bool(away <= GRAB_PIXELS * pointer.scale)


class Boxing(Gesture):
    """A click, or a box if it is dragged."""

    hint = "Let go to pick what is in the box.  Shift: add.  Ctrl: take away.  Esc: cancel"

    def __init__(self, city_map: PickMap, pointer: Pointer) -> None:
        super().__init__(city_map, pointer)
        self.corner = pointer.pixel

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        self.corner = pointer.pixel

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        adding = "add" if self.is_dragged else "toggle"
        how = "remove" if event.ctrl else adding if event.shift else "set"
        pick(*(self._boxed(context) if self.is_dragged else self._clicked(context)), how)
        return False

    def _clicked(self, context: bpy.types.Context) -> tuple[str, list[Target]]:
        deleted, marks = deleted_things()
        if (mark := self.start.grabs(marks)) != NOTHING:
            return deleted[mark][0], [deleted[mark][1]]
        kind, row = thing_under(context, self.map, self.start)
        return (kind, self.map.of_kind(kind).targets(np.array([row]))) if kind else (BUILDING, [])

    def _boxed(self, context: bpy.types.Context) -> tuple[str, list[Target]]:
        kind = BUILDING if (wanted := tool_options(context).picks) == "any" else wanted
        things = self.map.of_kind(kind)
        middles = self.map.ground.draped(things.places)
        if kind == BUILDING:
            middles[:, 2] += things.numbers["height"] / 2
        low, high = np.sort([self.start.pixel, self.corner], axis=0)
        seen = self.start.pixels(middles)
        rows = np.flatnonzero(((seen >= low) & (seen <= high)).all(axis=1))
        check_count(kind, len(rows))
        return kind, things.targets(rows)


class Raising(Gesture):
    """Dragging the handle, which gives all picked buildings one height."""

    def __init__(self, city_map: PickMap, pointer: Pointer, roof: Floats) -> None:
        super().__init__(city_map, pointer)
        self.height = self._first = float(selection().value("height"))
        # From above, a metre of height moves no pixel, so the drag has the scale of the view.
        rise = float(np.diff(pointer.pixels(roof + np.array([[0, 0, 0], [0, 0, 1]]))[:, 1])[0])
        self._metres_per_pixel = 1 / max(rise, 0.5 / pointer.metres_per_pixel(roof))

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        height = self._first + (pointer.pixel - self.start.pixel)[1] * self._metres_per_pixel
        height = round(float(height), 0 if event.ctrl else 1)
        self.height = min(max(height, LEAST_HEIGHT), GREATEST_HEIGHT)
        self.hint = f"Height {self.height:g} m.  Ctrl: whole metres.  Esc: cancel"

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        if self.is_dragged:
            decide_for_picked(context, height=self.height)
        return self.is_dragged


class CITYWRIGHT_OT_pick(GestureOperator):
    bl_idname = "citywright.pick"
    bl_label = "Pick or Box (Shift Adds)"
    bl_description = "Click a building, a street or a block, or drag a box about several"

    def begin(
        self, context: bpy.types.Context, event: bpy.types.Event, city_map: PickMap
    ) -> Gesture | None:
        pointer, roof = Pointer.of(context, event), roof_point(city_map)
        if roof is not None and is_over_handle(city_map, pointer):
            return Raising(city_map, pointer, roof)
        return Boxing(city_map, pointer)
