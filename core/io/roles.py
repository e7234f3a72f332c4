"""What each shape of a map file stands for, by its tags."""

from enum import IntEnum

import numpy as np
import shapely

from ..city.tagged_features import have_fitting_shapes
from ..geometry.arrays import Ints, objects
from .feature_tags import is_covered, is_dry_basin, kinds_of
from .features import Features, Tags
from .values import is_set, parse_count, parse_layer, parse_length


class Role(IntEnum):
    """What is made of a shape."""

    OTHER = 0
    BUILDING = 1
    PART = 2
    STREET = 3
    CONTROL = 4
    WATER = 5
    RIVER = 6
    COAST = 7
    PARK = 8
    SQUARE = 9
    UNDERGROUND = 10
    HIDDEN = 11
    """Water or a square under a roof or under the ground."""
    BANK = 12
    """What a file has of the edge of a water that it cuts off."""
    TAGGED = 13
    """A row of the city's table of tagged features."""


_AREA_VALUES = {
    Role.WATER: {
        "natural": {"water", "bay", "strait"},
        "waterway": {"riverbank", "dock", "lake", "river", "canal"},
        "landuse": {"reservoir", "basin"},
        "kind": {"water"},
    },
    Role.SQUARE: {
        "place": {"square"},
        "highway": {"pedestrian", "footway"},
        "amenity": {"marketplace"},
        "kind": {"square"},
    },
    Role.PARK: {
        "leisure": {"park", "garden", "common", "pitch", "playground", "golf_course"},
        "landuse": {"grass", "forest", "meadow", "cemetery", "recreation_ground", "village_green"},
        "natural": {"wood", "grassland", "scrub"},
        "kind": {"park"},
    },
}
_SHORES = {"coastline": Role.COAST, "bank": Role.BANK}
_FLOWING = frozenset(("river", "canal", "stream"))
_CONTROLS = frozenset(("traffic_signals", "mini_roundabout", "stop", "give_way"))
_DEPTH_KEYS = frozenset((
    "building:levels:underground", "indoor", "is_underground", "layer", "level", "location",
    "parking", "tunnel", "underground",
))  # fmt: skip
OTHER_THINGS = frozenset((
    "admin_level", "aerialway", "aeroway", "amenity", "area:highway", "barrier", "boundary",
    "building", "building:part", "geological", "golf", "highway", "historic", "indoor", "landcover",
    "landuse", "leisure", "man_made", "military", "natural", "piste:type", "place", "playground",
    "power", "public_transport", "railway", "route", "sport", "tourism", "water", "waterway",
    *(
        f"{state}:{key}"
        for state in ("abandoned", "demolished", "disused", "proposed", "razed", "removed", "was")
        for key in ("building", "highway", "railway")
    ),
))  # fmt: skip
"""Keys that say what a shape is, so that it is not taken for a building or street by default."""


def roles_of(features: Features) -> Ints:
    """Each feature's `Role`, as far as its own tags say."""
    dimensions = shapely.get_dimensions(features.shapes).tolist()
    roles = np.array(
        [
            role_of(tags, dimension)
            for tags, dimension in zip(features.tags, dimensions, strict=True)
        ],
        dtype=np.int64,
    )
    # Other maps mean other things by `kind`, so it counts only where buildings are marked our way.
    if any(tags.get("kind") == "building" for tags in features.tags):
        kinds = objects(tags.get("kind", "") for tags in features.tags)
        roles[have_fitting_shapes(kinds, features.shapes)] = Role.TAGGED
    return roles


def is_bare(tags: Tags) -> bool:
    """Whether no tag says what a shape is. A school that has a height may still be a building."""
    if OTHER_THINGS.isdisjoint(tags):
        return tags.get("kind") != "lot"
    has_height = "building" not in tags and ("height" in tags or "building:levels" in tags)
    return has_height and not any(kinds_of(tags, it) or role_of(tags, it) for it in range(3))


def role_of(tags: Tags, dimension: int, *, bare_shapes_count: bool = False) -> Role:
    """The role of a point (0), line (1) or area (2) with these tags.

    Where bare shapes count, an outline is a building and a line a street.
    """
    if dimension == 2:
        role = _area_role(tags)
        if role is Role.OTHER and bare_shapes_count and is_bare(tags):
            role = Role.BUILDING
        if role and _is_underground(tags, role):
            return Role.UNDERGROUND if role in (Role.BUILDING, Role.PART) else Role.HIDDEN
        return role
    if dimension == 1:
        is_street = "highway" in tags or tags.get("kind") == "street"
        if is_street or (bare_shapes_count and OTHER_THINGS.isdisjoint(tags)):
            return Role.STREET
        if tags.get("natural") in _SHORES:
            return _SHORES[tags["natural"]]
        if tags.get("waterway") in _FLOWING and not _is_underground(tags, Role.RIVER):
            return Role.OTHER if is_covered(tags) else Role.RIVER
    return Role.CONTROL if dimension == 0 and tags.get("highway") in _CONTROLS else Role.OTHER


def _area_role(tags: Tags) -> Role:
    if is_set(tags.get("building", "")):
        return Role.BUILDING
    if is_set(tags.get("building:part", "")) or tags.get("kind") == "building_part":
        return Role.PART
    for role, values in _AREA_VALUES.items():
        if any(tags.get(key, "").lower() in wanted for key, wanted in values.items()):
            is_dry = role is Role.WATER and (is_dry_basin(tags) or is_covered(tags))
            return Role.HIDDEN if is_dry else role
    return Role.OTHER


def _is_underground(tags: Tags, role: Role) -> bool:
    if _DEPTH_KEYS.isdisjoint(tags) and tags.get("building") != "underground":
        return False
    places = (tags.get("location", "").lower(), tags.get("building"))
    if "underground" in places or is_set(tags.get("is_underground", "")):
        return True
    if role not in (Role.BUILDING, Role.PART):
        return is_set(tags.get("tunnel", "")) or tags.get("indoor") == "yes"
    if "building:levels:underground" in tags and tags.get("building:levels") == "0":
        return True
    # A negative layer alone may only mean "under the viaduct", so storeys above ground outweigh it.
    layer = min(parse_layer(tags.get(key, "")) for key in ("layer", "level"))
    hinted = (
        layer < 0 or tags.get("parking") == "underground" or is_set(tags.get("underground", ""))
    )
    rises = (
        parse_length(tags.get("height", "")) > 0 or parse_count(tags.get("building:levels", "")) > 0
    )
    return hinted and not rises
