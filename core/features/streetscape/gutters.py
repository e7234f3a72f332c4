"""The channel of long stones beside each kerb, and the drains in it."""

import numpy as np

from ...geometry.arrays import Floats, left_of, ragged
from ...geometry.mesh import Mesh
from ..ground.site import Site
from ..materials.catalogue import Material
from ..roads.pavings import UNSTATED, Paving
from ..roads.textures import KERBSTONE_LENGTH
from ..surface.kinds import Surface
from ..surface.region import Region
from .ironwork import CAST_IRON, HOLE, casting, laid_flat, plate

_WIDTH, _LIFT = 0.3, 0.009
_TINT = (0.42, 0.41, 0.39)
"""Dirt gathers there."""
_STONE_LENGTH = 0.6
_MOST_CROSSFALL = 0.1
_DRAIN_SPACING, _DRAIN_LENGTH = 28.0, 0.5


def gutters(site: Site, region: Region) -> Mesh:
    """Along every kerb of a paved carriageway in a region."""
    line = site.kerb_line
    if line is None or not len(line.fronts):
        return Mesh()
    sides, fronts = line.sides, line.fronts
    across = sides.level[fronts]
    outer = np.dstack([line.ends, sides.heights(across)[:, ::-1]])
    inner = outer - _WIDTH * sides.mitres(fronts)
    heights, surfaces = site.lookup.nearest(inner[..., :2].reshape(-1, 2), outer[..., 2].ravel())
    inner[..., 2] = heights.reshape(-1, 2)
    is_laid = (surfaces == Surface.CARRIAGEWAY).reshape(-1, 2).all(axis=1)
    is_laid &= (abs(inner - outer)[..., 2] < _MOST_CROSSFALL).all(axis=1)
    is_laid &= (site.pavings[across // 3] < Paving.GRAVEL) & (site.pavings[fronts // 3] == UNSTATED)
    # On the inside of a tight corner the inner edge would run backward.
    is_laid &= ((inner[:, 1] - inner[:, 0])[:, :2] * line.headings).sum(axis=1) > 0.01
    is_laid &= region.holds(line.ends.mean(axis=1) + 0.01 * left_of(line.headings))

    corners = np.hstack([inner, outer[:, ::-1]]) + np.array([0, 0, _LIFT])
    steps = corners[..., :2] - line.ends[:, :1]
    along = line.stations[:, None] + np.einsum("skj,sj->sk", steps, line.headings)
    uvs = np.dstack([along * KERBSTONE_LENGTH / _STONE_LENGTH, 0 * along + (0, 0, _WIDTH, _WIDTH)])
    channel = Mesh.from_faces(corners[is_laid], uvs[is_laid], Material.KERBSTONE, _TINT)
    return Mesh.concatenate([channel, _drains(site, corners[is_laid], line.stations[is_laid])])


def _drains(site: Site, channel: Floats, stations: Floats) -> Mesh:
    """Evenly along the pieces (P, 4, 3) of a channel, but for where a kerb is dropped."""
    runs = channel[:, 2] - channel[:, 3]
    lengths = np.hypot(*runs.T[:2])
    firsts = (_DRAIN_SPACING / 2 - stations) % _DRAIN_SPACING
    counts = np.ceil((lengths - firsts) / _DRAIN_SPACING).astype(np.int64)
    piece, place = ragged(counts * (lengths > 2 * _DRAIN_LENGTH))
    along = np.clip(
        firsts[piece] + place * _DRAIN_SPACING, _DRAIN_LENGTH, lengths[piece] - _DRAIN_LENGTH
    )
    ahead = runs[piece] / lengths[piece, None]
    origins = channel[piece, 3] + along[:, None] * ahead
    aside = np.column_stack(
        [left_of(ahead[:, :2]), (channel[piece, 3, 2] - channel[piece, 0, 2]) / _WIDTH]
    )
    is_kept = site.drops.depths(origins[:, :2]) == 0
    slots = [plate(x, -0.19, 0.032, 0.26, 0.012) for x in np.linspace(-0.17, 0.17, 6)]
    grate = Mesh.concatenate(
        [casting([plate(0, -0.19, _DRAIN_LENGTH, 0.36, 0.008)], CAST_IRON), casting(slots, HOLE)]
    )
    return laid_flat(grate, origins[is_kept], ahead[is_kept], aside[is_kept])
