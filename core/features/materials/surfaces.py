"""The tiling surfaces: roads, ground, water, bare walls, roofs and leaves."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.noise import tiling_noise
from .pbr import PbrMaterial, channels_last, normals, picture, srgb

SIDE = 512
NEUTRAL = "#d6d6d6"
"""The mean of every surface that takes its colour from the vertices. Below white, so that trim and
highlights have room above it."""
MEANS = {
    "ASPHALT": "#56575a",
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
LAMPLIGHT = np.array([0.3, 0.24, 0.155])
"""The share of its colour that a road gives off at night. A light for each lamp would not export."""


def asphalt() -> PbrMaterial:
    """Worn tarmac."""
    shade = 0.035 * tiling_noise(SIDE, 5, 1, 1) + 0.022 * tiling_noise(SIDE, 110, 6, 2)
    return PbrMaterial(picture(_shaded(MEANS["ASPHALT"], shade)), (16.0, 16.0), 0.85)


def paving() -> PbrMaterial:
    """Flagstones, 75 by 50 cm."""
    slabs, joints, _ = _bond(16, 24, 3)
    shade = 0.028 * slabs - 0.17 * joints + 0.014 * tiling_noise(SIDE, 90, 3, 4)
    return PbrMaterial(picture(_shaded(MEANS["PAVING"], shade)), (12.0, 12.0), 0.85)


def road_paint() -> PbrMaterial:
    """White paint, scuffed."""
    wear = np.maximum(tiling_noise(128, 30, 2, 5) - 0.6, 0)
    return PbrMaterial(picture(_shaded(MEANS["MARKING"], -0.1 * wear)), (4.0, 4.0), 0.7)


def grass() -> PbrMaterial:
    """Growth with drier patches. Pale, so that the ground can tint it to lawn, corn or bare earth."""
    dryness = 0.5 + 0.15 * tiling_noise(SIDE, 100, 8, 6)
    lush, dry = (srgb(tone)[:, None, None] for tone in ("#aab287", "#beb691"))
    green = (lush + (dry - lush) * dryness) * (1 + 0.05 * tiling_noise(SIDE, 7, 1, 7))
    return PbrMaterial(picture(channels_last(np.asarray(green, np.float32))), (36.0, 36.0), 1.0)


def water() -> PbrMaterial:
    """Dark water with ripples."""
    span = 48.0
    ripples = normals(0.022 * tiling_noise(SIDE, 80, 6, 8, stretch=0.55, tilt=1.6), span / SIDE)
    return PbrMaterial(
        picture(_shaded("#3d5256", np.zeros((4, 4)))), (span, span), 0.12, picture(ripples)
    )


def masonry() -> PbrMaterial:
    """Coursed stone, for quays, bridges and foundations."""
    blocks, joints, _ = _bond(8, 16, 9)
    shade = 0.045 * blocks - 0.2 * joints + 0.022 * tiling_noise(SIDE, 120, 3, 10)
    relief = picture(normals(-0.012 * joints, 6.4 / SIDE))
    return PbrMaterial(picture(_shaded(MEANS["STONE"], shade)), (6.4, 6.4), 0.9, relief)


def plaster() -> PbrMaterial:
    """A bare wall, streaked by rain."""
    shade = 0.014 * tiling_noise(SIDE, 60, 3, 11, stretch=5) + 0.016 * tiling_noise(
        SIDE, 170, 4, 12
    )
    return PbrMaterial(picture(_shaded(NEUTRAL, shade)), (20.0, 20.0))


def roofing_felt() -> PbrMaterial:
    """A flat roof, with the stains of its puddles."""
    shade = 0.02 * tiling_noise(SIDE, 170, 8, 13, tilt=1.1) + 0.016 * tiling_noise(SIDE, 5, 1, 14)
    return PbrMaterial(picture(_shaded(NEUTRAL, shade)), (36.0, 36.0))


def roof_tiles() -> PbrMaterial:
    """Courses of tiles or slates, weathered down the slope."""
    span = 9.6
    tiles, joints, up = _bond(32, 32, 15)
    stains = 0.03 * tiling_noise(SIDE, 70, 8, 16, stretch=3)
    shade = 0.05 * tiles - 0.1 * joints - 0.3 * (up**3 - 0.25) + stains
    relief = picture(normals(0.02 * (1 - up) - 0.006 * joints, span / SIDE))
    return PbrMaterial(picture(_shaded(NEUTRAL, shade)), (span, span), 0.75, relief)


def foliage() -> PbrMaterial:
    """Sunlit leaves with dark gaps between them."""
    leaves = np.tanh(1.5 * tiling_noise(256, 40, 7, 17) + 0.5)
    relief = picture(normals(0.035 * leaves, 4 / 256))
    return PbrMaterial(picture(_shaded(MEANS["FOLIAGE"], 0.26 * leaves)), (4.0, 4.0), 0.85, relief)


def paintwork() -> PbrMaterial:
    """Plain white for the props, with stripes that shine at night."""
    lights = np.tile(
        np.repeat([srgb(light) for light in SWATCHES.values()], 16, axis=0), (16, 1, 1)
    )
    size = (float(len(SWATCHES)), 1.0)
    return PbrMaterial(picture(np.ones_like(lights)), size, 0.45, glow=picture(lights))


def clay() -> PbrMaterial:
    """No pattern at all."""
    return PbrMaterial(picture(_shaded(NEUTRAL, np.zeros((4, 4)))), (1.0, 1.0))


def plain(name: str) -> PbrMaterial:
    """A material's mean colour alone."""
    return PbrMaterial(picture(_shaded(MEANS.get(name, "white"), np.zeros((4, 4)))), (1.0, 1.0))


def lamplit(pbr: PbrMaterial, share: float) -> PbrMaterial:
    """A road's material at night, where it catches a share of the lamps' light."""
    levels = np.outer(share * LAMPLIGHT, np.arange(256)).round().astype(np.int64)
    return replace(pbr, glow=pbr.colour.point(levels.ravel().tolist()))


def _shaded(colour: str, shade: Floats) -> Floats:
    return channels_last(srgb(colour)[:, None, None] * (1 + shade.astype(np.float32)))


def _bond(across: int, courses: int, seed: int) -> tuple[Floats, Floats, Floats]:
    """Units in a running bond: each pixel's unit's own shade, 1 in the joints, and how far up it is."""
    middles = (np.arange(SIDE, dtype=np.float32) + 0.5) / SIDE
    course, up = np.divmod(middles * courses, 1)
    # There are only two kinds of course, the second shifted by half a unit.
    unit, along = np.divmod(middles * across + np.array([[0], [0.5]], np.float32), 1)
    rows = course.astype(np.int64)
    shades = np.random.default_rng(seed).standard_normal((courses, across)).astype(np.float32)
    by_course = np.take_along_axis(
        shades, unit.astype(np.int64)[np.arange(courses) % 2] % across, 1
    )
    joints = (up < courses / SIDE)[:, None] | (along < across / SIDE)[rows % 2]
    return by_course[rows], joints.astype(np.float32), up[:, None]
