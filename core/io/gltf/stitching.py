"""Stitching UV islands, so that faces which meet at an edge share its vertices.

A picture that repeats looks the same when it is slid, or mirrored left to right. Two islands fit if
that brings the UVs of their common edge together. The fits make a graph, and each island takes the
transforms along a breadth-first spanning tree of it. The walls of a box then have 8 vertices for
16.
"""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ...geometry.arrays import Floats, Ints, linked_groups, mask_of, pair_keys
from ...geometry.equal_keys import distinct, first_equals
from .primitives import hashed

TOLERANCE = 2**-9
"""Repeats by which a UV may be bent: a pixel of the largest picture that repeats."""
_ASKEW = np.array([0.8, 0.0, 0.6])
"""Walls whose pictures all run this way, which few walls are square to, close their ring."""


def stitched_uvs(positions: Floats, uvs: Floats, triangles: Ints, reach: float) -> Floats:
    """UVs (V, 2) in repeats that are equal at more vertices. No island is moved beyond `reach`."""
    starts = triangles.ravel().astype(np.int64)
    ends = triangles[:, [1, 2, 0]].ravel().astype(np.int64)
    islands = linked_groups(starts, ends, len(uvs))
    ours, theirs = _common_edges(positions, starts, ends)
    is_seam = islands[ours[:, 0]] != islands[theirs[:, 0]]
    ours, theirs = ours[is_seam], theirs[is_seam]
    if not len(ours):
        return uvs

    onward = positions.astype(float) @ _ASKEW
    runs = (uvs[ends, 0] - uvs[starts, 0]) * (onward[ends] - onward[starts])
    moved = uvs.astype(float)
    moved[np.bincount(islands[starts], runs, len(uvs))[islands] < 0, 0] *= -1

    here, there = (moved[edges[:, 1]] - moved[edges[:, 0]] for edges in (ours, theirs))
    mirrors = np.ones_like(here)
    mirrors[(here[:, 0] * there[:, 0] < 0) & (np.abs(here[:, 0]) > TOLERANCE), 0] = -1
    fits = (np.abs(here - mirrors * there) <= TOLERANCE).all(axis=1)
    ours, theirs = ours[fits], theirs[fits]
    roots, signs, shifts = _along_trees(islands, moved, ours[:, 0], theirs[:, 0], mirrors[fits])
    moved, trees = moved * signs[islands] + shifts[islands], roots[islands]

    ours, theirs = ours.ravel(), theirs.ravel()
    meets = (np.abs(moved[ours] - moved[theirs]) <= TOLERANCE).all(axis=1)
    moved = moved[first_equals(linked_groups(ours[meets], theirs[meets], len(uvs)))]
    sums = np.column_stack([np.bincount(trees, each) for each in moved.T])
    moved -= np.rint(sums[trees] / np.bincount(trees)[trees, None])
    strays = mask_of(trees[np.abs(moved).max(axis=1) > reach], len(roots))
    return np.where(strays[trees, None], uvs, moved)


def _common_edges(positions: Floats, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """The vertices (E, 2) of each edge, and those of the first edge between the same two places."""
    places = distinct(hashed(0, list(positions.T)))[1]
    edges = np.column_stack([starts, ends])
    edges = np.where((places[starts] < places[ends])[:, None], edges, edges[:, ::-1])
    return edges, edges[
        first_equals(pair_keys(places[edges[:, 0]], places[edges[:, 1]], len(places)))
    ]


def _along_trees(
    islands: Ints, uvs: Floats, ours: Ints, theirs: Ints, mirrors: Floats
) -> tuple[Ints, Floats, Floats]:
    """Each island's root, and the signs and shifts (I, 2) that bring pairs of vertices together."""
    count = int(islands.max()) + 1
    ours, theirs = np.concatenate([ours, theirs]), np.concatenate([theirs, ours])
    roots = first_equals(linked_groups(islands[ours], islands[theirs], count))
    # One search covers every tree, from a further node that leads to all their roots.
    sources = np.concatenate([islands[ours], np.full(count, count, np.int64)])
    links = np.ones(len(sources)), (sources, np.concatenate([islands[theirs], roots]))
    parents = breadth_first_order(csr_matrix(links, (count + 1, count + 1)), count)[1][:count]
    parents = np.where(parents == count, roots, parents)

    seams = np.flatnonzero(parents[islands[theirs]] == islands[ours])
    seams = seams[distinct(islands[theirs[seams]])[0]]
    children = islands[theirs[seams]]
    signs, shifts = np.ones((count, 2)), np.zeros((count, 2))
    signs[children] = np.tile(mirrors, (2, 1))[seams]
    shifts[children] = uvs[ours[seams]] - signs[children] * uvs[theirs[seams]]
    # Pointer jumping: each round halves the way to the root.
    while (parents != roots).any():
        signs, shifts = signs[parents] * signs, signs[parents] * shifts + shifts[parents]
        parents = parents[parents]
    return roots, signs, shifts
