"""What the artist's strokes come to at any points. It needs numpy alone.

Paint is kept as strokes and not as a picture, so it has no resolution and no edge, and a point's
value depends only on the strokes that reach it.
"""

from collections.abc import Iterator

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints, Objects
from .edits import Edits, Stroke, of_kind

SOFT_RIM = 0.3
"""The share of the brush's radius over which a painted number fades out."""
_PAIRS_AT_ONCE = 1_000_000
"""Points times segments, which bounds the memory."""


def strokes_of(edits: Edits, *layers: str) -> tuple[Stroke, ...]:
    """The strokes of some layers, in their order."""
    return tuple(each for each in of_kind(edits, Stroke) if each.layer in layers)


def strokes_reaching(
    strokes: tuple[Stroke, ...], bounds: tuple[float, float, float, float]
) -> tuple[Stroke, ...]:
    """Those that may reach a box."""
    return tuple(
        each
        for each in strokes
        if (np.min(each.points, axis=0) - each.radius <= bounds[2:]).all()
        and (np.max(each.points, axis=0) + each.radius >= bounds[:2]).all()
    )


def painted_numbers(
    edits: Edits, layer: str, points: Floats, unpainted: Floats | float
) -> tuple[Floats, Floats]:
    """A layer's number at each of the points (P, 2), and from 0 to 1 how thickly it is painted."""
    sums, cover = np.zeros((2, len(points)))
    for stroke, rows, reach in _reached(edits, layer, points):
        weights = stroke.strength * np.minimum((1 - reach) / SOFT_RIM, 1)
        sums[rows] += weights * ((0 if stroke.erase else stroke.value) - sums[rows])
        cover[rows] += weights * ((0 if stroke.erase else 1) - cover[rows])
    return sums + (1 - cover) * unpainted, cover


def painted_names(edits: Edits, layer: str, points: Floats) -> Objects:
    """The zone, the style or the era at each point, and empty text where none is painted."""
    names = np.full(len(points), "", object)
    for stroke, rows, _ in _reached(edits, layer, points):
        names[rows] = "" if stroke.erase else stroke.value
    return names


def is_painted(edits: Edits, layer: str, points: Floats) -> Bools:
    """Which points have paint of a layer on them."""
    found = np.zeros(len(points), bool)
    for stroke, rows, _ in _reached(edits, layer, points):
        found[rows] = lays_paint(stroke)
    return found


def lays_paint(stroke: Stroke) -> bool:
    """Whether a stroke adds paint, as against taking it off."""
    return not stroke.erase and stroke.value is not False


def _reached(edits: Edits, layer: str, points: Floats) -> Iterator[tuple[Stroke, Ints, Floats]]:
    """Each stroke, the points under it, and their distances from its middle as shares of its radius."""
    east, north = np.ascontiguousarray(np.reshape(points, (-1, 2)).T)
    for stroke in strokes_of(edits, layer):
        path = np.array(stroke.points)
        low, high = path.min(axis=0) - stroke.radius, path.max(axis=0) + stroke.radius
        rows = np.flatnonzero(
            (east > low[0]) & (east < high[0]) & (north > low[1]) & (north < high[1])
        )
        if len(rows):
            reach = _distances(east[rows] + 1j * north[rows], path) / stroke.radius
            yield stroke, rows[reach < 1], reach[reach < 1]


def _distances(places: Floats, path: Floats) -> Floats:
    """Metres from each place, given as a complex number, to the nearest point of a path."""
    starts = path[:, 0] + 1j * path[:, 1]
    runs = np.diff(starts, append=starts[-1])
    found = []
    for some in np.array_split(places, 1 + len(places) * len(path) // _PAIRS_AT_ONCE):
        offsets = some[:, None] - starts
        along = (offsets * runs.conj()).real / np.maximum(np.abs(runs) ** 2, 1e-12)
        found.append(np.abs(offsets - along.clip(0, 1) * runs).min(axis=1))
    return np.concatenate(found)
