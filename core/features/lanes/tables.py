"""The tables of the lane graph."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Geometries, Ints, Objects, mask_of
from ...geometry.street_kinds import StreetClass
from ...geometry.table import Table, column


@dataclass(frozen=True, eq=False)
class Lanes(Table):
    """Each runs from one junction to the next."""

    lines: Geometries = column([], object)
    """3D, in the direction of travel."""
    speeds: Floats = column(0.0, float)
    """km/h"""
    widths: Floats = column(0.0, float)
    classes: Ints = column(StreetClass.STREET, np.int8)
    names: Objects = column("", object)
    starts: Ints = column(0, np.int64)
    ends: Ints = column(0, np.int64)
    """Junction numbers."""
    arms: Ints = column(0, np.int64)
    """The arm of the site's roads by which each arrives."""
    places: Ints = column(0, np.int64)
    """0 by the kerb."""


@dataclass(frozen=True, eq=False)
class Turns(Table):
    """Each leads from the end of one lane to the start of another."""

    lines: Geometries = column([], object)
    sources: Ints = column(0, np.int64)
    targets: Ints = column(0, np.int64)
    junctions: Ints = column(0, np.int64)
    kinds: Objects = column("straight", object)
    """`straight`, `left`, `right` or `u_turn`."""
    gives_way: Bools = column(False, bool)
    in_tunnel: Bools = column(False, bool)
    is_way_back: Bools = column(False, bool)
    """It leads back against the traffic, from where a one-way street leaves the map or ends."""


@dataclass(frozen=True, eq=False)
class LaneGraph:
    """What a game needs to move traffic and people."""

    lanes: Lanes
    turns: Turns
    junctions: Floats
    """(J, 3)"""
    controls: Ints
    """(J,) a `Control` each."""
    pavements: Geometries
    """3D lines down the middle of pavements and paths."""

    @property
    def exits(self) -> Bools:
        """The lanes from which no street leads on."""
        return mask_of(self.turns.sources[self.turns.is_way_back], len(self.lanes))

    @property
    def entries(self) -> Bools:
        """The lanes to which no street leads."""
        return ~mask_of(self.turns.targets[~self.turns.is_way_back], len(self.lanes))


def leading_on(sources: Ints, targets: Ints, usable: Bools) -> Bools:
    """Those of the usable lanes from which one can drive on for ever, by the turns given."""
    while True:
        kept = usable & mask_of(sources[usable[targets]], len(usable))
        if (kept == usable).all():
            return kept
        usable = kept
