"""Having Blender turn the user's own materials and buildings into glTF, for our writer to copy."""

import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ..core.build.gltf_export import OwnAssets
from ..core.geometry.mesh import Mesh
from ..core.io.gltf.elements import GltfMesh
from ..core.io.gltf.primitives import MaterialSlot, with_sound_tangents
from ..core.io.gltf.reader import GltfLibrary, read_library
from .exporters import write_glb
from .meshes import new_mesh
from .overrides import Overrides
from .shading import bypass_scene_only

_CORNERS = np.array([[(0.0, 0, 0), (1, 0, 0), (0, 1, 0)]])
_SWATCH = Mesh.from_faces(_CORNERS, _CORNERS[..., :2], 0, (0.5, 0.5, 0.5))
"""A triangle with the attributes of a city's mesh. Those that arrive are what its material reads."""


def export_own_assets(overrides: Overrides) -> OwnAssets:
    """The user's assets as glTF. The scene must be empty, and is used up."""
    if not overrides.materials and not overrides.stand_ins and not overrides.kit:
        return OwnAssets()
    swatches = {name: _shown(_swatch(name, each)) for name, each in overrides.materials.items()}
    stand_ins = [_shown(mesh) for mesh in overrides.stand_in_meshes()]
    with tempfile.TemporaryDirectory() as folder:
        write_glb(path := Path(folder) / "own.glb")
        glb = path.read_bytes()
    library = read_library(glb, "own ")
    return OwnAssets(
        {name: _slot(library, library.meshes[node]) for name, node in swatches.items()},
        library.materials,
        [_mended(library.meshes[node]) for node in stand_ins],
        hashlib.sha256(glb).hexdigest(),
    )


def _swatch(name: str, material: bpy.types.Material) -> bpy.types.Mesh:
    """Its colours go by the name under which the material reads them."""
    bypass_scene_only(material)
    mesh = new_mesh(name, _SWATCH, {0: material})
    for node in material.node_tree.nodes if material.node_tree else ():
        read = getattr(node, "layer_name", "") or getattr(node, "attribute_name", "")
        if read and read not in mesh.attributes:
            mesh.color_attributes[0].name = mesh.color_attributes.default_color_name = read
    return mesh


def _shown(mesh: bpy.types.Mesh) -> str:
    made = bpy.data.objects.new(mesh.name, mesh)
    bpy.context.scene.collection.objects.link(made)
    return str(made.name)


def _slot(library: GltfLibrary, swatch: GltfMesh) -> MaterialSlot:
    key, attributes = str(swatch.primitives[0].material), swatch.primitives[0].attributes
    # Where a material ignores the colours, Blender leaves them out or writes white.
    is_tinted = "COLOR_0" in attributes and _is_grey(attributes["COLOR_0"].values)
    return MaterialSlot(key, "normalTexture" in library.materials[key], is_tinted)


def _is_grey(colours: NDArray[Any]) -> bool:
    white = 1 if colours.dtype.kind == "f" else np.iinfo(colours.dtype.name).max
    return bool(colours.min() < 0.9 * white)


def _mended(mesh: GltfMesh) -> GltfMesh:
    return replace(mesh, primitives=[with_sound_tangents(each) for each in mesh.primitives])
