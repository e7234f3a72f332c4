"""Blender's exporters, each called so that the whole scene arrives with its textures."""

import shutil
from pathlib import Path

import addon_utils
import bpy

from ..core.build.targets import FileAxes
from ..core.errors import CitywrightError
from .materials import images_of, show_textures_directly


def write_glb(path: Path) -> None:
    """Write the scene as .glb. Only the user's own assets go this way."""
    _enable("io_scene_gltf2")
    bpy.ops.export_scene.gltf(
        filepath=str(path),
        export_format="GLB",
        export_animations=False,
        export_skins=False,
        export_morph=False,
        export_tangents=True,
    )


def write_fbx(
    path: Path, textures: Path, axes: FileAxes, *, embed: bool, colours: bool = True
) -> None:
    """Write the scene as FBX, with its unit and axes in the vertices and not in the transforms."""
    _unpack_textures(textures)
    _enable("io_scene_fbx")
    bpy.ops.export_scene.fbx(
        filepath=str(path),
        object_types={"EMPTY", "MESH"},
        apply_scale_options="FBX_SCALE_ALL",
        use_space_transform=False,
        axis_up=axes.up,
        axis_forward="-Z" if axes.up == "Y" else "Y",
        use_mesh_modifiers=False,
        mesh_smooth_type="FACE",
        colors_type="LINEAR" if colours else "NONE",
        use_custom_props=True,
        bake_anim=False,
        path_mode="COPY" if embed else "RELATIVE",
        embed_textures=embed,
    )
    if embed:
        shutil.rmtree(textures, ignore_errors=True)


def write_obj(path: Path, textures: Path, credit: str = "", colours: bool = True) -> None:
    """Write the scene as OBJ, in the coordinates that it has."""
    _unpack_textures(textures)
    bpy.ops.wm.obj_export(
        filepath=str(path),
        up_axis="Z",
        forward_axis="Y",
        export_colors=colours,
        path_mode="RELATIVE",
    )
    if credit:
        with path.open("ab") as file:
            file.write(f"# {credit}\n".encode())


def write_usd(
    path: Path, textures: Path, *, with_properties: bool = False, colours: bool = True
) -> None:
    """Write the scene as USD."""
    if not bpy.app.build_options.usd:
        raise CitywrightError(f"{path.name}: this Blender was built without USD; use .glb or .fbx")
    _unpack_textures(textures, keeps_cutoff=True)
    bpy.ops.wm.usd_export(
        filepath=str(path),
        export_textures_mode="KEEP",
        export_mesh_colors=colours,
        convert_world_material=False,
        export_custom_properties=with_properties,
    )


def _enable(exporter: str) -> None:
    """`blender --command` runs with the user's preferences, where it may be switched off."""
    if not addon_utils.check(exporter)[1]:
        addon_utils.enable(exporter)


def _unpack_textures(folder: Path, *, keeps_cutoff: bool = False) -> None:
    """Put every picture in a file, and where an exporter that follows only plain links finds it."""
    saved: dict[bpy.types.Image, Path] = {}
    for material in (each for each in bpy.data.materials if each.users):
        show_textures_directly(material, keeps_cutoff=keeps_cutoff)
        for image in (image for image in images_of(material) if image not in saved):
            original = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
            if not image.packed_file and not original.is_file():
                continue
            # A user's image may be named anything, "../x" too.
            name = bpy.path.clean_name(Path(image.name).stem)
            file = folder / f"{name}.{bpy.path.clean_name(original.suffix[1:]) or 'png'}"
            saved[image] = (
                file.with_stem(f"{name}_{len(saved)}") if file in saved.values() else file
            )
            folder.mkdir(exist_ok=True)
            saved[image].write_bytes(
                image.packed_file.data if image.packed_file else original.read_bytes()
            )
            image.filepath_raw = str(saved[image])
            if image.packed_file:
                image.unpack(method="REMOVE")
