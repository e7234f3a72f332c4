"""What the tones of a footprint picture stand for."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...geometry.arrays import Bools, Floats

FAINT = 0.35
"""On a plan, a tone of less than this strength is a park; buildings are drawn in full."""
_FULL = 0.92
_SAME_TONE = 0.04
"""Of the range from the darkest to the lightest: the grain of paper, and JPEG's noise."""
_MANY_SHAPES = 20
"""So many shapes of one tone are a map's way of drawing buildings, not a chance."""
_LEAST_CHROMA = 30
"""Of 255, between the strongest and the weakest channel of a colour that is not a grey."""
_JUDGING_SIZE = 2000
"""Pixels along a side that are enough to judge a picture by."""


def strengths(values: Floats, ground: str) -> Floats:
    """From 0 on the ground, and where there is no data, to 1 at the strongest tone."""
    blank = np.isnan(values)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if blank.any() and ground == "auto" and (low == high or _blank_is_ground(values, blank)):
        return _strengths_on_blank(values, blank)
    if low == high:
        return np.asarray(~blank & blank.any(), np.float32)
    tones = (values - low) / (high - low)
    if ground == "light" or (ground == "auto" and _ground_is_light(_overview(tones))):
        tones = 1 - tones
    if blank.mean() > 0.05 and _blank_is_ground(values, blank):
        return _strengths_on_blank(tones, blank, from_dark=True)
    ink = np.nan_to_num(tones - _paper(_overview(tones))).clip(0)
    # Of an area, not of one pixel, which could be a speck or JPEG's ringing.
    strongest = ndimage.minimum_filter(ink, 2).max() or ink.max() or 1
    return np.asarray(np.minimum(ink / strongest, 1))


def is_plan(strength: Floats) -> bool:
    """Whether the buildings are all drawn in one tone, so that it says nothing of their height."""
    strength = _overview(strength)
    low, high = ndimage.minimum_filter(strength, 3), ndimage.maximum_filter(strength, 3)
    areas = ((low + high) / 2)[high - low < 2 * _SAME_TONE]
    faint, middling, full = np.histogram(areas, (_SAME_TONE, FAINT, _FULL, 2))[0]
    if ndimage.label(strength > _FULL)[1] >= _MANY_SHAPES:
        return bool(middling <= 0.02 * full and faint <= 2 * full)
    return bool(middling + faint <= 0.002 * full)


def water_and_green(colours: NDArray[np.uint8]) -> tuple[Bools, Bools] | None:
    """The blue and the green of a picture whose buildings are grey; None if they are coloured."""
    red, green, blue = np.moveaxis(colours, -1, 0).astype(np.int16)
    coloured = np.ptp(colours, axis=-1) > _LEAST_CHROMA
    is_blue = coloured & (blue >= green) & (blue > red)
    is_green = coloured & (green > blue) & (green > red)
    if not coloured.any() or (coloured & ~is_blue & ~is_green).sum() > 0.02 * coloured.sum():
        return None
    greys = _overview(np.where(coloured, np.nan, green))
    ink = np.abs(greys - np.nanmedian(greys)) > _LEAST_CHROMA if not coloured.all() else coloured
    shapes = ndimage.label(ndimage.minimum_filter(ink, 3))[1]
    return (is_blue, is_green) if shapes >= _MANY_SHAPES else None


def _overview(values: Floats) -> Floats:
    stride = -(-max(values.shape) // _JUDGING_SIZE)
    return values[::stride, ::stride]


def _reach(mask: Bools) -> float:
    """How much the largest connected area is like the ground, which runs all through a town."""
    areas, count = ndimage.label(mask)
    if not count:
        return 0.0
    sizes = np.bincount(areas.ravel())[1:]
    rows, columns = ndimage.find_objects(areas)[sizes.argmax()]
    return float(sizes.max() ** 0.3 * (rows.stop - rows.start) * (columns.stop - columns.start))


def _paper(tones: Floats) -> float:
    """The commonest of the low tones."""
    low = tones[tones <= FAINT]
    if not len(low):
        return 0.0
    commonest = (np.bincount((low * 64).astype(np.int64)).argmax() + 0.5) / 64
    return float(np.median(low[np.abs(low - commonest) <= 1 / 64]))


def _ground_is_light(tones: Floats) -> bool:
    reaches = []
    inner = _without_margin(tones)
    for from_ground in (inner, 1 - inner):
        reaches.append(_reach(np.abs(from_ground - _paper(from_ground)) < 3 * _SAME_TONE))
    return reaches[1] >= reaches[0]


def _without_margin(tones: Floats) -> Floats:
    """The picture within its margin or frame, if the other tone then runs all round it."""
    differs = np.abs(tones - tones[0, 0]) > FAINT
    if not differs.any():
        return tones
    window = ndimage.find_objects(differs.astype(np.int8))[0]
    within = differs[window]
    rim = np.concatenate([within[0], within[-1], within[:, 0], within[:, -1]])
    is_framed = rim.mean() > 0.4 and ndimage.label(~within)[1] >= _MANY_SHAPES
    return tones[window] if is_framed else tones


def _blank_is_ground(values: Floats, blank: Bools) -> bool:
    """Whether the buildings stand on nothing, as against a margin of nothing around a whole map."""
    drawn = _overview(values)
    pieces = ndimage.label(~np.isnan(drawn))[0]
    sizes = np.bincount(pieces.ravel())[1:]
    return bool(blank.mean() > 0.05 and len(sizes) and sizes.max() < 0.9 * sizes.sum())


def _strengths_on_blank(values: Floats, blank: Bools, *, from_dark: bool = False) -> Floats:
    """Every drawn pixel is a building: dark ones as on white paper, light ones as on black."""
    high = float(np.nanmax(values))
    if high == np.nanmin(values):
        return (~blank).astype(np.float32)
    white = 255 if high <= 255 else 65535
    ink = values if from_dark or np.nanmin(values) > white - high else white - values
    return np.asarray(np.nan_to_num(np.maximum(ink / np.nanmax(ink), 2 * _SAME_TONE)))
