"""OpenStreetMap's nodes, ways and relations, and the shapes that they make."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import numpy as np
import shapely

from ..city.footprints.outlines import gathered
from ..city.tagged_features import AREA, LINE, POINT
from ..errors import CitywrightError
from ..geometry.arrays import Bools, Floats, Geometries, Ints, objects
from ..geometry.shapes import Bounds, bounds_of, lines_of, polygons_of
from .coordinates import DEGREES
from .faults import warn_skipped
from .feature_tags import kinds_of
from .features import Features, MapFile, Tags
from .limits import check_features
from .osm_crop import in_box, spanning, with_surroundings
from .roles import Role, role_of

_BUILT = (Role.BUILDING, Role.PART)
_NODES_PER_FEATURE = 10
_MERE_NOTES = frozenset(("type", "name", "source", "note", "created_by"))


@dataclass(slots=True)
class Way:
    """A line of nodes."""

    id: int
    nodes: array[int] = field(default_factory=lambda: array("q"))
    tags: Tags = field(default_factory=dict)


@dataclass
class Relation:
    """A group of ways, each with its role."""

    id: int
    members: list[tuple[int, str]] = field(default_factory=list)
    tags: Tags = field(default_factory=dict)

    @property
    def is_area(self) -> bool:
        """Whether it is a multipolygon, and not a route or a border."""
        return self.tags.get("type", "multipolygon") == "multipolygon"


@dataclass
class OsmMap:
    """What a reader collects, in any order. Of elements with one id, the last counts."""

    node_ids: array[int] = field(default_factory=lambda: array("q"))
    places: array[float] = field(default_factory=lambda: array("d"))
    """Each node's longitude, then its latitude."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    boxes: list[Bounds] = field(default_factory=list)
    """The areas that were downloaded."""
    centres: int = 0
    """How many ways and relations came as a mere point."""
    _made_up: int = -(1 << 62)

    def add_node(self, node: int, longitude: float, latitude: float) -> int:
        """Note where a node is, and return its id."""
        self.node_ids.append(node)
        self.places.extend((longitude, latitude))
        return node

    def add_nodes(self, ids: Ints, places: Floats) -> None:
        """Note where many nodes are: longitudes and latitudes (N, 2)."""
        self.node_ids.frombytes(ids.astype(np.int64).tobytes())
        self.places.frombytes(places.tobytes())

    def add_way(self, way: Way) -> Way:
        """Begin a way. Overpass repeats ways without their tags, which must not be lost."""
        if way.id in self.ways:
            way.tags = self.ways[way.id].tags | way.tags
        self.ways[way.id] = way
        return way

    def add_member_way(self, number: int) -> Way:
        """Begin a way that comes within its relation, unless the file has given it already."""
        way = Way(number)
        self.ways.setdefault(number, way)
        return way

    def add_relation(self, relation: Relation) -> Relation:
        """Begin a relation, keeping the tags of an earlier copy."""
        relation.tags = self.relations.get(relation.id, relation).tags
        self.relations[relation.id] = relation
        return relation

    def new_id(self) -> int:
        """An id that no file uses."""
        self._made_up += 1
        return self._made_up

    def check_size(self, path: Path) -> None:
        """Refuse a map of too many features, to judge by what has been read of it."""
        check_features(path, max(len(self.ways), len(self.node_ids) // _NODES_PER_FEATURE))


def osm_layer(path: Path, osm: OsmMap, box: Bounds | None = None) -> MapFile:
    """The tagged elements that a city is made from, as features; of a box of degrees, if one is given."""
    locate = _Locator(osm)
    if box is not None:
        osm = _cropped(osm, locate, box)
    check_features(path, len(osm.ways))
    ways = list(osm.ways.values())
    lines, complete = _way_lines(ways, locate)
    # Relations come first, since they take over the tags of their outer ways.
    relations = _relation_features(osm, dict(zip(osm.ways, lines, strict=True)))
    drawn = Features.concatenate([_way_features(ways, lines, complete), relations])
    lost = shapely.is_missing(drawn.shapes)
    if osm.centres and lost.all():
        return MapFile(path, Features(shapely.points([[0, 0]])), DEGREES, is_osm=True)
    cut = sum(role_of(tags, AREA) in _BUILT for tags in drawn.tags[lost])
    if cut and lost.all():
        raise CitywrightError(
            f"{path}: its buildings lack their nodes; in Overpass, ask for `out geom` or `(._;>;);`"
        )
    warn_skipped(path, cut, "buildings whose nodes or ways are not all in the file")

    signs = {node: tags for node, tags in osm.node_tags.items() if _has_meaning(tags, POINT)}
    points = shapely.points(locate(np.array(list(signs), dtype=np.int64)))
    features = Features.concatenate([drawn.take(~lost), Features(points, objects(signs.values()))])
    extent = shapely.box(*bounds_of(shapely.box(*np.transpose(osm.boxes)))) if osm.boxes else None
    return MapFile(path, features, DEGREES, is_osm=True, extent=extent)


class _Locator:
    """Finds nodes by their ids."""

    def __init__(self, osm: OsmMap) -> None:
        ids = np.append(np.iinfo(np.int64).min, np.frombuffer(osm.node_ids, np.int64))
        order = np.argsort(ids, kind="stable")
        self._ids = ids[order]
        self._places = np.append([np.nan, np.nan], osm.places).reshape(-1, 2)[order]

    def __call__(self, ids: Ints) -> Floats:
        """Longitudes and latitudes (N, 2); NaN for a node that is not in the file."""
        at = np.searchsorted(self._ids, ids, "right") - 1
        return np.where((self._ids[at] == ids)[:, None], self._places[at], np.nan)


def _cropped(osm: OsmMap, locate: _Locator, box: Bounds) -> OsmMap:
    """The ways that come near the box or reach around it, and all the ways of such areas."""
    around, ways = with_surroundings(box), list(osm.ways.values())
    way, points = _way_points(ways, locate)
    bounds, firsts = np.full((len(ways), 4), np.nan), np.flatnonzero(np.diff(way, prepend=-1))
    if len(firsts):
        bounds[way[firsts]] = np.hstack([it.reduceat(points, firsts) for it in (np.fmin, np.fmax)])
    is_near = spanning(bounds, box)
    is_near[way[in_box(points, around)]] = True
    near, rows = set(compress(osm.ways, is_near)), {it: row for row, it in enumerate(osm.ways)}

    def reaches(relation: Relation) -> bool:
        own = [rows[member] for member, _ in relation.members if member in rows]
        if not own:
            return False
        whole = np.append(np.fmin.reduce(bounds[own, :2]), np.fmax.reduce(bounds[own, 2:]))
        return bool(is_near[own].any() or spanning(whole[None], box)[0])

    relations = {number: it for number, it in osm.relations.items() if it.is_area and reaches(it)}
    near |= {way for relation in relations.values() for way, _ in relation.members}
    inside = in_box(locate(np.fromiter(osm.node_tags, np.int64)), around)
    return replace(
        osm,
        ways={number: osm.ways[number] for number in sorted(near & osm.ways.keys())},
        relations=dict(sorted(relations.items())),
        node_tags=dict(compress(osm.node_tags.items(), inside)),
    )


def _way_points(ways: list[Way], locate: _Locator) -> tuple[Ints, Floats]:
    """For each node of each way in turn, the way's row and the node's place."""
    way = np.repeat(np.arange(len(ways)), [len(each.nodes) for each in ways])
    return way, locate(np.frombuffer(b"".join([each.nodes for each in ways]), np.int64))


def _way_lines(ways: list[Way], locate: _Locator) -> tuple[Geometries, Bools]:
    """Each way's stretches between missing nodes, and whether it has all its nodes."""
    way, points = _way_points(ways, locate)
    found = np.isfinite(points).all(axis=1)
    complete = np.bincount(way[~found], minlength=len(ways)) == 0
    stretch = np.cumsum((np.diff(way, prepend=-1) != 0) | ~found)[found]
    usable = np.bincount(stretch)[stretch] >= 2
    lines = np.full(len(ways), None, dtype=object)
    if usable.any():
        _, first, stretch = np.unique(stretch[usable], return_index=True, return_inverse=True)
        pieces = shapely.linestrings(points[found][usable], indices=stretch)
        lines = gathered(pieces, way[found][usable][first], len(ways), shapely.multilinestrings)
    return lines, complete


def _way_features(ways: list[Way], lines: Geometries, complete: Bools) -> Features:
    tagged = np.array([bool(way.tags) for way in ways], dtype=bool)
    tags = objects(way.tags for way in ways if way.tags)
    for way in ways:
        way.tags["osm_id"] = f"w{way.id}"
    lines, is_area = lines[tagged], np.array([_is_area(its) for its in tags], dtype=bool)
    # A building whose ring was left open is closed; an open shore is no lake.
    whole = shapely.is_closed(lines) | np.array(["building" in its for its in tags], dtype=bool)
    rings = is_area & whole & complete[tagged] & (shapely.get_num_points(lines) >= 3)
    shapes = lines.copy()
    # A pier or a platform is an area if it is closed, and else a line.
    shapes[is_area & ~np.array([_is_line(its) for its in tags], dtype=bool)] = None
    if rings.any():
        points, ring = shapely.get_coordinates(lines[rings], return_index=True)
        shapes[rings] = shapely.polygons(shapely.linearrings(points, indices=ring))
    return Features(shapes, tags)


def _is_area(tags: Tags) -> bool:
    if "building" in tags and "highway" not in tags:
        return True
    return _has_meaning(tags, AREA) and (tags.get("area") == "yes" or not role_of(tags, LINE))


def _is_line(tags: Tags) -> bool:
    return "building" not in tags and tags.get("area") != "yes" and bool(kinds_of(tags, LINE))


def _has_meaning(tags: Tags, dimension: int) -> bool:
    return bool(role_of(tags, dimension) or kinds_of(tags, dimension))


def _relation_features(osm: OsmMap, lines: dict[int, shapely.Geometry | None]) -> Features:
    shapes, tags = [], []
    for relation in osm.relations.values():
        members = {way: role for way, role in relation.members if lines.get(way) is not None}
        outers = [osm.ways[way] for way, role in members.items() if role != "inner"]
        inners = [osm.ways[way] for way, role in members.items() if role == "inner"]
        own = relation.tags
        if not relation.is_area:
            continue
        if not _has_meaning(own, AREA) and own.keys() <= _MERE_NOTES and outers:
            own = outers[0].tags  # The old style, which tagged the outer way.
        if not _has_meaning(own, AREA):
            continue
        role, kinds = role_of(own, AREA), kinds_of(own, AREA)
        outer_lines, inner_lines = (objects(lines[way.id] for way in it) for it in (outers, inners))
        shape = _multipolygon(outer_lines, inner_lines)
        if shape is not None:
            # An outer way that repeats the relation's meaning would fill its courtyards.
            for way in outers:
                stands_alone = (
                    len(outers) > 1 and shapely.is_closed(lines[way.id]) and way.tags is not own
                )
                repeats = (role_of(way.tags, AREA), kinds_of(way.tags, AREA)) == (role, kinds)
                if repeats and not role_of(way.tags, LINE) and not stands_alone:
                    own, way.tags = way.tags | own, {}
        elif role == Role.WATER and outers:
            shape, own = shapely.multilinestrings(lines_of(outer_lines)[0]), {"natural": "bank"}
        shapes.append(shape)
        tags.append(own | {"osm_id": f"r{relation.id}"})
    return Features(objects(shapes), objects(tags))


def _multipolygon(outer_lines: Geometries, inner_lines: Geometries) -> shapely.Geometry | None:
    """The area within those of a relation's rings that are whole."""
    if not len(inner_lines):  # With no roles to go by, rings within rings alternate.
        area = shapely.build_area(shapely.union_all(outer_lines))
    else:
        holes = _ring_areas(inner_lines)
        # An island within a courtyard is not cut by that courtyard, which is the larger.
        pieces = [
            outer.difference(shapely.union_all(holes[shapely.area(holes) < outer.area]))
            for outer in _ring_areas(outer_lines)
        ]
        area = shapely.union_all(pieces)
    return None if area.is_empty else area


def _ring_areas(lines: Geometries) -> Geometries:
    faces = polygons_of(shapely.polygonize([shapely.union_all(lines)]))[0]
    return np.asarray(shapely.polygons(shapely.get_exterior_ring(faces)))
