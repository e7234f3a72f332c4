"""What is decided about mapped land for the whole city, and what a tile makes of it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...city.tagged_features import LINE, TaggedFeatures
from ...geometry.arrays import Geometries, as_complex
from ...geometry.graph import StreetGraph
from ...geometry.shapes import Bounds, centres_of
from ..fixtures.feature_plan import FeaturePlan, Fixture, Placements
from ..fixtures.free_space import FreeSpace
from ..fixtures.looks import matching_looks, read_looks, stated_lengths
from ..ground.groundwork import Patches
from ..ground.site import Site
from ..layer_names import MARKINGS, STRUCTURES
from ..surface.kinds import Surface
from ..surface.region import Region
from ..vehicles.parking import CAR_LENGTH, CAR_WIDTH, STEEPEST_PARKING
from .car_parks import Bays, car_park_bays
from .growth import rows_mesh, scattered
from .patches import WIDEST_LINE, land_areas, patches_of
from .pitches import marked_pitches
from .stripes import Stripes, runway_stripes, stripes_mesh

_LOOSE = frozenset(("grass", "gravel", "earth", "sand"))
"""Surfaces that take no paint."""
_EQUIPMENT_ROOM, _APART = 0.5, 5.0
"""Metres from a goal or a slide to a path, and to anything that is scattered."""
_TAXIWAY_YELLOW = "#d9b43a"


@dataclass(frozen=True, eq=False)
class LandPlan(FeaturePlan):
    """What needs whole areas. The rest is made from the site's patches."""

    stripes: Stripes = field(default_factory=Stripes)
    bays: Bays = field(default_factory=Bays)
    equipment: Placements = field(default_factory=Placements)

    def near(self, bounds: Bounds) -> LandPlan:
        """What lies within a box."""
        return LandPlan(
            self.stripes.lines_within(bounds), self.bays.near(bounds), self.equipment.within(bounds)
        )

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Paint, vines and beds, which only the finest level has."""
        if level > 0:
            return []
        paint = stripes_mesh(self.stripes, site, region) if len(self.stripes) else None
        rows = Fixture(STRUCTURES, rows_mesh(site, region))
        return [rows] if paint is None else [rows, Fixture(MARKINGS, paint)]

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Woods, graves, goals and parked cars."""
        equipment = self.equipment.take(space.is_open(self.equipment.points, _EQUIPMENT_ROOM))
        spread = scattered(space, settings)
        gaps = KDTree(self.equipment.points).query(spread.points, distance_upper_bound=_APART)[0]
        return Placements.concatenate(
            [spread.take(gaps > _APART), equipment, self._cars(space, settings)]
        )

    def _cars(self, space: FreeSpace, settings: Settings) -> Placements:
        hashes = PositionHash.at(centres_of(self.bays.shapes), settings)
        flipped = np.where(hashes.uniform("reversed") < 0.5, -1, 1) * self.bays.headings
        cars = self.bays.with_columns(headings=flipped, lengths=CAR_LENGTH, widths=CAR_WIDTH)
        cars = cars.take(hashes.uniform("parked") < settings.props.cars)
        wheels = cars.corners(0.3).reshape(-1, 2)
        heights, surfaces = space.site.lookup.standing(wheels)
        stands = np.isin(surfaces, (Surface.LAND, Surface.PATH, Surface.PAVEMENT))
        stands &= space.to_walls(wheels, 0.4) >= 0.4
        is_level = np.ptp(heights.reshape(-1, 4), axis=1) < STEEPEST_PARKING * CAR_LENGTH
        cars = cars.take(stands.reshape(-1, 4).all(axis=1) & is_level)
        return Placements(
            as_complex(centres_of(cars.shapes)), turns=np.angle(cars.headings)
        ).with_columns(names="Car")


def plan_land(
    features: TaggedFeatures, streets: StreetGraph, squares: Geometries, settings: Settings
) -> tuple[LandPlan, Patches]:
    """From all of a city's features."""
    land = features.of_kind("land")
    standing = features.shapes[np.isin(features.kinds, ("barrier", "tree", "furniture"))]
    areas, looks = land_areas(land)
    pitch_lines, equipment = marked_pitches(areas)
    middles = centres_of(shapely.point_on_surface(areas.shapes[looks == "playground"]))
    slides = Placements(as_complex(middles)).with_columns(names="Slide")
    equipment = Placements.concatenate([equipment, slides])
    car_parks = areas.take(looks == "car_park")
    bays = car_park_bays(car_parks, streets, standing)
    is_loose = np.array([it in _LOOSE for it in matching_looks("surfaces", car_parks.tags)], bool)
    unpainted = shapely.STRtree(bays.shapes).query(car_parks.shapes[is_loose], "contains")[1]
    painted = bays.take(np.delete(np.arange(len(bays)), unpainted))
    stripes = Stripes.concatenate([pitch_lines, painted.stripes(), *_airfield_stripes(land)])
    return LandPlan(stripes, bays, equipment), patches_of(areas, looks, squares, settings)


def _airfield_stripes(land: TaggedFeatures) -> list[Stripes]:
    lines = land.take(shapely.get_dimensions(land.shapes) == LINE).in_pieces()
    looks = matching_looks("land", lines.tags)
    runways = lines.take(looks == "runway")
    widths = stated_lengths(
        runways.tags, "width", read_looks("land")["runway"]["width"], WIDEST_LINE
    )
    taxiways = Stripes(lines.shapes[looks == "taxiway"])
    return [
        runway_stripes(runways.shapes, widths),
        taxiways.with_columns(widths=0.3, colours=_TAXIWAY_YELLOW),
    ]
