"""The finished ground, as those who stand things on it see it."""

from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Geometries, Ints
from ...geometry.graph import StreetClass
from ...geometry.mesh import Mesh
from ..roads.kerb_drops import KerbDrops
from ..roads.kerbs import KerbLine
from ..roads.outlines import CROSSING_ROOM
from ..surface.kinds import Surface
from ..surface.lookup import Lookup
from ..surface.skin import SAME_LEVEL, Skin
from .fields import Fields
from .plan import SitePlan


class Site:
    """A plan and the skin that was laid for it."""

    def __init__(self, plan: SitePlan, skin: Skin) -> None:
        self.plan, self.skin, self.lookup = plan, skin, Lookup(skin)
        roads = plan.roads
        self.network, self.junctions, self.profile = roads.network, roads.junctions, roads.profile
        self.fields = Fields()
        """Those that are farmed, once meshed."""
        self.layers: dict[str, Mesh] = {}
        """By layer name: Roads, Markings, Bridges, Ground and Water, once meshed and if it has any."""
        self.drops = KerbDrops()
        self.kerb_line: KerbLine | None = None
        self.pavings: Ints = np.empty(0, np.int64)
        """These three only at close detail. The last has a `Paving` for each triangle of the skin."""

    def covers(self, points: Floats) -> Bools:
        """Whether the skin reaches each point (P, 2)."""
        low, high = np.reshape(self.plan.bounds, (2, 2))
        return np.asarray(((points >= low) & (points <= high)).all(axis=1))

    def era_at(self, points: Floats) -> Ints:
        """The `Era` at each point (P, 2)."""
        return self.plan.eras.at(points)

    def height_at(self, points: Floats) -> Floats:
        """The height of the surface, be it ground, pavement or road, at points (P, 2)."""
        if not len(points) or not self.skin.heights.any():
            return np.zeros(len(points))
        return self.lookup.standing(np.clip(points, *np.reshape(self.plan.bounds, (2, 2))))[0]

    def is_under_deck(self, points: Floats) -> Bools:
        """Whether a bridge passes over whatever stands at each point (P, 2)."""
        if not self.skin.is_deck.any():
            return np.zeros(len(points), bool)
        point, _, heights = self.lookup.hits(points)
        above = heights > self.lookup.standing(points)[0][point] + SAME_LEVEL
        return np.bincount(point[above], minlength=len(points)) > 0

    def faces_of(self, *surfaces: Surface) -> Geometries:
        """The polygons that are of any of the surfaces, on the ground or on a deck."""
        faces = np.unique(self.skin.faces[np.isin(self.skin.surfaces, surfaces)])
        return np.asarray(self.skin.polygons[faces])

    @cached_property
    def carriageways(self) -> Geometries:
        """Polygons where vehicles drive or park."""
        return self.faces_of(Surface.CARRIAGEWAY)

    @cached_property
    def pavements(self) -> Geometries:
        """Polygons of the raised strips along roads: pavements, verges, medians and islands."""
        return self.faces_of(
            Surface.PAVEMENT, Surface.VERGE, Surface.KERB, Surface.ISLAND, Surface.PLANTING
        )

    @cached_property
    def paths(self) -> Geometries:
        """Polygons of the footpaths."""
        return self.faces_of(Surface.PATH)

    @cached_property
    def parking(self) -> Geometries:
        """Lines down the middle of the parking strips, in the direction of the traffic beside them."""
        roads, sections = self.network.roads, self.network.sections
        gaps = self.junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM
        starts, ends = gaps[:, 0], roads.lengths - gaps[:, 1]
        usable = (
            (ends - starts > CROSSING_ROOM)
            & (roads.levels == 0)
            & (roads.classes != StreetClass.MOTORWAY)
        )
        far, edge = np.nonzero(usable & np.stack([sections.parks_near, sections.parks_far]))
        offsets = self.network.side * (1 - 2 * far) * sections.take(edge).parking_middle(far == 1)
        lines = self.network.chainage.stretches(edge, starts[edge], ends[edge], offsets)
        return np.where((far == 1) & ~roads.one_way[edge], shapely.reverse(lines), lines)
