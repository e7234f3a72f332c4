"""Nominatim, Overpass and Terrarium tiles on loopback, with the faults that the real ones have."""

import gzip
import io
import json
import re
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import numpy as np
from PIL import Image

MIDDLE = (-1.2577, 51.752)
METRES = (68_900.0, 111_250.0)
"""In a degree of longitude and of latitude there."""
ERROR_PAGE = (
    b'<?xml version="1.0"?><html><body><p><strong style="color:#FF0000">Error</strong>: runtime '
    b"error: open64: 0 Success /osm3s_osm_base. The server is probably too busy.</p></body></html>"
)


def place(name, code, longitude=MIDDLE[0], latitude=MIDDLE[1], rank=16, span=0.1):
    box = (latitude - span, latitude + span, longitude - span, longitude + span)
    return {
        "display_name": name,
        "lat": str(latitude),
        "lon": str(longitude),
        "place_rank": rank,
        "addresstype": "country" if rank == 4 else "city",
        "boundingbox": list(map(str, box)),
        "address": {"country_code": code},
    }


OXFORD = place("Oxford, Oxfordshire, England, United Kingdom", "gb")
PLACES = {
    "Oxford, England": [OXFORD],
    "Oxford": [
        OXFORD,
        place("Oxford, Lafayette County, Mississippi, United States", "us", -89.52, 34.37),
        place("Oxford, Waimakariri District, Canterbury, New Zealand", "nz", 172.19, -43.3),
    ],
    "France": [place("France", "fr", 1.9, 46.6, rank=4, span=5)],
}


def addresses(port):
    base = f"http://127.0.0.1:{port}"
    return {
        "CITYWRIGHT_NOMINATIM": f"{base}/nominatim",
        "CITYWRIGHT_OVERPASS": f"{base}/overpass/api/interpreter",
        "CITYWRIGHT_TERRAIN": f"{base}/terrain/{{z}}/{{x}}/{{y}}.png",
    }


def town():
    """Eight houses along a street that runs far out of town, a tree, a railway and a bus route."""
    root = ElementTree.Element("osm")

    def add(kind, tags, **attributes):
        element = ElementTree.SubElement(root, kind, id=str(len(root) + 1), **attributes)
        for key, value in tags.items():
            ElementTree.SubElement(element, "tag", k=key, v=value)
        return element

    def node(east, north, **tags):
        longitude, latitude = np.divide((east, north), METRES) + MIDDLE
        return add("node", tags, lon=f"{longitude:.7f}", lat=f"{latitude:.7f}").get("id")

    def way(points, closed=False, **tags):
        ids = [node(*point) for point in points]
        element = add("way", tags)
        for each in ids + ids[:closed]:
            ElementTree.SubElement(element, "nd", ref=each)
        return element.get("id")

    for x in range(-80, 80, 20):
        way([(x, 10), (x + 12, 10), (x + 12, 20), (x, 20)], True, building="house", height="7")
    street = way([(-3000, 0), (0, 0), (3000, 0)], highway="residential")
    way([(-90, -40), (0, -40), (90, -40)], railway="rail")
    node(0, -15, natural="tree")
    route = add("relation", {"type": "route", "route": "bus"})
    ElementTree.SubElement(route, "member", type="way", ref=street, role="")
    return root


def selected(root, query):
    """What a union of filters in one box gives, with the members and nodes of each."""
    everything = {(each.tag, each.get("id")): each for each in root if each.get("id")}

    def with_members(element):
        yield element
        for part in element:
            key = ("node" if part.tag == "nd" else part.get("type"), part.get("ref"))
            if key in everything:
                yield from with_members(everything[key])

    kept = set()
    statements = re.findall(r'(node|way|relation)((?:\["[^]]*\])+)\(([-\d.,]+)\);', query)
    for kind, filters, box in statements:
        south, west, north, east = map(float, box.split(","))
        wanted = re.findall(r'\["([^"]*)"(?:="([^"]*)")?\]', filters)
        for element in root.iterfind(f"{kind}/tag[@k='{wanted[0][0]}']/.."):
            tags = {tag.get("k"): tag.get("v") for tag in element.iter("tag")}
            if all(key in tags and value in ("", tags[key]) for key, value in wanted):
                nodes = (each for each in with_members(element) if each.tag == "node")
                places = ((float(each.get("lon")), float(each.get("lat"))) for each in nodes)
                if any(west <= x <= east and south <= y <= north for x, y in places):
                    kept.update(with_members(element))
    ordered = sorted(kept, key=lambda it: ("nwr".index(it.tag[0]), int(it.get("id"))))
    return b"\n".join(map(ElementTree.tostring, ordered))


def terrarium_png(heights):
    units = np.round((heights + 32768) * 256).astype(np.int64)
    picture = Image.fromarray(np.dstack([units >> 16, units >> 8, units]).astype(np.uint8))
    picture.save(file := io.BytesIO(), "PNG", compress_level=1)
    return file.getvalue()


def tile_degrees(zoom, column, row):
    """The longitudes and latitudes of a tile's pixels, by the formula of OpenStreetMap's wiki."""
    down, across = (np.indices((256, 256)) + 0.5) / 256
    latitudes = np.arctan(np.sinh(np.pi * (1 - 2 * (row + down) / 2**zoom)))
    return (column + across) / 2**zoom * 360 - 180, np.degrees(latitudes)


@dataclass
class Request:
    service: str
    path: str
    fields: dict
    agent: str
    began: float
    ended: float = 0.0


class Services(ThreadingHTTPServer):
    """`faults[service]` lists what its next replies do wrong; `requests` is all that was asked."""

    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.requests, self.faults = [], defaultdict(list)
        self.map, self.places = town(), dict(PLACES)
        self.ground = lambda east, north: 60 + 0.05 * east

    def asked(self, service):
        return [each for each in self.requests if each.service == service]

    def reply_to(self, request):
        if request.service == "overpass":
            head = b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n'
            head += b'<meta osm_base="2026-01-02T03:04:05Z"/>\n'
            return head + selected(self.map, request.fields["data"]) + b"\n</osm>\n"
        if request.service == "terrain":
            degrees = tile_degrees(*map(int, re.findall(r"\d+", request.path)))
            metres = ((degrees[axis] - MIDDLE[axis]) * METRES[axis] for axis in (0, 1))
            return terrarium_png(self.ground(*metres))
        if request.path.endswith("/search"):
            return json.dumps(self.places.get(request.fields["q"], [])).encode()
        return json.dumps(OXFORD if request.path.endswith("/reverse") else [OXFORD]).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, server = urlsplit(self.path), self.server
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        fields = {key: it[0] for key, it in parse_qs(form or address.query).items()}
        service, agent = address.path.split("/")[1], self.headers.get("User-Agent", "")
        server.requests.append(
            request := Request(service, address.path, fields, agent, time.time())
        )
        fault = server.faults[service].pop(0) if server.faults[service] else None
        if not agent or agent.startswith("Python"):
            fault = 406
        body = ERROR_PAGE if isinstance(fault, int) or fault == "page" else server.reply_to(request)
        if fault == "slow":
            time.sleep(0.3)
        elif fault == "silent":
            time.sleep(0.3)
            return
        elif fault == "half":
            body = body[: len(body) // 2]
        elif fault == "garbled":
            body = body.replace(b"/>", b"", 2)
        elif isinstance(fault, str) and fault.startswith(("runtime", "Query")):
            body = body.replace(b"</osm>", f"<remark> {fault} </remark>\n</osm>".encode())
        self.send_response(fault if isinstance(fault, int) else 200)
        if service == "overpass" and "gzip" in self.headers.get("Accept-Encoding", ""):
            body = gzip.compress(body, 1)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        request.ended = time.time()
        self.wfile.write(body[: len(body) // 2] if fault == "dropped" else body)

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@contextmanager
def running_services(patch, folder):
    from citywright.core.build.cache import forget
    from citywright.core.io.download import fetching, nominatim

    with Services() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name, address in addresses(server.server_port).items():
            patch.setenv(name, address)
        patch.setenv("CITYWRIGHT_CACHE", str(folder / "cache"))
        patch.setattr(tempfile, "tempdir", str(folder))
        patch.setattr(fetching, "RETRY_SECONDS", 0.01)
        patch.setattr(nominatim, "SERVICE", replace(nominatim.SERVICE, spacing=0.0))
        forget()
        try:
            yield server
        finally:
            server.shutdown()
