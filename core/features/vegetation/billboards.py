"""Painting BILLBOARDS, the plants from afar, and BARK.

From afar a leaf is a dab of a few pixels. Dabs are laid from back to front, each lighter the more
it faces the sky. A billboard has its dabs on the cards of the species' first individual.
"""

import zlib

import numpy as np
from PIL import Image, ImageDraw

from ...geometry.arrays import Floats, unit
from ...geometry.noise import tiling_noise
from ..materials.pbr import PbrMaterial, picture, srgb
from .atlas import BARK_STRIPES, BARKS, CLUMPS, SEEN_FROM_AFAR, TRUNKS
from .crowns import crown_of
from .seasons import Foliage, as_bytes, foliage_of
from .species import Species
from .sprays import blank_card, leaf_material, spray_picture

_DAB = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (2, 1)])
_TUFTS, _DABS_IN_A_TUFT = 34, 62
_DABS_ON_A_BILLBOARD = 3200
_BARE_TWIGS = 90
_BARK_SIDE = 256


def paint_billboards(season: str) -> PbrMaterial:
    """The material BILLBOARDS."""
    sheet = Image.new("RGBA", CLUMPS.size)
    for species in SEEN_FROM_AFAR:
        random = np.random.default_rng(zlib.crc32(species.name.encode()))
        foliage = foliage_of(species, season)
        if species.form == "palm":
            clump = spray_picture(species, season, CLUMPS.side)
        else:
            clump = _clump(species, foliage, random)
        sheet.paste(clump, CLUMPS.corner(species.name))
        sheet.paste(_side_view(species, foliage, random), CLUMPS.corner(f"{species.name} side"))
    stripes = picture(np.array([[srgb(colour) for colour in BARKS.values()]]))
    sheet.paste(stripes.resize((CLUMPS.side,) * 2, Image.Resampling.NEAREST), CLUMPS.corner(TRUNKS))
    return leaf_material(sheet)


def _clump(species: Species, foliage: Foliage, random: np.random.Generator) -> Image.Image:
    """A ball of tufts; or for a conifer's bough, a fan that comes to a point."""
    tufts = unit(random.normal(0, 1, (_TUFTS, 3))) * random.uniform(0.2, 0.39, (_TUFTS, 1))
    if species.form == "spire":
        tufts[:, 0] *= 0.85 - 1.3 * tufts[:, 1]
    count = round(_TUFTS * _DABS_IN_A_TUFT * species.density)
    offsets = unit(random.normal(0, 1, (count, 3))) * random.random((count, 1)) ** 0.4
    dabs = tufts[np.arange(count) % _TUFTS] + 0.095 * offsets
    light = 0.75 * offsets[:, 1] + 2.0 * dabs[:, 2] - 0.25
    twigs = dabs[: 0 if foliage.leaves > 0.5 else _BARE_TWIGS, :2] + 0.5
    forks = 0.5 + 0.5 * (tufts[np.arange(len(twigs)) % _TUFTS, :2])
    lines = [(np.array([(0.5, 0.45), *ends]), 1) for ends in zip(forks, twigs, strict=True)]
    return _dabbed(lines, dabs + 0.5, light, species, foliage, random)


def _side_view(species: Species, foliage: Foliage, random: np.random.Generator) -> Image.Image:
    crown = crown_of(species, 0, close=False)
    frame = np.array([2 * species.radius, species.height, 2 * species.radius])
    cards = crown.cards[..., [0, 2, 1]] / frame + (0.5, 0, 0.5)
    lines = [
        (
            path[:, [0, 2]] / frame[:2] + (0.5, 0),
            round(path[0, 3] / species.radius * CLUMPS.side * 0.7),
        )
        for path in crown.branches
    ]
    count = _DABS_ON_A_BILLBOARD // (3 if species.form == "palm" else 1)
    card = cards[np.arange(count) % len(cards)]
    if species.form == "branching":
        # A clump stands for a ball of leaves, however its card is turned.
        sizes = np.linalg.norm(crown.cards[:, 1] - crown.cards[:, 0], axis=1).mean() / frame
        offsets = unit(random.normal(0, 1, (count, 3))) * random.random((count, 1)) ** 0.4
        dabs = card.mean(1) + 0.36 * offsets * sizes * (1, species.flatten, 1)
        light = 0.8 * offsets[:, 1]
    else:
        across, up = random.uniform(0.3, 0.7, (count, 1)), random.random((count, 1))
        dabs = card[:, 0] + across * (card[:, 1] - card[:, 0]) + up * (card[:, 3] - card[:, 0])
        light = up[:, 0] - 0.5
    if foliage.leaves < 0.5:
        ends = zip(card[:_BARE_TWIGS].mean(1)[:, :2], dabs[:, :2], strict=False)
        lines += [(np.array(each), 1) for each in ends]
    return _dabbed(lines, dabs, light + dabs[:, 1] - 0.9, species, foliage, random)


def _dabbed(
    lines: list[tuple[Floats, int]],
    dabs: Floats,
    light: Floats,
    species: Species,
    foliage: Foliage,
    random: np.random.Generator,
) -> Image.Image:
    """Wood as paths with their widths, under dabs (N, 3) across, up and towards the eye, from 0 to 1."""
    wood, side = 0.85 * srgb(BARKS[species.bark]), CLUMPS.side
    card = blank_card(foliage.colour if foliage.leaves else wood, side)
    pen = ImageDraw.Draw(card)
    for path, width in lines:
        points = (side * ((0, 1) + path * (1, -1))).ravel().tolist()
        pen.line(points, (*as_bytes(wood).tolist(), 255), max(width, 1))
    colours = foliage.colours(light + random.normal(0, 0.35, len(dabs)), random)
    is_shown = random.random(len(dabs)) < foliage.leaves
    if foliage.blossom is not None:
        is_petal = random.random(len(dabs)) < (0.7 if foliage.leaves < 0.5 else 0.12)
        colours[is_petal] = as_bytes(foliage.blossom * (1 + 0.08 * light[is_petal, None]))
        is_shown |= is_petal
    order = np.flatnonzero(is_shown)[np.argsort(dabs[is_shown, 2], kind="stable")]
    spots = (side * ((0, 1) + dabs[order, :2] * (1, -1))).astype(np.int64)[:, None] + _DAB
    columns, rows = spots.clip(1, side - 2).reshape(-1, 2).T
    opaque = np.column_stack([colours[order], np.full(len(order), 255, np.uint8)])
    pixels = np.array(card)
    pixels.view(np.uint32)[rows, columns, 0] = np.repeat(opaque.view(np.uint32), len(_DAB))
    return Image.fromarray(pixels)


def paint_bark() -> PbrMaterial:
    """The material BARK: a stripe for each kind, which goes once round a trunk."""
    side, width = _BARK_SIDE, _BARK_SIDE // 2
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
