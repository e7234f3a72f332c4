"""The user's own materials and buildings, in place of ours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..core.build.model import MATERIAL_PREFIX
from ..core.city.settings.declare import suggestion
from ..core.city.settings.library import LibrarySettings
from ..core.errors import CitywrightError
from ..core.geometry.arrays import Floats
from .cities import ours
from .meshes import read_array


@dataclass(frozen=True)
class Overrides:
    """What replaces the generated materials and buildings."""

    materials: Mapping[str, bpy.types.Material] = field(default_factory=dict)
    """By the name of the surface that each replaces."""
    stand_ins: list[bpy.types.Object] = field(default_factory=list)

    def sizes(self) -> Floats:
        """(M, 3) the width, depth and height of each stand-in."""
        return np.array([np.ptp(_points(each), axis=0) for each in self.stand_ins]).reshape(-1, 3)

    def stand_in_meshes(self) -> list[bpy.types.Mesh]:
        """A copy of each stand-in's mesh, as it is turned and scaled, standing on its own middle."""
        meshes = []
        for each in self.stand_ins:
            points, mesh = _points(each), ours(each.data.copy())
            foot = (points.min(axis=0) + points.max(axis=0)) / 2
            foot[2] = points[:, 2].min()
            mesh.transform(Matrix.Translation(-foot) @ each.matrix_basis.to_3x3().to_4x4())
            meshes.append(mesh)
        return meshes


def stand_ins_of(collection: bpy.types.Collection | None) -> list[bpy.types.Object]:
    """The meshes of a collection that have a size, in the order of their names."""
    if collection is None:
        return []
    meshes = [each for each in collection.all_objects if each.type == "MESH" and each.data.polygons]
    solid = [each for each in meshes if np.ptp(_points(each), axis=0).min() > 0]
    if not solid:
        raise CitywrightError(
            f"{collection.name}: this collection has no solid mesh to stand in for a building"
        )
    return sorted(solid, key=lambda each: each.name)


def load_library(library: LibrarySettings, chosen: Mapping[str, str]) -> Overrides:
    """Bring in what a .blend has for us: materials `chosen` for a surface or named after it."""
    if not library.file:
        return Overrides()
    from ..core.features.materials.catalogue import Material

    try:
        with bpy.data.libraries.load(str(Path(library.file).absolute())) as (offered, taken):
            surfaces = {each.name.lower() for each in Material}
            named = {
                name.lower().removeprefix(MATERIAL_PREFIX.lower()): name
                for name in offered.materials
            }
            wanted = {**{key: name for key, name in named.items() if key in surfaces}, **chosen}
            names = sorted(set(wanted.values()))
            taken.materials = list(names)
            collections = list(offered.collections)
            taken.collections = [name for name in collections if name == library.collection]
    except OSError:
        raise CitywrightError(
            f"{library.file}: missing or not a .blend; mend library.file"
        ) from None
    if library.collection and not taken.collections:
        hint = suggestion(library.collection, collections)
        raise CitywrightError(
            f"library.collection: {library.file} has none called {library.collection!r};{hint} name another"
        )
    loaded = dict(zip(names, map(ours, taken.materials), strict=True))
    stand_ins = stand_ins_of(ours(taken.collections[0])) if taken.collections else []
    return Overrides({surface: loaded[name] for surface, name in wanted.items()}, stand_ins)


def _points(stand_in: bpy.types.Object) -> Floats:
    points = read_array(stand_in.data.vertices, "co", np.float32, 3)
    return np.asarray(points @ np.array(stand_in.matrix_basis.to_3x3()).T)
