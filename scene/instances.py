"""Thousands of props as one object: points, and geometry nodes that stand a shared mesh on each."""

from collections.abc import Iterator

import bpy
import numpy as np

from ..core.build.model import Scatter
from .cities import MADE
from .growth_nodes import GROWS
from .meshes import point_mesh, set_attribute
from .nodes import add_node

KIND_OFFSET = "citywright_kind_offset"
"""An attribute that is added to a point's kind, to reach one of the artist's own props."""


def new_scatter_nodes(prototypes: bpy.types.Collection) -> bpy.types.NodeTree:
    """Nodes that give each point the member of the collection that its `kind` names.

    Blender counts the members in the order of their names.
    """
    tree = bpy.data.node_groups.new("Citywright Scatter", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")

    def attribute(name: str, kind: str, row: int) -> bpy.types.NodeSocket:
        node = add_node(
            tree, "GeometryNodeInputNamedAttribute", (-1, row), {"Name": name}, data_type=kind
        )
        return node.outputs["Attribute"]

    members = add_node(
        tree,
        "GeometryNodeCollectionInfo",
        (-1, 1),
        {"Collection": prototypes, "Separate Children": True, "Reset Children": True},
    )
    summands = {0: attribute("kind", "INT", 2), 1: attribute(KIND_OFFSET, "INT", 5)}
    copies = add_node(
        tree,
        "GeometryNodeInstanceOnPoints",
        (0, 0),
        {
            "Points": add_node(tree, "NodeGroupInput", (-1, 0)).outputs[0],
            "Instance": members.outputs[0],
            "Pick Instance": True,
            "Instance Index": add_node(tree, "ShaderNodeMath", (0, 2), summands).outputs[0],
            "Rotation": attribute("turn", "FLOAT_VECTOR", 3),
            "Scale": attribute("size", "FLOAT_VECTOR", 4),
        },
    )
    add_node(tree, "NodeGroupOutput", (1, 0), {0: copies.outputs[0]})
    return tree


def new_scatter(name: str, scatter: Scatter, nodes: bpy.types.NodeTree) -> bpy.types.Object:
    """An object that shows all of a tile's copies."""
    points = point_mesh(name, scatter.positions)
    set_attribute(points, "kind", "INT", "POINT", scatter.kinds)
    set_attribute(points, "turn", "FLOAT_VECTOR", "POINT", np.outer(scatter.turns, (0, 0, 1)))
    set_attribute(points, "size", "FLOAT_VECTOR", "POINT", scatter.scales)
    made = bpy.data.objects.new(name, points)
    made.modifiers.new("Scatter", "NODES").node_group = nodes
    return made


def scatter_nodes_of(shown: bpy.types.Object) -> Iterator[bpy.types.NodeTree]:
    """The nodes of ours with which an object makes copies."""
    groups = (each.node_group for each in shown.modifiers if each.type == "NODES")
    return (each for each in groups if each and MADE in each and GROWS not in each)


def prototype_collection(nodes: bpy.types.NodeTree) -> bpy.types.Collection | None:
    """The collection that a scatter's nodes make copies from."""
    sources = (it.inputs[0].default_value for it in nodes.nodes if it.type == "COLLECTION_INFO")
    return next(sources, None)


def prototypes_of(nodes: bpy.types.NodeTree) -> list[bpy.types.Object]:
    """Its members, in the order of their kinds."""
    collection = prototype_collection(nodes)
    return sorted(collection.objects, key=lambda each: each.name) if collection else []
