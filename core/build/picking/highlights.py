"""The shapes that show a picked or drawn thing: segments (S, 2, 3) and quads (Q, 4, 3)."""

import numpy as np

from ...geometry.arrays import Floats, Ints, left_of, members, ragged, unit
from ...geometry.rays import HeightField, Segments
from .pick_map import BuildingMap

LIFT = 0.3
"""Metres above the ground, which clears kerbs."""
_ARROW_SPACING = 14.0
_CORNER_COSINE = 0.94
"""Walls that turn by less than 20 degrees are one curved wall, with no edge between them."""


def building_walls(buildings: BuildingMap, rows: Ints, heights: Floats) -> Floats:
    """The walls of some buildings, stretched to those heights. Each quad has its top corners last."""
    asker, own = members(buildings.owners, rows)
    prisms, present = buildings.prisms, buildings.numbers["height"][rows]
    feet = np.full(len(rows), np.inf)
    np.minimum.at(feet, asker, prisms.lows[own, 2])
    levels = np.column_stack([prisms.lows[own, 2], prisms.highs[own, 2]]) - feet[asker, None]
    levels = feet[asker, None] + levels * (heights / present)[asker, None]
    walls = prisms.walls.of(own)
    quads = np.empty((len(walls.owners), 4, 3), np.float32)
    quads[:, 0, :2] = quads[:, 3, :2] = walls.starts
    quads[:, 1, :2] = quads[:, 2, :2] = walls.ends
    quads[:, :, 2] = levels[walls.owners][:, [0, 0, 1, 1]]
    return quads


def wall_edges(walls: Floats) -> Floats:
    """Their tops and bottoms, and their upright edges at corners."""
    ways = unit(walls[:, 1, :2] - walls[:, 0, :2])
    is_corner = (ways * np.roll(ways, 1, axis=0)).sum(axis=1) < _CORNER_COSINE
    return np.concatenate([walls[:, :2], walls[:, 2:], walls[is_corner][:, [0, 3]]])


def draped_lines(lines: Segments, ground: HeightField) -> Floats:
    """Segments laid on the ground."""
    return ground.draped(_divided(lines, 2 * ground.spacing)[0], LIFT)


def street_band(lines: Segments, widths: Floats, ground: HeightField) -> Floats:
    """Quads along lines, which have a width for each owner. Corners 0 to 1 and 2 to 3 are the sides."""
    pieces, segment = _divided(lines, 2 * ground.spacing)
    owners, normals = lines.owners[segment], left_of(unit(pieces[:, 1] - pieces[:, 0]))
    goes_on = (owners[1:] == owners[:-1])[:, None]
    before, after = normals.copy(), normals.copy()
    before[1:] += goes_on * normals[:-1]
    after[:-1] += goes_on * normals[1:]
    sides = np.stack([unit(before), unit(after)], axis=1) * widths[owners, None, None] / 2
    return ground.draped(np.hstack([pieces - sides, (pieces + sides)[:, ::-1]]), LIFT)


def traffic_arrows(lines: Segments, ways: Floats, ground: HeightField) -> Floats:
    """Chevrons along the lines whose way is 1, and against those whose way is -1."""
    pieces, segment = _divided(lines, _ARROW_SPACING / 2)
    runs = pieces[:, 1] - pieces[:, 0]
    counts = np.cumsum(np.linalg.norm(runs, axis=1)) // _ARROW_SPACING
    way = ways[lines.owners[segment]]
    has_arrow = (np.diff(counts, prepend=-1) > 0) & (way != 0)
    tips, ahead = pieces[has_arrow].mean(axis=1), (unit(runs) * way[:, None])[has_arrow] * 2
    wings = [np.stack([tips - ahead + side * left_of(ahead), tips], axis=1) for side in (1, -1)]
    return ground.draped(np.concatenate(wings), LIFT)


def brush_ring(place: Floats, radius: float, ground: HeightField) -> Floats:
    """(P, 3) a closed line about a place."""
    turns = np.linspace(0, 2 * np.pi, 65)
    return ground.draped(place + radius * np.column_stack([np.cos(turns), np.sin(turns)]), LIFT)


def _divided(lines: Segments, longest: float) -> tuple[Floats, Ints]:
    """(S, 2, 2) equal pieces of the segments, and the segment of each."""
    runs = lines.ends - lines.starts
    counts = np.ceil(np.linalg.norm(runs, axis=1) / longest).clip(min=1).astype(np.int64)
    segment, step = ragged(counts)
    shares = np.column_stack([step, step + 1]) / counts[segment, None]
    return lines.starts[segment, None] + shares[..., None] * runs[segment, None], segment
