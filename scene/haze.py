"""Aerial perspective: a layer of air over the land that fades what is far into the horizon's colour.

The air absorbs and emits but does not scatter, and only the camera sees it. So it adds no noise, takes
no light from the city, and works on the artist's own objects too.
"""

import bpy
import numpy as np
from mathutils import Matrix

from ..core.city.daylight import Rgb
from .nodes import add_node, empty_tree

HAZE = "Citywright Haze"
FADING_DISTANCE = 4500.0
"""Metres of usual haze that leave 1/e of a thing's contrast: a visibility of about 18 km."""
LAYER_HEIGHT, LAYER_DEPTH = 110.0, 3000.0
"""Metres above the city's highest ground, low enough to keep the sky blue, and below it."""
_ABSORBED, _EMITTED = "Absorbed", "Emitted"
_BOX_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def new_haze_mesh() -> bpy.types.Mesh:
    """A box of haze from -1 to 1 across, and from -1 to 0 in height."""
    mesh = bpy.data.meshes.new(HAZE)
    corners = np.indices((2, 2, 2)).reshape(3, -1).T * (2.0, 2.0, 1.0) - 1
    mesh.from_pydata(corners.tolist(), [], _BOX_FACES)
    mesh.materials.append(bpy.data.materials.get(HAZE) or _new_material())
    return mesh


def spread_haze(haze: bpy.types.Object, placement: Matrix, ground: float, reach: float) -> None:
    """Lay the box over a city whose ground rises to a height, as far as the camera sees."""
    top, size = (0, 0, ground + LAYER_HEIGHT), (reach, reach, LAYER_DEPTH)
    haze.matrix_world = placement @ Matrix.LocRotScale(top, None, size)
    # In the viewport it would only be in the way of picking and of View All.
    haze.hide_viewport = haze.hide_select = True
    for ray in ("diffuse", "glossy", "transmission", "shadow", "volume_scatter"):
        setattr(haze, f"visible_{ray}", False)


def tint_haze(haze: bpy.types.Object, colour: Rgb, thickness: float) -> None:
    """Give the haze a colour, and a thickness of which 1 is usual."""
    haze.hide_render = not thickness
    material = haze.active_material
    if material and {_ABSORBED, _EMITTED} <= set((nodes := material.node_tree.nodes).keys()):
        nodes[_ABSORBED].inputs["Density"].default_value = thickness / FADING_DISTANCE
        nodes[_EMITTED].inputs["Strength"].default_value = thickness / FADING_DISTANCE
        nodes[_EMITTED].inputs["Color"].default_value = (*colour, 1.0)


def _new_material() -> bpy.types.Material:
    material = bpy.data.materials.new(HAZE)
    tree = empty_tree(material)
    absorbed = add_node(
        tree, "ShaderNodeVolumeAbsorption", (0, 0), {"Color": (0, 0, 0, 1)}, name=_ABSORBED
    )
    emitted = add_node(tree, "ShaderNodeEmission", (0, 1), name=_EMITTED)
    air = add_node(
        tree, "ShaderNodeAddShader", (1, 0), {0: absorbed.outputs[0], 1: emitted.outputs[0]}
    )
    add_node(tree, "ShaderNodeOutputMaterial", (2, 0), {"Volume": air.outputs[0]})
    return material
