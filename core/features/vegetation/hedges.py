"""A clipped hedge along straight pieces: a plain body from afar, and leaves close by."""

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, left_of, ragged, unit
from ...geometry.mesh import Mesh
from ..fixtures.prisms import prism_mesh
from ..materials.catalogue import Material
from ..surface.detail import CLOSE
from .atlas import HEDGE, HEDGE_FRINGE, SPRAYS
from .crowns import CARD_CORNERS

_GREEN = "#4f6c38"
_FOOT = 0.3
"""Metres that it reaches into the ground, which may slope across it."""
_PANEL = 1.5
"""Metres of hedge that one picture of leaves covers."""
_TAPER, _FRINGE = 0.85, 0.48
"""The top's share of the width, and the metres that shoots reach from their root inside it."""
_UP = np.array([0.0, 0.0, 1.0])


def hedge_mesh(
    starts: Floats, ends: Floats, widths: ArrayLike, heights: ArrayLike, level: int
) -> Mesh:
    """Pieces between points (S, 3) on the ground. Widths and heights are one or (S,)."""
    lengths = np.hypot(*(ends - starts)[:, :2].T)
    left = np.column_stack([left_of(unit((ends - starts)[:, :2])), np.zeros(len(starts))])
    halves = left * np.broadcast_to(widths, len(starts))[:, None] / 2
    rises = np.outer(np.broadcast_to(heights, len(starts)), _UP)
    if level > CLOSE:
        lines, sides = np.stack([starts, ends, ends, starts], 1), np.array([[-1], [-1], [1], [1]])
        feet = lines + sides * halves[:, None] - _FOOT * _UP
        tops = lines + _TAPER * sides * halves[:, None] + rises[:, None]
        return prism_mesh(np.concatenate([feet, tops], 1)[lengths > 0], Material.FOLIAGE, _GREEN)
    counts = np.ceil(lengths / _PANEL).astype(np.int64)
    piece, place = ragged(counts)
    shares = (place[:, None] + (0, 1)) / counts[piece, None]
    lines = starts[piece, None] + shares[..., None] * (ends - starts)[piece, None]
    return _leafy(lines, halves[piece, None], rises[piece, None], shares)


def _leafy(lines: Floats, half: Floats, rise: Floats, shares: Floats) -> Mesh:
    """Panels on lines (N, 2, 3), which lie between two `shares` of their piece's length."""
    # Swellings go by the place, so that two panels agree where they meet.
    waves = np.sin(lines[..., :1] * 1.9 + lines[..., 1:2] * 2.3)
    feet, tops, shoots = [], [], []
    for sign in (-1, 1):
        foot, out = lines + sign * half - _FOOT * _UP, sign * unit(half)
        top = (
            lines + sign * half * (_TAPER - 0.1 + 0.1 * waves) + rise * (0.9 + 0.03 * sign * waves)
        )
        # Shoots round off the top edge, and roughen the side.
        shoulder, waist = top - 0.1 * out - 0.1 * _UP, 0.5 * (foot + top) - 0.08 * out
        shoots.append(_between(shoulder, shoulder + _FRINGE * unit(_UP + 0.3 * out)))
        shoots.append(_between(waist, top + 0.16 * out + 0.12 * _UP))
        feet.append(foot)
        tops.append(top)
    faces = [_between(feet[0], tops[0]), _between(*tops), _between(tops[1], feet[1])]
    faces.append(np.stack([feet[1], feet[0], tops[0], tops[1]], 2)[shares[:, 0] == 0, 0])
    faces.append(np.stack([feet[0], feet[1], tops[1], tops[0]], 2)[shares[:, 1] == 1, 1])
    return Mesh.concatenate([_cards(faces, HEDGE), _cards(shoots, HEDGE_FRINGE)])


def _between(low: Floats, high: Floats) -> Floats:
    """Quads from two edges (N, 2, 3) that run the same way."""
    return np.concatenate([low, high[:, ::-1]], 1)


def _cards(quads: list[Floats], cell: str) -> Mesh:
    corners = np.concatenate(quads)
    uvs = np.broadcast_to(SPRAYS.uvs(cell, CARD_CORNERS), (len(corners), 4, 2))
    return Mesh.from_faces(corners, uvs, Material.LEAVES)
