"""The meshes of walls, hedges and fences: a body, posts, bars and rails, as each look has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Geometries, Objects, best_of_groups, unit
from ...geometry.graph import StreetGraph
from ...geometry.mesh import Mesh
from ...geometry.table import column
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.feature_plan import Fixture
from ..fixtures.free_space import obstacles
from ..fixtures.looks import look_values, read_looks
from ..fixtures.prisms import FACES, LEFT, RIGHT, STANDING, TOP, prism_mesh, upright_prisms
from ..fixtures.shape_table import ShapeTable
from ..furniture.solids import painted
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..materials.catalogue import Material
from ..surface.detail import CLOSE, MIDDLE
from ..surface.kinds import Surface
from ..surface.region import Region
from ..vegetation.hedges import hedge_mesh

FOOTING = 0.6
"""Metres below the ground, which may dip between two points of an alignment."""
_STEPS = (5.0, 12.0, 24.0)
"""Metres between the heights that are taken on hills, at each level of detail."""
_TOLERANCE = 0.08
_BEHIND_PAVEMENT = 0.15
_MOST_SET_BACK, _IN_THE_ROAD = 3.5, 1.5
"""Metres. What would have to move further, or is nearer to a centre line, is left out there."""
_THIN, _BAR, _COPING = 0.035, 0.025, 0.05
_LEAST_SOLID = 0.2
"""Metres across a fence's collider. A thinner one lets a fast body through."""
_SIDES = np.isin(np.arange(6), (LEFT, RIGHT))


@dataclass(frozen=True, eq=False)
class Barriers(ShapeTable):
    """Lines, each with a look of `assets/map/barriers.toml`."""

    looks: Objects = column("", object)
    heights: Floats = column(1.0, float)

    @classmethod
    def of(cls, lines: Geometries, looks: ArrayLike) -> Self:
        """At their usual heights. Looks are one for all or one for each line, and an empty one is none."""
        barriers = cls(lines, np.asarray(looks, object))
        barriers = barriers.take(barriers.looks != "")
        return barriers.with_columns(heights=look_values("barriers", barriers.looks, "height"))

    def shown_at(self, level: int) -> Self:
        """Those that a level of detail has."""
        if level == CLOSE or not len(self):
            return self
        return self.take(look_values("barriers", self.looks, "coarsest", MIDDLE) >= level)


def barrier_fixtures(barriers: Barriers, site: Site, region: Region, level: int) -> list[Fixture]:
    """As `standing_barriers`, for mapped lines, which may lie under a road of guessed width."""
    if not len(barriers := barriers.shown_at(level)):
        return []
    moved = barriers.with_columns(shapes=_set_back(barriers, site.network.roads))
    return standing_barriers(moved, site, region, level)


def standing_barriers(barriers: Barriers, site: Site, region: Region, level: int) -> list[Fixture]:
    """What stands in a region, with gaps for every road, path, building and water."""
    if not len(barriers := barriers.shown_at(level)):
        return []
    paved = obstacles(site, Surface.PATH, Surface.PAVEMENT, Surface.VERGE)
    lines, row = clear_pieces(barriers.shapes, paved, region)
    is_bent = (shapely.get_num_points(lines) > 2) & ~shapely.is_closed(lines)
    lines[is_bent] = shapely.simplify(lines[is_bent], _TOLERANCE)
    whole, made = Alignment.on(site, lines, _STEPS[max(level, 0)]), []
    barriers = barriers.take(row[whole.lines])
    for name in sorted(set(barriers.looks)):
        own, look = barriers.looks == name, read_looks("barriers")[name]
        alignment, heights = whole.take(own), barriers.heights[own]
        mesh = Mesh.concatenate(barrier_parts(alignment, heights, look, level))
        solids = alignment.bars(max(look.get("width", 0), _LEAST_SOLID), -FOOTING, heights)
        is_closed = ("width" in look or "rails" in look) and not look.get("passable")
        made.append(Fixture(STRUCTURES, mesh, solids if is_closed else solids[:0]))
    return made


def _set_back(barriers: Barriers, roads: StreetGraph) -> Geometries:
    """The lines, moved behind the pavement wherever a road of guessed width has spread over them."""
    roads = roads.take(roads.levels == 0)
    points, line = shapely.get_coordinates(barriers.shapes, return_index=True)
    clearances = look_values("barriers", barriers.looks, "width", 0)[line] / 2 + _BEHIND_PAVEMENT
    # Twice, since a step out of one road may be a step into another.
    for _ in range(2):
        probes = shapely.points(points)
        reaches = roads.widths / 2 + clearances.max()
        road, point = shapely.STRtree(probes).query(roads.lines, "dwithin", reaches)
        ends = shapely.get_coordinates(shapely.shortest_line(roads.lines[road], probes[point]))
        outward = ends[1::2] - ends[::2]
        offsets = np.hypot(*outward.T)
        shifts = roads.widths[road] / 2 + clearances[point] - offsets
        shifts[(shifts > _MOST_SET_BACK) | (offsets < _IN_THE_ROAD)] = 0
        worst = best_of_groups(point, shifts)
        points[point[worst]] += unit(outward[worst]) * shifts[worst, None].clip(0)
    return np.asarray(shapely.linestrings(points, indices=line))


def barrier_parts(
    alignment: Alignment, heights: Floats, look: dict[str, Any], level: int
) -> Iterator[Mesh]:
    """The meshes of one look along an alignment, with a height for each span."""
    if look.get("leafy"):
        yield hedge_mesh(alignment.ends[:, 0], alignment.ends[:, 1], look["width"], heights, level)
        return
    paint = Material[look.get("material", "wall").upper()], look["colour"]
    tops = heights * look.get("body", 1.0)
    if "width" in look:
        body = alignment.bars(look["width"], -FOOTING, tops, taper=look.get("taper", 1))
        yield prism_mesh(body, *paint, alignment.shown)
    if level > MIDDLE:
        return
    if "coping" in look and level == CLOSE:
        slabs = alignment.bars(look["width"] + 2 * _COPING, tops, tops + _COPING)
        yield prism_mesh(slabs, Material.CONCRETE, look["coping"], alignment.shown)
    # Plain paint costs an export no material of its own.
    thin = look.get("top", look["colour"])
    for share in map(float, look.get("rails", ())):
        rail = alignment.bars(_THIN, share * heights - look.get("rail", _THIN), share * heights)
        yield _painted(rail, thin, _SIDES | (np.arange(6) == TOP))
    if "posts" in look:
        spacing, width, low, high = look["posts"]
        posts = _uprights(alignment, heights, spacing, (width, width), low, high)
        yield prism_mesh(posts, *paint) if "material" in look else _painted(posts, thin, STANDING)
    if "bars" in look:
        low, high = look["rails"][0], look["rails"][-1]
        # Boards stand before their rails, and reach past them.
        size, reach = ((look["bar"], 1.5 * _THIN), 0.15) if "bar" in look else ((_BAR, _BAR), 0)
        bars = _uprights(
            alignment, heights, look["bars"], size, max(low - reach, 0.05), high + reach
        )
        yield _painted(bars, thin, _SIDES)


def _uprights(
    alignment: Alignment,
    heights: Floats,
    spacing: float,
    size: tuple[float, float],
    low: float,
    high: float,
) -> Floats:
    """Prisms along an alignment, between two shares of its heights."""
    points, headings, span = alignment.stations(spacing)
    feet = points[:, 2] + (low * heights[span] - _THIN if low else 0) - FOOTING * (low in (0, 1))
    return upright_prisms(points[:, :2], headings, size, feet, points[:, 2] + high * heights[span])


def _painted(prisms: Floats, colour: str, shown: ArrayLike) -> Mesh:
    return painted(prisms[:, FACES[np.asarray(shown)]].reshape(-1, 4, 3), colour)
