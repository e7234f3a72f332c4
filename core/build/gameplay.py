"""What a game needs to know besides the meshes: lanes, signals, places, tracks and buildings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..city.city import City
from ..city.uses import uses_of
from ..features.ground.site import Site
from ..features.lanes import places
from ..features.lanes.graph import lane_graph
from ..features.lanes.signals import (
    AMBER,
    CYCLE,
    GREENS,
    NO_SIGNAL,
    PHASE_STARTS,
    SignalPlan,
    plan_signals,
)
from ..features.lanes.tables import LaneGraph, Lanes
from ..features.roads.crossings import CROSSING_LENGTH
from ..features.traffic.demand import lane_flows
from ..generate.decisions.apply_edits import with_fresh_traffic
from ..geometry.arrays import Floats, Geometries, Ints, as_complex, as_xy, groups_of, objects
from ..geometry.shapes import lines_of
from ..geometry.street_kinds import Control, StreetClass
from .model import Scatter
from .targets import FileAxes, axes_header

GAMEPLAY_VERSION, GAMEPLAY_REVISION = 1, 2
"""The version rises only if a reader of an earlier file would go wrong; the revision, with additions."""
_RAIL_TOLERANCE = 3
"""Decimals to which the ends of two spans must agree to be one line."""


@dataclass(frozen=True, eq=False)
class Gameplay:
    """In the city's own metres."""

    traffic: LaneGraph
    entrances: Floats
    """(B, 3)"""
    site: Site
    props: places.GamePlaces

    @classmethod
    def of(
        cls,
        city: City,
        site: Site,
        entrances: Floats,
        props: Sequence[Scatter],
        names: Sequence[str],
    ) -> "Gameplay":
        """The `props` are those of the finest level, whose kinds count in the `names`."""
        plain = objects(name.partition("_LOD")[0] for name in names)
        standing = places.GamePlaces.concatenate(
            places.GamePlaces(
                as_complex(each.positions[:, :2] + each.tile.origin[:2]),
                each.positions[:, 2],
                np.exp(1j * each.turns),
                names=plain[each.kinds],
            )
            for each in props
        )
        return cls(lane_graph(site, city.streets), entrances, site, standing)


def gameplay_data(city: City, gameplay: Gameplay, axes: FileAxes) -> dict[str, Any]:
    """The data as JSON's types, in a model file's coordinates. An item's number is its place in its list."""
    traffic, site, scale = gameplay.traffic, gameplay.site, axes.units_per_metre
    lanes, turns, signals = traffic.lanes, traffic.turns, plan_signals(site, traffic.lanes)
    streets = with_fresh_traffic(city, city.settings).streets if city.settings else city.streets
    crossings = places.find_crossings(site, lanes, signals)
    parking, is_taken = places.find_parking(site, lanes, gameplay.props)
    stops = places.find_stops(site, lanes, city.features, gameplay.props)
    spawns = places.find_spawn_points(traffic)
    return {
        "version": GAMEPLAY_VERSION,
        "revision": GAMEPLAY_REVISION,
        **axes_header(city, axes),
        "driving_side": "left" if site.network.side > 0 else "right",
        "junctions": _rows(
            position=_placed(traffic.junctions, axes), control=_names(Control, traffic.controls)
        ),
        "lanes": _rows(
            points=_polylines(lanes.lines, axes),
            start=lanes.starts,
            end=lanes.ends,
            speed_kmh=lanes.speeds,
            width=(lanes.widths * scale).round(2),
            name=lanes.names,
            **{"class": _names(StreetClass, lanes.classes)},
            flow=lane_flows(lanes, streets).round(),
            stop_gap=signals.stop_gaps * scale,
            exit=traffic.exits,
        ),
        "turns": _rows(
            points=_polylines(turns.lines, axes),
            from_lane=turns.sources,
            to_lane=turns.targets,
            junction=turns.junctions,
            kind=turns.kinds,
            gives_way=turns.gives_way,
            tunnel=turns.in_tunnel,
            way_back=turns.is_way_back,
        ),
        "pavements": _rows(points=_polylines(traffic.pavements, axes)),
        "buildings": _rows(
            id=city.buildings.ids,
            height=(city.buildings.heights * scale).round(2),
            entrance=_placed(gameplay.entrances, axes),
            use=[use or "yes" for use in uses_of(city.buildings.tags)],
        ),
        "signals": _signals(lanes, signals),
        "crossings": _rows(
            points=_polylines(crossings.lines, axes),
            width=[CROSSING_LENGTH * scale] * len(crossings),
            junction=_or_null(crossings.junctions),
            phase=_or_null(crossings.phases),
        ),
        "parking": _rows(
            **_located(parking, axes), direction=_facing(parking, axes), taken=is_taken
        ),
        "stops": _rows(**_located(stops, axes), name=stops.names),
        "rails": _rails(site, axes),
        "spawn_points": _rows(**_located(spawns, axes), direction=_facing(spawns, axes)),
    }


def _signals(lanes: Lanes, signals: SignalPlan) -> list[dict[str, Any]]:
    lit = np.flatnonzero(signals.phases != NO_SIGNAL)
    return [
        {
            "junction": int(lanes.ends[rows[0]]),
            "cycle": CYCLE,
            "offset": float(signals.offsets[rows[0]]),
            "phases": _rows(
                start=PHASE_STARTS,
                green=GREENS,
                amber=[AMBER] * len(GREENS),
                lanes=[rows[signals.phases[rows] == it].tolist() for it in range(len(GREENS))],
            ),
        }
        for rows in (lit[group] for group in groups_of(lanes.ends[lit]) if len(group))
    ]


def _rails(site: Site, axes: FileAxes) -> list[dict[str, Any]]:
    """The tracks, each from a switch or an end to the next."""
    spans, rails = site.plan.railway.spans, []
    points = spans.points.round(_RAIL_TOLERANCE)
    if len(draped := points[spans.is_draped].reshape(-1, 3)):
        heights = site.lookup.nearest(draped[:, :2], draped[:, 2])[0]
        points[spans.is_draped, :, 2] = heights.reshape(-1, 2)
    for is_tram, gauge in sorted(
        {*zip(spans.is_tram.tolist(), spans.gauges.tolist(), strict=True)}
    ):
        alike = shapely.linestrings(points[(spans.is_tram == is_tram) & (spans.gauges == gauge)])
        lines = lines_of(shapely.line_merge(shapely.multilinestrings(alike)))[0]
        shared = {"kind": "tram" if is_tram else "train", "gauge": gauge * axes.units_per_metre}
        rails += [{"points": each, **shared} for each in _polylines(lines, axes)]
    return rails


def _located(found: places.GamePlaces, axes: FileAxes) -> dict[str, Any]:
    position = _placed(found.positions, axes)
    return {"position": position, "kind": found.kinds, "lane": _or_null(found.lanes)}


def _facing(found: places.GamePlaces, axes: FileAxes) -> Floats:
    level = np.column_stack([as_xy(found.headings), np.zeros(len(found))])
    return _placed(level / axes.units_per_metre, axes)


def _or_null(numbers: Ints) -> list[int | None]:
    return [each if each >= 0 else None for each in numbers.tolist()]


def _rows(**columns: Any) -> list[dict[str, Any]]:
    plain = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


def _names(kind: type[Control] | type[StreetClass], numbers: Any) -> list[str]:
    return [kind(number).name.lower() for number in numbers.tolist()]


def _placed(points: Floats, axes: FileAxes) -> Floats:
    return axes.place(points).round(3)


def _polylines(lines: Geometries, axes: FileAxes) -> list[Any]:
    points = _placed(shapely.get_coordinates(lines, include_z=True), axes)
    return [
        each.tolist() for each in np.split(points, np.cumsum(shapely.get_num_points(lines)))[:-1]
    ]
