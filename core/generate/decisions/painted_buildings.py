"""Painted heights and styles, which change buildings and leave their outlines."""

from dataclasses import replace

import numpy as np

from ...city.city import STOREY_HEIGHT, City, Footprints
from ...city.editing import HEIGHT_TAGS
from ...city.edits import STYLE_TAG, Edits
from ...city.paint import painted_names, painted_numbers
from ...geometry.shapes import centres_of

_LEAST_CHANGE = 0.3
"""Metres. The brush's rim is not worth a new mesh for less."""


def with_painted_buildings(city: City, edits: Edits) -> City:
    """The city with each building as high and in the style as is painted at its middle."""
    buildings = city.buildings
    centres, heights = centres_of(buildings.outlines), buildings.heights
    wanted = heights * painted_numbers(edits, "height", centres, 1.0)[0]
    wanted = np.maximum(wanted, np.minimum(heights, STOREY_HEIGHT)).round(2)
    factors = np.where(np.abs(wanted - heights) < _LEAST_CHANGE, 1, wanted / heights)
    styles = painted_names(edits, "style", centres)
    rows = np.flatnonzero((factors != 1) | (styles != ""))
    painted = dict(
        zip(buildings.ids[rows], zip(factors[rows], styles[rows], strict=True), strict=True)
    )
    return replace(
        city, buildings=_changed(buildings, painted), parts=_changed(city.parts, painted)
    )


def _changed(footprints: Footprints, painted: dict[str, tuple[float, str]]) -> Footprints:
    factors, tags = np.ones(len(footprints)), footprints.tags.copy()
    for row, name in enumerate(footprints.ids.tolist()):
        if name in painted:
            factors[row], style = painted[name]
            outdated = HEIGHT_TAGS if factors[row] != 1 else ()
            kept = {key: value for key, value in tags[row].items() if key not in outdated}
            tags[row] = kept | ({STYLE_TAG: style} if style else {})
    return footprints.with_columns(
        heights=footprints.heights * factors,
        min_heights=footprints.min_heights * factors,
        tags=tags,
    )
