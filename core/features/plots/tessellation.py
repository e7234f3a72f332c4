"""Sharing out the land among buildings that have no lots.

This is the morphological tessellation of Fleischmann and others (2020): the Voronoi diagram of
points along the walls, dissolved by building. Surveyed boundaries run straight from the street to
the back, so each building also claims two lines of points that carry its sides forwards and
backwards. The lines between cells are simplified once for both neighbours, which keeps them shared.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree, Voronoi

from ...geometry.arrays import (
    Floats,
    Geometries,
    Ints,
    as_complex,
    as_xy,
    best_of_groups,
    mask_of,
    pair_keys,
    ragged,
)
from ...geometry.shapes import lines_between, polygons_of, shrunk, walls_of
from .premises import Premises
from .source import REACH

_INSET, _SPACING = 0.7, 2.2
"""Metres within the walls, and between the points. Along a party wall the cells then zigzag by 0.4 m."""
_TOLERANCES = (0.9, 1.8, 3.5)
"""Metres by which a border may be straightened. It takes the greatest that cuts no building."""
_AHEAD, _BEHIND = 9.0, 13.0
"""Metres for which a building's sides are carried on."""
_AHEAD_OF = 0.75
"""The cosine within which a wall lies in a line's way, and two lines run the same way."""
_STAGGER, _RIGHT_OF_WAY = 4.0, 0.8
"""A line stops where another building is nearer than this share of its length past the stagger."""


def tessellate(premises: Premises) -> Geometries:
    """A polygon about each building. At the edge of the town it reaches far out."""
    cores = shrunk(shapely.simplify(premises.outlines, 0.3), _INSET)
    points, owner = _seeds(premises, cores)
    cells = np.full(len(premises), shapely.Polygon(), object)
    if not len(points):
        return cells
    low, high = points.min(axis=0) - 4 * REACH, points.max(axis=0) + 4 * REACH
    # Four points of nobody's close the outermost cells.
    points = np.vstack([points, low, high, (low[0], high[1]), (high[0], low[1])])
    owner = np.append(owner, np.full(4, len(premises)))
    noded = shapely.union_all(_straightened(_borders(points, owner), cores))
    faces = polygons_of(shapely.polygonize([noded]))[0]
    face, row = shapely.STRtree(shapely.point_on_surface(premises.outlines)).query(
        faces, "contains"
    )
    cells[row] = faces[face]
    return cells


def _borders(points: Floats, owner: Ints) -> Geometries:
    """The lines between the cells of different owners."""
    diagram = Voronoi(points)
    owners = np.sort(owner[diagram.ridge_points], axis=1)
    ridges = np.flatnonzero(owners[:, 0] != owners[:, 1])
    ends = diagram.vertices[np.array([diagram.ridge_vertices[row] for row in ridges], np.int64)]
    # What lies far from any wall depends on buildings that another tile lacks, so it is kept apart.
    spokes = ends - points[diagram.ridge_points[ridges, :1]]
    is_far = np.linalg.norm(spokes, axis=2).max(axis=1) > REACH / 2
    keys = pair_keys(pair_keys(owners[ridges, 0], owners[ridges, 1], owner.max() + 1), is_far, 2)
    group = np.unique(keys, return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    lines = shapely.multilinestrings(
        lines_between(*ends[order].swapaxes(0, 1)), indices=group[order]
    )
    return np.asarray(shapely.line_merge(lines))


def _straightened(borders: Geometries, cores: Geometries) -> Geometries:
    best, index = shapely.simplify(borders, _TOLERANCES[0]), shapely.STRtree(cores)
    for tolerance in _TOLERANCES[1:]:
        bent = np.flatnonzero(shapely.get_num_coordinates(best) > 2)
        straighter = shapely.simplify(borders[bent], tolerance)
        is_clear = ~mask_of(index.query(straighter, "intersects")[0], len(bent))
        best[bent[is_clear]] = straighter[is_clear]
    return np.asarray(best)


def _seeds(premises: Premises, cores: Geometries) -> tuple[Floats, Ints]:
    """The points that claim land, and the building of each."""
    starts, ends, building = walls_of(cores)
    counts = np.ceil(np.hypot(*(ends - starts).T) / _SPACING).astype(np.int64)
    wall, place = ragged(counts)
    points = starts[wall] + (ends - starts)[wall] * (place / counts[wall])[:, None]
    owner = building[wall]
    if not len(points):
        return points, owner
    lines, rows = _carried_sides(premises, points, owner)
    return np.vstack([points, lines]), np.append(owner, rows)


def _carried_sides(premises: Premises, walls: Floats, owner: Ints) -> tuple[Floats, Ints]:
    """Points in line with each building's sides, before and behind it, and the building of each."""
    places = (as_complex(walls) - premises.doors[owner]) / premises.aheads[owner]
    # From the corners that lie farthest to each side, and then farthest that way.
    corners = [
        best_of_groups(owner, (3 * side * places.imag + sign * places.real).round(3))
        for sign in (1, -1)
        for side in (1, -1)
    ]
    corner, signs = np.concatenate(corners), np.repeat((1, 1, -1, -1), len(corners[0]))
    row, steps = owner[corner], np.arange(_SPACING, _BEHIND, _SPACING)
    headings = signs * premises.aheads[row]
    points = as_complex(walls)[corner, None] + headings[:, None] * steps

    gaps, nearest = KDTree(walls).query(as_xy(points))
    is_ahead = ((as_complex(walls)[nearest] - points) / headings[:, None]).real > _AHEAD_OF * gaps
    is_beside = ~is_ahead & (gaps > _RIGHT_OF_WAY * (steps - _STAGGER))
    goes_on = ((owner[nearest] == row[:, None]) | is_beside) & (
        (signs < 0)[:, None] | (steps < _AHEAD)
    )
    indoors = shapely.STRtree(shapely.points(as_xy(points.ravel()))).query(
        premises.outlines, "contains"
    )[1]
    goes_on.flat[indoors] = False

    # Where two lines run into each other, both stop.
    line, step = np.nonzero(np.logical_and.accumulate(goes_on, axis=1))
    pairs = KDTree(as_xy(points[line, step])).query_pairs(2 * _SPACING, output_type="ndarray")
    pairs = pairs[(headings[line[pairs[:, 0]]] / headings[line[pairs[:, 1]]]).real < _AHEAD_OF]
    goes_on[line[pairs], step[pairs]] = False
    line, step = np.nonzero(np.logical_and.accumulate(goes_on, axis=1))
    return as_xy(points[line, step]), row[line]
