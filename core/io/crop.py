"""The box that `source.crop` names."""

import math
import re

import numpy as np
import shapely

from ..errors import CitywrightError
from .coordinates import DEGREES, PLAIN_UNITS, LocalFrame, frame_about


def pixel_window(crop: str, shape: tuple[int, ...]) -> tuple[slice, slice]:
    """The rows and columns of a picture that are kept."""
    rows, columns = shape
    if not crop.strip():
        return slice(0, rows), slice(0, columns)
    left, top, right, bottom = (
        round(min(max(number * size / 100 if is_share else number, 0), size))
        for (number, is_share), size in zip(crop_numbers(crop), (columns, rows) * 2, strict=True)
    )
    if left >= right or top >= bottom:
        raise CitywrightError(
            f"source.crop: {crop!r} leaves nothing of a picture of {columns} by {rows} pixels; "
            "give left, top, right, bottom"
        )
    return slice(top, bottom), slice(left, right)


def map_window(crop: str, system: str) -> tuple[LocalFrame, shapely.Polygon]:
    """A frame about the box that is kept of a map, and that box in the frame's metres."""
    (west, south, east, north), shares = zip(*crop_numbers(crop), strict=True)
    in_range = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    if in_range and system not in PLAIN_UNITS:
        system = DEGREES
    box = np.array([shapely.box(west, south, east, north)])
    frame = frame_about(box, system)
    window = frame.placed(box, system)[0]
    if any(shares) or window is None or not window.is_valid:
        raise CitywrightError(
            f"source.crop: {crop!r} is no box on this map; give west, south, east, north"
        )
    return frame, window


def crop_numbers(crop: str) -> list[tuple[float, bool]]:
    """Four numbers, each with whether it is a percentage."""
    words = re.split(r"[\s,;]+", re.sub(r"\s+%", "%", crop).strip(" []()"))
    try:
        numbers = [(float(word.removesuffix("%")), word.endswith("%")) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != 4 or not all(math.isfinite(number) for number, _ in numbers):
        raise CitywrightError(
            f"source.crop: {crop!r} is not four numbers; give west, south, east, north for a map, "
            "or left, top, right, bottom for a picture"
        )
    return numbers
