"""Showing the artist's own props in a city, in the place of ours.

Their meshes join the prototypes, and an attribute on the points says how far to count on from each
point's kind. So no tile is made anew for them, and a tile that was changed by hand takes them too.
"""

from collections.abc import Iterable, Sequence

import bpy
import numpy as np

from ..core.build.own_props import PropShare, own_kinds
from ..core.features.layer_names import PROPS
from .cities import discard, ours, remove_blocks
from .instances import KIND_OFFSET, prototype_collection, prototypes_of, scatter_nodes_of
from .meshes import read_attribute, read_points, set_attribute
from .own_models import OwnModel, prop_meshes
from .seals import SCATTER_OF, mesh_checksum, plain_name

OWN_PROP, SHARES = "citywright_own_prop", "citywright_shares"
"""On a prototype of the artist's, and on a tile: the groups and weights that it was given."""


def generated_prototypes(nodes: bpy.types.NodeTree) -> list[bpy.types.Object]:
    """Those of a scatter's prototypes that are not the artist's."""
    return [each for each in prototypes_of(nodes) if OWN_PROP not in each]


def show_own_props(tiles: Iterable[bpy.types.Object], models: Sequence[OwnModel]) -> None:
    """Bring the tiles of props in line with the models, of which there may be none."""
    scatters = [it for it in tiles if it.get(SCATTER_OF) == PROPS and it.mode != "EDIT"]
    if not models and not any(SHARES in each for each in scatters):
        return
    meshes, shares = prop_meshes(models), [PropShare(it.group, it.weight) for it in models]
    for nodes in {group for each in scatters for group in scatter_nodes_of(each)}:
        _offer(nodes, meshes)
    for tile in scatters:
        for nodes in scatter_nodes_of(tile):
            _choose(tile, nodes, shares)
    discard([])


def _offer(nodes: bpy.types.NodeTree, meshes: list[bpy.types.Mesh]) -> None:
    """Make these the last of the prototypes, unless the same are there."""
    earlier = [each for each in prototypes_of(nodes) if OWN_PROP in each]
    if [_look_of(each.data) for each in earlier] == list(map(_look_of, meshes)):
        return
    remove_blocks(earlier)
    if (collection := prototype_collection(nodes)) is not None:
        for kind, mesh in enumerate(meshes, len(collection.objects)):
            made = ours(bpy.data.objects.new(f"{PROPS}_{kind:03}_{plain_name(mesh)}", mesh))
            made[OWN_PROP] = True
            collection.objects.link(made)


def _look_of(mesh: bpy.types.Mesh) -> tuple[str, list[bpy.types.Material]]:
    return mesh_checksum(mesh), list(mesh.materials)


def _choose(tile: bpy.types.Object, nodes: bpy.types.NodeTree, shares: list[PropShare]) -> None:
    mesh = tile.data
    if not shares:
        tile.pop(SHARES, None)
        if KIND_OFFSET in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[KIND_OFFSET])
    elif tile.get(SHARES) != repr(shares):
        tile[SHARES] = repr(shares)
        names = [plain_name(each).split("_", 2)[-1] for each in generated_prototypes(nodes)]
        kinds = read_attribute(mesh, "kind", "value", np.int32)
        places = read_points(mesh)[:, :2] + np.array(tile.location.xy)
        offsets = own_kinds(kinds, places, names, shares) - kinds
        set_attribute(mesh, KIND_OFFSET, "INT", "POINT", offsets)
        mesh.update()
