"""What only Blender's nodes can show: weathering over many metres, and rooms with depth.

Each ends in a Mix node whose first colour is the plain picture, so that an export can go round it.
"""

from typing import Any

import bpy
from bpy.types import NodeSocket

from ..core.features.materials.panes import BACK_WALL
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node

SCENE_ONLY = "Scene Only"
"""The label of those Mix nodes."""
SCENE_ONLY_PICTURE = "Scene Only Picture"
_STAINS = (0.16, 0.16, 0.07)
"""Waves in a metre, east, north and up: on a wall they run downwards."""
_STAIN_TONE = (1.15, 1.0, 0.8)
"""Dry and dusty parts are warmer, and damp ones cooler."""
_ROOM = (1.3, 1.5, 1.5)
"""The width, height and depth in metres of the box behind a pane."""
_INSIDE_CELL = 0.48
"""Under a half, so that the next room does not bleed in."""

_ASKEW = (1.1e-5, 1.1e-5, 0.0)
"""Added to a ray, which in a straight elevation would divide by zero."""


class _Row:
    """Adds nodes from left to right, on one row of a tree."""

    def __init__(self, tree: bpy.types.NodeTree, column: int, row: int) -> None:
        self.tree, self.column, self.row = tree, column, row

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        self.column += 1
        return add_node(self.tree, kind, (self.column, self.row), inputs, **properties).outputs

    def vector(self, operation: str, *inputs: Any) -> NodeSocket:
        outputs = self.node("ShaderNodeVectorMath", dict(enumerate(inputs)), operation=operation)
        return outputs["Value" if operation == "DOT_PRODUCT" else "Vector"]

    def math(self, operation: str, *inputs: Any) -> NodeSocket:
        return self.node("ShaderNodeMath", dict(enumerate(inputs)), operation=operation)[0]


def weathered(tree: bpy.types.NodeTree, colour: NodeSocket, strength: float) -> NodeSocket:
    """The colour, lighter and darker by a noise of the place that has no repeat."""
    row = _Row(tree, -8, -2)
    place = row.vector("MULTIPLY", row.node("ShaderNodeNewGeometry")["Position"], _STAINS)
    noise = row.node(
        "ShaderNodeTexNoise", {"Vector": place, "Scale": 1.0, "Detail": 2.0, "Roughness": 0.7}
    )[0]
    # The noise keeps within about a quarter of its mean, which is a half.
    gains = [5 * strength * each for each in _STAIN_TONE]
    factor = row.vector("MULTIPLY_ADD", noise, gains, [1 - each / 2 for each in gains])
    return _scene_only(row, colour, factor, "MULTIPLY")


def room_uvs(tree: bpy.types.NodeTree, uvs: NodeSocket) -> NodeSocket:
    """Where the picture of rooms has the point that the ray of sight meets behind a pane."""
    row = _Row(tree, -17, 5)
    geometry = row.node("ShaderNodeNewGeometry")
    eye, out = geometry["Incoming"], geometry["Normal"]
    right = row.vector("NORMALIZE", row.vector("CROSS_PRODUCT", (0, 0, 1), out))
    axes = right, row.vector("CROSS_PRODUCT", out, right), out
    parts = {axis: row.vector("DOT_PRODUCT", eye, each) for axis, each in enumerate(axes)}
    # The room is a cube from -1 to 1, with the pane on its near face.
    scale = (-1 / _ROOM[0], -1 / _ROOM[1], 1 / _ROOM[2])
    ray = row.vector("MULTIPLY_ADD", row.node("ShaderNodeCombineXYZ", parts)[0], scale, _ASKEW)
    start = row.vector("MULTIPLY_ADD", row.vector("FRACTION", uvs), (2, 2, 0), (-1, -1, -1))

    row = _Row(tree, -20, 6)
    walls = row.vector("DIVIDE", ray, row.vector("ABSOLUTE", ray))
    to_walls = row.vector("DIVIDE", row.vector("SUBTRACT", walls, start), ray)
    across, up, back = row.node("ShaderNodeSeparateXYZ", {0: to_walls})
    nearest = row.math("MINIMUM", row.math("MINIMUM", across, up), back)
    hit = row.vector("MULTIPLY_ADD", ray, nearest, start)
    half_rise = (1 / BACK_WALL - 1) / 2
    depth = row.vector("DOT_PRODUCT", hit, (0, 0, 1))
    drawn = row.vector("DIVIDE", hit, row.math("MULTIPLY_ADD", depth, half_rise, 1 + half_rise))
    middle = row.vector("ADD", row.vector("FLOOR", uvs), (0.5, 0.5, 0))
    return row.vector("MULTIPLY_ADD", drawn, (_INSIDE_CELL, _INSIDE_CELL, 0), middle)


def with_room(
    tree: bpy.types.NodeTree,
    row_number: int,
    flat: NodeSocket,
    room: NodeSocket,
    covers: NodeSocket,
) -> NodeSocket:
    """The flat picture where curtains cover the pane, and the deep room elsewhere."""
    row = _Row(tree, -4, row_number)
    # As a difference to add, since an exporter takes the first picture that feeds a Mix node.
    is_open = row.math("SUBTRACT", 1.0, covers)
    change = row.vector("MULTIPLY", row.vector("SUBTRACT", room, flat), is_open)
    return _scene_only(row, flat, change, "ADD")


def _scene_only(row: _Row, plain: NodeSocket, other: NodeSocket, blend: str) -> NodeSocket:
    inputs = {0: 1.0, MIX_FIRST: plain, MIX_SECOND: other}
    mixed = row.node("ShaderNodeMix", inputs, data_type="RGBA", blend_type=blend, label=SCENE_ONLY)
    return mixed[MIX_RESULT]


def bypass_scene_only(material: bpy.types.Material) -> None:
    """Take out what an exporter cannot follow, with the pictures that only it showed."""
    tree = material.node_tree
    mixes = [node for node in tree.nodes if node.label == SCENE_ONLY] if tree else []
    for mix in mixes:
        targets = [link.to_socket for link in mix.outputs[MIX_RESULT].links]
        for feed in mix.inputs[MIX_FIRST].links:
            for target in targets:
                tree.links.new(feed.from_socket, target)
        tree.nodes.remove(mix)
    for node in list(tree.nodes) if mixes else ():
        if node.type == "TEX_IMAGE" and node.label == SCENE_ONLY_PICTURE:
            tree.nodes.remove(node)
