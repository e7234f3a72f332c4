"""Places by name, and the country of a point, from Nominatim."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from ...city.places import MOST_LATITUDE, PlaceRequest
from ...errors import CitywrightError, warn
from ...progress import Progress
from .fetching import ATTEMPTS, FailedAttemptError, Question, RefusedError, Service, answer
from .replies import keep_reply

SERVICE = Service("nominatim", "the place search", spacing=1.0, patience=20.0, most_bytes=2_000_000)
MOST_MATCHES = 6
_STATE_RANK = 8
"""A country has the rank 4, and a city 16. A state may be a city, as Berlin is."""
_WIDEST_CITY_STATE = 1.2
"""Degrees. Singapore with its waters is a little narrower."""
_WIDEST_COUNTY = 3.0
_CITY_ZOOM = 10
_STAGE = "Looking up the place"


@dataclass(frozen=True)
class Match:
    """A place that Nominatim knows."""

    name: str
    """In full, from the place to its country."""
    longitude: float
    latitude: float
    country: str = ""
    kind: str = ""
    is_country: bool = False
    is_region: bool = False
    """Far wider than a town, so that its middle may be open country."""


def search(wanted: PlaceRequest, progress: Progress) -> list[Match]:
    """The places of a name or an OSM id, the likeliest first. There is at least one."""

    def check(reply: bytes) -> None:
        if not _matches(reply):
            raise CitywrightError(
                f"no place matches {wanted.name or wanted.osm_id!r}; check the spelling, "
                "add the town or country, or give a latitude and longitude"
            )

    if wanted.osm_id:
        question = _question("lookup", {"osm_ids": wanted.osm_id}, check)
    else:
        question = _question("search", {"q": wanted.name, "limit": MOST_MATCHES}, check)
    return _matches(answer(question, _STAGE, progress))[:MOST_MATCHES]


def place_at(longitude: float, latitude: float, progress: Progress) -> Match:
    """A point with its town and country. A city can do without them, so a failure only warns."""
    fields = {"lat": f"{latitude:.4f}", "lon": f"{longitude:.4f}", "zoom": _CITY_ZOOM}
    question, found = _question("reverse", fields, _matches, attempts=1), []
    try:
        found = _matches(answer(question, _STAGE, progress))
    except CitywrightError as error:
        if isinstance(error, RefusedError) and error.status == 404:  # It has no reverse search.
            keep_reply(question.key, b"[]")
        cause = str(error).partition(";")[0]
        warn(f"the place's country is not known, since {cause}; see roads.driving_side")
    name, country = (found[0].name, found[0].country) if found else ("", "")
    return Match(name, longitude, latitude, country)


def _question(
    path: str, fields: dict[str, Any], check: Callable[[bytes], object], attempts: int = ATTEMPTS
) -> Question:
    asked = f"{path}?{urlencode(fields | {'format': 'jsonv2', 'addressdetails': 1})}"

    def address(server: str) -> str:
        return f"{server.rstrip('/')}/{asked}"

    return Question(SERVICE, f"nominatim {asked}", address, check, attempts=attempts)


def _matches(reply: bytes) -> list[Match]:
    try:
        places = json.loads(reply)
        # The reverse search gives one place, or out at sea an error.
        places = places if isinstance(places, list) else [] if "error" in places else [places]
        found = [_match(place) for place in places]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise FailedAttemptError("sent a reply that is no list of places") from None
    return [it for it in found if abs(it.longitude) <= 180 and abs(it.latitude) <= MOST_LATITUDE]


def _match(place: Any) -> Match:
    address = place.get("address") or {}
    code = str(address.get("country_code", "")).upper()
    # These have codes of their own, and traffic that keeps left, but Nominatim gives their state's.
    code = next((it[3:] for it in address.values() if it in ("CN-HK", "CN-MO", "US-VI")), code)
    kind = _plain(place.get("addresstype") or place.get("type") or "").replace("_", " ")
    south, north, west, east = map(float, place.get("boundingbox") or (-90, 90, -180, 180))
    across = max(north - south, east - west)
    is_wide = "boundingbox" in place and across > _WIDEST_COUNTY
    # Another geocoder may give no rank.
    rank = int(place.get("place_rank", 0 if is_wide else _STATE_RANK))
    is_country = kind == "country" or rank < _STATE_RANK
    return Match(
        _plain(place["display_name"]),
        float(place["lon"]),
        float(place["lat"]),
        code if re.fullmatch("[A-Z]{2}", code) else "",
        kind,
        is_country and across > _WIDEST_CITY_STATE,
        is_wide and kind not in ("city", "town"),
    )


def _plain(text: object) -> str:
    """A server's text, with nothing in it that could steer a terminal."""
    return "".join(letter for letter in str(text) if letter.isprintable())[:200]
