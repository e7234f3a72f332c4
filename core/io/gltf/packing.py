"""Packing quantised triangles into primitives that take few bytes.

Equal vertices are welded. Then triangles whose bytes can be shared with other tiles become
primitives of their own: islands of one pattern, such as loose quads or the rings of boxes, whose
indices are always the same, and faces of one plain colour, whose UVs are. Each costs a draw call,
so it must save enough.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Ints, groups_of, linked_groups, ragged
from ...geometry.equal_keys import distinct
from .elements import Accessor, Primitive, index_accessor
from .primitives import accessor_of, hashed

BYTES_FOR_A_DRAW_CALL = 2000
"""The least that a further primitive must save. Its JSON takes 400."""
MOST_TRIANGLES = 2**16 // 3
"""In one part of a primitive that has too many vertices for indices of 16 bits."""
_TRIANGLE_BYTES, _UV_BYTES, _VERTEX_BYTES = 6, 4, 12
_WEIGHTS = np.random.default_rng(0).integers(2**62, size=(64, 3), dtype=np.int64)
"""For a hash of an island's indices. Larger islands seldom come again."""
_WHOLE_NUMBERS = {"POSITION", "TEXCOORD_0", "NORMAL"}

Columns = dict[str, NDArray[Any]]
"""The rows of each attribute."""


def packed(
    columns: Columns, triangles: Ints, material: str | None, *, by_pattern: bool, by_colour: bool
) -> list[Primitive]:
    """Primitives that draw the triangles (T, 3). `by_colour` is for faces with one UV each."""
    if not columns.keys() <= _WHOLE_NUMBERS:
        return [primitive_of(columns, triangles, material)]
    firsts, numbers = distinct(hashed(0, [each for it in columns.values() for each in it.T]))
    welded = firsts[numbers][triangles]
    groups: list[Ints] = [np.arange(len(triangles), dtype=np.int64)]
    if by_colour:
        colours = distinct(hashed(0, list(columns["TEXCOORD_0"].T)))[1]
        saves = _UV_BYTES * np.bincount(colours[firsts]) > BYTES_FOR_A_DRAW_CALL
        groups = groups_of(np.where(saves[colours], colours, -1)[triangles[:, 0]])
    primitives = []
    for rows in groups:
        if _is_smaller_as_quads(triangles[rows], welded[rows]):
            primitives.append(primitive_of(columns, triangles[rows], material))
            continue
        for part, period in _by_pattern(welded[rows]) if by_pattern else [(welded[rows], 0)]:
            is_large = np.count_nonzero(np.bincount(part.ravel())) >= 2**16 and not period
            pieces = np.array_split(part, len(part) // MOST_TRIANGLES + 1 if is_large else 1)
            primitives += [_repeating(primitive_of(columns, it, material), period) for it in pieces]
    return primitives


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


def _is_smaller_as_quads(given: Ints, welded: Ints) -> bool:
    """Whether they are all loose quads, whose shared indices save more than welding would."""
    firsts, numbers = distinct(given.ravel())
    spared = _VERTEX_BYTES * (len(firsts) - np.count_nonzero(np.bincount(welded.ravel())))
    is_quads = index_accessor(numbers, len(firsts)).series is not None
    return is_quads and spared < _TRIANGLE_BYTES * len(given)


def _by_pattern(triangles: Ints) -> Iterator[tuple[Ints, int]]:
    """The islands of each common pattern with the triangles in one of them, and the rest with 0."""
    corners = triangles[:, [0, 0]].ravel(), triangles[:, 1:].ravel()
    islands = distinct(linked_groups(*corners, int(triangles.max()) + 1)[triangles[:, 0]])[1]
    triangles, sizes = triangles[np.argsort(islands, kind="stable")], np.bincount(islands)
    islands, places = ragged(sizes)
    numbers = distinct(triangles.ravel())[1].reshape(-1, 3)
    numbers = numbers - numbers[places == 0, :1][islands] + 1
    terms = (numbers * _WEIGHTS[places % len(_WEIGHTS)]).sum(axis=1)
    patterns = distinct(np.add.reduceat(terms, np.flatnonzero(places == 0)))[1][islands]
    saves = _TRIANGLE_BYTES * np.bincount(patterns) > BYTES_FOR_A_DRAW_CALL
    is_common = saves[patterns] & (sizes[islands] <= len(_WEIGHTS))
    for rows in groups_of(np.where(is_common, patterns, -1)):
        yield triangles[rows], int(sizes[islands[rows[0]]] * is_common[rows[0]])


def _repeating(primitive: Primitive, period: int) -> Primitive:
    """With its indices named as a series, if they repeat after so many triangles."""
    indices = primitive.indices
    if not period or indices.series:
        return primitive
    name = f"{indices.values.dtype} {indices.values[: 3 * period, 0].tolist()}"
    return replace(primitive, indices=replace(indices, series=name))
