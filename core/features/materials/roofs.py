"""The surfaces of roofs, with v up the slope. Sizes are in metres, and the rest was set by eye."""

import numpy as np

from .bonds import running_bond
from .canvas import Canvas, above
from .pbr import PbrMaterial
from .surfaces import NEUTRAL


def pantiles(canvas: Canvas) -> PbrMaterial:
    """Clay tiles with a roll, spotted with lichen."""
    bond = running_bond(canvas, (0.24, 0.32), 50, lap=0.0)
    roll = np.sin(2 * np.pi * bond.along[:1])
    grit, tone, stains = canvas.noise(0.025, 51), bond.each(52), canvas.noise(0.7, 53, stretch=3)
    # Each course lies in the shadow of the next, whose edge follows the roll.
    up = bond.up + np.float32(0.04) * (roll + 1)
    up -= up >= 1
    lichen = above(canvas.noise(0.07, 54) + 0.5 * stains, 1.7)
    shade = 0.04 * tone + 0.05 * roll - 0.36 * above(5 * up, 4) + 0.02 * (grit + stains)
    shade += 0.14 * canvas.step(0.24 * bond.along[:1] - 0.012) - 0.12 * lichen
    relief = 0.014 * roll + (1 - up) * (0.02 + 0.002 * tone) + 0.0003 * grit
    warmth = 0.016 * bond.each(55) - 0.04 * lichen
    return canvas.finished(NEUTRAL, shade, relief, 0.74 + 0.04 * tone + 0.2 * lichen, warmth)


def slates(canvas: Canvas) -> PbrMaterial:
    """Riven slates in courses, each at a slant of its own."""
    bond = running_bond(canvas, (0.27, 0.2), 56, uneven=(0.08, 0.0))
    riven, tone, slant = canvas.noise(0.07, 57, stretch=3), bond.each(58), bond.each(59)
    face = canvas.step(bond.inset + 0.0008 * riven - 0.003)
    shade = face * (0.26 + 0.045 * tone) + 0.018 * riven - 0.18 * above(7 * bond.up, 6)
    shade += 0.02 * canvas.noise(0.7, 60, stretch=3)
    relief = face * ((1 - bond.up) * 0.008 + 0.002 * slant * (bond.along - 0.5)) + 0.0004 * riven
    return canvas.finished(NEUTRAL, shade, relief, 0.58 + 0.05 * slant, 0.008 * slant)


def thatch(canvas: Canvas) -> PbrMaterial:
    """Combed reed in soft layers, with moss."""
    reeds, bundles = canvas.noise(0.015, 61, stretch=9), canvas.noise(0.07, 62, stretch=3)
    layers, moss = canvas.noise(0.2, 63, stretch=9).T, above(canvas.noise(0.6, 64), 0.8)
    shade = 0.07 * reeds + 0.035 * bundles + 0.025 * layers - 0.06 * moss
    relief = 0.0012 * reeds + 0.002 * bundles + 0.002 * layers
    return canvas.finished(NEUTRAL, shade, relief, 0.92 + 0.03 * reeds, -0.02 * moss)


def roofing_felt(canvas: Canvas) -> PbrMaterial:
    """Mineral felt in strips, with the stains of its puddles."""
    bond = running_bond(canvas, (8.0, 1.0), 65, lap=None)
    grit, puddles = canvas.noise(0.04, 66), canvas.noise(9, 67)
    face = canvas.step(bond.inset - 0.012)
    shade = face * (0.1 + 0.008 * bond.each(68)) + 0.03 * grit + 0.016 * puddles
    return canvas.finished(NEUTRAL, shade, 0.0008 * grit - 0.003 * face, 0.88 + 0.04 * puddles)
