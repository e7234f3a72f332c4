"""The ground about a district that was cut out of a larger town, where no fields belong.

A village leaves the corners of the box about its buildings empty. A cut-out district is built up
into them, or has many streets that end on its box.
"""

import numpy as np
import shapely
from scipy import ndimage

from ...city.city import City
from ...geometry.arrays import Bools, Geometries, mask_of, objects
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.raster import Grid, Raster
from ...geometry.shapes import boxes_of, points_along, polygons_of, tree_of
from ..map_looks import read_looks
from ..materials.catalogue import Material
from .groundwork import Patches

UNMAPPED_TOWN = "unmapped_town"
"""The look of its patch, which covers only open ground."""
_FEWEST_BUILDINGS, _NARROWEST = 20, 250.0
"""With fewer buildings, or fewer metres across, any hamlet fills its box."""
_STRAYS = 0.005
"""The share of the buildings on each side that may lie beyond the box."""
_SPACING, _BUILT_UP = 25.0, 0.7
"""Of points so far apart towards the corners, this share on land must have a building in reach."""
_REACH, _REACH_SHARE = 100.0, 0.06
"""Metres, and of a small box's width."""
_CUT_STREETS, _ON_BOX = 4.0, 3.0
"""Streets for each kilometre of the box that end within so many metres of it. A village has 1."""
_FARMED = ("farmland", "meadow", "orchard", "vineyard")
"""A place whose map has more of these than of buildings is in the country, however it was cut."""
_DENSE, _CENTRE = 0.25, 0.38
"""The built shares of the land from which a town goes on paved, and has no lawn but the mapped."""
_INTO_TOWN = 2
"""Cells by which paved ground reaches in between the last buildings, so that no lawn rings them."""
_SMALLEST = 20_000.0


def is_cut_out(city: City) -> bool:
    """Whether a real place's buildings plainly go on beyond those that the city has."""
    if city.georeference is None or len(city.lots) or len(city.buildings) < _FEWEST_BUILDINGS:
        return False
    is_cut = _built_share_of_rim(city) >= _BUILT_UP or _cut_streets(city.streets) >= _CUT_STREETS
    return is_cut and not _is_farmed(city)


def _is_farmed(city: City) -> bool:
    land = city.features.of_kind("land")
    fields = land.shapes[np.array([tags.get("landuse") in _FARMED for tags in land.tags], bool)]
    return bool(shapely.area(fields).sum() > shapely.area(city.buildings.outlines).sum())


def _cut_streets(streets: StreetGraph) -> float:
    """How many reach the box about them all, for each kilometre of it."""
    is_driven = streets.classes > StreetClass.PATH
    if not is_driven.any():
        return 0.0
    boxes = shapely.bounds(streets.lines)
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    if (high - low).min() < _NARROWEST:
        return 0.0
    is_on_box = (boxes[:, :2] < low + _ON_BOX) | (boxes[:, 2:] > high - _ON_BOX)
    is_across = boxes[:, 2:] - boxes[:, :2] > 2 * _ON_BOX
    count = ((is_on_box & is_across).any(axis=1) & is_driven).sum()
    return float(1000.0 * count / (2 * (high - low).sum()))


def _built_share_of_rim(city: City) -> float:
    boxes = boxes_of(city.buildings.outlines)
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    low, high = np.quantile(middles, (_STRAYS, 1 - _STRAYS), axis=0)
    if (high - low).min() < _NARROWEST:
        return 0.0
    rim = points_along(np.array([shapely.box(*low, *high).exterior]), _SPACING)[0]
    rim = rim[(abs(rim - (low + high) / 2) > (high - low) / 4).all(axis=1)]
    reach, probes = min(_REACH, _REACH_SHARE * (high - low).min()), shapely.points(rim)
    near = tree_of(city.buildings.outlines).query_nearest(probes, reach, all_matches=False)[0]
    is_built = mask_of(near, len(rim))
    is_wet = mask_of(shapely.STRtree(probes).query(city.water, "contains")[1], len(rim))
    return float(is_built.sum() / max((is_built | ~is_wet).sum(), 1))


def unmapped_town(
    remoteness: Raster, outlines: Geometries, climate: str, *, has_mapped_land: bool
) -> Patches:
    """The ground beyond the buildings, and that among them in a centre whose lawns are mapped."""
    grid, in_town = remoteness.grid, remoteness.values == 0
    built = shapely.area(outlines).sum() / max(in_town.sum() * grid.cell**2, 1)
    if built >= _CENTRE and has_mapped_land:
        areas = objects([shapely.box(*grid.bounds)])
    elif built >= _DENSE:
        areas = _outlined(ndimage.binary_dilation(~in_town, iterations=_INTO_TOWN), grid)
    else:
        areas = _outlined(remoteness.values > grid.cell, grid)
    return Patches(areas).with_columns(
        # No other ground is of this material, so the backdrop knows where to stand its blocks.
        materials=Material.CONCRETE,
        colours=read_looks("climates")[climate]["city" if built >= _DENSE else "suburb"],
        looks=UNMAPPED_TOWN,
        is_garden=True,
    )


def _outlined(cells: Bools, grid: Grid) -> Geometries:
    """Polygons about the cells, with straightened sides, made from the runs along each row."""
    # Two cells more all round keep the straightened sides off the ground's rim.
    padded = np.pad(np.pad(cells, 2, "edge"), ((0, 0), (1, 1)))
    row, column = np.nonzero(np.diff(padded, axis=1))
    corners = grid.to_metres(np.column_stack([row + np.arange(len(row)) % 2, column]) - 2.5)
    runs = shapely.box(*corners.round(2).reshape(-1, 4).T)
    areas = polygons_of(shapely.simplify(shapely.union_all(runs), grid.cell))[0]
    return np.asarray(shapely.normalize(areas[shapely.area(areas) > _SMALLEST]))
