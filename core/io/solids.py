"""3D models of buildings as outlines with heights.

A solid is known by its walls: faces that rise but cover no ground. Its outline is the union of all
its faces seen from above, and its height runs from its lowest point to its highest.
"""

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..geometry.arrays import Bools, Floats, Geometries, Ints, groups_of, objects
from ..geometry.shapes import polygons_of

Z_EXTENT = "z_extent"
"""The tag for a solid's height, in the unit of the file's coordinates."""
FEWEST_FACES = 4
_THINNEST = 0.002
"""Of a face from above, as area over perimeter squared. A wall has only rounding."""


def flattened(shapes: Geometries) -> tuple[Geometries, Floats]:
    """The shapes without Z, solids as their outlines; and each solid's height, else NaN."""
    flat, heights = shapely.force_2d(shapes), np.full(len(shapes), np.nan)
    rows = np.flatnonzero(shapely.has_z(shapes) & (shapely.get_type_id(shapes) >= 6))
    faces, owner = polygons_of(shapes[rows])
    low, high = z_ranges(faces)
    is_wall = are_walls(faces, high - low)
    for own in groups_of(owner):
        if len(own) >= FEWEST_FACES and is_wall[own].any():
            row = rows[owner[own[0]]]
            flat[row] = seen_from_above(faces[own], is_wall[own])
            heights[row] = high[own].max() - low[own].min()
    return flat, heights


def z_ranges(shapes: Geometries) -> tuple[Floats, Floats]:
    """Each shape's lowest and highest Z, which is 0 where it has none."""
    points, shape = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    levels = np.nan_to_num(points[:, 2], posinf=0, neginf=0)
    low, high = np.full(len(shapes), np.inf), np.full(len(shapes), -np.inf)
    np.minimum.at(low, shape, levels)
    np.maximum.at(high, shape, levels)
    return low, high


def are_walls(faces: Geometries, rises: Floats) -> Bools:
    """Which faces stand upright."""
    with np.errstate(all="ignore"):
        return np.asarray(
            (rises > 0) & (shapely.area(faces) <= _THINNEST * shapely.length(faces) ** 2)
        )


def seen_from_above(faces: Geometries, is_wall: Bools) -> shapely.Geometry | None:
    """The ground that faces cover; or, with neither roof nor floor, what the walls enclose."""
    finite = np.isfinite(shapely.length(faces))
    faces, is_wall = shapely.force_2d(faces[finite]), is_wall[finite]
    # Narrow roof strips pass for walls, so all faces count, and only slivers are dropped.
    covering = mended(faces, least_area=0)
    if is_wall.all():
        covering = polygons_of(shapely.polygonize([shapely.union_all(shapely.boundary(faces))]))[0]
    pieces = polygons_of(shapely.union_all(covering))[0]
    pieces = objects(map(_without_cracks, pieces[~are_walls(pieces, np.ones(len(pieces)))]))
    if len(pieces) == 1:
        return pieces[0]
    return shapely.multipolygons(pieces) if len(pieces) else None


def grouped_faces(faces: Geometries) -> tuple[Geometries, Floats, Ints]:
    """Loose faces as the outlines that they cover, each with its height and one of its faces."""
    low, high = z_ranges(faces)
    whole = seen_from_above(faces, are_walls(faces, high - low))
    outlines = polygons_of(np.array([whole]))[0]
    if not len(outlines):
        return outlines, np.empty(0), np.empty(0, np.int64)
    face, outline = shapely.STRtree(outlines).query_nearest(
        shapely.centroid(shapely.envelope(faces)), all_matches=False
    )
    own = [face[rows] for rows in groups_of(outline)]
    heights = np.array([high[rows].max() - low[rows].min() for rows in own])
    return outlines[np.unique(outline)], heights, np.array([rows[0] for rows in own], np.int64)


def _without_cracks(outline: shapely.Polygon) -> shapely.Polygon:
    """Faces that meet only to within rounding leave hairs between them, and needless corners."""
    holes = shapely.polygons(objects(outline.interiors)) if outline.interiors else objects(())
    real = holes[~are_walls(holes, np.ones(len(holes)))]
    return shapely.Polygon(outline.exterior, [hole.exterior for hole in real]).simplify(0)
