"""The artist's kit of facade modules: which model plays which role, and where its wall lies."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ..core.errors import CitywrightError, warn
from ..core.features.kit_roles import KIT_ROLES
from .cities import remove_blocks
from .meshes import read_points
from .own_models import OwnModel, joined_models, models_in, size_of

SMALLEST_MODULE = 0.5
"""Metres across and up. Walls are divided to a module's size, so a tiny one would make millions."""
_ON_SURFACE = 0.01
_BY_PRECEDENCE = ("corner", "shop", "door", "window", "wall")
"""`Wall with window` is a window, and `Shop door` a shop."""


def kit_of(collection: bpy.types.Collection | None) -> list[OwnModel]:
    """The modules of a collection, each with its role as its group."""
    if collection is None:
        return []
    models = list(_with_roles(collection, ""))
    roles = ", ".join(KIT_ROLES)
    if not (kit := [each for each in models if each.group and each.weight > 0]):
        raise CitywrightError(
            f"{collection.name}: it has no facade module; put one of {roles} in the name of each object, "
            "or of a collection that holds it"
        )
    if unnamed := [each.name for each in models if not each.group]:
        warn(f"{collection.name}: left out {', '.join(unnamed)}; name each as one of {roles}")
    meshes = kit_meshes(kit)
    sizes = [size_of(each) for each in meshes]
    remove_blocks(meshes)
    for module, (width, _, height) in zip(kit, sizes, strict=True):
        if height < SMALLEST_MODULE or width < (
            1e-3 if module.group == "corner" else SMALLEST_MODULE
        ):
            raise CitywrightError(
                f"{module.name}: it is {width:.2f} m wide and {height:.2f} m high; "
                "model a module in metres, upright, and facing -Y"
            )
    return kit


def kit_meshes(kit: Sequence[OwnModel]) -> list[bpy.types.Mesh]:
    """A new mesh of each, with the middle of its foot on the wall as its origin.

    The wall's face goes through the artist's origin, if that is within the module's depth, or else
    along its front. A corner keeps its origin both ways.
    """
    meshes = []
    for module, (mesh, origin) in zip(kit, joined_models(kit), strict=True):
        if len(points := read_points(mesh)):
            low, high = points.min(axis=0), points.max(axis=0)
            foot = np.array([(low[0] + high[0]) / 2, low[1], low[2]])
            is_within = (low - _ON_SURFACE <= origin) & (origin <= high + _ON_SURFACE)
            if module.group == "corner":
                foot[:2] = origin[:2] if is_within[:2].all() else (low + high)[:2] / 2
            elif is_within[1]:
                foot[1] = origin[1]
            mesh.transform(Matrix.Translation(-foot))
        meshes.append(mesh)
    return meshes


def _with_roles(collection: bpy.types.Collection, role: str) -> Iterator[OwnModel]:
    """A model's own name decides, or else that of the nearest collection within the kit."""
    inner = [
        model
        for each in collection.children
        for model in _with_roles(each, _role_in(each.name) or role)
    ]
    inner = inner if not collection.asset_data else []
    taken = {each.name for each in inner}
    own = (each for each in models_in(collection, has_folders=True) if each.name not in taken)
    yield from sorted(
        [*inner, *(replace(each, group=_role_in(each.name) or role) for each in own)],
        key=lambda each: each.name,
    )


def _role_in(name: str) -> str:
    words = {word.lower().removesuffix("s") for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)}
    return next((role for role in _BY_PRECEDENCE if role in words), "")
