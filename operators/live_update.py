"""The Update that Live runs: it shows its results as they come, and never holds the artist's input."""

from collections.abc import Iterator

import bpy

from ..jobs.job import Job
from ..jobs.messages import EarlyTiles, PlanLines, early_path, take_early
from ..scene.cities import root_of
from ..scene.early_tiles import (
    DraftOfEarlyTiles,
    clear_early,
    make_early,
    reveal_early,
    uncover_tiles,
)
from ..scene.plan_lines import hide_lines, show_lines
from ..scene.viewports import point_looked_at
from .build import Updating
from .fingerprint import SHOWN_INPUTS
from .gestures import gestures
from .running import PLACING, WAITING

STREET_LINES, ROOF_LINES = ((1.0, 0.62, 0.1, 0.95), 2.5), ((0.35, 0.8, 1.0, 0.7), 1.0)
"""The colour and the width in pixels of the plan's lines."""
TILES_PER_REVEAL = 4
"""When tiles come faster than they are taken in, so many are shown at once."""
_MODIFIERS = ("SHIFT", "CTRL", "ALT")


class CITYWRIGHT_OT_live_update(Updating):
    bl_idname = "citywright.live_update"
    bl_label = "Show Change"
    bl_description = "Show the latest change to the city"
    bl_options = {"UNDO", "INTERNAL"}
    is_live = True
    draft_kind = DraftOfEarlyTiles

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        # Called from a timer, it is given the last key or button that went up or down.
        if event.type.endswith(_MODIFIERS):
            last = event.type_prev, event.value_prev
        else:
            last = event.type, event.value
        gestures.is_dragging |= last == ("LEFTMOUSE", "PRESS")
        gestures.is_dragging &= last[0].endswith(_MODIFIERS) or last == ("LEFTMOUSE", "PRESS")
        return self.execute(context)

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type in ("LEFTMOUSE", "RIGHTMOUSE", "RET", "ESC", "WINDOW_DEACTIVATE"):
            was_dragging, gestures.is_dragging = gestures.is_dragging, False
            if was_dragging:  # Esc is then meant for the slider.
                return {"PASS_THROUGH"}
        return super().modal(context, event)

    def prepare(self, context: bpy.types.Context, job: Job) -> None:
        job.warnings += gestures.unread_warnings
        super().prepare(context, job)
        into_city = root_of(self.sent_city()).matrix_world.inverted_safe()
        job.ask_early((into_city @ point_looked_at(context.screen, context.scene)).xy)
        self._has_lines, self._batches, self._unrevealed = False, 0, 0

    def inputs(self, context: bpy.types.Context) -> str:
        return gestures.running_inputs  # Live's timer has just read them.

    def show_early(self, job: Job) -> Iterator[str]:
        if not self._has_lines and (lines := take_early(early_path(job.folder), PlanLines)):
            layers = [(lines.roofs, *ROOF_LINES), (lines.streets, *STREET_LINES)]
            show_lines(layers, root_of(self.sent_city()).matrix_world)
            self._has_lines = True
        while tiles := take_early(early_path(job.folder, self._batches), EarlyTiles):
            self._batches += 1
            for stamp, piece in tiles.pieces.items():
                make_early(self.sent_city(), stamp, piece, tiles.surfaces)
                self._unrevealed += 1
                yield PLACING
            if self._unrevealed >= TILES_PER_REVEAL:
                yield from self._reveal()
        if self._unrevealed:
            yield from self._reveal()

    def _reveal(self) -> Iterator[str]:
        # In a turn of its own, as Blender then evaluates the whole scene again.
        yield WAITING
        reveal_early(self.sent_city())
        self._unrevealed = 0
        yield WAITING

    def own_hindrance(self) -> str:
        # The result's undo step must follow the gesture's, which comes when the button is let go.
        if gestures.is_dragging:
            return "Waiting for you to let go"
        return "Reading your change" if gestures.count != gestures.answered else ""

    def conclude(self, context: bpy.types.Context, job: Job) -> str:
        gestures.answered_states.add((self.sent_city().get(SHOWN_INPUTS), gestures.running_inputs))
        hide_lines()
        uncover_tiles()
        return super().conclude(context, job)


def hide_early_results() -> None:
    """Take away what Live shows of a result that is not in the city."""
    hide_lines()
    clear_early()
