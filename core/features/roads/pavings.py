"""What ways are paved with: as a map's `surface` tag says, and else by era and class."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from ...geometry.arrays import Bools, Ints
from ..materials.catalogue import Material
from ..materials.tinting import tints_for


class Paving(IntEnum):
    """Those from `GRAVEL` on are loose, and take neither paint nor gutters."""

    ASPHALT = 0
    CONCRETE = 1
    FLAGS = 2
    PAVERS = 3
    BRICKS = 4
    SETTS = 5
    COBBLES = 6
    PLANKS = 7
    TACTILE = 8
    SLABS = 9
    GRAVEL = 10
    EARTH = 11
    SAND = 12
    TURF = 13


UNSTATED = -1

_LOOKS = {
    Paving.ASPHALT: (Material.ASPHALT, "white", 1.0),
    Paving.CONCRETE: (Material.CONCRETE, "#94928c", 1.0),
    Paving.FLAGS: (Material.PAVING, "#99958e", 1.0),
    Paving.PAVERS: (Material.PAVERS, "#96918a", 1.0),
    Paving.BRICKS: (Material.PAVERS, "#8f6a5a", 1.0),
    Paving.SETTS: (Material.SETTS, "#686665", 1.0),
    Paving.COBBLES: (Material.SETTS, "#70675b", 1.2),
    Paving.PLANKS: (Material.TIMBER, "#857460", 1.0),
    Paving.TACTILE: (Material.PAVING, "#a5946c", 2.0),
    Paving.SLABS: (Material.SETTS, "#7f776a", 0.4),
    Paving.GRAVEL: (Material.GRAVEL, "#9d9485", 1.0),
    Paving.EARTH: (Material.EARTH, "#8a775e", 1.0),
    Paving.SAND: (Material.SAND, "#c4b190", 1.0),
    Paving.TURF: (Material.GRASS, "#626b3c", 1.0),
}
"""The material, its colour, and how many times smaller than usual its pattern is."""
PAVING_MATERIALS = np.array([_LOOKS[each][0] for each in Paving], np.int64)
PAVING_TINTS = tints_for(PAVING_MATERIALS, np.array([_LOOKS[each][1] for each in Paving], object))
PAVING_FINENESS = np.array([_LOOKS[each][2] for each in Paving])

_SURFACE_TAGS = {
    value: paving
    for paving, values in {
        Paving.ASPHALT: "asphalt chipseal tarmac",
        Paving.CONCRETE: "concrete concrete:plates concrete:lanes",
        Paving.FLAGS: "stone flagstone tiles",
        Paving.PAVERS: "paving_stones paving_stones:lanes grass_paver",
        Paving.BRICKS: "brick bricks",
        Paving.SETTS: "sett cobblestone cobblestone:flattened",
        Paving.COBBLES: "unhewn_cobblestone",
        Paving.PLANKS: "wood",
        Paving.GRAVEL: "gravel fine_gravel compacted pebblestone unpaved shells rock",
        Paving.EARTH: "dirt earth ground mud clay grass woodchips laterite",
        Paving.SAND: "sand",
    }.items()
    for value in values.split()
}
_MODERN_KINDS = {
    "pedestrian": Paving.PAVERS,
    "cycleway": Paving.ASPHALT,
    "track": Paving.GRAVEL,
    "bridleway": Paving.EARTH,
}
"""By `highway`, where the map states no surface."""


def _table(*rows: str) -> Ints:
    """A row for each era, of pairs that are written `in the country/in town`."""
    return np.array(
        [[[Paving[it.upper()] for it in pair.split("/")] for pair in row.split()] for row in rows]
    )


# The columns are the classes, from path to motorway.
_TRAVELLED = _table(
    "earth/cobbles earth/earth earth/cobbles earth/cobbles earth/earth earth/earth",
    "gravel/flags earth/setts gravel/setts setts/setts setts/setts setts/setts",
    "flags/flags asphalt/asphalt asphalt/asphalt asphalt/asphalt asphalt/asphalt asphalt/asphalt",
)
_FOOTWAYS = _table("turf/slabs", "flags/flags", "flags/flags")[:, 0]


def stated_paving(tags: Mapping[str, str]) -> int:
    """The `Paving` that a way's `surface` names, or `UNSTATED`."""
    return _SURFACE_TAGS.get(tags.get("surface", "").partition(";")[0].strip().lower(), UNSTATED)


def modern_paving(tags: Mapping[str, str]) -> int:
    """The `Paving` that a kind of way has today, where that is not its class's; else `UNSTATED`."""
    return _MODERN_KINDS.get(tags.get("highway", ""), UNSTATED)


def usual_pavings(eras: Ints, classes: Ints, is_urban: Bools) -> Ints:
    """Of carriageways and paths."""
    return np.asarray(_TRAVELLED[eras, classes, is_urban.astype(np.int64)])


def footway_pavings(eras: Ints, is_urban: Bools) -> Ints:
    """Of the pavements beside roads."""
    return np.asarray(_FOOTWAYS[eras, is_urban.astype(np.int64)])
