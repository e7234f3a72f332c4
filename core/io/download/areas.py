"""From a `place:` or `box:` source to the box that is downloaded, and what is known of it."""

import math

from ...city.places import MOST_LATITUDE, Box, parse_source
from ...city.provenance import OSM_CREDIT, Provenance
from ...errors import CitywrightError, warn
from ...progress import Progress
from .nominatim import Match, place_at, search
from .overpass import USE_AN_EXTRACT, date_of, download_map

MOST_SQUARE_KILOMETRES = 65.0
"""A radius of 4 km. In a dense city that is already some 300 MB from a server that is run for free."""
_LONGEST_SIDE = 30_000.0
_METRES_PER_DEGREE = 111_320.0


def download_area(source: str, radius: float, progress: Progress) -> tuple[Provenance, bytes]:
    """Where a source lies, and its map as Overpass sent it."""
    wanted, match = parse_source(source), None
    if wanted.box:
        box = wanted.box
    elif wanted.point:
        box = box_about(*wanted.point, radius)
    else:
        _check_size(box_about(0, 0, radius))
        match = _likeliest(search(wanted, progress))
        box = box_about(match.longitude, match.latitude, radius)
    _check_size(box)
    reply = download_map(box, progress)
    match = match or place_at((box[0] + box[2]) / 2, (box[1] + box[3]) / 2, progress)
    place = wanted.name if wanted.point and wanted.name else match.name
    return Provenance((OSM_CREDIT,), place, match.country, box, date_of(reply)), reply


def box_about(longitude: float, latitude: float, radius: float) -> Box:
    """The square that reaches so many metres each way from a point."""
    return grown((longitude, latitude, longitude, latitude), radius)


def grown(box: Box, metres: float) -> Box:
    """A box with a margin. It ends at the antimeridian, as OpenStreetMap's shapes do."""
    west, south, east, north = box
    up = metres / _METRES_PER_DEGREE
    across = up / math.cos(math.radians((south + north) / 2))
    return (
        round(max(west - across, -180.0), 6),
        round(max(south - up, -MOST_LATITUDE), 6),
        round(min(east + across, 180.0), 6),
        round(min(north + up, MOST_LATITUDE), 6),
    )


def _likeliest(matches: list[Match]) -> Match:
    first = matches[0]
    if first.is_country:
        raise CitywrightError(
            f"{first.name} is a whole country, which is too large to download; name a town or a "
            "street in it, or build from an extract, as from download.geofabrik.de"
        )
    if first.is_region:
        warn(
            f"{first.name} is a whole region, of which only the middle is built; name a town in it"
        )
    if others := list(dict.fromkeys(it.name for it in matches if it.name != first.name)):
        warn(
            f"several places match; took {first.name}. For another, such as {others[0]}, "
            "add its region or country"
        )
    return first


def _check_size(box: Box) -> None:
    west, south, east, north = box
    high = (north - south) * _METRES_PER_DEGREE
    wide = (east - west) * _METRES_PER_DEGREE * math.cos(math.radians((south + north) / 2))
    if wide * high > MOST_SQUARE_KILOMETRES * 1e6 or max(wide, high) > _LONGEST_SIDE:
        raise CitywrightError(
            f"at {wide / 1000:,.1f} by {high / 1000:,.1f} km the area is too large to download, over "
            f"the limit of {MOST_SQUARE_KILOMETRES:.0f} km² or {_LONGEST_SIDE / 1000:.0f} km; "
            f"{USE_AN_EXTRACT}"
        )
