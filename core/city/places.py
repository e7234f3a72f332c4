"""Sources that are downloaded, as users write them: `place:…` and `box:…`."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from ..errors import CitywrightError

Box = tuple[float, float, float, float]
"""West, south, east and north in degrees."""

MOST_LATITUDE = 85.0
"""Web maps, and so the terrain's tiles, end here."""
_LONGEST_NAME = 255
"""Nominatim's own limit."""
_NUMBER = r"\s*([-+]?\d+(?:\.\d*)?)\s*"
_COORDINATES = re.compile(rf"(?s)(?:(.*)@)?{_NUMBER}[,\s]{_NUMBER}")
_OSM_ADDRESS = re.compile(r"(?i)(https?://)?(www\.)?(openstreetmap|osm)\.org([/?#]|$)")


@dataclass(frozen=True)
class PlaceRequest:
    """What a user asked for: a box, else a point, else an OSM object, else a name to search for."""

    name: str = ""
    point: tuple[float, float] | None = None
    """Longitude and latitude."""
    box: Box | None = None
    osm_id: str = ""
    """Such as R62564."""

    @property
    def source(self) -> str:
        """As a SOURCE. Only for a box or a point."""
        if self.point is None:
            return "box:" + ",".join(f"{edge:.6f}" for edge in self.box or ())
        named = f"{self.name}@" if self.name else ""
        return f"place:{named}{self.point[1]:.5f},{self.point[0]:.5f}"


def is_download(source: object) -> bool:
    """Whether a source is a place or a box, and not the name of a file."""
    return str(source).lstrip().lower().startswith(("place:", "box:"))


def source_title(source: str) -> str:
    """A short name for the city that a source gives."""
    if not is_download(source):
        return Path(source).name.partition(".")[0]
    try:
        return parse_source(source).name.partition(",")[0] or "Place"
    except CitywrightError:
        return "Place"


def parse_source(source: str) -> PlaceRequest:
    """What a `place:` or `box:` source asks for."""
    kind, _, text = source.strip().partition(":")
    return PlaceRequest(box=_box(text)) if kind.lower() == "box" else parse_place(text)


def parse_place(text: str) -> PlaceRequest:
    """A name, a latitude and longitude, `NAME@LAT,LON`, or an address of openstreetmap.org."""
    text = " ".join(
        "".join(it if it.isprintable() or it in "\u200c\u200d" else " " for it in text).split()
    )
    if _OSM_ADDRESS.match(text):
        return _from_address(text)
    if not text or len(text) > _LONGEST_NAME:
        raise CitywrightError(
            f"place: the name is empty or over {_LONGEST_NAME} letters long; "
            "write one such as place:Aachen, Germany"
        )
    if found := _COORDINATES.fullmatch(text):
        return PlaceRequest((found[1] or "").strip(), _point(found[2], found[3]))
    return PlaceRequest(text)


def _from_address(address: str) -> PlaceRequest:
    parts = urlsplit(address if "://" in address[:8] else f"//{address}")
    fields = {key: values[0] for key, values in parse_qs(f"{parts.query}&{parts.fragment}").items()}
    if "bbox" in fields:
        return PlaceRequest(box=_box(fields["bbox"]))
    if {"mlat", "mlon"} <= fields.keys():
        return PlaceRequest(point=_point(fields["mlat"], fields["mlon"]))
    if view := re.fullmatch(rf"[\d.]+/{_NUMBER}/{_NUMBER}(/.*)?", fields.get("map", "")):
        return PlaceRequest(point=_point(view[1], view[2]))
    if element := re.match(r"/(node|way|relation)/([0-9]{1,15})", parts.path):
        return PlaceRequest(osm_id=element[1][0].upper() + element[2])
    if "query" in fields:
        return PlaceRequest(fields["query"][:_LONGEST_NAME])
    raise CitywrightError(
        f"place:{address[:80]}: this address shows no place; move the map there, "
        "and copy the address that ends in #map=…"
    )


def _point(latitude: str, longitude: str) -> tuple[float, float]:
    east, north = _number(longitude), _number(latitude)
    if not (abs(east) <= 180 and abs(north) <= MOST_LATITUDE):
        raise CitywrightError(
            f"place:{latitude},{longitude}: is not on the map; give a latitude within "
            f"{MOST_LATITUDE:.0f} degrees of the equator, then a longitude"
        )
    return east, north


def _box(text: str) -> Box:
    numbers = [_number(word) for word in re.split(r"[\s,;]+", text.strip())]
    if len(numbers) == 4:
        west, south, east, north = numbers
        if -180 <= west < east <= 180 and -MOST_LATITUDE <= south < north <= MOST_LATITUDE:
            return west, south, east, north
    raise CitywrightError(
        f"box:{' '.join(text.split())[:80]}: is no box on the map; give west,south,east,north "
        "in degrees, such as box:6.07,50.77,6.09,50.78"
    )


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
