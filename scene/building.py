"""Making a model's objects a few at a time, and swapping them into a city all at once."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Self

import bpy

from ..core.build.model import Model, ModelMaterial, Part
from ..core.features.layer_names import PROPS
from ..core.geometry.mesh import Mesh
from .cities import MODEL, ROLE, discard, objects_of, ours, root_of
from .instances import new_scatter, new_scatter_nodes
from .levels import add_level_controls, follow_level
from .materials import images_of, new_material
from .meshes import new_mesh
from .modes import leave_modes
from .overrides import Overrides
from .parts import new_piece
from .seals import plain_name


class Draft:
    """A model's objects while they are in no scene, so that giving up changes nothing."""

    def __init__(self, model: Model, overrides: Overrides) -> None:
        self.model, self.overrides = model, overrides
        self.objects: dict[Part, bpy.types.Object] = {}
        self.prototypes: dict[str, list[bpy.types.Object]] = {}
        """For each layer that has copies, what they are copies of, in the order of their kinds."""
        self.materials: dict[int, bpy.types.Material] = {}
        self.scatter_nodes: dict[str, bpy.types.NodeTree] = {}
        """For each layer that has copies."""
        self._part_models: dict[str, bpy.types.Mesh] = {}
        self._wanted_names: list[tuple[bpy.types.ID, str]] = []

    def steps(self) -> Iterator[float]:
        """Make everything, pausing after each short step with the share that is done."""
        model, materials = self.model, self.materials
        for source in model.materials:
            own = self.overrides.materials.get(source.name)
            materials[source.number] = own or self._material(source)
            yield 0.0
        for layer in sorted(self._scattered_layers()):
            self.scatter_nodes[layer] = self._scatter_nodes(layer)
        for scatter in model.scatters:
            yield 0.0
            nodes = self.scatter_nodes[scatter.layer]
            self._add(scatter, new_scatter(model.name_of(scatter), scatter, nodes))
        for done, piece in enumerate(model.pieces):
            yield done / len(model.pieces)
            for copies in (it for it in piece.mesh.copies if it.name not in self._part_models):
                self._part_models[copies.name] = self._shared_mesh(copies.name, copies.model)
                yield done / len(model.pieces)
            name = model.name_of(piece)
            self._add(piece, new_piece(name, piece, materials, self._part_models))

    def finished(self) -> Self:
        """The draft with every step taken."""
        for _ in self.steps():
            pass
        return self

    def install(self, city: bpy.types.Collection, role: str = MODEL) -> None:
        """Put the objects in the city, in place of its earlier ones of that role."""
        leave_modes(earlier := objects_of(city, role))
        self._link(city, role)
        discard(earlier)
        self._settle_names()

    def abandon(self) -> None:
        """Delete what has been made so far."""
        discard(list(self.objects.values()))

    def _link(self, city: bpy.types.Collection, role: str) -> None:
        root = root_of(city)
        if self.model.levels > 1:
            add_level_controls(root, self.model.levels, self.model.tile_size)
        for part, made in self.objects.items():
            made[ROLE], made.parent = role, root
            city.objects.link(made)
            if self.model.levels > 1:
                follow_level(made, part, root, self.model.levels)

    def _settle_names(self) -> None:
        """Blender numbered the names that the earlier objects still held."""
        for block, name in self._wanted_names:
            with suppress(ReferenceError):  # It was not wanted after all.
                if block.name != name and not _is_taken(block, name):
                    block.name = name

    def _add(self, part: Part, made: bpy.types.Object) -> None:
        made.location = part.tile.origin
        self.objects[part] = made
        self._keep_names(made, ours(made.data))

    def _material(self, source: ModelMaterial) -> bpy.types.Material:
        material = ours(new_material(source))
        self._keep_names(material, *map(ours, images_of(material)))
        return material

    def _shared_mesh(self, name: str, source: Mesh) -> bpy.types.Mesh:
        self._keep_names(mesh := ours(new_mesh(name, source, self.materials)))
        return mesh

    def _scattered_layers(self) -> set[str]:
        return {scatter.layer for scatter in self.model.scatters}

    def _scatter_nodes(self, layer: str) -> bpy.types.NodeTree:
        if layer == PROPS:
            meshes = [self._shared_mesh(*each) for each in self.model.prototypes.items()]
        else:
            meshes = self.overrides.stand_in_meshes()
        collection = ours(bpy.data.collections.new(f"Citywright {layer}"))
        # The number in front keeps the order of the names that of the kinds.
        self.prototypes[layer] = [
            ours(bpy.data.objects.new(f"{layer}_{kind:03}_{mesh.name}", mesh))
            for kind, mesh in enumerate(meshes)
        ]
        for prototype in self.prototypes[layer]:
            collection.objects.link(prototype)
        nodes = new_scatter_nodes(collection)
        self._keep_names(collection, nodes, *self.prototypes[layer])
        return nodes

    def _keep_names(self, *blocks: bpy.types.ID) -> None:
        self._wanted_names += [(block, plain_name(block)) for block in blocks]


def _is_taken(block: bpy.types.ID, name: str) -> bool:
    kinds = {"MESH": "meshes", "NODETREE": "node_groups"}
    return name in getattr(bpy.data, kinds.get(block.id_type, block.id_type.lower() + "s"))
