"""Parked vehicles: their places in the parking strips, and which one stands at a place."""

import numpy as np
import shapely

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import as_complex, objects, ragged
from ...geometry.shapes import centres_of
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, apart, near
from ..ground.site import Site
from .fleet import VEHICLES, parked_mix

PARKING_PLACE, LONGEST_PARKED = 5.8, 4.9
CAR_LENGTH, CAR_WIDTH = 4.3, 1.74
"""Metres of a usual car."""
STEEPEST_PARKING = 0.06
"""A copy cannot tilt, so on a steeper street a car's wheels would hang in the air."""
_DRIVE_ROOM = 3.9
"""Metres from the middle of a parked car to that of a drive, which it must not block."""
_OWNERSHIP = {Era.MEDIEVAL: 0.2, Era.NINETEENTH_CENTURY: 0.35, Era.MODERN: 1.0}
"""The share of today's parked cars that each era has a vehicle for."""
_BICYCLES = objects(name for name, each in VEHICLES.items() if each.group == "bicycles")


def parked_cars(space: FreeSpace, settings: Settings) -> Placements:
    """In the parking strips, facing with the traffic."""
    site = space.site
    line, place = ragged((shapely.length(site.parking) / PARKING_PLACE).astype(np.int64))
    stations = (place[:, None] + 0.5) * PARKING_PLACE + LONGEST_PARKED * np.array([-0.5, 0.5])
    bumpers = shapely.line_interpolate_point(site.parking[line, None], stations)
    tips = shapely.get_coordinates(bumpers).reshape(-1, 2, 2)
    tips = tips[site.covers(tips.mean(1))]
    tips = tips[PositionHash.at(tips[:, 0], settings).uniform("parked") < settings.props.cars]
    zebras = centres_of(site.plan.crossings)
    tips = tips[apart(tips.mean(1), LONGEST_PARKED, zebras)] if len(zebras) else tips
    rises = np.diff(site.height_at(tips.reshape(-1, 2)).reshape(-1, 2))[:, 0]
    tips = tips[np.abs(rises) < STEEPEST_PARKING * LONGEST_PARKED]
    tips = tips[~near(tips.mean(1), shapely.buffer(site.plan.drives, _DRIVE_ROOM, quad_segs=1), 0)]
    tips = tips[apart(tips.mean(1), LONGEST_PARKED) & (space.to_walls(tips.mean(1), 2.0) > 1.2)]
    backs, fronts = as_complex(tips).T
    return Placements((backs + fronts) / 2, turns=np.angle(fronts - backs)).with_columns(
        names="Car"
    )


def with_vehicles(copies: Placements, site: Site, settings: Settings) -> Placements:
    """With each `Car` and `Bicycle` replaced by a vehicle of the era there, or left out."""
    hashes, names = PositionHash.at(copies.points, settings), copies.names.copy()
    is_car, is_bicycle = names == "Car", names == "Bicycle"
    eras, kept = site.era_at(copies.points), np.ones(len(copies), bool)
    for era, ownership in _OWNERSHIP.items():
        rows, (choices, shares) = is_car & (eras == era), parked_mix(era.name.lower())
        names[rows] = objects(choices)[hashes[rows].choice("vehicle", shares)]
        kept[rows] = hashes[rows].uniform("owned") < ownership
    names[is_bicycle] = _BICYCLES[hashes[is_bicycle].integers("vehicle", len(_BICYCLES))]
    return copies.with_columns(names=names).take(kept & ~(is_bicycle & (eras == Era.MEDIEVAL)))
