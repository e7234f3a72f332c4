"""A village of four blocks, small enough for any test to build whole."""

import json

import numpy as np
import shapely

from citywright.core.city.georeference import Georeference

ORIGIN = Georeference(4.35, 50.85)
SPACING = 70
"""Metres between the three streets that run each way."""
COURTYARD = shapely.box(10, 10, 60, 60).difference(shapely.box(22, 22, 48, 48))
HOUSES = [
    shapely.box(x + 17 * k, y + 36 * row, x + 17 * k + 15, y + 36 * row + 14)
    for x, y in [(-60, -60), (10, -60), (-60, 10)]
    for k in range(3)
    for row in range(2)
]
OUTLINES = [COURTYARD, *HOUSES]
HEIGHTS = [24.0, *(9.0 + number % 4 * 3 for number in range(len(HOUSES)))]
_CROSSINGS = (-SPACING, 0, SPACING)
STREETS = [
    *(shapely.LineString([(x, y) for x in _CROSSINGS]) for y in _CROSSINGS),
    *(shapely.LineString([(x, y) for y in _CROSSINGS]) for x in _CROSSINGS),
]


def write_village(path, *, streets=True, buildings=True):
    def feature(geometry, **tags):
        in_degrees = shapely.transform(geometry, ORIGIN.to_degrees)
        return {"type": "Feature", "geometry": in_degrees.__geo_interface__, "properties": tags}

    houses = [
        feature(each, building="yes", height=top)
        for each, top in zip(OUTLINES, HEIGHTS, strict=True)
    ]
    roads = [feature(each, highway="residential") for each in STREETS]
    features = houses * buildings + roads * streets
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def nearest(points, place):
    return int(np.argmin(np.linalg.norm(np.asarray(points)[:, :2] - place, axis=1)))
