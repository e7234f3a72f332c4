"""Benches, stops, fountains, monuments and lamps, where a map has them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.settings import Settings
from ...city.tagged_features import AREA, TaggedFeatures
from ...geometry.arrays import Floats, Geometries, Objects, as_complex
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import Bounds, centres_of
from ...geometry.table import column
from ...io.values import parse_count
from ..fixtures.feature_plan import FeaturePlan, Placements
from ..fixtures.free_space import FreeSpace, apart
from ..fixtures.looks import look_values, matching_looks
from ..fixtures.shape_table import ShapeTable

_LEAST_ROOM = 0.3
_SCALES = 0.5, 3.0
_FACING_REACH = 25.0
_KERBSIDE = 4.0
"""Metres from a road's edge within which a mapped lamp is a tall one, and not a lantern."""
_UNMARKED = frozenset(("no", "unmarked", "informal"))


@dataclass(frozen=True, eq=False)
class FurniturePlaces(ShapeTable):
    """Points, each with the name of its prop."""

    names: Objects = column("", object)
    rooms: Floats = column(_LEAST_ROOM, float)
    scales: Floats = column(1.0, float)
    turns: Floats = column(np.nan, float)
    """NaN where the map does not say which way it faces."""


@dataclass(frozen=True, eq=False)
class FurniturePlan(FeaturePlan):
    """Furniture at its mapped places."""

    places: FurniturePlaces = field(default_factory=FurniturePlaces)

    def near(self, bounds: Bounds) -> FurniturePlan:
        """What lies within a box."""
        return FurniturePlan(self.places.near(bounds))

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """Each moved out of any road or wall, and facing the nearest way."""
        places = self.places.take((self.places.names != "Lamp") | settings.props.lamps)
        points, is_placed = centres_of(places.shapes), np.zeros(len(places), bool)
        for room in np.unique(places.rooms):
            own = places.rooms == room
            points[own], is_placed[own] = space.nudged(points[own], room)
        is_placed[is_placed] = apart(points[is_placed], 2 * _LEAST_ROOM)
        places, points = places.take(is_placed), points[is_placed]

        ways, probes = space.site.network.ways, shapely.points(points)
        towards = _towards(ways, probes)[0]
        roads = ways.take(ways.classes > StreetClass.PATH)
        to_road, beside = _towards(roads, probes)
        is_kerbside = np.isin(places.names, ("Lamp", "Shelter", "StopSign")) & (beside < _KERBSIDE)
        turns = np.where(is_kerbside, to_road, towards)
        return Placements(
            as_complex(points),
            np.where((places.names == "Lamp") & ~is_kerbside, "Lantern", places.names),
            np.where(np.isnan(places.turns), turns, places.turns),
            places.scales,
        )


def plan_furniture(features: TaggedFeatures) -> FurniturePlan:
    """From all of a city's features."""
    features = features.take(np.isin(features.kinds, ("furniture", "structure"))).in_pieces()
    looks = matching_looks("furniture", features.tags)
    features, looks = features.take(looks != ""), looks[looks != ""]
    rooms = look_values("furniture", looks, "room", _LEAST_ROOM)
    radii = np.sqrt(shapely.area(features.shapes) / np.pi)
    is_area = shapely.get_dimensions(features.shapes) == AREA
    bearings = np.array([parse_count(tags.get("direction", "")) for tags in features.tags], float)
    places = FurniturePlaces(
        shapely.point_on_surface(features.shapes),
        look_values("furniture", looks, "prop"),
        rooms,
        np.where(is_area, np.clip(radii / rooms, *_SCALES), 1.0),
        np.radians(90 - bearings),
    )
    return FurniturePlan(places.take(places.names != ""))


def marked_crossings(furniture: TaggedFeatures) -> Geometries:
    """The points of the crossings that are not said to be unmarked."""
    crossings = furniture.tagged("highway", "crossing").in_pieces()
    said = ({tags.get("crossing"), tags.get("crossing:markings")} for tags in crossings.tags)
    return np.asarray(crossings.shapes[np.array([_UNMARKED.isdisjoint(it) for it in said], bool)])


def _towards(ways: StreetGraph, probes: Geometries) -> tuple[Floats, Floats]:
    """The direction from each point to the nearest way, and the metres to its edge."""
    lines, halves = ways.lines, ways.widths / 2
    turns, gaps = np.zeros(len(probes)), np.full(len(probes), np.inf)
    probe, line = shapely.STRtree(lines).query_nearest(probes, _FACING_REACH, all_matches=False)
    ends = as_complex(shapely.get_coordinates(shapely.shortest_line(probes[probe], lines[line])))
    steps = ends[1::2] - ends[::2]
    turns[probe], gaps[probe] = np.angle(steps), abs(steps) - halves[line]
    return turns, gaps
