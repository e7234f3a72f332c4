"""What gables are made of: wall, boards or a timber frame, and the stepped and curved parapets."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, ragged
from ...geometry.mesh import Mesh
from ...geometry.table import Table, column
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import faced
from .shells import Shells
from .walls import Walls

SHAPED_THICKNESS = 0.3
_OUTLINES = {
    "stepped": (
        *((0, 0.2), (0.19, 0.2), (0.19, 0.38), (0.38, 0.38), (0.38, 0.56), (0.57, 0.56)),
        *((0.57, 0.76), (0.78, 0.76), (0.78, 1), (1, 1)),
    ),
    "bell": (
        *((0, 0.12), (0.13, 0.15), (0.3, 0.29), (0.43, 0.47), (0.5, 0.68), (0.54, 0.8)),
        *((0.62, 0.9), (0.78, 0.97), (1, 1)),
    ),
    "neck": ((0, 0.14), (0.17, 0.19), (0.36, 0.35), (0.52, 0.52), (0.52, 0.87), (1, 1)),
}
"""From the foot to the middle: shares of the half width, and of the height."""
_COPING_HEIGHT, _COPING_DEPTH = 0.16, 0.05
_CLEARANCE = 0.2
"""Metres by which a shaped gable stays above the roof behind it, coping and all."""
_BEAM, _POST_SPACING, _RAIL_SPACING, _FIRST_POST = 0.15, 0.7, 1.15, 0.62
"""Metres. The first posts leave room for a window between them."""
_OAK, _BOARDS = linear("#4a3527"), linear("#7d5838")
_TRIANGULAR = 0.04
"""The share by which a gable's area may differ from a triangle's."""


@dataclass(frozen=True, eq=False)
class Gables(Table):
    """One row for each of the eaves that has a gable."""

    eaves: Ints = column([], np.int64)
    volumes: Ints = column(0, np.int64)
    apexes: Floats = column(0.0, float)
    """Metres along the eaves to the highest point."""
    rises: Floats = column(0.0, float)
    bottoms: Floats = column(0.0, float)
    is_triangle: Bools = column(False, bool)


def gables_of(eaves: Walls, corners: Floats, walls: Ints, eave_heights: Floats) -> Gables:
    """From the upright triangles (T, 3, 3) of roofs, and which of the eaves each stands on."""
    points, wall = corners.reshape(-1, 3), walls.repeat(3)
    apex = best_of_groups(wall, points[:, 2])
    rows, volumes = wall[apex], eaves.volumes[wall[apex]]
    stations = ((points[apex, :2] - eaves.starts[rows]) * eaves.directions[rows]).sum(1)
    rises = points[apex, 2] - eave_heights[volumes]
    spokes = corners[:, 1:] - corners[:, :1]
    doubled = np.linalg.norm(np.cross(spokes[:, 0], spokes[:, 1]), axis=1)
    whole = eaves.lengths[rows] * rises
    is_triangle = (
        np.abs(np.bincount(walls, doubled, len(eaves))[rows] - whole) < _TRIANGULAR * whole
    )
    is_triangle &= np.abs(stations / eaves.lengths[rows] - 0.5) < 0.2
    return Gables(rows, volumes, stations, rises, eave_heights[volumes], is_triangle)


def mesh_gable_walls(shells: Shells, corners: Floats, volume: Ints, is_free: Bools) -> Mesh:
    """Upright faces in the wall's own surface, or in boards where the style has those."""
    looks = shells.looks
    boarded = is_free & (looks.gables == "boards")[volume]
    materials = np.where(boarded, Material.TIMBER, looks.wall_materials[volume])
    colours = np.where(boarded[:, None], _BOARDS, looks.walls[volume])
    return faced(corners, materials, colours, shells.volumes.owners[volume])


def mesh_shaped_gables(shells: Shells, eaves: Walls, gables: Gables) -> Mesh:
    """Parapets that take the place of these gables, and rise to their buildings' tops."""
    kinds = shells.looks.hashes.integers("gable outline", len(_OUTLINES))[gables.volumes]
    return Mesh.concatenate(
        _parapets(shells, eaves, gables.take(kinds == kind), np.array(outline))
        for kind, outline in enumerate(_OUTLINES.values())
        if (kinds == kind).any()
    )


def _parapets(shells: Shells, eaves: Walls, gables: Gables, half: Floats) -> Mesh:
    shares, ups = half.T
    tall = (shells.tops[gables.volumes] - gables.bottoms)[:, None]
    ups = np.maximum(ups * tall, np.minimum(shares * gables.rises[:, None] + _CLEARANCE, tall))
    apexes, lengths = gables.apexes[:, None], eaves.lengths[gables.eaves, None]
    right = lengths - (lengths - apexes) * shares[-2::-1]
    stations = np.hstack([0 * apexes, apexes * shares, right, lengths])
    ups = np.hstack([0 * apexes, ups, ups[:, -2::-1], 0 * apexes])

    row = np.arange(len(gables)).repeat(stations.shape[1] - 1)
    first, last = stations[:, :-1].ravel(), stations[:, 1:].ravel()
    high, next_high = ups[:, :-1].ravel(), ups[:, 1:].ravel()
    is_riser, looks, volume = last - first < 1e-6, shells.looks, gables.volumes[row]
    foot, back, proud = 0 * high, -SHAPED_THICKNESS, _COPING_DEPTH
    low, next_low = high - _COPING_HEIGHT, next_high - _COPING_HEIGHT

    def strip(near: tuple[Floats, Floats, float], far: tuple[Floats, Floats, float]) -> Floats:
        """The quad between two lines, each given by its ends' heights and how far it stands out."""
        along = np.column_stack([first, last, last, first])
        up = np.column_stack([near[0], near[1], far[1], far[0]])
        return _placed(eaves, gables.take(row), along, up, np.repeat([near[2], far[2]], 2))

    top, base = (high, next_high), (foot, foot)
    masonry = [
        (strip((*base, 0), (*top, 0)), ~is_riser),
        (strip((*top, back), (*base, back)), ~is_riser),
        (strip((*top, 0), (*top, back)), is_riser),
    ]
    copings = [
        strip((*top, proud), (*top, back)),
        strip((low, next_low, proud), (*top, proud)),
        strip((low, next_low, 0), (low, next_low, proud)),
    ]
    own, owners = volume[~is_riser], shells.volumes.owners
    return Mesh.concatenate(
        [
            *(
                mesh_gable_walls(shells, it[rows], volume[rows], ~rows[rows])
                for it, rows in masonry
            ),
            *(
                faced(it[~is_riser], Material.PROPS, looks.trims[own], owners[own])
                for it in copings
            ),
        ]
    )


def mesh_gable_frames(shells: Shells, eaves: Walls, gables: Gables) -> Mesh:
    """Posts and rails on triangular gables."""
    lengths = eaves.lengths[gables.eaves]
    pairs = np.ceil(lengths / 2 / _POST_SPACING).astype(np.int64)
    post, place = ragged(2 * pairs)
    is_right = place % 2 == 1
    halves = np.where(is_right, (lengths - gables.apexes)[post], gables.apexes[post])
    aside = (_FIRST_POST + place // 2 * _POST_SPACING)[:, None] + np.array([0, _BEAM])
    aside = np.where(is_right[:, None], aside, aside[:, ::-1])
    ups = gables.rises[post, None] * (1 - aside / halves[:, None])
    sides = gables.apexes[post, None] + np.where(is_right[:, None], aside, -aside)
    fits = ups.min(1) > 2 * _BEAM
    along, up = sides[:, [0, 1, 1, 0]], np.hstack([0 * ups, ups[:, ::-1]])
    posts = _placed(eaves, gables.take(post[fits]), along[fits], up[fits], 0.02)

    rail, place = ragged(((gables.rises - 2 * _BEAM) / _RAIL_SPACING + 1).astype(np.int64))
    up = (place * _RAIL_SPACING)[:, None] + _BEAM * np.array([0, 0, 1, 1])
    feet = lengths[rail, None] * (0, 1, 1, 0)
    along = feet + (gables.apexes[rail, None] - feet) * up / gables.rises[rail, None]
    rails = _placed(eaves, gables.take(rail), along, up, 0.03)
    volume = gables.volumes[np.concatenate([post[fits], rail])]
    return faced(
        np.concatenate([posts, rails]), Material.PROPS, _OAK, shells.volumes.owners[volume]
    )


def _placed(eaves: Walls, gables: Gables, along: Floats, up: Floats, out: Floats | float) -> Floats:
    """Corners (F, K, 3) from metres along each gable, up it, and out from it."""
    wall = gables.eaves
    plan = eaves.starts[wall, None] + eaves.directions[wall, None] * along[..., None]
    plan = plan + eaves.outwards[wall, None] * np.reshape(out, (-1, 1))
    return np.dstack([plan, gables.bottoms[:, None] + up])
