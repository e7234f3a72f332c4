"""Where a GeoTIFF lies, and its values as a raster in a city's frame."""

import math

import numpy as np
import shapely
from scipy import ndimage

from ..city.georeference import Georeference
from ..errors import CitywrightError
from ..geometry.arrays import Floats
from ..geometry.raster import Grid, Raster
from ..geometry.shapes import Bounds
from .coordinates import LocalFrame, frame_about, settled_system
from .geotiff import Placement
from .pictures import Picture

_LATTICE = 33
"""Points along a side at which the projection is worked out; between them it is as good as flat."""


def picture_frame(picture: Picture, placement: Placement, crs: str = "") -> tuple[LocalFrame, str]:
    """A frame about a GeoTIFF's middle, and the coordinate system that it is in."""
    first_pixel = shapely.multipoints([placement.to_system(np.array([[0.0, 0.0], [1.0, 1.0]]))])
    system = settled_system(picture.path, crs or placement.crs, first_pixel)
    if placement.origin:
        return LocalFrame(placement.origin), system
    corners = placement.to_system(_corner_cells(picture))
    return frame_about(shapely.multipoints([corners]), system), system


def raster_in_frame(
    picture: Picture, georeference: Georeference | None, bounds: Bounds | None = None
) -> Raster | None:
    """A GeoTIFF's values in a city's frame, at its own fineness, with holes filled from their rims.

    The raster covers `bounds`, or else the whole picture; a city with no place on Earth lies at the
    picture's middle. None for a picture that does not know its place.
    """
    if (placement := picture.placement) is None:
        return None
    own, system = picture_frame(picture, placement)
    frame = LocalFrame(georeference) if georeference and own.georeference else own
    extent = shapely.MultiPoint(
        frame.to_metres(placement.to_system(_corner_cells(picture)), system)
    )
    if not shapely.intersects(extent.envelope, shapely.box(*(bounds or (-1e5, -1e5, 1e5, 1e5)))):
        raise CitywrightError(
            f"{picture.path}: shows another place than the city's; choose a file that covers it"
        )
    grid = Grid.covering(bounds or extent.bounds, min(pixel_sizes(picture, placement, own, system)))
    down, across = (np.linspace(0, size - 1, _LATTICE) for size in grid.shape)
    lattice = np.stack(np.meshgrid(down, across, indexing="ij"), axis=-1).reshape(-1, 2)
    cells = placement.to_cells(frame.to_system(grid.to_metres(lattice), system))
    zoom = np.divide(grid.shape, _LATTICE)
    in_picture = [
        ndimage.zoom(axis.reshape(_LATTICE, _LATTICE), zoom, np.float32, order=1, mode="nearest")
        for axis in cells.T
    ]
    return Raster(
        ndimage.map_coordinates(filled(picture.values), in_picture, order=1, mode="nearest"), grid
    )


def pixel_sizes(
    picture: Picture, placement: Placement, frame: LocalFrame, system: str
) -> list[float]:
    """True metres from row to row and from column to column, at a GeoTIFF's middle."""
    cells = np.divide(picture.values.shape, 2) + np.array([[0, 0], [1, 0], [0, 1]])
    with np.errstate(all="ignore"):
        middle, *others = frame.to_metres(placement.to_system(cells), system)
    sizes = [round(math.dist(middle, other), 6) for other in others]
    if not all(0 < size < math.inf for size in sizes):
        raise CitywrightError(f"{picture.path}: lies nowhere on Earth; check its coordinate system")
    return sizes


def filled(values: Floats) -> Floats:
    """The values with each NaN replaced by the nearest number."""
    holes = np.isnan(values)
    if not holes.any():
        return values
    nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


def _corner_cells(picture: Picture) -> Floats:
    return np.asarray(
        np.array([[0, 0], [0, 1], [1, 0], [1, 1]], float) * picture.values.shape - 0.5
    )
