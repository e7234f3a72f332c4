"""What the Pick tool draws: the picked things, their handle, the box, and what a click would pick."""

import bpy
import numpy as np

from ...core.build.picking import highlights
from ...core.build.picking.pick_map import BUILDING, STREET, PickMap
from ...core.geometry.arrays import Floats, Ints
from ...core.geometry.rays import NOTHING
from ...scene.figures import Figure
from .pick import Boxing, Raising, height_handle, is_over_handle, roof_point, thing_under
from .pointer import Pointer
from .selection import Selection, deleted_things, selection
from .state import state

ORANGE, WHITE, DARK, RED = (1.0, 0.62, 0.12), (1.0, 1.0, 1.0), (0.02, 0.02, 0.02), (1.0, 0.2, 0.2)
MOST_MARKS = 1000
"""Of each colour in one view. They are made anew at each drawing."""


def dots(pixels: Floats, radius: float, colour: tuple[float, ...], scale: float) -> list[Figure]:
    """Dots with dark rims, which show on any ground."""
    return [
        Figure.of_discs(pixels, (radius + 1.5) * scale, (*DARK, 0.8)),
        Figure.of_discs(pixels, radius * scale, (*colour, 1)),
    ]


def in_scene(context: bpy.types.Context, city_map: PickMap) -> list[Figure]:
    """The highlight."""
    height = state.gesture.height if isinstance(state.gesture, Raising) else None
    found: list[Figure] = state.remembered(_highlight, city_map, selection(), height)
    return found


def on_top(context: bpy.types.Context, city_map: PickMap, view: Pointer) -> list[Figure]:
    """The marks of decided and deleted things, the handle and the box."""
    figures = dots(view.in_sight(city_map.decided)[:MOST_MARKS], 2, ORANGE, view.scale)
    figures += dots(view.in_sight(deleted_things()[1])[:MOST_MARKS], 3.5, RED, view.scale)
    if (roof := roof_point(city_map)) is not None:
        if isinstance(state.gesture, Raising):
            roof[2] += state.gesture.height - selection().value("height")
        knob = height_handle(view, roof)
        arrow = knob + view.scale * np.array([[(-7, -6), (7, -6), (0, 9)]])
        figures += [
            Figure.along(np.array([view.pixels(roof), knob]), (*ORANGE, 1), 2),
            Figure(knob + (arrow - knob) * 1.35, (*DARK, 0.8)),
            Figure(arrow, (*ORANGE, 1)),
        ]
    if isinstance(state.gesture, Boxing) and state.gesture.is_dragged:
        (left, low), (right, high) = state.gesture.start.pixel, state.gesture.corner
        box = np.array([(left, low), (right, low), (right, high), (left, high), (left, low)])
        figures += [
            Figure.of_quads(box[None, :4], (*WHITE, 0.08)),
            Figure.along(box, (*WHITE, 0.9), 1),
        ]
    return figures


def at_pointer(
    context: bpy.types.Context, city_map: PickMap, pointer: Pointer
) -> tuple[list[Figure], str]:
    """The outline of what a click would pick, and words for it."""
    if state.gesture is not None:
        return [], f"{state.gesture.height:g} m" if isinstance(state.gesture, Raising) else ""
    if is_over_handle(city_map, pointer):
        return [], "Drag to set the height"
    deleted, marks = deleted_things()
    if (mark := pointer.grabs(marks)) != NOTHING:
        return [], f"Deleted {deleted[mark][0]}"
    kind, row = thing_under(context, city_map, pointer)
    if not kind or (kind == state.kind and row in selection().rows):
        return [], ""
    rows = np.array([row])
    name = {BUILDING: "height", STREET: "width"}.get(kind)
    sizes = city_map.of_kind(kind).numbers[name][rows] if name else np.zeros(1)
    return [Figure(pointer.pixels(_shapes(city_map, kind, rows, sizes)[1]), (*WHITE, 0.75))], ""


def _highlight(city_map: PickMap, picked: Selection, height: float | None) -> list[Figure]:
    there = np.flatnonzero(picked.rows != NOTHING)
    rows, edits = picked.rows[there], [picked.edits[it] for it in there.tolist()]
    sizes = np.zeros(len(rows))
    if name := {BUILDING: "height", STREET: "width"}.get(picked.kind):
        decided = np.array([height or getattr(it, name, None) or np.nan for it in edits])
        sizes = np.where(
            np.isnan(decided), city_map.of_kind(picked.kind).numbers[name][rows], decided
        )
    faces, edges = _shapes(city_map, picked.kind, rows, sizes)
    figures = [Figure.of_quads(faces, (*ORANGE, 0.25)), Figure(edges, (*ORANGE, 1), 2.5)]
    if picked.kind == STREET:
        shown = city_map.streets.words["one_way"][rows]
        ways = [
            getattr(edit, "one_way", None) or way for edit, way in zip(edits, shown, strict=True)
        ]
        signs = np.array([(way == "forward") - (way == "backward") for way in ways])
        arrows = highlights.traffic_arrows(city_map.streets.lines.of(rows), signs, city_map.ground)
        figures.append(Figure(arrows, (*WHITE, 1), 2.5))
    return figures


def _shapes(city_map: PickMap, kind: str, rows: Ints, sizes: Floats) -> tuple[Floats, Floats]:
    """The faces and the edges of some things, at those heights or widths."""
    if kind == BUILDING:
        walls = highlights.building_walls(city_map.buildings, rows, sizes)
        return walls, highlights.wall_edges(walls)
    if kind == STREET:
        band = highlights.street_band(city_map.streets.lines.of(rows), sizes, city_map.ground)
        return band, band.reshape(-1, 2, 3)
    outlines = city_map.blocks.outlines.of(rows)
    return np.empty((0, 4, 3)), highlights.draped_lines(outlines, city_map.ground)
