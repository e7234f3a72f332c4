"""A city from a footprint picture or a map of heights."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ...city.city import City, Footprints
from ...city.footprints.heights import with_likely_heights
from ...city.footprints.outlines import mended
from ...city.settings import Settings
from ...city.settings.source import SourceSettings
from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, Geometries
from ...geometry.raster import Grid, Raster
from ...io.limits import MOST_EXTENT, MOST_FEATURES, MOST_HEIGHT
from ...io.pictures import Picture
from ...io.rasters.placement import pixel_sizes
from ...io.water import SURROUNDINGS
from .footprints import trace_footprints, trace_labels
from .regions import LEAST_AREA, LEAST_HEIGHT
from .tones import FAINT, is_plan, strengths, water_and_green

_USUAL_MAX_HEIGHT = 60.0
_JPEG_NOISE = 0.04
"""The share of the strongest tone that JPEG's ringing reaches."""
_LEAST_PARK = 100.0
"""Square metres."""
_MOST_BUILT = 0.97
"""A map that is built on more than this has no ground to be seen."""
_MOST_BORDER = 20 * MOST_FEATURES
"""Pixel sides between built and open ground. More is a photograph or noise."""
_SQUARE_PIXELS = 0.01


def city_from_picture(picture: Picture, settings: Settings) -> City:
    """The buildings of a picture, with its water and parks where it shows them."""
    source = settings.source
    if picture.placement is None:
        grid = Grid.centred(picture.values.shape, source.metres_per_pixel)
        return _traced(picture, grid, settings)

    placement = picture.placement.settled(picture.path, source.crs)
    frame, system = placement.frame(picture.values.shape), placement.crs
    down, across = pixel_sizes(picture.path, placement, frame, np.divide(picture.values.shape, 2))
    grid = Grid.centred(picture.values.shape, round((down * across) ** 0.5, 6))
    city = _traced(picture, grid, settings)

    def placed(points: Floats) -> Floats:
        return np.round(frame.to_metres(placement.to_system(grid.to_cells(points)), system), 4)

    def moved(outlines: Geometries) -> Geometries:
        return mended(shapely.transform(outlines, placed), least_area=0)

    extent = shapely.transform(shapely.box(*grid.bounds), placed)
    east, north = np.round(extent.centroid.coords[0], 3).tolist()
    kept = replace(grid, west=grid.west + east, north=grid.north + north)
    is_square = abs(down / across - 1) < _SQUARE_PIXELS
    buildings = city.buildings.with_columns(outlines=moved(city.buildings.outlines))
    return City(
        buildings.take(~shapely.is_missing(buildings.outlines)),
        water=moved(city.water),
        parks=moved(city.parks),
        georeference=frame.georeference,
        picture_grid=kept if is_square else Grid.covering(extent.bounds, min(down, across)),
    )


def _traced(picture: Picture, grid: Grid, settings: Settings) -> City:
    if max(grid.shape) * grid.cell > MOST_EXTENT:
        raise CitywrightError(
            f"{picture.path}: spans {max(grid.shape) * grid.cell / 1000:,.0f} km, over the limit of "
            f"{MOST_EXTENT / 1000:.0f} km; lower source.metres_per_pixel, or set source.crop"
        )
    source, values, areas = settings.source, picture.values, dict[str, Any]()
    if _holds_metres(picture, source):
        heights = np.where(values < MOST_HEIGHT, values, 0)
        _check_ground(picture, heights >= LEAST_HEIGHT)
        buildings = trace_footprints(Raster(heights, grid))
    else:
        tinted = None if picture.colours is None else water_and_green(picture.colours)
        if tinted is not None:
            areas = {"water": _water(tinted[0], grid), "parks": _areas(tinted[1], grid)}
        strength = _strengths(values, source.ground, tinted)
        if source.greys == "plan" or (source.greys == "auto" and is_plan(strength)):
            _check_ground(picture, strength > 0.5)
            buildings = _from_plan(strength, grid, settings)
            faint = (strength > FAINT / 4) & (strength < FAINT)
            areas.setdefault("parks", _areas(ndimage.binary_opening(faint, np.ones((3, 3))), grid))
        else:
            buildings = _from_greys(picture, strength, grid, source)
    if not len(buildings):
        raise CitywrightError(
            f"{picture.path}: shows no buildings; draw them dark on light ground or light on dark, "
            "and check source.metres_per_pixel"
        )
    return City(buildings, picture_grid=grid, **areas)


def _holds_metres(picture: Picture, source: SourceSettings) -> bool:
    if source.greys != "auto" or source.ground == "light":
        return source.greys == "metres"
    if picture.colours is not None or (picture.white and picture.placement is None):
        return False
    # A mask of ones, or greys that run up to white, are no heights.
    high = float(np.nanmax(picture.values))
    usual = float(np.nanquantile(picture.values[::3, ::3], 0.999)) if high >= MOST_HEIGHT else high
    return high > 1 and high != picture.white and usual < MOST_HEIGHT


def _strengths(values: Floats, ground: str, tinted: tuple[Bools, Bools] | None) -> Floats:
    if tinted is None:
        return strengths(values, ground)
    # Water and parks, with their blurred rims, take the commonest grey: the ground's.
    is_tinted = ndimage.binary_dilation(tinted[0] | tinted[1])
    paper = np.bincount(
        values[~is_tinted & ~np.isnan(values)].astype(np.int64), minlength=1
    ).argmax()
    return strengths(np.where(is_tinted, np.float32(paper), values), ground)


def _from_plan(strength: Floats, grid: Grid, settings: Settings) -> Footprints:
    height = settings.source.max_height or np.nan
    buildings = trace_labels(_labels(strength > 0.5, grid, LEAST_AREA), np.array([0, height]), grid)
    return with_likely_heights(buildings, settings.random("heights"))


def _from_greys(
    picture: Picture, strength: Floats, grid: Grid, source: SourceSettings
) -> Footprints:
    # A low town is traced as if it were of the usual height, so that its greys count the same.
    top = source.max_height or _USUAL_MAX_HEIGHT
    scale = max(top, _USUAL_MAX_HEIGHT)
    noise = _JPEG_NOISE * scale * picture.is_lossy
    least = max(LEAST_HEIGHT, noise)
    _check_ground(picture, strength * scale >= least)
    buildings = trace_footprints(Raster(strength * scale, grid), least_height=least, noise=noise)
    return buildings.with_columns(heights=np.round(buildings.heights * top / scale, 2))


def _labels(mask: Bools, grid: Grid, least_area: float) -> Any:
    """1 on the areas that are large enough, and 0 elsewhere."""
    areas = ndimage.label(mask)[0]
    return (mask & (np.bincount(areas.ravel()) * grid.cell**2 >= least_area)[areas]).view(np.int8)


def _areas(mask: Bools, grid: Grid) -> Geometries:
    return trace_labels(_labels(mask, grid, _LEAST_PARK), np.ones(2), grid).outlines


def _water(mask: Bools, grid: Grid) -> Geometries:
    """Water that reaches the picture's edge runs on beyond it, as the ground does."""
    rim = min(round(SURROUNDINGS / grid.cell), max(grid.shape))
    west, north = grid.west - rim * grid.cell, grid.north + rim * grid.cell
    wider = Grid(west, north, grid.cell, grid.rows + 2 * rim, grid.columns + 2 * rim)
    return _areas(np.pad(mask, rim, mode="edge"), wider)


def _check_ground(picture: Picture, built: Bools) -> None:
    border = sum(np.count_nonzero(np.diff(built, axis=axis)) for axis in (0, 1))
    if built.mean() > _MOST_BUILT or border > _MOST_BORDER:
        raise CitywrightError(
            f"{picture.path}: shows no level ground between buildings; use a plan or a map of "
            "heights above the ground, set source.ground, or name it as terrain.file"
        )
