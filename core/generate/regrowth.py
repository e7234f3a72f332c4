"""Growing a finished city anew."""

from dataclasses import replace

from ..city.city import City
from ..city.settings import Settings
from .facilities.rows import without_rows
from .lots.fill_blocks import without_infill


def before_growth(city: City, settings: Settings) -> City:
    """The city without its lots, and without what the same method of growth gave it last time."""
    city, earlier = without_rows(without_infill(city), "streets"), city.settings
    if earlier is None or earlier.streets.method != settings.streets.method:
        return city
    return replace(
        city,
        streets=city.streets.take(city.streets.births == 0),
        water=city.water[:0] if earlier.site.adds_water else city.water,
    )
