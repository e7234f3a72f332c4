"""Small street plans, and probes of a site's meshes that owe nothing to the code that made them."""

import numpy as np
import shapely

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.features.ground.mesh import mesh_site
from citywright.core.features.ground.plan import SiteSource, plan_site
from citywright.core.features.surface.region import Region
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import USUAL_WIDTHS, StreetClass, StreetGraph
from citywright.core.geometry.raster import Grid, Raster

KERB = 0.12
EVERYWHERE = Region(-0.5, -0.5, 1, 2**11 * 12.0)


def streets(*lines, classes=StreetClass.STREET, **columns):
    columns.setdefault("widths", USUAL_WIDTHS[np.asarray(classes)])
    return StreetGraph(objects(map(shapely.LineString, lines)), classes, **columns)


def star(bearings, length=80.0, **columns):
    turns = np.radians(bearings)
    tips = length * np.column_stack([np.cos(turns), np.sin(turns)])
    return streets(*([(0, 0), tip] for tip in tips), **columns)


def lattice(size, spacing, **columns):
    marks = (np.arange(size) - (size - 1) / 2) * spacing
    lines = [[(x, marks[0]), (x, marks[-1])] for x in marks]
    return streets(
        *lines, *([start[::-1], end[::-1]] for start, end in lines), **columns
    ).planarised()


def controlled(graph, control):
    return graph.with_controls(np.where(graph.degrees > 2, control, 0))


def houses(*boxes):
    return Footprints(objects(shapely.box(*box) for box in boxes), 9.0)


def hillside(height):
    grid = Grid.centred((200, 200), 4.0)
    east, north = grid.to_metres(np.indices(grid.shape).transpose(1, 2, 0)).transpose(2, 0, 1)
    return Raster(height(east, north), grid)


def site_of(graph, level=0, settings=(), **city):
    chosen = Settings().updated({"roads.margin": 30, **dict(settings)})
    return whole_site(City(streets=graph, **city), chosen, level)


def whole_site(city, settings, level=0):
    """Meshed at once, as one tile."""
    return mesh_site(plan_site(SiteSource.of(city, settings)), EVERYWHERE, settings, level)


def upward(site, *layers, material=None):
    """The corners of the triangles of some layers that face the sky."""
    meshes = [site.layers[name] for name in layers if name in site.layers]
    return np.concatenate(
        [
            mesh.corners[
                (mesh.area_vectors()[:, 2] > 1e-7)
                & ((material is None) | (mesh.materials == material))
            ]
            for mesh in meshes
        ]
    )


def plan_of(corners):
    return shapely.union_all(shapely.polygons(corners[..., :2]))


def plan_area(corners):
    return shapely.area(shapely.polygons(corners[..., :2])).sum()


def rays(corners, points):
    """For each triangle that a vertical ray meets, the ray's number and the height."""
    points = np.asarray(points, float)[:, :2]
    index = shapely.STRtree(shapely.polygons(corners[..., :2]))
    ray, hit = index.query(shapely.points(points), "intersects")
    first, second, third = corners[hit].transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    rise = ((first[:, :2] - points[ray]) * normals[:, :2]).sum(axis=1) / normals[:, 2]
    return ray, first[:, 2] + rise


def top(corners, points):
    """The highest surface at each point; NaN where there is none."""
    heights = np.full(len(points), np.nan)
    np.fmax.at(heights, *rays(corners, points))
    return heights


def misses(corners, points):
    """How far each 3D point is, up or down, from the nearest surface; inf where there is none."""
    ray, heights = rays(corners, points)
    gaps = np.full(len(points), np.inf)
    np.minimum.at(gaps, ray, abs(heights - points[ray, 2]))
    return gaps
