"""The geometry nodes that play baked movement.

An object's points are its things at the first sample, then at the second, and so on. The nodes blend the
three samples nearest to the scene's time, as a quadratic B-spline, so speed never jumps and nothing
overshoots. At the end of the record they start again.
"""

import math
from collections.abc import Sequence
from typing import Any

import bpy

from ..core.features.traffic.trajectories import STEP
from .geometry_trees import GeometryTree

TURN, STATE, LOOK = "turn", "state", "look"
"""Attributes: Euler angles; the pose reached and whether it is seen; and its first model, its number
of poses, and how far ahead its headlights are, or 0."""
HEADLIGHT_REACH, HEADLIGHT_HEIGHT, HEADLIGHT_DIP = 160.0, 0.7, 14.0
"""Metres from the camera within which headlights are real lights; their height; degrees."""


def playing_nodes(
    name: str,
    count: int,
    samples: int,
    models: Sequence[bpy.types.Mesh],
    headlight: bpy.types.Light | None = None,
) -> bpy.types.NodeTree:
    """For a `count` of things with so many samples each."""
    nodes = GeometryTree(f"Citywright {name}")
    blended = _Blend(nodes, count, samples)
    position = blended.of(nodes.add("GeometryNodeInputPosition"))
    points = nodes.add("GeometryNodePoints", {"Count": count, "Position": position})
    pose, seen, _ = nodes.node(
        "ShaderNodeSeparateXYZ", {0: blended.of(nodes.attribute(STATE))}
    ).outputs
    look = blended.sample(nodes.attribute(LOOK), nodes.add("GeometryNodeInputIndex"))
    first, poses, front = nodes.node("ShaderNodeSeparateXYZ", {0: look}).outputs
    kind = nodes.math("ADD", first, nodes.math("FLOORED_MODULO", nodes.math("FLOOR", pose), poses))
    # It is not drawn between a sample on the map and one off it, which may lie far apart.
    is_seen = nodes.math("GREATER_THAN", seen, 0.99999)
    placed = {"Points": points, "Rotation": blended.of(nodes.attribute(TURN))}
    shown = [nodes.copies(models, placed | {"Selection": is_seen, "Instance Index": kind})]
    if headlight is not None:
        is_near = nodes.math("LESS_THAN", nodes.distance_to_camera(), HEADLIGHT_REACH)
        is_lit = nodes.math("MULTIPLY", nodes.math("MULTIPLY", is_near, is_seen), front)
        shown.append(_headlights(nodes, headlight, placed, is_lit, front))
    return nodes.finished(*shown)


def _headlights(
    nodes: GeometryTree, light: bpy.types.Light, placed: dict[str, Any], is_lit: Any, front: Any
) -> Any:
    # Stored first, since the lights are numbered otherwise than the points.
    stored = {0: placed["Points"], "Name": "front", "Value": front}
    points = nodes.add("GeometryNodeStoreNamedAttribute", stored, data_type="FLOAT")
    lights = nodes.copies([light], placed | {"Points": points, "Selection": is_lit})
    ahead = {"X": nodes.attribute("front", "FLOAT"), "Z": HEADLIGHT_HEIGHT}
    moved = nodes.add(
        "GeometryNodeTranslateInstances",
        {0: lights, "Translation": nodes.add("ShaderNodeCombineXYZ", ahead)},
    )
    forward = (0, math.radians(HEADLIGHT_DIP - 90), 0)
    return nodes.add("GeometryNodeRotateInstances", {0: moved, "Rotation": forward})


class _Blend:
    """Fields that give each thing's value at the scene's time."""

    def __init__(self, nodes: GeometryTree, count: int, samples: int) -> None:
        self._nodes, do = nodes, nodes.math
        now = do("DIVIDE", nodes.add("GeometryNodeInputSceneTime"), STEP)
        now = do("ADD", do("FLOORED_MODULO", now, samples - 3), 0.5)
        first, late = do("FLOOR", now), do("FRACT", now)
        ends = [do("MULTIPLY", do("POWER", it, 2), 0.5) for it in (do("SUBTRACT", 1, late), late)]
        self._weights = ends[0], do("SUBTRACT", 1, do("ADD", *ends)), ends[1]
        thing = nodes.add("GeometryNodeInputIndex")
        self._rows = [do("MULTIPLY_ADD", do("ADD", first, it), count, thing) for it in range(3)]

    def sample(self, value: Any, row: Any) -> Any:
        inputs = {0: self._nodes.geometry, "Value": value, "Index": row}
        return self._nodes.add("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR")

    def of(self, value: Any) -> Any:
        total: Any = (0, 0, 0)
        for row, weight in zip(self._rows, self._weights, strict=True):
            terms = {0: self.sample(value, row), 1: weight, 2: total}
            total = self._nodes.add("ShaderNodeVectorMath", terms, operation="MULTIPLY_ADD")
        return total
