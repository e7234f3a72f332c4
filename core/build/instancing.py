"""Making a piece's copies ready for a scene or a file: one set for each model, under a name of its own."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Ints
from ..geometry.mesh import Copies, Mesh
from ..io.archive import digest
from .model import Model

FEWEST_TRIANGLES_SAVED = 200
"""Copies that come to fewer are merged into the mesh, as each set costs a draw call."""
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
