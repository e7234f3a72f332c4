"""Arranging a model in an empty scene as a game engine wants it, and writing that."""

from collections.abc import Iterable
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..core.build.export_report import ExportTally
from ..core.build.model import Collider, Model, Part
from ..core.build.stock_materials import KnownTints
from ..core.build.targets import TARGETS, EngineTarget, FileAxes
from ..core.city.settings import Settings
from .building import Draft
from .cities import CREDIT
from .engine_props import EngineProps, new_object, slots_of
from .exporters import write_fbx, write_obj, write_usd
from .materials import images_of
from .meshes import polygon_mesh
from .overrides import Overrides
from .stock_scene import dressed_for_export, with_back_faces


def export_model(
    model: Model,
    overrides: Overrides,
    settings: Settings,
    known: KnownTints,
    path: Path,
    textures: Path,
    credit: str,
    instancing: str,
) -> ExportTally:
    """Fill the empty scene with the model and write FBX, OBJ or USD, with loose pictures in `textures`."""
    export, ending = settings.export, path.suffix.lower()
    target = TARGETS[export.target]
    # The user's own materials may read vertex colours.
    colours = export.colours == "vertices" or overrides.is_any
    model, overrides = dressed_for_export(model, overrides, settings, known, ending)
    if export.target != "generic" and ending in (".fbx", ".obj"):
        model = with_back_faces(model)
    draft = Draft(model, overrides).finished()
    props = EngineProps(draft, instancing)
    scattered = dict(props.objects())
    objects: dict[Part, bpy.types.Object] = {it: _linked(draft.objects[it]) for it in model.pieces}
    drawn = [(part.level, made.data, 1, 1) for part, made in objects.items()] + props.drawn
    is_embedded = ending == ".fbx" and export.embed_textures
    tally = _tally_of(drawn, path.name if is_embedded else "")
    objects.update(scattered.items())
    if target.groups_levels and model.levels > 1:
        _group_levels(objects, target)
    for collider in model.colliders:
        # Unity leaves an invisible FBX object undrawn; the other exporters would leave it out.
        made = _add_collider(collider)
        made.hide_viewport = ending == ".fbx" and not target.convex and target.groups_levels
        tally.collision_triangles += len(made.data.polygons)

    axes = target.axes_of(ending)
    _move_into(axes)
    if credit and objects:
        next(iter(objects.values()))[CREDIT] = credit
    if ending == ".fbx":
        write_fbx(path, textures, axes, embed=export.embed_textures, colours=colours)
    elif ending == ".obj":
        write_obj(path, textures, credit, colours)
    else:
        write_usd(path, textures, with_properties=bool(credit), colours=colours)
    props.finish(path)
    return tally


def _tally_of(drawn: Iterable[tuple[int, bpy.types.Mesh, int, int]], holder: str) -> ExportTally:
    """`drawn` is as in `EngineProps`. `holder` names the file if the pictures are its alone."""
    tally, materials = ExportTally(), set[bpy.types.Material]()
    for level, mesh, copies, objects in drawn:
        triangles = len(mesh.loops) - 2 * len(mesh.polygons)
        tally.draw(
            level, copies * triangles, objects * int(np.count_nonzero(np.bincount(slots_of(mesh))))
        )
        materials.update(filter(None, mesh.materials))
    for image in {image for material in materials for image in images_of(material)}:
        tally.pixels[f"{holder} {image.name}"] = image.size[0] * image.size[1]
        image.buffers_free()
    return tally


def _linked(made: bpy.types.Object) -> bpy.types.Object:
    bpy.context.scene.collection.objects.link(made)
    return made


def _group_levels(objects: dict[Part, bpy.types.Object], target: EngineTarget) -> None:
    parents = {}
    for part, level in (it for it in objects.items() if not it[0].own_name):
        if part.stem not in parents:
            parents[part.stem] = new_object(part.stem, None, part.tile.origin)
            if target.marks_groups and level.data:
                parents[part.stem]["fbx_type"] = "LodGroup"
        level.parent, level.location = parents[part.stem], (0, 0, 0)


def _add_collider(collider: Collider) -> bpy.types.Object:
    points, triangles, _ = collider.mesh.welded()
    mesh = polygon_mesh(collider.name, points, triangles.ravel(), np.arange(0, triangles.size, 3))
    return new_object(collider.name, mesh, collider.piece.tile.origin)


def _move_into(axes: FileAxes) -> None:
    """Put the scene into a file's axes and unit, so that its objects arrive unturned and unscaled."""
    if axes == FileAxes("Z"):
        return
    change = Matrix(axes.place(np.eye(3)).T.tolist()).to_4x4()
    back = change.inverted()
    scene = bpy.context.scene
    for mesh in {each.data for each in scene.objects if each.data}:
        mesh.transform(change)
    for each in scene.objects:
        each.matrix_basis = change @ each.matrix_basis @ back
    scene.unit_settings.scale_length = 1 / axes.units_per_metre
