"""Packing sheets into an atlas, on shelves.

A wall's sheet takes the atlas's whole width, so that it repeats sideways and a wall of any length is
one rectangle. The small sheets of gable windows share shelves.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .grammar import Condition
from .sheets import Sheet

WIDTH = 512
"""Pixels across every atlas."""
SPAN = 16.0
"""The metres of UV that they stand for: about a sheet's."""
GREATEST_HEIGHT, HEIGHT_STEP = 4096, 128
"""Pixels. A height of whole steps halves evenly for the first mipmaps."""
DENSITY = 19.0
"""The least pixels a metre up a wall, while the atlas has room. Painting time and file size go with it."""
TALLEST_STOREY = 3.6
"""Metres. A taller one gets no more pixels than this would, as its elements are larger too."""
GUTTER = 2
"""Pixels round each sheet that repeat its edge, so that the next does not bleed in."""


class AtlasPlace(NamedTuple):
    """A rectangle of an atlas, in pixels from its lower left."""

    left: int
    bottom: int
    width: int
    height: int
    atlas_height: int


def packed_sheets(sheets: Sequence[Sheet]) -> list[AtlasPlace]:
    """A place for each sheet, as fine as the atlas has room for."""
    wanted = _shelved(sheets, DENSITY)[1]
    height = min(-(-wanted // HEIGHT_STEP) * HEIGHT_STEP, GREATEST_HEIGHT)
    density = DENSITY * height / wanted
    while (shelves := _shelved(sheets, density))[1] > height:
        density *= 0.98
        # Only thousands of sheets would get here, at a pixel or two for each floor.
        height *= 1 + (density < 1)
    return [AtlasPlace(*box, height) for box in shelves[0]]


def _shelved(
    sheets: Sequence[Sheet], density: float
) -> tuple[list[tuple[int, int, int, int]], int]:
    """Each sheet's rectangle, and the height of them all."""
    boxes = {}
    left = bottom = top = 0
    is_small = [sheet.side == Condition.GABLE for sheet in sheets]
    for index in sorted(range(len(sheets)), key=is_small.__getitem__):
        scale = density * min(TALLEST_STOREY / sheets[index].facade.storey, 1)
        across, up = (max(round(scale * side), 2) for side in sheets[index].size)
        gutter = GUTTER * is_small[index]
        across = min(across, WIDTH - 2 * gutter) if is_small[index] else WIDTH
        if left + across + 2 * gutter > WIDTH:
            left, bottom = 0, top
        boxes[index] = left + gutter, bottom + GUTTER, across, up
        left, top = left + across + 2 * gutter, max(top, bottom + up + 2 * GUTTER)
    return [boxes[index] for index in range(len(sheets))], top
