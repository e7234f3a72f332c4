"""What a game needs to know besides the meshes: lanes, pavements and buildings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..city.city import City
from ..features.lanes.graph import LaneGraph
from ..geometry.arrays import Floats, Geometries
from ..geometry.street_kinds import Control, StreetClass
from .targets import Frame, frame_header

GAMEPLAY_VERSION = 1


@dataclass(frozen=True, eq=False)
class Gameplay:
    """In the city's own metres."""

    traffic: LaneGraph
    entrances: Floats
    """(B, 3)"""


def gameplay_data(city: City, gameplay: Gameplay, frame: Frame) -> dict[str, Any]:
    """The data as JSON's types, in a model file's coordinates. An item's number is its place in its list."""
    traffic, scale = gameplay.traffic, frame.units_per_metre
    lanes, turns = traffic.lanes, traffic.turns
    return {
        "version": GAMEPLAY_VERSION,
        **frame_header(city, frame),
        "junctions": _rows(
            position=_placed(traffic.junctions, frame), control=_names(Control, traffic.controls)
        ),
        "lanes": _rows(
            points=_polylines(lanes.lines, frame),
            start=lanes.starts,
            end=lanes.ends,
            speed_kmh=lanes.speeds,
            width=(lanes.widths * scale).round(2),
            name=lanes.names,
            **{"class": _names(StreetClass, lanes.classes)},
        ),
        "turns": _rows(
            points=_polylines(turns.lines, frame),
            from_lane=turns.sources,
            to_lane=turns.targets,
            junction=turns.junctions,
            kind=turns.kinds,
            gives_way=turns.gives_way,
        ),
        "pavements": _rows(points=_polylines(traffic.pavements, frame)),
        "buildings": _rows(
            id=city.buildings.ids,
            height=(city.buildings.heights * scale).round(2),
            entrance=_placed(gameplay.entrances, frame),
        ),
    }


def _rows(**columns: Any) -> list[dict[str, Any]]:
    plain = [each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


def _names(kind: type[Control] | type[StreetClass], numbers: Any) -> list[str]:
    return [kind(number).name.lower() for number in numbers.tolist()]


def _placed(points: Floats, frame: Frame) -> Floats:
    return frame.place(points).round(3)


def _polylines(lines: Geometries, frame: Frame) -> list[Any]:
    points = _placed(shapely.get_coordinates(lines, include_z=True), frame)
    return [
        each.tolist() for each in np.split(points, np.cumsum(shapely.get_num_points(lines)))[:-1]
    ]
