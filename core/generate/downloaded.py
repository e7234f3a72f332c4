"""A city, and its terrain, from a `place:` or `box:` source."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..city.city import City
from ..city.driving_side import with_driving_side
from ..city.places import Box, parse_source
from ..city.provenance import TERRAIN_CREDIT
from ..city.settings import Settings
from ..errors import CitywrightError
from ..geometry.raster import Grid
from ..io.download.areas import download_area, grown
from ..io.download.replies import offline_with
from ..io.download.terrarium import download_heights, stitched_tiles
from ..io.faults import naming
from ..progress import Progress, silent
from .bare_earth import bare_earth

_TERRAIN_MARGIN = 400.0
"""Metres about the box. They do not follow roads.margin, so that the same tiles always serve."""
_MAP_NAME = "OpenStreetMap"


def downloaded_city(
    settings: Settings, progress: Progress, read: Callable[[Settings, Progress], City]
) -> City:
    """The map is fetched, and then `read` as any other file is, cropped to its box."""
    source = settings.source
    parse_source(source.file)  # Its refusals name the source themselves.
    name = " ".join(source.file.split())[:80]
    with naming(name), tempfile.TemporaryDirectory(prefix="citywright-") as folder:
        provenance, reply = download_area(source.file, source.radius, progress)
        (path := Path(folder, _MAP_NAME)).write_bytes(reply)
        crop = source.crop.strip() or ",".join(map(str, provenance.box or ()))
        try:
            city = read(settings.updated({"source.file": path, "source.crop": crop}), progress)
        except CitywrightError as error:
            raise CitywrightError(str(error).replace(str(path), _MAP_NAME)) from None
    return with_driving_side(replace(city, provenance=provenance))


def with_downloaded_terrain(city: City, box: Box, grid: Grid, progress: Progress) -> City:
    """A city that has a place on Earth, on the real ground about a box."""
    assert city.georeference is not None
    surface = download_heights(grown(box, _TERRAIN_MARGIN), grid, city.georeference, progress)
    provenance = city.provenance.crediting(TERRAIN_CREDIT)
    return replace(city, terrain=bare_earth(surface, city), provenance=provenance)


def fetch_ahead(settings: Settings, progress: Progress) -> None:
    """Ask for all that a build of the source will."""
    with naming(settings.source.file):
        box = download_area(settings.source.file, settings.source.radius, progress)[0].box
    if box and settings.terrain.is_downloaded:
        stitched_tiles(grown(box, _TERRAIN_MARGIN), progress)


def is_kept(settings: Settings) -> bool:
    """Whether a build of the source would need no network."""
    try:
        with offline_with({}), warnings.catch_warnings(action="ignore"):
            fetch_ahead(settings, silent)
    except CitywrightError:
        return False
    return True
