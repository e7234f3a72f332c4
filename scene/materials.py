"""Materials of image textures and vertex colours, the two things that survive export."""

from typing import Any

import bpy

from ..core.build.model import GLOW_STRENGTH, MATERIAL_PREFIX, ModelMaterial
from .meshes import COLOURS, UV_MAP
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node, empty_tree

SURFACE, LEGEND = "citywright_surface", "citywright_legend"
"""The custom property that names a city's material, and an overlay's."""
SOLID_VIEW_LIFT = 0.42
"""The power that a mean colour's brightness is raised to for the Solid view, whose light is dim."""
_FAINTLY_LIT = ("asphalt", "paving", "marking")
"""Too many triangles, and too dim, to be worth sampling as lamps."""


def new_material(source: ModelMaterial) -> bpy.types.Material:
    """A material with its pictures packed."""
    material = bpy.data.materials.new(MATERIAL_PREFIX + source.name)
    material[SURFACE if source.pictures else LEGEND] = source.name
    material.diffuse_color = solid_colour(source) if source.pictures else (*source.tint, 1.0)
    material.use_backface_culling = not source.two_sided
    if source.name in _FAINTLY_LIT and hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"
    tree = empty_tree(material)
    inputs = _textured(tree, source) if source.pictures else {"Base Color": material.diffuse_color}
    shader = add_node(
        tree,
        "ShaderNodeBsdfPrincipled",
        (0, 0),
        {"Roughness": source.roughness, "Metallic": source.metalness, **inputs},
    )
    add_node(tree, "ShaderNodeOutputMaterial", (1, 0), {"Surface": shader.outputs[0]})
    return material


def solid_colour(source: ModelMaterial) -> tuple[float, ...]:
    """What stands for a material's pictures in the Solid view."""
    lift = max(*source.tint, 0.01) ** (SOLID_VIEW_LIFT - 1)
    return (*(lift * each for each in source.tint), 1.0)


def _textured(tree: bpy.types.NodeTree, source: ModelMaterial) -> dict[str, Any]:
    """Add the nodes that feed a shader from a material's pictures, and give its inputs."""
    uvs = add_node(tree, "ShaderNodeUVMap", (-4, 0), uv_map=UV_MAP)
    repeats = (1 / source.size[0], 1 / source.size[1], 1.0)
    mapping = add_node(
        tree, "ShaderNodeMapping", (-3, 0), {"Vector": uvs.outputs[0], "Scale": repeats}
    )
    pictures = {}
    for row, (use, png) in enumerate(source.pictures.items()):
        image = packed_image(f"{source.name}_{use}", png, is_colour=use in ("colour", "glow"))
        node = add_node(
            tree, "ShaderNodeTexImage", (-2, row), {"Vector": mapping.outputs[0]}, image=image
        )
        pictures[use] = node.outputs["Color"]
        if use == "colour":
            tree.nodes.active, alpha = node, node.outputs["Alpha"]

    tint = add_node(tree, "ShaderNodeVertexColor", (-2, -1), layer_name=COLOURS)
    factors = {0: 1.0, MIX_FIRST: pictures["colour"], MIX_SECOND: tint.outputs["Color"]}
    mix = add_node(tree, "ShaderNodeMix", (-1, 0), factors, data_type="RGBA", blend_type="MULTIPLY")
    inputs: dict[str, Any] = {"Base Color": mix.outputs[MIX_RESULT]}
    if source.cut_out:
        cut = add_node(tree, "ShaderNodeMath", (-1, -1), {0: alpha}, operation="ROUND")
        inputs["Alpha"] = cut.outputs[0]
    if "roughness" in pictures:
        # From the green channel, where glTF has it, the picture is exported without being redrawn.
        channels = add_node(tree, "ShaderNodeSeparateColor", (-1, 2), {0: pictures["roughness"]})
        inputs["Roughness"] = channels.outputs["Green"]
    if "normal" in pictures:
        inputs["Normal"] = add_node(
            tree, "ShaderNodeNormalMap", (-1, 1), {"Color": pictures["normal"]}
        ).outputs[0]
    if "glow" in pictures:
        inputs |= {"Emission Color": pictures["glow"], "Emission Strength": GLOW_STRENGTH}
    return inputs


def show_textures_directly(material: bpy.types.Material) -> None:
    """Link tinted and split pictures straight to the shader, the one place where FBX, OBJ and USD look."""
    tree, shortcuts = material.node_tree, []
    for link in tree.links if tree else []:
        if link.to_node.type == "BSDF_PRINCIPLED" and link.from_node.type in (
            "MIX",
            "SEPARATE_COLOR",
        ):
            feeds = [each.links[0] for each in link.from_node.inputs if each.is_linked]
            pictures = [feed.from_socket for feed in feeds if feed.from_node.type == "TEX_IMAGE"]
            shortcuts += [(picture, link.to_socket) for picture in pictures[:1]]
    for picture, socket in shortcuts:
        tree.links.new(picture, socket)


def packed_image(name: str, png: bytes, *, is_colour: bool = True) -> bpy.types.Image:
    """An image that lives inside the .blend."""
    image = bpy.data.images.new(name, 1, 1)
    image.pack(data=png, data_len=len(png))
    image.source = "FILE"
    image.filepath_raw = f"//textures/{name}.png"
    if not is_colour:
        image.colorspace_settings.name = "Non-Color"
    return image


def images_of(material: bpy.types.Material) -> list[bpy.types.Image]:
    """The pictures that a material shows."""
    nodes = material.node_tree.nodes if material.node_tree else []
    return [node.image for node in nodes if node.type == "TEX_IMAGE" and node.image]
