"""A name as flat triangles. No picture could hold all the names of a city.

The name is drawn in a font, and each letter's pixels are outlined, simplified and triangulated once.
"""

from functools import lru_cache

import numpy as np
import shapely
from scipy import ndimage

from ...geometry.arrays import Floats
from ...geometry.shapes import polygons_of, triangles_of
from ..materials.lettering import can_letter, lettered

_EM = 56
"""Pixels."""
_TOLERANCE = 1.4
"""Pixels, which leaves a letter about 14 triangles."""
_MOST_LETTERS = 48


@lru_cache(maxsize=1024)
def name_triangles(name: str) -> Floats:
    """(T, 3, 2) anticlockwise about the name's middle, in ems. Empty if no font can write it."""
    name = " ".join("".join(it if it.isprintable() else " " for it in name).split())[:_MOST_LETTERS]
    ink = (
        np.asarray(lettered(name, _EM))[::-1] > 127
        if name and can_letter(name)
        else np.zeros((0, 0))
    )
    if not ink.any():
        return np.empty((0, 3, 2))
    labels = ndimage.label(ink)[0]
    letters = []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        own = labels[rows, columns] == number
        letters.append(
            _outlined(own.tobytes(), own.shape[1]) + np.array([columns.start, rows.start])
        )
    return np.asarray((np.concatenate(letters) - np.divide(ink.shape[::-1], 2)) / _EM)


@lru_cache(maxsize=4096)
def _outlined(pixels: bytes, width: int) -> Floats:
    ink = np.frombuffer(pixels, bool).reshape(-1, width)
    rows, columns = np.nonzero(np.diff(ink, axis=1, prepend=False, append=False))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    return triangles_of(polygons_of(shapely.simplify(shapely.union_all(runs), _TOLERANCE))[0])[0]
