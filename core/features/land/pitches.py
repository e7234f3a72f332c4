"""The lines and goals of pitches, fitted to their mapped outlines."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import Complexes, as_xy, objects
from ..fixtures.feature_plan import Placements
from ..fixtures.looks import matching_looks, read_looks
from .rectangles import enclosing_rectangles
from .stripes import Stripes

_RUN_OFF = 0.6
"""Metres from the lines to the edge of the area."""
_COURT_GAP = 2.5
_LEAST_FILL = 0.85
"""The share of its rectangle that an area must fill to hold a pitch."""
_LEAST_SCALE, _LEAST_PROP_SCALE = 0.2, 0.55
_ARC_STEP = np.radians(15)


def marked_pitches(areas: TaggedFeatures) -> tuple[Stripes, Placements]:
    """For those of some polygons that are pitches of a known sport."""
    areas = areas.take(np.array([tags.get("leisure") == "pitch" for tags in areas.tags], bool))
    lines, props = [], []
    columns = matching_looks("pitches", areas.tags), shapely.area(areas.shapes)
    for name, area, middle, heading, length, width in zip(
        *columns, *enclosing_rectangles(areas.shapes), strict=True
    ):
        if not name or area < _LEAST_FILL * length * width:
            continue
        sport = read_looks("pitches")[name]
        for place, turn, size in _courts(sport, length - 2 * _RUN_OFF, width - 2 * _RUN_OFF):
            scale = min(size.real / sport["size"][0], size.imag / sport["size"][1], 1)
            if scale < _LEAST_SCALE:
                continue
            centre, axis = middle + heading * place, heading * turn
            lines += [centre + axis * line for line in _lines(sport, size, scale)]
            props += _equipment(sport, centre, axis, size.real, scale)
    shapes = objects(shapely.linestrings(as_xy(line)) for line in lines)
    return Stripes(shapes), Placements.concatenate(props)


def _courts(
    sport: dict[str, Any], length: float, width: float
) -> list[tuple[complex, complex, complex]]:
    """The middle, the turn and the size (length + width·j) of each court in a rectangle."""
    long, wide = sport["size"]
    if sport.get("stretch"):
        return [(0j, 1 + 0j, complex(length, width))]
    layouts = []
    for turn, (along, across) in ((1 + 0j, (length, width)), (1j, (width, length))):
        rows, columns = (
            int((room + _COURT_GAP) / (side + _COURT_GAP))
            for room, side in ((along, long), (across, wide))
        )
        places = [
            complex(((row + 0.5) / rows - 0.5) * along, ((column + 0.5) / columns - 0.5) * across)
            for row in range(rows)
            for column in range(columns)
        ]
        layouts.append([(turn * place, turn, complex(long, wide)) for place in places])
    shrunk = complex(long, wide) * min(length / long, width / wide)
    return max(layouts, key=len) or [(0j, 1 + 0j, shrunk)]


def _lines(sport: dict[str, Any], size: complex, scale: float) -> Iterator[Complexes]:
    """About the court's middle, with its length along the real axis."""
    end, side = size.real / 2, size.imag / 2
    yield end * np.array([-1, 1, 1, -1, -1]) + 1j * side * np.array([-1, -1, 1, 1, -1])
    if sport.get("halfway"):
        yield np.array([-1j, 1j]) * side
    if "circle" in sport:
        yield scale * _arc(sport["circle"], np.pi)
    half = [np.array(line) @ (1, 1j) for line in sport.get("lines", ())]
    half += [at + _arc(radius, np.radians(turn)) for at, radius, turn in sport.get("arcs", ())]
    for line in half:
        placed = scale * line.real - end + 1j * np.clip(scale * line.imag, -side, side)
        yield from (placed, -placed)


def _arc(radius: float, half_angle: float) -> Complexes:
    steps = int(2 * half_angle / _ARC_STEP + 1.5)
    return np.asarray(radius * np.exp(1j * np.linspace(-half_angle, half_angle, steps)))


def _equipment(
    sport: dict[str, Any], centre: complex, axis: complex, length: float, scale: float
) -> list[Placements]:
    size = sport.get("prop_scale", max(scale, _LEAST_PROP_SCALE))
    placed = []
    if "middle" in sport:
        placed.append((sport["middle"], centre, axis))
    if "ends" in sport:
        name, inset = sport["ends"]
        placed += [(name, centre - way * (length / 2 - inset), way) for way in (axis, -axis)]
    return [
        Placements(np.array([place])).with_columns(names=name, turns=np.angle(way), scales=size)
        for name, place, way in placed
    ]
