"""Lengths, counts and speeds as people type them into tags and columns."""

import math
import re
from functools import lru_cache

FOOT = 0.3048
_KM_PER_MILE = 1.609344
_LONGEST = 80
"""Characters. A longer text is a remark, not a value."""

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?"
_VALUE = re.compile(
    rf"(?:~|≈|ca?\.?|approx\.?|about)? ?\+?(?:{_NUMBER} ?(?:-|–|to) ?)?({_NUMBER}) ?(.*)"
)
_FEET_AND_INCHES = re.compile(
    rf"({_NUMBER}) ?(?:'|ft\.?|feet|foot)[ -]*({_NUMBER}) ?(?:\"|in\.?|inch|inches)?"
)
_PLAIN_MARKS = str.maketrans({"’": "'", "′": "'", "´": "'", "”": '"', "″": '"', "−": "-", ",": "."})
_FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
"""The forms of ASCII that East Asian keyboards type."""
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?:\.\d+)? ?(?:'|f))")

_METRES_PER = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "mètres", "metros", "м"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'"), FOOT),
    "cm": 0.01,
    "mm": 0.001,
}
_COUNTED = dict.fromkeys(("floors", "floor", "levels", "storeys", "stories", "lanes"), 1.0)
_KM_PER_HOUR = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _KM_PER_MILE, "knots": 1.852}
_HALF_STOREY = re.compile(r"\d+,(?:5|[05]0|0|25|75)(?: ?[a-z]+)?")
_IMPLIED_SPEED = re.compile(r"(?:([a-z]{2})(?:-[a-z]{2,3})?:|(?=walk))([a-z_]*):?(\d{1,3})?")
_MILE_COUNTRIES = ("gb", "uk", "us")
# The limits that a kind of road implies, from the OpenStreetMap wiki's page on default speed limits.
_USUAL_SPEEDS = {
    "walk": 7.0, "living_street": 20.0, "bicycle_road": 30.0, "urban": 50.0, "rural": 90.0,
    "trunk": 110.0, "motorway": 130.0,
}  # fmt: skip
_COUNTRY_SPEEDS = {
    country: speeds
    for countries, speeds in {
        "at de": {"living_street": 7, "rural": 100, "trunk": 100},
        "by ru": {"urban": 60, "motorway": 110},
        "ch dk fi fr nl no": {"rural": 80},
        "gb uk": {
            "urban": 30,
            "nsl_restricted": 30,
            "nsl_single": 60,
            "nsl_dual": 70,
            "motorway": 70,
        },
    }.items()
    for country in countries.split()
}
"""Where a country differs, in its own unit."""


@lru_cache(maxsize=4096)
def parse_length(text: str, bare: float = 1.0) -> float:
    """Metres in `12`, `12,5 m`, `40 ft` or `40'6"`; NaN if negative or unreadable.

    A number with no unit counts `bare` metres. Of a list or a range, `3;4` or `3-4`, the greatest.
    """
    return _greatest(text, {**_METRES_PER, "": bare})


@lru_cache(maxsize=1024)
def parse_count(text: str) -> float:
    """A number of storeys or lanes, which need not be whole; NaN if negative or unreadable.

    Of a list, `1,2` or `1;2`, the greatest. Only `2,5` and the like mean a half storey.
    """
    if not _HALF_STOREY.fullmatch(text.strip()):
        text = text.replace(",", ";")
    return _greatest(text, {**_COUNTED, "": 1.0})


@lru_cache(maxsize=256)
def parse_speed(text: str) -> float:
    """Km/h in `50`, `30 mph`, `DE:zone30` or `FR:urban`; NaN if unreadable."""
    if not (match := _IMPLIED_SPEED.fullmatch(text[:_LONGEST].strip().lower())):
        return _greatest(text.replace("|", ";"), {**_KM_PER_HOUR, "": 1.0})
    country, kind, number = match.groups()
    unit = _KM_PER_MILE if country in _MILE_COUNTRIES else 1.0
    if number:
        return float(number) * unit
    stated = _COUNTRY_SPEEDS.get(country, {}).get(kind)
    return stated * unit if stated else _USUAL_SPEEDS.get(kind, math.nan)


@lru_cache(maxsize=256)
def parse_layer(text: str) -> int:
    """The highest whole number, of either sign, in a `layer` or `level` tag; 0 if there is none."""
    numbers = re.findall(r"(?<![\d.])-?\d{1,2}", text[:_LONGEST].replace("−", "-"))
    return max(map(int, numbers), default=0)


def is_set(text: str) -> bool:
    """Whether a tag such as `bridge` is there and does not deny itself."""
    return text.lower() not in ("", "no", "false", "f", "0", "none")


def _greatest(text: str, units: dict[str, float]) -> float:
    if len(text) > _LONGEST:
        return math.nan
    plain = _THOUSANDS.sub("", " ".join(text.translate(_FULL_WIDTH).lower().split()))
    items = plain.translate(_PLAIN_MARKS).replace("''", '"').split(";")
    values = (_value(item.strip(), units) for item in items)
    return max(filter(math.isfinite, values), default=math.nan)


def _value(item: str, units: dict[str, float]) -> float:
    if "ft" in units and (match := _FEET_AND_INCHES.fullmatch(item)):
        return (float(match[1]) + float(match[2]) / 12) * FOOT
    if match := _VALUE.fullmatch(item):
        return float(match[1]) * units.get(match[2].rstrip("."), math.nan)
    return math.nan
