"""The artist's models for buildings and props: each is one object or several, joined into a mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import bpy
import numpy as np
from mathutils import Matrix

from ..core.geometry.arrays import Floats
from .cities import ours
from .evaluated import Appearance, appearances, joined_mesh
from .meshes import read_points

WEIGHT = "weight"
"""A custom property on an object or a collection, which multiplies its weight as a prop."""
DEEPEST_FOOTING = 0.2
"""The share of a prop's height that may lie under its origin, as roots do."""
_FRONT_TO_X = Matrix.Rotation(math.pi / 2, 4, "Z")
"""A model faces -Y, as is usual in Blender, and our props face +X."""
_SURFACED = ("MESH", "CURVE", "SURFACE", "FONT")


@dataclass(frozen=True)
class OwnModel:
    """Objects that belong together. The first gives the origin."""

    name: str
    objects: list[bpy.types.Object]
    weight: float = 1.0
    group: str = ""
    """The props that it replaces, if it is one."""


def model_of(source: bpy.types.Object | bpy.types.Collection) -> OwnModel:
    """An object with its children, or all of a collection."""
    if isinstance(source, bpy.types.Collection):
        objects = sorted(source.all_objects, key=lambda each: (bool(each.parent), each.name))
    else:
        objects = [source, *source.children_recursive]
    # Among parts that render, one that does not is a tool, such as a boolean's cutter.
    if any(_may_show(each) and not each.hide_render for each in objects):
        objects = [each for each in objects if not (each.hide_render and _may_show(each))]
    weight = source.get(WEIGHT)
    return OwnModel(source.name, objects, max(weight, 0) if isinstance(weight, int | float) else 1)


def models_in(collection: bpy.types.Collection, *, has_folders: bool = False) -> list[OwnModel]:
    """A model for each topmost object and each inner collection, in the order of their names.

    A collection that is marked as an asset is one model. With `has_folders`, no other is.
    """
    if collection.asset_data:
        return [model_of(collection)]
    members = set(collection.all_objects)
    models = [model_of(each) for each in collection.objects if each.parent not in members]
    for inner in collection.children:
        models += models_in(inner, has_folders=True) if has_folders else [model_of(inner)]
    tools = {
        getattr(modifier, "object", None) for each in members for modifier in each.modifiers
    } & {each for each in members if each.hide_render}
    shown = (it for it in models if any(_may_show(o) and o not in tools for o in it.objects))
    return sorted(shown, key=lambda each: each.name)


def as_props(
    source: bpy.types.Object | bpy.types.Collection, group: str, weight: float
) -> list[OwnModel]:
    """The models that an object or a collection offers for a group of props."""
    models = models_in(source) if isinstance(source, bpy.types.Collection) else [model_of(source)]
    return [replace(each, group=group, weight=weight * each.weight) for each in models]


def building_meshes(models: Sequence[OwnModel]) -> list[bpy.types.Mesh]:
    """A new mesh of each, as it is turned and scaled, standing on the middle of its box."""
    meshes = [mesh for mesh, _ in joined_models(models)]
    for mesh in (each for each in meshes if each.vertices):
        mesh.transform(Matrix.Translation(-_foot_of(read_points(mesh))))
    return meshes


def prop_meshes(models: Sequence[OwnModel]) -> list[bpy.types.Mesh]:
    """A new mesh of each, facing as our props do. It stands on its origin if that is at its foot."""
    meshes = []
    for mesh, origin in joined_models(models):
        if len(points := read_points(mesh)):
            low, high, foot = points.min(axis=0), points.max(axis=0), _foot_of(points)
            if ((low <= origin) & (origin <= high))[:2].all():
                foot[:2] = origin[:2]
                if 0 <= origin[2] - low[2] <= DEEPEST_FOOTING * (high[2] - low[2]):
                    foot[2] = origin[2]
            mesh.transform(_FRONT_TO_X @ Matrix.Translation(-foot))
        meshes.append(mesh)
    return meshes


def size_of(mesh: bpy.types.Mesh) -> Floats:
    """Its width, depth and height."""
    return np.ptp(read_points(mesh), axis=0) if mesh.vertices else np.zeros(3)


def joined_models(models: Sequence[OwnModel]) -> list[tuple[bpy.types.Mesh, Floats]]:
    """Each model's mesh and its origin, both in the world."""
    if not models:
        return []
    with appearances([each for model in models for each in model.objects]) as found:
        waiting, joined = iter(found), []
        for model in models:
            own = [next(waiting) for _ in model.objects] or [Appearance(Matrix())]
            parts = [part for each in own for part in each.meshes + each.instances]
            mesh = ours(joined_mesh(model.name, parts, Matrix()))
            joined.append((mesh, np.array(own[0].matrix.translation)))
        return joined


def _foot_of(points: Floats) -> Floats:
    foot = (points.min(axis=0) + points.max(axis=0)) / 2
    return np.array([*foot[:2], points[:, 2].min()])


def _may_show(source: bpy.types.Object) -> bool:
    return source.type in _SURFACED or source.instance_collection is not None
