"""The straight skeleton of many polygons at once, as the faces of their roofs.

Every wall moves inwards, at speed 1 under a slope or 0 under a gable, and time is height. Each
round advances every polygon to its own next event: a wall shrinks to nothing, or an inner corner
runs into a wall and splits it. Ties between events are the method's known weakness, so the corners
are first shaken by a hair's breadth, and every result is checked.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...city.position_hash import PositionHash
from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    best_of_groups,
    cross,
    linked_groups,
    mask_of,
    members,
    pair_keys,
)
from .walls import Walls, meeting

SHAKE = 1e-4
"""Metres. Far above rounding error, and far below what shows."""
WELD = 0.005
"""Metres within which the nodes that the shake has parted are one again."""
MOST_WALLS = 400
"""The work grows with the cube of a polygon's walls, so one with more gets no skeleton."""
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class _Front:
    """The corners of the shrinking polygons, sorted by volume."""

    points: Floats
    """(C, 3): east, north and the volume's time."""
    volumes: Ints
    nodes: Ints
    """Where each corner set out."""
    arriving: Ints
    leaving: Ints
    """The walls that end and start at each corner."""
    following: Ints

    def take(self, rows: Ints) -> _Front:
        renumbered = np.zeros(len(self.volumes), np.int64)
        renumbered[rows] = np.arange(len(rows))
        taken = _Front(*(_rows(values, rows) for values in vars(self).values()))
        return replace(taken, following=renumbered[taken.following])


def skeleton_faces(walls: Walls, gables: Bools) -> tuple[Floats, Ints]:
    """Triangles (T, 3, 3) that roof the walls at 45°, with the eaves at 0, and the wall under each.

    The triangles over a gable are upright. A volume that cannot be roofed soundly has none.
    """
    if not len(walls):
        return np.empty((0, 3, 3)), np.empty(0, np.int64)
    origins = walls.starts[np.searchsorted(walls.volumes, walls.volumes)]
    place = np.arange(len(walls)) - np.searchsorted(walls.volumes, walls.volumes)
    hashes = PositionHash(np.ones(len(walls), np.uint64)).mixed_with(place)
    shake = np.column_stack([hashes.uniform(axis, -SHAKE, SHAKE) for axis in "xy"])
    shaken = replace(walls, starts=walls.starts - origins + shake)
    nodes, node_walls, arcs = _shrink(shaken, np.where(gables, 0.0, 1.0))
    nodes[:, :2] += origins[node_walls]
    nodes[: len(walls), :2] = walls.starts

    wall, node, closed = _walk_faces(walls, arcs, len(nodes))
    welded = _welded(nodes, arcs)[node]
    corners, under, sound = _triangulate(walls, nodes, wall, welded)
    # Now and then a weld folds a face. That volume keeps its slivers instead.
    folded = np.isin(walls.volumes, walls.volumes[~sound])
    again, again_under, sound = _triangulate(walls, nodes, wall[folded[wall]], node[folded[wall]])
    corners = np.concatenate([corners[~folded[under]], again])
    under = np.concatenate([under[~folded[under]], again_under])
    kept = ~np.isin(walls.volumes[under], walls.volumes[~(closed & sound)])
    return nodes[corners[kept]], under[kept]


def _shrink(walls: Walls, speeds: Floats) -> tuple[Floats, Ints, Ints]:
    """Nodes (N, 3), a wall of each one's volume, and arcs (A, 4): from, to, and the walls beside."""
    every = np.arange(len(walls))
    points = np.column_stack([walls.starts, np.zeros(len(walls))])
    front = _Front(points, walls.volumes, every, walls.preceding, every, walls.following)
    front = front.take(every[np.bincount(walls.volumes)[walls.volumes] <= MOST_WALLS])
    nodes = [points]
    arcs: list[Ints] = [np.empty((0, 4), np.int64)]
    node_walls: list[Ints] = [every]
    count = len(walls)
    # A polygon has fewer than two events for each wall. One that goes on is left open, and refused.
    for _ in range(2 * MOST_WALLS):
        if not len(front.volumes):
            break
        front, corner, struck = _advance(front, walls, speeds)
        nodes.append(front.points[corner])
        node_walls.append(front.leaving[corner])
        front, traced = _resolve(front, corner, struck, count + np.arange(len(corner)))
        arcs.append(traced)
        count += len(corner)
    return np.concatenate(nodes), np.concatenate(node_walls), np.concatenate(arcs)


def _advance(front: _Front, walls: Walls, speeds: Floats) -> tuple[_Front, Ints, Ints]:
    """Move each volume to its next event, and drop those that have none.

    Returns the corner of each event, and the corner whose wall it splits, or -1 if its own shrank away.
    """
    points, after = np.ascontiguousarray(front.points[:, :2]), front.following
    along, inward = _rows(walls.directions, front.leaving), -_rows(walls.outwards, front.leaving)
    speed, inward_before = speeds[front.leaving], -_rows(walls.outwards, front.arriving)
    velocity = meeting(inward_before, speeds[front.arriving], inward, speed)
    lengths, growth = (_dot(_rows(each, after) - each, along) for each in (points, velocity))
    collapses = _time_to_close(lengths, -growth)

    reflex = np.flatnonzero(cross(inward_before, inward) < 0)
    asker, side = members(front.volumes, front.volumes[reflex])
    corner = reflex[asker]
    apart, drift = (_rows(each, corner) - _rows(each, side) for each in (points, velocity))
    across = _rows(inward, side)
    gap = _dot(apart, across)
    wait = _time_to_close(gap, -_dot(drift, across))
    strikes = np.isfinite(wait) & (gap > -_ROUNDING)
    # Reaching a wall next to one of its own is that wall's collapse.
    for near in (side, after[side], after[after[side]]):
        strikes &= corner != near
    strikes &= after[corner] != side
    wait[~strikes] = 0
    station = _dot(apart + drift * wait[:, None], _rows(along, side))
    strikes &= (station >= 0) & (station <= lengths[side] + growth[side] * wait)

    waits = np.concatenate([collapses, wait[strikes]])
    corners = np.concatenate([np.arange(len(points)), corner[strikes]])
    sides = np.concatenate([np.full(len(points), -1), side[strikes]])
    event = best_of_groups(front.volumes[corners], -waits)
    step = waits[event][np.unique(front.volumes, return_inverse=True)[1]]
    going = np.isfinite(step)
    moves = np.column_stack([velocity, np.ones(len(step))]) * np.where(going, step, 0)[:, None]
    event = event[np.isfinite(waits[event])]
    row = np.cumsum(going) - 1
    moved = replace(front, points=front.points + moves).take(np.flatnonzero(going))
    return moved, row[corners[event]], np.where(sides[event] < 0, -1, row[sides[event]])


def _resolve(front: _Front, corner: Ints, struck: Ints, node: Ints) -> tuple[_Front, Ints]:
    """The front after its events, and the arcs of the corners that end in them."""
    splits = struck >= 0
    first, splitter, side = corner[~splits], corner[splits], struck[splits]
    second = front.following[first]
    third = front.following[second]
    last = front.following[third] == first
    ended = np.concatenate([corner, second, third[last]])
    reached = np.concatenate([node, node[~splits], node[~splits][last]])
    arcs = np.column_stack(
        [front.nodes[ended], reached, front.arriving[ended], front.leaving[ended]]
    )

    # A splitting corner goes on as two, one on each piece of the wall that it struck.
    twin = len(front.volumes) + np.arange(len(splitter))
    new = _Front(*(np.concatenate([each, each[splitter]]) for each in vars(front).values()))
    new.nodes[corner], new.nodes[twin] = node, node[splits]
    new.leaving[first], new.following[first] = front.leaving[second], third
    new.leaving[splitter], new.following[splitter] = front.leaving[side], front.following[side]
    new.arriving[twin], new.following[side] = front.leaving[side], twin
    left = np.delete(
        np.arange(len(new.volumes)), np.concatenate([second, first[last], third[last]])
    )
    return new.take(left[np.argsort(new.volumes[left], kind="stable")]), arcs


def _walk_faces(walls: Walls, arcs: Ints, node_count: int) -> tuple[Ints, Ints, Bools]:
    """The wall and node of each face's corners in order, and whether each wall's face is one ring."""
    every = np.arange(len(walls))
    faces = np.concatenate([every, arcs[:, 2], arcs[:, 3]])
    tails = np.concatenate([every, arcs[:, 0], arcs[:, 1]])
    heads = np.concatenate([walls.following, arcs[:, 1], arcs[:, 0]])
    keys, wanted = pair_keys(faces, tails, node_count), pair_keys(faces, heads, node_count)
    order = np.argsort(keys, kind="stable")
    onward = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    onward[keys[onward] != wanted] = -1

    sizes = np.bincount(faces)
    closed = np.zeros(len(walls), bool)
    walked, here = [], every
    while len(here):
        walked.append(here)
        face, here = faces[here], onward[here]
        closed[face] = (here == face) & (sizes[face] == len(walked))
        here = here[(here >= len(walls)) & (sizes[face] > len(walked))]
    steps = np.concatenate(walked)
    steps = steps[np.argsort(faces[steps], kind="stable")]
    return faces[steps], tails[steps], closed


def _welded(nodes: Floats, arcs: Ints) -> Ints:
    """For each node, the first of those that arcs of next to no length join it to."""
    short = arcs[np.linalg.norm(nodes[arcs[:, 0]] - nodes[arcs[:, 1]], axis=1) < WELD]
    cluster = linked_groups(short[:, 0], short[:, 1], len(nodes))
    return np.asarray(np.unique(cluster, return_index=True)[1][cluster])


def _triangulate(walls: Walls, nodes: Floats, wall: Ints, node: Ints) -> tuple[Ints, Ints, Bools]:
    """The nodes (T, 3) and wall of each triangle, and whether each wall's face is a simple polygon."""
    fresh = node != node[Walls(nodes[node, :2], wall, wall).preceding]
    wall, node = wall[fresh], node[fresh]
    # Seen square on to its wall, a face has a true outline even where it is upright.
    station = _dot(nodes[node, :2] - walls.starts[wall], walls.directions[wall])
    faces = Walls(np.column_stack([station, nodes[node, 2]]), wall, wall)
    corners, sound = faces.triangulated()
    return node[corners], wall[corners[:, 0]], ~mask_of(wall[~sound], len(walls))


def _rows(values: Any, rows: Ints) -> Any:
    """`values[rows]`, which takes several times as long for short rows."""
    return values.take(rows, axis=0)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[:, 0] * second[:, 0] + first[:, 1] * second[:, 1])


def _time_to_close(gaps: Floats, rates: Floats) -> Floats:
    closing = rates > _ROUNDING
    return np.where(closing, np.maximum(gaps, 0) / np.where(closing, rates, 1), np.inf)
