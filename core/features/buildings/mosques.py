"""A mosque's parts from its bare outline: a prayer hall, a dome on its drum, and minarets."""

import numpy as np
import shapely

from ...city.city import Footprints
from ...geometry.arrays import objects
from .forms import WHOLE_FORM_TAG
from .lathe import circles_within

_HALL_SHARE, _HALL_HEIGHTS = 0.3, (3.5, 13.0)
_DOME_SHARE, _WIDEST_DOME, _DOME_TOP = 0.66, 13.0, 0.75
"""Of the widest circle in the hall; metres of radius; and the most of the whole height that it reaches."""
_MINARET_SLENDERNESS, _MINARET_RADII = 15.0, (1.0, 2.8)
"""Height over radius, and metres."""
TWO_MINARETS_FROM = 1500.0
"""Square metres."""


def mosque_parts(mosque: Footprints, chance: float) -> Footprints:
    """The parts of one mosque, whose minaret is as tall as it is. A chance from 0 to 1 picks its corner."""
    outline, top = mosque.outlines[0], float(mosque.heights[0])
    hall = float(np.clip(_HALL_SHARE * top, *_HALL_HEIGHTS))
    room = circles_within(shapely.get_parts(outline))[0]
    radius = min(_DOME_SHARE * np.sqrt(room.area / np.pi), _WIDEST_DOME)
    radius = min(radius, (_DOME_TOP * top - hall) / 1.5)
    drum = room.centroid.buffer(radius, quad_segs=4)
    dome = {"building": "drum", "roof:shape": "dome", "roof:height": f"{radius:.2f}"}
    flat = {"roof:shape": "flat"}
    parts = [
        (outline.difference(drum), hall, 0.0, flat),
        (drum, hall, 0.0, flat),
        (drum, hall + 1.5 * radius, hall, dome),
    ]

    width = float(np.clip(top / _MINARET_SLENDERNESS, *_MINARET_RADII))
    corners = shapely.points(
        shapely.get_coordinates(outline.buffer(-width - 0.7, join_style="mitre").convex_hull)[:-1]
    )
    corners = corners[shapely.distance(corners, drum) > width]
    # Ordered by place, since the first corner of a ring differs between systems.
    corners = corners[np.argsort(shapely.get_coordinates(corners) @ (0.8, 0.6), kind="stable")]
    if not len(corners):
        return Footprints()
    first = corners[int(chance * len(corners))]
    furthest = corners[np.argmax(shapely.distance(corners, first).round(3))]
    has_two = outline.area >= TWO_MINARETS_FROM and first.distance(furthest) > 4 * width
    tags = {"building": "minaret", WHOLE_FORM_TAG: "yes"}
    spots = [first, furthest][: 1 + has_two]
    parts += [(spot.buffer(width, quad_segs=2), top, 0.0, tags) for spot in spots]
    plans, tops, undersides, every_tags = zip(*parts, strict=True)
    return Footprints(
        objects(plans), np.array(tops), np.array(undersides), tags=objects(every_tags)
    )
