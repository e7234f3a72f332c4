"""The Draw Streets tool: laying points, and dragging the handles of drawn streets and junctions.

A street that is being drawn is no modal operator, so the view moves and Live works meanwhile.
"""

import secrets

import bpy
import numpy as np

from ...core.build.picking.pick_map import PickMap
from ...core.city.changes import SAME_PLACE
from ...core.city.edits import DrawnStreet, JunctionEdit
from ...core.errors import CitywrightError
from ...core.geometry.arrays import Floats
from ...core.geometry.curves import curve_through, with_control_moved, without_anchor
from ...core.geometry.rays import NOTHING, Segments, nearest_point
from ...scene.viewports import redraw_viewports
from .gesture import Gesture, GestureOperator, ToolOperator
from .network import SHARED_JUNCTION, aimed_place, network
from .options import tool_options
from .pointer import Pointer
from .state import DRAWING_HINT, decide, state


def usual_pull(is_smooth: bool) -> Floats:
    """That of a point which was clicked and not dragged."""
    return np.full(2, np.nan if is_smooth else 0.0)


def finish_street(context: bpy.types.Context) -> None:
    """Record the street that is being drawn."""
    if len(state.anchors) < 2:
        raise CitywrightError("A street needs two points; click another, or press Esc")
    curve = curve_through(np.array(state.anchors), np.array(state.pulls))
    decide(
        context,
        [_drawing(f"drawn-{secrets.token_hex(4)}", curve, tool_options(context).street_class)],
    )
    state.anchors, state.pulls = [], []


def _drawing(name: str, curve: Floats, street_class: str) -> dict[str, object]:
    values = {"points": curve.round(3).tolist(), "smooth": True, "street_class": street_class}
    return {"kind": DrawnStreet.KIND, "id": name, **values}


def _forgetting(street: DrawnStreet) -> dict[str, object]:
    return {"kind": DrawnStreet.KIND, "id": street.id, "forget": True}


class Laying(Gesture):
    """A new point, whose handles a drag pulls out."""

    hint = DRAWING_HINT

    def __init__(self, city_map: PickMap, pointer: Pointer, place: Floats, pull: Floats) -> None:
        super().__init__(city_map, pointer)
        state.anchors.append(place)
        state.pulls.append(pull)

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        if (place := pointer.on(self.map.ground)) is not None and state.anchors:
            state.pulls[-1] = place - state.anchors[-1]

    def abandon(self) -> None:
        del state.anchors[-1:], state.pulls[-1:]


class Finishing(Gesture):
    """A second click on the last point."""

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        finish_street(context)
        return True


class Reshaping(Gesture):
    """Dragging a junction, a drawn street's control point, or both. A click starts a street there."""

    hint = "Let go to move it here.  Ctrl: snapping on or off.  Esc: cancel"

    def __init__(
        self, city_map: PickMap, pointer: Pointer, control: tuple[int, int] | None, junction: int
    ) -> None:
        super().__init__(city_map, pointer)
        self.network, self.control, self.junction = network(city_map), control, junction
        if control is None:
            self.place = self.network.streets.junctions[junction]
        else:
            self.place = self.network.curves[control[0]][control[1]]
            self.junction = self._shared_junction(*control)
        self.snapped_to, self._first = "", self.place

    def curves(self) -> dict[int, Floats]:
        """By their rows, the drawn streets that the drag changes, as it has them now."""
        if self.junction == NOTHING and self.control is not None:
            held = [self.control]
        else:
            held = [
                (row, end)
                for row, curve in enumerate(self.network.curves)
                for end in (0, len(curve) - 1)
                if np.linalg.norm(curve[end] - self._first) <= SAME_PLACE
            ]
        curves: dict[int, Floats] = {}
        for row, end in held:
            curves[row] = with_control_moved(
                curves.get(row, self.network.curves[row]), end, self.place
            )
        return curves

    def follow(self, pointer: Pointer, event: bpy.types.Event) -> None:
        row, number = self.control or (NOTHING, 0)
        is_anchor = self.junction == NOTHING and number % 3 == 0
        snaps = is_anchor and tool_options(bpy.context).snap != event.ctrl
        if aimed := aimed_place(self.map, pointer, snaps=snaps, but=row):
            self.place, self.snapped_to = aimed

    def finish(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        if not self.is_dragged:
            if self.control is None or self.control[1] % 3 == 0:
                state.anchors, state.pulls = [self.place], [_clicked_pull(context, event)]
            return False
        streets = [(self.network.drawn[row], curve) for row, curve in self.curves().items()]
        changes = [_drawing(street.id, curve, street.street_class) for street, curve in streets]
        if self.junction != NOTHING:
            at, to = self.network.streets.junctions[self.junction], self.place.round(3)
            move = {"kind": JunctionEdit.KIND, "at": at.tolist(), "to": to.tolist()}
            # Edits apply in order, and these streets must come when the junction is in its new place.
            changes = [*(_forgetting(street) for street, _ in streets), move, *changes]
        decide(context, changes)
        return True

    def _shared_junction(self, row: int, number: int) -> int:
        streets = self.network.streets
        junction = nearest_point(streets.junctions, self.place, SAME_PLACE)
        is_end = number in (0, len(self.network.curves[row]) - 1)
        is_shared = junction != NOTHING and len(streets.arms_of(junction)) >= SHARED_JUNCTION
        return junction if is_end and is_shared else NOTHING


def _clicked_pull(context: bpy.types.Context, event: bpy.types.Event) -> Floats:
    return usual_pull((tool_options(context).shape == "smooth") != event.shift)


class CITYWRIGHT_OT_lay_point(GestureOperator):
    bl_idname = "citywright.lay_point"
    bl_label = "Add Point, or Drag a Junction or Handle"
    bl_description = "Click to lay a street's points. Drag a junction, or a drawn street's handle"

    def begin(
        self, context: bpy.types.Context, event: bpy.types.Event, city_map: PickMap
    ) -> Gesture | None:
        pointer, snaps = Pointer.of(context, event), tool_options(context).snap != event.ctrl
        if state.anchors:
            if pointer.grabs(city_map.ground.draped(np.array(state.anchors[-1:]))) != NOTHING:
                return Finishing(city_map, pointer) if len(state.anchors) > 1 else None
        elif not event.ctrl:
            control = network(city_map).control_under(city_map, pointer)
            junction = network(city_map).junction_under(city_map, pointer)
            if control is not None or junction != NOTHING:
                return Reshaping(city_map, pointer, control, junction)
        aimed = aimed_place(city_map, pointer, snaps=snaps)
        return aimed and Laying(city_map, pointer, aimed[0], _clicked_pull(context, event))


class _WhileDrawing(ToolOperator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(state.anchors) and super().poll(context)


class CITYWRIGHT_OT_finish_street(_WhileDrawing):
    bl_idname = "citywright.finish_street"
    bl_label = "Finish Street"
    bl_description = "Build the street that you are drawing (Enter)"

    def act(self, context: bpy.types.Context) -> None:
        finish_street(context)


class CITYWRIGHT_OT_take_point_back(_WhileDrawing):
    bl_idname = "citywright.take_point_back"
    bl_label = "Take Point Back"
    bl_description = "Take back the last point (Backspace), or all of them (Esc)"
    bl_options = {"INTERNAL"}

    all: bpy.props.BoolProperty(options={"SKIP_SAVE"})

    def act(self, context: bpy.types.Context) -> None:
        first = 0 if self.all else -1
        del state.anchors[first:], state.pulls[first:]
        redraw_viewports()


class CITYWRIGHT_OT_delete_point(GestureOperator):
    bl_idname = "citywright.delete_point"
    bl_label = "Delete Point or Drawn Street"
    bl_description = (
        "Delete the point of a drawn street that is under the pointer, or else that street"
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        change = state.map and self._change(state.map, Pointer.of(context, event))
        if not change:
            self.report(
                {"WARNING"}, "Point at a street that you drew. The Pick tool deletes others"
            )
            return {"CANCELLED"}
        decide(context, [change])
        return {"FINISHED"}

    def _change(self, city_map: PickMap, pointer: Pointer) -> dict[str, object] | None:
        known = network(city_map)
        control = known.control_under(city_map, pointer)
        if control is not None and control[1] % 3 == 0:
            street, curve = (
                known.drawn[control[0]],
                without_anchor(known.curves[control[0]], control[1]),
            )
            is_street = len(np.unique(curve[::3], axis=0)) > 1
            return (
                _drawing(street.id, curve, street.street_class)
                if is_street
                else _forgetting(street)
            )
        if (place := pointer.on(city_map.ground)) is None:
            return None
        reach = pointer.reach(city_map.ground, place)
        for street, line in zip(known.drawn, known.lines, strict=True):
            if Segments.along(line).nearest(place, reach)[0] != NOTHING:
                return _forgetting(street)
        return None
