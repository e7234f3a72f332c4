"""The plain faces and solids that buildings are put together from."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Geometries, Ints, left_of, unit
from ...geometry.mesh import NO_OWNER, Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.surfaces import NEUTRAL
from ..materials.tinting import tints_on
from .walls import Walls

SMALLEST_FACE = 1e-5
"""Square metres: ten times what engines call degenerate, to allow for their single precision."""
_PAINT_SWATCH = np.array([(0.3, 0.4), (0.5, 0.3), (0.7, 0.4), (0.7, 0.6), (0.5, 0.7), (0.3, 0.6)])
"""UVs within the paint that does not glow. Engines dislike UVs with no area."""


def lifted(points: Floats, heights: ArrayLike) -> Floats:
    """Points (P, ..., 2) at heights (P,), as (P, ..., 3)."""
    column = np.reshape(heights, (-1,) + (1,) * (points.ndim - 1))
    return np.concatenate([points, np.broadcast_to(column, (*points.shape[:-1], 1))], axis=-1)


def upright(starts: Floats, ends: Floats, bottoms: Floats, tops: Floats) -> Floats:
    """The corners (F, 4, 3) of walls that face to the right of their run, the lower two first."""
    return np.stack(
        [lifted(starts, bottoms), lifted(ends, bottoms), lifted(ends, tops), lifted(starts, tops)],
        1,
    )


def between(lower: Walls, upper: Walls, lower_heights: Floats, upper_heights: Floats) -> Floats:
    """The corners (W, 4, 3) of the strip from each wall to its offset copy; heights by volume."""
    below, above = lower_heights[lower.volumes], upper_heights[upper.volumes]
    corners = [
        (lower.starts, below),
        (lower.ends, below),
        (upper.ends, above),
        (upper.starts, above),
    ]
    return np.stack([lifted(*corner) for corner in corners], 1)


def surface(corners: Floats, material: ArrayLike, colours: ArrayLike, owners: Ints) -> Mesh:
    """Flat convex faces that should appear in these colours, with their texture level and to scale."""
    return Mesh.from_faces(corners, _level_uvs(corners), material, tint(colours), owners)


def faced(
    corners: Floats, materials: ArrayLike, colours: ArrayLike, owners: ArrayLike = NO_OWNER
) -> Mesh:
    """As `surface`, for any material: brick, whose picture has a colour, and plain paint too."""
    kinds, uvs = np.broadcast_to(materials, len(corners)), _level_uvs(corners)
    is_paint = kinds == Material.PROPS
    uvs[is_paint] = _PAINT_SWATCH[np.arange(corners.shape[1]) % len(_PAINT_SWATCH)]
    return Mesh.from_faces(corners, uvs, kinds, tints_on(kinds, colours), owners)


def _level_uvs(corners: Floats) -> Floats:
    spokes = corners[:, 1:] - corners[:, :1]
    normals = unit(np.cross(spokes[:, :-1], spokes[:, 1:]).sum(1))
    is_level = np.abs(normals[:, 2:]) > 0.999
    across = lifted(np.where(is_level, (1.0, 0.0), unit(left_of(normals[:, :2]))), 0.0)
    return np.asarray(corners @ np.stack([across, np.cross(normals, across)], axis=-1))


def tint(colours: ArrayLike) -> Floats:
    """The vertex colours under which a neutral texture appears in these colours."""
    return np.asarray(np.minimum(np.asarray(colours) / linear(NEUTRAL), 1), np.float32)


def level_faces(walls: Walls, heights: Floats) -> tuple[Floats, Ints]:
    """Level triangles (T, 3, 3) that fill the walls' volumes at their heights, and each one's volume."""
    corners = walls.triangulated()[0]
    volume = walls.volumes[corners[:, 0]]
    return lifted(walls.starts[corners], heights[volume]), volume


def rectangles(
    centres: Floats, directions: Floats, lengths: ArrayLike, widths: ArrayLike
) -> Floats:
    """The corners (R, 4, 2), anticlockwise, of rectangles whose length lies along their direction."""
    along = directions * np.reshape(lengths, (-1, 1)) / 2
    across = left_of(directions) * np.reshape(widths, (-1, 1)) / 2
    steps = np.stack([-along - across, along - across, along + across, across - along], 1)
    return np.asarray(centres[:, None] + steps)


def rectangle_sides(boxes: Geometries) -> Floats:
    """(R, 2, 2) two neighbouring sides of each rectangle, as vectors."""
    return np.diff(shapely.get_coordinates(boxes).reshape(-1, 5, 2)[:, :3], axis=1)


def posts(
    plans: Floats,
    bottoms: Floats,
    tops: Floats,
    colours: Floats,
    owners: Ints,
    materials: ArrayLike = Material.WALL,
) -> Mesh:
    """The sides of upright solids on convex plans (P, K, 2), with neither top nor bottom."""
    row = np.repeat(np.arange(len(plans)), plans.shape[1])
    starts, ends = plans.reshape(-1, 2), np.roll(plans, -1, axis=1).reshape(-1, 2)
    sides = upright(starts, ends, bottoms[row], tops[row])
    kinds = np.broadcast_to(materials, len(plans))[row]
    return faced(sides, kinds, np.broadcast_to(colours, (len(plans), 3))[row], owners[row])


def boxes(
    plans: Floats,
    bottoms: Floats,
    tops: Floats,
    colours: Floats,
    top_colours: Floats,
    owners: Ints,
    materials: ArrayLike = Material.WALL,
) -> Mesh:
    """Upright solids on convex plans (P, K, 2) that stand on something, and so have no bottom."""
    lids = np.where(np.equal(materials, Material.PROPS), Material.PROPS, Material.FLAT_ROOF)
    lid = faced(lifted(plans, tops), lids, top_colours, owners)
    return Mesh.concatenate([posts(plans, bottoms, tops, colours, owners, materials), lid])


def without_slivers(mesh: Mesh) -> Mesh:
    """The mesh without the triangles that have next to no area."""
    first, second, third = (np.take(mesh.vertices, corner, axis=0) for corner in mesh.triangles.T)
    doubled = np.cross(second - first, third - first)
    kept = np.einsum("ij,ij->i", doubled, doubled) > (2 * SMALLEST_FACE) ** 2
    return mesh if kept.all() else mesh.take(kept)
