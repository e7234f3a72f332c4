"""What the Draw Streets tool draws: the network, the handles, and the street as it would be."""

from collections.abc import Iterable

import bpy
import numpy as np

from ...core.build.picking import highlights
from ...core.build.picking.pick_map import PickMap, StreetMap
from ...core.geometry.arrays import Floats
from ...core.geometry.curves import bezier_line, curve_through
from ...core.geometry.rays import NOTHING, Segments
from ...core.geometry.street_kinds import USUAL_WIDTHS, StreetClass
from ...scene.figures import Figure
from .draw import Reshaping, usual_pull
from .network import ON_JUNCTION, PresentNetwork, aimed_place, network
from .options import tool_options
from .pick_overlay import ORANGE, WHITE, dots
from .pointer import Pointer
from .state import state

BLUE, GREEN = (0.25, 0.7, 1.0), (0.3, 1.0, 0.45)
NEARBY = 12
"""Junctions show within so many times the pointer's reach."""
MOST_DOTS = 150


def in_scene(context: bpy.types.Context, city_map: PickMap) -> list[Figure]:
    """The centre lines, and the streets that a drag is changing."""
    known = network(city_map)
    figures = [state.remembered(_centre_lines, city_map, known.streets)]
    figures += state.remembered(_drawn_lines, city_map, known)
    if isinstance(drag := state.gesture, Reshaping) and drag.is_dragged:
        bands = [
            (bezier_line(curve), _width(drag.network.drawn[row].street_class))
            for row, curve in drag.curves().items()
        ]
        if drag.junction != NOTHING:
            streets = drag.network.streets
            widths = streets.numbers["width"][streets.arms_of(drag.junction)]
            bands += zip(streets.bent_arms(drag.junction, drag.place), widths, strict=True)
        for line, width in bands:
            band = _band(city_map, line, width)
            figures += [
                Figure.of_quads(band, (*ORANGE, 0.4)),
                Figure(band.reshape(-1, 2, 3), (*ORANGE, 1), 2),
            ]
    return figures


def on_top(context: bpy.types.Context, city_map: PickMap, view: Pointer) -> list[Figure]:
    """The drawn streets' handles, or else the points of the one that is being drawn."""
    if state.anchors:
        anchors, pulls = np.array(state.anchors), np.nan_to_num(state.pulls)
        is_pulled = pulls.any(axis=1)
        stems = [np.stack([anchors, anchors + side * pulls], axis=1)[is_pulled] for side in (1, -1)]
        return _handles(city_map, view, anchors, np.concatenate(stems), ORANGE)
    curves = dict(enumerate(network(city_map).curves))
    curves |= state.gesture.curves() if isinstance(state.gesture, Reshaping) else {}
    anchors = np.vstack([np.empty((0, 2)), *(each[::3] for each in curves.values())])
    return _handles(city_map, view, anchors, _stems(curves.values()), BLUE)


def at_pointer(
    context: bpy.types.Context, city_map: PickMap, pointer: Pointer
) -> tuple[list[Figure], str]:
    """The junctions nearby, where a click would land, and the street as it would then be."""
    options, ground, known = tool_options(context), city_map.ground, network(city_map)
    if isinstance(drag := state.gesture, Reshaping):
        colour = GREEN if drag.snapped_to else ORANGE
        return dots(pointer.pixels(ground.draped(drag.place)), 5, colour, pointer.scale), ""
    if state.gesture is not None:
        return _preview(city_map, pointer, state.anchors, state.pulls, options.street_class)
    if (aimed := aimed_place(city_map, pointer, snaps=options.snap)) is None:
        return _preview(city_map, pointer, state.anchors, state.pulls, options.street_class)
    place, snapped_to = aimed
    anchors, pulls, words = state.anchors, state.pulls, ""
    if anchors and pointer.grabs(ground.draped(np.array(anchors[-1:]))) != NOTHING:
        words = "Click again to finish" if len(anchors) > 1 else ""
    elif anchors:
        anchors, pulls = [*anchors, place], [*pulls, usual_pull(options.shape == "smooth")]
    elif (control := known.control_under(city_map, pointer)) is not None:
        place, snapped_to = known.curves[control[0]][control[1]], ON_JUNCTION
        words = "Drag to bend" if control[1] % 3 else "Drag to move, click to draw on, X to delete"
    elif known.junction_under(city_map, pointer) != NOTHING:
        words = "Drag to move, click to draw from here"
    figures, length = _preview(city_map, pointer, anchors, pulls, options.street_class)
    distances = np.hypot(*(known.streets.junctions - place).T)
    near = np.flatnonzero(distances < NEARBY * pointer.reach(ground, place))
    near = near[np.argsort(distances[near], kind="stable")[:MOST_DOTS]]
    figures += dots(
        pointer.pixels(ground.draped(known.streets.junctions[near])), 2, WHITE, pointer.scale
    )
    size, colour = (6 if snapped_to == ON_JUNCTION else 4), GREEN if snapped_to else ORANGE
    return figures + dots(
        pointer.pixels(ground.draped(place)), size, colour, pointer.scale
    ), words or length


def _preview(
    city_map: PickMap, pointer: Pointer, anchors: list[Floats], pulls: list[Floats], kind: str
) -> tuple[list[Figure], str]:
    if len(anchors) < 2:
        return [], ""
    line = bezier_line(curve_through(np.array(anchors), np.array(pulls)))
    band = pointer.pixels(_band(city_map, line, _width(kind)))
    sides = Figure(band.reshape(-1, 2, 2), (*ORANGE, 1), 2)
    length = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
    return [Figure.of_quads(band, (*ORANGE, 0.4)), sides], f"{length:,.0f} m"


def _width(street_class: str) -> float:
    return float(USUAL_WIDTHS[StreetClass[street_class.upper()]])


def _band(city_map: PickMap, line: Floats, width: float) -> Floats:
    return highlights.street_band(Segments.along(line), np.array([width]), city_map.ground)


def _centre_lines(city_map: PickMap, streets: StreetMap) -> Figure:
    return Figure(highlights.draped_lines(streets.lines, city_map.ground), (*WHITE, 0.55), 1.2)


def _drawn_lines(city_map: PickMap, known: PresentNetwork) -> list[Figure]:
    lines = (highlights.draped_lines(Segments.along(it), city_map.ground) for it in known.lines)
    return [Figure(np.concatenate([np.empty((0, 2, 3)), *lines]), (*BLUE, 1), 3)]


def _stems(curves: Iterable[Floats]) -> Floats:
    """(H, 2, 2) from each anchor to each of its handles."""
    stems = [np.empty((0, 2, 2))]
    for curve in curves:
        stems += [np.stack([curve[:-1:3], curve[1::3]], 1), np.stack([curve[3::3], curve[2::3]], 1)]
    return np.concatenate(stems)


def _handles(
    city_map: PickMap, view: Pointer, anchors: Floats, stems: Floats, colour: tuple[float, ...]
) -> list[Figure]:
    seen = view.pixels(city_map.ground.draped(stems))
    return [
        Figure(seen, (*WHITE, 0.8), 1),
        *dots(seen[:, 1], 2.5, WHITE, view.scale),
        *dots(view.pixels(city_map.ground.draped(anchors)), 4.5, colour, view.scale),
    ]
