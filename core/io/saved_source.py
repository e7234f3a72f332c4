"""Opening a saved city, also after a GIS has edited it or dropped its `citywright` member."""

import base64
import math
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..city.city import City, Footprints
from ..city.footprints.finishing import finished
from ..city.footprints.outlines import mended
from ..city.georeference import Georeference
from ..city.settings import Settings
from ..city.tagged_features import KINDS, TaggedFeatures, have_fitting_shapes, misfit
from ..errors import CitywrightError, warn
from ..geometry.arrays import Floats, Objects, objects
from ..geometry.graph import USUAL_WIDTHS, Control, StreetClass, StreetGraph
from ..geometry.raster import Grid, Raster
from ..geometry.shapes import lines_of
from .building_tags import footprints_of
from .coordinates import LocalFrame, frame_about, settled_system, strays
from .faults import cause_of, warn_skipped
from .features import Features, MapFile, unnested
from .limits import MOST_BYTES, MOST_EXTENT, MOST_HEIGHT, check_bytes
from .saved_displaced import with_stored_displaced
from .saved_edits import edits_in
from .saved_layout import AREA_KINDS, METRE_DECIMALS, STREET_PROPERTIES, settings_in
from .saved_provenance import provenance_in
from .street_tags import split_at_shared_points
from .values import is_set

_DIMENSIONS = {"building": 2, "building_part": 2, "street": 1, "junction": 0}
_DIMENSIONS |= dict.fromkeys(AREA_KINDS, 2)
_BARE_KINDS = {2: "building", 1: "street"}
"""What a shape is that was drawn in a GIS and given no kind."""
_STREET_RANGES = {
    "width": (0.01, 500),
    "axis": (-1, 2**31),
    "traffic": (0, 1e12),
    "level": (-99, 99),
    "lanes": (0, 99),
    "speed": (0, 1000),
    "birth": (-1, 2**31),
    **dict.fromkeys(("least_clearance", "mean_clearance", "greatest_clearance"), (-1e6, 1e6)),
}
_JUNCTION_REACH = 0.5
"""Metres by which an edit may have moved a junction's point off its node."""
_ON_BORDER = 1e-4
"""Metres short of a tile's border within which version 1 took a corner to be on it."""
_ANCHOR_STEP = 1 / 16
"""Metres. Rounded down to this, a corner is too far from the next border to be snapped to it."""


def is_saved_city(layer: MapFile) -> bool:
    """Whether the file has the member, or else streets as only a saved city describes them."""
    return layer.member is not None or any(
        tags.get("kind") == "street" and "axis" in tags for tags in layer.features.tags
    )


def open_city(layer: MapFile, settings: Settings) -> City:
    """The city as it was saved. What an edit left out is filled in as for any other source."""
    city = City() if layer.member is None else _described(layer)
    shapes = layer.features.shapes
    system = settled_system(layer.path, layer.crs, shapes)
    frame = frame_about(shapes, system) if layer.member is None else LocalFrame(city.georeference)
    features = layer.features.with_columns(shapes=frame.placed(shapes, system, METRE_DECIMALS))
    features, kinds = _sorted_out(layer, features)
    nested = objects(_nested_tags(properties) for properties in layer.properties)

    buildings, parts = (
        _footprints(layer, features.take(kinds == kind), nested[kinds == kind])
        for kind in ("building", "building_part")
    )
    ids = set(buildings.ids) - {""}
    complete = not np.isnan([*buildings.heights, *parts.heights]).any()
    if not (complete and len(ids) == len(buildings) and ids.issuperset(parts.ids)):
        buildings, parts = finished(buildings, parts, settings.random("heights"))
    streets = _streets(
        features.take(kinds == "street"),
        nested[kinds == "street"],
        features.take(kinds == "junction"),
    )
    areas: dict[str, Any] = {
        name: features.shapes[kinds == kind] for kind, name in AREA_KINDS.items()
    }
    is_tagged = np.isin(kinds, list(KINDS))
    city = replace(
        city,
        buildings=buildings,
        parts=parts,
        streets=streets,
        georeference=frame.georeference,
        features=TaggedFeatures(features.shapes[is_tagged], kinds[is_tagged], nested[is_tagged]),
        **areas,
    )
    if city.is_empty or np.abs(city.bounds()).max() > MOST_EXTENT:
        raise CitywrightError(
            f"{layer.path}: has no buildings or streets, or some lie over "
            f"{MOST_EXTENT / 1000:.0f} km from its origin; undo the edit, or save the city again"
        )
    if city.tile_anchor is None and city.settings is not None:
        city = replace(city, tile_anchor=_anchor_of_version_1(city, city.settings))
    try:
        return with_stored_displaced(city, (layer.member or {}).get("displaced"))
    except (
        TypeError,
        ValueError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
        zlib.error,
    ):
        raise CitywrightError(
            f"{layer.path}: what its edits displaced is damaged; delete the key `displaced`"
        ) from None


def _anchor_of_version_1(city: City, settings: Settings) -> tuple[float, float]:
    """Tiles were counted from the ground's corner, which was not yet rounded to the metre."""
    west, south = (
        math.floor((at + _ON_BORDER) / _ANCHOR_STEP) * _ANCHOR_STEP
        for at in city.bounds(settings.roads.margin)[:2]
    )
    return west, south


def _described(layer: MapFile) -> City:
    """A city of all that the member holds."""
    member, settings = layer.member, settings_in(layer.path, layer.member)
    try:
        origin, grid, terrain = (member.get(key) for key in ("origin", "picture_grid", "terrain"))
        if origin and not (len(origin) == 2 and abs(origin[0]) <= 360 and abs(origin[1]) <= 90):
            raise ValueError("the origin is not a longitude and a latitude")
        return City(
            terrain=_unpacked(layer, terrain) if terrain else None,
            georeference=Georeference(*origin) if origin else None,
            picture_grid=_grid(grid) if grid else None,
            records={
                name: tuple(math.nan if value is None else float(value) for value in series)
                for name, series in (member.get("records") or {}).items()
            },
            settings=settings,
            provenance=provenance_in(member.get("provenance")),
            tile_anchor=_anchor(member.get("tile_anchor")),
            edits=edits_in(layer.path, member.get("edits")),
            inputs={str(key): str(it) for key, it in (member.get("inputs") or {}).items()},
        )
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError, zlib.error) as error:
        raise CitywrightError(
            f"{layer.path}: its `citywright` member is damaged ({cause_of(error)}); "
            "delete that member, or save the city again"
        ) from None


def _anchor(stored: Any) -> tuple[float, float] | None:
    if stored is None:
        return None
    west, south = map(float, stored)
    if not math.hypot(west, south) < 10 * MOST_EXTENT:
        raise ValueError("the tile anchor is not a place near the city")
    return west, south


def _grid(stored: Any) -> Grid:
    west, north, cell = (float(stored[key]) for key in ("west", "north", "cell"))
    grid = Grid(west, north, cell, int(stored["rows"]), int(stored["columns"]))
    if not (math.isfinite(west + north + cell) and cell > 0 and min(grid.shape) > 0):
        raise ValueError("a grid has no size")
    return grid


def _unpacked(layer: MapFile, stored: Any) -> Raster:
    grid, kind = _grid(stored["grid"]), np.dtype({"<f4": "<f4", "<f8": "<f8"}[stored["type"]])
    size = grid.rows * grid.columns * kind.itemsize
    check_bytes(layer.path, size, MOST_BYTES)
    data = zlib.decompressobj().decompress(base64.b64decode(stored["heights"]), size)
    heights = np.frombuffer(data, kind).reshape(grid.shape)
    if not np.isfinite(heights).all():
        raise ValueError("the terrain has holes")
    return Raster(heights.copy(), grid)


def _sorted_out(layer: MapFile, features: Features) -> tuple[Features, Objects]:
    """The features with their areas mended, and each one's kind: nothing for the unusable."""
    shapes = np.array(features.shapes)
    is_area = shapely.get_dimensions(shapes) == 2
    shapes[is_area] = mended(shapes[is_area], least_area=0)
    dimensions = shapely.get_dimensions(shapes)
    kinds = objects(
        tags.get("kind", _BARE_KINDS.get(dimension, "")).lower()
        for tags, dimension in zip(features.tags, dimensions.tolist(), strict=True)
    )
    usable = dimensions == np.array([_DIMENSIONS.get(kind, -2) for kind in kinds])
    fabric = np.flatnonzero(usable & ((kinds == "building") | (kinds == "street")))
    if len(fabric):
        usable[fabric[strays(shapely.bounds(shapes[fabric]))]] = False
    tagged = np.flatnonzero(np.isin(kinds, list(KINDS)))
    usable[tagged] = have_fitting_shapes(kinds[tagged], shapes[tagged])
    if len(misfits := tagged[~usable[tagged]]):
        first = int(misfits[0])
        warn(
            f"{layer.path.name}: skipped {len(misfits):,} features of the wrong shape, such as "
            f"number {first + 1}: {misfit(kinds[first], shapes[first])}"
        )
    others = int((~usable).sum()) - len(misfits)
    warn_skipped(layer.path, others, "features of an unknown kind, broken or far away")
    return features.with_columns(shapes=shapes), np.where(usable, kinds, "")


def _nested_tags(properties: object) -> dict[str, str]:
    nested = unnested(properties.get("tags")) if isinstance(properties, dict) else {}
    return {key: str(value) for key, value in nested.items() if value is not None}


def _footprints(layer: MapFile, features: Features, tags: Objects) -> Footprints:
    heights = _numbers(features, "height", (1e-9, 10 * MOST_HEIGHT), math.nan)
    if np.isnan(heights).any():
        typed = footprints_of(layer.path, features, Settings().source).heights
        heights = np.where(np.isnan(heights), typed, heights)
    undersides = _numbers(features, "min_height", (0, 10 * MOST_HEIGHT), 0.0)
    ids = objects(its.get("id", "") for its in features.tags)
    return Footprints(
        features.shapes, heights, np.where(undersides >= heights, 0, undersides), ids, tags
    )


def _streets(features: Features, own_tags: Objects, junctions: Features) -> StreetGraph:
    lines, feature = lines_of(features.shapes)
    features, defaults = features.take(feature), StreetGraph(lines)
    if not len(lines):
        return StreetGraph()
    classes = _members(features, "class", StreetClass.__members__, StreetClass.STREET)
    defaults = defaults.with_columns(widths=USUAL_WIDTHS[classes])
    streets = defaults.with_columns(
        classes=classes,
        tags=own_tags[feature],
        names=objects(tags.get("name", "") for tags in features.tags),
        one_way=[is_set(tags.get("one_way", "")) for tags in features.tags],
        **{
            (name := STREET_PROPERTIES[key]): _numbers(features, key, span, getattr(defaults, name))
            for key, span in _STREET_RANGES.items()
        },
    )
    if not all("axis" in tags for tags in features.tags):
        streets = split_at_shared_points(streets)
    controls = np.zeros(len(streets.nodes), np.int8)
    if len(streets) and len(junctions):
        places, junction = shapely.get_coordinates(junctions.shapes, return_index=True)
        distances, node = KDTree(streets.nodes).query(places)
        stated = _members(junctions, "control", Control.__members__, Control.UNCONTROLLED)
        near = distances <= _JUNCTION_REACH
        controls[node[near]] = np.array(stated)[junction[near]]
    return streets.with_controls(controls)


def _members(features: Features, key: str, members: Any, default: int) -> list[int]:
    return [int(members.get(tags.get(key, "").upper(), default)) for tags in features.tags]


def _numbers(features: Features, key: str, span: tuple[float, float], default: Any) -> Floats:
    """A property of each feature, or the default where it is not a number within the span."""
    numbers = np.array([_number(tags.get(key, "")) for tags in features.tags], dtype=float)
    return np.where((numbers >= span[0]) & (numbers <= span[1]), numbers, default)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
