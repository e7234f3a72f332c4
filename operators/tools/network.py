"""The streets as the Draw Streets tool sees them, and snapping to them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.build.picking.pick_map import PickMap, StreetMap
from ...core.city.changes import SAME_PLACE
from ...core.city.edits import DrawnStreet, JunctionEdit
from ...core.geometry.arrays import Floats
from ...core.geometry.curves import bezier_line, curve_through
from ...core.geometry.rays import NOTHING, Segments, nearest_point
from .pointer import Pointer
from .state import edits, state

ON_JUNCTION, ON_STREET = "junction", "street"
SHARED_JUNCTION = 4
"""With so many arms, a junction would still be one without the drawn street that ends at it."""


@dataclass(frozen=True, eq=False)
class PresentNetwork:
    """The streets, with what has been drawn and moved since they were mapped."""

    streets: StreetMap
    drawn: list[DrawnStreet]
    curves: list[Floats]
    """The control points of each drawn street."""
    lines: list[Floats]
    """And the points along it."""

    def controls(self) -> Floats:
        """(C, 2) those of all curves, one curve after another."""
        return np.vstack([np.empty((0, 2)), *self.curves])

    def control_under(self, city_map: PickMap, pointer: Pointer) -> tuple[int, int] | None:
        """The drawn street whose control point is under the pointer, and that point's number."""
        owned = [(row, it) for row, curve in enumerate(self.curves) for it in range(len(curve))]
        points = city_map.ground.draped(self.controls())
        anchors = np.flatnonzero([number % 3 == 0 for _, number in owned])
        if (found := pointer.grabs(points[anchors])) != NOTHING:
            return owned[int(anchors[found])]
        return None if (found := pointer.grabs(points)) == NOTHING else owned[found]

    def junction_under(self, city_map: PickMap, pointer: Pointer) -> int:
        """The junction under the pointer."""
        if (place := pointer.on(city_map.ground)) is None:
            return NOTHING
        return nearest_point(self.streets.junctions, place, pointer.reach(city_map.ground, place))

    def snapped(self, place: Floats, reach: float, but: int = NOTHING) -> tuple[Floats, str]:
        """A place on the nearest junction, else on the nearest street, and on which of the two.

        `but` is a drawn street that is being reshaped, and must not stick to where it was.
        """
        others = [line for row, line in enumerate(self.lines) if row != but]
        own = Segments.along(self.lines[but]) if but != NOTHING else None

        def is_own(point: Floats) -> bool:
            return own is not None and own.nearest(point, SAME_PLACE)[0] != NOTHING

        points = np.vstack(
            [self.streets.junctions, *(it[[0, -1]] for it in others), *state.anchors[:1]]
        )
        if (row := nearest_point(points, place, reach)) != NOTHING:
            arms = len(self.streets.arms_of(row)) if row < len(self.streets.junctions) else 0
            if not is_own(points[row]) or arms >= SHARED_JUNCTION:
                return points[row], ON_JUNCTION
        nearest = (
            it.nearest(place, reach) for it in (self.streets.lines, *map(Segments.along, others))
        )
        feet = np.reshape([it for row, it in nearest if row != NOTHING and not is_own(it)], (-1, 2))
        return (feet[nearest_point(feet, place, np.inf)], ON_STREET) if len(feet) else (place, "")


def network(city_map: PickMap) -> PresentNetwork:
    """The network as it is now."""
    found: PresentNetwork = state.remembered(
        _network, city_map, edits(DrawnStreet.KIND), edits(JunctionEdit.KIND)
    )
    return found


def _network(city_map: PickMap, drawn: Any, junctions: Any) -> PresentNetwork:
    streets, named = city_map.streets, [each for each in drawn if each.id]
    for move in (it for it in junctions if it.to and (it.at, it.to) not in city_map.moves):
        streets = streets.with_junction_moved(move.at, move.to)
    points = [np.array(each.points) for each in named]
    curves = [
        own if street.smooth else curve_through(own, np.zeros_like(own))
        for street, own in zip(named, points, strict=True)
    ]
    return PresentNetwork(streets, named, curves, [bezier_line(each) for each in curves])


def aimed_place(
    city_map: PickMap, pointer: Pointer, *, snaps: bool, but: int = NOTHING
) -> tuple[Floats, str] | None:
    """Where a point would go, and what it has snapped to."""
    if (place := pointer.on(city_map.ground)) is None:
        return None
    if not snaps:
        return place, ""
    return network(city_map).snapped(place, pointer.reach(city_map.ground, place), but)
