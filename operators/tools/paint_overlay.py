"""What the Paint tool draws: the chosen layer in colours on the ground, and the brush."""

import time
from dataclasses import dataclass

import bpy
import numpy as np
from mathutils import Color

from ...core.build.picking import highlights
from ...core.build.picking.canvas import PaintCanvas, paint_colour
from ...core.build.picking.pick_map import PickMap
from ...core.city.edits import Stroke
from ...core.city.paint import strokes_of
from ...scene.figures import DrapedPicture, Figure
from ...scene.viewports import redraw_viewports
from ..properties import title
from .options import brush_value, tool_options
from .paint import Brushing
from .pick_overlay import DARK, WHITE
from .pointer import Pointer
from .state import edits, state

OPACITY = 0.6
CATCH_UP_SECONDS = 0.03
"""What one drawing of the view may spend on earlier strokes. The rest follow in the next."""
MARGIN = 0.2
"""Of the city's size, on each side of it, where paint shows too."""
_LATTICE = 129
_CANVAS = "canvas"


@dataclass
class _Sheet:
    canvas: PaintCanvas
    picture: DrapedPicture | None = None
    draped_on: PickMap | None = None


def in_scene(context: bpy.types.Context, city_map: PickMap) -> list[DrapedPicture]:
    """The layer's paint."""
    strokes = list(strokes_of(edits(Stroke.KIND), tool_options(context).layer))
    sheet = _sheet_for(city_map, strokes + _in_hand())
    canvas, is_changed = sheet.canvas, False
    until, strokes = time.monotonic() + CATCH_UP_SECONDS, strokes + _in_hand()
    if canvas.strokes and canvas.strokes[-1] != strokes[len(canvas.strokes) - 1]:
        canvas.lengthen(strokes[len(canvas.strokes) - 1])
        is_changed = True
    while len(canvas.strokes) < len(strokes) and time.monotonic() < until:
        canvas.add(strokes[len(canvas.strokes)])
        is_changed = True
    if len(canvas.strokes) < len(strokes):
        bpy.app.timers.register(redraw_viewports)  # A drawing cannot ask for the next itself.
    if sheet.picture is None or sheet.draped_on is not city_map:
        east, north = np.add.outer(canvas.corner, np.linspace(0, canvas.side, _LATTICE))
        points = city_map.ground.draped(np.stack(np.meshgrid(east, north), -1), highlights.LIFT)
        sheet.picture, sheet.draped_on, is_changed = DrapedPicture(points, OPACITY), city_map, True
    if is_changed:
        sheet.picture.show(canvas.pixels)
    return [sheet.picture] if strokes else []


def on_top(context: bpy.types.Context, city_map: PickMap, view: Pointer) -> list[Figure]:
    """Nothing."""
    return []


def at_pointer(
    context: bpy.types.Context, city_map: PickMap, pointer: Pointer
) -> tuple[list[Figure], str]:
    """The brush, in the colour that it lays."""
    options = tool_options(context)
    pointer = Pointer(context, state.held_pixel) if state.held_pixel else pointer
    if (place := pointer.on(city_map.ground)) is None:
        return [], ""
    value, erases = brush_value(options), any(it.erase for it in _in_hand()) or options.erase
    laid = Color(paint_colour(options.layer, value, city_map.styles)).from_scene_linear_to_srgb()
    colour = WHITE if erases else laid
    ring = pointer.pixels(highlights.brush_ring(place, options.radius, city_map.ground))
    fan = np.stack(np.broadcast_arrays(pointer.pixel, ring[:-1], ring[1:]), axis=1)
    figures = [
        Figure(fan, (*colour, 0.18)),
        Figure.along(ring, (*DARK, 0.6), 4),
        Figure.along(ring, (*colour, 1), 2),
    ]
    if state.held_pixel:
        return figures, f"{options.radius:,.0f} m"
    layer = options.bl_rna.properties["layer"].enum_items[options.layer].name
    shown = (
        "" if value is True else f": {title(value)}" if isinstance(value, str) else f": {value:.2g}"
    )
    return figures, "" if state.gesture else f"Erase {layer}" if erases else layer + shown


def _in_hand() -> list[Stroke]:
    return [state.gesture.stroke] if isinstance(state.gesture, Brushing) else []


def _sheet_for(city_map: PickMap, strokes: list[Stroke]) -> _Sheet:
    """The last one, if it reaches as far as the strokes and has none but the first of them."""
    low, high = np.reshape(city_map.bounds, (2, 2))
    for stroke in strokes:
        low = np.minimum(low, np.min(stroke.points, axis=0) - stroke.radius)
        high = np.maximum(high, np.max(stroke.points, axis=0) + stroke.radius)
    sheet: _Sheet | None = state.memos[_CANVAS][1] if _CANVAS in state.memos else None
    if sheet is not None and _begins(strokes, sheet.canvas.strokes):
        corner = np.array(sheet.canvas.corner)
        if (low >= corner).all() and (high <= corner + sheet.canvas.side).all():
            return sheet
    side = float((high - low).max()) * (1 + 2 * MARGIN)
    west, south = ((low + high - side) / 2).tolist()
    sheet = _Sheet(PaintCanvas((west, south), side, city_map.styles))
    state.memos[_CANVAS] = (), sheet
    return sheet


def _begins(strokes: list[Stroke], laid: list[Stroke]) -> bool:
    """Whether the strokes begin with those laid, of which the last may have grown since."""
    if not laid or len(laid) > len(strokes):
        return not laid
    last = strokes[len(laid) - 1]
    begun = vars(last) | {"points": last.points[: len(laid[-1].points)]}
    return begun == vars(laid[-1]) and strokes[: len(laid) - 1] == laid[:-1]
