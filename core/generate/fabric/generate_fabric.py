"""The stage that generates footprints."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.settings import Settings
from ...errors import CitywrightError, warn
from ...geometry.arrays import Bools, objects
from ...geometry.raster import MOST_CELLS, Grid
from ...progress import Progress
from .cells import grid_of
from .generators import generate_quads
from .heights import draw_heights, tag_buildings
from .zones import lie_on, zones_of


def generate_fabric(city: City, settings: Settings, progress: Progress) -> City:
    """The city's land and water with generated buildings in the place of all else."""
    if settings.fabric.generator == "none":
        return city
    if city.settings is None and not city.is_empty:
        warn("fabric.generator: it replaces the source's buildings and streets; none keeps them")
    zones, quarters = zones_of(settings), list[Footprints]()
    for fabric, ground in zones:
        progress("Generating fabric", len(quarters) / len(zones))
        quarters.append(_build_zone(replace(settings, fabric=fabric), ground))
    buildings = Footprints.concatenate(quarters)
    wet = shapely.STRtree(buildings.outlines).query(city.water, "intersects")[1]
    buildings = buildings.take(np.setdiff1d(np.arange(len(buildings)), wet))
    if not len(buildings):
        raise CitywrightError(
            "fabric.width: no building fits on this map; make it larger, or the buildings smaller"
        )
    progress("Generating fabric", 1.0)
    return City(
        buildings.with_columns(ids=objects(str(n + 1) for n in range(len(buildings)))),
        water=city.water,
        terrain=city.terrain,
        georeference=city.georeference,
        picture_grid=_frame(settings),
    )


def _build_zone(settings: Settings, ground: Bools) -> Footprints:
    fabric, quads = settings.fabric, generate_quads(settings)
    quads = quads[lie_on(quads, ground, grid_of(fabric))]
    if not len(quads):
        return Footprints()
    heights = draw_heights(quads, fabric, settings.random("fabric heights"))
    return Footprints(shapely.polygons(quads), heights, tags=tag_buildings(quads, heights, fabric))


def _frame(settings: Settings) -> Grid:
    """The whole map, since the open land around the buildings is part of what was asked for."""
    _, _, east, north = grid_of(settings.fabric).bounds
    finest = (8 * east * north / MOST_CELLS) ** 0.5
    pixel = max(settings.source.metres_per_pixel, finest)
    return Grid(-east, north, pixel, round(2 * north / pixel), round(2 * east / pixel))
