"""Small cities, and ways to ask whether a mesh is a sound solid."""

import numpy as np
import shapely
from hypothesis import strategies as st

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.features.buildings.mesh import BuildingMesher
from citywright.core.features.buildings.plan import plan_buildings
from citywright.core.geometry.arrays import objects
from citywright.core.geometry.graph import StreetGraph

L_SHAPE = shapely.box(0, 0, 24, 9) | shapely.box(0, 0, 9, 22)
COURTYARD = shapely.box(0, 0, 30, 28) - shapely.box(9, 9, 21, 19)


def level_ground(points):
    return np.zeros(len(points))


def town(outlines, heights=12.0, tags=None, street=True, **more):
    """Buildings along the north side of a street whose edge is the X axis."""
    ids = [f"b{row}" for row in range(len(outlines))]
    buildings = Footprints(objects(outlines), heights, ids=ids, tags=tags or {})
    line = objects([shapely.LineString([(-50, -5), (150, -5)])])
    return City(
        buildings, streets=StreetGraph(line, widths=10.0) if street else StreetGraph(), **more
    )


def built(city, style="auto", level=0, ground=level_ground, **changes):
    changes = {f"buildings.{name}": value for name, value in changes.items()}
    settings = Settings().updated({"buildings.style": style, **changes})
    return mesher_of(city, settings, ground).mesh(level)


def mesher_of(city, settings, ground=level_ground):
    return BuildingMesher(plan_buildings(city, settings), settings, ground)


@st.composite
def cell_plans(draw):
    """Outlines made of square cells, with wings and courtyards: every tie a skeleton can meet."""
    cells = draw(st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=6, max_size=22))
    pieces = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in sorted(cells)])
    # Grown a little, so that cells that touch at a corner are joined.
    largest = max(shapely.get_parts(pieces.buffer(0.125, join_style="mitre")), key=shapely.area)
    return shapely.transform(largest.simplify(1e-9), lambda points: 6 * points)


def first_hits(mesh, origins, directions):
    """For each ray, the distance to the first triangle, infinite for none, and that triangle."""
    first, second, third = mesh.corners.transpose(1, 0, 2)
    directions = np.broadcast_to(directions, origins.shape)[:, None]
    normals, offsets = np.cross(second - first, third - first), origins[:, None] - first
    swept = np.cross(offsets, directions)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = -1 / (directions * normals).sum(-1)
        u, v = (
            (swept * (third - first)).sum(-1) * scale,
            -(swept * (second - first)).sum(-1) * scale,
        )
        distances = (offsets * normals).sum(-1) * scale
        distances[~((u >= 0) & (v >= 0) & (u + v <= 1) & (distances > 0))] = np.inf
    return distances.min(1), distances.argmin(1)


def top_at(mesh, *points):
    """The height of the mesh's top over each point."""
    origins = np.column_stack([np.add(points, (1e-4, 2e-4)), np.full(len(points), 1e3)])
    return 1e3 - first_hits(mesh, origins, (0, 0, -1.0))[0]


def shows_its_inside(mesh, rays=300):
    """Whether any ray from outside and above ground meets the back of a face, as through a gap."""
    random = np.random.default_rng(0)
    targets = np.einsum(
        "ij,ijk->ik", random.dirichlet([1, 1, 1], rays), random.choice(mesh.corners, rays)
    )
    directions = random.normal(size=(rays, 3))
    directions[:, 2] = -np.abs(directions[:, 2])
    origins = targets - 500 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    distances, triangle = first_hits(mesh, origins, directions)
    facing = (mesh.area_vectors()[triangle] * directions).sum(1)
    return bool((facing[np.isfinite(distances)] > 0).any())


def area_laid_twice(mesh):
    """Square metres of faces that lie in one plane, face one way, and overlap."""
    normals = mesh.area_vectors() / np.linalg.norm(mesh.area_vectors(), axis=1, keepdims=True)
    planes = np.round(np.column_stack([normals, (normals * mesh.corners[:, 0]).sum(1)]) + 1e-4, 2)
    total = 0.0
    for plane in np.unique(planes, axis=0):
        seen = np.delete(mesh.corners[(planes == plane).all(1)], np.abs(plane[:3]).argmax(), axis=2)
        faces = shapely.polygons(seen)
        total += shapely.area(faces).sum() - shapely.union_all(faces).area
    return total


def shadow(mesh):
    """The ground that the mesh covers."""
    return shapely.union_all(
        shapely.polygons(mesh.corners[mesh.area_vectors()[:, 2] > 1e-4, :, :2]), grid_size=1e-3
    )
