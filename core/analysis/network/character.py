"""Five measures that tell one street pattern from another, whatever the size of the town."""

from collections.abc import Mapping

import numpy as np

from ...city.city import City
from ...geometry.arrays import Floats
from ...geometry.graph import StreetGraph
from .measures import total_length
from .summary import SHAPE_MEASURES

CHARACTER = {
    "organic_ratio": ("Organic ratio", "{:.2f}"),
    "meshedness": ("Meshedness", "{:.2f}"),
    "anisotropy": ("Anisotropy", "{:.2f}"),
    "dead_ends": ("Dead ends", "{:.0%}"),
    "spacing": ("Between junctions", "{:.0f} m"),
}
"""Each one's label and format. A city's record `like` holds a town's figures in this order."""
_SPACING_RANGE = 4
"""Real towns' mean distances between junctions span about this factor."""


def character_of(streets: StreetGraph) -> dict[str, float]:
    """The measures by name. `spacing` is the mean length between junctions, in metres."""
    degrees = streets.degrees
    return {
        **{name: measure(streets) for name, measure in SHAPE_MEASURES.items()},
        "dead_ends": float((degrees == 1).sum() / max((degrees != 2).sum(), 1)),
        "spacing": total_length(streets) / max(len(streets) - int((degrees == 2).sum()), 1),
    }


def character_gaps(one: Mapping[str, float], other: Mapping[str, float]) -> Floats:
    """The differences, with each measure scaled so that 1 is about its real range."""
    return _scaled(one) - _scaled(other)


def measure_likeness(city: City) -> dict[str, dict[str, float]]:
    """The measures of a city and of the town that it was evolved towards; nothing if it was not."""
    if len(figures := city.records.get("like", ())) != len(CHARACTER) or not len(city.streets):
        return {}
    return {"city": character_of(city.streets), "model": dict(zip(CHARACTER, figures, strict=True))}


def likeness_lines(likeness: Mapping[str, Mapping[str, float]]) -> list[tuple[str, str, str]]:
    """For each of those measures its label, the city's value and the other town's."""
    return [
        (label, form.format(likeness["city"][name]), f"aim: {form.format(likeness['model'][name])}")
        for name, (label, form) in (CHARACTER if likeness else {}).items()
    ]


def _scaled(character: Mapping[str, float]) -> Floats:
    *shares, spacing = (character[name] for name in CHARACTER)
    return np.array([*shares, np.log(max(spacing, 1)) / np.log(_SPACING_RANGE)])
