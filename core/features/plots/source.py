"""All that the plots of some tiles are laid out from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...city.eras import Eras
from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, Geometries, Ints, mask_of
from ...geometry.graph import StreetClass
from ...geometry.shapes import Bounds, widened
from ...geometry.table import column
from ..buildings import mesh as buildings_mesh
from ..buildings.plan import BuildingPlan
from ..fixtures.shape_table import ShapeTable
from ..ground.groundwork import Patches
from ..ground.plan import APRON, SitePlan
from ..ground.relief import Relief
from ..roads.plan import RoadPlan

READS = (*buildings_mesh.READS, "buildings.region", "props.cars")
"""The settings that laying out reads."""
REACH = 42.0
"""Metres from a building to the end of its plot, its path or its drive, at most."""
_BEHIND_ROAD, _BESIDE_PATH = 0.4, 0.3
"""Metres from the edge of a way to a boundary: half a hedge."""


@dataclass(frozen=True, eq=False)
class Ways(ShapeTable):
    """The centre lines of roads and paths, and the middles of roundabouts and turning circles."""

    widths: Floats = column(0.0, float)
    is_walked: Bools = column(True, bool)
    is_driven: Bools = column(True, bool)
    """A path, and a drive, may lead to it."""

    @classmethod
    def of(cls, roads: RoadPlan) -> Ways:
        """Those of a plan."""
        ways, radii = roads.network.ways, roads.junctions.circles
        is_walked = (ways.levels == 0) & (ways.classes != StreetClass.MOTORWAY)
        lines = cls(
            ways.lines, ways.widths, is_walked, is_walked & (ways.classes > StreetClass.PATH)
        )
        middles = shapely.points(roads.network.roads.nodes[radii > 0])
        return cls.concatenate([lines, cls(middles, 2 * radii[radii > 0])])

    @cached_property
    def strips(self) -> Geometries:
        """The land that each takes, up to where a boundary stands."""
        margins = np.where(self.is_walked & ~self.is_driven, _BESIDE_PATH, _BEHIND_ROAD)
        return np.asarray(shapely.buffer(self.shapes, self.widths / 2 + margins, quad_segs=5))


@dataclass(frozen=True, eq=False)
class PlotSource:
    """The buildings whose plots may reach a box, their neighbours, and the land about them."""

    buildings: BuildingPlan
    is_wanted: Bools
    """Which buildings' plots may reach the box. The others only bound those."""
    is_urban: Bools
    ways: Ways
    lots: Geometries
    public: Geometries
    """Water, parks, squares and tracks, which belong to no plot."""
    water: Geometries
    patches: Patches
    barriers: Geometries
    """The walls, fences and hedges that are mapped."""
    standing: Geometries
    """The points of the mapped trees and furniture."""
    relief: Relief
    eras: Eras
    settings: Settings

    @classmethod
    def about(
        cls,
        bounds: Bounds,
        buildings: BuildingPlan,
        site: SitePlan,
        mapped: Callable[[Bounds], tuple[Geometries, Geometries]],
        settings: Settings,
    ) -> PlotSource | None:
        """The share of a city's plans, with no trace of the rest; None if no plot is near.

        `mapped` gives the barriers, and all else that stands, within a box.
        """
        wanted = _rows_within(buildings, widened(bounds, APRON + REACH))
        if not len(wanted) or not len(site.buildings):
            return None
        extent = widened(buildings.extent_of(wanted), REACH)
        plan, rows = buildings.around(_rows_within(buildings, extent))
        site = site.near(extent)
        water = np.append(site.water.bodies, site.water.streams)
        urban = site.buildings.outlines[site.buildings.is_urban]
        inside = shapely.STRtree(shapely.point_on_surface(plan.buildings.outlines))
        return cls(
            plan,
            np.isin(rows, wanted),
            mask_of(inside.query(urban, "contains")[1], len(rows)),
            Ways.of(site.roads),
            site.lots,
            np.concatenate([water, site.parks, site.squares, site.railway.clearways]),
            water,
            site.patches,
            *mapped(extent),
            site.relief,
            site.eras,
            settings,
        )


def _rows_within(buildings: BuildingPlan, bounds: Bounds) -> Ints:
    boxes = buildings.boxes.reshape(-1, 4)
    return np.flatnonzero(((boxes[:, 2:] >= bounds[:2]) & (boxes[:, :2] <= bounds[2:])).all(axis=1))
