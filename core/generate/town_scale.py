"""What the town's one size, density and height mean to each generator, and to a source."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..city.city import LOT_ID, City, Footprints
from ..city.editing import without_buildings
from ..city.settings import Settings, declarations
from ..city.town_size import sized_settings
from ..errors import CitywrightError, warn
from ..geometry.shapes import centres_of, lines_of, polygons_of

GROWN = ("lsystem", "morphogenesis")
_SHORTEST_STUB = 5.0


def scaled_settings(settings: Settings) -> Settings:
    """The settings as the stages see them, with the generators' own following the town's."""
    town, lots = settings.town, settings.lots
    wanted: dict[str, Any] = {"lots.height": lots.height * town.height}
    wanted |= sized_settings(settings)
    if (density := town.density) > 1:
        wanted |= {
            "lots.centre_share": 1 - (1 - lots.centre_share) / density**2,
            "lots.outskirts_share": lots.outskirts_share * (2 - density),
            "lots.parks": lots.parks / density**2,
            "fabric.density": settings.fabric.density * density**0.5,
        }
    limited = {
        key: min(max(value, declarations()[key].low), declarations()[key].high)
        for key, value in wanted.items()
        if settings.applies(key)
    }
    fills_gaps = town.density > 1 and lots.fill == "auto"
    return settings.updated(limited | ({"lots.fill": "always"} if fills_gaps else {}))


def is_cut_to_size(settings: Settings) -> bool:
    """Whether the size is met by cutting the source, as nothing makes a city to measure."""
    is_made = settings.fabric.generator != "none" or settings.streets.method in GROWN
    return bool(settings.town.size) and not is_made


def cut_to_size(city: City, size: float) -> City:
    """The square of a city about its middle. Buildings stay whole."""
    if city.is_empty:
        return city
    west, south, east, north = city.bounds()
    if (across := max(east - west, north - south)) <= size:
        if across < size / 1.5:
            warn(f"town.size: the source is only {across:,.0f} m across; choose a larger one")
        return city
    window = shapely.Point((west + east) / 2, (south + north) / 2).buffer(
        size / 2, cap_style="square"
    )
    is_inside = shapely.contains_xy(window, *centres_of(city.buildings.outlines).T)
    streets = city.streets
    crossing = ~shapely.covers(window, streets.lines)
    lines, rows = lines_of(
        np.where(crossing, shapely.intersection(streets.lines, window), streets.lines)
    )
    streets = streets.take(rows).with_columns(lines=lines)
    areas: dict[str, Any] = {
        name: polygons_of(shapely.intersection(getattr(city, name), window))[0]
        for name in ("squares", "parks", "lots")
    }
    cut = replace(
        without_buildings(city, np.flatnonzero(~is_inside)),
        streets=streets.take(~crossing[rows] | (streets.lengths > _SHORTEST_STUB)),
        features=city.features.cropped(window),
        **areas,
    )
    if cut.is_empty:
        raise CitywrightError(
            f"town.size: the middle {size:,.0f} m of the source are empty; raise it"
        )
    return cut


def with_heights_scaled(city: City, factor: float) -> City:
    """The city with every building so much higher, but for those on lots, whose storeys are counted."""
    if factor == 1:
        return city

    def scaled(footprints: Footprints) -> Footprints:
        factors = np.array([1 if name.startswith(LOT_ID) else factor for name in footprints.ids])
        return footprints.with_columns(
            heights=footprints.heights * factors, min_heights=footprints.min_heights * factors
        )

    return replace(city, buildings=scaled(city.buildings), parts=scaled(city.parts))
