"""The geometry nodes that make a town rise. They read attributes and the frame, and need no extension."""

from typing import Any

import bpy

from .geometry_trees import GeometryTree
from .meshes import COLOURS, UV_MAP
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND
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
    parts = [] if way == SPROUTING else [nodes.set_parts_aside()]
    if way == PAVING:
        nodes.show_meadow(meadow_colour)
    else:
        nodes.delete_unborn("POINT" if way == SPROUTING else "FACE")
    if way == RISING:
        nodes.lift_out_of_the_ground()
    if way == SPROUTING:
        nodes.scale_up()
    return nodes.finished(nodes.geometry, *parts)


class _GrowthNodes(GeometryTree):
    """A node group in the making, whose `geometry` passes through one step after another."""

    def __init__(self, way: str, root: bpy.types.Object) -> None:
        super().__init__(f"Citywright {way}")
        self.tree[GROWS] = way
        first, last = (self._driven_by(root, name) for name in (FIRST_FRAME, LAST_FRAME))
        frame = self.node("GeometryNodeInputSceneTime").outputs["Frame"]
        # A little past the end, so that no rounding leaves the last house short.
        self._now = self.add("ShaderNodeMapRange", {0: frame, 1: first, 2: last, 4: 1.001 + RISE})
        age = self.math("SUBTRACT", self._now, self.attribute(BIRTH, "FLOAT"))
        self._grown = self.math("DIVIDE", age, RISE, clamps=True)
        self._is_unborn = self.math("LESS_THAN", age, 1e-6)

    def delete_unborn(self, domain: str) -> None:
        self._step("GeometryNodeDeleteGeometry", {"Selection": self._is_unborn}, domain=domain)

    def set_parts_aside(self) -> bpy.types.NodeSocket:
        """The points of the parts that have come. Deleting faces would take loose points too."""
        both = self.node(
            "GeometryNodeSeparateGeometry", {0: self.geometry, 1: self.attribute(PART, "FLOAT")}
        )
        self.geometry = both.outputs["Inverted"]
        is_unborn = self.math("LESS_THAN", self._now, self.attribute(PART_BIRTH, "FLOAT"))
        return self.add("GeometryNodeDeleteGeometry", {0: both.outputs[0], 1: is_unborn})

    def lift_out_of_the_ground(self) -> None:
        is_rising = self.math("LESS_THAN", self._grown, 1.0)
        # Neighbours share corners, which must part while one of them moves.
        self._step("GeometryNodeSplitEdges", {"Selection": is_rising})
        left = self.math("SUBTRACT", 1.0, self._grown)
        depth = self.math(
            "MULTIPLY", self.math("POWER", left, 2.0), self.attribute(HEIGHT, "FLOAT")
        )
        self._move_up(self.math("MULTIPLY", depth, -1.0))

    def scale_up(self) -> None:
        size = self.attribute("size")
        scaled = self.add("ShaderNodeVectorMath", {0: size, 3: self._grown}, operation="SCALE")
        inputs = {"Name": "size", "Value": scaled}
        self._step("GeometryNodeStoreNamedAttribute", inputs, data_type="FLOAT_VECTOR")

    def show_meadow(self, colour: tuple[float, ...]) -> None:
        """A street is part of the ground, so it is grassed over where taking it away would leave a hole."""
        unborn = {"Selection": self._is_unborn}
        self._step("GeometryNodeSetMaterial", unborn).name = MEADOW
        position = self.add("GeometryNodeInputPosition")
        tended = self.math("SUBTRACT", self._now, self.attribute(TENDED, "FLOAT"))
        turned = self.math("DIVIDE", tended, FADE, clamps=True)
        share = self.math("SUBTRACT", turned, self._is_unborn, clamps=True)
        factors = {0: share, MIX_FIRST: colour, MIX_SECOND: self.attribute(COLOURS, "FLOAT_COLOR")}
        mixed = self.node("ShaderNodeMix", factors, data_type="RGBA").outputs[MIX_RESULT]
        for name, kind, value, where in (
            (COLOURS, "BYTE_COLOR", mixed, self.math("LESS_THAN", share, 1.0)),
            (UV_MAP, "FLOAT2", position, self._is_unborn),
        ):
            inputs = {"Name": name, "Value": value, "Selection": where}
            self._step("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain="CORNER")
        self._move_up(self.math("MULTIPLY", self._is_unborn, self.attribute(KERB, "FLOAT")))

    def _move_up(self, metres: bpy.types.NodeSocket) -> None:
        offset = self.add("ShaderNodeCombineXYZ", {"Z": metres})
        self._step("GeometryNodeSetPosition", {"Offset": offset})

    def _step(self, kind: str, inputs: dict[Any, Any], **properties: Any) -> Any:
        node = self.node(kind, {0: self.geometry, **inputs}, **properties)
        self.geometry = node.outputs[0]
        return node

    def _driven_by(self, root: bpy.types.Object, name: str) -> Any:
        value = self.add("ShaderNodeValue", label=name)
        value.default_value = root[name]
        driver = value.driver_add("default_value").driver
        driver.type = "SUM"
        target = driver.variables.new().targets[0]
        target.id, target.data_path = root, f'["{name}"]'
        return value
