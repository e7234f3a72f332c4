"""Reading from a scene what an export of the plan alone would miss, and lending what it needs of Blender."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..core.build.hand_work import FIRST_OWN_MATERIAL, HandWork, OwnObject, own_surface
from ..core.build.model import Part
from ..core.build.own_props import PropShare
from ..core.geometry.arrays import Floats
from ..core.geometry.shaded_mesh import ShadedMesh
from .cities import MODEL, ROLE, discard, ours, remove_blocks, root_of
from .earlier_tiles import ledger_of
from .evaluated import Appearance, PlacedMesh, appearances, joined_mesh
from .levels import is_following, stop_following
from .meshes import read_mesh
from .overrides import PLAIN, Overrides
from .own_kit import kit_meshes
from .own_models import WEIGHT, building_meshes, prop_meshes
from .seals import SCATTER_OF, plain_name, seal_tile
from .tiles import SLOT, LedgerRow, is_renamed, release

MOST_UNSHARED = 4
"""A mesh that stands in more places is written once, as a prop's is."""
UNWRITTEN = ("LIGHT", "VOLUME", "GPENCIL", "GREASEPENCIL", "POINTCLOUD", "CURVES", "META")
"""The types of object that can be seen and that no export holds."""
STAND_INS, KIT = "Citywright Stand-Ins", "Citywright Kit"
_UPRIGHT = 1e-4


class WorkReader:
    """Reads meshes for one export, and numbers the materials and shared meshes that they use."""

    def __init__(self, overrides: Overrides, worn: Mapping[str, bpy.types.Material]) -> None:
        """`worn` are the city's materials by surface, which the export knows without being lent them."""
        from ..core.features.materials.catalogue import SURFACE_NAMES

        known = {name: number for number, name in SURFACE_NAMES.items()}
        self._numbers = {it: known[surface] for surface, it in worn.items() if surface in known}
        self.materials: dict[str, bpy.types.Material | None] = {}
        """The artist's, by the names under which the export asks for them."""
        self.unwritten: list[str] = []
        """The names of what is seen and cannot be written."""
        self._shares = [PropShare(each.group, each.weight) for each in overrides.props]
        self._prototypes: dict[str, ShadedMesh] = {}
        self._kinds: dict[bpy.types.Mesh, int] = {}
        meshes = prop_meshes(overrides.props)
        for model, mesh in zip(overrides.props, meshes, strict=True):
            self._share(model.name, mesh)
        remove_blocks(meshes)

    def props(self) -> HandWork:
        """The artist's props alone."""
        return HandWork([], [], 1, self._prototypes, self._shares)

    def read(self, city: bpy.types.Collection) -> HandWork:
        """Those, and all in a city's collection that is not as it was generated."""
        changed, others, gone = differences_in(city)
        self.unwritten = [each.name for each in others if each.type in UNWRITTEN]
        sources, objects = [*changed, *others], []
        for each in sources:
            each.update_from_editmode()
        with appearances([root_of(city), *sources]) as (root, *found):
            frame = root.matrix.inverted_safe()
            uses = Counter(it.mesh for each in found for it in each.meshes + each.instances)
            for source, seen in zip(sources, found, strict=True):
                slot = source[SLOT] if source in changed else ""
                own = self._object(source, slot, seen, frame, uses)
                if len(own.mesh) or len(own.kinds):
                    objects.append(own)
                elif slot:
                    gone.append(slot)
        levels = ledger_of(city).levels
        return HandWork(objects, gone, levels, self._prototypes, self._shares)

    def _object(
        self,
        source: bpy.types.Object,
        slot: str,
        seen: Appearance,
        frame: Matrix,
        uses: Mapping[bpy.types.Mesh, int],
    ) -> OwnObject:
        parts, kinds, placements = [], [], []
        for part in seen.meshes + seen.instances:
            is_shared = uses[part.mesh] > MOST_UNSHARED or SCATTER_OF in source
            if is_shared and _is_upright(matrix := np.array(frame @ part.matrix)):
                if part.mesh not in self._kinds:
                    self._kinds[part.mesh] = self._share(plain_name(part.mesh), part.mesh)
                kinds.append(self._kinds[part.mesh])
                placements.append(matrix)
            else:
                parts.append(part)
        matrices = np.array(placements).reshape(-1, 4, 4)
        return OwnObject(
            source.name if not slot or is_renamed(source) else "",
            slot,
            self._joined(parts, frame),
            np.array(kinds, np.int64),
            matrices[:, :3, 3],
            np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0]),
            np.linalg.norm(matrices[:, :3, :3], axis=1),
        )

    def _joined(self, parts: Sequence[PlacedMesh], frame: Matrix) -> ShadedMesh:
        if not parts:
            return ShadedMesh()
        mesh = joined_mesh("joined", parts, frame)
        try:
            return self._mesh(mesh)
        finally:
            bpy.data.meshes.remove(mesh)

    def _share(self, name: str, mesh: bpy.types.Mesh) -> int:
        while name in self._prototypes:
            name += f".{len(self._prototypes)}"
        self._prototypes[name] = self._mesh(mesh)
        return len(self._prototypes) - 1

    def _mesh(self, mesh: bpy.types.Mesh) -> ShadedMesh:
        slots = [self._number(each) for each in list(mesh.materials) or [None]]
        return read_mesh(mesh, np.array(slots, np.int32))

    def _number(self, material: bpy.types.Material | None) -> int:
        if material not in self._numbers:
            self._numbers[material] = number = FIRST_OWN_MATERIAL + len(self.materials)
            self.materials[own_surface(number)] = material
        return self._numbers[material]


def props_in_library(
    overrides: Overrides, materials: Mapping[str, str]
) -> tuple[HandWork, dict[str, str]]:
    """A library's props, and the materials to take from it by surface: the given ones and the props'."""
    reader = WorkReader(overrides, {})
    own = {surface: it.name if it else PLAIN for surface, it in reader.materials.items()}
    return reader.props(), {**materials, **own}


def differences_in(
    city: bpy.types.Collection,
) -> tuple[list[bpy.types.Object], list[bpy.types.Object], list[str]]:
    """The changed tiles and the artist's objects that are seen, and the slots of the tiles that are not."""
    bpy.context.view_layer.update()
    ledger, seen = ledger_of(city), set(_seen_in(city, _layer_of(city)))
    gone = [slot for slot in ledger.rows if ledger.tiles.get(slot) not in seen]
    changed = [it for slot, it in ledger.tiles.items() if it in seen and ledger.change_of(slot)]
    others = {each for each in seen if each.get(ROLE, MODEL) == MODEL} - set(ledger.tiles.values())
    return changed, sorted(others, key=lambda each: each.name), gone


def lend(
    materials: Mapping[str, bpy.types.Material | None], overrides: Overrides, library: Path
) -> dict[str, str]:
    """Write materials, stand-ins and the kit to a library, and give each material's name in it by surface."""
    # A linked one would be written as a mere link.
    local = {it: ours(it.copy()) if it.library else it for it in materials.values() if it}
    collection, kit = (ours(bpy.data.collections.new(name)) for name in (STAND_INS, KIT))
    try:
        for number, mesh in enumerate(building_meshes(overrides.stand_ins)):
            name = f"{number:03}_{plain_name(mesh)}"  # The order of the names is that of the kinds.
            collection.objects.link(ours(bpy.data.objects.new(name, mesh)))
        for number, mesh in enumerate(kit_meshes(overrides.kit)):
            module = ours(bpy.data.objects.new(f"{number:03} {overrides.kit[number].group}", mesh))
            module[WEIGHT] = overrides.kit[number].weight
            kit.objects.link(module)
        lent = {collection, kit, *local.values()}
        bpy.data.libraries.write(str(library), lent, path_remap="ABSOLUTE", fake_user=True)
        return {surface: local[it].name if it else PLAIN for surface, it in materials.items()}
    finally:
        discard([])


def mark_as_hand_work(
    city: bpy.types.Collection, made: Mapping[Part, bpy.types.Object], work: HandWork
) -> None:
    """In a city that was made with hand work in it, have updates leave that work alone too."""
    ledger, named = ledger_of(city), {each.name: each.slot for each in work.objects}
    for part, shown in made.items():
        if part.own_name:
            del ledger.rows[shown[SLOT]]
            stop_following(shown)
            if slot := named.get(part.own_name):
                shown[SLOT] = slot
            else:
                release([shown])
        if shown.get(SLOT) in work.slots:
            seal_tile(shown, is_edited=True)
    ledger.rows |= {slot: LedgerRow("") for slot in work.slots if int(slot[-1]) < ledger.levels}
    ledger.store()


def _layer_of(city: bpy.types.Collection) -> bpy.types.LayerCollection | None:
    waiting = [bpy.context.view_layer.layer_collection]
    while waiting and waiting[-1].collection != city:
        waiting += waiting.pop().children
    return waiting[-1] if waiting and not waiting[-1].exclude else None


def _seen_in(
    collection: bpy.types.Collection, layer: bpy.types.LayerCollection | None
) -> Iterator[bpy.types.Object]:
    """What shows in the viewport and in a render, were the collection itself shown."""
    for each in collection.objects:
        is_disabled = (each.hide_viewport or each.hide_render) and not is_following(each)
        if not is_disabled and not each.hide_get():
            yield each
    for inner in collection.children:
        own = layer.children.get(inner.name) if layer else None
        is_off = own is not None and (own.exclude or own.hide_viewport)
        if not (is_off or inner.hide_viewport or inner.hide_render):
            yield from _seen_in(inner, own)


def _is_upright(matrix: Floats) -> bool:
    """Whether it only scales along its axes, turns about Z and moves."""
    across, ahead, up = matrix[:3, :3].T
    slants = np.abs([across[2], ahead[2], up[0], up[1], across @ ahead])
    return bool(slants.max() < _UPRIGHT and up[2] > 0 and np.cross(across, ahead)[2] > 0)
