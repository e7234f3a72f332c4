"""What is wanted of a map file, so that its reader keeps no more than that."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ..errors import CitywrightError
from ..geometry.arrays import Bools, Floats, Geometries
from ..geometry.shapes import Bounds
from .coordinates import DEGREES, PLAIN_UNITS, LocalFrame, settled_system
from .crop import map_window
from .limits import check_features

_MARGIN = 1.0
"""Metres around the box, so that rounding loses nothing on its edge."""
_STEPS = 16
"""Along a side of the box, which another projection bends."""


def _every_layer(name: str, names: Sequence[str]) -> bool:
    return True


@dataclass
class MapRequest:
    """One reading of one file. It counts the features that are kept, over all layers."""

    crop: str = ""
    crs: str = ""
    """The user's, which outweighs the file's."""
    wants: Callable[[str, Sequence[str]], bool] = _every_layer
    """Whether to read a layer, given the names of all."""
    sample: int | None = None
    """If given, a reader may stop after so many features of a layer."""
    window: tuple[LocalFrame, shapely.Polygon] | None = None
    """The crop as a place, once a layer's coordinate system has given its numbers a meaning."""
    kept: int = 0

    @property
    def is_partial(self) -> bool:
        """Whether a file of any size may be opened, since only some of it is kept."""
        return bool(self.crop.strip() or self.sample)

    def box_in(self, system: str) -> Bounds | None:
        """The crop in a coordinate system, or None to keep everything."""
        if not self.crop.strip():
            return None
        try:
            frame, window = self.window = self.window or map_window(self.crop, system)
        except CitywrightError:  # It may be in the coordinates of another layer.
            return None
        if (frame.georeference is None) != (system in PLAIN_UNITS):
            return None
        rim = shapely.segmentize(window.buffer(_MARGIN, join_style="mitre"), window.length / _STEPS)
        points = frame.to_system(shapely.get_coordinates(rim), system)
        if not np.isfinite(points).all():
            return None
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        if system == DEGREES and (east - west > 180 or max(-west, east) > 180):
            west, east = -360.0, 360.0  # The antimeridian runs through it.
        return west, south, east, north

    def box_for(self, path: Path, crs: str, some: Geometries) -> Bounds | None:
        """The crop for a layer, judged from the system that it names and some of its shapes."""
        if not self.crop.strip() or not shapely.is_geometry(some).any():
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                system = settled_system(path, self.crs or crs, some)
        except CitywrightError:  # It is raised again when the layer is placed.
            return None
        box = self.box_in(system)
        if box and system == DEGREES and (shapely.bounds(some)[:, 2] > 180).any():
            return -360.0, box[1], 360.0, box[3]  # Its longitudes run from 0 to 360.
        return box

    def count(self, path: Path, features: int) -> None:
        """Note more features as kept, and refuse them if that is too many."""
        self.kept += features
        check_features(path, self.kept)


def meeting(shapes: Geometries, box: Bounds | None) -> Bools:
    """Which shapes have bounds that meet the box; all, if there is none."""
    return np.ones(len(shapes), bool) if box is None else boxes_meeting(shapely.bounds(shapes), box)


def boxes_meeting(bounds: Floats, box: Bounds) -> Bools:
    """Which of the bounds (N, 4) meet the box."""
    return np.asarray(((bounds[:, :2] <= box[2:]) & (bounds[:, 2:] >= box[:2])).all(axis=1))
