"""The planar subdivision of a piece of the site: faces along the outline of every surface.

The outlines at every level are noded together on a fine grid, polygonised and triangulated. Faces
that touch so share their vertices exactly, which is what keeps cracks out of the meshes.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries, Ints, pair_keys
from ...geometry.shapes import Bounds, lines_of, polygons_of
from .cells import EMPTY, Cell, Paint, Shapes, cell_edges, cells_between, grown, ruled_lines
from .kinds import FIRST_ROAD, NOTHING, Surface
from .region import GRID, Region


@dataclass(frozen=True, eq=False)
class Subdivision:
    """Faces that cover the site once, and their triangles."""

    faces: Geometries
    middles: Floats
    """(F, 2) a point inside each face."""
    surfaces: Ints
    """(levels, F) what each face is at each level, or `NOTHING`."""
    vertices: Floats
    """(V, 2)"""
    triangles: Ints
    """(T, 3), anticlockwise, in the order of their faces."""
    triangle_faces: Ints


@dataclass(frozen=True, eq=False)
class Refinement:
    """Lines that divide faces without changing what they are."""

    borders: Geometries
    """Those of the tiles, with the vertices that every level of detail has on them."""
    on_roads: Shapes
    on_paths: Shapes
    on_grass: Shapes
    on_land: Shapes
    ground_cell: float
    """Metres between the lines of a grid over the ground, or inf."""
    road_step: float
    """The most metres between the vertices along a road, or inf."""


def subdivide(
    region: Region, bounds: Bounds, painter: Callable[[Cell], list[Paint]], refinement: Refinement
) -> Subdivision:
    """Divide a box about the region. The painter gives a cell's surfaces by level, the ground's first."""
    eastings, northings = cell_edges(bounds)
    cells = list(cells_between(eastings, northings))
    rim = (eastings[0], northings[0], eastings[-1], northings[-1])
    lines = [ruled_lines(eastings, northings, rim), refinement.borders]
    paints = []
    for cell in cells:
        paints.append(painter(cell))
        for level, paint in enumerate(paints[-1]):
            lines += _visible_lines(region, cell, paint, refinement, is_ground=not level)
        lines.append(_on_roads(cell, paints[-1], refinement.on_roads.near(cell)))
    pieces = lines_of(np.concatenate(lines))[0]
    noded = shapely.union_all([shapely.multilinestrings(pieces)], grid_size=GRID)
    faces = polygons_of(shapely.polygonize([noded]))[0]
    middles = shapely.get_coordinates(shapely.point_on_surface(faces))

    column = np.searchsorted(eastings[1:-1], middles[:, 0])
    row = np.searchsorted(northings[1:-1], middles[:, 1])
    in_cell = pair_keys(column, row, len(northings) - 1)
    order = np.argsort(in_cell, kind="stable")
    groups = np.split(middles[order], np.searchsorted(in_cell[order], np.arange(1, len(cells))))
    surfaces = np.hstack([_surfaces_at(*each) for each in zip(groups, paints, strict=True)])
    surfaces[0] = np.maximum(surfaces[0], Surface.GRASS)
    return Subdivision(faces[order], middles[order], surfaces, *_triangulated(faces[order]))


def _visible_lines(
    region: Region, cell: Cell, paint: Paint, refinement: Refinement, is_ground: bool
) -> Iterable[Geometries]:
    """The outlines in a cell, less those that a later surface hides, and the lines that refine the ground."""
    shown = {surface: shape for surface, shape in paint.items() if not shape.is_empty}
    covered = paved = EMPTY

    def outside(lines: shapely.Geometry, cover: shapely.Geometry) -> Geometries:
        return np.array([shapely.difference(shapely.clip_by_rect(lines, *cell.bounds), cover)])

    for surface in sorted(shown, reverse=True):
        outlines = outside(shapely.boundary(shown[surface]), covered)
        yield (
            shapely.segmentize(outlines, refinement.road_step)
            if surface >= FIRST_ROAD
            else outlines
        )
        if surface == Surface.PATH and len(lines := refinement.on_paths.near(cell)):
            on_paths = shapely.intersection(
                shapely.multilinestrings(lines), grown(shown[surface], 2 * GRID)
            )
            yield outside(on_paths, covered)
        covered = shapely.union(covered, shown[surface])
        paved = covered if surface >= Surface.WATER else paved
    if not is_ground:
        return
    west, south, east, north = cell.bounds
    eastings, northings = (
        region.lattice(refinement.ground_cell, low, high)
        for low, high in ((west, east), (south, north))
    )
    for lines, cover in (
        (ruled_lines(eastings, northings, cell.bounds), paved),
        (lines_of(refinement.on_land.near(cell))[0], paved),
        (lines_of(refinement.on_grass.near(cell))[0], covered),
    ):
        if len(lines):
            yield outside(shapely.multilinestrings(lines), cover)


def _on_roads(cell: Cell, paints: list[Paint], lines: Geometries) -> Geometries:
    """The parts of the lines that lie on a road or path in the cell, at any level."""
    if not len(lines):
        return lines
    roads = [shape for paint in paints for surface, shape in paint.items() if surface >= FIRST_ROAD]
    # Lines a little too long are safe, as loose ends bound no face.
    roads = grown(shapely.union_all(roads), 2 * GRID)
    inside = shapely.clip_by_rect(shapely.multilinestrings(lines_of(lines)[0]), *cell.bounds)
    return np.array([shapely.intersection(inside, roads)])


def _surfaces_at(points: Floats, paints: list[Paint]) -> Ints:
    found = np.full((len(paints), len(points)), NOTHING, np.int8)
    for level, paint in enumerate(paints):
        for surface in sorted(paint):
            found[level, shapely.contains_xy(paint[surface], points)] = surface
    return found


def _triangulated(faces: Geometries) -> tuple[Floats, Ints, Ints]:
    """The faces' vertices, their triangles, and each triangle's face."""
    points, face = shapely.get_coordinates(_delaunay(faces), return_index=True)
    corners = points.reshape(-1, 4, 2)[:, :3]
    sides = corners[:, 1:] - corners[:, :1]
    turn = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
    corners = np.where(turn[:, None, None] < 0, corners[:, ::-1], corners)[turn != 0]
    places, vertex = np.unique(corners[..., 0] + 1j * corners[..., 1], return_inverse=True)
    return np.column_stack([places.real, places.imag]), vertex.reshape(-1, 3), face[::4][turn != 0]


def _delaunay(faces: Geometries) -> Geometries:
    """Each face's triangles. GEOS gives up on a few whose holes touch, which are filled another way."""
    try:
        return np.asarray(shapely.constrained_delaunay_triangles(faces))
    except shapely.errors.GEOSException:
        if len(faces) > 1:
            return np.concatenate(
                [_delaunay(part) for part in np.array_split(faces, min(len(faces), 32))]
            )
    loose = shapely.get_parts(shapely.delaunay_triangles(faces[0]))
    pieces = polygons_of(shapely.intersection(loose, faces[0], grid_size=GRID))[0]
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces))
    return np.array([shapely.geometrycollections(triangles)])
