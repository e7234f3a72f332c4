"""The facades, and the texture atlases that hold them.

An atlas is a grid of bays. Each facade is a band of its rows that repeats sideways: a ground floor with
its door in column 0, and upper floors above. A wall taller than its band uses the upper floors again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from PIL import Image

from ...geometry.arrays import Floats
from . import painters
from .bay import HEIGHT, PIXELS, WIDTH, Bay
from .painters import Place
from .pbr import PbrMaterial, linear, picture, srgb
from .surfaces import NEUTRAL

COLUMNS, ROWS = 8, 16
VARIANTS = 5
"""Different upper bays painted for each facade: enough that no pattern of blinds shows."""
LIT_SHARE = 0.3
_LIGHTS = ("#ffc981", "#ffdca6", "#ffb866", "#ffe9c9", "#d9e6ff")
_RED_BRICK = "#b48a76"


@dataclass(frozen=True)
class Facade:
    """A band of an atlas."""

    paint: Callable[[Bay, Place], None]
    atlas: int
    row: int
    rows: int
    wall: str = NEUTRAL
    """The colour of the wall in the texture, which the vertices can only darken."""


FACADES = {
    "siding": Facade(painters.siding, 0, 0, 4),
    "shutters": Facade(painters.shutters, 0, 4, 5),
    "timber": Facade(painters.timber, 0, 9, 4),
    "earth": Facade(painters.earth, 0, 13, 3),
    "stucco": Facade(painters.stucco, 1, 0, 8),
    "ashlar": Facade(painters.ashlar, 1, 8, 8),
    "panels": Facade(painters.panels, 2, 0, 8),
    "ribbon": Facade(painters.ribbon, 2, 8, 8),
    "piers": Facade(painters.piers, 3, 0, 8),
    "glass": Facade(painters.glass, 3, 8, 8, "#96a3ac"),
    "brick": Facade(painters.brick, 4, 0, 6, _RED_BRICK),
    "house_brick": Facade(painters.house_brick, 4, 6, 2, _RED_BRICK),
    "works": Facade(painters.works, 4, 8, 2),
    "garage": Facade(painters.garage, 4, 10, 2),
    "arches": Facade(painters.arches, 4, 12, 2),
}
SHOP_ATLAS, SHOP_ROW, SHOP_ROWS = 4, 14, 2
_SHOP_PAINTS = (
    *("#23403a", "#7a2a28", "#2b2d31", "#d9d2c0"),
    *("#26395c", "#6a4a30", "#3f6b70", "#55283c"),
)


@cache
def wall_colours() -> Floats:
    """The linear colour (F, 3) of each facade's wall in its texture."""
    return np.array([linear(facade.wall) for facade in FACADES.values()])


def paint_atlas(atlas: int, *, night: bool) -> PbrMaterial:
    """One atlas's pictures."""
    size = (COLUMNS * PIXELS, ROWS * PIXELS)
    colour, normal, roughness = (Image.new(mode, size, None) for mode in ("RGB", "RGB", "L"))
    glow = Image.new("RGB", size) if night else None
    random = np.random.default_rng(atlas)
    # Some floors are at work and some are dark, which breaks up a tower's even speckle.
    busy = random.uniform(0.3, 1.7, ROWS)
    for bay, cells, lit_share in _bays(atlas, random):
        tiles = [picture(values) for values in (*bay.finished(), bay.roughness)]
        # A wall of glass is dimmer than a small window, or it would glare.
        light = picture(bay.light * (1 - 0.75 * bay.light.mean())) if night else None
        for row, column in cells:
            corner = (column * PIXELS, (ROWS - 1 - row) * PIXELS)
            for whole, tile in zip((colour, normal, roughness), tiles, strict=True):
                whole.paste(tile, corner)
            lit = random.random() < lit_share * busy[row]
            lamp = srgb(bay.pick(*_LIGHTS)) * random.uniform(105, 235)
            if glow and lit:
                glow.paste(tuple(lamp.astype(np.int64).tolist()), corner, light)
    span = (COLUMNS * WIDTH, ROWS * HEIGHT)
    return PbrMaterial(colour, span, roughness.reduce(2), normal, glow and glow.reduce(2))


def _bays(
    atlas: int, random: np.random.Generator
) -> list[tuple[Bay, list[tuple[int, int]], float]]:
    """Each different bay of an atlas, the rows and columns that show it, and how often it is lit."""
    bays = []
    for facade in (facade for facade in FACADES.values() if facade.atlas == atlas):
        variants = random.integers(2, 2 + VARIANTS, (facade.rows, COLUMNS))
        variants[0] = np.arange(COLUMNS) > 0
        for variant in np.unique(variants):
            bay = Bay(facade.wall, random)
            facade.paint(bay, list(Place)[min(variant, 2)])
            cells = [(facade.row + row, column) for row, column in np.argwhere(variants == variant)]
            bays.append((bay, cells, LIT_SHARE))
    for cell in range(SHOP_ROWS * COLUMNS if atlas == SHOP_ATLAS else 0):
        bay = Bay("#b9b3a7", random)
        painters.shop(bay, cell, _SHOP_PAINTS[cell // 2])
        bays.append((bay, [(SHOP_ROW + cell // COLUMNS, cell % COLUMNS)], np.inf))
    return bays
