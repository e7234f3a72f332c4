"""Fields beyond the town and gardens within it, and the colours of all that grows."""

import numpy as np
import shapely
from scipy import ndimage

from ...city.city import City
from ...geometry.arrays import Floats, Geometries, Ints
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import Bounds, points_along
from ..surface.kinds import LAWN

EARTH = (0.95, 0.66, 0.58)
_MEADOW = (0.27, 0.30, 0.19)
_CROPS = np.array(
    [
        (0.52, 0.43, 0.29),  # wheat
        (0.42, 0.38, 0.27),  # stubble
        (0.31, 0.24, 0.24),  # plough
        (0.32, 0.34, 0.20),  # hay
        (0.23, 0.30, 0.16),  # pasture
        (0.26, 0.32, 0.19),
        (0.18, 0.25, 0.15),  # young corn
    ]
)
_FIELD = np.array([75.0, 130.0])
_CELL = 20.0
_OUTSKIRTS = 30.0
"""Metres from the last house or street to the first field."""
_TOWN_GAP = 70.0
"""Open land that is reached only through gaps of twice this is in the town, and is not farmed."""
_MOTTLE = 0.09


class Parcels:
    """Pieces of green land, each with a colour of its own."""

    def __init__(
        self, city: City, bounds: Bounds, random: np.random.Generator, gardens: bool
    ) -> None:
        grid = Grid.covering(bounds, _CELL)
        self._remoteness = _remoteness(city, grid)
        self._mottle = Raster(1 + _MOTTLE * _noise(grid, random), grid)
        fields = _field_pattern(bounds, random)
        probes, field = points_along(shapely.boundary(fields), _CELL)
        nearest = np.full(len(fields), np.inf)
        np.minimum.at(nearest, field, self._remoteness.sample(probes))
        fields = fields[nearest > _OUTSKIRTS]
        crops = _CROPS[random.integers(len(_CROPS), size=len(fields))]
        lots = city.lots if gardens else city.lots[:0]
        lawns = LAWN * random.uniform((0.8, 0.88, 0.85), (1.25, 1.08, 1.15), (len(lots), 3))
        self.outlines: Geometries = np.concatenate([fields, lots])
        self._tints = np.vstack([crops, lawns])

    def numbers(self, points: Floats) -> Ints:
        """The parcel in which each point lies, or -1."""
        parcel, inside = shapely.STRtree(shapely.points(points)).query(self.outlines, "contains")
        numbers = np.full(len(points), -1)
        numbers[inside] = parcel
        return numbers

    def tints(self, numbers: Ints, points: Floats) -> Floats:
        """The colours (P, 3) of grass at points in the given parcels."""
        wild = np.clip(self._remoteness.sample(points) / (2 * _OUTSKIRTS), 0, 1)[:, None]
        tints = LAWN * (1 - wild) + _MEADOW * wild
        tints[numbers >= 0] = self._tints[numbers[numbers >= 0]]
        return np.asarray(tints * self._mottle.sample(points)[:, None])


def _remoteness(city: City, grid: Grid) -> Raster:
    """Metres from the town, which takes in its own open spaces."""
    shapes = [
        city.buildings.outlines,
        shapely.segmentize(np.concatenate([city.parks, city.squares]), _CELL),
    ]
    cells = np.round(grid.to_cells(shapely.get_coordinates(np.concatenate(shapes)))).astype(
        np.int64
    )
    town = np.zeros(grid.shape, bool)
    town[tuple(np.clip(cells, 0, np.array(grid.shape) - 1).T)] = True
    if not town.any():
        return Raster(np.zeros(grid.shape), grid)
    town = ndimage.binary_fill_holes(ndimage.distance_transform_edt(~town, grid.cell) <= _TOWN_GAP)
    town = ndimage.distance_transform_edt(town, grid.cell) > _TOWN_GAP - grid.cell / 2
    return Raster(ndimage.distance_transform_edt(~town, grid.cell), grid)


def _noise(grid: Grid, random: np.random.Generator) -> Floats:
    noise = ndimage.gaussian_filter(random.normal(size=grid.shape), 1.5)
    return np.asarray(noise / max(noise.std(), 1e-9))


def _field_pattern(bounds: Bounds, random: np.random.Generator) -> Geometries:
    """Four-sided fields over the site: a grid, spaced unevenly, turned and gently warped."""
    low, high = np.reshape(bounds, (2, 2))
    radius = np.hypot(*(high - low)) / 2
    lines = [
        np.cumsum(random.uniform(0.55, 1.45, int(2.4 * radius / side) + 4)) * side
        for side in _FIELD
    ]
    across, along = np.meshgrid(*(line - line.mean() for line in lines), indexing="ij")
    places = across + 45 * np.sin(along / 310) + 1j * (along + 40 * np.sin(across / 230))
    places += random.uniform(-14, 14, places.shape) * 1j
    places = places * np.exp(1j * random.uniform(0, np.pi)) + complex(*(low + high) / 2)
    corners = np.stack(
        [places[:-1, :-1], places[1:, :-1], places[1:, 1:], places[:-1, 1:]], axis=-1
    )
    fields = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1).reshape(-1, 4, 2))
    return np.asarray(fields[shapely.intersects(fields, shapely.box(*bounds))])
