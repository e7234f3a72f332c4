"""The four types of European fabric, and the space in which fabrics are near or far.

The types are Raimbault and Perret's (2019) clusters of real districts. Indicators are scaled by
their ranges, and a fabric is of the type whose mean is nearest.
"""

from functools import cache

import numpy as np

from ...city.fabric_patterns import europe
from ...geometry.arrays import Floats, Ints
from .indicators import PUBLISHED

TYPE_NAMES = {1: "slabs and rows", 2: "scattered large", 3: "scattered small", 4: "old centre"}

REAL_DENSITIES = (0.05, 0.8)
"""The real windows were kept only between these."""
SIZE_RANGE = np.log(1000)
"""Counts and sizes of pieces have no published range. In a window they span about a thousandfold."""
DETOUR_RANGE = 1.0
"""From a straight street's 1 to about 2 in a maze of lanes."""


def type_mean(number: int) -> Floats:
    """The five published indicators of a type."""
    return np.asarray(_figures("type_means")[:, number - 1])


def form(indicators: Floats) -> Floats:
    """Five or nine indicators (..., I), each scaled by its range so that distances are Euclidean."""
    count = len(PUBLISHED)
    published, sizes, detour = np.split(indicators, [count, count + 3], axis=-1)
    scaled = published / np.ptp(_figures("percentiles"), axis=1)
    return np.concatenate([scaled, np.log1p(sizes) / SIZE_RANGE, detour / DETOUR_RANGE], axis=-1)


def plane_points(indicators: Floats) -> Floats:
    """Where (..., 2) indicators (..., I) lie on the real windows' first two principal components."""
    plane = europe()["plane"]
    centred = form(indicators[..., : len(PUBLISHED)]) - plane["middle"]
    return np.asarray(centred @ np.transpose(plane["axes"]))


def type_distances(indicators: Floats) -> Floats:
    """How far (..., 4) indicators (..., I) lie from each type."""
    own = form(indicators[..., None, : len(PUBLISHED)])
    return np.asarray(np.linalg.norm(own - form(_figures("type_means").T), axis=-1))


def nearest_type(indicators: Floats) -> Ints:
    """The number, 1 to 4, of the type that is nearest to each row of indicators."""
    return np.asarray(type_distances(indicators).argmin(axis=-1) + 1)


def percentiles(indicators: Floats) -> Floats:
    """For each published indicator, the percentage of the real windows that lie below it."""
    marks, own = _figures("percentiles"), indicators[: len(PUBLISHED), None]
    # Whole-numbered indicators tie with many windows: stand in the middle of those.
    return np.asarray(50 * ((marks < own).mean(axis=1) + (marks <= own).mean(axis=1)))


@cache
def _figures(kind: str) -> Floats:
    """One row of figures for each published indicator."""
    return np.array([europe()["indicators"][name][kind] for name in PUBLISHED])
