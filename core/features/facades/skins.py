"""A drawing's faces as arrays, and those arrays in a colourway."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, unit
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.tinting import tints_on
from .colourways import Colourway, shown_on
from .drawing import Face, Point

SMALLEST_FACE = 2e-5
"""Square metres. Squeezed by half each way, it is still well over what engines call degenerate."""
_SWATCHED = (Material.PROPS, Material.CAR_PAINT)
"""Their UVs pick a swatch, of which the first is plain paint."""


class DrawnSkin(NamedTuple):
    """Triangles in a drawing's own axes."""

    points: Floats
    uvs: Floats
    triangles: Ints
    paints: list[str]
    numbers: Ints
    """Of each point's paint."""


class PaintedSkin(NamedTuple):
    """A skin with what its paints make of each point."""

    points: Floats
    uvs: Floats
    triangles: Ints
    materials: Ints
    colours: Floats
    follows_wall: Bools
    uv_axes: Floats
    """(V, 2, 2) how far each UV moves for a metre along the wall, and for a metre up it."""

    usual: Floats
    """The colourway's wall."""

    def tints(self, walls: Floats) -> Floats:
        """(C, V, 3) on walls of the colours (C, 3). Other paints shift with them, as in an atlas."""
        factors = np.where(
            self.follows_wall[:, None], walls[:, None], (walls / self.usual)[:, None]
        )
        return tints_on(self.materials, shown_on(self.materials, self.colours * factors)).astype(
            np.float32
        )

    def model(self) -> Mesh:
        """A mesh that faces -Y, with its X along the wall."""
        return Mesh(
            self.points[:, [0, 2, 1]] * (1, -1, 1),
            self.uvs.astype(np.float32),
            self.tints(self.usual[None])[0],
            self.triangles.astype(np.int32),
            self.materials[self.triangles[:, 0]].astype(np.int8),
            np.full(len(self.triangles), -1, np.int32),
        )


def skin_of(faces: Sequence[Face]) -> DrawnSkin:
    """Each face's texture lies level and to scale. Faces in the wall's own plane share their points."""
    paints = list(dict.fromkeys(face.paint for face in faces))
    seen: dict[tuple[Point, int, int], int] = {}
    fans = []
    for number, (points, paint) in enumerate(faces):
        shared = paints.index(paint), number if any(z for _, _, z in points) else -1
        first, *rest = (seen.setdefault((point, *shared), len(seen)) for point in points)
        fans += [(first, *rest[at : at + 2]) for at in range(len(rest) - 1)]
    places = np.array([key[0] for key in seen], float).reshape(-1, 3)
    triangles = np.array(fans, np.int64).reshape(-1, 3)
    first, second, third = places[triangles].transpose(1, 0, 2)
    doubled = np.cross(second - first, third - first)
    is_kept = np.linalg.norm(doubled, axis=1) > 2 * SMALLEST_FACE
    used, triangles = np.unique(triangles[is_kept], return_inverse=True)
    places, triangles = places[used], triangles.reshape(-1, 3)
    normals = np.zeros_like(places)
    normals[triangles] = unit(doubled[is_kept])[:, None]
    across = unit(np.cross((0.0, 1.0, 0.0), normals))
    across[np.abs(normals[:, 1]) > 0.999] = (1, 0, 0)
    uvs = np.column_stack([(places * axis).sum(1) for axis in (across, np.cross(normals, across))])
    return DrawnSkin(
        places, uvs, triangles, paints, np.array([it[1] for it in seen], np.int64)[used]
    )


def painted(skin: DrawnSkin, colourway: Colourway, variant: int) -> PaintedSkin:
    """A skin in a colourway's paints."""
    coats, point = _coats(colourway, variant, tuple(skin.paints)), skin.numbers
    materials, colours = coats[0][point], coats[1][point]
    follows, is_upright = coats[2][point], coats[3][point]
    is_swatched = np.isin(materials, _SWATCHED)[:, None]
    uvs = np.where(is_upright[:, None], skin.uvs[:, ::-1], skin.uvs)
    uvs = np.where(is_swatched, 0.5 + 0.2 * uvs / (np.abs(uvs).max(initial=0) + 1e-9), uvs)
    axes = np.where(is_upright[:, None, None], np.eye(2)[::-1], np.eye(2)) * ~is_swatched[..., None]
    return PaintedSkin(
        skin.points, uvs, skin.triangles, materials, colours, follows, axes, colourway.usual
    )


@lru_cache(maxsize=2048)
def _coats(
    colourway: Colourway, variant: int, paints: tuple[str, ...]
) -> tuple[Ints, Floats, Bools, Bools]:
    coats = [colourway.coat(paint, variant) for paint in paints]
    return (
        np.array([it.material for it in coats], np.int64),
        np.array([it.colour for it in coats], float).reshape(-1, 3),
        np.array([it.follows_wall for it in coats], bool),
        np.array([it.is_upright for it in coats], bool),
    )
