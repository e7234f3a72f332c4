"""What a tile makes of the site's railway."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...geometry.shapes import Bounds
from ..fixtures.feature_plan import FeaturePlan, Fixture
from ..ground.site import Site
from ..layer_names import RAIL
from ..surface.region import Region
from ..trackbed.railway import TrackPoints
from .overhead import support_fixture, wire_mesh
from .permanent_way import track_mesh
from .slabs import bridge_fixtures, platform_fixtures, platform_tops
from .works import buffer_stop_fixture, gate_fixture, pier_fixture, portal_fixture


@dataclass(frozen=True, eq=False)
class RailPlan(FeaturePlan):
    """It holds nothing: roads and ground depend on the tracks, so those are the site's own."""

    def near(self, bounds: Bounds) -> RailPlan:
        """Itself."""
        return self

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Bridges, platforms and portals; at level 1 also rails and masts, and at 0 everything."""
        railway = site.plan.railway
        made = platform_fixtures(site, region, level)
        if not len(railway.spans):
            return made

        def own(places: TrackPoints) -> TrackPoints:
            return places.take(region.holds(shapely.get_coordinates(places.points)))

        spans = railway.spans.take(region.holds(railway.spans.points.mean(axis=1)))
        made += bridge_fixtures(site, region, level)
        made += [
            Fixture(RAIL, track_mesh(spans, site, level)),
            pier_fixture(own(railway.piers), site),
            portal_fixture(own(railway.portals), site),
        ]
        if level <= 1:
            made.append(support_fixture(railway.supports, site, region))
        if level <= 0:
            made.append(Fixture(RAIL, wire_mesh(spans)))
            made.append(buffer_stop_fixture(own(railway.buffer_stops), site))
            if len(gates := own(railway.gates)):
                made.append(gate_fixture(gates, site))
        return made


def standing_heights(site: Site, points: Floats) -> Floats:
    """The heights at which props stand: the site's, or a platform's."""
    heights, platforms = site.height_at(points), site.plan.railway.platforms
    if len(platforms):
        row, point = shapely.STRtree(shapely.points(points)).query(platforms.outlines, "contains")
        heights[point] = np.maximum(heights[point], platform_tops(site, points[point], row))
    return heights
