"""A city in a scene: one collection, which holds its objects and all that is needed to go on."""

import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import bpy

from ..core.city.settings import Settings, declarations
from ..core.city.settings.packed import PackedFile
from ..core.errors import CitywrightError
from ..core.io.packed_head import credit_of, head_of
from ..core.io.saved_files import file_name
from .stored_settings import as_found, for_new_blend, for_open_blend, moved_path, stored_files

STORAGE_VERSION = 3
"""Of the custom properties below, as a .blend holds them."""
VERSION, SAVED_CITY, SETTINGS = "citywright_version", "citywright_city", "citywright_settings"
ROLE, MADE = "citywright_role", "citywright_made"
STAMP = "citywright_stamp"
"""On an object, a material or a scatter's nodes: a hash of all that it was made from."""
CREDIT = "credit"
"""On a city and its root, which carries it into an export of the artist's own."""
ROOT, MODEL, OVERLAY, PLAN, BACKDROP = "root", "model", "overlay", "plan", "backdrop"


def cities_in(scene: bpy.types.Scene) -> list[bpy.types.Collection]:
    """The scene's cities."""
    return [each for each in scene.collection.children_recursive if VERSION in each]


def new_city(
    scene: bpy.types.Scene, name: str, place: Sequence[float] = (0, 0, 0)
) -> bpy.types.Collection:
    """An empty city, with the root object by which it is moved."""
    city = bpy.data.collections.new(name)
    city[VERSION] = STORAGE_VERSION
    scene.collection.children.link(city)
    root_of(city).location = place
    return city


def root_of(city: bpy.types.Collection) -> bpy.types.Object:
    """The parent of all the city's objects; made again if the user has deleted it."""
    if not (roots := objects_of(city, ROOT)):
        roots = [adopt(city, bpy.data.objects.new(city.name, None), ROOT)]
        roots[0].empty_display_size = 20
        for orphan in (each for each in objects_of(city, MODEL) if each.parent is None):
            orphan.parent = roots[0]
            orphan.pop(STAMP, None)  # Its levels followed the old root, so it is made anew.
    return roots[0]


def adopt(city: bpy.types.Collection, made: bpy.types.Object, role: str) -> bpy.types.Object:
    """Put an object in the city, marked as ours. Whatever is not marked is never touched."""
    made[ROLE] = role
    if role != ROOT:
        made.parent = root_of(city)
    city.objects.link(made)
    return made


def objects_of(city: bpy.types.Collection, role: str) -> list[bpy.types.Object]:
    """The city's objects of one role."""
    return [each for each in city.all_objects if each.get(ROLE) == role]


def store_city(
    city: bpy.types.Collection, packed: bytes, settings: Settings, folder: Path | None = None
) -> None:
    """Keep a saved city, compressed with zlib, and the settings of its model in the .blend.

    `folder` is where a .blend of our own will go; the artist's is followed as it is saved.
    """
    settings = for_new_blend(settings, folder) if folder else for_open_blend(settings)
    # Blender garbles bytes that are assigned over earlier ones.
    city.pop(SAVED_CITY, None)
    city[VERSION], city[SAVED_CITY] = STORAGE_VERSION, packed
    if (credit := credit_of(packed)) != city.get(CREDIT, ""):
        for holder in (city, root_of(city)):
            holder.pop(CREDIT, None)
            if credit:
                holder[CREDIT] = credit
    city[SETTINGS] = json.dumps(settings.as_dict())


def settings_of(city: bpy.types.Collection) -> Settings:
    """The settings with which a city's model was made."""
    _stored_head(city)
    return as_found(stored_settings_of(city))[0]


def move_settings(city: bpy.types.Collection, old: Path | None, new: Path | None) -> None:
    """Name a city's files anew, as its .blend goes from one folder to another."""
    with suppress(CitywrightError):  # Reported when the city is used; saving must go on.
        stored = moved = stored_settings_of(city)
        for key, name in stored_files(stored).items():
            path = moved_path(str(name), old, new)
            moved = moved.updated(
                {key: PackedFile(path, name.text) if isinstance(name, PackedFile) else path}
            )
        if moved != stored:
            city[VERSION], city[SETTINGS] = STORAGE_VERSION, json.dumps(moved.as_dict())


def head_for_job(city: bpy.types.Collection) -> bytes:
    """The saved city up to its features, told where the files are that it knows only by name."""
    head, stored = _stored_head(city), stored_settings_of(city)
    try:
        document, found = json.loads(head + b"}"), as_found(stored)[0].as_dict()
        made_with = document["citywright"]["settings"] or {}
        for key, name in made_with.items():
            is_path = (
                key in declarations() and declarations()[key].is_file and isinstance(name, str)
            )
            if is_path and file_name(name) == file_name(stored[key]):
                made_with[key] = found[key]
    except (ValueError, KeyError, TypeError, AttributeError):
        return head  # The job's reader names the damage.
    return json.dumps(document, separators=(",", ":")).encode()[:-1]


def stored_settings_of(city: bpy.types.Collection) -> Settings:
    """A city's settings with their files named as the .blend has them."""
    _check_version(city)
    try:
        return Settings().updated(json.loads(city[SETTINGS]))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise CitywrightError(f"{city.name}: its settings are damaged; build it again") from None


def packed_city(city: bpy.types.Collection) -> bytes:
    """The saved city that a collection holds, as it holds it."""
    _check_version(city)
    if not isinstance(packed := city.get(SAVED_CITY), bytes):
        raise _damage(city)
    return packed


def stored_city(city: bpy.types.Collection) -> bytes:
    """The same, as the bytes of its file."""
    try:
        return zlib.decompress(packed_city(city))
    except zlib.error:
        raise _damage(city) from None


def _stored_head(city: bpy.types.Collection) -> bytes:
    try:
        return head_of(packed_city(city))
    except zlib.error:
        raise _damage(city) from None


def _damage(city: bpy.types.Collection) -> CitywrightError:
    return CitywrightError(f"{city.name}: its plan is missing or damaged; build it again")


def _check_version(city: bpy.types.Collection) -> None:
    if city[VERSION] not in range(1, STORAGE_VERSION + 1):
        raise CitywrightError(f"{city.name}: made by a newer Citywright; update the extension")


def discard(objects: list[bpy.types.Object]) -> None:
    """Delete objects that we made, then whatever we made for them that nothing uses any more."""
    doomed = set(objects)
    for child in bpy.data.objects:
        # An artist's object that hangs on one of ours stays where it is.
        if child.parent in doomed and child not in doomed:
            place = child.matrix_world.copy()
            child.parent, child.matrix_world = None, place
    data = bpy.data
    kinds = (
        data.node_groups,
        data.collections,
        data.objects,
        data.meshes,
        data.materials,
        data.images,
    )
    blocks = list(objects)
    while True:
        remove_blocks(blocks)
        if not (
            blocks := [each for kind in kinds for each in kind if not each.users and MADE in each]
        ):
            return


def remove_blocks(blocks: Sequence[bpy.types.ID]) -> None:
    """Delete data. Even for an empty list, Blender would work out all the scene's relations again."""
    if blocks:
        bpy.data.batch_remove(blocks)


def ours(block: bpy.types.ID) -> bpy.types.ID:
    """Mark data as made by us, so that it goes when the last object that uses it does."""
    block[MADE] = True
    return block
