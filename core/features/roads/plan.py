"""What is decided about the roads for the whole city: their courses, sections, junctions and heights."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...city.passages import Passages, passages_of
from ...geometry.arrays import Bools, Geometries, Ints, mask_of
from ...geometry.graph import Control, StreetClass, StreetGraph
from ...geometry.raster import Raster
from ...geometry.shapes import Bounds, BoxIndex
from ..surface.bores import Bores
from ..surface.detail import LEVELS, MIDDLE
from ..surface.neighbours import Neighbours
from .junctions import Junctions, plan_junctions
from .network import Network, lay_out_network
from .outlines import CROSSING_ROOM
from .portals import find_mouths, fit_bores
from .profile import Profile, design_profile
from .standard import Standard
from .traits import WayTraits, way_traits

_BUILT_FROM = ("lines", "classes", "widths", "levels", "one_way", "start_controls", "end_controls")
"""The columns that meshes are made from. Others, such as traffic, change all over with any edit."""


@dataclass(frozen=True, eq=False)
class RoadPlan:
    """The roads and paths of a city, or of a part of one."""

    network: Network
    junctions: Junctions
    crossings: Bools
    """(2E,) which arms have a pedestrian crossing."""
    profile: Profile | None
    """None if all lie at 0."""
    traits: WayTraits
    passages: Passages = field(default_factory=Passages)
    bores: Bores = field(default_factory=Bores)

    def near(self, bounds: Bounds) -> RoadPlan:
        """The ways that meet a box, and the roads that join those, so that their junctions are whole."""
        network, junctions, roads = self.network, self.junctions, self.network.roads
        met = self._ways.rows(bounds, "intersects")
        at_ends = mask_of(roads.ends[met[met < len(roads)]], len(roads.nodes))
        edges, paths = np.flatnonzero(at_ends[roads.ends].any(axis=1)), met[met >= len(roads)]
        nodes, arms = np.unique(roads.ends[edges]), (2 * edges[:, None] + (0, 1)).ravel()
        corners = self._corners.rows(bounds)
        network = replace(
            network,
            roads=_as_built(roads, edges),
            paths=_as_built(network.paths, paths - len(roads)),
            sections=network.sections.take(edges),
        )
        junctions = Junctions(
            junctions.corners[corners],
            junctions.corner_levels[corners],
            junctions.setbacks[arms],
            junctions.circles[nodes],
            junctions.islands[nodes],
            junctions.gives_way[arms],
        )
        profile = self.profile and self.profile.of_ways(np.append(edges, paths))
        if profile and not profile.heights.any() and not network.ways.levels.any():
            profile = None
        passages = self.passages.take(self._passages.rows(bounds))
        bores = self.bores.take(self._bores.rows(bounds))
        traits = self.traits.take(np.append(edges, paths))
        return RoadPlan(network, junctions, self.crossings[arms], profile, traits, passages, bores)

    def unnamed(self) -> RoadPlan:
        """For meshes with no name signs. A drawn name changes all along its street with an edit."""
        return replace(self, traits=self.traits.with_columns(names="", name_places=np.nan))

    @cached_property
    def _passages(self) -> BoxIndex:
        return BoxIndex(self.passages.bands)

    @cached_property
    def _bores(self) -> BoxIndex:
        return BoxIndex(self.bores.lines)

    @cached_property
    def _ways(self) -> BoxIndex:
        return BoxIndex(self.network.ways.lines)

    @cached_property
    def _corners(self) -> BoxIndex:
        return BoxIndex(self.junctions.corners)


def plan_roads(
    streets: StreetGraph,
    terrain: Raster | None,
    water: Geometries,
    neighbours: Neighbours,
    standard: Standard,
    *,
    side: int,
    steepest: float,
) -> RoadPlan:
    """`side` is as in `Network`, and `steepest` is rise over run."""
    network = lay_out_network(streets, water, neighbours, standard, side, terrain, steepest)
    junctions = plan_junctions(network, streets, neighbours, LEVELS[MIDDLE].quarter_steps)
    mouths = find_mouths(streets, network, neighbours)
    profile = design_profile(network, terrain, water, neighbours, steepest, mouths.descents())
    crossings = _crossing_arms(network, junctions, neighbours)
    bores = fit_bores(mouths, network, profile, terrain)
    traits = way_traits(network, neighbours)
    return RoadPlan(network, junctions, crossings, profile, traits, passages_of(streets), bores)


def _as_built(streets: StreetGraph, rows: Ints) -> StreetGraph:
    return StreetGraph(**{name: getattr(streets, name)[rows] for name in _BUILT_FROM})


def _crossing_arms(network: Network, junctions: Junctions, neighbours: Neighbours) -> Bools:
    """Which arms have a pedestrian crossing: those at signals, and at busy or urban junctions."""
    roads, node = network.roads, network.roads.ends.ravel()
    walked = np.repeat(network.sections.marked & (roads.classes != StreetClass.MOTORWAY), 2)
    greatest = np.zeros(len(roads.nodes), np.int64)
    np.maximum.at(greatest, roads.ends, roads.classes[:, None])
    busy = (roads.controls >= Control.SIGNALS) | neighbours.is_dense(roads.nodes) & (
        greatest >= StreetClass.AVENUE
    )
    meeting = np.bincount(node[walked], minlength=len(roads.nodes)) > 2
    room = roads.lengths - junctions.setbacks.reshape(-1, 2).sum(axis=1) > 2 * CROSSING_ROOM + 2
    return np.asarray(
        walked & (busy & meeting & (greatest < StreetClass.MOTORWAY))[node] & np.repeat(room, 2)
    )
