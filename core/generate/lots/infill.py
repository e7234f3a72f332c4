"""Lots and buildings along the streets of a city, around whatever is there already."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...city.city import LOT_ID, City, Footprints
from ...city.footprints.outlines import unique_ids
from ...city.position_hash import PositionHash
from ...city.roadway import right_of_way
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Geometries, Objects, objects
from ...geometry.graph import StreetGraph
from ...geometry.shapes import centres_of, polygons_of, shrunk
from ...progress import Progress
from ..facilities.rows import reserved_land
from ..land.land import joinable, site_outline, steepness_of
from .clipping import overlaps
from .forms import NUMBERS
from .frontages import building_lines, split_frontages
from .massing import raise_buildings
from .parcels import cut_parcels
from .plots import Plots, mark_plots
from .zoning import Centrality, nearest_streets, zone

GENERATED_IDS = (LOT_ID, "landmark-")
_MOST_IDS = 10**15
"""So many that no two of a million lots are likely to share one."""
_PAINTED_CENTRALITY = {"towers": 0.9}
"""Whoever paints towers at the edge of town wants them as tall as in its heart."""
_QUAY = 3.0
"""Metres between a lot and the water."""
_NEIGHBOURS_YARD = 3.0
"""Metres between a lot and a building that has none, such as a real district's."""
_PIECE = 250.0
"""Metres across the pieces of a river, since cutting by a long outline is slow."""


@dataclass(frozen=True, eq=False)
class Relaying:
    """How lots are laid out again in a part of a finished city."""

    generated_streets: StreetGraph
    """They tell what is central, so that an edit here changes no zone over there."""
    held: Bools
    """The buildings that stay."""
    forms: tuple[str, ...] = ()
    forms_at: Callable[[Floats], Objects] | None = None
    """Which of those forms is painted at each point; empty text for none."""


class BlockPlan:
    """The roads' surfaces and the blocks between them, worked out once."""

    def __init__(self, city: City, settings: Settings, central: StreetGraph | None = None) -> None:
        """Centrality goes by the `central` streets, if those are not the city's own."""
        self.roads = right_of_way(city.streets)
        self.rings = building_lines(self.roads)
        self.centrality = Centrality(central or city.streets, settings)
        self.shores = _tiled(shapely.buffer(city.water, _QUAY, quad_segs=2), city)
        self.frontages = split_frontages(self.rings)
        self.zoning = zone(self.frontages, self.rings, city.streets, self.centrality, settings)

    def plots(self, settings: Settings, form: str = "") -> Plots:
        """The plots along every frontage, of the forms that zoning chose or else all of one."""
        zoning = self.zoning
        if form:
            central = np.maximum(zoning.centrality, _PAINTED_CENTRALITY.get(form, 0))
            zoning = replace(
                zoning, forms=np.full_like(zoning.forms, NUMBERS[form]), centrality=central
            )
        return mark_plots(self.frontages, zoning, settings.lots.frontage)

    def empty_blocks(self, taken: Geometries) -> Geometries:
        """The blocks that hold no water, no other street and none of the taken land."""
        blocks = shapely.polygons(self.rings[shapely.is_ccw(self.rings)])
        # A block's outline is smoothed, and may graze its own roads.
        inner = shrunk(blocks, 0.5)
        held = overlaps(inner, np.concatenate([self.roads, self.shores, taken]))[0]
        return np.delete(blocks, held)


def build_lots(
    city: City, block_plan: BlockPlan, plots: Plots, settings: Settings, progress: Progress
) -> City:
    """The lots and buildings that fit on some plots among all that the city has, and nothing else."""
    strangers = shrunk(city.buildings.outlines[~is_generated(city.buildings)], -_NEIGHBOURS_YARD)
    taken = [
        block_plan.shores,
        city.lots,
        city.parks,
        city.squares,
        city.buildings.outlines,
        strangers,
        reserved_land(city),
    ]
    progress("Marking out lots", 0.5)
    parcels = cut_parcels(plots, block_plan.roads, np.concatenate(taken))
    progress("Raising buildings", 0.0)
    # An id goes by place, so an edit finds its building again when other lots come and go.
    doors = PositionHash.at(centres_of(parcels.plots.doors), settings)
    numbers = doors.mixed_with(parcels.plots.forms).integers("id", _MOST_IDS).tolist()
    wanted = objects(f"{LOT_ID}{number}" for number in numbers)
    names = unique_ids(np.concatenate([city.buildings.ids, wanted]))[len(city.buildings) :]
    buildings, parts = (
        each.with_columns(ids=objects(names[int(plot)] for plot in each.ids))
        for each in raise_buildings(parcels, settings.lots)
    )
    return City(buildings, parts, lots=parcels.lots)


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
    return np.array([name.startswith(GENERATED_IDS) for name in buildings.ids.tolist()], dtype=bool)


def on_open_streets(places: Geometries, city: City, settings: Settings) -> Bools:
    """Which places lie by a street that is to be built along: in a real district, only a grown one."""
    streets = city.streets
    is_open = joinable(streets)
    if settings.lots.fill == "auto" and not is_generated(city.buildings).all():
        is_open &= streets.births > 0
    return np.asarray(is_open[nearest_streets(streets, places)])


def may_be_built(plots: Plots, city: City, settings: Settings) -> Bools:
    """Which plots are by an open street, within the site and on ground that is not too steep."""
    allowed = on_open_streets(plots.doors, city, settings)
    if not settings.applies("site.outline"):
        return allowed
    middles = plots.middles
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
