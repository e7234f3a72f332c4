"""A harbour for a grown town: a quay and piers on its widest water, behind a mole if that is a sea."""

import numpy as np
import shapely

from ...city.city import City
from ...errors import warn
from ...geometry.arrays import Floats, denoised, left_of, mask_of, ragged, unit
from ...geometry.chainage import Chainage
from ...geometry.shapes import lines_between, polygons_of
from .rows import generated_rows, with_rows

_STEP = 10.0
_PIERS, _PIER_SPACING = 5, 26.0
_QUAY_LENGTH, _QUAY_DEPTH = 150.0, 24.0
_LONGEST_PIER, _PIER_SHARE = 55.0, 0.33
"""Metres, and the share of a river's width that a pier may take."""
_SOUNDINGS = np.arange(2.0, 220.0, 4.0)
_NARROWEST, _OPEN_SEA = 24.0, 200.0
_FROM_STREET, _FROM_BRIDGE = 60.0, 15.0
_REMOTENESS = 0.1
"""Metres of open water that a metre further from the town's middle is worth."""
_MOLE_OUT, _ROOT = 95.0, 3.0


def with_harbour(city: City) -> City:
    """The city, which has streets and no lots yet, with the harbour's rows."""
    water, streets = shapely.union_all(city.water), city.streets
    rings = shapely.get_rings(shapely.orient_polygons(shapely.normalize(polygons_of(water)[0])))
    shore = Chainage(shapely.remove_repeated_points(rings))
    ring, place = ragged(((shore.lengths - _QUAY_LENGTH) / _STEP).clip(0).astype(np.int64))
    starts = place * _STEP
    quays = shore.stretches(ring, starts, starts + _QUAY_LENGTH, 0 * starts)
    points = shore.at(ring, starts + _QUAY_LENGTH / 2)[0]
    ahead = unit(shore.at(ring, starts + _QUAY_LENGTH)[0] - shore.at(ring, starts)[0])
    served = shapely.STRtree(shapely.points(points)).query(streets.lines, "dwithin", _FROM_STREET)[
        1
    ]
    fits = mask_of(served, len(points))
    taken = [
        *streets.lines[streets.levels > 0],
        *city.features.of_kind("rail").shapes,
        *city.buildings.outlines,
    ]
    fits[shapely.STRtree(quays).query(np.array(taken, object), "dwithin", _FROM_BRIDGE)[1]] = False
    widths = np.zeros(len(points))
    widths[fits] = _open_water(water, points[fits], left_of(ahead[fits]))
    if not (widths >= _NARROWEST).any():
        warn("site.harbour: no street comes near wide water; set site.waterside, or grow the town")
        return city
    scores = widths - _REMOTENESS * np.hypot(*(points - streets.nodes.mean(axis=0)).T)
    best = int(denoised(np.where(widths >= _NARROWEST, scores, -np.inf)).argmax())
    quay, out = quays[best], left_of(ahead[best])

    along = starts[best] + _QUAY_LENGTH / 2 + _PIER_SPACING * (np.arange(_PIERS) - (_PIERS - 1) / 2)
    roots = shore.at(np.full(_PIERS, ring[best]), along)[0]
    length = min(_LONGEST_PIER, _PIER_SHARE * widths[best])
    piers = lines_between(roots - _ROOT * out, roots + length * out)
    apron = shapely.difference(shapely.buffer(quay, _QUAY_DEPTH, cap_style="flat"), water)
    aprons = polygons_of(apron)[0]
    rows = [
        generated_rows("streets", "structure", piers, man_made="pier"),
        generated_rows("streets", "structure", quay, man_made="quay"),
        generated_rows(
            "streets", "land", aprons[shapely.dwithin(aprons, quay, _ROOT)], landuse="port"
        ),
    ]
    if widths[best] >= _OPEN_SEA:
        root, bend = shapely.get_coordinates(quay)[0], _MOLE_OUT * out
        head = root + bend + 0.9 * _QUAY_LENGTH * ahead[best]
        mole = shapely.LineString(
            [root - _ROOT * out, root + 0.8 * bend, root + bend + _PIER_SPACING * ahead[best], head]
        )
        rows.append(generated_rows("streets", "structure", mole, man_made="breakwater"))
    return with_rows(city, *rows)


def _open_water(water: shapely.Geometry, points: Floats, outward: Floats) -> Floats:
    """Metres from each point on a shore to the other side."""
    probes = points[:, None] + outward[:, None] * _SOUNDINGS[:, None]
    is_wet = shapely.contains_xy(water, probes[..., 0], probes[..., 1])
    return np.asarray(np.append(0, _SOUNDINGS)[np.cumprod(is_wet, axis=1).sum(axis=1)])
