"""Smooth lines that an artist draws and bends. It needs numpy alone, so a preview can use it.

A curve is a chain of cubic Bézier spans, given as (3n + 1, 2) control points: an anchor, two
handles, the next anchor, and so on. It is flattened in equal steps, as many as Wang's bound asks for.
"""

import numpy as np

from .arrays import Bools, Floats, cross, ragged, unit

FLATNESS = 0.1
"""Metres by which a flattened curve may stray from the true one: less than a kerb is wide."""


def bezier_line(controls: Floats) -> Floats:
    """The points (P, 2) along a curve. They include its anchors, and a straight span has no others."""
    controls = np.asarray(controls, float)
    spans = controls[np.arange(0, len(controls) - 1, 3)[:, None] + np.arange(4)]
    bends = np.linalg.norm(np.diff(spans, 2, axis=1), axis=2).max(axis=1)
    steps = np.where(_is_straight(spans), 1, np.ceil(np.sqrt(0.75 * bends / FLATNESS)).clip(min=1))
    span, step = ragged(steps.astype(np.int64))
    gone = (step / steps[span])[:, None]
    left = 1 - gone
    weights = np.stack([left**3, 3 * left**2 * gone, 3 * left * gone**2, gone**3], axis=1)
    return np.vstack([(weights * spans[span]).sum(axis=1), controls[-1:]])


def _is_straight(spans: Floats) -> Bools:
    """Whether both handles of each span (N, 4, 2) lie on the line between its anchors."""
    chords, handles = spans[:, 3:] - spans[:, :1], spans[:, 1:3] - spans[:, :1]
    along = (unit(chords) * handles).sum(axis=2)
    is_between = (along >= 0) & (along <= np.linalg.norm(chords, axis=2))
    is_beside = np.abs(cross(unit(chords), handles)) <= FLATNESS
    return np.asarray((is_between & is_beside).all(axis=1) & chords.any(axis=(1, 2)))


def curve_through(anchors: Floats, pulls: Floats) -> Floats:
    """The control points of a curve through two or more anchors (A, 2).

    `pulls` (A, 2) run from each anchor to its forward handle. One of zero makes a corner. One of NaN
    is chosen so that the curve runs on smoothly, and at an end so that the span is like an arc.
    """
    chords = np.diff(anchors, axis=0)
    thirds, ways = np.linalg.norm(chords, axis=1, keepdims=True) / 3, unit(chords)
    is_free = np.isnan(pulls[:, :1])
    tangents = np.where(is_free, unit(np.vstack([ways[:1], ways[:-1] + ways[1:], ways[-1:]])), 0)
    tangents += unit(np.nan_to_num(pulls))
    for end, beside in ((0, 1), (-1, -2)):
        if is_free[end, 0] and tangents[beside].any():
            tangents[end] = 2 * (tangents[beside] @ ways[end]) * ways[end] - tangents[beside]
    forward = np.where(is_free[:-1], tangents[:-1] * thirds, pulls[:-1])
    backward = np.where(is_free[1:], tangents[1:] * thirds, pulls[1:])
    spans = np.stack([anchors[:-1], anchors[:-1] + forward, anchors[1:] - backward], axis=1)
    return np.vstack([spans.reshape(-1, 2), anchors[-1:]])


def with_control_moved(controls: Floats, number: int, place: Floats) -> Floats:
    """An anchor takes its handles along. A handle turns the one opposite, unless they make a corner."""
    moved = np.array(controls, float)
    anchor = 3 * round(number / 3)
    if number == anchor:
        moved[max(anchor - 1, 0) : anchor + 2] += place - moved[anchor]
    elif 0 <= (opposite := 2 * anchor - number) < len(moved):
        own, other = moved[[number, opposite]] - moved[anchor]
        if np.allclose(unit(own), -unit(other), atol=0.01):
            moved[opposite] = moved[anchor] - unit(place - moved[anchor]) * np.linalg.norm(other)
    moved[number] = place
    return moved


def without_anchor(controls: Floats, number: int) -> Floats:
    """The curve with the two spans at an anchor made one, or with the span at an end cut off."""
    first = min(max(number - 1, 0), len(controls) - 3)
    return np.delete(controls, np.arange(first, first + 3), axis=0)


def bent_line(points: Floats, start_shift: Floats, end_shift: Floats) -> Floats:
    """A line (P, 2) whose ends have moved. Each point follows by its share of the way along.

    So a straight line stays straight, and a smooth one smooth.
    """
    stations = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    shares = (stations / (stations[-1] or 1))[:, None]
    return np.asarray(points + (1 - shares) * start_shift + shares * end_shift)
