"""The buildings that have plots, each with a frame of its own that starts at its front door."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...city.position_hash import PositionHash
from ...city.uses import uses_of
from ...geometry.arrays import (
    Bools,
    Complexes,
    Geometries,
    Ints,
    Objects,
    as_complex,
    as_xy,
    greatest,
    objects,
)
from ...geometry.shapes import centres_of
from ...geometry.table import Table, column
from ..buildings.doors import BuildingDoors
from ..surface.neighbours import HEADROOM
from .source import PlotSource


class Use(IntEnum):
    """What is made of a plot."""

    GARDEN = 0
    COURT = 1
    """The back of a building in a dense quarter."""
    ESTATE = 2
    """Open grounds about a slab, a school or a supermarket."""
    WORKS = 3
    MONUMENT = 4


_OUTBUILDINGS = (
    "garage", "garages", "carport", "shed", "hut", "roof", "greenhouse", "service", "kiosk",
    "toilets", "shelter", "bridge",
)  # fmt: skip
_LARGEST_OUTBUILDING = 28.0
"""Square metres under which a building is one, whatever its tags, if it has no lot."""
_WORKS = ("works", "garage", "industrial", "warehouse", "factory", "hangar", "car_repair")
_MONUMENTS = ("monument", "mosque", "station", "church", "cathedral", "chapel", "train_station")
"""Names of styles, and uses."""


@dataclass(frozen=True, eq=False)
class Premises(Table):
    """A place in a frame is complex: metres out from the door, plus j times metres to the left."""

    outlines: Geometries = column([], object)
    rows: Ints = column(0, np.int64)
    """In the source's buildings."""
    doors: Complexes = column(0, complex)
    aheads: Complexes = column(1, complex)
    lows: Complexes = column(0, complex)
    highs: Complexes = column(0, complex)
    """In the frame, the back right and the front left corner of the building's box."""
    uses: Ints = column(Use.GARDEN, np.int64)
    boundaries: Objects = column("", object)
    """What its style usually has in front."""
    eras: Ints = column(0, np.int64)
    keys: NDArray[np.uint64] = column(0, np.uint64)
    lots: Geometries = column(None, object)
    is_wanted: Bools = column(True, bool)
    has_shops: Bools = column(False, bool)

    @property
    def hashes(self) -> PositionHash:
        """Its chance."""
        return PositionHash(self.keys)

    @property
    def middles(self) -> Complexes:
        """In the frame, of the building's box."""
        return (self.lows + self.highs) / 2

    def placed(self, places: Complexes) -> Complexes:
        """Places in the frames, (P,) or (P, C), as places in the city."""
        return np.asarray((self.doors + self.aheads * places.T).T)

    def boxes(self, lows: Complexes, highs: Complexes) -> Geometries:
        """A rectangle in each frame."""
        corners = [lows, highs.real + 1j * lows.imag, highs, lows.real + 1j * highs.imag]
        return np.asarray(shapely.polygons(as_xy(self.placed(np.column_stack(corners)))))

    def extents(self, shapes: Geometries) -> tuple[Complexes, Complexes]:
        """The corners of the box about a shape in each frame, as `lows` and `highs`. The door is in it."""
        points, row = shapely.get_coordinates(shapes, return_index=True)
        places = (as_complex(points) - self.doors[row]) / self.aheads[row]
        lows, highs = (
            sign * greatest(row, sign * places.real, len(self), 0)
            + sign * greatest(row, sign * places.imag, len(self), 0) * 1j
            for sign in (-1, 1)
        )
        return lows, highs

    def by_chance(self, name: str, chances: ArrayLike) -> Self:
        """Some of them."""
        return self.take(self.hashes.uniform(name) < np.asarray(chances, float))


def premises_of(source: PlotSource, doors: BuildingDoors, shops: Ints) -> Premises:
    """All that stand on the ground and are no outbuildings. `shops` are the rows that have any."""
    plan, main = source.buildings, doors.take(doors.is_main)
    buildings = plan.buildings.take(main.owners)
    uses, styles = uses_of(buildings.tags), plan.style_numbers[main.owners]
    names = objects(style.name for style in plan.styles)[styles]
    centres, lots = centres_of(buildings.outlines), np.full(len(main), None, object)
    inside = shapely.STRtree(shapely.point_on_surface(buildings.outlines))
    lot, row = inside.query(source.lots, "contains")
    lots[row] = source.lots[lot]
    premises = Premises(
        buildings.outlines,
        main.owners,
        main.places,
        main.outwards,
        uses=np.select(
            [
                np.isin(names, _MONUMENTS) | np.isin(uses, _MONUMENTS),
                np.isin(names, _WORKS) | np.isin(uses, _WORKS),
                source.is_urban[main.owners],
            ],
            [Use.MONUMENT, Use.WORKS, Use.COURT],
            Use.GARDEN,
        ),
        boundaries=objects(style.boundary for style in plan.styles)[styles],
        eras=source.eras.at(centres),
        keys=PositionHash.at(centres, source.settings).keys,
        lots=lots,
        is_wanted=source.is_wanted[main.owners],
        has_shops=np.isin(main.owners, shops),
    )
    lows, highs = premises.extents(premises.outlines)
    is_small = (shapely.area(buildings.outlines) < _LARGEST_OUTBUILDING) & shapely.is_missing(lots)
    is_main = ~is_small & ~np.isin(uses, _OUTBUILDINGS) & (buildings.min_heights < HEADROOM)
    return premises.with_columns(lows=lows, highs=highs).take(is_main)
