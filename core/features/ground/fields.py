"""Fields beyond the town and gardens within it, and the ground that suits the climate."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ...city.position_hash import PositionHash
from ...city.regions import locale_of
from ...city.settings import Settings
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    objects,
)
from ...geometry.mesh import Mesh
from ...geometry.noise import gradient_noise
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import Bounds, centres_of
from ...geometry.table import Table, column
from ..map_looks import read_looks
from ..materials.catalogue import Material
from ..materials.tinting import tints_for
from ..surface.kinds import Surface
from ..surface.region import on_grid

EARTH = (0.95, 0.66, 0.58)
_FIELD = np.array([75.0, 130.0])
_CELL = 20.0
_OUTSKIRTS = 30.0
"""Metres from the last house or street to the first field."""
_TOWN_GAP = 70.0
"""Open land that is reached only through gaps of twice this is in the town, and is not farmed."""
_MOTTLE, _MOTTLE_SPACING = 0.09, 110.0
_LAWN_SHADES = np.array([(1, 1, 1), (0.88, 0.96, 0.92), (1.14, 1.04, 1.02)])
"""As one lawn differs from the next: average, lush and dry."""
_UNEVENNESS = 0.3
"""The share of a field by which a line between fields may be shifted."""
_PROBES = np.linspace(0, 1, 6, endpoint=False)
"""Shares of the way along each side of a field, at which it must be out of town."""
PADDOCKS = 3
FIELD_REACH = 280.0
"""Metres from corner to corner of the largest field."""


@dataclass(frozen=True, eq=False)
class Fields(Table):
    """Four-sided polygons, whose second and fourth sides run along their file."""

    shapes: Geometries = column([], object)
    files: Ints = column(0, np.int64)
    """Fields that lie end to end share a number."""
    crops: Ints = column(0, np.int64)
    """Among those of the climate."""

    @property
    def corners(self) -> Complexes:
        """(F, 4), anticlockwise."""
        return as_complex(shapely.get_coordinates(self.shapes).reshape(-1, 5, 2)[:, :4])


def climate_of(settings: Settings) -> dict[str, Any]:
    """The table of `assets/map/climates.toml` for the city's region."""
    return read_looks("climates")[locale_of(settings).climate]


def farmed_fields(remoteness: Raster, bounds: Bounds, settings: Settings) -> Fields:
    """The fields that meet a box. `remoteness` must cover it and `FIELD_REACH` about it."""
    fields = _field_pattern(bounds, settings)
    is_remote, is_partly = (
        test(_remote_probes(fields, remoteness), axis=1) for test in (np.all, np.any)
    )
    paddocks = _paddocks(fields.take(is_partly & ~is_remote))
    is_open = _remote_probes(paddocks, remoteness).all(axis=1)
    is_open &= shapely.intersects(paddocks.shapes, shapely.box(*bounds))
    fields = Fields.concatenate([fields.take(is_remote), paddocks.take(is_open)])
    shares = [crop["share"] for crop in climate_of(settings)["crops"]]
    crops = PositionHash.at(centres_of(fields.shapes), settings).choice("crop", shares)
    return fields.with_columns(crops=crops)


def _remote_probes(fields: Fields, remoteness: Raster) -> Bools:
    """(F, probes) which points round each field are out of town."""
    corners = fields.corners[..., None]
    probes = as_xy((corners + (np.roll(corners, -1, axis=1) - corners) * _PROBES).ravel())
    return np.asarray(remoteness.sample(probes).reshape(-1, 4 * len(_PROBES)) > _OUTSKIRTS)


def _paddocks(fields: Fields) -> Fields:
    """Each field cut across into smaller ones, of which some may fit beside the town."""
    corners, shares = fields.corners[..., None], np.linspace(0, 1, PADDOCKS + 1)
    left, right = (
        corners[:, a] + (corners[:, b] - corners[:, a]) * shares for a, b in ((0, 3), (1, 2))
    )
    rings = np.stack([left[:, :-1], right[:, :-1], right[:, 1:], left[:, 1:]], axis=-1)
    shapes = shapely.polygons(as_xy(rings).reshape(-1, 4, 2))
    return Fields(shapes, np.repeat(fields.files, PADDOCKS))


class GreenParcels:
    """The pieces of open land in a box, each with a colour of its own."""

    def __init__(
        self,
        remoteness: Raster,
        lots: Geometries,
        bounds: Bounds,
        settings: Settings,
        *,
        close: bool = False,
    ) -> None:
        """`remoteness` must cover the box and `FIELD_REACH` about it."""
        self._remoteness, self._seed = remoteness, settings.seed
        climate, fields = climate_of(settings), farmed_fields(remoteness, bounds, settings)
        self.fields = fields
        self._material = Material[climate.get("material", "grass").upper()]
        self._town, self._wild = tints_for(
            np.full(2, self._material), objects([climate["town"], climate["wild"]])
        )
        self._park = tints_for(np.array([Material.GRASS]), objects([climate["park"]]))[0]
        materials = np.array(
            [
                Material[
                    "EARTH" if close and it.get("bare") else it.get("material", "grass").upper()
                ]
                for it in climate["crops"]
            ]
        )
        crops = tints_for(materials, objects(it["colour"] for it in climate["crops"]))
        shades = PositionHash.at(centres_of(lots), settings).integers("lawn", len(_LAWN_SHADES))
        shades = np.where(self._material == Material.GRASS, shades, 0)
        self.outlines: Geometries = np.concatenate([fields.shapes, lots])
        self._tints = np.vstack([crops[fields.crops], self._town * _LAWN_SHADES[shades]])
        self._materials = np.append(materials[fields.crops], np.full(len(lots) + 1, self._material))

    def tints(self, numbers: Ints, points: Floats) -> Floats:
        """The colours (P, 3) of open ground at points in the given parcels."""
        wild = np.clip(self._remoteness.sample(points) / (2 * _OUTSKIRTS), 0, 1)[:, None]
        tints = self._town * (1 - wild) + self._wild * wild
        tints[numbers >= 0] = self._tints[numbers[numbers >= 0]]
        return mottled(tints, points, self._seed)

    def in_climate(self, ground: Mesh, surfaces: Ints, numbers: Ints) -> Mesh:
        """The skin's mesh with the climate's ground for its grass, given each triangle's parcel."""
        materials, colours = ground.materials.copy(), ground.colours.copy()
        is_open, is_verge = (
            surfaces == Surface.GRASS,
            np.isin(surfaces, (Surface.VERGE, Surface.PLANTING)),
        )
        materials[is_open], materials[is_verge] = self._materials[numbers[is_open]], self._material
        colours[ground.triangles[is_verge]] = self._town
        colours[ground.triangles[surfaces == Surface.PARK]] = self._park
        return replace(ground, materials=materials, colours=colours)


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


def _field_pattern(bounds: Bounds, settings: Settings) -> Fields:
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
    return Fields(fields, nodes[:-1, :-1, 0].ravel()).take(shapely.intersects(fields, box))
