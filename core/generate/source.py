"""Any footprint file, street file, saved city or place, as a city."""

import re
from dataclasses import replace

from ..city.assets import shipped_or_file
from ..city.city import City
from ..city.driving_side import with_driving_side
from ..city.places import is_download
from ..city.provenance import OSM_CREDIT, Provenance
from ..city.settings import Settings
from ..city.settings.source import SourceSettings
from ..io.garbage import no_garbage_collection
from ..progress import Progress

_OSM_ENDING = re.compile(r"(?i)\.(osm|pbf)(\.\w+)?$")
_OSM_IDS = {"osm_id", "osm_way_id", "osmid", "@id"}
"""Columns by which a map that was converted from OSM is known."""


def read_source(settings: Settings, progress: Progress) -> City:
    """The city that the source settings name; empty if they name no file.

    Every building has a height and a unique id. Only a saved city comes with `settings`.
    """
    source = settings.source
    if not source.file and not source.streets_file:
        return City()
    if is_download(source.file):
        from .downloaded import downloaded_city

        return downloaded_city(settings, progress, read_source)
    # A town that is grown need not wait for the readers.
    from ..io.map_source import city_from_map, requested_layers, with_separate_files
    from ..io.pictures import is_picture, read_picture
    from ..io.saved_source import is_saved_city, open_city

    path = shipped_or_file("samples", source.file or source.streets_file)
    progress("Reading the source", 0.0)
    if is_picture(path):
        from .tracing.picture_source import city_from_picture

        picture = read_picture(path, source.crop, source.crs, source.height_unit)
        progress("Tracing the buildings", 0.0)
        return _credited(
            with_separate_files(city_from_picture(picture, settings), settings), source
        )
    with no_garbage_collection():
        layers = requested_layers(path, source)
        progress("Reading the source", 0.6)
        if is_saved_city(layers[0]):
            return open_city(layers[0], settings)
        city = city_from_map(layers, settings)
    is_osm = any(
        it.is_osm or any(_OSM_IDS & {*row} for row in it.features.tags[:9]) for it in layers
    )
    return _credited(city, source, is_osm=is_osm)


def _credited(city: City, source: SourceSettings, *, is_osm: bool = False) -> City:
    separate = (source.streets_file, source.water_file, source.parts_file)
    is_osm |= any(_OSM_ENDING.search(file) for file in separate)
    return with_driving_side(
        replace(city, provenance=Provenance((OSM_CREDIT,))) if is_osm else city
    )
