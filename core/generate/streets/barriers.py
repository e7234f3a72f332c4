"""What a street may cross but not run along: water and railways."""

import numpy as np
import shapely

from ...city.city import City
from ...geometry.arrays import Geometries
from ...geometry.shapes import polygons_of, shrunk

TRACK_MARGIN = 5.0
"""Metres from the middle of a track to its fence."""
TRACKS_APART = 16.0
"""Metres between two fences under which the ground between is the railway's too."""
_APART_FROM_STREETS = ("tunnel", "bridge", "covered", "embedded")


def railway_land(city: City) -> Geometries:
    """The polygons taken by tracks on the ground. Trams share their streets, and take none."""
    rails = city.features.of_kind("rail")
    on_ground = [
        tags.get("railway") not in ("tram", "monorail")
        and all(tags.get(key, "no") == "no" for key in _APART_FROM_STREETS)
        for tags in rails.tags
    ]
    if not any(on_ground):
        return np.empty(0, object)
    tracks = shapely.line_merge(
        shapely.multilinestrings(shapely.get_parts(rails.shapes[on_ground]))
    )
    wide = shapely.buffer(
        shapely.get_parts(tracks), TRACK_MARGIN + TRACKS_APART / 2, quad_segs=2, cap_style="square"
    )
    return polygons_of(shrunk(polygons_of(shapely.union_all(wide))[0], TRACKS_APART / 2))[0]
