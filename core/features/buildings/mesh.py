"""Meshing all the buildings at once."""

from dataclasses import replace

import numpy as np
import shapely

from ...city.city import City
from ...city.settings import Settings
from ...geometry.arrays import Floats
from ...geometry.mesh import Mesh
from ...progress import Progress
from ..materials.catalogue import Material
from . import details
from .facades import mesh_facades, storeys_of
from .faces import lids, surface, upright, without_slivers
from .flat import level_roofs, mesh_flat
from .footing import HeightAt, footing_of
from .massing import block_massing, plain_volumes
from .pitched import mesh_pitched, pitch_roofs
from .plan import Plan, plan_buildings
from .styles import Roof
from .volumes import Volumes, solid_volumes
from .walls import Walls


def mesh_buildings(
    city: City, settings: Settings, progress: Progress, height_at: HeightAt, level: int = 0
) -> Mesh:
    """The buildings at a level of detail: 0 full, 1 plain volumes, 2 block massing."""
    progress("Raising the buildings", 0.0)
    is_clay = settings.buildings.style == "clay"
    if is_clay and level == 0:
        volumes = solid_volumes(city)
        if not len(volumes):
            return Mesh()
        walls = Walls.of(volumes.outlines)
        footing = footing_of(city, volumes, walls, height_at)
        mesh = _clay(volumes, walls, footing.bottoms, footing.tops)
    elif (plan := plan_buildings(city, settings, height_at)) is None:
        return Mesh()
    elif level == 0:
        mesh = _full(plan, settings, progress, height_at)
    else:
        pitched = (plan.looks.roofs != Roof.FLAT)[:, None]
        from_above = np.where(pitched, plan.looks.tiles, plan.looks.decks)
        plan = replace(plan, looks=replace(plan.looks, decks=from_above))
        plan = plain_volumes(plan) if level == 1 else block_massing(plan)
        mesh = _clay(plan.volumes, plan.walls, plan.bottoms, plan.tops) if is_clay else _plain(plan)
    progress("Raising the buildings", 1.0)
    return without_slivers(mesh)


def entrances(city: City, settings: Settings, height_at: HeightAt) -> Floats:
    """Each building's front door (B, 3): the middle of its sill, on the wall, at the ground's height.

    A building that lies wholly inside another has no wall of its own, and gets a point within it.
    """
    points = shapely.get_coordinates(shapely.point_on_surface(city.buildings.outlines))
    if (plan := plan_buildings(city, settings, height_at)) is None:
        return np.column_stack([points, np.zeros(len(points))])
    front = np.flatnonzero(plan.fronts.has_entrance)
    shares = (plan.door_bays[front] + 0.5) / np.maximum(plan.bays[front], 1)
    points[plan.volumes.owners[plan.fronts.volumes[front]]] = plan.along(front, shares)
    return np.column_stack([points, height_at(points)])


def _full(plan: Plan, settings: Settings, progress: Progress, height_at: HeightAt) -> Mesh:
    detailed = settings.buildings.details
    progress("Raising the buildings", 0.25)
    pitched = pitch_roofs(plan, details=detailed)
    flat = level_roofs(plan, ~pitched.is_built, details=detailed)
    progress("Raising the buildings", 0.6)
    storeys = storeys_of(plan, np.where(pitched.is_built, pitched.wall_tops, flat.decks))
    meshes = [
        mesh_facades(plan, storeys),
        mesh_pitched(plan, pitched),
        mesh_flat(plan, flat, details=detailed),
        _undersides(plan.volumes, plan.walls, plan.bottoms, 0.7 * plan.looks.walls),
        details.canopy_posts(plan, height_at),
    ]
    if detailed:
        meshes += [details.chimneys(plan, pitched), details.dormers(plan, pitched)]
        meshes += [details.balconies(plan, storeys), details.awnings(plan, storeys)]
    return Mesh.concatenate(meshes)


def _plain(plan: Plan) -> Mesh:
    corners, volume = lids(plan.walls, plan.tops)
    return Mesh.concatenate(
        [
            mesh_facades(plan, storeys_of(plan, plan.tops)),
            surface(
                corners, Material.FLAT_ROOF, plan.looks.decks[volume], plan.volumes.owners[volume]
            ),
            _undersides(plan.volumes, plan.walls, plan.bottoms, 0.7 * plan.looks.walls),
        ]
    )


def _clay(volumes: Volumes, walls: Walls, bottoms: Floats, tops: Floats) -> Mesh:
    sides = upright(walls.starts, walls.ends, bottoms[walls.volumes], tops[walls.volumes])
    uvs = np.dstack([walls.lengths[:, None] * (0, 1, 1, 0), sides[..., 2]])
    corners, volume = lids(walls, tops)
    return Mesh.concatenate(
        [
            Mesh.from_faces(sides, uvs, Material.WALL, owners=volumes.owners[walls.volumes]),
            Mesh.from_faces(
                corners, corners[..., :2], Material.FLAT_ROOF, owners=volumes.owners[volume]
            ),
            _undersides(volumes, walls, bottoms, np.ones((len(volumes), 3))),
        ]
    )


def _undersides(volumes: Volumes, walls: Walls, bottoms: Floats, colours: Floats) -> Mesh:
    corners, volume = lids(walls.take(volumes.min_heights[walls.volumes] > 0), bottoms)
    return surface(corners[:, ::-1], Material.WALL, colours[volume], volumes.owners[volume])
