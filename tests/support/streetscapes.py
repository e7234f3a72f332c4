"""Sites at close detail, with all that their streets have."""

from dataclasses import replace

import numpy as np
import shapely

from citywright.core.city.city import City
from citywright.core.city.settings import Settings
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.ground.plan import SiteSource, plan_site
from citywright.core.features.mapped import MapSource, plan_map
from citywright.core.features.props import KINDS, place_props
from citywright.core.features.streetscape.fixtures import street_fixtures
from citywright.core.features.surface.detail import CLOSE
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.mesh import Mesh
from support.sites import EVERYWHERE, rays

BARE = {"roads.margin": 30, "props.trees": 0, "props.cars": 0, "props.people": 0}


class Streetscape:
    def __init__(self, city, changes=(), level=CLOSE, drives=()):
        city = city if isinstance(city, City) else City(streets=city)
        self.settings, self.level = Settings().updated(BARE | dict(changes)), level
        self.mapped, groundwork = plan_map(MapSource.of(city, self.settings))
        plan = plan_site(SiteSource.of(city, self.settings, groundwork))
        plan = replace(plan, drives=objects(map(shapely.LineString, drives)))
        self.site = mesh_site(plan, EVERYWHERE, self.settings, level)

    def added(self, layer):
        made = street_fixtures(self.site, EVERYWHERE, self.settings, self.level)
        return Mesh.concatenate(each.mesh for each in made if each.layer == layer)

    def props(self):
        """The props that the level shows, and their names."""
        props = place_props(self.site, self.settings, self.mapped, finest=self.level)
        props = props.shown_at(self.level)
        return props, np.array([KINDS[kind].name for kind in props.kinds], object)

    def materials_at(self, *points):
        """Of the roads."""
        roads = self.site.layers["Roads"]
        tops = roads.take(roads.area_vectors()[:, 2] > 1e-7)
        corners = tops.corners.copy()
        corners[..., 2] = tops.materials[:, None]
        ray, materials = rays(corners, np.add(points, 0.013))
        assert sorted(ray) == list(range(len(points)))
        return materials[np.argsort(ray)].round().tolist()
