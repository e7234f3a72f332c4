"""Painting BARK."""

import numpy as np

from ...geometry.noise import tiling_noise
from ..materials.pbr import PbrMaterial, picture, srgb
from .atlas import BARK_STRIPES, BARKS

_SIDE = 256


def paint_bark() -> PbrMaterial:
    """A stripe for each kind, which goes once round a trunk."""
    side, width = _SIDE, _SIDE // 2
    ridges = np.abs(tiling_noise(side, 22, 4, 1, stretch=6))
    patches, grain = tiling_noise(side, 48, 10, 2, stretch=1.5), tiling_noise(side, 8, 2, 3)
    scars = tiling_noise(side, 14, 3, 4, stretch=0.25)
    furrows = 0.55 * (np.minimum(ridges, 1) - 0.63)
    rings = (np.arange(side)[:, None] / 16 + 0.1 * patches) % 1
    shades = {
        "furrowed": furrows + 0.04 * patches,
        "smooth": 0.05 * patches + 0.15 * furrows,
        "mottled": 0.3 * (patches > 0.6) - 0.2 * (patches < -0.5),
        "white": 0.04 - 0.65 * (scars + 0.5 * patches > 1.6),
        "red": 0.7 * furrows + 0.05 * scars,
        "ringed": 0.4 * (rings - 0.5) + 0.3 * furrows,
    }
    sheet = np.zeros((side, BARK_STRIPES * width, 3), np.float32) + srgb(BARKS["furrowed"])
    for number, (name, colour) in enumerate(BARKS.items()):
        shade = 1 + (shades[name] + 0.04 * grain)[:, :width, None]
        sheet[:, number * width : (number + 1) * width] = shade * srgb(colour)
    return PbrMaterial(picture(sheet), (1.0, 1.0), 0.95)
