"""The plan of the site: all that is decided for the whole city about what the buildings stand among."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...city.city import City
from ...city.displaced import streets_as_built
from ...city.driving_side import keeps_left
from ...city.eras import Eras
from ...city.regions import locale_of
from ...city.settings import Settings
from ...city.water_levels import settle_water
from ...geometry.arrays import Geometries
from ...geometry.graph import StreetGraph
from ...geometry.raster import Raster
from ...geometry.shapes import Bounds, BoxIndex, overlap_of, widened
from ..roads.crossings import with_mapped_crossings
from ..roads.plan import RoadPlan, plan_roads
from ..roads.standard import Standard, read_standard
from ..surface.cells import HALO
from ..surface.neighbours import BuildingOutlines, Neighbours
from ..trackbed.earthworks import Earthworks
from ..trackbed.plan import Trackbed
from ..trackbed.railway import Railway
from ..water.banks import MappedShores, Shores
from ..water.plan import WaterPlan
from ..water.shores import site_water
from ..water.streams import deep_and_shallow
from .ballast import railway_patches
from .fields import FIELD_REACH, remoteness_from
from .groundwork import Groundwork, Patches
from .paving import street_blocks
from .relief import Relief, graded_relief
from .retaining import plan_retaining_walls
from .terraces import terraces
from .unmapped_town import is_cut_out, unmapped_town

STEEPEST_GROWN, STEEPEST_FOUND = 8.0, 25.0
"""Per cent. A planned street keeps to the first; real towns have streets as steep as the second."""
APRON = 8.0
"""Metres past its own borders that a tile lays the ground, to know what it meets there."""
SHAPE_REACH = APRON + HALO + 2.0
_ROAD_REACH = SHAPE_REACH + 40.0
"""Metres from a tile at which a shape, and the centre line of a wide road, can still change it."""


@dataclass(frozen=True, eq=False)
class SiteSource:
    """All that the site is planned from."""

    town: Bounds
    """The box around the buildings and streets."""
    bounds: Bounds
    """Of the ground, in whole metres."""
    buildings: BuildingOutlines
    streets: StreetGraph
    water: Geometries
    parks: Geometries
    squares: Geometries
    lots: Geometries
    terrain: Raster | None
    has_generated_hills: bool
    standard: Standard
    side: int
    steepest: float
    cover: str
    groundwork: Groundwork
    has_waterfront: bool
    eras: Eras
    town_climate: str = ""
    """The climate of the larger town that the city was cut out of, if it was."""

    @classmethod
    def of(cls, city: City, settings: Settings, groundwork: Groundwork | None = None) -> SiteSource:
        """Picked from a city and its settings."""
        roads = settings.roads
        is_grown = (city.settings or settings).streets.method in ("lsystem", "morphogenesis")
        is_plain = roads.ground == "auto" and settings.buildings.style == "clay"
        cover = "paved" if is_plain else roads.ground
        # A bare ground, as under a massing model, is the same whatever stands on it.
        is_bare = not (
            len(city.streets)
            or len(city.water)
            or len(city.features)
            or cover == "auto"
            or settings.props.trees
        )
        return cls(
            city.bounds(),
            city.ground_bounds(settings),
            BuildingOutlines() if is_bare else BuildingOutlines.of(city.buildings, city.parts),
            streets_as_built(city),
            city.water,
            city.parks,
            city.squares,
            city.lots,
            city.terrain,
            has_generated_hills=settings.terrain.hills > 0 and not settings.terrain.file,
            standard=read_standard(roads.sections),
            side=1 if keeps_left(city, roads) else -1,
            steepest=(roads.steepest or (STEEPEST_GROWN if is_grown else STEEPEST_FOUND)) / 100,
            cover=cover,
            groundwork=groundwork or Groundwork(),
            has_waterfront=settings.map.waterfront,
            eras=Eras.of(city.edits, settings),
            town_climate=locale_of(settings).climate if is_cut_out(city) else "",
        )


@dataclass(frozen=True, eq=False)
class SitePlan:
    """The site of a city, or as much of it as some tiles need."""

    town: Bounds
    bounds: Bounds
    cover: str
    """A choice of `roads.ground`."""
    roads: RoadPlan
    relief: Relief
    water: WaterPlan
    remoteness: Raster | None
    """Metres from the town, where there are fields and gardens."""
    buildings: BuildingOutlines
    parks: Geometries
    squares: Geometries
    lots: Geometries
    blocks: Geometries
    patches: Patches
    crossings: Geometries
    """The points of those between junctions."""
    railway: Railway
    eras: Eras
    drives: Geometries = field(default_factory=lambda: np.empty(0, object))
    door_paths: Geometries = field(default_factory=lambda: np.empty(0, object))
    """Straight lines from plots to their roads' centre lines. A tile's job adds them, at close detail."""

    def near(self, bounds: Bounds) -> SitePlan:
        """All that the meshes within a box depend on, and no trace of the rest."""
        laid, reach = widened(bounds, APRON), widened(bounds, SHAPE_REACH)
        buildings, parks, squares, lots, blocks, patches, crossings = self._indices
        pieces, patch = patches.clipped(reach)
        return SitePlan(
            overlap_of(self.town, laid),
            overlap_of(self.bounds, laid),
            self.cover,
            self.roads.near(widened(bounds, _ROAD_REACH)),
            self.relief.near(laid),
            self.water.near(reach),
            self.remoteness and self.remoteness.window(widened(laid, FIELD_REACH)),
            self.buildings.take(buildings.rows(reach)),
            parks.clipped(reach)[0],
            squares.clipped(reach)[0],
            lots.near(laid),
            blocks.near(laid),
            self.patches.take(patch).with_columns(outlines=pieces),
            crossings.near(reach),
            self.railway.near(reach),
            self.eras.near(widened(bounds, _ROAD_REACH)),
        )

    @cached_property
    def _indices(self) -> list[BoxIndex]:
        areas = self.buildings.outlines, self.parks, self.squares, self.lots, self.blocks
        return [BoxIndex(each) for each in (*areas, self.patches.outlines, self.crossings)]


def _with_earthworks(
    groundwork: Groundwork,
    roads: RoadPlan,
    terrain: Raster | None,
    water: Geometries,
    neighbours: Neighbours,
    bounds: Bounds,
) -> tuple[RoadPlan, Relief, Railway]:
    """The roads once they have given way to the tracks, the ground as built, and the railway."""
    mapped = groundwork.railway
    tracks = mapped.tracks.within(bounds)
    bed, works = None, Earthworks()
    if terrain is not None:
        works = terraces(groundwork.patches, terrain, roads.network.roads.lines, neighbours)
    if (tracks.levels >= 0).any():
        bed, roads = Trackbed.of(tracks, roads, terrain, water)
        works = Earthworks.concatenate(
            [works, bed.earthworks(terrain, mapped.platforms, neighbours)]
        )
    relief = graded_relief(Relief(terrain, earthworks=works or None), roads.network, roads.profile)
    if bed is None:
        return roads, relief, Railway(platforms=mapped.platforms)
    return roads, relief, bed.railway(mapped, roads, relief.at, neighbours.outlines, water)


def plan_site(source: SiteSource) -> SitePlan:
    """Lay out the water, the roads and their heights, and what covers the ground."""
    bounds, buildings = source.bounds, source.buildings
    neighbours = Neighbours(buildings, bounds)
    bodies = site_water(source.water, source.town, bounds, neighbours)
    groundwork, streams, mapped = source.groundwork, bodies[:0], None
    beaches = groundwork.patches.outlines[groundwork.patches.is_beach]
    if source.has_waterfront:
        bodies, streams = deep_and_shallow(bodies)
        streams = np.append(streams, groundwork.ditches)
        mapped = MappedShores(groundwork.quays, beaches, groundwork.marinas)
    terrain, levels = settle_water(source.terrain, bodies, bounds, source.has_generated_hills)
    roads = plan_roads(
        source.streets,
        terrain,
        bodies,
        neighbours,
        source.standard,
        side=source.side,
        steepest=source.steepest,
    )
    roads, crossings = with_mapped_crossings(roads, groundwork.crossings)
    roads, relief, railway = _with_earthworks(
        groundwork, roads, terrain, bodies, neighbours, bounds
    )
    if terrain is not None:
        levelled = groundwork.patches.outlines[groundwork.patches.is_levelled]
        fixed = [bodies, streams, levelled, source.squares, railway.bed_lines, railway.clearways]
        solids = buildings.outlines, np.concatenate([*fixed, roads.bores.lines])
        heights = replace(relief, formation=None).at, relief.at
        walls = plan_retaining_walls(groundwork.retaining_walls, roads, solids, heights)
        relief = replace(relief, walls=walls)
    shores = Shores(bodies, roads.network.roads, neighbours, mapped)
    remoteness, is_urban, beyond = None, np.zeros(len(buildings), bool), Patches()
    if source.cover == "auto":
        open_spaces = np.concatenate([source.parks, source.squares, beaches])
        remoteness = remoteness_from(buildings.outlines[~buildings.is_part], open_spaces, bounds)
        is_urban[buildings.is_wall] = neighbours.urban
        if source.town_climate:
            has_land = bool((groundwork.patches.looks != "").any())
            beyond = unmapped_town(
                remoteness, neighbours.outlines, source.town_climate, has_mapped_land=has_land
            )
            remoteness = Raster(np.zeros_like(remoteness.values), remoteness.grid)
    return SitePlan(
        source.town,
        bounds,
        source.cover,
        roads,
        relief,
        WaterPlan(bodies, levels, streams, shores.banks(), shores.quays(), shores.berths()),
        remoteness,
        buildings.with_columns(is_urban=is_urban),
        source.parks,
        source.squares,
        source.lots,
        street_blocks(roads.network.roads),
        Patches.concatenate([beyond, groundwork.patches, railway_patches(railway, source.squares)]),
        crossings,
        railway,
        source.eras,
    )
