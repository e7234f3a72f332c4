"""Where tiles meet. Each is meshed alone and at any level of detail, yet no crack may show.

Along a border the ground follows one polyline, whose vertices depend on the plan alone: a regular
lattice, and the places where the edges of ways, tracks and terraces cross. Every level has those
vertices, and puts any others on that line. What lies off the ground, as a kerb, a ramp or a bank
does, may differ a little from one side to the other, so a skirt hangs from every border, as is usual
for terrain.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, greatest, objects, unit
from ...geometry.mesh import Mesh
from ...geometry.shapes import Bounds, segments_of
from ..roads.network import Network
from ..surface.detail import COARSEST, LEVELS
from ..surface.kinds import FIRST_ROAD
from ..surface.region import Region, on_grid
from ..surface.sides import Sides
from ..surface.skin import SAME_LEVEL
from ..surface.subdivision import Subdivision
from .relief import Relief

_SKIRT_DEPTH = LEVELS[COARSEST].sag
"""Metres below the lowest that the other side could lie."""
_DECK_SKIRT_DEPTH = 0.4


@dataclass(frozen=True, eq=False)
class _Seam:
    axis: int
    """0 for a border at an easting, 1 for one at a northing."""
    place: float
    stations: Floats
    """Its vertices' places along the other axis, in order."""

    @property
    def points(self) -> Floats:
        return np.insert(self.stations[:, None], self.axis, self.place, axis=1)


class Seams:
    """The borders of a region's tiles, within a box."""

    def __init__(
        self, region: Region, bounds: Bounds, relief: Relief, network: Network, breaks: Geometries
    ) -> None:
        """`breaks` are the other lines along which the ground bends."""
        self._relief, self._seams = relief, list[_Seam]()
        low, high = np.reshape(bounds, (2, 2))
        spacing = np.inf if relief.is_level else LEVELS[0].ground_cell
        edges = np.empty((2, 0, 2)) if relief.is_level else _edges(network, breaks)
        for axis, other in ((0, 1), (1, 0)):
            ends, borders = (low[other], high[other]), region.borders[axis]
            fixed = np.concatenate([ends, region.borders[other], region.lattice(spacing, *ends)])
            for place in borders[(borders > low[axis]) & (borders < high[axis])]:
                stations = np.append(fixed, _crossings(edges, axis, place)).clip(*ends)
                self._seams.append(_Seam(axis, place, np.unique(stations)))

    @property
    def lines(self) -> Geometries:
        """The borders, through their vertices."""
        return objects(shapely.linestrings(seam.points) for seam in self._seams)

    def ground_at(self, points: Floats) -> Floats:
        """The relief at points (P, 2), but on a border that border's polyline."""
        heights = self._relief.at(points)
        for seam in self._seams:
            on_seam = points[:, seam.axis] == seam.place
            along = points[on_seam, 1 - seam.axis]
            heights[on_seam] = np.interp(along, seam.stations, self._relief.at(seam.points))
        return heights

    def with_shared_middles(self, subdivision: Subdivision) -> Subdivision:
        """The pieces of a face that borders cut get one middle, on the border or where two cross.

        A face follows the way that is nearest to its middle, so all then follow the same one.
        """
        middles, count = subdivision.middles.copy(), len(subdivision.faces)
        corners = subdivision.vertices[subdivision.triangles]
        borders_met = np.zeros(subdivision.triangles.shape, np.int64)
        for seam in self._seams:
            on_seam = corners[..., seam.axis] == seam.place
            borders_met += on_seam
            triangle, side = np.nonzero(on_seam & np.roll(on_seam, -1, axis=1))
            face = subdivision.triangle_faces[triangle]
            ends = corners[triangle, [side, (side + 1) % 3], 1 - seam.axis]
            low = -greatest(face, -ends.min(axis=0), count)
            high = greatest(face, ends.max(axis=0), count)
            is_one_cut = high - low == np.bincount(face, np.ptp(ends, axis=0), count)
            middles[is_one_cut, seam.axis] = seam.place
            middles[is_one_cut, 1 - seam.axis] = (low[is_one_cut] + high[is_one_cut]) / 2
        triangle, corner = np.nonzero(borders_met > 1)
        middles[subdivision.triangle_faces[triangle]] = corners[triangle, corner]
        return replace(subdivision, middles=middles)

    def skirts(self, sides: Sides, tops: Mesh, ground: Floats) -> tuple[Mesh, Ints]:
        """Walls that hang from the borders and look like what they hang from; and each triangle's top.

        `tops` are the skin's triangles as a mesh, and `ground` is `ground_at` the skin's vertices.
        """
        skin = sides.skin
        on_border = np.zeros(skin.triangles.shape, bool)
        for seam in self._seams:
            on_seam = (skin.vertices[:, seam.axis] == seam.place)[skin.triangles]
            on_border |= on_seam & np.roll(on_seam, -1, axis=1)
        deepest = (skin.heights - ground[skin.triangles]).min(initial=0)
        if self._relief.is_level and deepest > -SAME_LEVEL:
            # Level ground lies at 0 on both sides.
            on_border[skin.surfaces < FIRST_ROAD] = False
        # A deck's edge or a wall may stand on the border, and two faces in one plane flicker.
        on_border &= ~(skin.is_deck[:, None] & (sides.level < 0).reshape(-1, 3))
        side = np.flatnonzero(on_border)
        ends, top = sides.ends(side), side // 3
        stepped, across = sides.steps()
        is_walled, below = np.isin(side, stepped), across[np.isin(stepped, side)]
        ends[is_walled, :, 2] = np.minimum(ends[is_walled, :, 2], sides.heights(below)[:, ::-1])
        feet = np.minimum(ends[..., 2], ground[sides.vertices(side)] + deepest) - _SKIRT_DEPTH
        feet = np.where(skin.is_deck[top, None], ends[..., 2] - _DECK_SKIRT_DEPTH, feet)
        corners = ends[:, [0, 0, 1, 1]]
        corners[:, 1:3, 2] = feet
        along = np.einsum("wkj,wj->wk", corners[..., :2], unit((ends[:, 1] - ends[:, 0])[:, :2]))
        vertices = tops.triangles[top[:, None], (side[:, None] + (0, 0, 1, 1)) % 3]
        uvs = np.dstack([along, corners[..., 2]])
        walls = Mesh.from_faces(corners, uvs, tops.materials[top], tops.colours[vertices])
        return walls, np.repeat(top, 2)


def _edges(network: Network, breaks: Geometries) -> Floats:
    """(2, S, 2) the starts and ends of the straight pieces of the breaks and the ways' edges."""
    ways = network.ways
    way = np.repeat(np.arange(len(ways)), 2)
    offsets = ways.widths[way] * np.resize([0.5, -0.5], len(way))
    edges = network.chainage.stretches(way, np.zeros(len(way)), ways.lengths[way], offsets)
    return np.stack(segments_of(np.append(edges, breaks))[:2])


def _crossings(segments: Floats, axis: int, place: float) -> Floats:
    """Where segments (2, S, 2) cross a border, along it."""
    starts, ends = segments
    before, after = starts[:, axis] - place, ends[:, axis] - place
    crossing = (before < 0) != (after < 0)
    shares = before[crossing] / (before - after)[crossing]
    return on_grid(starts[crossing, 1 - axis] + shares * (ends - starts)[crossing, 1 - axis])
