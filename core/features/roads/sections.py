"""Cross-sections: the file that describes them, and fitting them into each street's width."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...city.assets import shipped
from ...city.edits import SECTION_TAG
from ...city.settings.declare import Declaration, suggestion
from ...city.settings.packed import PackedFile
from ...errors import CitywrightError
from ...geometry.arrays import Bools, Floats, Ints
from ...geometry.graph import StreetClass, StreetGraph
from ...geometry.street_kinds import SectionKind
from ...geometry.table import Table, column
from ...io.text import read_toml, text_file

SECTIONS_VERSION = 1
MOST_PAVEMENT_SHARE = 0.15
"""Of a narrow street's width, on each side, so that the carriageway keeps the most of it."""


def _metres(low: float, high: float) -> Declaration:
    return Declaration(0.0, "", low, high, "m")


_KERB_KEYS = {"kerb_height": _metres(0.03, 0.4), "kerb_width": _metres(0, 0.6)}
_CLASS_KEYS = {
    "lanes": Declaration(0, "", 1, 12),
    "lane_width": _metres(1.5, 8),
    "least_lane_width": _metres(1.5, 8),
    "parking": _metres(0, 6),
    "median": _metres(0, 30),
    "verge": _metres(0, 15),
    "pavement": _metres(0.3, 15),
    "least_pavement": _metres(0.3, 15),
    "corner_radius": _metres(1, 30),
    "bend_radius": _metres(1, 2000),
    "speed": Declaration(0.0, "", 5, 300, "km/h"),
    "markings": Declaration(False, ""),
}
_CHOSEN = {
    SectionKind.PARKING: ("parking", 2.0),
    SectionKind.MEDIAN: ("median", 2.6),
    SectionKind.VERGES: ("verge", 1.5),
}
"""The key that each choice is about, and its metres on a class of street that has none."""
_CLASS_NAMES = [kind.name.lower() for kind in StreetClass if kind != StreetClass.PATH]


@dataclass(frozen=True, eq=False)
class Standard:
    """What a file of cross-sections says."""

    kerb_height: float
    kerb_width: float
    by_class: dict[str, Floats]
    """For each key, its value for every `StreetClass`. Paths, which have none, repeat lanes."""


@dataclass(frozen=True, eq=False)
class Sections(Table):
    """Each road's cross-section as built. Offsets are metres to the left of its centre line."""

    kerbs: Floats = column([], float)
    """Half the width of the carriageway, with its parking and median."""
    forward_lanes: Ints = column(1, np.int64)
    backward_lanes: Ints = column(1, np.int64)
    """0 on a one-way road, and on a two-way road whose single lane both directions share."""
    lane_widths: Floats = column(0.0, float)
    parking_widths: Floats = column(0.0, float)
    parking_sides: Ints = column(0, np.int64)
    """With 1, the parking is beside the forward lanes."""
    medians: Floats = column(0.0, float)
    verges: Floats = column(0.0, float)
    corner_radii: Floats = column(0.0, float)
    speeds: Floats = column(0.0, float)
    marked: Bools = column(False, bool)

    def from_kerb(self, backward: Bools) -> Floats:
        """How far from the centre line the outer edge of the lanes is, in either direction."""
        parks = self.parking_sides > backward
        return np.asarray(self.kerbs - parks * self.parking_widths)


def read_standard(name: str) -> Standard:
    """The shipped cross-sections, overlaid with a user's file if one is named."""
    document = _read(shipped("roads")["standard"])
    for key, value in _read(text_file("roads", name or "standard")).items():
        document[key] = document[key] | value if isinstance(value, dict) else value
    rows = [document[kind] for kind in (_CLASS_NAMES[0], *_CLASS_NAMES)]
    by_class = {key: np.array([row[key] for row in rows], float) for key in _CLASS_KEYS}
    return Standard(document["kerb_height"], document["kerb_width"], by_class)


def _read(path: Path | PackedFile) -> dict[str, Any]:
    document = read_toml(path, "cross-sections", SECTIONS_VERSION)
    tables = [f"[{name}]" for name in _CLASS_NAMES]
    for name, value in document.items():
        if name in _CLASS_NAMES and isinstance(value, dict):
            place = f"{path}: {name}."
            document[name] = {key: _checked(place, key, value[key], _CLASS_KEYS) for key in value}
        else:
            document[name] = _checked(f"{path}: ", name, value, _KERB_KEYS, *tables)
    return document


def _checked(
    place: str, key: str, value: object, keys: dict[str, Declaration], *tables: str
) -> Any:
    if key not in keys:
        known = [*keys, *tables]
        raise CitywrightError(
            f"{place}{key}: there is no such key;{suggestion(key, known)} use {', '.join(known)}"
        )
    return keys[key].parse(place + key, value)


def section_kinds(streets: StreetGraph) -> Ints:
    """The `SectionKind` that the artist chose for each street."""
    names = (each.get(SECTION_TAG, "").upper() for each in streets.tags.tolist())
    return np.array([SectionKind.__members__.get(name, 0) for name in names], np.int64)


def _as_chosen(wish: dict[str, Floats], kinds: Ints, leafy: Bools) -> Bools:
    """Leave in the wishes of such a street only what was chosen, and say which may have verges."""
    for kind, (key, least) in _CHOSEN.items():
        others = np.where(kinds == SectionKind.USUAL, wish[key], 0)
        wish[key] = np.where(kinds == kind, np.maximum(wish[key], least), others)
    return np.asarray(leafy | (kinds == SectionKind.VERGES))


def fit_sections(roads: StreetGraph, standard: Standard, leafy: Bools) -> Sections:
    """Each road's section, narrowed to its width. Only `leafy` roads get verges."""
    wish = {key: values[roads.classes] for key, values in standard.by_class.items()}
    leafy = _as_chosen(wish, section_kinds(roads), leafy)
    widths, two_way = roads.widths, ~roads.one_way
    least_pavement = np.minimum(wish["least_pavement"], MOST_PAVEMENT_SHARE * widths)
    room = widths - 2 * least_pavement

    usual = np.where(two_way, wish["lanes"], np.ceil(wish["lanes"] / 2))
    wanted = np.where(roads.lanes > 0, roads.lanes, usual)
    lanes = np.clip(room // np.minimum(wish["least_lane_width"], wish["lane_width"]), 1, wanted)
    lanes = np.where(two_way & (lanes < wanted) & (lanes > 2), lanes // 2 * 2, lanes).astype(
        np.int64
    )
    medians = np.minimum(wish["median"], room - lanes * wish["least_lane_width"])
    divisible = two_way & (lanes % 2 == 0) & (lanes >= np.minimum(wish["lanes"], 4))
    medians = np.where(divisible & (medians >= wish["median"] / 3), medians, 0.0)
    # A lone lane takes some of its missing partner's room, so that cars can pass.
    lane_widths = np.minimum(
        wish["lane_width"] * np.where(lanes == 1, 1.4, 1), (room - medians) / lanes
    )

    spare = widths - lanes * lane_widths - medians - 2 * wish["pavement"]
    fitting = (spare + 1e-6) // np.where(wish["parking"] > 0, wish["parking"], np.inf)
    sides = np.clip(fitting, 0, 2).astype(np.int64)
    sides[(sides == 1) & (medians > 0)] = 0
    spare = spare - sides * wish["parking"]
    backward = np.where(two_way, lanes // 2, 0)
    return Sections(
        kerbs=(lanes * lane_widths + medians + sides * wish["parking"]) / 2,
        forward_lanes=lanes - backward,
        backward_lanes=backward,
        lane_widths=lane_widths,
        parking_widths=wish["parking"],
        parking_sides=sides,
        medians=medians,
        verges=np.where(leafy & (spare >= 1.5 * wish["verge"]), wish["verge"], 0.0),
        corner_radii=wish["corner_radius"],
        speeds=np.where(roads.speeds > 0, roads.speeds, wish["speed"]),
        marked=wish["markings"] > 0,
    )
