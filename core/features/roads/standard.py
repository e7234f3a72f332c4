"""The file that describes the usual cross-section of each class of street."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...city.assets import shipped
from ...city.settings.declare import Declaration, suggestion
from ...city.settings.packed import PackedFile
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...geometry.graph import StreetClass
from ...io.text import read_toml, text_file

SECTIONS_VERSION = 1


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
_CLASS_NAMES = [kind.name.lower() for kind in StreetClass if kind != StreetClass.PATH]


@dataclass(frozen=True, eq=False)
class Standard:
    """What a file of cross-sections says."""

    kerb_height: float
    kerb_width: float
    by_class: dict[str, Floats]
    """For each key, its value for every `StreetClass`. Paths, which have none, repeat lanes."""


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
