"""Seeing an export as a game engine does."""

import re

import bpy
import numpy as np
from PIL import Image

from citywright.scene.meshes import read_array

TILE = re.compile(r"[A-Z][a-z]+_-?\d+_-?\d+")
IMPORTERS = {
    ".glb": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".gltf": lambda path: bpy.ops.import_scene.gltf(filepath=path),
    ".fbx": lambda path: bpy.ops.import_scene.fbx(filepath=path),
    ".obj": lambda path: bpy.ops.wm.obj_import(filepath=path),
    ".usd": lambda path: bpy.ops.wm.usd_import(filepath=path),
    ".blend": lambda path: bpy.ops.wm.open_mainfile(filepath=path),
}


def import_as_an_engine(path):
    """With white vertex colours, UVs of 16 bits, and no material that scales them."""
    meshes, materials = set(bpy.data.meshes), set(bpy.data.materials)
    IMPORTERS[path.suffix](str(path))
    for mesh in set(bpy.data.meshes) - meshes:
        for colours in mesh.color_attributes:
            colours.data.foreach_set("color", np.ones(4 * len(colours.data), np.float32))
        for layer in mesh.uv_layers:
            uvs = read_array(layer.uv, "vector", np.float32, 2)
            layer.uv.foreach_set("vector", uvs.astype(np.float16).astype(np.float32).ravel())
    for material in set(bpy.data.materials) - materials:
        for node in material.node_tree.nodes:
            if node.type == "MAPPING":
                node.inputs["Scale"].default_value = (1, 1, 1)


def rendered(path, size, samples):
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.resolution_percentage, scene.render.filepath = 100, str(path)
    scene.cycles.samples, scene.cycles.use_denoising = samples, False
    bpy.ops.render.render(write_still=True)
    with Image.open(path) as picture:
        return picture.convert("RGB")
