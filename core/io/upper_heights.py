"""What OSM's tags imply of a roof's height, and of the room beneath what is off the ground."""

import math

import numpy as np
import shapely

from ..city.building_kinds import CANOPY_DEPTH
from ..city.city import STOREY_HEIGHT, Footprints
from ..geometry.arrays import Floats, Objects
from .features import Features, Tags
from .values import parse_count, parse_layer, parse_length

_ROOF_KEYS = frozenset(("roof:shape", "roof:height", "roof:levels", "roof:angle"))
_STEEPEST = 85.0
_SKYWAY_CLEARANCE = 5.0
"""Metres, under which a lorry passes."""


def roof_heights(features: Features) -> Floats:
    """Metres from the eaves to the top: as stated, or by the roof's angle, storeys or shape."""
    heights = np.zeros(len(features))
    for row in np.flatnonzero([not _ROOF_KEYS.isdisjoint(tags) for tags in features.tags]):
        tags = features.tags[row]
        figures = (
            parse_length(tags.get("roof:height", "")),
            _rise_by_angle(features.shapes[row], tags),
            parse_count(tags.get("roof:levels", "")) * STOREY_HEIGHT,
            STOREY_HEIGHT * (tags.get("roof:shape", "flat") != "flat"),
        )
        heights[row] = next(filter(math.isfinite, figures))
    return heights


def skyway_clearances(tags: Objects) -> Floats:
    """The underside of each `building=bridge`, by the storey that it is on; NaN for all others."""
    clearances = np.full(len(tags), np.nan)
    for row, its in enumerate(tags):
        if "bridge" in (its.get("building"), its.get("building:part")):
            storey = parse_layer(its.get("level", "").partition(";")[0])
            clearances[row] = storey * STOREY_HEIGHT if storey > 0 else _SKYWAY_CLEARANCE
    return clearances


def eaves_of_bare_roofs(tags: Objects, heights: Floats, roofs: Floats) -> Floats:
    """The underside of each `building:part=roof`, which has no walls; NaN for all others."""
    is_bare = np.array([its.get("building:part") == "roof" for its in tags], dtype=bool)
    eaves = heights - np.minimum(roofs, heights / 2) - CANOPY_DEPTH
    return np.where(is_bare, eaves.clip(min=0), np.nan)


def with_bare_roofs_raised(parts: Footprints) -> Footprints:
    """For the roofs that had no height until they took their building's."""
    roofs = roof_heights(Features(parts.outlines, parts.tags))
    eaves = np.nan_to_num(eaves_of_bare_roofs(parts.tags, parts.heights, roofs))
    is_on_ground = parts.min_heights == 0
    return parts.with_columns(min_heights=np.where(is_on_ground, eaves, parts.min_heights))


def _rise_by_angle(outline: shapely.Geometry, tags: Tags) -> float:
    angle = parse_count(tags.get("roof:angle", "").replace(",", ".").rstrip("° "))
    if not angle <= _STEEPEST or tags.get("roof:shape") == "flat":
        return math.nan
    corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
    width, length = sorted(np.hypot(*np.diff(corners[:3], axis=0).T))
    span = length if tags.get("roof:orientation") == "across" else width
    run = span if tags.get("roof:shape") == "skillion" else span / 2
    return float(run * math.tan(math.radians(angle)))
