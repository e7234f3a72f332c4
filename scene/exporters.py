"""Blender's exporters, each called so that the whole scene arrives with its textures."""

from pathlib import Path

import bpy


def write_gltf(path: Path, *, embed: bool) -> None:
    """Write the scene as .glb or .gltf."""
    binary = path.suffix.lower() == ".glb"
    bpy.ops.export_scene.gltf(
        filepath=str(path),
        export_format="GLB" if binary else "GLTF_SEPARATE",
        export_texture_dir=_texture_folder(path).name,
        export_animations=False,
        export_skins=False,
        export_morph=False,
        use_active_scene=True,
    )


def _texture_folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}_textures")
