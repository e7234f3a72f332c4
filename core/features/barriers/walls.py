"""The meshes of walls, hedges and fences: a body, posts, bars and rails, as each look has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Objects, best_of_groups, unit
from ...geometry.graph import StreetGraph
from ...geometry.mesh import Mesh
from ...geometry.table import column
from ..fixtures.alignments import Alignment, clear_pieces
from ..fixtures.feature_plan import Fixture
from ..fixtures.free_space import obstacles
from ..fixtures.looks import look_values, read_looks
from ..fixtures.prisms import LEFT, RIGHT, STANDING, TOP, prism_mesh, upright_prisms
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..layer_names import STRUCTURES
from ..materials.catalogue import Material
from ..surface.kinds import Surface
from ..surface.region import Region

FOOTING = 0.6
"""Metres below the ground, which may dip between two points of an alignment."""
_STEPS = (5.0, 12.0, 24.0)
"""Metres between the heights that are taken on hills, at each level of detail."""
_TOLERANCE = 0.08
_BEHIND_PAVEMENT = 0.15
_MOST_SET_BACK, _IN_THE_ROAD = 3.5, 1.5
"""Metres. What would have to move further, or is nearer to a centre line, is left out there."""
_THIN = 0.035
_LEAST_SOLID = 0.2
"""Metres across a fence's collider. A thinner one lets a fast body through."""
_SIDES = np.isin(np.arange(6), (LEFT, RIGHT))


@dataclass(frozen=True, eq=False)
class Barriers(ShapeTable):
    """Lines, each with a look of `assets/map/barriers.toml`."""

    looks: Objects = column("", object)
    heights: Floats = column(1.0, float)


def barrier_fixtures(barriers: Barriers, site: Site, region: Region, level: int) -> list[Fixture]:
    """What stands in a region, with gaps for every road, path, building and water."""
    looks = {k: it for k, it in read_looks("barriers").items() if it.get("coarsest", 0) >= level}
    barriers = barriers.take(np.array([name in looks for name in barriers.looks], bool))
    if not len(barriers):
        return []
    paved = obstacles(site, Surface.PATH, Surface.PAVEMENT, Surface.VERGE)
    lines, row = clear_pieces(_set_back(barriers, site.network.roads), paved, region)
    lines = np.where(shapely.is_closed(lines), lines, shapely.simplify(lines, _TOLERANCE))
    whole, made = Alignment.on(site, lines, _STEPS[max(level, 0)]), []
    barriers = barriers.take(row[whole.lines])
    for name, look in looks.items():
        if (own := barriers.looks == name).any():
            alignment, heights = whole.take(own), barriers.heights[own]
            mesh = Mesh.concatenate(barrier_parts(alignment, heights, look, level))
            solids = alignment.bars(max(look.get("width", 0), _LEAST_SOLID), -FOOTING, heights)
            is_closed = "width" in look or "rails" in look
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
    paint = Material[look.get("material", "wall").upper()], look["colour"]
    if "width" in look:
        body = alignment.bars(look["width"], -FOOTING, heights, taper=look.get("taper", 1))
        yield prism_mesh(body, *paint, alignment.shown)
    if level > 0:
        return
    for share in map(float, look.get("rails", ())):
        rail = alignment.bars(_THIN, share * heights - look.get("rail", _THIN), share * heights)
        yield prism_mesh(rail, *paint, _SIDES | (np.arange(6) == TOP))
    uprights = [(*look["posts"], STANDING)] if "posts" in look else []
    if "bars" in look:
        uprights.append((look["bars"], _THIN * 0.7, look["rails"][0], look["rails"][-1], _SIDES))
    for spacing, width, low, high, shown in uprights:
        points, headings, span = alignment.stations(spacing)
        feet = (
            points[:, 2] + (low * heights[span] - _THIN if low else 0) - FOOTING * (low in (0, 1))
        )
        tops = points[:, 2] + high * heights[span]
        posts = upright_prisms(points[:, :2], headings, (width, width), feet, tops)
        yield prism_mesh(posts, *paint, shown)
