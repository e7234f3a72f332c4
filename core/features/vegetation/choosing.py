"""Which plant stands at a place: a species for its role in the region, and one of its individuals."""

import numpy as np

from ...city.position_hash import PositionHash
from ...city.regions import locale_of
from ...city.settings import Settings
from ...geometry.arrays import Floats, Objects, objects
from ..fixtures.feature_plan import Placements
from .species import PLANTING, SPECIES, STANDS

_ROLES = PLANTING["temperate"].keys()
_PALM_CLIMATES = ("arid", "tropical")


def species_for(names: Objects, draws: Floats, settings: Settings, *, palms: bool) -> Objects:
    """The names, with each role replaced by what its draw from 0 to 1 picks.

    With `palms` the city is planted as a desert town, unless palms grow in its region anyway.
    """
    locale, chosen = locale_of(settings), names.copy()
    planting = PLANTING[locale.climate] | PLANTING.get(locale.name, {})
    if palms and locale.climate not in _PALM_CLIMATES:
        planting = PLANTING[_PALM_CLIMATES[0]]
    for role in _ROLES & set(names):
        rows, steps = names == role, np.cumsum(list(planting[role].values()))
        chosen[rows] = objects(planting[role])[np.searchsorted(steps, draws[rows] * steps[-1])]
    return chosen


def with_individuals(copies: Placements, settings: Settings, *, palms: bool) -> Placements:
    """With every role or species of plant replaced by an individual, which is turned by lot."""
    hashes, turns = PositionHash.at(copies.points, settings), copies.turns.copy()
    names = species_for(copies.names, hashes.uniform("species"), settings, palms=palms)
    for name in (SPECIES.keys() | STANDS.keys()) & set(names):
        rows, species = names == name, SPECIES.get(name)
        if species is None or species.form != "bed":
            turns[rows] = hashes[rows].uniform("turn", 0, 2 * np.pi)
        if species is not None:
            picks = hashes[rows].integers("individual", species.individuals)
            names[rows] = objects(species.names)[picks]
    return copies.with_columns(names=names, turns=turns)
