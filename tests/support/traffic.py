"""Probes of recorded traffic that owe nothing to the code that drove it."""

import numpy as np
import shapely

from citywright.core.features.vehicles.fleet import VEHICLES


def bodies(names, positions, headings):
    """Each vehicle's true rectangle."""
    halves = np.array([(VEHICLES[it].length / 2, VEHICLES[it].width / 2) for it in names])
    corners = (halves.reshape(-1, 1, 2) * [(1, 1), (-1, 1), (-1, -1), (1, -1)]) @ (1, 1j)
    corners = corners * np.exp(1j * headings)[:, None] + (positions[:, :2] @ (1, 1j))[:, None]
    return shapely.polygons(np.dstack([corners.real, corners.imag]))


def overlaps(names, positions, headings):
    """How many pairs of vehicles touch."""
    shapes = bodies(names, positions, headings)
    first, second = shapely.STRtree(shapes).query(shapes, "intersects")
    return int(((first < second) & (abs(positions[first, 2] - positions[second, 2]) < 3)).sum())


def overlaps_in(tracks):
    """The same, summed over a record's samples."""
    samples = zip(tracks.is_seen, tracks.positions, tracks.turns, strict=True)
    return sum(overlaps(tracks.names[it], at[it], turns[it, 2]) for it, at, turns in samples)
