"""Plots laid out for a whole small city at once, and probes of what stands on them."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from citywright.core.city.regions import with_region
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.features.fixtures.free_space import FreeSpace
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.ground.plan import SiteSource, plan_site
from citywright.core.features.mapped import MapSource, plan_map
from citywright.core.features.plots.plan import lay_out_plots
from citywright.core.features.plots.source import PlotSource
from citywright.core.features.surface.detail import CLOSE
from citywright.core.geometry.mesh import Mesh
from support.sites import EVERYWHERE, misses, top, upward


def planned(city, changes=()):
    """The laid plots, the site's plan and the settings."""
    base = city.settings or Settings()
    settings = with_region(base.updated({"roads.margin": 30, **dict(changes)}), city)
    mapped, groundwork = plan_map(MapSource.of(city, settings))
    plan = plan_site(SiteSource.of(city, settings, groundwork))
    buildings = plan_buildings(city, settings)
    source = PlotSource.about(plan.bounds, buildings, plan, mapped.standing_in, settings)
    return lay_out_plots(source), plan, settings


@dataclass
class Standing:
    """The meshes and props of all the plots, and the site under them."""

    city: object
    site: object
    barriers: Mesh
    coverings: Mesh
    props: object

    @classmethod
    def of(cls, city, changes=()):
        laid, plan, settings = planned(city, changes)
        site = mesh_site(replace(plan, drives=laid.drives.last_legs), EVERYWHERE, settings, CLOSE)
        layout = laid.layout
        barriers, coverings = (
            Mesh.concatenate(it.mesh for it in part.fixtures(site, EVERYWHERE, CLOSE))
            for part in (type(layout)(barriers=layout.barriers), type(layout)(layout.coverings))
        )
        return cls(city, site, barriers, coverings, layout.copies(FreeSpace(site), settings))

    def check(self):
        """Nothing is in a road, a wall or the air."""
        site, walls = self.site, self.city.buildings.outlines[self.city.buildings.min_heights == 0]
        ground = upward(site, "Ground", "Roads", "Bridges")
        roads = shapely.polygons(upward(site, "Roads")[..., :2])
        middles = self.coverings.corners.mean(axis=1)
        assert not _inside(middles, roads).any()
        corners = (0.99 * self.coverings.corners + 0.01 * middles[:, None]).reshape(-1, 3)
        assert misses(ground, corners).max() < 0.05
        assert not _inside(self.props.points, np.append(roads, walls)).any()

        # Half a hedge may overhang a pavement, or touch the wall that it runs along.
        middles = self.barriers.corners.mean(axis=1)
        assert not _inside(middles, shapely.buffer(np.append(site.carriageways, walls), -0.6)).any()
        tops = self.barriers.corners[..., 2].max(axis=1)
        assert np.nanquantile(tops - top(ground, middles), 0.999) < 3.0
        assert grounded_share(self.barriers, ground) > 0.97


def grounded_share(mesh, ground):
    """Of the squares of 6 m in which a mesh has corners, the share in which one reaches the ground."""
    cell = np.unique(np.floor(mesh.vertices[:, :2] / 6) @ (1, 1j), return_inverse=True)[1]
    lowest = np.full(cell.max() + 1, np.inf)
    np.fmin.at(lowest, cell, mesh.vertices[:, 2] - top(ground, mesh.vertices))
    return np.mean(lowest[np.isfinite(lowest)] < 0.15)


def _inside(points, areas):
    found = shapely.STRtree(shapely.points(points[:, :2])).query(areas, "contains")[1]
    return np.isin(np.arange(len(points)), found)
