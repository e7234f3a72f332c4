"""The region that a city looks like, by the setting, its country, or its place on Earth."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from .assets import ASSETS
from .city import City
from .georeference import Georeference
from .settings import Settings
from .settings.locales import PLACELESS, locales
from .settings.locales import Locale as Locale


def locale_of(settings: Settings) -> Locale:
    """The region that the settings name. Give it those of `with_region`, where `auto` is decided."""
    return locales().get(settings.buildings.region, locales()[PLACELESS])


def with_region(settings: Settings, city: City) -> Settings:
    """The settings with `buildings.region=auto` replaced by the city's own region."""
    if settings.buildings.region != "auto":
        return settings
    region = region_at(city.georeference, city.provenance.country)
    return replace(settings, buildings=replace(settings.buildings, region=region))


@lru_cache(maxsize=16)
def region_at(place: Georeference | None, country: str = "") -> str:
    """The region of a place, of a country, or of a place that is known to be in that country."""
    # Longitude 0, latitude 0 is open sea, and where files put a city that has no place.
    if place and place != Georeference():
        country = country or country_at(place)
        for locale in locales().values():
            for within, (west, south, east, north) in locale.areas:
                is_inside = west <= place.longitude <= east and south <= place.latitude <= north
                if within == country and is_inside:
                    return locale.name
    return next((it.name for it in locales().values() if country in it.countries), PLACELESS)


def country_at(place: Georeference) -> str:
    """The ISO 3166-1 code of the country there, to about 10 km; at sea, of the nearest one."""
    with np.load(ASSETS / "countries.npz") as stored:
        cells, codes = stored["cells"], stored["codes"]
    rows, columns = cells.shape
    row = min(int((90 - place.latitude) / 180 * rows), rows - 1)
    return str(codes[cells[row, int((place.longitude + 180) / 360 * columns) % columns]])
