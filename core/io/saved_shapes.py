"""Shapes as they come back from a saved city."""

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..geometry.arrays import Geometries
from .saved_layout import METRE_DECIMALS


def as_saved(shapes: Geometries) -> Geometries:
    """Rounded, and if they are areas, valid and running anticlockwise."""
    rounded = shapely.transform(shapes, lambda points: points.round(METRE_DECIMALS) + 0.0)
    areas = np.flatnonzero(shapely.get_dimensions(rounded) == 2)
    whole = mended(rounded[areas], least_area=0)
    rounded[areas] = np.where(shapely.is_missing(whole), rounded[areas], whole)
    return np.asarray(rounded)
