"""The JSON of Watabou's city and village generators: a GeoJSON-like list of named layers."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import objects
from ..features import Features, MapFile, tags_of
from ..geojson import shapes_of
from ..map_request import MapRequest

_USUAL_WIDTHS = {"roads": "roadwidth", "walls": "wallthickness", "rivers": "riverwidth"}
"""For a layer's lines, the member of `values` that gives the width of any with none of its own."""
_BACKDROPS = ("earth", "districts")


def is_watabou(document: dict[str, Any]) -> bool:
    """Whether its features are bare geometries, with the generator's `values` among them."""
    items = document.get("features")
    return isinstance(items, list) and any(
        isinstance(item, dict) and item.get("id") in ("values", "earth") and "geometry" not in item
        for item in items[:3]
    )


def read_watabou(path: Path, document: dict[str, Any], request: MapRequest) -> list[MapFile]:
    """A layer for each item, in metres, with one row for each shape of it."""
    items = [item for item in document["features"] if isinstance(item, dict)]
    values = tags_of(next((item for item in items if item.get("id") == "values"), {}))
    layers = []
    for item in items:
        name, members = str(item.get("id", "")), item.get("geometries")
        members = members if isinstance(members, list) else [item]
        shapes, member = shapely.get_parts(shapes_of(members), return_index=True)
        if not len(shapes) or name in _BACKDROPS:
            continue
        request.count(path, len(shapes))
        if name == "walls":
            shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        usual = {"width": values.get(_USUAL_WIDTHS.get(name, ""))}
        stated = [
            {key: it[key] for key in ("width", "name") if key in it}
            for it in objects(members)[member]
        ]
        tags = objects(tags_of(usual | its) for its in stated)
        layer = MapFile(path, Features(shapes, tags), "metres", name=name)
        layers.append(replace(layer.with_columns_of_tags(), has_loose_lines=True))
    return layers
