"""A double-track railway through a grown town, with a station, and the streets that give way to it.

The line crosses minor streets on the level. If it meets an avenue, it bridges every street instead,
and so runs through the town on an embankment.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...city.city import City, Footprints
from ...city.tagged_features import TaggedFeatures
from ...errors import warn
from ...geometry.arrays import Bools, Floats, denoised, linked_groups, mask_of, objects
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.shapes import lines_between, lines_of, polygons_of
from .route import CORRIDOR, best_route, in_the_way
from .rows import GENERATED_TAG, generated_rows, with_rows

STATION_ID = "landmark-station"
_HALF_SPACING = 2.2
"""Metres from the line's middle to each track's."""
_BANK = 15.0
"""The same to the foot of an embankment."""
_ABUTMENT = 5.0
_SEAM = 0.25
"""Metres left open between the verge and the station's grounds."""
_PLATFORM = 130.0, 3.85, 8.5
_HOUSE = 46.0, 12.0, 25.0
_FORECOURT = 62.0, 25.0, 48.0
"""The length of each, and the metres from the line's middle to its near and far sides."""
_CURVED = 100.0
"""Metres of length from which an area bends with the line."""
_HOUSE_HEIGHT = 12.0
_STATION_STEP, _LONGEST_APPROACH = 20.0, 250.0
_MAJOR_COST = 30.0
"""Times a minor street's, for a metre of one that cannot be closed."""
_TRACK = {"railway": "rail", "gauge": "1435", "electrified": "contact_line"}


@dataclass(frozen=True)
class _Station:
    """A place on the line, with its house to the left (1) or the right (-1)."""

    line: Chainage
    along: float
    side: int

    def area(self, length: float, near: float, far: float) -> shapely.Polygon:
        """Beside the line. A negative distance is on the side away from the house."""
        along = self.along + np.linspace(-length / 2, length / 2, 2 if length < _CURVED else 8)
        rows = np.zeros(len(along), np.int64)
        inner, outer = (self.line.at(rows, along, self.side * it)[0] for it in (near, far))
        return shapely.Polygon(np.vstack([inner, outer[::-1]]))

    @property
    def grounds(self) -> shapely.Geometry:
        """All that no street may cross."""
        return shapely.union(
            self.area(_PLATFORM[0], -_BANK, _BANK), self.area(_HOUSE[0] + 8, 0, _HOUSE[2] + 2)
        )


def with_railway(city: City) -> City:
    """The city, which has streets and no lots yet, with the railway's rows and its streets cleared."""
    line = best_route(city)
    station = line and _best_station(city, line)
    if line is None or station is None:
        warn("site.railway: there is no course clear of buildings and wide water; left it out")
        return city
    streets = _cleared(city.streets, line, station)
    streets = StreetGraph.concatenate([streets, _approach(streets, city, line, station)])
    crossing = streets.take(shapely.intersects(streets.lines, line))
    is_elevated = (crossing.classes >= StreetClass.AVENUE).any()
    spanned = shapely.buffer(crossing.lines, crossing.widths / 2 + _ABUTMENT) if is_elevated else []
    bridges = shapely.union_all([*spanned, *shapely.buffer(city.water, _ABUTMENT)])
    tracks = objects(shapely.offset_curve(line, side * _HALF_SPACING) for side in (-1, 1))
    length, near, far = _PLATFORM
    platforms = objects(station.area(length, side * near, side * far) for side in (-1, 1))
    verge = shapely.buffer(line, _BANK if is_elevated else CORRIDOR, cap_style="flat")
    # Where the two are of one width, their difference leaves slivers that vary with the system.
    verge = shapely.difference(verge, shapely.buffer(station.grounds, _SEAM, join_style="mitre"))
    return with_rows(
        replace(city, streets=streets),
        generated_rows("streets", "rail", shapely.difference(tracks, bridges), **_TRACK),
        generated_rows(
            "streets",
            "rail",
            lines_of(shapely.intersection(tracks, bridges))[0],
            bridge="yes",
            **_TRACK,
        ),
        generated_rows("streets", "structure", platforms, railway="platform"),
        generated_rows("streets", "land", polygons_of(verge)[0], natural="scrub"),
        generated_rows("streets", "land", station.grounds, landuse="railway"),
        generated_rows("streets", "land", station.area(*_FORECOURT), amenity="parking"),
        generated_rows("streets", "structure", station.area(*_HOUSE), railway="station"),
        _platform_furniture(station),
    )


def station_houses(city: City) -> Footprints:
    """A building on the plot of the generated station, if there is one."""
    plots = city.features.tagged(GENERATED_TAG, "streets").tagged("railway", "station").shapes[:1]
    tags = {"building": "train_station", "building:levels": "2", "roof:shape": "hipped"}
    return Footprints(plots, tags=objects(dict(tags) for _ in plots)).with_columns(
        heights=_HOUSE_HEIGHT, ids=STATION_ID
    )


def _best_station(city: City, line: shapely.LineString) -> _Station | None:
    """Near the middle of the town, on dry land, and where it closes the fewest streets."""
    streets, chainage = city.streets, Chainage(np.array([line]))
    middle = shapely.Point(streets.nodes.mean(axis=0))
    nearest = line.project(middle)
    reach = max(shapely.distance(middle, line), 2 * _PLATFORM[0])
    places = nearest + np.arange(-reach, reach, _STATION_STEP)
    stations = [_Station(chainage, along, side) for along in places for side in (-1, 1)]
    grounds = objects(each.grounds for each in stations)
    forecourts = objects(each.area(*_FORECOURT) for each in stations)
    costs = shapely.distance(forecourts, middle)
    weights = np.where(_may_close(streets), 1.0, _MAJOR_COST)
    station, street = shapely.STRtree(streets.lines).query(grounds, "dwithin", _ABUTMENT)
    costs += np.bincount(station, (streets.lengths * weights)[street], len(stations))
    taken = shapely.STRtree(np.append(city.water, city.buildings.outlines))
    for areas in (grounds, forecourts):
        costs[taken.query(areas, "dwithin", _ABUTMENT)[0]] = np.inf
    return stations[int(denoised(costs).argmin())] if np.isfinite(costs).any() else None


def _may_close(streets: StreetGraph) -> Bools:
    is_minor = (streets.classes < StreetClass.AVENUE) & (streets.levels == 0)
    return np.asarray(is_minor & (streets.births > 0))


def _cleared(streets: StreetGraph, line: shapely.LineString, station: _Station) -> StreetGraph:
    """Without the minor streets in the way, but for those that a part of the town cannot do without."""
    in_station = shapely.dwithin(streets.lines, station.grounds, streets.widths / 2)
    in_station &= streets.births > 0
    is_closed = in_the_way(streets, shapely.STRtree(streets.lines), line) & _may_close(streets)
    is_closed |= in_station
    firsts, lasts = streets.ends[~is_closed].T
    parts = linked_groups(firsts, lasts, len(streets.nodes))
    is_served = mask_of(streets.ends[~is_closed], len(streets.nodes))
    for street in np.flatnonzero(is_closed & ~in_station):
        one, other = parts[streets.ends[street]]
        if one != other and is_served[streets.ends[street]].all():
            parts[parts == other], is_closed[street] = one, False
    kept = streets.take(~is_closed)
    # What the closures have cut off from the rest goes too, unless the source had it.
    was, now = streets.components()[~is_closed], kept.components()
    lengths, longest = np.bincount(now, kept.lengths)[now], np.zeros(len(streets))
    np.maximum.at(longest, was, lengths)
    return kept.take((lengths == longest[was]) | (kept.births == 0))


def _approach(
    streets: StreetGraph, city: City, line: shapely.LineString, station: _Station
) -> StreetGraph:
    """A street from the forecourt to the nearest junction that it can reach, unless it has one."""
    forecourt = station.area(*_FORECOURT)
    if not len(streets) or shapely.dwithin(streets.lines, forecourt, streets.widths / 2).any():
        return StreetGraph()
    start: Floats = shapely.get_coordinates(forecourt.centroid)
    nodes = streets.nodes[
        np.unique(streets.ends[(streets.levels == 0) & (streets.classes < StreetClass.MOTORWAY)])
    ]
    tries = lines_between(nodes, np.repeat(start, len(nodes), axis=0))
    lengths = shapely.length(tries)
    barred = shapely.STRtree([station.grounds, line, *city.water, *city.buildings.outlines])
    lengths[barred.query(tries, "dwithin", _ABUTMENT)[0]] = np.inf
    lengths[shapely.STRtree(streets.lines).query(tries, "crosses")[0]] = np.inf
    if not (lengths < _LONGEST_APPROACH).any():
        return StreetGraph()
    return StreetGraph(tries[[denoised(lengths).argmin()]]).with_columns(
        births=streets.births.max()
    )


def _platform_furniture(station: _Station) -> TaggedFeatures:
    rows = []
    for tags, places in (
        ({"amenity": "shelter"}, (-0.2, 0.2)),
        ({"amenity": "bench"}, (-0.35, -0.07, 0.07, 0.35)),
        ({"highway": "street_lamp"}, (-0.42, -0.28, -0.13, 0.0, 0.13, 0.28, 0.42)),
    ):
        along = station.along + _PLATFORM[0] * np.array(places)
        for side in (-1, 1):
            points, headings = station.line.at(
                np.zeros(len(along), np.int64), along, side * (_PLATFORM[2] - 1.2)
            )
            bearing = (
                90 + side * 90 - np.degrees(np.arctan2(headings[0, 1], headings[0, 0]))
            ) % 360
            rows.append(
                generated_rows(
                    "streets",
                    "furniture",
                    shapely.points(points),
                    direction=f"{bearing:.0f}",
                    **tags,
                )
            )
    return TaggedFeatures.concatenate(rows)
