"""All that a map has beside buildings and streets: the one list of the packages that build it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace

import numpy as np
import shapely

from ..city.city import City
from ..city.settings import Settings
from ..city.tagged_features import TaggedFeatures
from ..geometry.arrays import Bools, Floats, Geometries
from ..geometry.graph import StreetGraph
from ..geometry.raster import Raster
from ..geometry.shapes import Bounds, widened
from .barriers.plan import BarrierPlan, plan_barriers
from .country.plan import CountryPlan
from .fixtures.feature_plan import FeaturePlan, Fixture
from .furniture.mapped import FurniturePlan, marked_crossings, plan_furniture
from .ground.groundwork import Groundwork, Patches
from .ground.plan import SHAPE_REACH
from .ground.retaining import MappedWalls
from .ground.site import Site
from .guessed import GuessSource, plan_guesses
from .land.plan import LandPlan, plan_land
from .plots.layout import Landscaping
from .rail.plan import RailPlan
from .structures.plan import StructurePlan, plan_structures
from .surface.detail import CLOSE
from .surface.region import Region
from .trackbed.tracks import MappedRailway
from .vegetation.mapped import TreePlan, plan_trees
from .waterfront.plan import WaterfrontPlan, ditches_of, landings, plan_waterfront


@dataclass(frozen=True, eq=False)
class MapSource:
    """All that the mapped things are planned from."""

    features: TaggedFeatures
    streets: StreetGraph
    water: Geometries
    squares: Geometries
    palms: bool
    settings: Settings
    terrain: Raster | None = None
    guesses: GuessSource = field(default_factory=GuessSource)

    @classmethod
    def of(cls, city: City, settings: Settings) -> MapSource:
        """Picked from a city and its settings."""
        guesses = GuessSource.of(city, settings)
        if not len(city.features):
            city = City()
        palms = settings.buildings.style == "earth" and len(city.features) > 0
        own = settings.only("seed", "map")
        land = city.streets, city.water, city.squares
        return cls(city.features, *land, palms, own, city.terrain, guesses)


@dataclass(frozen=True, eq=False)
class MapPlan:
    """The plan of each package, or None where it is switched off."""

    furniture: FurniturePlan | None = None
    trees: TreePlan | None = None
    land: LandPlan | None = None
    barriers: BarrierPlan | None = None
    waterfront: WaterfrontPlan | None = None
    structures: StructurePlan | None = None
    rail: RailPlan | None = None
    open_spaces: Landscaping | None = None
    country: CountryPlan | None = None
    plots: Landscaping | None = None
    """Laid out by a tile's own job, at close detail."""

    @property
    def plans(self) -> dict[str, FeaturePlan]:
        """Those that there are, by the names of their fields."""
        every = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: plan for name, plan in every.items() if plan is not None}

    def near(self, bounds: Bounds) -> MapPlan:
        """All that the meshes within a box depend on, and no trace of the rest."""
        reach = widened(bounds, SHAPE_REACH)
        shares = {name: plan.near(reach) for name, plan in self.plans.items()}
        return replace(self, **shares)  # type: ignore[arg-type]

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """The meshes of them all in a region."""
        plans = (self if level == CLOSE else replace(self, plots=None)).plans.values()
        return [each for it in plans for each in it.fixtures(site, region, level)]

    def standing_in(self, bounds: Bounds) -> tuple[Geometries, Geometries]:
        """The mapped barriers in a box, and the points of the mapped trees and furniture."""
        none = np.empty(0, object)
        barriers = self.barriers.barriers.near(bounds).shapes if self.barriers else none
        trees = shapely.points(self.trees.trees.within(bounds).points) if self.trees else none
        furniture = self.furniture.places.near(bounds).shapes if self.furniture else none
        return barriers, np.append(trees, furniture)

    def is_taken(self, points: Floats) -> Bools:
        """Whether a guessed path, drive, pool or prop is at each point, so that no tree may be."""
        layouts = self.open_spaces, self.country.farms if self.country else None, self.plots
        taken = [it.is_taken(points) for it in layouts if it is not None]
        return np.asarray(np.any([np.zeros(len(points), bool), *taken], axis=0))


def plan_map(source: MapSource) -> tuple[MapPlan, Groundwork]:
    """What is to stand on the site, and what the site must be laid with."""
    (plan, groundwork), guesses = _as_mapped(source), plan_guesses(source.guesses)
    return replace(plan, open_spaces=guesses.open_spaces, country=guesses.country), replace(
        groundwork,
        patches=Patches.concatenate([groundwork.patches, guesses.patches]),
        ditches=np.append(groundwork.ditches, guesses.ponds),
    )


def _as_mapped(source: MapSource) -> tuple[MapPlan, Groundwork]:
    features, settings, wanted = source.features, source.settings, source.settings.map
    plan, groundwork, land = MapPlan(), Groundwork(), features.of_kind("land")
    if not len(features):
        # Boats lie at the site's own quays, mapped or not.
        return MapPlan(waterfront=WaterfrontPlan() if wanted.waterfront else None), groundwork
    if wanted.furniture:
        plan = replace(plan, furniture=plan_furniture(features))
        groundwork = replace(groundwork, crossings=marked_crossings(features.of_kind("furniture")))
    if wanted.trees:
        plan = replace(plan, trees=plan_trees(features, settings, palms=source.palms))
    if wanted.land:
        land_plan, patches = plan_land(features, source.streets, source.squares, settings)
        plan, groundwork = replace(plan, land=land_plan), replace(groundwork, patches=patches)
    if wanted.barriers:
        plan = replace(plan, barriers=plan_barriers(features))
        groundwork = replace(groundwork, retaining_walls=MappedWalls.of(features))
    if wanted.structures:
        plan = replace(plan, structures=plan_structures(features, source.terrain))
    if wanted.rail:
        plan = replace(plan, rail=RailPlan())
        groundwork = replace(groundwork, railway=MappedRailway.of(features))
    if wanted.waterfront:
        waterfront = plan_waterfront(features.of_kind("structure"), source.water, settings)
        plan = replace(plan, waterfront=waterfront)
        groundwork = replace(
            groundwork,
            patches=Patches.concatenate([groundwork.patches, landings(waterfront.decks)]),
            ditches=ditches_of(land),
            quays=np.append(features.tagged("man_made", "quay").shapes, waterfront.decks.shapes),
            marinas=land.tagged("leisure", "marina").shapes,
        )
    return plan, groundwork
