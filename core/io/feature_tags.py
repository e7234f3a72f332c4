"""Which of a map's shapes are rails, barriers, trees, furniture, land or structures, by OSM's tags.

This is asked beside a shape's role, since one shape can be two things: a fenced pitch is land and a
barrier, and a street can carry a tram.
"""

import numpy as np
import shapely

from ..city.tagged_features import AREA, LINE, POINT
from ..geometry.arrays import objects
from .features import Features, Tags
from .values import is_set


def _values(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TRACKS = _values("rail tram light_rail subway narrow_gauge funicular monorail preserved miniature")
_BARRIERS = _values(
    "wall fence hedge city_wall retaining_wall guard_rail handrail jersey_barrier gate bollard chain"
)
_TALL_THINGS = _values(
    "tower chimney storage_tank silo gasometer water_tower mast communications_tower lighthouse "
    "crane windmill obelisk"
)
_WATERFRONT = _values("pier breakwater groyne quay")
_DRY_BASINS = _values("detention infiltration dry")
_PLATFORM = _values("platform")

_WANTED: dict[int, dict[str, dict[str, frozenset[str]]]] = {
    POINT: {
        "tree": {"natural": _values("tree")},
        "structure": {
            "man_made": _TALL_THINGS,
            "power": _values("tower pole"),
            "generator:source": _values("wind"),
        },
        "furniture": {
            "amenity": _values(
                "bench fountain waste_basket shelter post_box telephone bicycle_parking "
                "drinking_water clock recycling"
            ),
            "barrier": _values("gate lift_gate swing_gate bollard block"),
            "highway": _values("street_lamp bus_stop crossing"),
            "historic": _values("monument memorial wayside_cross"),
            "leisure": _values("picnic_table"),
            "man_made": _values("flagpole"),
            "railway": _values("tram_stop level_crossing crossing buffer_stop station halt"),
            "tourism": _values("artwork"),
        },
    },
    LINE: {
        "rail": {"railway": _TRACKS},
        "barrier": {"barrier": _BARRIERS, "historic": _values("citywalls")},
        "structure": {
            "man_made": _WATERFRONT,
            "railway": _PLATFORM,
            "public_transport": _PLATFORM,
            "highway": _values("steps platform"),
            "power": _values("line minor_line"),
        },
        "land": {
            "natural": _values("tree_row cliff"),
            "aeroway": _values("runway taxiway"),
            "waterway": _values("ditch drain"),
        },
    },
    AREA: {
        "structure": {
            "man_made": _TALL_THINGS | _WATERFRONT,
            "railway": _PLATFORM,
            "public_transport": _PLATFORM,
            "highway": _PLATFORM,
            "leisure": _values("bleachers"),
            "historic": _values("monument memorial"),
            "amenity": _values("fountain"),
        },
        "land": {
            "landuse": _values(
                "forest farmland farmyard meadow grass orchard vineyard allotments cemetery "
                "recreation_ground village_green flowerbed plant_nursery greenhouse_horticulture "
                "industrial port depot garages railway construction brownfield greenfield landfill "
                "quarry"
            ),
            "natural": _values(
                "wood scrub heath grassland fell wetland sand beach shingle mud bare_rock rock scree"
            ),
            "leisure": _values(
                "park garden common dog_park golf_course pitch track playground marina swimming_pool"
            ),
            "amenity": _values("parking parking_space grave_yard"),
            "aeroway": _values("runway taxiway apron helipad"),
            "man_made": _values("works"),
        },
    },
}
"""For each dimension and kind, the values of each key that make a shape one."""

KEYS = frozenset(key for kinds in _WANTED.values() for keys in kinds.values() for key in keys)
"""A shape with none of these is of no kind."""
_BOOKKEEPING = (
    "addr:", "alt_name", "brand", "check_date", "contact:", "created_by", "description", "email",
    "fixme", "gnis:", "image", "mapillary", "name:", "note", "old_name", "opening_hours", "operator",
    "phone", "ref:", "source", "tiger:", "tmc:", "url", "website", "wiki",
)  # fmt: skip
"""Starts of keys that say nothing of how a thing looks, and would only swell the saved city."""


def kinds_of(tags: Tags, dimension: int) -> list[str]:
    """The kinds of tagged feature that a point (0), line (1) or area (2) with these tags is.

    A building is none: its own tags say what it looks like.
    """
    if dimension < 0 or KEYS.isdisjoint(tags) or is_set(tags.get("indoor", "")):
        return []
    if dimension == AREA and any(
        is_set(tags.get(key, "")) for key in ("building", "building:part")
    ):
        return []
    kinds = [
        kind
        for kind, wanted in _WANTED[dimension].items()
        if any(tags.get(key) in values for key, values in wanted.items())
    ]
    if dimension == AREA and is_dry_basin(tags):
        kinds.append("land")
    # A track in a tunnel is kept for its portal and its course; nothing else below the ground shows.
    if _is_out_of_sight(tags):
        return [kind for kind in kinds if kind == "rail"]
    return kinds if dimension == LINE else kinds[:1]


def is_dry_basin(tags: Tags) -> bool:
    """Whether it is a hollow that holds water only after rain, or no longer."""
    if "basin" not in (tags.get("landuse"), tags.get("water")):
        return False
    if "intermittent" in tags:
        return is_set(tags["intermittent"])
    return tags.get("basin") in _DRY_BASINS or is_set(tags.get("seasonal", ""))


def is_covered(tags: Tags) -> bool:
    """Whether a water has a lid."""
    return is_set(tags.get("covered", "")) or tags.get("man_made") == "reservoir_covered"


def tagged_rows(features: Features) -> Features:
    """A row for each kind that each shape is, with that kind under the tag `kind`.

    An area that is tagged with a barrier gives its outline as one.
    """
    shapes, tags = [], []
    dimensions = shapely.get_dimensions(features.shapes).tolist()
    for row in np.flatnonzero([not KEYS.isdisjoint(its) for its in features.tags]):
        shape, its, dimension = features.shapes[row], features.tags[row], dimensions[row]
        found = [(kind, shape) for kind in kinds_of(its, dimension)]
        if dimension == AREA and "building" not in its and "barrier" in kinds_of(its, LINE):
            found.append(("barrier", shapely.boundary(shape)))
        for kind, whole in found:
            kept = {key: its[key] for key in its if not key.startswith(_BOOKKEEPING)}
            pieces = [whole] if dimension == AREA and kind != "barrier" else _parts(whole)
            shapes += pieces
            tags += [kept | {"kind": kind}] * len(pieces)
    return Features(objects(shapes), objects(tags))


def _parts(shape: shapely.Geometry | None) -> list[shapely.Geometry]:
    return [] if shape is None else list(getattr(shape, "geoms", [shape]))


def _is_out_of_sight(tags: Tags) -> bool:
    return (
        is_set(tags.get("tunnel", ""))
        or tags.get("location") in ("underground", "indoor", "roof", "rooftop")
        or tags.get("parking") in ("underground", "rooftop", "multi-storey")
        or tags.get("level", "").startswith("-")
    )
