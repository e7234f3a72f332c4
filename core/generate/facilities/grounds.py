"""Pitches and car parks: rectangles of level land beside streets, taken before the lots are."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...city.city import City
from ...city.settings.lots import LotSettings
from ...geometry.arrays import Floats, Geometries, as_complex, as_xy, denoised
from ...geometry.chainage import Chainage
from ...geometry.graph import StreetGraph
from .rows import generated_rows, with_rows

_STEEPEST = 0.09
_APART = 180.0
"""Metres between two of a kind."""
_PITCH_MARGIN = 4.0


@dataclass(frozen=True)
class _Kind:
    length: float
    depth: float
    """Metres along the street and back from it."""
    centrality: float
    """Where it is most at home, from 0 at the edge of the town to 1 in its middle."""


_FIELD, _COURT, _CAR_PARK = _Kind(72, 50, 0.25), _Kind(42, 26, 0.45), _Kind(46, 34, 0.65)


def with_grounds(
    city: City,
    streets: StreetGraph,
    taken: Geometries,
    centrality: Callable[[Geometries], Floats],
    settings: LotSettings,
) -> City:
    """The city with as many as settings ask for and as fit, along some streets and off the taken land."""
    fields = _plots(city, streets, taken, centrality, _FIELD, (settings.pitches + 1) // 2)
    taken = np.append(taken, fields)
    courts = _plots(city, streets, taken, centrality, _COURT, settings.pitches - len(fields))
    taken = np.append(taken, courts)
    car_parks = _plots(city, streets, taken, centrality, _CAR_PARK, settings.car_parks)
    rows = [
        generated_rows("lots", "land", car_parks, amenity="parking"),
        generated_rows("lots", "land", np.append(fields, courts), landuse="grass"),
    ]
    for plots, sport in ((fields, "soccer"), (courts[::2], "tennis"), (courts[1::2], "basketball")):
        inner = shapely.buffer(plots, -_PITCH_MARGIN, join_style="mitre")
        rows.append(generated_rows("lots", "land", inner, leisure="pitch", sport=sport))
    return with_rows(city, *rows) if len(fields) + len(courts) + len(car_parks) else city


def _plots(
    city: City,
    streets: StreetGraph,
    taken: Geometries,
    centrality: Callable[[Geometries], Floats],
    kind: _Kind,
    count: int,
) -> Geometries:
    streets = streets.take(streets.lengths > kind.length / 2)
    if not count or not len(streets):
        return np.empty(0, object)
    street, sides = np.tile(np.arange(len(streets)), 2), np.repeat([1, -1], len(streets))
    chainage = Chainage(shapely.remove_repeated_points(streets.lines))
    points, headings = chainage.at(street, streets.lengths[street] / 2)
    # A street's right of way is a little wider than the street, and it may bend.
    backs = (0.55 * streets.widths[street] + 0.5)[:, None] + kind.depth * np.array(
        [0.0, 0.0, 1.0, 1.0]
    )
    steps = kind.length / 2 * np.array([-1, 1, 1, -1]) + 1j * backs
    corners = as_xy(as_complex(points)[:, None] + steps * (sides * as_complex(headings))[:, None])
    plots = shapely.polygons(corners)
    rises = np.ptp(city.ground_at(corners.reshape(-1, 2)).reshape(-1, 4), axis=1)
    fits = rises < _STEEPEST * kind.length
    fits[shapely.STRtree(plots).query(taken, "intersects")[1]] = False
    plots, chosen = plots[fits], list[int]()
    if not len(plots):
        return np.empty(0, object)
    for row in np.argsort(
        denoised(abs(centrality(plots) - kind.centrality)), kind="stable"
    ).tolist():
        if len(chosen) < count and not shapely.dwithin(plots[chosen], plots[row], _APART).any():
            chosen.append(row)
    return np.asarray(plots[chosen])
