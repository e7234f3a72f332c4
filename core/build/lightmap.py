"""A second set of UVs in which no two triangles overlap, for baked light."""

import numpy as np

from ..geometry.arrays import Floats, Ints, linked_groups, unit
from ..geometry.mesh import Mesh

GUTTER = 1 / 512
"""Between charts, as a share of the map's side: four texels at 2048."""
FACING_UP = 0.7
"""Faces with more of an upward normal than this are charted as seen from above."""
HEADROOM = 4.0
"""Metres of height to a chart seen from above: less than any road clears another by."""
NORMAL_STEPS = 40
"""Other faces share a chart while their normals agree to one part in this."""


def lightmap_uvs(mesh: Mesh) -> Floats:
    """A UV (T, 3, 2) within 0 to 1 for each corner, at one scale for the whole mesh."""
    corners, normals = mesh.corners, unit(mesh.area_vectors())
    up = normals[:, 2] > FACING_UP
    band = np.floor(corners[:, :, 2].mean(axis=1) / HEADROOM)
    facing = np.where(up[:, None], (0, 0, NORMAL_STEPS), np.round(normals * NORMAL_STEPS))
    chart = _charts(mesh, np.column_stack([facing, np.where(up, band, 0), mesh.materials]))

    normal = unit(np.where(facing.any(axis=1, keepdims=True), facing, (0.0, 0.0, 1.0)))
    level = np.abs(normal[:, 2:]) > 0.999
    across = unit(np.where(level, (1.0, 0.0, 0.0), np.cross((0.0, 0.0, 1.0), normal)))
    flat = np.einsum("tkj,tij->tki", corners, np.stack([across, np.cross(normal, across)], axis=1))

    low, high = np.full((2, chart.max() + 1, 2), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(low, chart, flat.min(axis=1))
    np.maximum.at(high, chart, flat.max(axis=1))
    places, side = _shelved(high - low)
    return np.asarray((flat + (places - low)[chart, None]) / side, dtype=np.float32)


def _charts(mesh: Mesh, kinds: Floats) -> Ints:
    """Number the patches of triangles of one kind that join along their sides."""
    _, triangles, kept = mesh.welded()
    rows = np.flatnonzero(kept)
    kind = np.unique(kinds[rows], axis=0, return_inverse=True)[1].ravel()
    sides = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2), axis=2)
    keys = np.column_stack([sides.reshape(-1, 2), np.repeat(kind, 3)])
    order = np.lexsort(keys.T)
    shared = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    first, second = order[:-1][shared], order[1:][shared]
    # Neighbours run along a shared side in opposite ways; two that do not are folded on each other.
    opposed = triangles.ravel()[first] != triangles.ravel()[second]
    return linked_groups(rows[first[opposed] // 3], rows[second[opposed] // 3], len(mesh))


def _shelved(sizes: Floats) -> tuple[Floats, float]:
    """Pack rectangles (C, 2) on shelves, tallest first: their places, and the side of the square."""
    bare_side = max(np.sqrt(sizes.prod(axis=1).sum()), sizes.max(), 1e-3)
    # With very many charts, full gutters would leave the charts themselves no texels.
    gutter = bare_side * min(GUTTER, 0.25 / np.sqrt(len(sizes)))
    order = np.argsort(-sizes[:, 1], kind="stable")
    widths, heights = (sizes[order] + gutter).T
    shelf_length = max(1.05 * np.sqrt((widths * heights).sum()), widths.max())
    starts = np.concatenate([[0.0], np.cumsum(widths)])
    places, first, top = np.empty_like(sizes), 0, 0.0
    while first < len(order):
        last = max(
            int(np.searchsorted(starts, starts[first] + shelf_length, "right")) - 1, first + 1
        )
        places[order[first:last], 0] = starts[first:last] - starts[first]
        places[order[first:last], 1] = top
        first, top = last, top + heights[first]
    return places + gutter / 2, float(max(shelf_length, top))
