"""Overture's rules for a road or rail segment, as tags.

Whether a segment is a bridge, one-way, how fast or how wide, is a list of rules, each of which may hold
only `between` two fractions of its length (linear referencing). A segment is cut wherever one of them
starts or ends, and each piece gets the tags of the rules that hold along it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats, objects
from ..features import Features, MapFile, Tags
from ..nested_values import nested_value

_FLAGS = {
    "is_bridge": {"bridge": "yes"},
    "is_tunnel": {"tunnel": "yes"},
    "is_link": {"subclass": "link"},
    "is_covered": {"covered": "yes"},
    "is_indoor": {"indoor": "yes"},
    **{
        f"is_{state}": {"ignore": "yes"} for state in ("abandoned", "under_construction", "disused")
    },
}
_RULE_COLUMNS = (
    "road_flags", "rail_flags", "level_rules", "width_rules", "speed_limits", "access_restrictions",
    "subclass_rules",
)  # fmt: skip
_CARS = frozenset(("vehicle", "motor_vehicle", "car"))
_SAME_POINT = 1e-3
"""Of a segment's length. A rule that ends this near a point of the line ends there."""
_MOST_RULES = 200

_Rule = tuple[float, float, Tags]


def with_rules_applied(layer: MapFile) -> MapFile:
    """The layer with its segments cut and tagged. Any other layer comes back as it is."""
    if set(_RULE_COLUMNS).isdisjoint(layer.columns) or not layer.properties:
        return layer
    shapes, tags = [], []
    features = layer.features
    for shape, its, row in zip(features.shapes, features.tags, layer.properties, strict=True):
        rules = list(_rules(row))[:_MOST_RULES] if isinstance(row, dict) else []
        plain = {key: its[key] for key in its if key not in _RULE_COLUMNS}
        for piece, middle in _pieces(shape, {end for rule in rules for end in rule[:2]}):
            holding = (said for start, end, said in rules if start <= middle <= end)
            shapes.append(piece)
            tags.append(plain | {key: value for said in holding for key, value in said.items()})
    columns = (*layer.columns, "subclass")
    return replace(
        layer, features=Features(objects(shapes), objects(tags)), properties=[], columns=columns
    )


def _rules(row: dict[str, Any]) -> Iterator[_Rule]:
    for column in _RULE_COLUMNS:
        listed = nested_value(row.get(column))
        for item in listed if isinstance(listed, list) else ():
            rule = nested_value(item) or {"values": [item]}  # Early releases list bare flags.
            try:
                start, end = map(float, rule.get("between") or (0, 1))
                said = _tags_of_rule(column, rule)
            except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
                continue
            if said and 0 <= start < end <= 1:
                yield start, end, said


def _tags_of_rule(column: str, rule: dict[str, Any]) -> Tags:
    when = {key: value for key, value in (rule.get("when") or {}).items() if value}
    heading, modes = when.pop("heading", None), when.pop("mode", _CARS)
    if when or _CARS.isdisjoint(modes):  # It holds only at some hours, or for some travellers.
        return {}
    if column.endswith("_flags"):
        return {
            key: value for flag in rule["values"] for key, value in _FLAGS.get(flag, {}).items()
        }
    if column == "access_restrictions":
        is_one_way = heading and rule["access_type"] == "denied"
        return {"oneway": "yes" if heading == "backward" else "-1"} if is_one_way else {}
    if column == "speed_limits":
        return {"maxspeed": "{value} {unit}".format_map({"unit": "km/h"} | rule["max_speed"])}
    key = {"level_rules": "layer", "width_rules": "width", "subclass_rules": "subclass"}[column]
    return {} if rule["value"] is None else {key: str(rule["value"])}


def _pieces(shape: Any, cuts: set[float]) -> Iterator[tuple[Any, float]]:
    """A line's pieces between cuts, each with the fraction at its middle. Its own points all stay."""
    cuts = cuts - {0, 1}
    is_one_line = (
        cuts and shapely.get_dimensions(shape) == 1 and shapely.get_num_geometries(shape) == 1
    )
    if not is_one_line or not 0 < shape.length < 1e12:
        yield shape, 0.5
        return
    points = shapely.get_coordinates(shape)
    along = _fractions(points)
    nearest = {cut: float(along[np.argmin(np.abs(along - cut))]) for cut in cuts}
    stops = sorted(
        {0.0, 1.0, *(at if abs(at - cut) < _SAME_POINT else cut for cut, at in nearest.items())}
    )
    for start, end in pairwise(stops):
        at = np.concatenate([[start], along[(along > start) & (along < end)], [end]])
        line = np.column_stack([np.interp(at, along, axis) for axis in points.T])
        yield shapely.LineString(line), (start + end) / 2


def _fractions(points: Floats) -> Floats:
    """How far along each point is, over the ground."""
    is_degrees = (np.abs(points) <= (180, 90)).all()
    scale = (np.cos(np.radians(points[0, 1])) if is_degrees else 1, 1)
    lengths = np.append(0, np.cumsum(np.hypot(*(np.diff(points, axis=0) * scale).T)))
    return np.asarray(lengths / lengths[-1])
