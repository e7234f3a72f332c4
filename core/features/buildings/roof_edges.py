"""The edges of slopes: verges that overhang the gables, with their boards and purlins, and ridges.

Both are found from the slopes' triangles alone, so they serve every shape of roof. A sloping edge
that only one triangle has is a verge; an edge where two bend away from each other is a ridge or a hip.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, greatest, left_of, mask_of, members, unit
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from .faces import faced, lifted
from .overhangs import overhangs_of
from .shells import Shells

DEEP_VERGE = 0.44
"""Metres from which a verge is part of the silhouette, and so is not left to close detail."""
BOARD_HEIGHT, THATCH_THICKNESS = 0.2, 0.4
_PURLINS_FROM, _PURLIN, _PURLIN_PLACES = 0.8, 0.2, (0.25, 0.6, 0.93)
"""The verge that needs them and their side, in metres; and where they lie, as shares of the slope."""
RIDGE_WIDTH, RIDGE_HEIGHT = 0.15, 0.07
_SHARPEST_FLAT = 0.96
"""The cosine of the least bend that gets ridge tiles."""
_WELD = 0.004


@dataclass(frozen=True, eq=False)
class _Edges:
    """Every side of every triangle, with the triangle on its left."""

    starts: Floats
    ends: Floats
    twins: Ints
    """The same edge in the other triangle, or -1."""

    @classmethod
    def of(cls, slopes: Mesh, volume: Ints) -> "_Edges":
        corners = slopes.corners
        starts, ends = corners.reshape(-1, 3), np.roll(corners, -1, axis=1).reshape(-1, 3)
        # Two edges of one roof with one middle are one edge.
        keys = np.column_stack([np.floor((starts + ends) / _WELD + 0.377), volume.repeat(3)])
        order = np.lexsort(keys.T)
        pairs = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(1))
        twins = np.full(len(starts), -1)
        twins[order[pairs]], twins[order[pairs + 1]] = order[pairs + 1], order[pairs]
        return cls(starts, ends, twins)


def with_edges(
    shells: Shells, slopes: Mesh, volume: Ints, has_verge: Bools, *, close: bool
) -> Mesh:
    """Slopes with their verges and, if close, ridges. `volume` is each triangle's."""
    reaches = overhangs_of(shells, "verge") * has_verge
    reaches *= close | (reaches > DEEP_VERGE)
    if not len(slopes) or not (close or reaches.any()):
        return slopes
    tops, own, boards = _verges(shells, slopes, volume, reaches, close)
    slopes, volume = Mesh.concatenate([slopes, tops]), np.concatenate([volume, own.repeat(2)])
    return Mesh.concatenate([slopes, boards, *([_ridges(shells, slopes, volume)] if close else [])])


def _verges(
    shells: Shells, slopes: Mesh, volume: Ints, reaches: Floats, close: bool
) -> tuple[Mesh, Ints, Mesh]:
    """The slopes' extensions, the volume of each, and all that hangs under them."""
    edges, looks = _Edges.of(slopes, volume), shells.looks
    spans = edges.ends - edges.starts
    edge = np.flatnonzero(
        (edges.twins < 0) & (np.abs(spans[:, 2]) > 0.02) & (reaches[volume.repeat(3)] > 0)
    )
    outwards = -left_of(unit(spans[edge, :2]))
    is_free = ~_on_party_wall(shells, volume[edge // 3], edges.starts[edge, :2], outwards)
    edge, outwards = edge[is_free], outwards[is_free]
    triangle, start, end = edge // 3, edges.starts[edge], edges.ends[edge]
    own, owners = volume[triangle], slopes.owners[triangle]
    out = lifted(outwards * reaches[own, None], 0.0)
    top = np.stack([end, start, start + out, end + out], 1)

    vertices = slopes.triangles[triangle[:, None], (edge[:, None] + (1, 0, 0, 1)) % 3]
    along = unit(left_of(slopes.area_vectors()[triangle, :2]))
    uvs = slopes.uvs[vertices].astype(float)
    uvs[:, 2:, 0] += (out[:, :2] * along).sum(1, keepdims=True)
    tops = Mesh.from_faces(top, uvs, slopes.materials[triangle], slopes.colours[vertices], owners)

    is_thatch = looks.coverings[own] == Material.THATCH
    under = top - np.where(is_thatch, THATCH_THICKNESS, BOARD_HEIGHT)[:, None, None] * (0, 0, 1)
    points = np.concatenate([top, under], 1)
    materials, colours = edge_surfaces(shells, own)
    lowest = -greatest(own, -top[..., 2].min(1), len(reaches))[own] + 0.01
    every = np.ones(len(own), bool)
    faces = {
        (7, 6, 5, 4): every,
        (3, 2, 6, 7): every,
        (2, 1, 5, 6): start[:, 2] < lowest,
        (0, 3, 7, 4): end[:, 2] < lowest,
        (1, 0, 4, 5): every,
    }
    meshes = [
        faced(points[rows][:, face], materials[rows], colours[rows], owners[rows])
        for face, rows in faces.items()
    ]
    if close:
        rows = (reaches[own] > _PURLINS_FROM) & (np.linalg.norm(spans[edge], axis=1) > 2)
        meshes += [
            faced(face, Material.PROPS, 0.8 * colours[rows], owners[rows])
            for face in _purlins(under[rows])
        ]
    return tops, own, Mesh.concatenate(meshes)


def edge_surfaces(shells: Shells, volume: Ints) -> tuple[Ints, Floats]:
    """The material and colour of fascias and verge boards. Thatch shows its own thickness."""
    looks = shells.looks
    is_thatch = looks.coverings[volume] == Material.THATCH
    is_painted = np.isfinite(looks.own_trims[volume, 0])
    materials = np.select([is_thatch, is_painted], [Material.THATCH, Material.PROPS], Material.WALL)
    return materials, np.where(is_thatch[:, None], looks.tiles[volume], looks.trims[volume])


def _on_party_wall(shells: Shells, volume: Ints, points: Floats, outwards: Floats) -> Bools:
    walls, party = shells.walls, np.flatnonzero(shells.party_walls)
    asker, wall = members(walls.volumes[party], volume)
    wall = party[wall]
    off = np.abs(((points[asker] - walls.starts[wall]) * walls.outwards[wall]).sum(1))
    along = ((outwards[asker] * walls.outwards[wall]).sum(1) > 0.9) & (off < 0.3)
    return mask_of(asker[along], len(points))


def _purlins(soffits: Floats) -> list[Floats]:
    """The faces of beams under soffits (S, 4, 3), whose first two corners are at the wall."""
    is_falling = (soffits[:, 0, 2] < soffits[:, 1, 2])[:, None]
    span, out = soffits[:, 1] - soffits[:, 0], 0.93 * (soffits[:, 3] - soffits[:, 0])
    side, down = _PURLIN * unit(span), np.array([0, 0, -_PURLIN])
    faces = []
    for share in _PURLIN_PLACES:
        first = soffits[:, 0] + span * np.where(is_falling, share, 1 - share) - side / 2
        top = np.stack([first, first + side, first + side + out, first + out], 1)
        points = np.concatenate([top, top + down], 1)
        faces += [points[:, it] for it in ((7, 6, 5, 4), (3, 2, 6, 7), (2, 1, 5, 6), (0, 3, 7, 4))]
    return faces


def _ridges(shells: Shells, slopes: Mesh, volume: Ints) -> Mesh:
    """A raised strip on each side of every ridge and hip, closed at its ends."""
    edges, normals = _Edges.of(slopes, volume), unit(slopes.area_vectors())
    edge = np.flatnonzero(edges.twins >= 0)
    edge = edge[slopes.materials[edge // 3] != Material.FLAT_ROOF]
    own, other = normals[edge // 3], normals[edges.twins[edge] // 3]
    inwards = np.cross(own, unit(edges.ends[edge] - edges.starts[edge]))
    is_ridge = ((own * other).sum(1) < _SHARPEST_FLAT) & ((inwards * other).sum(1) < 0)
    edge, inwards = edge[is_ridge], inwards[is_ridge]
    triangle, start, end = edge // 3, edges.starts[edge], edges.ends[edge]
    size = np.where(slopes.materials[triangle] == Material.THATCH, 3.0, 1.0)[:, None]
    wing, lift = RIDGE_WIDTH * size * inwards, RIDGE_HEIGHT * size * (0, 0, 1)
    section = [0 * lift, lift, wing + 0.8 * lift, wing]
    points = np.stack([tip + step for tip in (start, end) for step in section], 1)
    colours = 0.8 * shells.looks.tiles[volume[triangle]]
    return Mesh.concatenate(
        faced(points[:, face], slopes.materials[triangle], colours, slopes.owners[triangle])
        for face in ((1, 5, 6, 2), (2, 6, 7, 3), (0, 1, 2, 3), (7, 6, 5, 4))
    )
