"""The ground that streets take up: a band along each edge, and a disc at some nodes.

Lots keep outside the right of way, which is whole widths with round ends. The modelled road is made
of the same bands and discs, cut square and to its kerbs, with tapers and flares added.
"""

import numpy as np
import shapely

from ..geometry.arrays import Floats, Geometries
from ..geometry.graph import StreetGraph
from .junction_room import room_at_nodes

_QUARTER_STEPS = 8
_CHORD_ALLOWANCE = 1.02
"""Widens a road so that the chords of its rounded ends still clear the true circle."""


def street_bands(
    streets: StreetGraph,
    quarter_steps: int,
    *,
    half_widths: Floats | None = None,
    square_ends: bool = False,
) -> Geometries:
    """A polygon along each edge, by default of its whole width, with so many sides to a quarter circle."""
    reaches = streets.widths / 2 if half_widths is None else half_widths
    cap = "flat" if square_ends else "round"
    return np.asarray(
        shapely.buffer(streets.lines, reaches, quad_segs=quarter_steps, cap_style=cap)
    )


def node_discs(streets: StreetGraph, radii: Floats, quarter_steps: int) -> Geometries:
    """A polygon about each node whose radius is over 0."""
    centres = shapely.points(streets.nodes[radii > 0])
    return np.asarray(shapely.buffer(centres, radii[radii > 0], quad_segs=quarter_steps))


def right_of_way(streets: StreetGraph) -> Geometries:
    """A polygon for each street above ground, each roundabout and each turning circle."""
    above = streets.take(streets.levels >= 0)
    bands = street_bands(above, _QUARTER_STEPS, half_widths=above.widths / 2 * _CHORD_ALLOWANCE)
    discs = node_discs(streets, room_at_nodes(streets) * _CHORD_ALLOWANCE, _QUARTER_STEPS)
    return np.concatenate([bands, discs])
