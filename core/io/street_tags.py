"""A map's lines and their tags as a street graph."""

import math
from itertools import compress

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..city.passages import THROUGH_BUILDINGS
from ..city.tagged_sections import PARKING_WIDTH, tagged_section
from ..errors import warn
from ..geometry.arrays import Geometries, Ints, as_complex, objects
from ..geometry.graph import USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ..geometry.shapes import lines_of
from ..geometry.street_sides import reversed_tags
from .features import Features, Tags
from .values import is_set, parse_count, parse_layer, parse_length, parse_speed

_CLASSES = {
    **dict.fromkeys(("footway", "steps", "cycleway", "bridleway", "track"), StreetClass.PATH),
    **dict.fromkeys(("service", "living_street", "pedestrian", "alley"), StreetClass.LANE),
    **dict.fromkeys(("bus_guideway", "escape", "raceway", "yes"), StreetClass.LANE),
    **dict.fromkeys(("residential", "unclassified", "road", "busway"), StreetClass.STREET),
    **dict.fromkeys(("secondary", "tertiary"), StreetClass.AVENUE),
    **dict.fromkeys(("primary", "trunk"), StreetClass.BOULEVARD),
    **{member.name.lower(): member for member in StreetClass},
}
_CLASS_KEYS = ("highway", "class", "fclass", "type")
_NOT_STREETS = frozenset((
    "abandoned", "bus_stop", "construction", "corridor", "crossing", "crosswalk", "disused",
    "elevator", "no", "planned", "platform", "proposed", "razed", "rest_area", "services",
    "sidewalk", "traffic_island", "via_ferrata", "ladder", "emergency_bay",
))  # fmt: skip
_PRIVATE_SERVICES = frozenset(("parking_aisle", "driveway", "drive-through"))
_CONTROLS = {
    "traffic_signals": Control.SIGNALS,
    "mini_roundabout": Control.ROUNDABOUT,
    "stop": Control.YIELD,
    "give_way": Control.YIELD,
}
_SPEED_KEYS = (
    "maxspeed", "maxspeed:forward", "maxspeed:backward", "zone:maxspeed", "maxspeed:type",
    "source:maxspeed",
)  # fmt: skip
_SECTION_KEYS = (
    "cycleway", "lanes:", "parking:", "sidewalk", "turn:lanes", "surface", "tunnel", "covered",
    "bridge:structure", "lane_markings",
)  # fmt: skip
"""How the keys begin that a street keeps: those that shape it beyond its columns."""
_LANE_WIDTH = 3.2
_VERGES = np.array([0.0, 1.0, 4.5, 6.0, 8.0, 4.0])
"""Metres that each class adds to its carriageway: pavements, or a motorway's shoulders."""
_ONE_WAY_WIDTHS = np.array([2.5, 5.0, 9.0, 12.0, 14.0, 12.0])
"""Narrower than usual, since a one-way line is often one half of a divided road."""
_WIDEST = 80.0
_MOST_LANES = 16
_FASTEST = 200.0
_CONTROL_REACH = 25.0
"""Metres. Signals and signs are mapped at their stop line, short of the junction."""


def streets_of(ways: Features, controls: Features) -> StreetGraph:
    """The lines that are streets, split where they share a point, with the controls at junctions."""
    ways = ways.take(np.array([_is_drawn(tags) for tags in ways.tags], dtype=bool))
    ways = _without_unknown_kinds(ways)
    lines, way = lines_of(ways.shapes)
    if not len(lines):
        return StreetGraph()
    classes, widths, levels, direction, lanes, speeds = np.array([*map(_traits, ways.tags)])[way].T
    streets = StreetGraph(
        lines=np.where(direction < 0, shapely.reverse(lines), lines),
        classes=classes,
        widths=widths,
        levels=levels,
        one_way=direction != 0,
        lanes=lanes,
        speeds=speeds,
        names=np.array([tags.get("name", "") for tags in ways.tags], dtype=object)[way],
        tags=objects(map(_section_tags, ways.tags))[way],
    )
    return _with_mapped_controls(split_at_shared_points(streets), controls)


def split_at_shared_points(streets: StreetGraph) -> StreetGraph:
    """Put a node wherever lines have a point in common, and keep one of any twin edges."""
    streets = streets.take(streets.lengths > 0)
    streets = streets.take(_first_of_twins(streets.lines))  # Else twins are cut at every point.
    if not len(streets):
        return streets
    points, line = shapely.get_coordinates(
        shapely.remove_repeated_points(streets.lines), return_index=True
    )
    _, place, uses = np.unique(as_complex(points), return_inverse=True, return_counts=True)
    first = np.diff(line, prepend=-1) != 0
    cut = (uses[place] > 1) & ~first & ~np.roll(first, -1)
    # A point of cutting is listed twice: as one piece's end, and as the next one's start.
    listed = np.repeat(np.arange(len(points)), 1 + cut)
    starts = first[listed] | (np.diff(listed, prepend=-1) == 0)
    pieces = shapely.linestrings(points[listed], indices=np.cumsum(starts) - 1)
    split = streets.take(line[listed[starts]]).with_columns(lines=pieces)
    return split.take(_first_of_twins(pieces))


def _first_of_twins(lines: Geometries) -> Ints:
    return np.sort(np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)[1])


def _kind(tags: Tags) -> str:
    listed = next((tags[key].lower() for key in _CLASS_KEYS if key in tags), "")
    return listed.partition(";")[0].strip()


def _without_unknown_kinds(ways: Features) -> Features:
    """A `highway` value that is not known is likelier a slip or an oddity than a street."""
    kinds = [_kind(tags) if "highway" in tags else "street" for tags in ways.tags]
    known = np.array([kind.removesuffix("_link") in _CLASSES for kind in kinds], dtype=bool)
    if unknown := sorted(set(compress(kinds, ~known))):
        values = ", ".join(repr(kind[:30]) for kind in unknown[:5])
        warn(f"skipped {(~known).sum():,} ways whose kind of highway is not known: {values}")
    return ways.take(known)


def _section_tags(tags: Tags) -> Tags:
    kept = {key: tags[key] for key in tags if key.startswith(_SECTION_KEYS)}
    if "highway" in tags and (_class_of(tags) <= StreetClass.LANE or _kind(tags) == "residential"):
        kept["highway"] = _kind(tags)  # Tells steps from a track, and a mall from a service road.
    return reversed_tags(kept) if _direction(tags) < 0 else kept


def _lanes(tags: Tags, direction: int) -> float:
    """In both directions together. Where only one is counted, the other has the least it can."""
    total, forward, backward, shared = (
        parse_count(tags.get(f"lanes{way}", ""))
        for way in ("", ":forward", ":backward", ":both_ways")
    )
    if total >= 1:
        return total
    if math.isnan(forward) and math.isnan(backward):
        return tags["turn:lanes"].count("|") + 1 if direction and "turn:lanes" in tags else total
    each_way = np.nan_to_num([forward, backward], nan=0 if direction else 1)
    return float(each_way.sum() + np.nan_to_num(shared))


def _speed(tags: Tags) -> float:
    speeds = (parse_speed(tags[key]) for key in _SPEED_KEYS if key in tags)
    return next((speed for speed in speeds if speed <= _FASTEST), 0)


def _class_of(tags: Tags) -> StreetClass:
    kind = _kind(tags)
    street_class = _CLASSES.get(kind.removesuffix("_link"), StreetClass.STREET)
    is_slip_road = kind.endswith("_link") and street_class != StreetClass.MOTORWAY
    return StreetClass.STREET if is_slip_road else street_class


def _level(tags: Tags) -> int:
    layer, tunnel = parse_layer(tags.get("layer", "")), tags.get("tunnel", "")
    if is_set(tags.get("bridge", "")):
        return max(layer, 1)
    if tunnel in THROUGH_BUILDINGS:
        return 0
    if is_set(tunnel) or tags.get("location") == "underground":
        return min(layer, -1)
    return 0


def _is_drawn(tags: Tags) -> bool:
    """Not so what belongs to a road's own cross-section, a station, a building or a car park."""
    uses = (_kind(tags), tags.get("footway"), tags.get("cycleway"), tags.get("subclass"))
    on_foot = _class_of(tags) == StreetClass.PATH or _kind(tags) == "pedestrian"
    if _kind(tags) in _NOT_STREETS or tags.get("service") in _PRIVATE_SERVICES:
        return False
    if is_set(tags.get("indoor", "")) or tags.get("area") == "yes":
        return False
    # A passage often has layer=-1 only to say that the building is above it.
    keys = ("level",) if tags.get("tunnel") in THROUGH_BUILDINGS else ("layer", "level")
    below = min(_level(tags), *(parse_layer(tags.get(key, "")) for key in keys)) < 0
    is_platform = "platform" in (tags.get("railway"), tags.get("public_transport"))
    is_sidewalk = not _NOT_STREETS.isdisjoint(set(uses) - {"no"})
    return not (on_foot and (below or is_platform or is_sidewalk))


def _direction(tags: Tags) -> int:
    """1 where traffic only follows the line, -1 where it only runs against it, else 0."""
    implied = tags.get("junction") in ("roundabout", "circular")
    implied |= tags.get("highway") in ("motorway", "motorway_link")
    stated = tags.get("oneway", "yes" if implied else "").lower()
    # Geofabrik's Shapefiles say F for forward and T for against.
    return {"yes": 1, "true": 1, "1": 1, "f": 1, "-1": -1, "reverse": -1, "t": -1}.get(stated, 0)


def _traits(tags: Tags) -> tuple[float, ...]:
    """Class, width, level, direction, lanes and speed."""
    street_class, direction = _class_of(tags), _direction(tags)
    lanes = _lanes(tags, direction)
    if not 1 <= lanes <= _MOST_LANES:
        lanes = 1 if _kind(tags).endswith("_link") and direction else 0
    stated, section = parse_length(tags.get("width", "")), tagged_section(tags, direction != 0)
    parking = PARKING_WIDTH * ((section.near_parking > 0) + (section.far_parking > 0))
    counted = lanes * _LANE_WIDTH + _VERGES[street_class] + parking
    if 1 <= stated <= _WIDEST:
        # OpenStreetMap measures from kerb to kerb.
        width = stated + (_VERGES[street_class] if "highway" in tags else 0)
    elif lanes and street_class > StreetClass.STREET:
        width = counted + section.cycleways
    else:
        usual = (_ONE_WAY_WIDTHS if direction else USUAL_WIDTHS)[street_class]
        width = max(usual, counted) + section.cycleways
    return street_class, width, _level(tags), direction, math.floor(lanes), _speed(tags)


def _with_mapped_controls(streets: StreetGraph, signs: Features) -> StreetGraph:
    roads = streets.ends[streets.classes > StreetClass.PATH]
    junctions = np.flatnonzero(np.bincount(roads.ravel()) >= 3)
    if not len(junctions) or not len(signs):
        return streets
    places, sign = shapely.get_coordinates(signs.shapes, return_index=True)
    distances, nearest = KDTree(streets.nodes[junctions]).query(places)
    kinds = np.array([_CONTROLS[tags["highway"]] for tags in signs.tags], np.int8)[sign]
    near = distances <= _CONTROL_REACH
    controls = streets.controls
    np.maximum.at(controls, junctions[nearest[near]], kinds[near])
    return streets.with_controls(controls)
