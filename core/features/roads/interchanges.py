"""Where a street crosses a two-way motorway at a node: a flyover, with slip roads if they fit."""

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Ints, left_of, objects
from ...geometry.chainage import Chainage
from ...geometry.graph import PRECISION, Control, StreetClass, StreetGraph
from .sections import section_groups

_SLIP_WIDTH = 5.0
_SLIP_SPEED = 50.0
_NARROWEST_MAIN = 13.0
_LONGEST_SLIP, _SHORTEST_SLIP = 200.0, 100.0
"""Metres: enough to climb to a flyover at an easy grade, and at a steep one."""
_TAPER = 45.0
_SLIP_STEP = 10.0
_LEAST_SQUARE = 0.6
"""The sine of the narrowest angle at which a street can take slip roads."""


def with_flyovers(roads: StreetGraph, side: int) -> StreetGraph:
    """The roads with such motorways lifted clear. A map's one-way carriageways are clear already."""
    is_main, crossed = _crossings(roads)
    if not crossed.any():
        return roads
    chainage, cuts, slips = Chainage(roads.lines), np.zeros(2 * len(roads)), []
    for node in np.flatnonzero(crossed & (roads.degrees == 4)):
        arms = np.flatnonzero(roads.ends.ravel() == node)
        arms = arms[np.argsort(~is_main[arms // 2], kind="stable")]
        if (reach := _diamond_reach(roads, chainage, arms)) is not None:
            cuts[arms] = reach
            slips += _slip_roads(roads, chainage, arms, reach, side)
    roads, cut_off = _split(
        roads.with_controls(np.where(crossed, Control.UNCONTROLLED, roads.controls)), chainage, cuts
    )

    is_main, crossed = _crossings(roads)
    lifted = is_main[:, None] & crossed[roads.ends]
    # Moved by a hair, the motorway's ends no longer meet the street's.
    tips = roads.nodes[roads.ends] + PRECISION * lifted[..., None]
    main = _with_tips(roads, tips).with_columns(
        levels=np.maximum(roads.levels, lifted.any(axis=1)),
        widths=roads.widths - 2 * _SLIP_WIDTH * (cut_off & is_main),
    )
    ramps = StreetGraph(objects(slips)).with_columns(
        classes=StreetClass.MOTORWAY, widths=_SLIP_WIDTH, one_way=True, lanes=1, speeds=_SLIP_SPEED
    )
    roads = StreetGraph.concatenate([main, ramps])
    return roads.dissolved(("classes", "levels", "one_way", "widths"), *section_groups(roads))


def _crossings(roads: StreetGraph) -> tuple[Bools, Bools]:
    """Which edges are two-way motorways, and at which nodes one is crossed."""
    is_main = (roads.classes == StreetClass.MOTORWAY) & ~roads.one_way
    mains = np.bincount(roads.ends[is_main].ravel(), minlength=len(roads.nodes))
    return is_main, (mains == 2) & (roads.degrees >= 4)


def _diamond_reach(roads: StreetGraph, chainage: Chainage, arms: Ints) -> Floats | None:
    """How far along the motorway's two arms and the street's two the slip roads join, if they fit."""
    width, lengths = roads.widths[arms[:2] // 2].min(), roads.lengths[arms // 2]
    headings = chainage.on_arm(arms, np.zeros(4))[1]
    sines = headings[2:] @ left_of(headings[0])
    aside = (width - _SLIP_WIDTH) / 2 / np.maximum(abs(sines), _LEAST_SQUARE)
    reach = np.append(np.minimum(_LONGEST_SLIP, 0.45 * lengths[:2]), aside)
    fits = width - 2 * _SLIP_WIDTH >= _NARROWEST_MAIN and reach[:2].min() >= _SHORTEST_SLIP
    square = sines.prod() < 0 and abs(sines).min() >= _LEAST_SQUARE
    return reach if fits and square and (reach < 0.46 * lengths).all() else None


def _slip_roads(
    roads: StreetGraph, chainage: Chainage, arms: Ints, reach: Floats, side: int
) -> list[shapely.LineString]:
    """Four one-way lines between motorway and street, within the motorway's own width."""
    aside = (roads.widths[arms[:2] // 2].min() - _SLIP_WIDTH) / 2
    joints = chainage.on_arm(arms, reach)[0]
    slips = []
    for arm, length, head in zip(arms[:2], reach[:2], joints[:2], strict=True):
        along = np.arange(3 * aside, length - _SLIP_STEP / 2, _SLIP_STEP)
        easing = 0.75 + 0.25 * np.sin(np.minimum((length - along) / _TAPER, 1) * np.pi / 2)
        for left in (1, -1):
            body = chainage.on_arm(np.full(len(along), arm), along, left * aside * easing)[0]
            foot = joints[2 + np.linalg.norm(joints[2:] - body[0], axis=1).argmin()]
            points = np.vstack([foot, body, head])
            slips.append(shapely.LineString(points if left == side else points[::-1]))
    return slips


def _split(roads: StreetGraph, chainage: Chainage, cuts: Floats) -> tuple[StreetGraph, Bools]:
    """The roads cut at the given distances along their arms, and which pieces were cut off."""
    edges, near, far = np.arange(len(roads)), cuts[::2], chainage.lengths - cuts[1::2]
    marks = np.column_stack([0 * near, near, far, chainage.lengths])
    nodes = roads.nodes[roads.ends.ravel()]
    joints = np.where(cuts[:, None] > 0, chainage.on_arm(np.arange(len(cuts)), cuts)[0], nodes)
    places = np.stack([nodes[::2], joints[::2], joints[1::2], nodes[1::2]], axis=1)
    edge, piece = np.nonzero(np.column_stack([cuts[::2] > 0, edges >= 0, cuts[1::2] > 0]))
    pieces = roads.take(edge).with_columns(
        lines=chainage.stretches(edge, marks[edge, piece], marks[edge, piece + 1], 0.0 * edge),
        start_controls=roads.start_controls[edge] * (marks[edge, piece] == 0),
        end_controls=roads.end_controls[edge] * (marks[edge, piece + 1] == marks[edge, 3]),
    )
    return _with_tips(
        pieces, np.stack([places[edge, piece], places[edge, piece + 1]], axis=1)
    ), piece != 1


def _with_tips(roads: StreetGraph, tips: Floats) -> StreetGraph:
    """The roads with their ends exactly at the given points (E, 2, 2)."""
    points, line = shapely.get_coordinates(roads.lines, return_index=True)
    lasts = np.cumsum(np.bincount(line)) - 1
    points[np.append(0, lasts[:-1] + 1)], points[lasts] = tips[:, 0], tips[:, 1]
    return roads.with_columns(lines=shapely.linestrings(points, indices=line))
