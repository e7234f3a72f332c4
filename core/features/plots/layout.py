"""What is laid out on some land, in plan, and the meshes and props that a tile makes of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...city.settings import Settings
from ...geometry.arrays import Bools, Floats, as_xy
from ...geometry.shapes import Bounds
from ..barriers.walls import Barriers, standing_barriers
from ..fixtures.feature_plan import FeaturePlan, Fixture, Placements
from ..fixtures.free_space import FreeSpace, near
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..land.stripes import Stripes, stripes_mesh
from ..layer_names import MARKINGS, STRUCTURES
from ..surface.detail import MIDDLE
from ..surface.kinds import Surface
from ..surface.region import Region
from .coverings import LIFTED, Coverings, coverings_mesh

_STOOD_ON = (Surface.GRASS, Surface.YARD, Surface.PARK, Surface.SQUARE, Surface.LAND)
_FOOT = 0.3 * np.array([0, 1, 1j, -1, -1j])
_HIGHEST_STEP = 0.3
"""Metres by which the ground may differ about the foot of a prop."""
_TRUNK_ROOM = 0.5


@dataclass(frozen=True, eq=False)
class Landscaping(FeaturePlan):
    """Not yet cut by the roads, the water and the tiles' borders."""

    coverings: Coverings = field(default_factory=Coverings)
    barriers: Barriers = field(default_factory=Barriers)
    stripes: Stripes = field(default_factory=Stripes)
    props: Placements = field(default_factory=Placements)
    claims: ShapeTable = field(default_factory=ShapeTable)
    """Areas about its props, from which all that others guess keeps away."""

    @classmethod
    def concatenate(cls, layouts: Iterable[Landscaping]) -> Landscaping:
        """All of them as one."""
        every = [vars(each) for each in layouts]
        parts = {name: [each[name] for each in every if len(each[name])] for name in vars(NOTHING)}
        return cls(**{name: getattr(NOTHING, name).concatenate(it) for name, it in parts.items()})

    def near(self, bounds: Bounds) -> Landscaping:
        """What meets a box."""
        if not any(map(len, vars(self).values())):
            return self
        return Landscaping(
            self.coverings.near(bounds),
            self.barriers.near(bounds),
            self.stripes.near(bounds),
            self.props.within(bounds),
            self.claims.near(bounds),
        )

    def fixtures(self, site: Site, region: Region, level: int) -> list[Fixture]:
        """Its boundaries, and at the finer levels its paving and paint."""
        made = standing_barriers(self.barriers, site, region, level)
        if level <= MIDDLE and len(self.coverings):
            made.append(Fixture(STRUCTURES, coverings_mesh(self.coverings, site, region)))
        if level <= MIDDLE and len(self.stripes):
            paint = stripes_mesh(self.stripes, site, region)
            made.append(Fixture(MARKINGS, paint.moved((0, 0, LIFTED))))
        return made

    def copies(self, space: FreeSpace, settings: Settings) -> Placements:
        """The props that have open, even ground to stand on."""
        props = self.props.take(space.site.covers(self.props.points))
        if not len(props):
            return props
        feet = as_xy(props.places[:, None] + _FOOT).reshape(-1, 2)
        inside = np.clip(feet, *np.reshape(space.site.plan.bounds, (2, 2)))
        heights, surfaces = (
            it.reshape(len(props), -1) for it in space.site.lookup.standing(inside)
        )
        stands = np.isin(surfaces, _STOOD_ON).all(axis=1)
        props = props.take(stands & (np.ptp(heights, axis=1) < _HIGHEST_STEP))
        props = props.take(~space.site.is_under_deck(props.points))
        return props.take(space.to_walls(props.points, _HIGHEST_STEP) >= _HIGHEST_STEP)

    def is_taken(self, points: Floats) -> Bools:
        """Whether a path, a drive, a pool or one of its props is at each point."""
        areas = np.append(self.coverings.kept_clear, self.claims.shapes)
        return near(points, areas, _TRUNK_ROOM) if len(areas) else np.zeros(len(points), bool)


NOTHING = Landscaping()
