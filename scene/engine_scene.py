"""Arranging a model in an empty scene as a game engine wants it, and writing that."""

from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..core.build.model import Collider, Model, Part, Scatter
from ..core.build.stock_materials import KnownTints
from ..core.build.targets import TARGETS, EngineTarget, FileAxes
from ..core.city.settings import Settings
from .building import Draft
from .cities import CREDIT
from .exporters import write_fbx, write_obj, write_usd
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
    credit: str = "",
) -> None:
    """Fill the empty scene with the model and write FBX, OBJ or USD, with loose pictures in `textures`."""
    export, ending = settings.export, path.suffix.lower()
    target = TARGETS[export.target]
    # The user's own materials may read vertex colours.
    colours = export.colours == "vertices" or overrides.is_any
    model, overrides = dressed_for_export(model, overrides, settings, known, ending)
    if export.target != "generic" and ending in (".fbx", ".obj"):
        model = with_back_faces(model)
    draft = Draft(model, overrides).finished()
    objects: dict[Part, bpy.types.Object] = {
        piece: _linked(draft.objects[piece]) for piece in model.pieces
    }
    bpy.data.batch_remove([draft.objects[scatter] for scatter in model.scatters])
    for scatter in model.scatters:
        objects[scatter] = _new_object(model.name_of(scatter), None, scatter.tile.origin)
    if target.groups_levels and model.levels > 1:
        _group_levels(objects, target)
    for collider in model.colliders:
        # Unity leaves an invisible FBX object undrawn; the other exporters would leave it out.
        _add_collider(collider).hide_viewport = (
            ending == ".fbx" and not target.convex and target.groups_levels
        )

    for scatter in model.scatters:
        _add_copies(objects[scatter], scatter, draft.prototypes[scatter.layer])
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


def _linked(made: bpy.types.Object) -> bpy.types.Object:
    bpy.context.scene.collection.objects.link(made)
    return made


def _new_object(
    name: str, mesh: bpy.types.Mesh | None, place: tuple[float, ...]
) -> bpy.types.Object:
    made = _linked(bpy.data.objects.new(name, mesh))
    made.location = place
    return made


def _group_levels(objects: dict[Part, bpy.types.Object], target: EngineTarget) -> None:
    parents = {}
    for part, level in (it for it in objects.items() if not it[0].own_name):
        if part.stem not in parents:
            parents[part.stem] = _new_object(part.stem, None, part.tile.origin)
            if target.marks_groups and not isinstance(part, Scatter):
                parents[part.stem]["fbx_type"] = "LodGroup"
        level.parent, level.location = parents[part.stem], (0, 0, 0)


def _add_collider(collider: Collider) -> bpy.types.Object:
    points, triangles, _ = collider.mesh.welded()
    mesh = polygon_mesh(collider.name, points, triangles.ravel(), np.arange(0, triangles.size, 3))
    return _new_object(collider.name, mesh, collider.piece.tile.origin)


def _add_copies(
    parent: bpy.types.Object, scatter: Scatter, prototypes: list[bpy.types.Object]
) -> None:
    rows = zip(scatter.kinds, scatter.positions, scatter.turns, scatter.scales, strict=True)
    for number, (kind, position, turn, scale) in enumerate(rows):
        copy = _new_object(f"{parent.name}_{number}", prototypes[kind].data, position)
        copy.parent, copy.rotation_euler.z, copy.scale = parent, turn, scale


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
