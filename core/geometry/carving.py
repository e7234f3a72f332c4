"""Cutting spaces out of a mesh.

A space is a set of upright triangular prisms, whose tops and bottoms may slope. Each triangle near a
prism is split by the prism's five planes in turn, as in Sutherland and Hodgman's clipping, and what
lies inside them all is dropped. UVs and colours are interpolated. The cut is not closed.
"""

import numpy as np
import shapely

from .arrays import Bools, Floats, Ints, cross, left_of, mask_of, ragged, unit
from .mesh import Mesh
from .shapes import lines_between

_ON_PLANE = 1e-4
"""Metres. A corner this near a plane is not cut off, which would leave a sliver."""
_SMALLEST_PIECE = 1e-5
"""Square metres."""


def carved(mesh: Mesh, floors: Floats, ceilings: Floats, owners: Ints | None = None) -> Mesh:
    """The mesh less what lies above triangles `floors` (P, 3, 3) and below the heights (P, 3).

    With `owners`, each prism cuts only the triangles of its own.
    """
    if not len(floors) or not len(mesh):
        return mesh
    triangle, prism = _near_pairs(mesh, floors, ceilings, owners)
    planes = _planes(floors, ceilings)
    met = _may_meet(mesh.vertices[mesh.triangles[triangle]], planes[prism])
    triangle, prism = triangle[met], prism[met]
    if not len(triangle):
        return mesh
    sources, counts = np.unique(triangle, return_counts=True)
    cutters = np.full((len(sources), counts.max()), -1, np.int64)
    cutters[ragged(counts)] = prism
    corners = mesh.triangles[sources]
    pieces = np.dstack([mesh.vertices[corners], mesh.uvs[corners], mesh.colours[corners]])
    source: Ints = np.arange(len(sources))
    for cutter in cutters.T:
        is_cut = (cutter[source] >= 0) & _may_meet(pieces[..., :3], planes[cutter[source]])
        outside, piece = _outside(pieces[is_cut], planes[cutter[source[is_cut]]])
        pieces = np.concatenate([pieces[~is_cut], outside])
        source = np.append(source[~is_cut], source[is_cut][piece])
    points, uvs, colours = np.split(pieces, [3, 5], axis=2)
    rows = sources[source]
    rest = Mesh.from_faces(points, uvs, mesh.materials[rows], colours, mesh.owners[rows])
    rest = rest.take(np.linalg.norm(rest.area_vectors(), axis=1) > _SMALLEST_PIECE)
    return Mesh.concatenate([mesh.take(~mask_of(sources, len(mesh))), rest])


def _near_pairs(
    mesh: Mesh, floors: Floats, ceilings: Floats, owners: Ints | None
) -> tuple[Ints, Ints]:
    """The triangles and prisms whose boxes meet, sorted by triangle."""
    rows = np.arange(len(mesh)) if owners is None else np.flatnonzero(np.isin(mesh.owners, owners))
    corners = mesh.vertices[mesh.triangles[rows]]
    low, high = corners.min(axis=1), corners.max(axis=1)
    near = (low[:, 2] < ceilings.max()) & (low[:, :2] <= floors.max(axis=(0, 1))[:2]).all(axis=1)
    near &= (high >= floors.min(axis=(0, 1))).all(axis=1)
    index = shapely.STRtree(shapely.polygons(floors[..., :2]))
    row, prism = index.query(lines_between(low[near, :2], high[near, :2]))
    triangle = rows[near][row]
    order = np.lexsort((prism, triangle))
    if owners is not None:
        order = order[(mesh.owners[triangle] == owners[prism])[order]]
    return triangle[order], prism[order]


def _planes(floors: Floats, ceilings: Floats) -> Floats:
    """(P, 5, 4) each prism's outward normals, with the offsets that make distances of them."""
    plan = floors[..., :2]
    runs = np.roll(plan, -1, axis=1) - plan
    sense = np.sign(cross(runs[:, 0], runs[:, 1]))[:, None, None]
    tops = np.dstack([plan, ceilings])
    lids = [
        sign * np.cross(lid[:, 1] - lid[:, 0], lid[:, 2] - lid[:, 0])
        for sign, lid in ((1, tops), (-1, floors))
    ]
    sides = np.pad(-left_of(runs), ((0, 0), (0, 0), (0, 1)))
    normals = unit(sense * np.hstack([np.stack(lids, axis=1), sides]))
    anchors = np.hstack([tops[:, :1], floors[:, :1], floors])
    return np.dstack([normals, -(normals * anchors).sum(axis=2)])


def _may_meet(corners: Floats, planes: Floats) -> Bools:
    """Whether no plane (T, 5, 4) has all of its triangle (T, 3, 3) outside."""
    distances = np.einsum("tcj,tpj->tpc", corners, planes[..., :3]) + planes[..., 3:]
    return np.asarray((distances < -_ON_PLANE).any(axis=2).all(axis=1))


def _outside(pieces: Floats, planes: Floats) -> tuple[Floats, Ints]:
    """The parts of triangles (T, 3, K) outside their own prisms, and the triangle of each."""
    rows: Ints = np.arange(len(pieces))
    kept, sources = [], []
    for plane in planes.transpose(1, 0, 2):
        distances = np.einsum("tcj,tj->tc", pieces[..., :3], plane[rows, :3]) + plane[rows, 3:]
        distances[abs(distances) < _ON_PLANE] = 0
        pieces, row, is_out = _split(pieces, distances)
        kept.append(pieces[is_out])
        sources.append(rows[row[is_out]])
        pieces, rows = pieces[~is_out], rows[row[~is_out]]
    return np.concatenate(kept), np.concatenate(sources)


def _split(pieces: Floats, distances: Floats) -> tuple[Floats, Ints, Bools]:
    """Triangles cut where their corners' distances (T, 3) pass 0: the parts, their rows and sides."""
    is_out = distances > 0
    spans = is_out.any(axis=1) & (distances < 0).any(axis=1)
    whole, cut = np.flatnonzero(~spans), np.flatnonzero(spans)
    lone_is_out = is_out[cut].sum(axis=1) == 1
    lone = (is_out[cut] == lone_is_out[:, None]).argmax(axis=1)
    turned = cut[:, None], (lone[:, None] + np.arange(3)) % 3
    (tip, second, third), away = pieces[turned].transpose(1, 0, 2), distances[turned]
    shares = away[:, :1] / (away[:, :1] - away[:, 1:])
    near, far = tip + shares[:, :1] * (second - tip), tip + shares[:, 1:] * (third - tip)
    parts = (tip, near, far), (near, second, third), (near, third, far)
    return (
        np.concatenate([pieces[whole], *(np.stack(part, axis=1) for part in parts)]),
        np.concatenate([whole, cut, cut, cut]),
        np.concatenate([is_out[whole].any(axis=1), lone_is_out, ~lone_is_out, ~lone_is_out]),
    )
