"""The surfaces of walls. Sizes are in metres, and the other numbers were set by eye in renders."""

from dataclasses import replace

import numpy as np

from .bonds import running_bond
from .canvas import Canvas, above
from .pbr import PbrMaterial
from .surfaces import MEANS, NEUTRAL

BRICK = (0.225, 0.075)
"""A brick's length and height, each with a joint."""
BOARD = 0.15


def plaster(canvas: Canvas) -> PbrMaterial:
    """Floated render, streaked by rain."""
    grit, trowel = canvas.noise(0.015, 1), canvas.noise(0.2, 2)
    streaks = canvas.noise(0.2, 3, stretch=9)
    shade = 0.012 * grit + 0.005 * trowel + 0.009 * canvas.noise(2, 4) + 0.004 * streaks
    shade -= 0.022 * above(streaks, 1.0)
    return canvas.finished(NEUTRAL, shade, 0.0002 * grit + 0.0004 * trowel, 0.88 + 0.03 * trowel)


def red_brick(canvas: Canvas) -> PbrMaterial:
    """Stretcher bond in pale mortar, with some bricks burnt darker."""
    return _brickwork(canvas, MEANS["BRICK"], 0.06, mortar=(0.27, -0.19))


def pale_brick(canvas: Canvas) -> PbrMaterial:
    """Stretcher bond with raked joints, which suits any tint."""
    return _brickwork(canvas, NEUTRAL, 0.045, mortar=(-0.2, -0.01))


def _brickwork(canvas: Canvas, mean: str, mix: float, mortar: tuple[float, float]) -> PbrMaterial:
    """`mix` is how much the bricks differ, and `mortar` its shade and warmth beside them."""
    bond = running_bond(canvas, BRICK, 5)
    grit, mottle, tone = canvas.noise(0.015, 6), canvas.noise(0.06, 7), bond.each(8)
    inset = bond.inset + 0.0008 * mottle - 0.005
    face = canvas.step(inset)
    fired = mix * (tone - 1.6 * above(-tone, 1.2)) + 0.022 * mottle
    shade = face * (fired - mortar[0]) + 0.028 * grit + 0.014 * canvas.noise(0.2, 3, stretch=9)
    warmth = face * (0.22 * mix * bond.each(9) - mortar[1])
    relief = 0.004 * canvas.step(inset, 0.007) + 0.0003 * grit + 0.0004 * mottle
    return canvas.finished(mean, shade, relief, 0.92 - face * (0.1 - 0.03 * tone), warmth)


def coursed_stone(canvas: Canvas) -> PbrMaterial:
    """Rock-faced blocks, for quays, bridges and foundations."""
    bond = running_bond(canvas, (0.7, 0.34), 10, uneven=(0.4, 0.2), lap=None, rounding=0.05)
    grit, mottle, lumps = canvas.noise(0.02, 11), canvas.noise(0.07, 12), canvas.noise(0.2, 13)
    inset = bond.inset + 0.0016 * mottle - 0.007
    face, tone = canvas.step(inset), bond.each(14)
    shade = face * (0.2 + 0.042 * tone + 0.025 * lumps) + 0.03 * (grit + mottle)
    shade += 0.012 * canvas.noise(0.2, 15, stretch=9)
    relief = canvas.step(inset - 0.008, 0.03) * (0.012 + 0.002 * lumps) + 0.0005 * (grit + mottle)
    warmth = 0.008 * face * bond.each(16)
    return canvas.finished(MEANS["STONE"], shade, relief, 0.88 + 0.03 * tone, warmth)


def ashlar(canvas: Canvas) -> PbrMaterial:
    """Dressed stone with fine joints."""
    bond = running_bond(canvas, (0.8, 0.36), 17, uneven=(0.15, 0.0))
    grit, bedding, tone = canvas.noise(0.015, 18), canvas.noise(0.06, 19, 9).T, bond.each(20)
    face, pits = canvas.step(bond.inset - 0.003), above(grit, 1.9)
    shade = face * (0.2 + 0.02 * tone) + 0.011 * grit + 0.006 * bedding - 0.1 * pits
    shade += 0.01 * canvas.noise(0.5, 21) - 0.025 * above(canvas.noise(0.2, 22, stretch=9), 0.9)
    relief = 0.003 * canvas.step(bond.inset - 0.003, 0.008) + 0.0002 * grit - 0.001 * pits
    return canvas.finished(NEUTRAL, shade, relief, 0.8 + 0.03 * tone, 0.007 * bond.each(23))


def rubble(canvas: Canvas) -> PbrMaterial:
    """Field stones, roughly coursed in thick mortar."""
    sway, lumps = 0.016 / canvas.pixel, canvas.noise(0.2, 24)
    bond = running_bond(
        canvas, (0.33, 0.17), 25, uneven=(0.6, 0.5), lap=None, rounding=0.06
    ).warped(sway * canvas.noise(0.6, 26), sway * canvas.noise(0.6, 27))
    grit, tone = canvas.noise(0.02, 28), bond.each(29)
    inset = bond.inset + 0.0025 * lumps - 0.01
    face, bulge = canvas.step(inset), canvas.step(inset - 0.015, 0.04)
    shade = face * (0.1 + 0.065 * tone + 0.022 * lumps) + 0.1 * bulge + 0.03 * grit
    relief = bulge * (0.016 + 0.0018 * lumps) + 0.0008 * grit
    return canvas.finished(NEUTRAL, shade, relief, 0.9 + 0.03 * tone, 0.012 * face * bond.each(30))


def timber(canvas: Canvas) -> PbrMaterial:
    """Level boards, each lapping the one below."""
    bond = running_bond(canvas, (canvas.span, BOARD), 31, lap=None)
    grain, figure = canvas.noise(0.015, 32, stretch=24).T, canvas.noise(0.06, 33, stretch=9).T
    face, tone = canvas.step(bond.inset - 0.002), bond.each(34)
    lapped = above(8 * bond.up, 7)
    shade = face * (0.25 + 0.025 * tone) + 0.022 * grain + 0.016 * figure - 0.2 * lapped
    relief = 0.009 * (1 - bond.up) + 0.0003 * grain + 0.001 * face
    return canvas.finished(NEUTRAL, shade, relief, 0.68 + 0.05 * figure, 0.006 * figure)


def concrete(canvas: Canvas) -> PbrMaterial:
    """Cast against panels, with blowholes and the stains of rain."""
    bond = running_bond(canvas, (2.4, 1.2), 35, lap=0.0)
    grit, cloud = canvas.noise(0.02, 36), canvas.noise(0.6, 37)
    face, holes = canvas.step(bond.inset - 0.002), above(2 * grit, 4.4)
    runs = above(canvas.noise(0.2, 38, stretch=9), 0.5) * bond.up
    shade = face * (0.12 + 0.007 * bond.each(39)) + 0.016 * (grit + cloud) - 0.2 * holes
    relief = 0.002 * (face - holes) + 0.0002 * grit
    return canvas.finished(NEUTRAL, shade - 0.045 * runs, relief, 0.82 + 0.05 * cloud)


def sheet_metal(canvas: Canvas) -> PbrMaterial:
    """Coated sheets with upright ribs, dulled in streaks."""
    ribs = running_bond(canvas, (0.2, canvas.span), 40, lap=0.0).along[:1]
    sheets = running_bond(canvas, (1.0, canvas.span / 2), 41, lap=0.0)
    rib = (np.abs(ribs - 0.5) * -10 + 2.2).clip(0, 1)
    streaks = canvas.noise(0.2, 42, stretch=9)
    shade = 0.05 * rib - 0.3 * rib * (1 - rib) + 0.011 * streaks + 0.008 * sheets.each(43)
    shade += 0.12 * canvas.step(sheets.inset - 0.002)
    relief = 0.016 * rib + 0.0005 * canvas.noise(0.6, 44)
    sheet = canvas.finished(NEUTRAL, shade, relief, 0.46 + 0.05 * streaks, 0.01 * above(streaks, 1))
    # Paint and oxide cover most of the metal.
    return replace(sheet, metalness=0.25)
