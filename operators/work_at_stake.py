"""What the artist has done to a city, which Build asks about before it replaces the plan."""

from contextlib import suppress

import bpy

from ..core.errors import CitywrightError
from ..scene.decisions import edits_of
from ..scene.tiles import hand_changes, listed


def work_on(city: bpy.types.Collection) -> tuple[int, list[str]]:
    """How many edits and strokes it has, and the names of the tiles that were changed by hand."""
    edits = 0
    with suppress(CitywrightError):  # Build is the mend for a damaged plan.
        edits = len(edits_of(city))
    return edits, [name for name, change in hand_changes(city).items() if change != "material"]


def draw_question(operator: bpy.types.Operator, edits: int, tiles: list[str]) -> None:
    """Say what a Build would do to that work, and offer the choice that there is."""
    lines = operator.layout.column(align=True)
    if tiles:
        lines.label(text=f"You changed {listed(tiles, 2)} by hand.", icon="ERROR")
        lines.label(text="Where the new city differs, such a tile is set aside.", icon="BLANK1")
        lines.label(text="Update would leave it in place.", icon="BLANK1")
    if edits:
        many = f"{edits:,} edits and strokes" if edits > 1 else "one edit"
        lines.label(text=f"This city has {many} of yours.", icon="GREASEPENCIL")
        operator.layout.prop(operator, "keep_edits")
