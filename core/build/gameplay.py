"""What a game needs to know besides the meshes: lanes, pavements and buildings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..city.city import City
from ..features.lanes.tables import LaneGraph
from ..geometry.arrays import Floats, Geometries
from ..geometry.street_kinds import Control, StreetClass
from .targets import FileAxes, axes_header

GAMEPLAY_VERSION = 1


@dataclass(frozen=True, eq=False)
class Gameplay:
    """In the city's own metres."""

    traffic: LaneGraph
    entrances: Floats
    """(B, 3)"""


def gameplay_data(city: City, gameplay: Gameplay, axes: FileAxes) -> dict[str, Any]:
    """The data as JSON's types, in a model file's coordinates. An item's number is its place in its list."""
    traffic, scale = gameplay.traffic, axes.units_per_metre
    lanes, turns = traffic.lanes, traffic.turns
    return {
        "version": GAMEPLAY_VERSION,
        **axes_header(city, axes),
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
        ),
        "turns": _rows(
            points=_polylines(turns.lines, axes),
            from_lane=turns.sources,
            to_lane=turns.targets,
            junction=turns.junctions,
            kind=turns.kinds,
            gives_way=turns.gives_way,
        ),
        "pavements": _rows(points=_polylines(traffic.pavements, axes)),
        "buildings": _rows(
            id=city.buildings.ids,
            height=(city.buildings.heights * scale).round(2),
            entrance=_placed(gameplay.entrances, axes),
        ),
    }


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
