"""Choosing where a street camera stands, by what is really there: the ground, trees, cars and people."""

from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Matrix, Vector
from mathutils.bvhtree import BVHTree

from ..core.city.camera import EYE_HEIGHT, Viewpoint
from ..core.features.layer_names import BRIDGES, ROADS
from ..core.geometry.arrays import Floats
from .cities import root_of
from .meshes import read_array, read_points

ELBOW_ROOM, FOREGROUND = 0.5, 16.0
"""Metres that a body needs about it, and within which a thing is in the way of the picture."""
LARGEST_COPY = 15.0
"""Metres from its origin that a tree may reach."""
_UNDERFOOT = 0.5
"""Metres above the feet up to which a ray has merely met the ground."""
_BODY = (0.7, 1.2, EYE_HEIGHT)
_TURNS, _TILTS = np.linspace(-0.5, 0.5, 21), np.array([-0.2, -0.1, 0.0, 0.1, 0.25, 0.4])
"""Radians from the middle of the picture, of the rays that look for what is in the way."""
_POST_TURNS = np.linspace(-0.4, 0.4, 161)
"""Likewise of level rays, close enough that no lamp post in the foreground slips between two."""
_BUMPED, _OFF_THE_STREET, _POST_AHEAD, _SECOND_CHOICE = 10.0, 1.0, 0.4, 0.004
"""Costs, beside the share of the picture that is blocked."""


def standpoint(city: bpy.types.Collection, seen_from: Viewpoint) -> tuple[Vector, Vector]:
    """The eye and its direction, in the city's metres, at the freest of a viewpoint's places."""
    bpy.context.view_layer.update()
    east, north, height = seen_from.eye
    ahead = Vector(seen_from.direction)
    places = [[east, north, ahead.x, ahead.y], *seen_from.other_places]
    roads = [
        each
        for each in city.all_objects
        if each.name.startswith((ROADS, BRIDGES)) and each.type == "MESH" and not each.hide_viewport
    ]
    floors = [_road_height(roads, Vector((*place[:2], height))) for place in places]
    feet = [
        Vector((*place[:2], height - EYE_HEIGHT if floor is None else floor))
        for place, floor in zip(places, floors, strict=True)
    ]
    directions = [Vector((*place[2:], ahead.z)) for place in places]
    best = 0
    if len(places) > 1:
        things = _things_about(np.array(feet), root_of(city).matrix_world.inverted_safe())
        costs = [_cost(things, *each) for each in zip(feet, directions, strict=True)]
        extras = [
            _OFF_THE_STREET * (it is None) + _SECOND_CHOICE * n for n, it in enumerate(floors)
        ]
        best = int(np.argmin(np.add(costs, extras)))
    return feet[best] + Vector((0, 0, EYE_HEIGHT)), directions[best]


def _road_height(roads: Sequence[bpy.types.Object], eye: Vector) -> float | None:
    """Roads are cut into the hills and banked over the hollows, so only the mesh knows."""
    for road in roads:
        hit, place, *_ = road.ray_cast(eye - road.location + Vector((0, 0, 100)), (0, 0, -1))
        if hit:
            return float(place.z)
    return None


def _things_about(places: Floats, to_city: Matrix) -> BVHTree:
    """Every triangle of the scene that is near the places, be it of a copy or of the artist's own."""
    low, high = places.min(axis=0) - FOREGROUND, places.max(axis=0) + FOREGROUND
    middle = to_city.inverted_safe() @ Vector((low + high) / 2)
    reach = (np.linalg.norm(high - low) / 2 + LARGEST_COPY) / to_city.median_scale
    found = [np.empty((0, 3, 3))]
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if each.is_instance and (each.matrix_world.translation - middle).length > reach:
            continue
        if each.object.type != "MESH":
            continue
        matrix, mesh = np.array(to_city @ each.matrix_world), each.object.data
        box = np.array(each.object.bound_box) @ matrix[:3, :3].T + matrix[:3, 3]
        if each.is_instance or ((box.min(axis=0) < high) & (box.max(axis=0) > low)).all():
            points = read_points(mesh) @ matrix[:3, :3].T + matrix[:3, 3]
            corners = points[read_array(mesh.loop_triangles, "vertices", np.int32, 3)]
            found.append(corners[((corners.min(1) < high) & (corners.max(1) > low)).all(axis=1)])
    points = np.concatenate(found).reshape(-1, 3)
    return BVHTree.FromPolygons(points.tolist(), np.arange(len(points)).reshape(-1, 3).tolist())


def _cost(things: BVHTree, foot: Vector, direction: Vector) -> float:
    body = [foot + Vector((0, 0, height)) for height in _BODY]
    is_bumped = any(things.find_nearest(each, ELBOW_ROOM)[0] is not None for each in body)
    ahead = np.arctan2(direction.y, direction.x)
    # The middle counts most, as the walls at the sides are part of any view of a street.
    blocked = np.average(
        _nearness(things, foot, ahead + _TURNS, _TILTS).mean(axis=0),
        weights=np.cos(3 * _TURNS) ** 2,
    )
    # A post hides little of the picture, but cuts it in two.
    posts = _nearness(things, foot, ahead + _POST_TURNS, np.zeros(1)) * np.cos(3 * _POST_TURNS)
    return float(_BUMPED * is_bumped + blocked + _POST_AHEAD * posts.max())


def _nearness(things: BVHTree, foot: Vector, turns: Floats, tilts: Floats) -> Floats:
    """(tilts, turns) how near each ray from the eye meets a thing: 1 at once, 0 past the foreground."""
    turns, tilts = np.meshgrid(turns, tilts)
    rays = np.dstack([np.cos(turns), np.sin(turns), np.tan(tilts)]).reshape(-1, 3)
    eye = foot + Vector((0, 0, EYE_HEIGHT))
    hits = [things.ray_cast(eye, ray, FOREGROUND) for ray in rays.tolist()]
    nearness = [
        1 - distance / FOREGROUND if place is not None and place.z > foot.z + _UNDERFOOT else 0.0
        for place, _, _, distance in hits
    ]
    return np.reshape(nearness, turns.shape)
