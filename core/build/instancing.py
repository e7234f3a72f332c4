"""Making a piece's copies ready for a scene or a file: one set for each model, under a name of its own."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..features.layer_names import PROPS
from ..geometry.arrays import Bools, Floats, Ints, unit
from ..geometry.mesh import Copies, Mesh
from ..geometry.shaded_mesh import ShadedMesh
from ..geometry.shading import corner_normals
from ..io.archive import digest
from .model import Model, Scatter

FEWEST_TRIANGLES_SAVED = 200
"""Copies that come to fewer are merged into the mesh, as each set costs a draw call."""
MOST_TRIANGLES_MERGED = 250
"""In one prop. Nearly all of the middle level have fewer; close trees and cars would double a file."""
_COLUMNS = ("positions", "turns", "scales", "owners")


def with_copies_of(mesh: Mesh, owners: Ints) -> Mesh:
    """The mesh with only those of its copies that belong to these buildings."""
    sets = (each.take(np.isin(each.owners, owners)) for each in mesh.copies)
    return replace(mesh, copies=tuple(each for each in sets if len(each)))


def with_shared_models(mesh: Mesh) -> Mesh:
    """The mesh with its copies gathered by model. Equal models have one name in every tile."""
    if not mesh.copies:
        return mesh
    by_name: dict[str, list[Copies]] = defaultdict(list)
    for each in (each for each in mesh.copies if len(each) and len(each.model)):
        model = each.model.realised() if each.model.copies else each.model
        model = replace(model, vertices=model.vertices.round(4).astype(np.float32))
        by_name[f"{each.name}_{digest(model)[:8]}"].append(replace(each, model=model))
    merged, shared = [replace(mesh, copies=())], []
    for name, sets in sorted(by_name.items()):
        columns = {key: np.concatenate([getattr(it, key) for it in sets]) for key in _COLUMNS}
        whole = replace(sets[0], name=name, **columns)
        # An object needs a face of its own, to be picked by and to have bounds.
        if (len(whole) - 1) * len(whole.model) < FEWEST_TRIANGLES_SAVED or not any(
            map(len, merged)
        ):
            merged.append(whole.realised())
        else:
            shared.append(whole)
    return replace(Mesh.concatenate(merged), copies=tuple(shared))


def with_parts_merged(model: Model) -> Model:
    """The model with its pieces' copies as plain triangles, where each would else be an object."""
    return replace(model, pieces=[replace(it, mesh=it.mesh.realised()) for it in model.pieces])


def to_merge(model: Model, scatter: Scatter) -> Bools:
    """Which copies become one mesh for `export.instancing=merged`. The artist's objects do not."""
    if scatter.layer != PROPS or scatter.own_name:
        return np.zeros(len(scatter.kinds), bool)
    kinds, rows = np.unique(scatter.kinds, return_inverse=True)
    sizes = np.array([len(each) for each in model.prototypes_among(kinds.tolist()).values()])
    return np.asarray(sizes[rows] <= MOST_TRIANGLES_MERGED)


def merged_props(model: Model, scatter: Scatter) -> ShadedMesh:
    """Some props as one mesh, each shaded as its prototype is."""
    sets = [replace(each, model=_shaded(each.model)) for each in model.copies_in(scatter)]
    whole = Mesh.concatenate(each.realised() for each in sets)
    return ShadedMesh(**vars(whole), normals=np.concatenate([*map(_normals_of, sets)]))


def _shaded(mesh: Mesh) -> ShadedMesh:
    if isinstance(mesh, ShadedMesh):
        return mesh
    points, triangles, kept = mesh.welded()
    corners = mesh.triangles[kept].ravel()
    return ShadedMesh(
        mesh.vertices[corners],
        mesh.uvs[corners],
        mesh.colours[corners],
        np.arange(len(corners), dtype=np.int32).reshape(-1, 3),
        mesh.materials[kept],
        mesh.owners[kept],
        normals=corner_normals(points.T, triangles).T,
    )


def _normals_of(copies: Copies) -> Floats:
    assert isinstance(copies.model, ShadedMesh)
    # Normals go by the inverse of a scale.
    directions = replace(
        copies,
        model=replace(copies.model, vertices=copies.model.normals),
        positions=np.zeros_like(copies.positions),
        scales=1 / copies.scales,
    )
    return unit(directions.realised().vertices).astype(np.float32)
