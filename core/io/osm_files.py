"""OpenStreetMap as XML and as Overpass JSON."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ..errors import CitywrightError
from ..geometry.shapes import Bounds
from .faults import cause_of
from .features import MapFile, Tags, tags_of
from .osm_map import OsmMap, Relation, Way, osm_layer
from .osm_runs import add_nodes, add_ways, plain_runs
from .text import decoded

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,60}encoding=[\"']([\w.-]+)")
_SIDES = ("minlon", "minlat", "maxlon", "maxlat")
_CHUNK = 1 << 22
_FAILURE = re.compile(r"error|timed out|out of memory", re.IGNORECASE)
_FAULTS = (KeyError, ValueError, TypeError, AttributeError, OverflowError)


def tells_of_failure(remark: str) -> bool:
    """Overpass answers with part of the map when it fails, and says so only in a remark."""
    return bool(_FAILURE.search(remark))


def read_osm_xml(path: Path, data: bytes, box: Bounds | None = None) -> MapFile:
    """XML from the website, JOSM, Overpass or a tool; all of it, or a box of degrees."""
    declared = _DECLARED_ENCODING.search(data, 0, 200)
    text = decoded(path, data, declared[1].decode() if declared else "").lstrip()
    reader, parser = _XmlReader(path), expat.ParserCreate("utf-8")
    parser.StartElementHandler = reader.start_root
    parser.EntityDeclHandler = reader.refuse_entities
    reader.parser = parser
    try:
        for piece in reader.pieces(text):
            parser.Parse(piece, False)
            if box is None:
                reader.osm.check_size(path)
        parser.Parse("", True)
        _check_remark(path, "".join(reader.remark))
        return osm_layer(path, reader.osm, box)
    except expat.ExpatError as error:
        raise CitywrightError(
            f"{path}: is not whole, valid XML ({error}); download or export it again"
        ) from None
    except _FAULTS as error:
        raise CitywrightError(
            f"{path}: line {parser.CurrentLineNumber} is not valid OpenStreetMap XML "
            f"({cause_of(error)}); download or export it again"
        ) from None


def read_overpass_json(path: Path, document: dict[str, Any], box: Bounds | None = None) -> MapFile:
    """What Overpass answers to `[out:json]`; all of it, or a box of degrees."""
    _check_remark(path, document.get("remark"))
    osm = OsmMap()
    try:
        for element in document["elements"]:
            _add_json(osm, element)
        return osm_layer(path, osm, box)
    except _FAULTS as error:
        raise CitywrightError(
            f"{path}: is not valid Overpass JSON ({cause_of(error)}); export it as GeoJSON"
        ) from None


class _XmlReader:
    """Expat's handlers. Unlike libosmium they know JOSM's deletions and Overpass's `out geom`."""

    parser: expat.XMLParserType

    def __init__(self, path: Path) -> None:
        self.path, self.osm = path, OsmMap()
        self.node: int | None = None
        self.way, self.relation = Way(0), Relation(0)
        self.tags: Tags | None = None
        self.member: int | None = None
        self.remark: list[str] = []
        self.runs: dict[str, re.Match[str]] = {}

    def pieces(self, text: str) -> Iterator[str]:
        """The text for the parser, with one element in the place of each plain run.

        So a run counts in its turn, and not at all within a comment.
        """
        end = 0
        for run in plain_runs(text):
            yield from _chunks(text, end, run.start())
            end = run.end()
            self.runs[str(end)] = run
            yield f'<plain-run end="{end}"/>' + "\n" * text.count("\n", run.start(), end)
        yield from _chunks(text, end, len(text))

    def start_root(self, name: str, attributes: dict[str, str]) -> None:
        if name.lower() not in ("osm", "osmchange"):
            raise CitywrightError(
                f"{self.path}: is <{name[:30]}>, not OpenStreetMap XML; "
                "convert it to GeoJSON, or download it again"
            )
        self.parser.StartElementHandler = self.start

    def refuse_entities(self, *declaration: object) -> None:
        raise CitywrightError(
            f"{self.path}: declares XML entities, as no map does; export it again"
        )

    def start(self, name: str, attributes: dict[str, str]) -> None:
        # Called for every element, so the commonest come first and take the fewest steps.
        if name == "nd":
            self._way_node(attributes)
        elif name == "node":
            self.tags = self.node = None
            if "lat" in attributes and (len(attributes) == 3 or _exists(attributes)):
                longitude, latitude = float(attributes["lon"]), float(attributes["lat"])
                self.node = self.osm.add_node(int(attributes["id"]), longitude, latitude)
        elif name == "tag":
            if self.tags is None:
                self.tags = (
                    {} if self.node is None else self.osm.node_tags.setdefault(self.node, {})
                )
            if value := attributes.get("v", "").strip():
                self.tags[attributes["k"].strip().lower()] = value
        elif name == "plain-run":
            self._add_run(self.runs.pop(attributes["end"])[0])
        elif name == "way":
            self.way, self.member = Way(int(attributes["id"])), None
            if _exists(attributes):
                self.way = self.osm.add_way(self.way)
            self.tags = self.way.tags
        elif name == "member":
            self.way, self.member = Way(0), None
            if attributes["type"] == "way":
                self.member = int(attributes["ref"])
                self.relation.members.append((self.member, attributes.get("role", "")))
        elif name == "relation":
            self.relation = Relation(int(attributes["id"]))
            if _exists(attributes):
                self.relation = self.osm.add_relation(self.relation)
            self.tags = self.relation.tags
        elif name == "bounds" and not (self.way.id or self.relation.id):
            west, south, east, north = (float(attributes[side]) for side in _SIDES)
            self.osm.boxes.append((west, south, east, north))
        elif name == "center":
            self.osm.centres += 1
        elif name in ("area", "changeset", "count"):
            self.tags = {}
        elif name == "remark":
            self.parser.CharacterDataHandler = self.remark.append
            self.parser.EndElementHandler = self._end_remark

    def _end_remark(self, name: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _add_run(self, run: str) -> None:
        if run.startswith("<node"):
            add_nodes(self.osm, run)
            self.tags = self.node = None
        else:
            self.way, self.member = add_ways(self.osm, run), None
            self.tags = self.way.tags

    def _way_node(self, attributes: dict[str, str]) -> None:
        """A way's node, perhaps with its place, as Overpass gives them; a member's have no id."""
        self._enter_member()
        is_named = "ref" in attributes or len(attributes) == 1
        node = int(attributes["ref"]) if is_named else self.osm.new_id()
        if "lat" in attributes:
            self.osm.add_node(node, float(attributes["lon"]), float(attributes["lat"]))
        self.way.nodes.append(node)

    def _enter_member(self) -> None:
        if self.member is not None:
            self.way, self.member = self.osm.add_member_way(self.member), None


def _chunks(text: str, start: int, end: int) -> Iterator[str]:
    return (text[at : min(at + _CHUNK, end)] for at in range(start, end, _CHUNK))


def _exists(attributes: dict[str, str]) -> bool:
    return attributes.get("action") != "delete" and attributes.get("visible") != "false"


def _check_remark(path: Path, remark: object) -> None:
    words = " ".join(str(remark or "").split())
    if tells_of_failure(words):
        raise CitywrightError(
            f"{path}: is incomplete, since Overpass stopped with {words[:160]!r}; "
            "download a smaller area, or allow more time"
        )


def _add_json(osm: OsmMap, element: Any) -> None:
    def placed(geometry: Any) -> list[int]:
        return [
            osm.add_node(osm.new_id(), float(place["lon"]), float(place["lat"])) if place else 0
            for place in geometry
        ]

    kind, number, tags = element["type"], int(element["id"]), tags_of(element.get("tags"))
    osm.centres += "center" in element
    if kind == "node" and "lat" in element:
        osm.add_node(number, float(element["lon"]), float(element["lat"]))
        osm.node_tags.setdefault(number, {}).update(tags)
    elif kind == "way":
        way = osm.add_way(Way(number))
        way.nodes.extend(placed(element.get("geometry", ())) or map(int, element.get("nodes", ())))
        way.tags |= tags
    elif kind == "relation":
        relation = osm.add_relation(Relation(number))
        relation.tags |= tags
        for member in element.get("members", ()):
            if member["type"] == "way":
                relation.members.append((int(member["ref"]), str(member.get("role", ""))))
                if "geometry" in member:
                    osm.add_member_way(int(member["ref"])).nodes.extend(placed(member["geometry"]))
