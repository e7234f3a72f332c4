"""How much land roundabouts and turning circles take, so that lots and controls can leave it free."""

import numpy as np

from ..geometry.arrays import Bools, Floats, greatest, mask_of
from ..geometry.graph import Control, StreetClass, StreetGraph

SHORTEST_CLOSE = 30.0
"""Metres. Drivers reverse out of a dead end that is any shorter."""
NARROWEST_CLOSE = 6.0
"""Metres. Anything narrower is a drive or an alley."""


def roundabout_radius(widths: Floats) -> Floats:
    """Metres from the centre to the back of the pavement, given the widest street that enters."""
    return np.asarray(np.maximum(0.6 * widths + 7.0, 12.0))


def turning_circle_radius(widths: Floats) -> Floats:
    """Metres from a dead end to the back of the pavement, given the street's width."""
    return np.asarray(widths / 2 + 4.5)


def widest_arms(streets: StreetGraph) -> Floats:
    """The width of the widest street at each node."""
    return greatest(streets.ends, streets.widths[:, None], len(streets.nodes), 0)


def turning_places(streets: StreetGraph) -> Bools:
    """Which nodes are dead ends that get a turning circle where there is room for one."""
    closes = (
        np.isin(streets.classes, (StreetClass.LANE, StreetClass.STREET))
        & (streets.lengths >= SHORTEST_CLOSE)
        & (streets.widths >= NARROWEST_CLOSE)
        & (streets.levels == 0)
        & ~streets.one_way
    )
    on_close = mask_of(streets.ends[closes], len(streets.nodes))
    return np.asarray((streets.degrees == 1) & on_close)


def room_at_nodes(streets: StreetGraph) -> Floats:
    """The radius to keep free about each node: 0 but at roundabouts and turning circles."""
    widest = widest_arms(streets)
    turning = np.where(turning_places(streets), turning_circle_radius(widest), 0.0)
    return np.where(streets.controls == Control.ROUNDABOUT, roundabout_radius(widest), turning)
