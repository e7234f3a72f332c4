"""What is decided about the country for the whole city, and what a tile makes of its fields."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...city.settings import Settings
from ...geometry.arrays import mask_of
from ...geometry.shapes import Bounds
from ..barriers.walls import Barriers
from ..fixtures.feature_plan import FeaturePlan, Fixture, Placements
from ..fixtures.free_space import FreeSpace
from ..ground.site import Site
from ..plots.layout import Landscaping
from ..surface.detail import CLOSE, PLAIN
from ..surface.region import Region
from .farmland import Farmland


@dataclass(frozen=True, eq=False)
class CountryPlan(FeaturePlan):
    """The farms. All else is made from the site's fields."""

    settings: Settings
    farms: Landscaping = field(default_factory=Landscaping)

    def near(self, bounds: Bounds) -> CountryPlan:
        """What lies within a box."""
        return replace(self, farms=self.farms.near(bounds))

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Hedgerows, and from close by tracks and crops."""
        if level > PLAIN or (farmland := self._farmland(site)) is None:
            return []
        # The outermost fields reach past the rim of the ground.
        layout = Landscaping(barriers=farmland.hedgerows().lines_within(site.plan.bounds))
        if level == CLOSE:
            layout = Landscaping(
                farmland.tracks(), Barriers.concatenate([layout.barriers, farmland.crop_rows()])
            )
        return layout.fixtures(site, region, level)

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Farms, woods, single trees and bales."""
        made = [self.farms.copies(space, settings)]
        if (farmland := self._farmland(space.site)) is not None:
            growth, rooms = farmland.growth()
            plan, ways = space.site.plan, space.site.network.ways
            index = shapely.STRtree(
                np.concatenate([ways.lines, plan.water.bodies, plan.water.streams])
            )
            point, thing = index.query(
                probes := shapely.points(growth.points),
                "dwithin",
                rooms + ways.widths.max(initial=0),
            )
            halves = np.append(ways.widths / 2, np.zeros(len(index) - len(ways)))
            is_near = (
                shapely.distance(probes[point], index.geometries[thing])
                < rooms[point] + halves[thing]
            )
            made.append(growth.take(~mask_of(point[is_near], len(growth))))
        return Placements.concatenate(made)

    def _farmland(self, site: Site) -> Farmland | None:
        farms = self.farms.claims.shapes
        return Farmland(site, farms, self.settings) if len(site.fields) else None
