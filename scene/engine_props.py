"""A model's props and stand-ins in the scene that is exported: merged, instanced, or an object each."""

from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from ..core.build.instancing import merged_props, to_merge
from ..core.build.model import Scatter
from ..core.features.layer_names import PROPS
from ..core.geometry.arrays import Ints
from .building import Draft
from .instances import new_scatter
from .meshes import new_mesh, read_attribute, set_attribute
from .nodes import add_node
from .point_instancers import PROTOTYPES, add_instancers, can_add_instancers

REALISES_NORMALS = bpy.app.version >= (4, 5)
"""Whether geometry nodes keep custom normals. They merge far quicker than Python can set those."""


class EngineProps:
    """Makes the objects for one file's scatters."""

    def __init__(self, draft: Draft, instancing: str) -> None:
        """`instancing` is what `instancing_of` gives."""
        self._draft = draft
        self._way = "merged" if instancing == "gpu" and not can_add_instancers() else instancing
        self._instanced: dict[str, Scatter] = {}
        self._models: list[str] = []
        self.drawn: list[tuple[int, bpy.types.Mesh, int, int]] = []
        """For each mesh that it shows: the level, the mesh, its copies, and the objects that draw them."""

    def objects(self) -> Iterator[tuple[Scatter, bpy.types.Object]]:
        """An object for each scatter, at its tile. Call it while the scene is empty, which is quicker."""
        model = self._draft.model
        bpy.data.batch_remove([self._draft.objects[scatter] for scatter in model.scatters])
        merges = self._way == "merged"
        chosen = {it: to_merge(model, it) & merges for it in model.scatters}
        meshes = self._merged({it: it.take(rows) for it, rows in chosen.items() if rows.any()})
        for scatter, rows in chosen.items():
            made = new_object(model.name_of(scatter), meshes.get(scatter), scatter.tile.origin)
            if made.data:
                made.data.name = made.name
                self.drawn.append((scatter.level, made.data, 1, 1))
            self._add_copies(made, scatter.take(~rows))
            yield scatter, made
        if self._instanced:
            self._add_prototypes()

    def finish(self, path: Path) -> None:
        """Add to the written file what Blender's exporter does not."""
        if self._instanced:
            add_instancers(path, self._instanced, self._models)

    def _merged(self, scatters: dict[Scatter, Scatter]) -> dict[Scatter, bpy.types.Mesh]:
        draft = self._draft
        if not (scatters and REALISES_NORMALS):
            return {
                scatter: new_mesh("merged", merged_props(draft.model, chosen), draft.materials)
                for scatter, chosen in scatters.items()
            }
        tree = draft.scatter_nodes[PROPS]
        output = next(node for node in tree.nodes if node.type == "GROUP_OUTPUT").inputs[0]
        inputs = {0: output.links[0].from_socket}
        whole = add_node(tree, "GeometryNodeRealizeInstances", (1, 1), inputs).outputs[0]
        # Or the points' own attributes would be written for every vertex.
        for name in ("kind", "turn", "size"):
            without = add_node(
                tree, "GeometryNodeRemoveAttribute", (1, 2), {0: whole, "Name": name}
            )
            whole = without.outputs[0]
        tree.links.new(whole, output)
        meshes = {}
        for scatter, chosen in scatters.items():  # One at a time, to hold no mesh twice.
            bpy.context.scene.collection.objects.link(points := new_scatter("points", chosen, tree))
            evaluated = points.evaluated_get(bpy.context.evaluated_depsgraph_get())
            meshes[scatter] = _without_empty_slots(bpy.data.meshes.new_from_object(evaluated))
            bpy.data.objects.remove(points)
        return meshes

    def _add_copies(self, parent: bpy.types.Object, scatter: Scatter) -> None:
        prototypes = self._draft.prototypes[scatter.layer]
        is_instanced = self._way == "gpu" and scatter.layer == PROPS and not scatter.own_name
        for kind, count in zip(*np.unique(scatter.kinds, return_counts=True), strict=True):
            objects = 1 if is_instanced else int(count)
            self.drawn.append((scatter.level, prototypes[kind].data, int(count), objects))
        if is_instanced:
            # USD's names have no minus sign.
            self._instanced[parent.name.replace("-", "_")] = scatter
            return
        rows = zip(scatter.kinds, scatter.positions, scatter.turns, scatter.scales, strict=True)
        for number, (kind, position, turn, scale) in enumerate(rows):
            copy = new_object(f"{parent.name}_{number}", prototypes[kind].data, position)
            copy.parent, copy.rotation_euler.z, copy.scale = parent, turn, scale

    def _add_prototypes(self) -> None:
        holder = new_object(PROTOTYPES, None, (0, 0, 0))
        for kind, prototype in enumerate(self._draft.prototypes[PROPS]):
            # A mesh's own name may be the artist's, which USD would change.
            made = new_object(f"{PROTOTYPES}_{kind}", prototype.data, (0, 0, 0))
            made.parent = holder
            self._models.append(made.name)


def new_object(
    name: str, mesh: bpy.types.Mesh | None, place: tuple[float, ...]
) -> bpy.types.Object:
    """An object in the scene."""
    made = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(made)
    made.location = place
    return made


def _without_empty_slots(mesh: bpy.types.Mesh) -> bpy.types.Mesh:
    """The mesh with only the materials that its faces have."""
    used, slots = np.unique(slots_of(mesh), return_inverse=True)
    materials = [mesh.materials[slot] for slot in used.tolist() if slot < len(mesh.materials)]
    mesh.materials.clear()
    for material in materials:
        mesh.materials.append(material)
    set_attribute(mesh, "material_index", "INT", "FACE", slots)
    return mesh


def slots_of(mesh: bpy.types.Mesh) -> Ints:
    """Each face's material slot."""
    slots = read_attribute(mesh, "material_index", "value", np.int32)
    return np.asarray(slots if len(slots) else np.zeros(len(mesh.polygons), np.int32))
