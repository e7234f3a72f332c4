"""A draft of only what a city lacks. All else that its model needs stays, and so does the artist's work."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

import bpy
import numpy as np

from ..core.build.model import ModelMaterial, Part, Piece, Revision
from ..core.features.layer_names import BUILDINGS, GROUND, PROPS, WATER
from ..core.geometry.mesh import Mesh
from .building import Draft
from .cities import MADE, MODEL, STAMP, discard
from .earlier_tiles import ledger_of
from .growth import extend_growth
from .instances import scatter_nodes_of
from .materials import see_through_leaves, solid_colour
from .modes import leave_modes
from .overrides import Overrides
from .own_props import generated_prototypes, show_own_props
from .seals import SCATTER_OF, SURFACES, seal_material, seal_tile, surfaces_of
from .succession import Succession
from .tiles import SLOT, Ledger, layer_of, listed, release, slot_of
from .worn import borrowed_by, changed_materials, note_worn, redress, worn_by

_SAME_COLOUR = 0.002
"""A tint that moves less is left, since Blender would draw all the material's objects anew."""


def shown_in(city: bpy.types.Collection) -> dict[str, bpy.types.ID]:
    """By stamp, what need not be made again: the city has it, or the artist's work stands in its place.

    The city itself stands for a deleted tile. No mesh is read but that of a tile which is out of date.
    """
    ledger, shown = ledger_of(city), {}
    for slot, row in ledger.rows.items():
        tile = ledger.tiles.get(slot, city)
        if row.stamp and (tile.get(STAMP) == row.stamp or ledger.change_of(slot)):
            shown[row.stamp] = tile
    groups = {group for each in ledger.tiles.values() for group in scatter_nodes_of(each)}
    borrowed = borrowed_by(city)
    materials = [each for surface, each in ledger.worn.items() if surface not in borrowed]
    return shown | {str(it[STAMP]): it for it in [*groups, *materials] if STAMP in it}


class RevisionDraft(Draft):
    """Like any draft, it changes nothing of the city's until it is installed."""

    def __init__(
        self,
        revision: Revision,
        overrides: Overrides,
        shown: dict[str, bpy.types.ID],
        city: bpy.types.Collection | None = None,
        *,
        is_anew: bool = False,
    ) -> None:
        """`shown` is what the `city` has, by stamp. It must have all that the revision keeps.

        A model that `is_anew` keeps a changed tile only where it would make the same tile again.
        """
        super().__init__(revision.model, overrides)
        self._revision, self._shown, self._city, self._is_anew = revision, shown, city, is_anew
        self._changed_materials = changed_materials(city) if city else {}
        self._surfaces = {each.number: each.name for each in self.model.materials}
        self._unpainted: set[int] = set()
        self._succession: Succession | None = None
        self.warnings: list[str] = []
        """What the artist must be told, once it is installed."""

    def steps(self) -> Iterator[float]:
        """Make everything, and read the colours of the tiles that may go, which takes longest."""
        yield from super().steps()
        if self._city is not None:
            ledger = ledger_of(self._city)
            self._unpainted = ledger.unpainted
            for slot, row in ledger.rows.items():
                if row.stamp not in self._revision.kept:
                    ledger.change_of(slot)
                    yield 1.0

    def changes_the_land(self, city: bpy.types.Collection) -> bool:
        """Whether the city's ground or water will have another shape or material."""
        land, succession, worn = (GROUND, WATER), self._succession_in(city), worn_by(city)
        tiles = [it for slot, it in succession.ledger.tiles.items() if layer_of(slot) in land]
        surfaces = {surface for each in tiles for surface in surfaces_of(each)}
        return (
            any(part.layer in land for part in self.objects)
            or any(layer_of(slot) in land for slot in succession.replaced)
            or any(worn.get(it) != new for it, new in self._new_worn().items() if it in surfaces)
        )

    def install(self, city: bpy.types.Collection, role: str = MODEL) -> None:
        """Put the new objects in the city, and give those that stay their new materials."""
        succession = self._succession_in(city)
        leave_modes(succession.leaving)
        unwanted = [self.objects.pop(part) for part in succession.unwanted]
        self._link(city, role)
        self.warnings += succession.carry_out(self.objects)
        release(going := [*succession.replaced.values(), *unwanted])
        ledger = Ledger(city)
        self._renew_scatters(ledger)
        self._wear(ledger)
        discard(going)
        self._wanted_names += succession.names
        self._settle_names()
        show_own_props(ledger.tiles.values(), self.overrides.props)
        extend_growth(city)
        if any(each.cut_out for each in self.model.materials):
            see_through_leaves(bpy.context.scene)

    def _succession_in(self, city: bpy.types.Collection) -> Succession:
        if self._succession is None:
            self._city, ledger = city, ledger_of(city)
            ledger.unpainted = self._unpainted
            self._succession = Succession(
                ledger, self.model, self.objects, self._revision.kept, is_anew=self._is_anew
            )
        return self._succession

    def _renew_scatters(self, ledger: Ledger) -> None:
        """Give the new prototypes to the tiles whose kinds count among them."""
        for slot, tile in ledger.tiles.items():
            nodes = self.scatter_nodes.get(tile.get(SCATTER_OF))
            if nodes is not None and tile.get(STAMP) == ledger.rows[slot].stamp:
                for modifier in (each for each in tile.modifiers if each.type == "NODES"):
                    if modifier.node_group in set(scatter_nodes_of(tile)) - {nodes}:
                        modifier.node_group = nodes

    def _new_worn(self) -> dict[str, bpy.types.Material]:
        return {surface: self.materials[number] for number, surface in self._surfaces.items()}

    def _wear(self, ledger: Ledger) -> None:
        city, old, new, own = ledger.city, ledger.worn, self._new_worn(), self.overrides.materials
        redress(_with_models(city.all_objects), old, new)
        outdated = []
        for source in self.model.materials:
            material, colour = new[source.name], solid_colour(source)
            if source.name in own:
                if source.name in self._changed_materials:
                    _spare(self._changed_materials[source.name])
            elif source.name in self._changed_materials:
                if material.get(STAMP) not in (None, self._revision.stamps.get(source.name)):
                    outdated.append(material.name)
            elif not np.allclose(material.diffuse_color, colour, 0, _SAME_COLOUR):
                material.diffuse_color = colour
                seal_material(material)
        if outdated:
            self.warnings.append(f"Changed by hand, so not updated: {listed(outdated)}")
        wanted = {it for each in _with_models(ledger.tiles.values()) for it in surfaces_of(each)}
        others = (wanted | self._changed_materials.keys()) & old.keys() - new.keys()
        borrowed = (own.keys() & new.keys()) | (borrowed_by(city) & others)
        note_worn(city, {surface: old[surface] for surface in others} | new, borrowed)

    def _dress(self, mesh: bpy.types.Mesh, numbers: Iterable[int]) -> None:
        numbers = list(numbers)
        mesh[SURFACES] = " ".join(self._surfaces[number] for number in numbers)
        for slot, (worn, number) in enumerate(zip(mesh.materials, numbers, strict=False)):
            if worn != self.materials[number]:
                mesh.materials[slot] = self.materials[number]

    def _add(self, part: Part, made: bpy.types.Object) -> None:
        super()._add(part, made)
        if not isinstance(part, Piece):
            made[SCATTER_OF] = part.layer
        elif len(part.mesh):
            self._dress(made.data, part.mesh.used_materials().tolist())
        made[SLOT] = slot_of(part)
        made[STAMP] = self._revision.stamps.get(self.model.name_of(part), "")
        seal_tile(made)

    def _material(self, source: ModelMaterial) -> bpy.types.Material:
        stamp = self._revision.stamps.get(source.name, "")
        if source.name in self._changed_materials:
            return self._changed_materials[source.name]
        if stamp in self._revision.kept:
            return self._shown[stamp]
        material = super()._material(source)
        material[STAMP] = stamp
        seal_material(material)
        return material

    def _shared_mesh(self, name: str, source: Mesh) -> bpy.types.Mesh:
        self._dress(mesh := super()._shared_mesh(name, source), source.used_materials().tolist())
        return mesh

    def _scattered_layers(self) -> set[str]:
        kept = (self._shown[stamp] for stamp in self._revision.kept)
        return super()._scattered_layers() | {it[SCATTER_OF] for it in kept if SCATTER_OF in it}

    def _scatter_nodes(self, layer: str) -> bpy.types.NodeTree:
        if layer == BUILDINGS:  # The artist may have changed the stand-ins, which have no stamp.
            return super()._scatter_nodes(layer)
        stamp = self._revision.stamps.get(PROPS, "")
        nodes = self._shown.get(stamp)
        if nodes is None or len(generated_prototypes(nodes)) != len(self.model.prototypes):
            nodes = super()._scatter_nodes(layer)
            nodes[STAMP] = stamp
        return nodes


def _with_models(objects: Collection[bpy.types.Object]) -> list[bpy.types.Object]:
    """The objects, and those of ours that they show copies of."""
    groups = {group for each in objects for group in scatter_nodes_of(each)}
    return [*objects, *(it for each in groups for it in generated_prototypes(each))]


def _spare(material: bpy.types.Material) -> None:
    """Make a changed material the artist's own, which stays in the file with no user."""
    with suppress(KeyError):
        del material[MADE]
        material.use_fake_user = True
