"""The light of the street lamps: real lights at those nearest the camera, and painted pools at the rest."""

import math

import bpy
import numpy as np

from ..core.features.furniture.lights import LIGHTS, Light
from ..core.geometry.arrays import as_complex, as_xy
from ..core.geometry.mesh import Mesh
from .cities import ours
from .geometry_trees import GeometryTree, remove_points, show_points
from .meshes import COLOURS, new_mesh, point_mesh, set_attribute
from .nodes import add_node, empty_tree
from .standing_props import standing_props

LAMPLIGHT = "lamplight"
REAL_IN_RENDER, REAL_IN_VIEWPORT = 1200, 48
"""How many lamps are real lights. EEVEE's viewport slows with each one's shadow."""
WATTS_PER_LUMEN = 0.36
"""Blender's watts, such that the road under a lamp shows at the exposure of the day."""
BEAM, BEAM_SOFTNESS, GLOBE_RADIUS = 155.0, 0.55, 0.1
"""Degrees across the cone that a lamp lights, the share of it that fades, and metres."""
GROUND_ALBEDO, POOL_LIFT = 0.14, 0.25
"""What a painted pool takes the ground to reflect, and the metres by which it lies above it."""
_POOL_RINGS = np.array([0.0, 0.45, 0.9, 1.4, 2.1])
"""Their radii, in heights of the lamp."""


def show_lamplight(city: bpy.types.Collection, is_dark: bool) -> None:
    """Light the lamps that the city has now, or put them out."""
    lamps = standing_props(city, list(LIGHTS)) if is_dark else None
    if lamps is None or not len(lamps.kinds):
        remove_points(city, LAMPLIGHT)
        return
    bulbs = [(kind, at) for kind, light in enumerate(LIGHTS.values()) for at in light.places]
    kinds, places = np.array([it for it, _ in bulbs]), np.array([it for _, it in bulbs])
    lamp, bulb = np.nonzero(lamps.kinds[:, None] == kinds)
    reach = as_xy(as_complex(places[bulb, :2]) * np.exp(1j * lamps.turns[lamp, 2]))
    points = point_mesh(
        "Lamplight", lamps.positions[lamp] + np.column_stack([reach, places[bulb, 2]])
    )
    set_attribute(points, "kind", "INT", "POINT", kinds[bulb])
    show_points(city, LAMPLIGHT, points, _lamplight_nodes()).hide_select = True


def spot_light(name: str, colour: tuple[float, ...], watts: float, beam: float) -> bpy.types.Light:
    """A light that shines down its -Z. One that the file has by that name stays as the artist left it."""
    if (light := bpy.data.lights.get(name := f"Citywright {name}")) is None:
        light = bpy.data.lights.new(name, "SPOT")
        light.color, light.energy, light.shadow_soft_size = colour, watts, GLOBE_RADIUS
        light.spot_size, light.spot_blend = math.radians(beam), BEAM_SOFTNESS
        if hasattr(light, "cycles"):
            # Or Cycles tests every ray against every lamp.
            light.cycles.use_multiple_importance_sampling = False
    return light


def glowing_material(name: str, strength: float, *, is_clear: bool = False) -> bpy.types.Material:
    """It gives off its vertex colours, and if it `is_clear` adds them to what lies behind."""
    if (material := bpy.data.materials.get(name := f"Citywright {name}")) is not None:
        return material
    material = ours(bpy.data.materials.new(name))
    material.use_backface_culling = True
    if hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"
    tree = empty_tree(material)
    colour = add_node(tree, "ShaderNodeVertexColor", (-2, 0), layer_name=COLOURS).outputs[0]
    shader = add_node(tree, "ShaderNodeEmission", (-1, 0), {"Color": colour, "Strength": strength})
    if is_clear:
        material.surface_render_method = "BLENDED"
        clear = add_node(tree, "ShaderNodeBsdfTransparent", (-1, 1)).outputs[0]
        shader = add_node(tree, "ShaderNodeAddShader", (0, 0), {0: shader.outputs[0], 1: clear})
    add_node(tree, "ShaderNodeOutputMaterial", (1, 0), {"Surface": shader.outputs[0]})
    return material


def _lamplight_nodes() -> bpy.types.NodeTree:
    nodes = GeometryTree("Citywright Lamplight")
    by_distance = {0: nodes.geometry, "Sort Weight": nodes.distance_to_camera()}
    points = nodes.add("GeometryNodeSortElements", by_distance)
    fewer = REAL_IN_VIEWPORT - REAL_IN_RENDER
    count = nodes.math("MULTIPLY_ADD", nodes.add("GeometryNodeIsViewport"), fewer, REAL_IN_RENDER)
    is_real = nodes.math("LESS_THAN", nodes.add("GeometryNodeInputIndex"), count)
    shared = {"Points": points, "Instance Index": nodes.attribute("kind", "INT")}
    lights = [
        spot_light(name, each.colour, WATTS_PER_LUMEN * each.lumens, BEAM)
        for name, each in LIGHTS.items()
    ]
    glow = {0: glowing_material("Pool of Light", 1.0, is_clear=True)}
    pools = [ours(new_mesh(f"{name} Pool", _pool(each), glow)) for name, each in LIGHTS.items()]
    return nodes.finished(
        nodes.copies(lights, shared | {"Selection": is_real}),
        nodes.copies(pools, shared | {"Selection": nodes.math("SUBTRACT", 1.0, is_real)}),
    )


def _pool(light: Light) -> Mesh:
    """A disc on the ground below the origin, as bright as level ground would be by the cosine cubed law."""
    height = light.places[0][2]
    brightest = GROUND_ALBEDO * WATTS_PER_LUMEN * light.lumens / (4 * np.pi**2 * height**2)
    fading = (1 + _POOL_RINGS**2) ** -1.5
    rings = np.outer(height * _POOL_RINGS, np.exp(2j * np.pi * np.arange(13) / 12))
    values = np.dstack(
        np.broadcast_arrays(
            rings.real, rings.imag, POOL_LIFT - height, brightest * (fading - fading[-1])[:, None]
        )
    )
    quads = np.stack([values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]], axis=2)
    quads = quads.reshape(-1, 4, 4)
    return Mesh.from_faces(quads[..., :3], quads[..., :2], 0, quads[..., 3:] * light.colour)
