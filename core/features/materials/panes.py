"""Where a pane of glass lies in the picture of rooms."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats

ROOMS_ACROSS = 8
"""The picture is a square of so many rooms a side, and a room is one unit of UV."""
WHOLE = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])
"""A rectangle's corners, anticlockwise from the lower left as seen from outside."""
PANE_MARGIN = 0.04
"""The share of a room's side that no pane shows, so that its neighbour does not bleed in."""
BACK_WALL = 0.56
"""The side of a room's back wall in its picture, as a share of the window's."""


class Interior(IntEnum):
    """What lies behind a pane."""

    HOME = 0
    OFFICE = 1
    SHOP = 2


FIRST_ROWS = np.array([0, 5, 7, ROOMS_ACROSS], np.int64)
"""The first row of each interior's rooms, and the end of the last."""


def pane_uvs(interiors: ArrayLike, chances: ArrayLike, places: Floats = WHOLE) -> Floats:
    """(P, K, 2) for panes that each show a room, chosen by a chance from 0 to 1.

    `places`, (K, 2) or (P, K, 2), are the corners as shares of the window's width and height.
    """
    kinds = np.asarray(interiors, np.int64)
    first, end = ROOMS_ACROSS * FIRST_ROWS[kinds], ROOMS_ACROSS * FIRST_ROWS[kinds + 1]
    rooms = np.minimum(first + (np.asarray(chances) * (end - first)).astype(np.int64), end - 1)
    corners = np.stack([rooms % ROOMS_ACROSS, rooms // ROOMS_ACROSS], -1).reshape(-1, 1, 2)
    return np.asarray(corners + PANE_MARGIN + (1 - 2 * PANE_MARGIN) * places)
