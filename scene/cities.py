"""A city in a scene: one collection, which holds its objects and all that is needed to go on."""

import json
import zlib
from collections.abc import Sequence

import bpy

from ..core.city.settings import Settings
from ..core.errors import CitywrightError

STORAGE_VERSION = 1
"""Of the custom properties below, as a .blend holds them."""
VERSION, SAVED_CITY, SETTINGS = "citywright_version", "citywright_city", "citywright_settings"
ROLE, MADE = "citywright_role", "citywright_made"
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


def store_city(city: bpy.types.Collection, packed: bytes, settings: Settings) -> None:
    """Keep a saved city, compressed with zlib, and the settings of its model in the .blend."""
    # Blender garbles bytes that are assigned over earlier ones.
    city.pop(SAVED_CITY, None)
    city[VERSION], city[SAVED_CITY] = STORAGE_VERSION, packed
    city[SETTINGS] = json.dumps(settings.as_dict())


def settings_of(city: bpy.types.Collection) -> Settings:
    """The settings with which a city's model was made."""
    stored_city(city)
    try:
        return Settings().updated(json.loads(city[SETTINGS]))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise CitywrightError(f"{city.name}: its settings are damaged; build it again") from None


def stored_city(city: bpy.types.Collection) -> bytes:
    """The saved city that a collection holds, as the bytes of its file."""
    if city[VERSION] != STORAGE_VERSION:
        raise CitywrightError(f"{city.name}: made by a newer Citywright; update the extension")
    try:
        return zlib.decompress(city[SAVED_CITY])
    except (KeyError, TypeError, zlib.error):
        raise CitywrightError(
            f"{city.name}: its plan is missing or damaged; build it again"
        ) from None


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
        data.batch_remove(blocks)
        if not (
            blocks := [each for kind in kinds for each in kind if not each.users and MADE in each]
        ):
            return


def ours(block: bpy.types.ID) -> bpy.types.ID:
    """Mark data as made by us, so that it goes when the last object that uses it does."""
    block[MADE] = True
    return block
