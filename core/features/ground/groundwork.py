"""What mapped things ask of the ground before it is laid."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints, Objects
from ...geometry.table import Table, column
from ..trackbed.tracks import MappedRailway
from .retaining import MappedWalls


@dataclass(frozen=True, eq=False)
class Patches(Table):
    """Areas that lie flush in the ground, under the roads. Where they overlap, the later shows."""

    outlines: Geometries = column([], object)
    materials: Ints = column(0, np.int64)
    colours: Objects = column("white", object)
    """As they are to appear, written `#rrggbb`."""
    grains: Floats = column(0.0, float)
    """The direction of their slabs and rows, in radians."""
    sizes: Floats = column(np.inf, float)
    """Square metres of the whole, of which a tile may have only a piece."""
    looks: Objects = column("", object)
    """The names of their looks in `assets/map/land.toml`, if they have one."""
    is_garden: Bools = column(False, bool)
    """The map does not say what grows there, so trees may be guessed."""
    is_beach: Bools = column(False, bool)
    """It shelves into the water."""
    is_levelled: Bools = column(False, bool)
    """On a hill, the ground is cut and filled to make it level."""
    fineness: Floats = column(1.0, float)
    """How many times smaller than usual its material's texture is."""

    def topmost(self, points: Floats) -> Ints:
        """The row that shows at each point (P, 2), or -1."""
        rows = np.full(len(points), -1, np.int64)
        if len(self):
            patch, point = shapely.STRtree(shapely.points(points)).query(self.outlines, "contains")
            np.maximum.at(rows, point, patch)
        return rows


def _none() -> Geometries:
    return np.empty(0, object)


@dataclass(frozen=True, eq=False)
class Groundwork:
    """The part of the map that the site itself is made from."""

    patches: Patches = field(default_factory=Patches)
    ditches: Geometries = field(default_factory=_none)
    """Areas of shallow water that follows the ground."""
    quays: Geometries = field(default_factory=_none)
    """Shapes near which a shore is walled and paved."""
    marinas: Geometries = field(default_factory=_none)
    """Areas in which every shore has berths."""
    crossings: Geometries = field(default_factory=_none)
    """Points at which a marked crossing leads over a road."""
    railway: MappedRailway = field(default_factory=MappedRailway)
    retaining_walls: MappedWalls = field(default_factory=MappedWalls)
