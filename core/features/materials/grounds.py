"""The surfaces of roads, ground and water. Sizes are in metres, and the rest was set by eye."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.noise import tiling_noise
from .bonds import herringbone, running_bond
from .canvas import Canvas, above
from .pbr import PbrMaterial, normals, picture
from .surfaces import MEANS, plain

_BLADE = 0.07
"""The length of a blade of grass, as seen from above."""


def asphalt(canvas: Canvas) -> PbrMaterial:
    """Worn tarmac, with pale chippings."""
    grit, cloud = canvas.noise(0.015, 70), canvas.noise(3, 71)
    chips = above(canvas.noise(0.03, 72), 1.3)
    shade = 0.06 * grit + 0.16 * chips + 0.012 * cloud + 0.006 * canvas.noise(0.25, 73)
    relief = 0.0003 * grit + 0.0003 * chips
    return canvas.finished(MEANS["ASPHALT"], shade, relief, 0.88 + 0.01 * cloud - 0.06 * chips)


def road_paint(canvas: Canvas) -> PbrMaterial:
    """White paint, worn through to the chippings here and there."""
    grit = canvas.noise(0.02, 74)
    worn = above(grit + 0.6 * canvas.noise(0.6, 75), 1.3)
    return canvas.finished(MEANS["MARKING"], 0.02 * grit - 0.4 * worn, 0 * grit, 0.7 + 0.1 * worn)


def flagstones(canvas: Canvas) -> PbrMaterial:
    """Slabs of 75 by 50 cm, each lying a little askew."""
    bond = running_bond(canvas, (0.75, 0.5), 76)
    grit, stains, tone = canvas.noise(0.02, 77), canvas.noise(0.7, 78), bond.each(79)
    face, bevel = canvas.step(bond.inset - 0.004), canvas.step(bond.inset - 0.01, 0.04)
    shade = face * (0.32 + 0.024 * tone) + 0.04 * bevel + 0.03 * grit + 0.014 * stains
    shade -= 0.12 * above(canvas.noise(0.07, 80), 2.3)
    slant = bond.each(81)
    relief = face * (0.004 + 0.003 * slant * (bond.along - 0.5)) + 0.0003 * grit
    return canvas.finished(MEANS["PAVING"], shade, relief, 0.84 + 0.04 * stains, 0.005 * slant)


def pavers(canvas: Canvas) -> PbrMaterial:
    """Blocks of 20 by 10 cm, in herringbone."""
    bond = herringbone(canvas, 0.1)
    grit, tone = canvas.noise(0.015, 82), bond.each(83)
    shade = canvas.step(bond.inset - 0.003) * (0.3 + 0.04 * tone) + 0.03 * grit
    shade += 0.014 * canvas.noise(0.6, 84)
    relief = 0.004 * canvas.step(bond.inset - 0.004, 0.01) + 0.0003 * grit
    return canvas.finished(MEANS["PAVERS"], shade, relief, 0.84 + 0.03 * tone, 0.01 * bond.each(85))


def setts(canvas: Canvas) -> PbrMaterial:
    """Granite blocks in wavering courses, with polished crowns and earth between them."""
    sway = 0.007 / canvas.pixel
    bond = running_bond(
        canvas, (0.19, 0.125), 86, uneven=(0.35, 0.12), lap=None, rounding=0.04
    ).warped(sway * canvas.noise(0.5, 87), sway * canvas.noise(1.5, 88))
    grit, lumps, tone = canvas.noise(0.015, 89), canvas.noise(0.06, 90), bond.each(91)
    inset = bond.inset + 0.0015 * lumps - 0.007
    face, crown = canvas.step(inset), canvas.step(inset - 0.012, 0.036)
    shade = face * (0.2 + 0.075 * tone) + 0.22 * crown + 0.04 * grit + 0.02 * lumps
    relief = crown * (2 - crown) * 0.012 + 0.0004 * grit + 0.0007 * lumps
    warmth = face * (0.011 * bond.each(92) - 0.04)
    return canvas.finished(MEANS["SETTS"], shade, relief, 0.95 - 0.33 * crown, warmth)


def earth(canvas: Canvas) -> PbrMaterial:
    """Trodden soil, with clods and a few stones."""
    grit, clods, damp = canvas.noise(0.02, 93), canvas.noise(0.2, 94), canvas.noise(2, 95)
    stones = above(3 * canvas.noise(0.07, 96), 6.6)
    shade = 0.035 * grit + 0.022 * clods + 0.022 * damp + 0.16 * stones
    relief = 0.0007 * grit + 0.0015 * clods + 0.005 * stones
    return canvas.finished(MEANS["EARTH"], shade, relief, 0.93 + 0.03 * damp, -0.04 * stones)


def gravel(canvas: Canvas) -> PbrMaterial:
    """Loose stones about 2 cm across."""
    random, radius = np.random.default_rng(97), 0.012 / canvas.pixel
    drift = canvas.noise(1.5, 98)
    if radius < 2:
        grit = canvas.noise(0.04, 99)
        return canvas.finished(
            MEANS["GRAVEL"], 0.09 * grit + 0.02 * drift, 0.002 * grit, 0.9 + 0 * grit
        )
    reach = int(radius + 0.5)
    offsets = np.indices((2 * reach + 1,) * 2, np.int32).reshape(2, -1).T - reach
    count = int(0.55 * (canvas.side / radius) ** 2)
    axes = (random.uniform(0.6, 1.1, (count, 1, 2)) * radius).astype(np.float32)
    domes = 1 - (offsets[:, 0] / axes[..., 0]) ** 2 - (offsets[:, 1] / axes[..., 1]) ** 2
    stone, offset = np.nonzero(domes > 0)
    places = random.integers(canvas.side, size=(count, 2))[stone] + offsets[offset]
    height = canvas.stamped(places, np.sqrt(domes[stone, offset]), 0)
    tone = canvas.stamped(places, np.take(random.uniform(-1, 1, count), stone), -1)
    shade = 0.16 * tone + 0.24 * height + 0.015 * drift
    return canvas.finished(MEANS["GRAVEL"], shade, 0.006 * height, 0.95 - 0.15 * height)


def sand(canvas: Canvas) -> PbrMaterial:
    """Fine sand, rippled by the wind and scuffed."""
    grit, drift = canvas.noise(0.015, 100), canvas.noise(2, 101)
    scuffs, ripples = canvas.noise(0.4, 102), canvas.noise(0.14, 103, stretch=3)
    shade = 0.025 * grit + 0.012 * drift + 0.008 * scuffs + 0.008 * ripples
    relief = 0.0005 * grit + 0.003 * scuffs + 0.0006 * ripples
    return canvas.finished(MEANS["SAND"], shade, relief, 0.92 + 0.02 * drift)


def grass(canvas: Canvas) -> PbrMaterial:
    """Blades in tufts, with drier patches. Pale, so that the ground can tint it to lawn or corn."""
    tufts, patches = canvas.noise(0.3, 104), canvas.noise(min(7, canvas.span / 4), 105)
    blades = _blades(canvas) if canvas.pixel < _BLADE / 6 else 0 * tufts
    shade = 0.5 * blades + 0.035 * tufts + 0.008 * patches
    warmth = 0.016 * patches + 0.008 * tufts + 0.018 * canvas.noise(0.025, 106)
    relief = 0.004 * blades + 0.002 * tufts
    return canvas.finished(MEANS["GRASS"], shade, relief, 1 - 0.1 * blades, warmth)


def _blades(canvas: Canvas) -> Floats:
    """Strokes that brighten towards their tips, from 0 in the gaps to 1."""
    # A quarter of the picture, laid four times: blades are too small for that to show.
    quarter = Canvas(canvas.side // 2, canvas.span / 2)
    random, length = np.random.default_rng(107), round(_BLADE / canvas.pixel)
    count = 2 * quarter.side**2 // length
    along = np.linspace(0, 1, length, dtype=np.float32)
    turns = random.uniform(0, 2 * np.pi, count)
    tips = np.column_stack([np.sin(turns), np.cos(turns)]) * random.uniform(0.5, 1, (count, 1))
    roots = random.uniform(0, quarter.side, (count, 1, 2))
    places = (roots + length * tips[:, None] * along[:, None]).astype(np.int32)
    lights = random.uniform(0.35, 1, (count, 1)) * (0.45 + 0.55 * along)
    return np.tile(quarter.stamped(places, lights, 0), (2, 2))


def water(canvas: Canvas) -> PbrMaterial:
    """Dark water, with a swell and ripples across it."""
    swell = tiling_noise(canvas.side, 7.5 / canvas.pixel, 4, 8, stretch=0.55, tilt=1.6)
    ripples = picture(normals(0.026 * swell, canvas.pixel))
    size = (canvas.span, canvas.span)
    return replace(plain("#3a4b4c"), size=size, roughness=0.08, normal=ripples, ior=1.33)


def foliage(canvas: Canvas) -> PbrMaterial:
    """Sunlit leaves with dark gaps between them."""
    leaves = np.tanh(canvas.noise(0.1, 108) + 0.7 * canvas.noise(0.35, 109) + 0.4)
    return canvas.finished(MEANS["FOLIAGE"], 0.26 * leaves, 0.01 * leaves, 0.85 - 0.05 * leaves)
