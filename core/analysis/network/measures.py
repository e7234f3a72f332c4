"""Cheap single measures of a street network, after Courtat, Gloaguen and Douady (2011).

None depends on where nodes of degree 2 lie, or on which way is north. An empty network scores 0.
"""

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.graph import StreetGraph
from ...geometry.shapes import segments_of

ORIENTATION_BINS = 18
"""Ten degrees each, since a street and its reverse are one direction."""


def total_length(streets: StreetGraph) -> float:
    """Metres of street."""
    return float(streets.lengths.sum())


def degree_counts(streets: StreetGraph) -> dict[int, int]:
    """How many dead ends (1) and junctions of each number of arms there are."""
    degrees, counts = np.unique(streets.degrees[streets.degrees != 2], return_counts=True)
    return dict(zip(degrees.tolist(), counts.tolist(), strict=True))


def organic_ratio(streets: StreetGraph) -> float:
    """Share of dead ends and T-junctions (r_N): 0 for a grid, near 1 for an unplanned town."""
    degrees = streets.degrees[streets.degrees != 2]
    return float(np.isin(degrees, (1, 3)).mean()) if len(degrees) else 0.0


def piece_count(streets: StreetGraph) -> int:
    """How many parts the network has that no street joins."""
    return len(np.unique(streets.components())) if len(streets) else 0


def block_count(streets: StreetGraph) -> int:
    """How many blocks the streets enclose, by Euler's formula."""
    return len(streets) - len(streets.nodes) + piece_count(streets)


def meshedness(streets: StreetGraph) -> float:
    """Blocks over the most four-sided blocks that the nodes could hold (M4): 0 for a tree, 1 for a grid."""
    most_triangles = 2 * int((streets.degrees != 2).sum()) - 5
    return 2 * block_count(streets) / most_triangles if most_triangles > 0 else 0.0


def anisotropy(streets: StreetGraph) -> float:
    """How far the streets keep to two directions at right angles: 1 for a grid, 0 for all alike."""
    angles, lengths = _directions(streets)
    if not lengths.sum():
        return 0.0
    doubled = [np.cos(2 * angles), np.sin(2 * angles)]
    least, greatest = np.linalg.eigvalsh(np.cov(doubled, aweights=lengths, ddof=0))
    # Streets that are all parallel have no spread, but for rounding.
    return float(np.clip(1 - least / greatest, 0, 1)) if greatest > 1e-12 else 1.0


def orientations(streets: StreetGraph) -> Floats:
    """The share of length in each direction; bins are centred on 0°, 10°... anticlockwise from east."""
    angles, lengths = _directions(streets)
    bins = np.round(angles / np.pi * ORIENTATION_BINS).astype(np.int64) % ORIENTATION_BINS
    return np.asarray(np.bincount(bins, lengths, ORIENTATION_BINS) / (lengths.sum() or 1.0))


def _directions(streets: StreetGraph) -> tuple[Floats, Floats]:
    starts, ends, _ = segments_of(streets.lines)
    east, north = (ends - starts).T
    return np.arctan2(north, east), np.hypot(east, north)
