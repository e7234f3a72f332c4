"""The user's own materials, buildings and props, in place of ours."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import bpy
import numpy as np

from ..core.build.model import MATERIAL_PREFIX
from ..core.city.settings.declare import suggestion
from ..core.city.settings.library import LibrarySettings
from ..core.errors import CitywrightError
from ..core.features.kit_roles import KIT_ROLES
from ..core.features.materials.former_names import FORMER_FACADES, with_present_names
from ..core.features.prop_groups import GROUPS
from ..core.geometry.arrays import Floats
from .cities import ours, remove_blocks
from .own_kit import kit_meshes, kit_of
from .own_models import OwnModel, as_props, building_meshes, models_in, prop_meshes, size_of

LENT_LIBRARY = "lent by the scene.blend"
"""The library that the sidebar writes for an export. Nothing in it is taken for its name alone."""
PLAIN = ""
"""In the place of a material's name, for faces that have none."""


@dataclass(frozen=True)
class Overrides:
    """What replaces the generated materials, buildings and props."""

    materials: Mapping[str, bpy.types.Material] = field(default_factory=dict)
    """By the name of the surface that each replaces."""
    stand_ins: list[OwnModel] = field(default_factory=list)
    props: list[OwnModel] = field(default_factory=list)
    kit: list[OwnModel] = field(default_factory=list)
    """Modules of facades. They follow the stand-ins among the kinds of a building tile's copies."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "materials", with_present_names(self.materials))

    @property
    def is_any(self) -> bool:
        """Whether anything is replaced."""
        return bool(self.materials or self.stand_ins or self.props or self.kit)

    def over(self, others: "Overrides") -> "Overrides":
        """These, and the others' for whatever these leave as it is."""
        groups = {each.group for each in self.props}
        return Overrides(
            {**others.materials, **self.materials},
            self.stand_ins or others.stand_ins,
            [*self.props, *(each for each in others.props if each.group not in groups)],
            self.kit or others.kit,
        )

    def sizes(self) -> Floats:
        """(M, 5) the width, depth and height of each stand-in and module, its role or -1, and its weight."""
        roles = [-1] * len(self.stand_ins) + [KIT_ROLES.index(each.group) for each in self.kit]
        weights = [each.weight for each in (*self.stand_ins, *self.kit)]
        return np.column_stack([_sizes(self.stand_in_meshes()), roles, weights])

    def stand_in_meshes(self) -> list[bpy.types.Mesh]:
        """A new mesh of each stand-in and module, as it is turned and scaled, standing on its own middle."""
        return building_meshes(self.stand_ins) + kit_meshes(self.kit)


def stand_ins_of(collection: bpy.types.Collection | None) -> list[OwnModel]:
    """The models of a collection that have a size, in the order of their names."""
    if collection is None:
        return []
    models = models_in(collection, has_folders=True)
    sizes = _sizes(building_meshes(models))
    if not (solid := [it for it, size in zip(models, sizes, strict=True) if size.min() > 0]):
        raise CitywrightError(
            f"{collection.name}: this collection has no solid mesh to stand in for a building"
        )
    return solid


def props_of(
    chosen: Iterable[tuple[bpy.types.Object | bpy.types.Collection, str, float]],
) -> list[OwnModel]:
    """The models of objects and collections, each given with its group and weight, that have a surface."""
    props = []
    for source, group, weight in chosen:
        models = as_props(source, group, weight)
        sizes = _sizes(prop_meshes(models))
        if not (shown := [it for it, size in zip(models, sizes, strict=True) if size.any()]):
            raise CitywrightError(
                f"{source.name}: it has no surface to show as {group}; choose another, or remove it"
            )
        props += [each for each in shown if each.weight > 0]
    return props


def load_library(library: LibrarySettings, chosen: Mapping[str, str]) -> Overrides:
    """Bring in what a .blend has for us: materials `chosen` for a surface, and what is named for its use."""
    if not library.file:
        return Overrides()
    from ..core.features.materials.catalogue import SURFACE_NAMES

    prefix, is_lent = MATERIAL_PREFIX.lower(), Path(library.file).name == LENT_LIBRARY
    surfaces = set() if is_lent else {*SURFACE_NAMES.values(), *FORMER_FACADES}
    groups = {} if is_lent else {prefix + group: group for group in GROUPS}
    try:
        with bpy.data.libraries.load(str(Path(library.file).absolute())) as (offered, taken):
            named = {name.lower().removeprefix(prefix): name for name in offered.materials}
            wanted = {**{key: name for key, name in named.items() if key in surfaces}, **chosen}
            names = sorted(set(wanted.values()) - {PLAIN})
            taken.materials = list(names)
            every = list(offered.collections)
            asked = {"collection": library.collection, "kit": library.kit}
            used = [name for name in every if name in asked.values() or name.lower() in groups]
            taken.collections = list(used)
    except OSError:
        raise CitywrightError(
            f"{library.file}: missing or not a .blend; mend library.file"
        ) from None
    for key, name in asked.items():
        if name and name not in used:
            hint = suggestion(name, every)
            raise CitywrightError(
                f"library.{key}: {library.file} has none called {name!r};{hint} name another"
            )
    loaded = dict(zip(names, map(ours, taken.materials), strict=True))
    if PLAIN in wanted.values():
        loaded[PLAIN] = ours(bpy.data.materials.new("Plain"))
    collections = dict(zip(used, map(ours, taken.collections), strict=True))
    return Overrides(
        {surface: loaded[name] for surface, name in wanted.items()},
        stand_ins_of(collections.get(library.collection)),
        props_of((collections[it], groups[it.lower()], 1) for it in used if it.lower() in groups),
        kit_of(collections.get(library.kit)),
    )


def _sizes(meshes: list[bpy.types.Mesh]) -> Floats:
    """(M, 3) of meshes that were made for measuring, and are deleted."""
    sizes = np.array([size_of(each) for each in meshes], float).reshape(-1, 3)
    remove_blocks(meshes)
    return sizes
