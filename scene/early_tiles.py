"""Tiles that are shown before the rest of their model is ready.

They lie outside the city's collection, over its own tiles, which are hidden meanwhile. So the city
stays whole until the revision is installed, and taking them away leaves the scene as it was. Blender's
undo keeps data that no step has changed, so they must be taken away before one.
"""

from collections.abc import Sequence

import bpy
from mathutils import Matrix

from ..core.build.model import Part, Piece
from .cities import discard, ours, remove_blocks, root_of
from .meshes import new_mesh
from .parts import new_piece
from .revising import RevisionDraft
from .tiles import Ledger, slot_of
from .worn import worn_by

EARLY, FOR_SLOT, COVERS = "citywright_early", "citywright_early_slot", "citywright_covers"
"""On such an object: its piece's stamp and slot, and the name of the tile that it hides."""
_IS_NEW = "citywright_early_new"
_PREFIX = "Next "


def make_early(
    city: bpy.types.Collection, stamp: str, piece: Piece, surfaces: Sequence[str]
) -> None:
    """Make a piece's object, in no scene as yet."""
    worn, name = worn_by(city), piece.name_among(piece.level + 1)
    materials = {number: worn.get(surface) for number, surface in enumerate(surfaces)}
    models = {it.name: ours(new_mesh(it.name, it.model, materials)) for it in piece.mesh.copies}
    early = new_piece(_PREFIX + name, piece, materials, models)
    ours(early.data)
    early[EARLY], early[FOR_SLOT], early[_IS_NEW] = stamp, slot_of(piece), piece.level == 0
    early.matrix_world = root_of(city).matrix_world @ Matrix.Translation(piece.tile.origin)
    early.hide_select = early.hide_render = True


def reveal_early(city: bpy.types.Collection) -> None:
    """Show the new ones in place of the city's tiles, but for those that the artist changed or hid."""
    ledger, objects = Ledger(city), _early_objects()
    fresh = sorted((it for it in objects if it.pop(_IS_NEW, False)), key=lambda it: it.session_uid)
    new = {each[FOR_SLOT]: each for each in fresh}  # A dropped job may have left an older one.
    _take_away([each for each in objects if new.get(each[FOR_SLOT], each) != each])
    for slot, early in new.items():
        earlier = ledger.tiles.get(slot)
        if (slot in ledger.rows and ledger.change_of(slot)) or (
            earlier and not earlier.visible_get()
        ):
            continue
        bpy.context.scene.collection.objects.link(early)
        if earlier:
            early[COVERS] = earlier.name
            earlier.hide_set(True)


def clear_early() -> None:
    """Take them all away, and show the city's own tiles again."""
    if objects := _early_objects():
        _take_away(objects)
        discard([])


def uncover_tiles() -> None:
    """Likewise, just before a draft is installed, whose unused data must stay till then."""
    _take_away(_early_objects())


class DraftOfEarlyTiles(RevisionDraft):
    """A draft that takes the early tiles' meshes, for which its own pieces only stand in."""

    def _add(self, part: Part, made: bpy.types.Object) -> None:
        stamp = self._revision.stamps[self.model.name_of(part)]
        if early := next((each for each in _early_objects() if each[EARLY] == stamp), None):
            stub, made.data = made.data, early.data
            for slot, material in enumerate(stub.materials):
                if made.data.materials[slot] != material:
                    made.data.materials[slot] = material
            bpy.data.meshes.remove(stub)
            made.data.name = self.model.name_of(part)
        super()._add(part, made)


def _early_objects() -> list[bpy.types.Object]:
    return [each for each in bpy.data.objects if EARLY in each]


def _take_away(objects: list[bpy.types.Object]) -> None:
    for early in objects:
        covered = bpy.data.objects.get(early.get(COVERS, ""))
        for scene in early.users_scene if covered else ():
            for layer in (each for each in scene.view_layers if covered.name in each.objects):
                covered.hide_set(False, view_layer=layer)
    remove_blocks(objects)
