"""Where a GeoTIFF lies, from its tags and back (OGC GeoTIFF 1.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import TiffImagePlugin, TiffTags

from ..city.georeference import Georeference
from ..geometry.arrays import Floats
from ..geometry.raster import Grid
from .coordinates import DEGREES
from .values import FOOT

_PIXEL_SCALE, _TIE_POINTS, _TRANSFORMATION = 33550, 33922, 34264
_KEYS, _KEY_NUMBERS = 34735, 34736
NO_DATA = 42113

_MODEL, _RASTER_TYPE, _GEOGRAPHIC_SYSTEM = 1024, 1025, 2048
_PROJECTED_SYSTEM, _PROJECTION, _METHOD, _LINEAR_UNIT = 3072, 3074, 3075, 3076
_CENTRE_LONGITUDE, _CENTRE_LATITUDE = 3088, 3089
_MODEL_PROJECTED, _MODEL_GEOGRAPHIC, _PIXEL_IS_AREA, _PIXEL_IS_POINT = 1, 2, 1, 2
_USER_DEFINED, _ORTHOGRAPHIC, _METRE = 32767, 21, 9001
_METHODS = {
    1: "tmerc",
    7: "merc",
    8: "lcc",
    10: "laea",
    11: "aea",
    12: "aeqd",
    _ORTHOGRAPHIC: "ortho",
}
_UNITS = {_METRE: "m", 9002: "ft", 9003: "us-ft"}
_PARAMETERS = {
    "lat_1": (3078,),
    "lat_2": (3079,),
    "lon_0": (3080, 3084, _CENTRE_LONGITUDE),
    "lat_0": (3081, 3085, _CENTRE_LATITUDE),
    "x_0": (3082, 3086),
    "y_0": (3083, 3087),
    "k_0": (3092,),
}


@dataclass(frozen=True, eq=False)
class Placement:
    """How a picture's pixels lie in a coordinate system."""

    corner: Floats
    """The outer corner of the first pixel."""
    steps: Floats
    """The move (2, 2) from one row to the next, and from one column to the next."""
    crs: str
    """Empty if the file names none."""
    origin: Georeference | None = None
    """Set where the system is a city's own frame, as in the height maps that Citywright writes."""

    def to_system(self, cells: Floats) -> Floats:
        """The coordinates (P, 2) of rows and columns (P, 2); whole numbers are the pixels' centres."""
        return np.asarray(self.corner + (cells + 0.5) @ self.steps)

    def to_cells(self, points: Floats) -> Floats:
        """The reverse of `to_system`."""
        return np.asarray((points - self.corner) @ np.linalg.inv(self.steps) - 0.5)


def placement_in(tags: Mapping[int, Any]) -> Placement | None:
    """What a TIFF's tags say of its place, if anything."""
    if _TRANSFORMATION in tags:
        matrix = np.reshape(tags[_TRANSFORMATION], (4, 4))
        corner, steps = matrix[:2, 3], matrix[:2, 1::-1].T
    elif _PIXEL_SCALE in tags:
        across, down = tags[_PIXEL_SCALE][:2]
        column, row, _, east, north = tags.get(_TIE_POINTS, (0,) * 6)[:5]
        steps = np.array([[0, -down], [across, 0]], dtype=float)
        corner = (east, north) - (row, column) @ steps
    else:
        return None
    if not (np.isfinite([corner, *steps]).all() and np.linalg.det(steps)):
        return None
    keys = _keys_in(tags)
    if keys.get(_RASTER_TYPE) == _PIXEL_IS_POINT:
        corner = corner - steps.sum(axis=0) / 2
    origin = None
    if keys.get(_METHOD) == _ORTHOGRAPHIC and {_CENTRE_LONGITUDE, _CENTRE_LATITUDE} <= keys.keys():
        origin = Georeference(keys[_CENTRE_LONGITUDE], keys[_CENTRE_LATITUDE])
    return Placement(corner, steps, _system(keys), origin)


def tags_for(grid: Grid, origin: Georeference | None) -> TiffImagePlugin.ImageFileDirectory_v2:
    """Tags that place a grid. A city's frame is the orthographic projection about its origin."""
    keys = {_MODEL: _USER_DEFINED, _RASTER_TYPE: _PIXEL_IS_AREA, _LINEAR_UNIT: _METRE}
    numbers = {}
    if origin:
        keys |= {_MODEL: _MODEL_PROJECTED, _GEOGRAPHIC_SYSTEM: 4326, _METHOD: _ORTHOGRAPHIC}
        keys |= {_PROJECTED_SYSTEM: _USER_DEFINED, _PROJECTION: _USER_DEFINED}
        numbers = {_CENTRE_LONGITUDE: origin.longitude, _CENTRE_LATITUDE: origin.latitude}
    entries = [(key, 0, 1, value) for key, value in sorted(keys.items())]
    entries += [(key, _KEY_NUMBERS, 1, place) for place, key in enumerate(numbers)]
    directory = (1, 1, 0, len(entries), *(it for entry in entries for it in entry))
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, values in (
        (_PIXEL_SCALE, TiffTags.DOUBLE, (grid.cell, grid.cell, 0.0)),
        (_TIE_POINTS, TiffTags.DOUBLE, (0.0, 0.0, 0.0, grid.west, grid.north, 0.0)),
        (_KEYS, TiffTags.SHORT, directory),
        (_KEY_NUMBERS, TiffTags.DOUBLE, tuple(numbers.values())),
    ):
        if values:
            tags.tagtype[tag] = kind
            tags[tag] = values
    return tags


def _keys_in(tags: Mapping[int, Any]) -> dict[int, Any]:
    numbers = np.atleast_1d(tags.get(_KEY_NUMBERS, ())).tolist()
    entries = np.reshape(tags.get(_KEYS, ()), (-1, 4))[1:].tolist()
    return {
        key: numbers[value] if home == _KEY_NUMBERS else value
        for key, home, _, value in entries
        if home in (0, _KEY_NUMBERS)
    }


def _system(keys: dict[int, Any]) -> str:
    projected, geographic = (
        keys.get(key, _USER_DEFINED) for key in (_PROJECTED_SYSTEM, _GEOGRAPHIC_SYSTEM)
    )
    unit = _UNITS.get(keys.get(_LINEAR_UNIT, _METRE), "m")
    if keys.get(_MODEL) == _MODEL_GEOGRAPHIC:
        return DEGREES if geographic == _USER_DEFINED else f"EPSG:{geographic}"
    if projected != _USER_DEFINED:
        return f"EPSG:{projected}"
    if keys.get(_METHOD) not in _METHODS:
        # With no projection to undo, the scale at least is known.
        return "" if _LINEAR_UNIT not in keys else "metres" if unit == "m" else "feet"
    stated = {
        name: keys[key] for name, homes in _PARAMETERS.items() for key in homes if key in keys
    }
    # PROJ takes false eastings in metres, whatever the unit.
    stated |= {name: stated[name] * FOOT for name in {"x_0", "y_0"} & stated.keys() if unit != "m"}
    parameters = " ".join(f"+{name}={value!r}" for name, value in stated.items())
    return f"+proj={_METHODS[keys[_METHOD]]} {parameters} +datum=WGS84 +units={unit}"
