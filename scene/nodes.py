"""Building node trees that are tidy when an artist opens them."""

from typing import Any

import bpy

COLUMN_WIDTH, ROW_HEIGHT = 300, 300
MIX_FIRST, MIX_SECOND, MIX_RESULT = 6, 7, 2
"""The Mix node has one socket of each name for every data type. These are the colour ones."""


def add_node(
    tree: bpy.types.NodeTree,
    kind: str,
    place: tuple[int, int],
    inputs: dict[Any, Any] | None = None,
    **properties: Any,
) -> bpy.types.Node:
    """A node at a column and row, with its properties set and each input linked or given a value."""
    node = tree.nodes.new(kind)
    node.location = (place[0] * COLUMN_WIDTH, -place[1] * ROW_HEIGHT)
    for name, value in properties.items():
        setattr(node, name, value)
    for socket, source in (inputs or {}).items():
        if isinstance(source, bpy.types.NodeSocket):
            tree.links.new(source, node.inputs[socket])
        else:
            node.inputs[socket].default_value = source
    return node


def empty_tree(owner: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """The node tree of a material or world, cleared."""
    if owner.node_tree is None:
        owner.use_nodes = True
    owner.node_tree.nodes.clear()
    return owner.node_tree
