"""The geometry nodes that make a town rise. They read attributes and the frame, and need no extension."""

from typing import Any

import bpy

from .cities import ours
from .meshes import COLOURS, UV_MAP
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node
from .parts import PART

GROWS = "citywright_grows"
"""On one of these node groups: which way its tiles come to be."""
RISING, APPEARING, PAVING, SPROUTING = "Rising", "Appearing", "Paving", "Sprouting"
BIRTH, HEIGHT, KERB = "citywright_birth", "citywright_height", "citywright_kerb"
"""Attributes: the share of the time at which a face or a prop comes, and two lengths in metres."""
TENDED = "citywright_tended"
"""On a corner of unpaved ground: when its colour starts to turn from the meadow's to its own."""
PART_BIRTH = "citywright_part_birth"
"""On the point of an instanced part: when it comes, which is once its building has risen."""
ALWAYS = -1.0
"""The time of what was there before the town."""
FIRST_FRAME, LAST_FRAME = "growth_start", "growth_end"
"""Properties of the city's root."""
RISE = 0.04
"""The share of the time that a house takes to rise: ten frames of Blender's usual 250."""
FADE = 0.1
"""The share of the time that such a colour takes to turn."""
MEADOW = "Meadow"
"""The node that holds the material of the land before the town."""


def growth_modifiers(tile: bpy.types.Object) -> list[bpy.types.Modifier]:
    """Those of an object's modifiers that make it grow."""
    return [
        each
        for each in tile.modifiers
        if each.type == "NODES" and each.node_group and GROWS in each.node_group
    ]


def new_growth_nodes(
    way: str, root: bpy.types.Object, meadow_colour: tuple[float, ...]
) -> bpy.types.NodeTree:
    """The nodes for one way of coming to be."""
    nodes = _GrowthNodes(way, root)
    parts = None if way == SPROUTING else nodes.set_parts_aside()
    if way == PAVING:
        nodes.show_meadow(meadow_colour)
    else:
        nodes.delete_unborn("POINT" if way == SPROUTING else "FACE")
    if way == RISING:
        nodes.lift_out_of_the_ground()
    if way == SPROUTING:
        nodes.scale_up()
    if parts is not None:
        nodes.join(parts)
    nodes.add("NodeGroupOutput", {0: nodes.geometry})
    return nodes.tree


class _GrowthNodes:
    """A node group in the making, whose `geometry` passes through one step after another."""

    def __init__(self, way: str, root: bpy.types.Object) -> None:
        self.tree = ours(bpy.data.node_groups.new(f"Citywright {way}", "GeometryNodeTree"))
        self.tree[GROWS] = way
        for side in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket(
                "Geometry", in_out=side, socket_type="NodeSocketGeometry"
            )
        self.geometry = self.add("NodeGroupInput").outputs[0]
        first, last = (self._driven_by(root, name) for name in (FIRST_FRAME, LAST_FRAME))
        frame = self.add("GeometryNodeInputSceneTime").outputs["Frame"]
        # A little past the end, so that no rounding leaves the last house short.
        now = self.add("ShaderNodeMapRange", {0: frame, 1: first, 2: last, 4: 1.001 + RISE})
        self._now = now.outputs[0]
        age = self._math("SUBTRACT", self._now, self._attribute(BIRTH))
        self._grown = self._math("DIVIDE", age, RISE, use_clamp=True)
        self._is_unborn = self._math("LESS_THAN", age, 1e-6)

    def add(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        return add_node(self.tree, kind, divmod(len(self.tree.nodes), 2), inputs, **properties)

    def delete_unborn(self, domain: str) -> None:
        self._step("GeometryNodeDeleteGeometry", {"Selection": self._is_unborn}, domain=domain)

    def set_parts_aside(self) -> bpy.types.NodeSocket:
        """The points of the parts that have come. Deleting faces would take loose points too."""
        both = self.add(
            "GeometryNodeSeparateGeometry", {0: self.geometry, 1: self._attribute(PART)}
        )
        self.geometry = both.outputs["Inverted"]
        is_unborn = self._math("LESS_THAN", self._now, self._attribute(PART_BIRTH))
        return self.add("GeometryNodeDeleteGeometry", {0: both.outputs[0], 1: is_unborn}).outputs[0]

    def join(self, more: bpy.types.NodeSocket) -> None:
        self.tree.links.new(more, self._step("GeometryNodeJoinGeometry", {}).inputs[0])

    def lift_out_of_the_ground(self) -> None:
        is_rising = self._math("LESS_THAN", self._grown, 1.0)
        # Neighbours share corners, which must part while one of them moves.
        self._step("GeometryNodeSplitEdges", {"Selection": is_rising})
        left = self._math("SUBTRACT", 1.0, self._grown)
        depth = self._math("MULTIPLY", self._math("POWER", left, 2.0), self._attribute(HEIGHT))
        self._move_up(self._math("MULTIPLY", depth, -1.0))

    def scale_up(self) -> None:
        size = self._attribute("size", "FLOAT_VECTOR")
        scaled = self.add("ShaderNodeVectorMath", {0: size, 3: self._grown}, operation="SCALE")
        inputs = {"Name": "size", "Value": scaled.outputs[0]}
        self._step("GeometryNodeStoreNamedAttribute", inputs, data_type="FLOAT_VECTOR")

    def show_meadow(self, colour: tuple[float, ...]) -> None:
        """A street is part of the ground, so it is grassed over where taking it away would leave a hole."""
        unborn = {"Selection": self._is_unborn}
        self._step("GeometryNodeSetMaterial", unborn).name = MEADOW
        position = self.add("GeometryNodeInputPosition").outputs[0]
        tended = self._math("SUBTRACT", self._now, self._attribute(TENDED))
        turned = self._math("DIVIDE", tended, FADE, use_clamp=True)
        share = self._math("SUBTRACT", turned, self._is_unborn, use_clamp=True)
        factors = {0: share, MIX_FIRST: colour, MIX_SECOND: self._attribute(COLOURS, "FLOAT_COLOR")}
        mixed = self.add("ShaderNodeMix", factors, data_type="RGBA").outputs[MIX_RESULT]
        for name, kind, value, where in (
            (COLOURS, "BYTE_COLOR", mixed, self._math("LESS_THAN", share, 1.0)),
            (UV_MAP, "FLOAT2", position, self._is_unborn),
        ):
            inputs = {"Name": name, "Value": value, "Selection": where}
            self._step("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain="CORNER")
        self._move_up(self._math("MULTIPLY", self._is_unborn, self._attribute(KERB)))

    def _move_up(self, metres: bpy.types.NodeSocket) -> None:
        offset = self.add("ShaderNodeCombineXYZ", {"Z": metres})
        self._step("GeometryNodeSetPosition", {"Offset": offset.outputs[0]})

    def _step(self, kind: str, inputs: dict[Any, Any], **properties: Any) -> Any:
        node = self.add(kind, {0: self.geometry, **inputs}, **properties)
        self.geometry = node.outputs[0]
        return node

    def _math(self, operation: str, first: Any, second: Any, **properties: Any) -> Any:
        node = self.add("ShaderNodeMath", {0: first, 1: second}, operation=operation, **properties)
        return node.outputs[0]

    def _attribute(self, name: str, kind: str = "FLOAT") -> Any:
        node = self.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)
        return node.outputs["Attribute"]

    def _driven_by(self, root: bpy.types.Object, name: str) -> Any:
        value = self.add("ShaderNodeValue", label=name).outputs[0]
        value.default_value = root[name]
        driver = value.driver_add("default_value").driver
        driver.type = "SUM"
        target = driver.variables.new().targets[0]
        target.id, target.data_path = root, f'["{name}"]'
        return value
