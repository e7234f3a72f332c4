"""Thousands of props as one object: points, and geometry nodes that stand a shared mesh on each."""

from collections.abc import Iterator

import bpy
import numpy as np

from ..core.build.model import Scatter
from .cities import MADE
from .geometry_trees import GeometryTree
from .growth_nodes import GROWS
from .meshes import point_mesh, set_attribute

KIND_OFFSET = "citywright_kind_offset"
"""An attribute that is added to a point's kind, to reach one of the artist's own props."""


def new_scatter_nodes(prototypes: bpy.types.Collection) -> bpy.types.NodeTree:
    """Nodes that give each point the member of the collection that its `kind` names."""
    nodes = GeometryTree("Citywright Scatter")
    kind, offset = (nodes.attribute(name, "INT") for name in ("kind", KIND_OFFSET))
    inputs = {
        "Points": nodes.geometry,
        "Instance Index": nodes.math("ADD", kind, offset),
        "Rotation": nodes.attribute("turn"),
        "Scale": nodes.attribute("size"),
    }
    return nodes.finished(nodes.copies_from(prototypes, inputs))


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
