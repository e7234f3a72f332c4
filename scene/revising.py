"""A draft of only what a city lacks. All else that its model needs stays where it is."""

from collections.abc import Iterable

import bpy
import numpy as np

from ..core.build.model import ModelMaterial, Part, Revision
from ..core.features.layer_names import BUILDINGS, GROUND, PROPS, WATER
from .building import Draft
from .cities import MODEL, objects_of
from .materials import solid_colour
from .overrides import Overrides
from .stamps import SCATTER_OF, STAMP, prototypes_of, seal

_SAME_COLOUR = 0.002
"""A tint that moves less is left, since Blender would draw all the material's objects anew."""


class RevisionDraft(Draft):
    """Like any draft, it changes nothing of the city's until it is installed."""

    def __init__(
        self, revision: Revision, overrides: Overrides, shown: dict[str, bpy.types.ID]
    ) -> None:
        """`shown` is what the city has, by stamp. It must have all that the revision keeps."""
        super().__init__(revision.model, overrides)
        self._revision, self._shown = revision, shown
        self._kept = {
            shown[stamp]: numbers
            for stamp, numbers in revision.kept.items()
            if isinstance(shown[stamp], bpy.types.Object)
        }

    def replaced(self, earlier: list[bpy.types.Object]) -> list[bpy.types.Object]:
        """Those of a city's objects that go when this is installed."""
        return [each for each in earlier if each not in self._kept]

    def changes_the_land(self, city: bpy.types.Collection) -> bool:
        """Whether the city's ground or water will have another shape or material."""
        land = (GROUND, WATER)
        return (
            any(part.layer in land for part in self.objects)
            or any(each.name.startswith(land) for each in self.replaced(objects_of(city, MODEL)))
            or any(
                list(each.data.materials) != [self.materials[number] for number in numbers]
                for each, numbers in self._kept.items()
                if each.name.startswith(land)
            )
        )

    def install(self, city: bpy.types.Collection, role: str = MODEL) -> None:
        """Put the new objects in the city, and give those that stay their new materials."""
        for kept, numbers in self._kept.items():
            self._dress(kept.data, numbers)
            for modifier in kept.modifiers if SCATTER_OF in kept else ():
                nodes = self.scatter_nodes[kept[SCATTER_OF]]
                if modifier.type == "NODES" and modifier.node_group != nodes:
                    modifier.node_group = nodes
        if nodes := self.scatter_nodes.get(PROPS):
            sources = self.model.prototypes.values()
            for prototype, mesh in zip(prototypes_of(nodes), sources, strict=True):
                self._dress(prototype.data, mesh.used_materials().tolist())
        for source in self.model.materials:
            material, colour = self.materials[source.number], solid_colour(source)
            if source.name in self.overrides.materials:
                if STAMP in material and not material.library:
                    del material[STAMP]  # It began as a copy of ours.
            elif not np.allclose(material.diffuse_color, colour, 0, _SAME_COLOUR):
                material.diffuse_color = colour
        super().install(city, role)

    def _dress(self, mesh: bpy.types.Mesh, numbers: Iterable[int]) -> None:
        for slot, (worn, number) in enumerate(zip(mesh.materials, numbers, strict=False)):
            if worn != self.materials[number]:
                mesh.materials[slot] = self.materials[number]

    def _add(self, part: Part, made: bpy.types.Object) -> None:
        super()._add(part, made)
        if made.modifiers:
            made[SCATTER_OF] = part.layer
        seal(made, self._revision.stamps[self.model.name_of(part)])

    def _material(self, source: ModelMaterial) -> bpy.types.Material:
        stamp = self._revision.stamps[source.name]
        if stamp in self._revision.kept:
            return self._shown[stamp]
        material = super()._material(source)
        material[STAMP] = stamp
        return material

    def _scattered_layers(self) -> set[str]:
        kept = {each[SCATTER_OF] for each in self._kept if SCATTER_OF in each}
        return super()._scattered_layers() | kept

    def _scatter_nodes(self, layer: str) -> bpy.types.NodeTree:
        if layer == BUILDINGS:  # The artist may have changed the stand-ins, which have no stamp.
            return super()._scatter_nodes(layer)
        stamp = self._revision.stamps[PROPS]
        nodes = self._shown.get(stamp)
        if nodes is None or len(prototypes_of(nodes)) != len(self.model.prototypes):
            nodes = super()._scatter_nodes(layer)
            nodes[STAMP] = stamp
        return nodes
