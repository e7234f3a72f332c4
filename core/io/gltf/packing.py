"""Packing quantised triangles into primitives that take few bytes.

Equal vertices are welded. Then triangles whose bytes can be shared with the rest of the file become
primitives of their own: loose quads and loose triangles, whose indices are always the same, and faces of
one plain colour, whose UVs are. Each costs a draw call, so it must save enough.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Ints, groups_of
from ...geometry.equal_keys import distinct
from .elements import Accessor, Primitive, index_accessor
from .primitives import accessor_of, hashed

BYTES_FOR_A_DRAW_CALL = 3000
"""The least that a further primitive must save. Its JSON takes 400."""
MOST_TRIANGLES = 2**16 // 3
"""In one part of a primitive that has too many vertices for indices of 16 bits."""
_TRIANGLE_BYTES, _UV_BYTES, _VERTEX_BYTES = 6, 4, 12
_WHOLE_NUMBERS = {"POSITION", "TEXCOORD_0", "NORMAL"}

Columns = dict[str, NDArray[Any]]
"""The rows of each attribute."""


def packed(
    columns: Columns, triangles: Ints, material: str | None, *, by_colour: bool
) -> list[Primitive]:
    """Primitives that draw the triangles (T, 3). `by_colour` is for faces with one UV each."""
    if not columns.keys() <= _WHOLE_NUMBERS:
        return [primitive_of(columns, triangles, material)]
    firsts, numbers = distinct(hashed(0, [each for it in columns.values() for each in it.T]))
    welded = firsts[numbers][triangles]
    groups = [np.arange(len(triangles), dtype=np.int64)]
    if by_colour:
        colours = distinct(hashed(0, list(columns["TEXCOORD_0"].T)))[1]
        saves = _UV_BYTES * np.bincount(colours[firsts]) > BYTES_FOR_A_DRAW_CALL
        groups = groups_of(np.where(saves[colours], colours, -1)[triangles[:, 0]])
    parts = (part for rows in groups for part in _by_indices(triangles[rows], welded[rows]))
    return [primitive_of(columns, part, material) for part in parts]


def primitive_of(columns: Columns, triangles: Ints, material: str | None) -> Primitive:
    """The triangles, with only the vertices that they use."""
    corners = triangles.ravel()
    firsts, indices = distinct(corners)
    rows = {name: values.take(corners[firsts], axis=0) for name, values in columns.items()}
    points = rows.pop("POSITION")
    bounds = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    attributes = {"POSITION": Accessor(points, len(points), bounds, is_share=False)} | {
        name: replace(accessor_of(values), is_share=name != "TEXCOORD_0")
        for name, values in rows.items()
    }
    return Primitive(attributes, index_accessor(indices, len(firsts)), material)


def _by_indices(given: Ints, welded: Ints) -> Iterator[Ints]:
    """The same triangles, as they were given or welded, in parts."""
    firsts, numbers = distinct(given.ravel())
    uses = np.bincount(welded.ravel())
    spared = _VERTEX_BYTES * (len(firsts) - np.count_nonzero(uses))
    is_loose = index_accessor(numbers, len(firsts)).series
    if is_loose and spared < _TRIANGLE_BYTES * len(given):
        yield given
        return
    uses = uses[welded]
    starts_quad = (welded[:-1, [0, 2]] == welded[1:, :2]).all(axis=1)
    starts_quad &= (uses[:-1] == (2, 1, 2)).all(axis=1) & (uses[1:, 2] == 1)
    in_quad = np.append(starts_quad, False) | np.insert(starts_quad, 0, False)
    is_left = np.ones(len(welded), bool)
    for chosen in (in_quad, (uses == 1).all(axis=1)):
        if _TRIANGLE_BYTES * np.count_nonzero(chosen) > BYTES_FOR_A_DRAW_CALL:
            is_left &= ~chosen
            yield welded[chosen]
    left = welded[is_left]
    if np.count_nonzero(np.bincount(left.ravel())) >= 2**16:
        yield from np.array_split(left, range(MOST_TRIANGLES, len(left), MOST_TRIANGLES))
    elif len(left):
        yield left
