"""The geometry nodes that decode a fractal code as finely as the camera asks. They need no extension.

Each round quarters the squares that look too large, by the tables of an `Automaton`. New quarters start
level with their square and part from it as the camera nears (geomorphing), so nothing pops.
"""

from typing import Any

import bpy

from .cities import ours
from .nodes import add_node

DETAIL = "fractal_detail"
"""A property of the city's root, from 0 to 1."""
IS_SQUARE, STATE, HEIGHT, GAIN, SPREAD = "is_square", "state", "height", "gain", "spread"
SOUTH, EAST = "south", "east"
"""Attributes. On a square, the last two reach from its centre to its sides; in a table, they are a turn."""
ROUNDS = 10
"""From squares of 64 m to some of 6 cm."""
COARSEST, DOUBLINGS = 16.0, 7.0
"""A square is quartered within so many of its widths at no detail, and that doubles so often up to full
detail, where a square is about a pixel."""
USUAL_LENS = 50.0
"""Millimetres. A longer lens decodes as if the camera were nearer."""
UNSEEN = 0.25
"""Metres. A square that is flatter is left whole."""
GHOST, LOWEST_ROOF = 1.5, 2.2
"""Metres. Between these a square sinks into the ground, as anything lower is the code's noise."""
FOUNDATION = 3.0
HANDOVER = 4.0
"""How much faster than its square a quarter may come to part, once that square has finished."""
_ROW, _URGE, _PARTED, _NEW_SOUTH = "row", "urge", "parted", "new_south"
_KINDS = {STATE: "INT", _ROW: "INT", IS_SQUARE: "BOOLEAN"}
_KINDS |= dict.fromkeys((SOUTH, EAST, _NEW_SOUTH), "FLOAT_VECTOR")


def new_decoder(root: bpy.types.Object, material: bpy.types.Material) -> bpy.types.NodeTree:
    """Nodes that turn a mesh of tables and first squares into boxes."""
    nodes = _DecoderNodes()
    camera = nodes.add("GeometryNodeInputActiveCamera").outputs[0]
    eye = nodes.add("GeometryNodeObjectInfo", {0: camera}, transform_space="RELATIVE")
    boxes = nodes.boxes(nodes.decoded(eye.outputs["Location"], nodes.reach(root)))
    dressed = nodes.add("GeometryNodeSetMaterial", {0: boxes, "Material": material})
    nodes.add("NodeGroupOutput", {0: dressed.outputs[0]})
    return nodes.tree


class _DecoderNodes:
    """A node group in the making. Its methods take and give sockets."""

    def __init__(self) -> None:
        self.tree = ours(bpy.data.node_groups.new("Citywright Fractal Levels", "GeometryNodeTree"))
        for side in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket(
                "Geometry", in_out=side, socket_type="NodeSocketGeometry"
            )
        self._tables = self.add("NodeGroupInput").outputs[0]
        self._position = self.add("GeometryNodeInputPosition").outputs[0]

    def add(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        return add_node(self.tree, kind, divmod(len(self.tree.nodes), 4), inputs, **properties)

    def reach(self, root: bpy.types.Object) -> Any:
        """Within how many of its widths from the camera a square is quartered."""
        value = self.add("ShaderNodeValue", label="Reach").outputs[0]
        driver = value.driver_add("default_value").driver
        detail, lens = driver.variables.new(), driver.variables.new()
        detail.name, lens.name, lens.type = "detail", "lens", "CONTEXT_PROP"
        detail.targets[0].id, detail.targets[0].data_path = root, f'["{DETAIL}"]'
        target = lens.targets[0]
        target.context_property, target.data_path = "ACTIVE_SCENE", "camera.data.lens"
        target.use_fallback_value, target.fallback_value = True, USUAL_LENS
        driver.expression = f"{COARSEST}*pow(2,{DOUBLINGS}*detail)*lens/{USUAL_LENS}"
        return value

    def decoded(self, eye: Any, reach: Any) -> Any:
        """A point for each square that is quartered no further."""
        first = self.add("GeometryNodeMeshToPoints", {0: self._tables, 1: self._read(IS_SQUARE)})
        start, end = self.add("GeometryNodeRepeatInput"), self.add("GeometryNodeRepeatOutput")
        start.pair_with_output(end)
        end.repeat_items.new("GEOMETRY", "Settled")
        start.inputs[0].default_value = ROUNDS
        self.tree.links.new(self._store(first.outputs[0], _URGE, 1e6), start.inputs["Geometry"])
        points = self._store(start.outputs["Geometry"], _PARTED, self._urge(eye, reach))
        unevenness = self._math("ABSOLUTE", self._times(self._read(GAIN), self._read(SPREAD)))
        highest = self._math("ADD", self._read(HEIGHT), unevenness)
        parts = self._times(
            self._math("GREATER_THAN", self._read(_PARTED), 0.0),
            self._math("GREATER_THAN", unevenness, UNSEEN),
        )
        # What can never rise out of the ground is dropped at once.
        sunk = self._math("LESS_THAN", highest, GHOST)
        points = self.add("GeometryNodeDeleteGeometry", {0: points, 1: sunk}).outputs[0]
        parting, whole = self.add("GeometryNodeSeparateGeometry", {0: points, 1: parts}).outputs
        self.tree.links.new(self._quartered(parting), end.inputs["Geometry"])
        self.tree.links.new(self._joined(start.outputs["Settled"], whole), end.inputs["Settled"])
        return self._joined(end.outputs["Geometry"], end.outputs["Settled"])

    def boxes(self, points: Any) -> Any:
        """A box on each square that stands out of the ground."""
        height = self._read(HEIGHT)
        sunk = self._math("LESS_THAN", height, GHOST)
        points = self.add("GeometryNodeDeleteGeometry", {0: points, 1: sunk}).outputs[0]
        ranges = {0: height, 1: GHOST, 2: LOWEST_ROOF, 3: -GHOST - FOUNDATION, 4: 0.0}
        top = self._math("ADD", height, self.add("ShaderNodeMapRange", ranges).outputs[0])
        # A wide box on a slope needs a deeper foundation.
        depth = self._math("ADD", self._times(self._width(), 0.25), FOUNDATION)
        middle = self._up(self._times(self._math("SUBTRACT", top, depth), 0.5))
        points = self.add("GeometryNodeSetPosition", {0: points, "Offset": middle}).outputs[0]
        sizes = {0: self._width(), 1: self._width(), 2: self._math("ADD", top, depth)}
        size = self.add("ShaderNodeCombineXYZ", sizes).outputs[0]
        points = self._store(points, SOUTH, size)
        for name in (IS_SQUARE, STATE, GAIN, SPREAD, EAST, _ROW, _URGE, _PARTED, _NEW_SOUTH):
            points = self.add("GeometryNodeRemoveAttribute", {0: points, "Name": name}).outputs[0]
        cube = self.add("GeometryNodeMeshCube").outputs[0]
        inputs = {0: points, "Instance": cube, "Scale": self._read(SOUTH)}
        copies = self.add("GeometryNodeInstanceOnPoints", inputs).outputs[0]
        copies = self.add("GeometryNodeRemoveAttribute", {0: copies, "Name": SOUTH}).outputs[0]
        return self.add("GeometryNodeRealizeInstances", {0: copies}).outputs[0]

    def _urge(self, eye: Any, reach: Any) -> Any:
        """Above 0 a square is quartered, and at 1 its quarters have parted wholly."""
        roof = self._vector("ADD", self._position, self._up(self._read(HEIGHT)))
        distance = self.add("ShaderNodeVectorMath", {0: roof, 1: eye}, operation="DISTANCE")
        metres = self._math("MAXIMUM", distance.outputs["Value"], 0.01)
        nearness = self._math("DIVIDE", self._times(self._width(), reach), metres)
        return self._math("MINIMUM", self._math("LOGARITHM", nearness, 2.0), self._read(_URGE))

    def _quartered(self, points: Any) -> Any:
        copies = self.add("GeometryNodeDuplicateElements", {0: points, "Amount": 4})
        quarter, south, east = copies.outputs[1], self._read(SOUTH), self._read(EAST)
        row = self._math("ADD", self._times(self._read(STATE), 4.0), quarter)
        points = self._store(copies.outputs[0], _ROW, row)
        parted = self._math("ADD", self._read(_PARTED), 0.0, use_clamp=True)
        down = self._math("SUBTRACT", self._math("GREATER_THAN", quarter, 1.5), 0.5)
        across = self._math("SUBTRACT", self._math("MODULO", quarter, 2.0), 0.5)
        step = self._vector("ADD", self._scaled(south, down), self._scaled(east, across))
        # The ground under a quarter parts from its square's as gradually as the roof does.
        eased = self.add("ShaderNodeCombineXYZ", {0: 1.0, 1: 1.0, 2: parted}).outputs[0]
        inputs = {0: points, "Offset": self._vector("MULTIPLY", step, eased)}
        points = self.add("GeometryNodeSetPosition", inputs).outputs[0]
        rise = self._times(self._times(self._look_up(HEIGHT), self._read(GAIN)), parted)
        for name, value in (
            (HEIGHT, self._math("ADD", self._read(HEIGHT), rise)),
            (GAIN, self._times(self._read(GAIN), self._look_up(GAIN))),
            (STATE, self._look_up(STATE)),
            (SPREAD, self._look_up(SPREAD)),
            (_URGE, self._times(self._math("SUBTRACT", self._read(_PARTED), 1.0), HANDOVER)),
            (_NEW_SOUTH, self._turned(SOUTH)),
            (EAST, self._turned(EAST)),
            (SOUTH, self._read(_NEW_SOUTH)),
        ):
            points = self._store(points, name, value)
        return points

    def _turned(self, name: str) -> Any:
        """A quarter's own south or east."""
        turn = self.add("ShaderNodeSeparateXYZ", {0: self._look_up(name)}).outputs
        parts = self._scaled(self._read(SOUTH), turn[0]), self._scaled(self._read(EAST), turn[1])
        return self._scaled(self._vector("ADD", *parts), 0.5)

    def _width(self) -> Any:
        level = self._vector("MULTIPLY", self._read(EAST), (2.0, 2.0, 0.0))
        return self.add("ShaderNodeVectorMath", {0: level}, operation="LENGTH").outputs["Value"]

    def _look_up(self, name: str) -> Any:
        inputs = {0: self._tables, "Value": self._read(name), "Index": self._read(_ROW)}
        kind = _KINDS.get(name, "FLOAT")
        return self.add("GeometryNodeSampleIndex", inputs, data_type=kind).outputs[0]

    def _read(self, name: str) -> Any:
        kind = _KINDS.get(name, "FLOAT")
        return self.add("GeometryNodeInputNamedAttribute", {0: name}, data_type=kind).outputs[0]

    def _store(self, points: Any, name: str, value: Any) -> Any:
        inputs, kind = {0: points, "Name": name, "Value": value}, _KINDS.get(name, "FLOAT")
        return self.add("GeometryNodeStoreNamedAttribute", inputs, data_type=kind).outputs[0]

    def _joined(self, first: Any, second: Any) -> Any:
        node = self.add("GeometryNodeJoinGeometry", {0: first})
        self.tree.links.new(second, node.inputs[0])
        return node.outputs[0]

    def _math(self, operation: str, *operands: Any, **properties: Any) -> Any:
        inputs = dict(enumerate(operands))
        return self.add("ShaderNodeMath", inputs, operation=operation, **properties).outputs[0]

    def _times(self, first: Any, second: Any) -> Any:
        return self._math("MULTIPLY", first, second)

    def _vector(self, operation: str, first: Any, second: Any) -> Any:
        inputs = {0: first, 1: second}
        return self.add("ShaderNodeVectorMath", inputs, operation=operation).outputs[0]

    def _scaled(self, vector: Any, factor: Any) -> Any:
        inputs = {0: vector, 3: factor}
        return self.add("ShaderNodeVectorMath", inputs, operation="SCALE").outputs[0]

    def _up(self, metres: Any) -> Any:
        return self.add("ShaderNodeCombineXYZ", {2: metres}).outputs[0]
