"""What every map file comes down to: shapes with properties, in some coordinate system."""

import json
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from ..geometry.arrays import Geometries, Objects
from ..geometry.table import Table, column

Tags = dict[str, str]
"""Text under lower-case keys, with no empty values."""

_BLANKS = frozenset(("", "null", "NULL", "None", "nan", "NaN", "N/A"))
_NESTS = ("tags", "other_tags", "all_tags")
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.){0,255})"=>"((?:[^"\\]|\\.){0,255})"')
_SYNONYMS = {
    # Shapefiles cut names to ten letters; the others are Overture's and Geofabrik's.
    "building:l": "building:levels",
    "building_l": "building:levels",
    "building_levels": "building:levels",
    "building_part": "building:part",
    "roof_shape": "roof:shape",
    "roof_height": "roof:height",
    "roof_color": "roof:colour",
    "roof:color": "roof:colour",
    "roof_material": "roof:material",
    "facade_color": "building:colour",
    "building:color": "building:colour",
    "facade_material": "building:material",
}


@dataclass(frozen=True, eq=False)
class Features(Table):
    """The rows of a map file."""

    shapes: Geometries = column([], object)
    """Flat geometries, perhaps invalid; None where the file's could not be used."""
    tags: Objects = column({}, object)


@dataclass(frozen=True, eq=False)
class MapFile:
    """A map file as it was read, before it is given a place and a meaning."""

    path: Path
    features: Features
    crs: str = ""
    """The coordinate system that the file names, in any form that PROJ knows."""
    name: str = ""
    """The layer's own, in a file of several."""
    is_osm: bool = False
    """In OpenStreetMap a shape is only what its tags say; elsewhere a bare outline is a building."""
    extent: shapely.Polygon | None = None
    """The area that was downloaded. Ways that leave it come whole, and trail off beyond it."""
    member: Any = None
    """The `citywright` member of a saved city."""
    properties: list[Any] = field(default_factory=list)
    """Each feature's properties with their types, where the format has types."""


def tags_of(properties: object) -> Tags:
    """Properties as tags, together with those nested under `tags`."""
    if not isinstance(properties, Mapping):
        return {}
    tags: Tags = {}
    nested: Tags = {}
    for name, value in properties.items():
        key = sys.intern(name.strip().lower())  # One copy serves a million rows.
        if key in _NESTS:
            nested |= _flat_tags(unnested(value))
        elif isinstance(value, str | int | float) and (text := str(value).strip()) not in _BLANKS:
            tags[_SYNONYMS.get(key, key)] = text
    return nested | tags if nested else tags


def unnested(value: object) -> dict[str, Any]:
    """A nested set of tags, which a GIS may have turned into JSON or hstore text."""
    if isinstance(value, str):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            value = dict(_HSTORE_PAIR.findall(str(value)))
    return value if isinstance(value, dict) else {}


def _flat_tags(properties: dict[str, Any]) -> Tags:
    return tags_of({key: value for key, value in properties.items() if key.lower() not in _NESTS})
