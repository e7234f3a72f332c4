"""The kinds of surface that the site is made of."""

from enum import IntEnum

import numpy as np

from ..materials.catalogue import Material


class Surface(IntEnum):
    """In the order of painting: where two would lie in one place, the later shows."""

    GRASS = 0
    YARD = 1
    PARK = 2
    SQUARE = 3
    LAND = 4
    """A mapped patch, which has a material and a colour of its own."""
    STREAM = 5
    """Shallow water that follows the ground."""
    BANK = 6
    WATER = 7
    PATH = 8
    PAVEMENT = 9
    VERGE = 10
    KERB = 11
    CARRIAGEWAY = 12
    ISLAND = 13
    PLANTING = 14


NOTHING = -1
FIRST_ROAD = Surface.PATH
"""This surface and all after it belong to the roads."""

LAWN = (0.21, 0.28, 0.17)
_LOOKS = {
    Surface.GRASS: (Material.GRASS, LAWN),
    Surface.YARD: (Material.PAVING, (0.68, 0.65, 0.60)),
    Surface.PARK: (Material.GRASS, (0.19, 0.30, 0.15)),
    Surface.SQUARE: (Material.PAVING, (1.0, 0.92, 0.80)),
    Surface.LAND: (Material.GRASS, LAWN),
    Surface.STREAM: (Material.WATER, (1.0, 1.0, 1.0)),
    Surface.BANK: (Material.GRASS, (0.20, 0.23, 0.16)),
    Surface.WATER: (Material.WATER, (1.0, 1.0, 1.0)),
    Surface.PATH: (Material.PAVING, (0.88, 0.82, 0.73)),
    Surface.PAVEMENT: (Material.PAVING, (0.84, 0.84, 0.84)),
    Surface.VERGE: (Material.GRASS, LAWN),
    Surface.KERB: (Material.STONE, (1.0, 1.0, 1.0)),
    Surface.CARRIAGEWAY: (Material.ASPHALT, (1.0, 1.0, 1.0)),
    Surface.ISLAND: (Material.STONE, (1.0, 1.0, 1.0)),
    Surface.PLANTING: (Material.GRASS, LAWN),
}
MATERIALS = np.array([_LOOKS[surface][0] for surface in Surface])
TINTS = np.array([_LOOKS[surface][1] for surface in Surface])
