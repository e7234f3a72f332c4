"""Making curved streets follow a junction that was moved by itself in the plan's wires."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import members
from ...geometry.curves import bent_line
from .sketch import UNMOVED, Sketch


def with_bent_streets(unedited: Sketch, sketch: Sketch) -> Sketch:
    """The sketch with each street bent along its whole length, if only its ends have moved.

    A street whose inner points were moved, added or deleted is left as the artist shaped it.
    """
    size = int(unedited.street.max(initial=0)) + 1
    numbers = np.where((sketch.street > 0) & (sketch.street < size), sketch.street, 0)
    counts = np.bincount(unedited.street, minlength=size)
    is_whole = (counts == np.bincount(numbers, minlength=size)) & (counts > 1)
    # Blender renumbers points when some are deleted, but keeps the order of the edges.
    old, new = (
        np.flatnonzero(is_whole[each])[np.argsort(each[is_whole[each]], kind="stable")]
        for each in (unedited.street, numbers)
    )
    before, edges = unedited.points[unedited.edges[old], :2], sketch.edges[new]
    has_moved = np.abs(sketch.points[edges, :2] - before).max(axis=2, initial=0) > UNMOVED
    points, streets = sketch.points.copy(), numbers[new]
    arms = np.bincount(sketch.edges.ravel(), minlength=len(points))
    for street in np.unique(streets[has_moved.any(axis=1)]):
        own = members(streets, np.array([street]))[1]
        inner = edges[own[1:], 0]
        is_chain = np.array_equal(inner, edges[own[:-1], 1]) and (arms[inner] == 2).all()
        if is_chain and not has_moved[own[1:], 0].any():
            line = np.vstack([before[own, 0], before[own[-1], 1]])
            ends = sketch.points[[edges[own[0], 0], edges[own[-1], 1]], :2]
            points[inner, :2] = bent_line(line, *(ends - line[[0, -1]]))[1:-1]
    return replace(sketch, points=points)
