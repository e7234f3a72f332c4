"""Materials of image textures and vertex colours, the two things that survive export."""

from typing import Any

import bpy

from ..core.build.model import (
    GLOW_STRENGTH,
    MATERIAL_PREFIX,
    PICTURE_USES,
    ModelMaterial,
    picture_ending,
)
from .meshes import COLOURS, UV_MAP
from .nodes import MIX_FIRST, MIX_RESULT, MIX_SECOND, add_node, empty_tree
from .shading import SCENE_ONLY_PICTURE, bypass_scene_only, room_uvs, weathered, with_room

SURFACE, LEGEND = "citywright_surface", "citywright_legend"
"""The custom property that names a city's material, and an overlay's."""
SOLID_VIEW_LIFT = 0.42
"""The power that a mean colour's brightness is raised to for the Solid view, whose light is dim."""
_BETWEEN = ("MIX", "SEPARATE_COLOR")
COLOUR_USES = ("colour", "glow", "rooms", "lit_rooms")

Images = dict[bytes, bpy.types.Image]
"""By their content, the pictures that several materials may share."""
LEAF_LAYERS = 48
"""How many cut-out leaves a ray may pass before it goes black."""


def see_through_leaves(scene: bpy.types.Scene) -> None:
    """Have Cycles follow a ray through a whole crown, which its default would turn black."""
    if hasattr(scene, "cycles") and scene.cycles.transparent_max_bounces < LEAF_LAYERS:
        scene.cycles.transparent_max_bounces = LEAF_LAYERS


def new_material(source: ModelMaterial, images: Images | None = None) -> bpy.types.Material:
    """A material with its pictures packed."""
    material = bpy.data.materials.new(MATERIAL_PREFIX + source.name)
    material[SURFACE if source.pictures else LEGEND] = source.name
    material.diffuse_color = solid_colour(source) if source.pictures else (*source.tint, 1.0)
    material.use_backface_culling = not source.two_sided
    if hasattr(material, "cycles"):
        # As lamps to sample, thousands of lit panes make a render slow and noisy.
        material.cycles.emission_sampling = "NONE"
    tree = empty_tree(material)
    inputs: dict[str, Any] = {"Base Color": material.diffuse_color}
    if source.pictures:
        inputs = _textured(tree, source, {} if images is None else images)
    numbers = {"Roughness": source.roughness, "Metallic": source.metalness, "IOR": source.ior}
    principled = add_node(tree, "ShaderNodeBsdfPrincipled", (0, 0), numbers | inputs)
    if source.pictures:  # FBX writes this beside the picture, and some readers multiply them.
        principled.inputs["Base Color"].default_value = (1, 1, 1, 1)
    shader = principled.outputs[0]
    if source.translucency:
        shader = _translucent(tree, shader, inputs, source.translucency)
    add_node(tree, "ShaderNodeOutputMaterial", (3, 0), {"Surface": shader})
    return material


def solid_colour(source: ModelMaterial) -> tuple[float, ...]:
    """What stands for a material's pictures in the Solid view."""
    lift = max(*source.tint, 0.01) ** (SOLID_VIEW_LIFT - 1)
    return (*(lift * each for each in source.tint), 1.0)


def _textured(tree: bpy.types.NodeTree, source: ModelMaterial, images: Images) -> dict[str, Any]:
    """Add the nodes that feed a shader from a material's pictures, and give its inputs."""
    nodes = _picture_nodes(tree, source, images)
    tree.nodes.active = nodes["colour"]
    pictures = {use: node.outputs["Color"] for use, node in nodes.items()}
    for row, (use, room) in enumerate([("colour", "rooms"), ("glow", "lit_rooms")], 7):
        if room in pictures:
            pictures[use] = with_room(tree, row, pictures[use], pictures[room], pictures["covers"])
    colour = pictures["colour"]
    if source.weathering:
        colour = weathered(tree, colour, source.weathering)
    if source.is_tinted:
        tint = add_node(tree, "ShaderNodeVertexColor", (-2, -1), layer_name=COLOURS)
        factors = {0: 1.0, MIX_FIRST: colour, MIX_SECOND: tint.outputs["Color"]}
        colour = add_node(
            tree, "ShaderNodeMix", (-1, 0), factors, data_type="RGBA", blend_type="MULTIPLY"
        ).outputs[MIX_RESULT]
    inputs: dict[str, Any] = {"Base Color": colour}
    if source.cut_out:
        alpha = {0: nodes["colour"].outputs["Alpha"]}
        cut = add_node(tree, "ShaderNodeMath", (-1, -1), alpha, operation="ROUND")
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


def _picture_nodes(
    tree: bpy.types.NodeTree, source: ModelMaterial, images: Images
) -> dict[str, bpy.types.Node]:
    uvs = add_node(tree, "ShaderNodeUVMap", (-6, 0), uv_map=UV_MAP).outputs[0]

    def scaled(vector: bpy.types.NodeSocket, row: int) -> bpy.types.NodeSocket:
        if tuple(source.size) == (1, 1):
            return vector
        inputs = {"Vector": vector, "Scale": (1 / source.size[0], 1 / source.size[1], 1.0)}
        return add_node(tree, "ShaderNodeMapping", (-5, row), inputs).outputs[0]

    flat = scaled(uvs, 0)
    deep = scaled(room_uvs(tree, uvs), 6) if "rooms" in source.pictures else flat
    nodes = {}
    for row, (use, content) in enumerate(source.pictures.items()):
        if content not in images:
            name = f"{source.name}_{use}"
            images[content] = packed_image(name, content, is_colour=use in COLOUR_USES)
        nodes[use] = add_node(
            tree,
            "ShaderNodeTexImage",
            (-4, row),
            {"Vector": deep if use.endswith("rooms") else flat},
            image=images[content],
            label="" if use in PICTURE_USES else SCENE_ONLY_PICTURE,
        )
    return nodes


def _translucent(
    tree: bpy.types.NodeTree, front: bpy.types.NodeSocket, inputs: dict[str, Any], share: float
) -> bpy.types.NodeSocket:
    """The shader with light passing through. It is added, so the lit side looks as in an export."""
    colour = inputs["Base Color"]
    for column, factor in enumerate([(share,) * 3, inputs.get("Alpha", (1, 1, 1))], -1):
        colour = add_node(
            tree, "ShaderNodeVectorMath", (column, 3), {0: colour, 1: factor}, operation="MULTIPLY"
        ).outputs[0]
    back = add_node(tree, "ShaderNodeBsdfTranslucent", (1, 3), {"Color": colour})
    return add_node(tree, "ShaderNodeAddShader", (2, 0), {0: front, 1: back.outputs[0]}).outputs[0]


def show_textures_directly(material: bpy.types.Material, *, keeps_cutoff: bool = False) -> None:
    """Link tinted and split pictures straight to the shader, the one place where FBX, OBJ and USD look.

    Of the three, only USD `keeps_cutoff`: it understands an alpha that is rounded on its way.
    """
    bypass_scene_only(material)
    tree, shortcuts = material.node_tree, []
    for link in tree.links if tree else []:
        is_cutoff = link.to_socket.name == "Alpha" and link.from_node.type == "MATH"
        is_between = link.from_node.type in _BETWEEN or (is_cutoff and not keeps_cutoff)
        if link.to_node.type == "BSDF_PRINCIPLED" and is_between:
            feeds = [each.links[0] for each in link.from_node.inputs if each.is_linked]
            pictures = [feed.from_socket for feed in feeds if feed.from_node.type == "TEX_IMAGE"]
            shortcuts += [(picture, link.to_socket) for picture in pictures[:1]]
    for picture, socket in shortcuts:
        tree.links.new(picture, socket)


def packed_image(name: str, content: bytes, *, is_colour: bool = True) -> bpy.types.Image:
    """An image that lives inside the .blend."""
    image = bpy.data.images.new(name, 1, 1)
    image.pack(data=content, data_len=len(content))
    image.source = "FILE"
    image.filepath_raw = f"//textures/{name}.{picture_ending(content)}"
    if not is_colour:
        image.colorspace_settings.name = "Non-Color"
    return image


def images_of(material: bpy.types.Material) -> list[bpy.types.Image]:
    """The pictures that a material shows."""
    nodes = material.node_tree.nodes if material.node_tree else []
    return [node.image for node in nodes if node.type == "TEX_IMAGE" and node.image]
