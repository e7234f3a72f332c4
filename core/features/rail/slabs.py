"""Platforms and bridge decks: polygons with a thickness, whose tops follow the tracks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints
from ...geometry.mesh import Mesh
from ...geometry.shapes import lines_of, polygons_of, triangles_of, walls_of
from ..fixtures.alignments import Alignment, clear_pieces, without
from ..fixtures.feature_plan import Fixture
from ..fixtures.prisms import BOTTOM, RIGHT, TOP, prism_mesh
from ..ground.ballast import BALLAST, BALLAST_FINENESS
from ..ground.site import Site
from ..layer_names import RAIL
from ..materials.catalogue import Material
from ..surface.kinds import Surface
from ..surface.region import GRID, Region
from ..trackbed.heights import RAIL_DECK_DEPTH
from ..trackbed.railway import PLATFORM_REACH
from ..trackbed.tracks import TRAM_PLATFORM_HEIGHT
from .permanent_way import RAIL_HEIGHT

CONCRETE = "#938f87"
_CELL = 16.0
"""Metres between the lines at which a slab may bend."""
_PAVING, _EDGE_LINE = "#9a968f", "#d8d4c4"
_LINE_WIDTH, _LINE_INSET, _PAINT = 0.25, 0.75, 0.015
_LEAST_STEP, _FOOTING = 0.15, 0.6
_UNDERPASS = 2.0
_AT_EDGE = 1.2
"""Metres from the room that trains need within which a platform's edge has its line."""
_DECK_TOP = 0.02
"""Metres over the bed, so that the ground under a deck's end does not flicker through it."""
_PARAPET_WIDTH, _PARAPET_HEIGHT, _OPEN_END = 0.25, 1.0, 2.7
"""A deck's edge is open within the last of a track."""

_Heights = Callable[[Floats, Ints], Floats]
"""Gives the heights at points (P, 2), each of one polygon."""


def platform_tops(site: Site, points: Floats, rows: Ints) -> Floats:
    """The heights of the site's platforms at points (P, 2), given the row of each."""
    railway, ground = site.plan.railway, site.plan.relief.at(points)
    beds = railway.spans.heights_near(points, PLATFORM_REACH)
    rails = np.where(np.isnan(beds), ground, beds)
    # A tram's rails are flush with the ground.
    rails += RAIL_HEIGHT * (railway.platforms.heights[rows] > TRAM_PLATFORM_HEIGHT)
    return np.asarray(np.maximum(rails + railway.platforms.heights[rows], ground + _LEAST_STEP))


def platform_fixtures(site: Site, region: Region, level: int) -> list[Fixture]:
    """With a line along their edges at the finest level."""
    railway = site.plan.railway
    if not len(railway.platforms):
        return []
    outlines = without(railway.platforms.outlines, _streets_across(site))

    def tops(points: Floats, rows: Ints) -> Floats:
        return platform_tops(site, points, rows)

    def bottoms(points: Floats, rows: Ints) -> Floats:
        ground, top = site.height_at(points), tops(points, rows)
        on_deck = railway.spans.take(railway.spans.decks > 0).heights_near(
            points, PLATFORM_REACH / 2
        )
        return np.asarray(np.minimum(np.fmax(ground, on_deck), top) - _FOOTING)

    made = [_slab(outlines, region, tops, bottoms, (Material.PAVING, _PAVING, 1.0))]
    if level <= 0 and len(railway.spans):
        insets, row = polygons_of(shapely.buffer(outlines, -_LINE_INSET, join_style="mitre"))
        rings, inset = shapely.get_rings(insets, return_index=True)
        lines, ring = clear_pieces(shapely.boundary(shapely.polygons(rings)), outlines[:0], region)
        edge = Alignment.over(lines, lambda points: np.zeros(len(points)), _CELL / 4)
        edge = edge.take(
            railway.is_in_the_way(shapely.points(edge.ends.mean(axis=1)[:, :2]), _AT_EDGE)
        )
        rows = np.repeat(row[inset[ring[edge.lines]]], 2)
        edge.ends[..., 2] = tops(edge.ends[..., :2].reshape(-1, 2), rows).reshape(-1, 2)
        paint = edge.bars(_LINE_WIDTH, -_LEAST_STEP, _PAINT)
        made.append(
            Fixture(RAIL, prism_mesh(paint, Material.WALL, _EDGE_LINE, np.arange(6) == TOP))
        )
    return made


def bridge_fixtures(site: Site, region: Region, level: int) -> list[Fixture]:
    """Ballasted decks, with parapets but at the coarsest level."""
    railway = site.plan.railway
    return [
        each
        for deck in np.unique(railway.decks.levels).tolist()
        for each in _bridges(site, region, deck, has_parapets=level < 2)
    ]


def _bridges(site: Site, region: Region, deck: int, *, has_parapets: bool) -> list[Fixture]:
    railway = site.plan.railway
    outlines = railway.decks.outlines[railway.decks.levels == deck]
    spans = railway.spans.take(railway.spans.decks == deck)

    def tops(points: Floats, _: object = None) -> Floats:
        return spans.heights_near(points, PLATFORM_REACH) + _DECK_TOP

    def bottoms(points: Floats, _: Ints) -> Floats:
        return tops(points) - _DECK_TOP - RAIL_DECK_DEPTH

    made = [_slab(outlines, region, tops, bottoms, (Material.STONE, BALLAST, BALLAST_FINENESS))]
    if has_parapets:
        joined = railway.spans.lines[np.isin(railway.spans.decks, (0, deck))]
        ways = np.append(shapely.buffer(joined, _OPEN_END, quad_segs=2), railway.platforms.outlines)
        lines = clear_pieces(lines_of(shapely.boundary(outlines))[0], ways, region)[0]
        edge = Alignment.over(lines, tops, _CELL / 2)
        walls = edge.bars(_PARAPET_WIDTH, -_FOOTING, _PARAPET_HEIGHT)
        shown = edge.shown | (np.arange(6) == BOTTOM)
        made.append(Fixture(RAIL, prism_mesh(walls, Material.STONE, CONCRETE, shown), walls))
    return made


def _streets_across(site: Site) -> Geometries:
    """The carriageways at the platforms that lie at about the height of the tracks."""
    skin, railway = site.skin, site.plan.railway
    is_driven = (skin.surfaces == Surface.CARRIAGEWAY) & ~skin.is_deck
    faces, first = np.unique(skin.faces[is_driven], return_index=True)
    middles = skin.corners[is_driven][first].mean(axis=1)
    rises = middles[:, 2] - railway.spans.heights_near(middles[:, :2], PLATFORM_REACH)
    return np.asarray(skin.polygons[faces[np.nan_to_num(abs(rises)) < _UNDERPASS]])


def _slab(
    outlines: Geometries,
    region: Region,
    tops: _Heights,
    bottoms: _Heights,
    look: tuple[int, str, float],
) -> Fixture:
    """The part in a region, cut along the tiles' lattice. `look` is the top's, as a patch has it."""
    west, south, east, north = region.bounds
    eastings, northings = (
        np.concatenate([[low], region.lattice(_CELL, low, high), [high]])
        for low, high in ((west, east), (south, north))
    )
    cells = shapely.box(
        eastings[:-1, None], northings[:-1], eastings[1:, None], northings[1:]
    ).ravel()
    row, cell = shapely.STRtree(cells).query(outlines, "intersects")
    pieces, pair = polygons_of(shapely.intersection(outlines[row], cells[cell], grid_size=GRID))
    if not len(pieces):
        return Fixture(RAIL, Mesh())

    def prisms(plans: Floats, piece: Ints) -> Floats:
        points, rows = plans.reshape(-1, 2), np.repeat(row[pair[piece]], 4)
        rings = [np.dstack([plans, at(points, rows).reshape(-1, 4)]) for at in (bottoms, tops)]
        return np.concatenate(rings, axis=1)

    # A triangle or a side is a prism with a corner or two repeated.
    corners, piece = triangles_of(pieces)
    solids = prisms(corners[:, [0, 1, 2, 2]], piece)
    starts, ends, piece = walls_of(pieces)
    edges = shapely.boundary(outlines)[row[pair[piece]]]
    is_outer = shapely.dwithin(edges, shapely.points((starts + ends) / 2), 2 * GRID)
    sides = prisms(np.stack([starts, ends, ends, starts], axis=1)[is_outer], piece[is_outer])
    material, colour, fineness = look
    top = prism_mesh(solids, material, colour, np.arange(6) == TOP)
    meshes = [
        replace(top, uvs=(fineness * top.vertices[:, :2]).astype(np.float32)),
        prism_mesh(solids, Material.STONE, CONCRETE, np.arange(6) == BOTTOM),
        prism_mesh(sides, Material.STONE, CONCRETE, np.arange(6) == RIGHT),
    ]
    return Fixture(RAIL, Mesh.concatenate(meshes), solids)
