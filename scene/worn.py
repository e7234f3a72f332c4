"""Which material a city wears on each of its surfaces, and changing one for another."""

from collections.abc import Collection, Iterable, Mapping

import bpy

from .cities import MADE
from .seals import is_material_changed, surfaces_of

WORN, BORROWED = "citywright_materials", "citywright_borrowed"
"""On a city: the material by surface, and the surfaces where it was chosen in the place of ours."""


def worn_by(city: bpy.types.Collection) -> dict[str, bpy.types.Material]:
    """The materials by surface. A deleted one is missing."""
    return {surface: each for surface, each in city.get(WORN, {}).items() if each is not None}


def borrowed_by(city: bpy.types.Collection) -> set[str]:
    """The surfaces whose material goes as soon as nobody asks for it."""
    return set(str(city.get(BORROWED, "")).split())


def changed_materials(city: bpy.types.Collection) -> dict[str, bpy.types.Material]:
    """By surface, those that the artist has changed, or has put in the place of ours everywhere."""
    borrowed = borrowed_by(city)
    return {
        surface: material
        for surface, material in worn_by(city).items()
        if surface not in borrowed and is_material_changed(material)
    }


def note_worn(
    city: bpy.types.Collection, worn: Mapping[str, bpy.types.Material], borrowed: Collection[str]
) -> None:
    """Keep the list of a city's materials in the .blend."""
    city.pop(WORN, None)
    city[WORN], city[BORROWED] = dict(worn), " ".join(sorted(borrowed))


def redress(
    objects: Iterable[bpy.types.Object],
    old: Mapping[str, bpy.types.Material],
    new: Mapping[str, bpy.types.Material],
) -> None:
    """Give the new materials to the slots that have the old. What the artist put in a slot stays."""
    if all(old.get(surface) == material for surface, material in new.items()):
        return
    successors = {old[it]: new[it] for it in old.keys() & new.keys() if MADE in old[it]}
    for shown in (each for each in objects if each.type == "MESH" and not each.data.library):
        surfaces = dict(enumerate(surfaces_of(shown)))
        for slot, material in enumerate(shown.data.materials):
            surface = surfaces.get(slot, "")
            is_as_given = surface in new and material == old.get(surface)
            wanted = new[surface] if is_as_given else successors.get(material, material)
            if wanted != material:
                shown.data.materials[slot] = wanted
