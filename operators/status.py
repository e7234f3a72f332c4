"""What the sidebar shows of the work in hand and the last results. None of it is saved."""

from collections.abc import Callable
from dataclasses import dataclass, field

import bpy


@dataclass
class Status:
    """The one job that may run at a time, and what the last ones left to say."""

    stop: Callable[[], None] | None = None
    """Cancels the running job; None while there is none."""
    is_live: bool = False
    """Whether Live started that job."""
    stage: str = ""
    done: float = 0.0
    messages: list[tuple[str, str]] = field(default_factory=list)
    """Each with its level: INFO, WARNING or ERROR."""
    report: dict[str, list[list[str]]] = field(default_factory=dict)
    """The measures of the current city, under their headings."""
    likeness: list[list[str]] = field(default_factory=list)
    """The measures of the last evolved town, beside those of the town that it takes after."""

    def fail(self, message: str) -> None:
        """Show an error in place of the earlier messages."""
        self.messages = [("ERROR", message)]


status = Status()


def show_status(context: bpy.types.Context) -> None:
    """Show the status anew, without the cost of drawing the city again."""
    if context.workspace and not bpy.app.background:
        # The sidebar may be closed, as after File > Import.
        working = f"Citywright: {status.stage}, {status.done:.0%}. Esc stops it"
        context.workspace.status_text_set(working if status.stop else None)
    for window in context.window_manager.windows:
        for area in (area for area in window.screen.areas if area.type == "VIEW_3D"):
            for region in (region for region in area.regions if region.type == "UI"):
                region.tag_redraw()
