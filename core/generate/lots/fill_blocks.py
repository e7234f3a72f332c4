"""The stage that builds on the land between streets."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ...geometry.arrays import Geometries
from ...progress import Progress
from ..facilities.grounds import with_grounds
from ..facilities.railway import station_houses
from ..facilities.rows import reserved_land, without_rows
from .infill import (
    GENERATED_IDS,
    BlockPlan,
    build_lots,
    is_generated,
    joined,
    may_be_built,
    on_open_streets,
)
from .open_space import reserve_blocks
from .ways_out import with_ways_out


def fill_blocks(city: City, settings: Settings, progress: Progress) -> City:
    """The city with lots, buildings, parks and squares on its free land, where settings ask for it."""
    city = without_infill(city)
    if not wants_lots(city, settings):
        return city
    progress("Marking out lots", 0.0)
    block_plan = BlockPlan(city, settings)
    city = joined(city, City(station_houses(city)))
    blocks = block_plan.empty_blocks(_taken_land(city))
    blocks = blocks[on_open_streets(shapely.point_on_surface(blocks), city, settings)]
    random = settings.random("open space")
    reserved = reserve_blocks(blocks, block_plan.centrality.at(blocks), settings.lots, random)
    city, plots = joined(city, reserved), block_plan.plots(settings)
    if settings.lots.pitches or settings.lots.car_parks:
        streets = city.streets
        middles = shapely.line_interpolate_point(streets.lines, streets.lengths / 2)
        streets = streets.take(on_open_streets(middles, city, settings))
        taken = np.concatenate([_taken_land(city), block_plan.roads, block_plan.shores])
        city = with_grounds(city, streets, taken, block_plan.centrality.at, settings.lots)
    plots = plots.take(may_be_built(plots, city, settings))
    built = build_lots(city, block_plan, plots, settings, progress)
    return joined(city, with_ways_out(city, built))


def _taken_land(city: City) -> Geometries:
    return np.concatenate([city.buildings.outlines, city.parks, city.squares, reserved_land(city)])


def wants_lots(city: City, settings: Settings) -> bool:
    """Whether `lots.fill` asks for any lot in this city."""
    if settings.lots.fill == "never" or not (city.streets.levels == 0).any():
        return False
    has_own_buildings = any(not name.startswith(GENERATED_IDS) for name in city.buildings.ids)
    return (
        settings.lots.fill == "always" or not has_own_buildings or bool(city.streets.births.any())
    )


def without_infill(city: City) -> City:
    """The city as it was before `fill_blocks`, so that a finished city can be made anew."""
    city, generated = without_rows(city, "lots"), is_generated(city.buildings)
    if not generated.any():
        return city
    # Open space is of the same making as the building nearest to it.
    buildings = shapely.STRtree(city.buildings.outlines)
    return replace(
        city,
        buildings=city.buildings.take(~generated),
        parts=city.parts.take(~is_generated(city.parts)),
        lots=city.lots[:0],
        squares=city.squares[~generated[buildings.nearest(city.squares)]],
        parks=city.parks[~generated[buildings.nearest(city.parks)]],
    )
