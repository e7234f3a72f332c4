"""The mean colours of the surfaces, and those that have no pattern."""

import numpy as np
from PIL import Image

from .pbr import PbrMaterial, picture, srgb

NEUTRAL = "#d6d6d6"
"""The mean of every surface that takes its colour from the vertices. Below white, so that trim and
highlights have room above it."""
MEANS = {
    "ASPHALT": "#5b5957",
    "PAVING": "#a5a199",
    "MARKING": "#e4e2da",
    "GRASS": "#b4b48c",
    "STONE": "#a39c8f",
    "FOLIAGE": "#c8c8c8",
    "SETTS": "#8f8b85",
    "EARTH": "#b39c7d",
    "GRAVEL": "#b5ada0",
    "SAND": "#dcc9a2",
    "PAVERS": "#b8b0a6",
    "BRICK": "#b07a62",
    **dict.fromkeys(("WALL", "FLAT_ROOF", "TILED_ROOF", "PALE_BRICK", "RUBBLE", "ASHLAR"), NEUTRAL),
    **dict.fromkeys(("TIMBER", "CONCRETE", "METAL", "SLATE", "THATCH"), NEUTRAL),
}
"""The colour that each of these materials has on white vertices."""
SWATCHES = {"paint": "#000000", "lamp": "#ffe2ae", "red": "#ff2a14", "green": "#1eff9a"}
"""The stripes of the props' texture, each a metre wide, and the light that each gives at night."""
SWATCHES_SPAN = (float(len(SWATCHES)), 1.0)


def paintwork(roughness: float, *, night: bool) -> PbrMaterial:
    """Plain white for the props, with stripes that shine at night."""
    lights = np.tile(
        np.repeat([srgb(light) for light in SWATCHES.values()], 16, axis=0), (16, 1, 1)
    )
    glow = picture(lights) if night else None
    return PbrMaterial(picture(np.ones_like(lights)), SWATCHES_SPAN, roughness, glow=glow)


def plain(colour: str) -> PbrMaterial:
    """No pattern at all."""
    return PbrMaterial(Image.new("RGB", (4, 4), colour), (1.0, 1.0))
