"""The box of degrees within which an OpenStreetMap file is read."""

import math

import numpy as np

from ..geometry.arrays import Bools, Floats
from ..geometry.shapes import Bounds
from .map_request import boxes_meeting

_REACH = 500.0
"""Metres beyond the box. A straight road or a field can cross it with no node inside."""
_RAY = 10_000.0
"""Metres to the east within which the edge of a forest or lake around the box is looked for."""
_METRES_PER_DEGREE = 111_000.0


def with_surroundings(box: Bounds) -> Bounds:
    """The box, grown to take in the nodes of what passes through it."""
    west, east = sorted(box[::2])
    south, north = sorted(box[1::2])
    tall = _REACH / _METRES_PER_DEGREE
    wide = tall / max(math.cos(math.radians(max(-south, north))), 0.01)
    return west - wide, south - tall, east + wide, north + tall


def strip_beside(box: Bounds) -> Bounds:
    """A strip that runs east from the box. The edge of whatever surrounds the box must cross it."""
    _, south, east, north = box
    middle, tall = (south + north) / 2, _REACH / _METRES_PER_DEGREE
    long = _RAY / _METRES_PER_DEGREE / max(math.cos(math.radians(middle)), 0.01)
    return east, middle - tall, east + long, middle + tall


def spanning(bounds: Floats, box: Bounds) -> Bools:
    """Which bounds (N, 4) meet the box. Any that go round the Earth lie on the antimeridian."""
    return boxes_meeting(bounds, box) & (bounds[:, 2] - bounds[:, 0] < 180)


def in_box(places: Floats, box: Bounds) -> Bools:
    """Which longitudes and latitudes (N, 2) lie in a box, which may reach past 180 degrees."""
    west, south, east, north = box
    across = (places[:, 0] - west) % 360 <= east - west
    return np.asarray(across & (places[:, 1] >= south) & (places[:, 1] <= north))
