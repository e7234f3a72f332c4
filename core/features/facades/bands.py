"""Cornices and string courses: one sweep along all the bays that have the same, mitred at corners."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.mesh import Mesh
from .colourways import Colourway
from .drawing import Face, Moulding
from .layout import Cells, Elevations
from .middle import repeated
from .skins import PaintedSkin, painted, skin_of

_AT_END = 1e-3
"""Metres."""


def mesh_bands(elevations: Elevations, groups: Sequence[Cells], mitres: Floats) -> Mesh:
    """`mitres` (E, 2) say how far a band goes past each wall's two ends, for a metre of its depth."""
    showing: dict[tuple[Colourway, Moulding], list[Cells]] = {}
    for cells in groups:
        for band in dict.fromkeys(cells.drawing.bands):
            showing.setdefault((cells.colourway, band), []).append(cells)
    return Mesh.concatenate(
        _swept(elevations, _joined(cells), _skin_of(*key), mitres) for key, cells in showing.items()
    )


def _joined(groups: Sequence[Cells]) -> Floats:
    """For each stretch of neighbouring cells: wall, start, end, floor's height and upward stretch."""
    rows = []
    for it in groups:
        half = it.module.width * it.stretches[:, 0] / 2
        ends = it.alongs - half, it.alongs + half
        rows.append(np.array([it.walls, *ends, it.bottoms, it.stretches[:, 1], it.floors, it.bays]))
    cells = np.hstack(rows)
    cells = cells[:, np.lexsort(cells[[6, 5, 0]])]
    is_new = np.append(True, (np.diff(cells[[0, 5, 6]]).T != (0, 0, 1)).any(axis=1))
    stretches = cells[:5, is_new]
    stretches[2] = cells[2, np.roll(is_new, -1)]
    return np.asarray(stretches)


def _swept(elevations: Elevations, stretches: Floats, skin: PaintedSkin, mitres: Floats) -> Mesh:
    wall = stretches[0].astype(np.int64)
    starts, ends, bottoms, lifts = stretches[1:, :, None]
    x, y, z = skin.points.T
    starts = starts - z * mitres[wall, :1] * (starts < _AT_END)
    ends = ends + z * mitres[wall, 1:] * (ends > elevations.lengths[wall, None] - _AT_END)
    along = np.where(x > 0, ends, starts)
    plan = elevations.starts[wall, None] + elevations.directions[wall, None] * (along - 1j * z)
    points = np.dstack([plan.real, plan.imag, bottoms + lifts * y])
    is_end = skin.points[skin.triangles, 0].std(axis=1) == 0
    moved = np.ones(len(x))
    moved[skin.triangles[is_end]] = 0
    uvs = skin.uvs + ((along - x) * moved)[..., None] * skin.uv_axes[:, 0]
    colours = (
        skin.tints(elevations.colours[wall]) * elevations.grime(wall, points[..., 2])[..., None]
    )
    materials = skin.materials[skin.triangles[:, 0]]
    return repeated(points, uvs, colours, skin.triangles, materials, elevations.owners[wall])


def band_faces(band: Moulding, left: float, right: float) -> list[Face]:
    """A length of a band with its two ends, which are fans from the top of its back."""
    ends = [[(x, y, z) for y, z in band.profile[::-1]] for x in (left, right)]
    faces = [[b, d, c, a] for (a, b), (c, d) in zip(*map(pairwise, ends), strict=True)]
    return [Face(it, band.paint) for it in (*faces, [ends[0][0], *ends[0][:0:-1]], ends[1])]


@lru_cache(maxsize=1024)
def _skin_of(colourway: Colourway, band: Moulding) -> PaintedSkin:
    return painted(skin_of(band_faces(band, 0, 1)), colourway, 0)
