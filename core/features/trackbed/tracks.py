"""Tracks and platforms as their tags describe them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...city.tagged_features import AREA, TaggedFeatures
from ...geometry.arrays import Bools, Floats, Geometries, Ints
from ...geometry.shapes import Bounds, lines_of, polygons_of
from ...geometry.table import Table, column
from ...io.features import Tags
from ...io.values import is_set, parse_count, parse_length

STANDARD_GAUGE = 1.435
_USUAL_GAUGES = {"narrow_gauge": 1.0, "funicular": 1.0, "miniature": 0.381}
_GAUGES = 0.1, 3.0
_GRADES = {"tram": 0.09, "light_rail": 0.05, "subway": 0.04, "narrow_gauge": 0.04, "funicular": 0.8}
_MAIN_LINE_GRADE = 0.025
"""Rise over run at most."""
_HIGHEST_LEVEL = 5
_SHORTEST = 0.5
_PLATFORM_HEIGHT, TRAM_PLATFORM_HEIGHT, _HIGHEST_PLATFORM = 0.76, 0.25, 1.5
_PLATFORM_WIDTH = 3.0


@dataclass(frozen=True, eq=False)
class Tracks(Table):
    """Simple lines, each the middle of one pair of rails."""

    lines: Geometries = column([], object)
    gauges: Floats = column(STANDARD_GAUGE, float)
    grades: Floats = column(_MAIN_LINE_GRADE, float)
    levels: Ints = column(0, np.int64)
    """Under 0 in a tunnel, over 0 on a bridge."""
    is_tram: Bools = column(False, bool)
    is_wired: Bools = column(False, bool)
    is_siding: Bools = column(False, bool)

    def within(self, bounds: Bounds) -> Tracks:
        """The pieces in a box."""
        pieces, rows = lines_of(shapely.clip_by_rect(self.lines, *bounds))
        tracks = self.take(rows).with_columns(lines=shapely.remove_repeated_points(pieces))
        return tracks.take(shapely.length(pieces) > _SHORTEST)


@dataclass(frozen=True, eq=False)
class Platforms(Table):
    """Polygons."""

    outlines: Geometries = column([], object)
    heights: Floats = column(_PLATFORM_HEIGHT, float)
    """Metres above the rails."""


@dataclass(frozen=True, eq=False)
class MappedRailway:
    """All that a city's features say of its railways."""

    tracks: Tracks = field(default_factory=Tracks)
    platforms: Platforms = field(default_factory=Platforms)
    buffer_stops: Geometries = field(default_factory=lambda: np.empty(0, object))

    @classmethod
    def of(cls, features: TaggedFeatures) -> MappedRailway:
        """Picked from all of them."""
        stops = features.of_kind("furniture").tagged("railway", "buffer_stop").in_pieces()
        return cls(_tracks(features), _platforms(features.of_kind("structure")), stops.shapes)


def _tracks(features: TaggedFeatures) -> Tracks:
    rows = features.of_kind("rail").in_pieces()
    rows = rows.take(np.array([its.get("railway") != "monorail" for its in rows.tags], bool))
    kinds = [its.get("railway", "") for its in rows.tags]
    return Tracks(
        rows.shapes,
        np.array([_gauge(its) for its in rows.tags], float),
        np.array([_GRADES.get(kind, _MAIN_LINE_GRADE) for kind in kinds], float),
        np.array([_level(its) for its in rows.tags], np.int64),
        np.array([kind == "tram" for kind in kinds], bool),
        np.array([_is_wired(its) for its in rows.tags], bool),
        np.array([its.get("service") in ("spur", "yard", "siding") for its in rows.tags], bool),
    )


def _gauge(tags: Tags) -> float:
    stated = parse_count(tags.get("gauge", "")) / 1000
    usual = _USUAL_GAUGES.get(tags.get("railway", ""), STANDARD_GAUGE)
    return stated if _GAUGES[0] <= stated <= _GAUGES[1] else usual


def _level(tags: Tags) -> int:
    tunnel = tags.get("tunnel", "")
    if (is_set(tunnel) and tunnel != "building_passage") or tags.get("location") == "underground":
        return -1
    if tags.get("level", "").startswith("-"):
        return -1
    layer = parse_count(tags.get("layer", ""))
    return (int(layer) if 1 <= layer <= _HIGHEST_LEVEL else 1) * is_set(tags.get("bridge", ""))


def _is_wired(tags: Tags) -> bool:
    usual = "yes" if tags.get("railway") == "tram" else "no"
    stated = tags.get("electrified", usual)
    return "contact_line" in stated or (stated == "yes" and tags.get("railway") != "subway")


def _platforms(structures: TaggedFeatures) -> Platforms:
    def is_for_trains(tags: Tags) -> bool:
        is_served = "yes" in (tags.get("train"), tags.get("tram"))
        return tags.get("railway") == "platform" or (
            tags.get("public_transport") == "platform" and is_served
        )

    rows = structures.take(np.array([is_for_trains(its) for its in structures.tags], bool))
    rows = rows.in_pieces()
    halves = np.where(shapely.get_dimensions(rows.shapes) == AREA, 0, _PLATFORM_WIDTH / 2)
    outlines, row = polygons_of(shapely.buffer(rows.shapes, halves, cap_style="flat"))
    stated = np.array([parse_length(its.get("height", "")) for its in rows.tags], float)
    is_low = np.array([its.get("tram") == "yes" for its in rows.tags], bool)
    usual = np.where(is_low, TRAM_PLATFORM_HEIGHT, _PLATFORM_HEIGHT)
    heights = np.where((stated > 0) & (stated <= _HIGHEST_PLATFORM), stated, usual)
    return Platforms(outlines, heights[row])
