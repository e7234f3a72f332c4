"""Rounding many tints to a few, for programs that ignore vertex colours.

This is colour quantisation by weighted k-means, with each surface's tints kept apart from the
others'. Centres are seeded farthest first, so the palette goes where the error is greatest, and
stops growing once no tint is far from it. Plain paint needs no rounding to speak of: all its
colours lie in one picture, and a face's UVs pick one.
"""

import math

import numpy as np
from PIL import Image

from ...geometry.arrays import Floats, Ints
from .pbr import linear, srgb
from .surfaces import SWATCHES

GAMMA = 2.2
NEAR_ENOUGH = 0.04
"""In `perceived` units, where black to white is 1: a difference that shows only side by side."""
_OPPONENTS = np.array([[0.3, 0.6, 0.1], [1.0, -1.0, 0.0], [0.4, 0.4, -0.8]], np.float32)
"""Lightness, red against green and yellow against blue."""
_APART = 1000.0
"""Added to the squared distance between the tints of two surfaces."""
_PULL = 0.2
"""The power of its area by which a tint's error counts: low, so that a few dark roofs among red
ones go before the shades of a wide lawn."""
_REFINEMENTS = 3

_BLOCKS, _LEVELS = 5, 25
"""A swatch's panel is a square of blocks, one for each level of blue, with red across and green up."""
_PANEL_CELLS, _CELL_PIXELS = 128, 4
"""A cell is one block of a GPU's compression, so its colour stays exact."""
_PANELS = math.ceil(math.sqrt(len(SWATCHES)))
PALETTE_CELLS = _PANELS * _PANEL_CELLS
"""Along a side of its picture."""


def perceived(tints: Floats) -> Floats:
    """Linear colours (N, 3) as points whose distances are about what the eye sees."""
    return np.asarray(tints ** np.float32(1 / GAMMA) @ _OPPONENTS.T)


def rounded_tints(surfaces: Ints, tints: Floats, areas: Floats, extra: int) -> tuple[Ints, Floats]:
    """Each tint's entry in a palette, and the palette (P, 3).

    It has an entry for each surface, and at most `extra` more.
    """
    points = perceived(tints)
    pulls = areas**_PULL

    def distances(centres: Floats, their_surfaces: Ints) -> Floats:
        squares = ((points[:, None] - centres) ** 2).sum(-1)
        return np.asarray(squares + _APART * (surfaces[:, None] != their_surfaces))

    by_area = np.argsort(-areas, kind="stable")
    seeds = by_area[np.unique(surfaces[by_area], return_index=True)[1]].tolist()
    errors = distances(points[seeds], surfaces[seeds]).min(1)
    for _ in range(extra):
        worst = int(np.argmax(pulls * errors * (errors > NEAR_ENOUGH**2)))
        if errors[worst] <= NEAR_ENOUGH**2:
            break
        seeds.append(worst)
        errors = np.minimum(errors, distances(points[[worst]], surfaces[[worst]])[:, 0])
    palette, owners = tints[seeds], surfaces[seeds]
    for _ in range(_REFINEMENTS):
        nearest = distances(perceived(palette), owners).argmin(1)
        used, entries = np.unique(nearest, return_inverse=True)
        palette, owners = mean_tints(entries, tints, areas), owners[used]
    return entries, palette


def mean_tints(groups: Ints, tints: Floats, areas: Floats) -> Floats:
    """(G, 3) the mean by area of each group, numbered from 0 with no gap."""
    sums = np.column_stack([np.bincount(groups, areas * channel) for channel in tints.T])
    return np.asarray(sums / np.bincount(groups, areas)[:, None])


def palette_uvs(swatch_uvs: Floats, tints: Floats) -> Floats:
    """Where the palette's picture has tints (T, 3), for triangles with UVs (T, 3, 2) on a swatch."""
    swatches = np.floor(swatch_uvs[:, 0, 0]).astype(np.int64) % len(SWATCHES)
    steps = linear(np.arange(0.5, _LEVELS - 1) / (_LEVELS - 1))
    red, green, blue = np.searchsorted(steps, tints).T
    cells = np.column_stack([red + blue % _BLOCKS * _LEVELS, green + blue // _BLOCKS * _LEVELS])
    cells += _PANEL_CELLS * np.column_stack([swatches % _PANELS, swatches // _PANELS])
    # A face keeps a little area, which engines want, in eighths of a cell, which 16 bits hold.
    eighths = np.rint(10 * (swatch_uvs - np.floor(swatch_uvs[:, :1]) - 0.5)).clip(-2, 2)
    first, second = (eighths[:, 1:] - eighths[:, :1]).transpose(1, 2, 0)
    eighths[first[0] * second[1] == first[1] * second[0]] = (-2, -2), (2, -2), (2, 2)
    within = eighths / 8
    return np.asarray((cells[:, None] + 0.5 + within) / PALETTE_CELLS, np.float32)


def palette_picture() -> Image.Image:
    """Every colour of plain paint, once for each swatch."""
    block, level = np.divmod(
        np.arange(_PANEL_CELLS, dtype=np.int64).clip(0, _BLOCKS * _LEVELS - 1), _LEVELS
    )
    channels = np.broadcast_arrays(level, level[:, None], block + _BLOCKS * block[:, None])
    panel = np.rint(np.dstack(channels) * 255 / (_LEVELS - 1)).astype(np.uint8)
    return _enlarged(np.tile(panel, (_PANELS, _PANELS, 1)), _CELL_PIXELS)


def palette_glow() -> Image.Image:
    """The light of each swatch, over its panel."""
    lights = np.zeros((_PANELS**2, 3))
    lights[: len(SWATCHES)] = [srgb(light) for light in SWATCHES.values()]
    panels = np.rint(255 * lights).astype(np.uint8).reshape(_PANELS, _PANELS, 3)
    # As many pixels as there are cells, twice over, or the panels' edges would blend.
    return _enlarged(panels, 2 * _PANEL_CELLS)


def _enlarged(cells: Ints, times: int) -> Image.Image:
    side = len(cells) * times
    return Image.fromarray(cells[::-1].copy()).resize((side, side), Image.Resampling.NEAREST)
