"""Lots and buildings along the streets of a city, around whatever is there already."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.roadway import right_of_way
from ...city.settings import Settings
from ...geometry.arrays import Bools, Geometries, objects
from ...geometry.shapes import centres_of, polygons_of, shrunk
from ...progress import Progress
from ..land.land import joinable, site_outline, steepness_of
from .clipping import overlaps
from .frontages import building_lines, split_frontages
from .massing import raise_buildings
from .parcels import cut_parcels
from .plots import Plots, mark_plots
from .zoning import Centrality, nearest_streets, zone

LOT_ID = "lot-"
_QUAY = 3.0
"""Metres between a lot and the water."""
_NEIGHBOURS_YARD = 3.0
"""Metres between a lot and a building that has none, such as a real district's."""
_PIECE = 250.0
"""Metres across the pieces of a river, since cutting by a long outline is slow."""


class BlockPlan:
    """The roads' surfaces and the blocks between them, worked out once."""

    def __init__(self, city: City, settings: Settings) -> None:
        self.roads = right_of_way(city.streets)
        self.rings = building_lines(self.roads)
        self.centrality = Centrality(city.streets, settings)
        self.shores = _tiled(shapely.buffer(city.water, _QUAY, quad_segs=2), city)

    def empty_blocks(self, taken: Geometries) -> Geometries:
        """The blocks that hold no water, no other street and none of the taken land."""
        blocks = shapely.polygons(self.rings[shapely.is_ccw(self.rings)])
        # A block's outline is smoothed, and may graze its own roads.
        inner = shrunk(blocks, 0.5)
        held = overlaps(inner, np.concatenate([self.roads, self.shores, taken]))[0]
        return np.delete(blocks, held)


def build_lots(
    city: City,
    block_plan: BlockPlan,
    settings: Settings,
    progress: Progress,
    *,
    near: Geometries | None = None,
) -> City:
    """The city with lots and buildings on its free frontages, or on those that touch `near`."""
    progress("Marking out lots", 0.3)
    frontages = split_frontages(block_plan.rings)
    zoning = zone(frontages, block_plan.rings, city.streets, block_plan.centrality, settings)
    plots = mark_plots(frontages, zoning, settings.lots.frontage, settings.random("plots"))
    if near is not None:
        plots = plots.take(np.unique(shapely.STRtree(near).query(plots.doors, "intersects")[0]))
    plots = plots.take(_may_be_built(plots, city, settings))
    strangers = shrunk(city.buildings.outlines[~is_generated(city.buildings)], -_NEIGHBOURS_YARD)
    taken = [
        block_plan.shores,
        city.lots,
        city.parks,
        city.squares,
        city.buildings.outlines,
        strangers,
    ]
    progress("Marking out lots", 0.5)
    parcels = cut_parcels(plots, block_plan.roads, np.concatenate(taken))
    progress("Raising buildings", 0.0)
    buildings, parts = raise_buildings(parcels, settings.lots, settings.random("massing"))
    numbers = [name.removeprefix(LOT_ID) for name in city.buildings.ids]
    first = max((int(number) for number in numbers if number.isdecimal()), default=0) + 1
    buildings, parts = (
        each.with_columns(ids=objects(f"{LOT_ID}{first + int(plot)}" for plot in each.ids))
        for each in (buildings, parts)
    )
    return joined(city, City(buildings, parts, lots=parcels.lots))


def joined(city: City, addition: City) -> City:
    """The city with another's buildings, lots, squares and parks as well."""
    return replace(
        city,
        buildings=Footprints.concatenate([city.buildings, addition.buildings]),
        parts=Footprints.concatenate([city.parts, addition.parts]),
        lots=np.concatenate([city.lots, addition.lots]),
        squares=np.concatenate([city.squares, addition.squares]),
        parks=np.concatenate([city.parks, addition.parks]),
    )


def is_generated(buildings: Footprints) -> Bools:
    """Which buildings or parts this stage made."""
    return np.array([name.startswith((LOT_ID, "landmark-")) for name in buildings.ids], dtype=bool)


def on_open_streets(places: Geometries, city: City, settings: Settings) -> Bools:
    """Which places lie by a street that is to be built along: in a real district, only a grown one."""
    streets = city.streets
    is_open = joinable(streets)
    if settings.lots.fill == "auto" and not is_generated(city.buildings).all():
        is_open &= streets.births > 0
    return np.asarray(is_open[nearest_streets(streets, places)])


def _may_be_built(plots: Plots, city: City, settings: Settings) -> Bools:
    allowed = on_open_streets(plots.doors, city, settings)
    if not settings.applies("site.outline"):
        return allowed
    middles = centres_of(plots.strips(0, plots.depths))
    if settings.site.outline and (outline := site_outline(city, settings)):
        allowed &= shapely.contains_xy(outline, *middles.T)
    if steepness := steepness_of(city, settings):
        allowed &= steepness.sample(middles) <= 1
    return allowed


def _tiled(areas: Geometries, city: City) -> Geometries:
    west, south, east, north = city.bounds(_PIECE)
    x, y = map(
        np.ravel, np.meshgrid(np.arange(west, east, _PIECE), np.arange(south, north, _PIECE))
    )
    tiles = shapely.box(x, y, x + _PIECE + 1, y + _PIECE + 1)
    area, tile = shapely.STRtree(tiles).query(areas, "intersects")
    return polygons_of(shapely.intersection(areas[area], tiles[tile]))[0]
