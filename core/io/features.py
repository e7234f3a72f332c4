"""What every map file comes down to: shapes with properties, in some coordinate system."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import shapely

from ..geometry.arrays import Geometries, Objects
from ..geometry.shapes import Bounds
from ..geometry.table import Table, column
from .nested_values import nested_value

Tags = dict[str, str]
"""Text under lower-case keys, with no empty values."""

_BLANKS = frozenset(("", "null", "NULL", "None", "nan", "NaN", "N/A", "n/a", "#N/A"))
_PADDING = " \t\r\n\0\xa0\u3000"
_NESTS = ("tags", "other_tags", "all_tags", "source_tags")
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.){0,255})"=>"((?:[^"\\]|\\.){0,255})"')
_SYNONYMS = {
    # Shapefiles cut names to ten letters; the others are Overture's and Geofabrik's.
    "building:l": "building:levels",
    "building_l": "building:levels",
    "building_levels": "building:levels",
    "building_part": "building:part",
    "building:p": "building:part",
    "building_p": "building:part",
    "building:m": "building:material",
    "building:c": "building:colour",
    "roof:heigh": "roof:height",
    "roof_heigh": "roof:height",
    "roof:level": "roof:levels",
    "roof_level": "roof:levels",
    "roof_levels": "roof:levels",
    "roof:colou": "roof:colour",
    "roof:mater": "roof:material",
    "roof_mater": "roof:material",
    "facade_col": "building:colour",
    "facade_mat": "building:material",
    "is_undergr": "is_underground",
    "names.primary": "name",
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
    format: str = ""
    columns: tuple[str, ...] = ()
    """As the file has them, the empty ones too."""
    total: int = 0
    """How many features the layer has, where fewer may have been kept."""
    bounds: Bounds | None = None
    """Of all those, if the file says."""
    is_drawing: bool = False
    """From CAD, where a closed line is an outline."""
    has_loose_lines: bool = False
    """Its streets meet wherever they cross, and not only where they share a point."""

    @staticmethod
    def unread(path: Path, name: str) -> "MapFile":
        """A layer that was not wanted."""
        return MapFile(path, Features(), name=name)

    @property
    def title(self) -> str:
        """What the user calls the layer."""
        return self.name or self.path.name.partition(".")[0] or self.path.name

    def with_columns_of_tags(self) -> "MapFile":
        """The same, with every key of its tags as a column."""
        return replace(self, columns=tuple(sorted(set().union(*self.features.tags))))


def tags_of(properties: object) -> Tags:
    """Properties as tags, together with those nested under `tags`."""
    if not isinstance(properties, Mapping):
        return {}
    tags: Tags = {}
    nested: Tags = {}
    for name, value in properties.items():
        key = sys.intern(str(name).strip().lower())  # One copy serves a million rows.
        if key == "names" and isinstance(value, str) and value.startswith("{"):
            nested |= tags_of({key: unnested(value)})
        elif key in _NESTS:
            nested |= _flat_tags(unnested(value))
        elif (
            isinstance(value, str | int | float)
            and (text := str(value).strip(_PADDING)) not in _BLANKS
        ):
            tags[_SYNONYMS.get(key, key)] = text
        elif key == "names" and isinstance(value, dict):
            nested |= tags_of({"name": value.get("primary")})
        elif isinstance(value, list) and all(isinstance(it, str | int | float) for it in value):
            tags |= tags_of({key: ";".join(map(str, value))})
    return nested | tags if nested else tags


def unnested(value: object) -> dict[str, Any]:
    """A nested set of tags, which a GIS may have turned into JSON or hstore text."""
    if isinstance(value, str):
        is_listed = value.lstrip().startswith(("{", "["))
        value = nested_value(value) if is_listed else dict(_HSTORE_PAIR.findall(value))
    if isinstance(value, list):  # Parquet's maps are lists of pairs.
        pairs = (it for it in value if isinstance(it, list | tuple) and len(it) == 2)
        return {str(key): item for key, item in pairs}
    return value if isinstance(value, dict) else {}


def _flat_tags(properties: dict[str, Any]) -> Tags:
    return tags_of({key: value for key, value in properties.items() if key.lower() not in _NESTS})
