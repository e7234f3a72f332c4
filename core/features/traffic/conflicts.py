"""Which places on the road cannot both have a vehicle: the configuration space of motion planning.

A pose is a cell together with a size of vehicle, and stands for the rectangle that such a vehicle
sweeps within the cell. Two poses clash if their rectangles overlap. They cross if they clash and
neither merely follows the other: in a junction, at a merge, or on a lane that both directions share.
A bay is a run of cells with no crossing, where a vehicle can wait without being in anyone's way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    as_complex,
    groups_of,
    in_batches,
    pair_keys,
    ragged,
)
from .links import Links

NOWHERE = -1
CLEARANCE = 0.12
"""Metres round each vehicle, which also cover the smoothing with which a scene plays its track."""
HEADROOM = 3.5
"""Vehicles further apart in height pass over one another."""
ZONE_CELLS = 4
"""Right of way is given for zones of this many cells, which is cheaper than for each."""
SHORTEST_WAITING_TURN = 40.0
"""Metres. A turn as long, such as a tunnel, may have bays."""
_HEAD_ON = -0.3
"""The cosine between headings below which vehicles meet, even on one link, as in a U-turn."""


@dataclass(frozen=True, eq=False)
class Envelope:
    """A size that stands for all the vehicles that fit into it."""

    length: float
    width: float
    links: Bools
    """Where such vehicles go."""


@dataclass(frozen=True, eq=False)
class Conflicts:
    """Of the poses of some envelopes."""

    poses: Ints
    """(envelopes, cells) the number of each, or `NOWHERE`."""
    clashes: csr_array
    """(poses, poses), with its diagonal."""
    zones: Ints
    """Of each pose."""
    crossings: csr_array
    """(zones, zones)"""
    bays: Ints
    """Of each cell, or `NOWHERE`."""
    bay_lengths: Floats

    @classmethod
    def of(cls, links: Links, envelopes: Sequence[Envelope], stop_gaps: Floats) -> Conflicts:
        """No bay reaches past a stop line, which lies `stop_gaps` before the end of each lane."""
        of_cells = links.of_cells
        size, cell = np.nonzero([each.links[of_cells] for each in envelopes])
        poses = np.full((len(envelopes), len(of_cells)), NOWHERE, np.int64)
        poses[size, cell] = np.arange(len(cell))
        halves = np.array([(it.length / 2, it.width / 2) for it in envelopes])[size]
        first, second = _clashing(links, cell, halves)
        is_in_line, is_joined = _relations(links, cell[first], cell[second])
        one, other = first[~is_in_line], second[~is_in_line]

        link, place = of_cells[cell], cell - links.firsts[of_cells[cell]]
        zones = np.cumsum(place % ZONE_CELLS == 0) - 1
        to_line = (links.counts[link] - place - 0.5) * links.spans[cell] - halves[:, 0]
        is_past = to_line < np.pad(stop_gaps, (0, len(links.turns)))[link]
        is_clear = (links.lengths > SHORTEST_WAITING_TURN)[of_cells] | (of_cells < len(links.lanes))
        for in_the_way in (first[~is_joined], second[~is_joined], is_past):
            is_clear[cell[in_the_way]] = False
        opens = is_clear & ~np.append(False, is_clear[:-1] & (of_cells[1:] == of_cells[:-1]))
        bays = np.where(is_clear, np.cumsum(opens) - 1, NOWHERE)
        every = np.arange(len(cell))
        return cls(
            poses,
            _symmetric(np.append(first, every), np.append(second, every), len(cell)),
            zones,
            _symmetric(zones[one], zones[other], int(zones.max(initial=0)) + 1),
            bays,
            np.bincount(bays[is_clear], links.spans[is_clear]).astype(float),
        )


def _clashing(links: Links, cell: Ints, halves: Floats) -> tuple[Ints, Ints]:
    """The pairs of poses whose rectangles overlap, by the separating axis theorem."""
    # Each rectangle grows by what the vehicle moves and swings halfway to the next cell.
    swing, step = np.sin(links.swings()[cell] / 2), links.spans.max() / 2
    halves = halves + (halves[:, ::-1] + (0, step)) * swing[:, None] + (step + CLEARANCE, CLEARANCE)
    centres, heights = as_complex(links.points[cell, :2]), links.points[cell, 2]
    forward = np.exp(1j * links.headings[cell])

    def overlap(first: Ints, second: Ints) -> Bools:
        between = forward[first] * forward[second].conj()
        cosine, sine = abs(between.real), abs(between.imag)
        overlaps = abs(heights[first] - heights[second]) < HEADROOM
        for one, other in ((first, second), (second, first)):
            apart = (centres[other] - centres[one]) * forward[one].conj()
            (length, width), (far_length, far_width) = halves[one].T, halves[other].T
            overlaps &= abs(apart.real) < length + far_length * cosine + far_width * sine
            overlaps &= abs(apart.imag) < width + far_length * sine + far_width * cosine
        return np.asarray(overlaps)

    found: list[Ints] = [np.empty((2, 0), np.int64)]
    for pairs in _near_pairs(links.points[cell, :2], np.hypot(*halves.T)):
        found.append(pairs[:, in_batches(overlap, *pairs)] if pairs.size else pairs)
    first, second = np.hstack(found)
    return first, second


def _near_pairs(points: Floats, radii: Floats) -> Iterator[Ints]:
    """(2, P) pairs of circles that may meet. Each size is searched with a reach of its own."""
    groups = groups_of(np.ceil(radii).astype(np.int64))
    trees = [KDTree(points[rows]) for rows in groups]
    for one, other in combinations_with_replacement(range(len(groups)), 2):
        reach = radii[groups[one]].max() + radii[groups[other]].max()
        if one == other:
            yield groups[one][trees[one].query_pairs(reach, output_type="ndarray").T]
        else:
            near = trees[one].sparse_distance_matrix(trees[other], reach, output_type="ndarray")
            yield np.stack([groups[one][near["i"]], groups[other][near["j"]]])


def _relations(links: Links, first: Ints, second: Ints) -> tuple[Bools, Bools]:
    """Whether vehicles in two cells are in line, and whether their links are moreover joined.

    In line, one may follow the other, or both part from one lane. Joined, nobody passes through one
    of the cells without the other.
    """
    of_cells, sources, targets, count = (
        links.of_cells,
        links.sources,
        links.targets,
        len(links.counts),
    )
    keys, pair = np.unique(pair_keys(of_cells[first], of_cells[second], count), return_inverse=True)
    one, other = np.divmod(keys, count)
    steps = pair_keys(sources, targets, count)
    in_line, joined = sources[one] == sources[other], one == other
    for behind, ahead in ((one, other), (other, one)):
        in_line |= np.isin(pair_keys(targets[behind], sources[ahead], count), steps)
        joined |= (targets[behind] == ahead) | (sources[ahead] == behind)
    is_alongside = np.cos(links.headings[first] - links.headings[second]) > _HEAD_ON
    return in_line[pair] & is_alongside, joined[pair] & is_alongside


def _symmetric(first: Ints, second: Ints, size: int) -> csr_array:
    rows, columns = np.append(first, second), np.append(second, first)
    return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(size, size))


def neighbours(matrix: csr_array, rows: Ints) -> tuple[Ints, Ints]:
    """Each entry in some rows of a matrix: its row's place in the list, and its column."""
    row, place = ragged(matrix.indptr[rows + 1] - matrix.indptr[rows])
    return row, matrix.indices[matrix.indptr[rows][row] + place]
