"""The world's shader: a gradient with clouds and a glow round the sun."""

import bpy
from mathutils import Vector

from ..core.city.daylight import SKY_HEIGHTS, Daylight
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node, empty_tree

SKY = "Citywright Sky"
_GRADIENT, _FILL, _COVER, _CLOUD, _SUNWARD, _GLOW = _ADJUSTED = (
    "Gradient",
    "Fill",
    "Cover",
    "Cloud",
    "Sunward",
    "Glow",
)
CLEAR_NOISE, OVERCAST_NOISE, CLOUD_EDGE = 0.68, 0.27, 0.09
"""The noise above which there is cloud, with no cover and with full cover, and its soft edge."""
CLOUD_CURVE = 0.22
"""Added to the height of the line of sight: the layer of cloud bends down to the horizon."""
GLOW_POWER = 6.0
"""The power of the cosine of the angle from the sun."""


def sky_world(
    light: Daylight, clouds: float, sunward: Vector, lift: float | None
) -> bpy.types.World:
    """Our world, under this light. `lift` brightens the shade."""
    world = bpy.data.worlds.get(SKY) or bpy.data.worlds.new(SKY)
    # Nodes that stay need no new shader, so the sky keeps up with a slider.
    if world.node_tree is None or not set(_ADJUSTED) <= set(world.node_tree.nodes.keys()):
        _add_sky_nodes(world)
    nodes = world.node_tree.nodes
    stops = nodes[_GRADIENT].color_ramp.elements
    while len(stops) < len(SKY_HEIGHTS):
        stops.new(1.0)
    for stop, position, colour in zip(stops, SKY_HEIGHTS, light.sky, strict=False):
        stop.position, stop.color = position, (*colour, 1.0)
    threshold = CLEAR_NOISE + clouds * (OVERCAST_NOISE - CLEAR_NOISE) if clouds else 1.0
    nodes[_COVER].inputs[1].default_value = threshold
    for socket, colour in zip((MIX_FIRST, MIX_SECOND), light.cloud, strict=True):
        nodes[_CLOUD].inputs[socket].default_value = (*colour, 1.0)
    nodes[_SUNWARD].inputs[1].default_value = sunward
    nodes[_GLOW].inputs[MIX_SECOND].default_value = (*light.glow, 1.0)
    nodes[_FILL].inputs["Color"].default_value = (*light.fill, 1.0)
    if lift is not None:
        nodes[_FILL].inputs["Strength"].default_value = lift
    return world


def _add_sky_nodes(world: bpy.types.World) -> None:
    """A sky to see and to mirror. Matt surfaces get the paler fill, or shade would be deep blue."""
    tree = empty_tree(world)
    sight = add_node(tree, "ShaderNodeTexCoord", (-10, 0)).outputs["Generated"]
    height = add_node(tree, "ShaderNodeSeparateXYZ", (-9, 0), {0: sight}).outputs["Z"]
    share = add_node(tree, "ShaderNodeMapRange", (-4, 0), {0: height, 1: -1.0})
    ramp = add_node(tree, "ShaderNodeValToRGB", (-3, 0), {0: share.outputs[0]}, name=_GRADIENT)
    cover, cloud = _clouds(tree, sight, height)
    clouded = _mix(tree, (-2, 0), {0: cover, MIX_FIRST: ramp.outputs[0], MIX_SECOND: cloud})
    cosine = add_node(
        tree, "ShaderNodeVectorMath", (-4, -1), {0: sight}, operation="DOT_PRODUCT", name=_SUNWARD
    )
    facing = _math(tree, "MAXIMUM", (-3, -1), cosine.outputs["Value"], 0.0)
    near_sun = _math(tree, "POWER", (-2, -1), facing, GLOW_POWER)
    colour = _mix(tree, (-1, 0), {0: near_sun, MIX_FIRST: clouded}, blend_type="ADD", name=_GLOW)
    seen = add_node(tree, "ShaderNodeBackground", (0, 0), {"Color": colour})
    felt = add_node(tree, "ShaderNodeBackground", (0, 1), name=_FILL)
    is_matt = add_node(tree, "ShaderNodeLightPath", (0, -1)).outputs["Is Diffuse Ray"]
    light = add_node(
        tree, "ShaderNodeMixShader", (1, 0), {0: is_matt, 1: seen.outputs[0], 2: felt.outputs[0]}
    )
    add_node(tree, "ShaderNodeOutputWorld", (2, 0), {"Surface": light.outputs[0]})
    # An even sky gains nothing from being sampled as a lamp, which would hide the kind of ray.
    world.cycles.sampling_method = "NONE"


def _clouds(
    tree: bpy.types.NodeTree, sight: bpy.types.NodeSocket, height: bpy.types.NodeSocket
) -> tuple[bpy.types.NodeSocket, bpy.types.NodeSocket]:
    """How much cloud hides the sky, and its colour: noise on a layer overhead, darker where thick."""
    slant = _math(tree, "ADD", (-8, 1), height, CLOUD_CURVE)
    on_layer = add_node(
        tree, "ShaderNodeVectorMath", (-7, 1), {0: sight, 1: slant}, operation="DIVIDE"
    )
    noise = add_node(
        tree,
        "ShaderNodeTexNoise",
        (-6, 1),
        {"Vector": on_layer.outputs[0], "Scale": 1.5, "Detail": 5.0, "Roughness": 0.56},
        noise_dimensions="2D",
    )
    depth = _math(tree, "SUBTRACT", (-5, 1), noise.outputs[0], 0.5, name=_COVER)
    clear_of_haze = add_node(tree, "ShaderNodeMapRange", (-5, 2), {0: height, 1: 0.01, 2: 0.14})
    cover = add_node(
        tree,
        "ShaderNodeMapRange",
        (-4, 1),
        {0: depth, 2: CLOUD_EDGE, 4: clear_of_haze.outputs[0]},
        interpolation_type="SMOOTHSTEP",
    )
    shade = add_node(
        tree, "ShaderNodeMapRange", (-4, 2), {0: depth, 1: CLOUD_EDGE / 2, 2: 3 * CLOUD_EDGE}
    )
    return cover.outputs[0], _mix(tree, (-3, 2), {0: shade.outputs[0]}, name=_CLOUD)


def _math(
    tree: bpy.types.NodeTree,
    operation: str,
    place: tuple[int, int],
    *inputs: object,
    **properties: str,
) -> bpy.types.NodeSocket:
    node = add_node(
        tree, "ShaderNodeMath", place, dict(enumerate(inputs)), operation=operation, **properties
    )
    return node.outputs[0]


def _mix(
    tree: bpy.types.NodeTree, place: tuple[int, int], inputs: dict[int, object], **properties: str
) -> bpy.types.NodeSocket:
    node = add_node(tree, "ShaderNodeMix", place, inputs, data_type="RGBA", **properties)
    return node.outputs[MIX_RESULT]
