"""Fields beyond the town and gardens within it, and the colours of all that grows."""

import numpy as np
import shapely
from scipy import ndimage

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import Floats, Geometries, Ints, as_complex, as_xy, greatest
from ...geometry.noise import gradient_noise
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import Bounds, centres_of, points_along
from ..surface.kinds import LAWN
from ..surface.region import on_grid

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
_MOTTLE, _MOTTLE_SPACING = 0.09, 110.0
_LAWN_SHADES = {"red": (0.8, 1.25), "green": (0.88, 1.08), "blue": (0.85, 1.15)}
_UNEVENNESS = 0.3
"""The share of a field by which a line between fields may be shifted."""
FIELD_REACH = 280.0
"""Metres from corner to corner of the largest field."""


class GreenParcels:
    """The pieces of green land in a box, each with a colour of its own."""

    def __init__(
        self, remoteness: Raster, lots: Geometries, bounds: Bounds, settings: Settings
    ) -> None:
        """`remoteness` must cover the box and `FIELD_REACH` about it."""
        self._remoteness, self._seed = remoteness, settings.seed
        fields = _field_pattern(bounds, settings)
        probes, field = points_along(shapely.boundary(fields), _CELL)
        fields = fields[-greatest(field, -remoteness.sample(probes), len(fields)) > _OUTSKIRTS]
        crops = PositionHash.at(centres_of(fields), settings).integers("crop", len(_CROPS))
        hashes = PositionHash.at(centres_of(lots), settings)
        shades = [hashes.uniform(channel, *ends) for channel, ends in _LAWN_SHADES.items()]
        self.outlines: Geometries = np.concatenate([fields, lots])
        self._tints = np.vstack([_CROPS[crops], LAWN * np.column_stack(shades)])

    def tints(self, numbers: Ints, points: Floats) -> Floats:
        """The colours (P, 3) of grass at points in the given parcels."""
        wild = np.clip(self._remoteness.sample(points) / (2 * _OUTSKIRTS), 0, 1)[:, None]
        tints = LAWN * (1 - wild) + _MEADOW * wild
        tints[numbers >= 0] = self._tints[numbers[numbers >= 0]]
        return mottled(tints, points, self._seed)


def mottled(tints: Floats, points: Floats, seed: int) -> Floats:
    """Colours (P, 3) made lighter and darker over the distance of a field."""
    return np.asarray(
        tints * (1 + _MOTTLE * gradient_noise(points, _MOTTLE_SPACING, seed))[:, None]
    )


def remoteness_from(outlines: Geometries, open_spaces: Geometries, bounds: Bounds) -> Raster:
    """Metres from the town, which takes in its own open spaces, as far as that makes a difference."""
    grid = Grid.covering(bounds, _CELL)
    points = shapely.get_coordinates(np.append(outlines, shapely.segmentize(open_spaces, _CELL)))
    cells = np.floor(points / _CELL) * _CELL + _CELL / 2
    cells = np.round(grid.to_cells(cells)).astype(np.int64)
    town = np.zeros(grid.shape, bool)
    town[tuple(np.clip(cells, 0, np.array(grid.shape) - 1).T)] = True
    if not town.any():
        return Raster(np.zeros(grid.shape), grid)
    town = ndimage.binary_fill_holes(ndimage.distance_transform_edt(~town, grid.cell) <= _TOWN_GAP)
    town = ndimage.distance_transform_edt(town, grid.cell) > _TOWN_GAP - grid.cell / 2
    return Raster(ndimage.distance_transform_edt(~town, grid.cell).clip(max=4 * _OUTSKIRTS), grid)


def _field_pattern(bounds: Bounds, settings: Settings) -> Geometries:
    """Four-sided fields over a box: part of an endless grid, spaced unevenly, turned and warped."""
    turn = np.exp(1j * settings.random("fields").uniform(0, np.pi))
    box = shapely.box(*bounds)
    spanned = as_xy(as_complex(shapely.get_coordinates(box)) / turn) / _FIELD
    first, last = np.floor(spanned.min(axis=0)) - 2, np.ceil(spanned.max(axis=0)) + 3
    nodes = np.stack(np.meshgrid(*map(np.arange, first, last), indexing="ij"), axis=-1)

    def shifts(name: str, axes: tuple[int, int], most: float) -> Floats:
        """One for each node, or for each line of nodes if only one of their axes counts."""
        hashes = PositionHash.at((nodes * axes).reshape(-1, 2), settings)
        return hashes.uniform(name, -most, most).reshape(nodes.shape[:2])

    across = (nodes[..., 0] + shifts("across", (1, 0), _UNEVENNESS)) * _FIELD[0]
    along = (nodes[..., 1] + shifts("along", (0, 1), _UNEVENNESS)) * _FIELD[1]
    places = across + 45 * np.sin(along / 310) + 1j * (along + 40 * np.sin(across / 230))
    places = (places + 1j * shifts("corner", (1, 1), 14.0)) * turn
    corners = np.stack(
        [places[:-1, :-1], places[1:, :-1], places[1:, 1:], places[:-1, 1:]], axis=-1
    )
    fields = shapely.polygons(on_grid(as_xy(corners)).reshape(-1, 4, 2))
    return np.asarray(fields[shapely.intersects(fields, box)])
