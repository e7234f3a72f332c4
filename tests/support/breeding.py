"""Breeding the two small towns."""

import shapely

from citywright.core.city.city import City, Footprints
from citywright.core.city.settings import Settings
from citywright.core.generate.fractal.breed_city import breed_city, child_of, first_parent
from citywright.core.progress import silent

from .towns_to_breed import courtyard_town, tower_town

FIRST, SECOND = courtyard_town(), tower_town()
OTHERS = {
    "towers": SECOND,
    "hamlet": City(Footprints([shapely.box(0, 0, 20, 10), shapely.box(40, 30, 60, 40)], 6.0)),
    "nothing": City(),
}


def settings_with(seed=0, **fractal):
    changes = {"second_parent": "towers"} | fractal
    return Settings(seed).updated({f"fractal.{key}": value for key, value in changes.items()})


def bred(source=FIRST, **fractal):
    return breed_city(source, settings_with(**fractal), silent, OTHERS.__getitem__)


def previewed(source=FIRST, **fractal):
    settings = settings_with(**fractal)
    first = first_parent(source, settings, silent)[1]
    return child_of(first, settings, silent, OTHERS.__getitem__).heights.values
