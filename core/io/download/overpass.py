"""The map within a box, from Overpass, whole or not at all."""

import html
import json
import re
from urllib.parse import urlencode
from xml.parsers import expat

from ...city.places import Box
from ...errors import CitywrightError
from ...progress import Progress
from ..feature_tags import KEYS
from ..osm_files import tells_of_failure
from .fetching import FailedAttemptError, Question, Service, answer

USE_AN_EXTRACT = (
    "choose a smaller box or source.radius; for a large area, or heavy or commercial use, download "
    "an extract, as from download.geofabrik.de, and build from it with source.crop"
)
_QUERY_SECONDS = 180
SERVICE = Service(
    "overpass", "Overpass", spacing=0.0, patience=_QUERY_SECONDS + 30.0, most_bytes=600_000_000
)
_FABRIC_KEYS = ("building", "building:part", "highway", "area:highway", "waterway", "water")
_OTHER_KEYS = ("natural", "landuse", "leisure", "amenity", "man_made")
_REMARK = re.compile(rb"<remark>([^<]*)")
_TOO_MUCH = re.compile(r"(?i)timed out|out of memory")
_ELEMENT = re.compile(rb'<(way|relation)\b|"type"\s*:\s*"(way|relation)"')
_DATE = re.compile(rb'osm_base"?\s*[=:]\s*"([-\d]{10}T[\d:]{8}Z)"')


def query_for(box: Box) -> str:
    """Overpass QL for all that is built. Nothing in it comes from the user but four numbers."""
    west, south, east, north = box
    within = f"({south:.6f},{west:.6f},{north:.6f},{east:.6f})"
    keys = sorted({*_FABRIC_KEYS, *_OTHER_KEYS, *KEYS})
    # A route or a boundary would bring its members from across the country.
    wanted = [
        *(f'node["{key}"]' for key in sorted(KEYS)),
        *(f'way["{key}"]' for key in keys),
        *(f'relation["{key}"]["type"="multipolygon"]' for key in keys),
        *(f'{kind}["place"="square"]' for kind in ("way", "relation")),
        'relation["type"="building"]',
    ]
    statements = "".join(f"{each}{within};" for each in wanted)
    return f"[out:xml][timeout:{_QUERY_SECONDS}];({statements});(._;>;);out body;"


def download_map(box: Box, progress: Progress) -> bytes:
    """OpenStreetMap's data within a box, with the whole of each way and area that reaches into it."""
    query = query_for(box)
    form = urlencode({"data": query}).encode()
    question = Question(SERVICE, f"overpass {query}", str, _check, form)
    return answer(question, "Downloading the map", progress)


def date_of(reply: bytes) -> str:
    """When the server's copy of the map was last brought up to date."""
    found = _DATE.search(reply, 0, 2000)
    return found[1].decode() if found else ""


def _check(reply: bytes) -> None:
    start = reply[:2000].lstrip()
    is_xml, is_json = b"<osm" in start, start.startswith(b"{") and b'"elements"' in start
    if not (is_xml or is_json):
        stated = re.search(rb"(?s)Error</strong>:(.*?)</p>", reply[:20_000])
        cause = f" ({_words(stated[1])})" if stated else ""
        raise FailedAttemptError(f"sent an error page in place of a map{cause}")
    if tells_of_failure(words := _words(_remarks(reply, is_xml=is_xml))):
        if _TOO_MUCH.search(words):
            raise CitywrightError(f"Overpass's reply is incomplete ({words}); {USE_AN_EXTRACT}")
        raise FailedAttemptError(f"sent an incomplete reply ({words})")
    if not _ELEMENT.search(reply):
        raise CitywrightError(
            "OpenStreetMap has no building or street there; "
            "check the order of the coordinates, or raise source.radius"
        )


def _remarks(reply: bytes, *, is_xml: bool) -> bytes:
    """The whole reply is parsed, since one that is cached is never asked for again."""
    try:
        if not is_xml:
            return str(json.loads(reply).get("remark", "")).encode(errors="replace")
        remarks = b" ".join(it for it in _REMARK.findall(reply) if tells_of_failure(_words(it)))
        if not remarks:
            expat.ParserCreate().Parse(reply, True)
    except (ValueError, RecursionError, expat.ExpatError):
        raise FailedAttemptError("sent an incomplete reply") from None
    return remarks


def _words(text: bytes) -> str:
    plain = re.sub(r"<[^>]*>", "", html.unescape(text.decode(errors="replace")))
    return "".join(it for it in " ".join(plain.split()) if it.isprintable())[:160].rstrip(".")
