"""The plan of the roads at one level: bands along the ways, merged, with their corners rounded."""

import numpy as np
import shapely

from ...city.roadway import node_discs, street_bands
from ...geometry.arrays import Bools, Floats, Geometries, Ints, mask_of
from ...geometry.graph import StreetClass
from ...geometry.shapes import shrunk
from ..surface.cells import Cell, Paint, Shapes, areas, grown
from ..surface.detail import Detail
from ..surface.kinds import Surface
from .junctions import Junctions, ranked_arms
from .network import Network

CROSSING_ROOM = 5.0
"""Metres beyond a junction that are kept for its crossing and stop line."""
_NICK = 0.9
"""Gaps in the carriageway of twice this width are closed, and any sharp corner gets this radius."""
_WALL_STEP = 0.35
"""Metres of pavement that are always left along a wall."""
_HIDDEN = 0.45
"""Metres that a road may run under a wall at the coarser levels."""
_TAPER = 9.0
_FLARE = 5.0
"""The radius with which a road opens into a circle."""
_ISLAND_RIM = 0.35


class RoadOutlines:
    """The pieces of the roads and paths of one level, and their union in any cell."""

    def __init__(
        self, network: Network, junctions: Junctions, level: int, walls: Shapes, detail: Detail
    ) -> None:
        self._network, self._level, self._walls, self._detail = network, level, walls, detail
        roads, sections = network.roads, network.sections
        self._here: Bools = roads.levels == level
        # A node belongs to its highest arm, so that nothing solid stands under the end of a bridge.
        node_levels = np.zeros(len(roads.nodes), np.int64)
        np.maximum.at(node_levels, roads.ends, roads.levels[:, None])
        self._nodes_here: Bools = node_levels == level

        corners = junctions.corners[(junctions.corner_levels == level) & detail.small_things]
        self._carriageways = Shapes(*self._swept(sections.kerbs, junctions.circle_kerbs), corners)
        paved = np.stack([sections.near_pavements, sections.far_pavements])
        bare = np.minimum(sections.kerbs + network.standard.kerb_width, roads.widths / 2)
        halves = np.where(paved.all(axis=0), roads.widths / 2, bare)
        self._pavements = Shapes(*self._swept(halves, junctions.circles), self._one_sided(paved))
        islands = self._discs(junctions.islands, 2)
        self._islands = Shapes(
            islands, self._medians(junctions) if detail.small_things else islands[:0]
        )
        self._verges = (
            Shapes(self._verge_bands(junctions)) if detail.trim and not level else Shapes()
        )
        paths = network.paths.take((network.paths.levels == level) & detail.small_things)
        self._paths = Shapes(street_bands(paths, 1 + detail.trim))

    def paint(self, cell: Cell) -> Paint:
        """The surfaces in a cell."""
        detail, kerb_width = self._detail, self._network.standard.kerb_width
        carriageway = self._carriageways.merged(cell)
        if detail.trim:
            carriageway = shapely.buffer(carriageway, _NICK, quad_segs=3)
            carriageway = shapely.buffer(carriageway, -_NICK, quad_segs=3)
        paint = {
            Surface.PATH: self._paths.merged(cell),
            Surface.PAVEMENT: self._pavements.merged(cell),
            Surface.CARRIAGEWAY: carriageway,
            Surface.ISLAND: self._islands.merged(cell),
            Surface.VERGE: self._verges.merged(cell),
        }
        paint = {
            surface: shapely.simplify(shape, detail.tolerance) for surface, shape in paint.items()
        }
        for surface, shape in paint.items():
            paint[surface] = self._clear_of_walls(shape, surface == Surface.CARRIAGEWAY)
        if detail.trim and kerb_width:
            paint[Surface.KERB] = grown(paint[Surface.CARRIAGEWAY], kerb_width)
        if not self._level:
            paint[Surface.PLANTING] = grown(paint[Surface.ISLAND], -_ISLAND_RIM * detail.trim)
        return paint

    def _clear_of_walls(self, shape: shapely.Geometry, with_step: bool) -> shapely.Geometry:
        shape = shape if shape.is_valid else shapely.buffer(shape, 0)
        if self._level:
            return shape
        walls = self._walls.touching(shape)
        if not self._detail.trim:
            return _roughly_clear(shape, walls, self._detail.tolerance)
        if not len(walls):
            return shape
        # Growing them a hair also welds the houses of a terrace into one outline.
        blocks = grown(areas(walls), _WALL_STEP if with_step else 0.05)
        blocks = blocks if with_step else grown(blocks, -0.25)
        return areas(shapely.difference(shape, shapely.simplify(blocks, 0.1)))

    def _swept(self, halves: Floats, circles: Floats) -> list[Geometries]:
        """Bands of the given half widths, and what joins them at the nodes."""
        roads, steps = self._network.roads, self._detail.quarter_steps
        bands = street_bands(
            roads.take(self._here), steps, half_widths=halves[self._here], square_ends=True
        )
        arms, node, rank = ranked_arms(roads, -np.repeat(halves, 2))
        widest, second = arms[np.flatnonzero(rank == 1) - 1], arms[rank == 1]
        # A disc as wide as the second arm closes the outside of a bend, and bulges past no kerb.
        joints = np.zeros(len(roads.nodes))
        joints[node[rank == 1]] = halves[second // 2] - 0.02
        on_streets = roads.ends[roads.classes != StreetClass.MOTORWAY]
        is_merge = ~mask_of(on_streets, len(roads.nodes))
        steps_down = ((roads.degrees == 2) | is_merge) & self._nodes_here
        tapered = steps_down[node[rank == 1]] & (halves[widest // 2] > halves[second // 2] + 0.1)
        return [
            bands,
            self._discs(joints),
            self._tapers(widest[tapered], second[tapered], halves),
            self._circles(circles, halves),
        ]

    def _one_sided(self, paved: Bools) -> Geometries:
        """From the centre line to the back of the pavement, of roads that are `paved` (2, E) on one side."""
        roads = self._network.roads
        edges = np.flatnonzero(self._here & (paved[0] != paved[1]))
        reach = self._network.side * np.where(paved[0], 1.0, -1.0)[edges] * roads.widths[edges] / 2
        return np.asarray(shapely.buffer(roads.lines[edges], reach, quad_segs=2, single_sided=True))

    def _discs(self, radii: Floats, fineness: int = 1) -> Geometries:
        steps = max(2, self._detail.quarter_steps * fineness)
        return node_discs(self._network.roads, radii * self._nodes_here, steps)

    def _tapers(self, wide: Ints, narrow: Ints, halves: Floats) -> Geometries:
        """Where a road narrows, a piece from the wide end some way into the narrow one."""
        chainage = self._network.chainage
        reach = np.minimum(_TAPER, chainage.lengths[narrow // 2] / 2)
        corners = [
            chainage.on_arm(arms, out, side * halves[arms // 2])[0]
            for arms, out in ((wide, np.full(len(wide), 0.1)), (narrow, reach))
            for side in (1, -1)
        ]
        return np.asarray(shapely.convex_hull(shapely.linestrings(np.stack(corners, axis=1))))

    def _circles(self, radii: Floats, halves: Floats) -> Geometries:
        """Roundabouts and turning circles, flaring into their arms."""
        roads, node = self._network.roads, self._network.roads.ends.ravel()
        discs, nodes = self._discs(radii, 2), np.flatnonzero(self._nodes_here & (radii > 0))
        if not len(nodes) or not self._detail.small_things:
            return discs
        arms = np.flatnonzero(np.isin(node, nodes))
        edge, lengths = arms // 2, roads.lengths[arms // 2]
        reach = np.minimum(radii[node[arms]] + 1.5 * _FLARE, lengths)
        starts = np.where(arms % 2, lengths - reach, 0.0)
        stubs = self._network.chainage.stretches(edge, starts, starts + reach, np.zeros(len(arms)))
        pieces = np.concatenate([discs, shapely.buffer(stubs, halves[edge], cap_style="flat")])
        owner = np.concatenate([np.arange(len(nodes)), np.searchsorted(nodes, node[arms])])
        order = np.argsort(owner, kind="stable")
        groups = shapely.geometrycollections(pieces[order], indices=owner[order])
        return np.asarray(shapely.buffer(shapely.buffer(groups, _FLARE), -_FLARE))

    def _medians(self, junctions: Junctions) -> Geometries:
        roads, medians = self._network.roads, self._network.sections.medians
        # A median runs on where its road merely changes, and past a motorway's slip roads.
        divided = np.bincount(roads.ends[medians > 0].ravel(), minlength=len(roads.nodes))
        slips = (roads.classes == StreetClass.MOTORWAY) & roads.one_way
        others = roads.degrees - np.bincount(roads.ends[slips].ravel(), minlength=len(roads.nodes))
        unbroken = ((divided == 2) & (others == 2))[roads.ends]
        gaps = np.where(
            unbroken, 0.0, junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM + medians[:, None] / 2
        )
        edges, lines = self._between(gaps, medians > 0)
        return np.asarray(
            shapely.buffer(lines, medians[edges] / 2, quad_segs=1 + 2 * self._detail.trim)
        )

    def _verge_bands(self, junctions: Junctions) -> Geometries:
        sections = self._network.sections
        edges, lines = self._between(
            junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM, sections.verges > 0
        )
        return np.asarray(
            shapely.buffer(lines, (sections.kerbs + sections.verges)[edges], cap_style="flat")
        )

    def _between(self, gaps: Floats, wanted: Bools) -> tuple[Ints, Geometries]:
        """The wanted roads that are longer than their gaps (E, 2), and their lines without these."""
        starts, ends = gaps[:, 0], self._network.roads.lengths - gaps[:, 1]
        edges = np.flatnonzero(
            self._here & wanted & (ends - starts > np.minimum(gaps.sum(axis=1), 4))
        )
        return edges, self._network.chainage.stretches(
            edges, starts[edges], ends[edges], 0.0 * edges
        )


def _roughly_clear(
    shape: shapely.Geometry, walls: Geometries, tolerance: float
) -> shapely.Geometry:
    """Without the buildings that it runs well into. Cutting round every wall would cost many triangles."""
    shapely.prepare(shape)
    walls = walls[shapely.intersects(shape, shrunk(walls, _HIDDEN))]
    if not len(walls):
        return shape
    blocks = shapely.simplify(grown(areas(walls), _HIDDEN), max(tolerance / 2, _HIDDEN))
    return areas(
        shapely.difference(shape, blocks if blocks.is_valid else shapely.buffer(blocks, 0))
    )
