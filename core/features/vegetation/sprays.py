"""Painting LEAVES: for each species a twig with its leaves, as they are in a season.

A twig is a stem, side shoots and their own shoots, drawn in a unit square with the stem's foot at
the bottom. Places and directions are complex numbers. Each leaf is two half outlines of different
shades, which reads as a fold along the midrib.
"""

import zlib

import numpy as np
from PIL import Image, ImageDraw

from ...geometry.arrays import Complexes, Floats, Ints, as_xy
from ..materials.pbr import PbrMaterial, srgb
from .atlas import BARKS, HEDGE, HEDGE_FRINGE, SPRAYS
from .seasons import Foliage, as_bytes, foliage_of
from .species import SPECIES, Species

_ROUGHNESS, _IOR = 0.9, 1.15
"""Duller than a leaf, or else a whole flat card would flash in the sun."""
_TRANSLUCENCY = 0.35
_HALF_LEAVES = {
    "oval": (0, 0.2 + 0.22j, 0.5 + 0.29j, 0.8 + 0.17j, 1),
    "round": (0.05, 0.05 + 0.28j, 0.35 + 0.44j, 0.72 + 0.3j, 1),
    "narrow": (0, 0.3 + 0.13j, 0.65 + 0.12j, 1),
    "lobed": (0, 0.25 + 0.2j, 0.35 + 0.12j, 0.55 + 0.34j, 0.63 + 0.18j, 0.85 + 0.26j, 1),
    "palmate": (0.1, 0.05 + 0.4j, 0.3 + 0.28j, 0.66 + 0.52j, 0.6 + 0.18j, 1),
    "needle": (0, 0.4 + 0.17j, 1),
    "tuft": (0, 0.4 + 0.05j, 1),
    "frond": (0, 0.2 + 0.035j, 0.6 + 0.03j, 1),
}
"""One side of each shape of leaf, from its stalk at 0 to its tip at 1."""
_COVER = 0.46
"""The area of a twig's leaves as a share of its card. They overlap, so light gets through more."""
_TWIG_SHADE = 0.7
_HEDGE = Species("Hedge", "mound", 1, 1, "oval", "#587440", leaf_size=0.05)


def paint_sprays(season: str) -> PbrMaterial:
    """The material LEAVES."""
    sheet = Image.new("RGBA", SPRAYS.size)
    for name, species in SPECIES.items():
        sheet.paste(spray_picture(species, season, SPRAYS.side), SPRAYS.corner(name))
    sheet.paste(_hedge_picture(is_fringe=False), SPRAYS.corner(HEDGE))
    sheet.paste(_hedge_picture(is_fringe=True), SPRAYS.corner(HEDGE_FRINGE))
    return leaf_material(sheet)


def leaf_material(sheet: Image.Image) -> PbrMaterial:
    """Cards that are cut out, seen from both sides, and let light through."""
    return PbrMaterial(
        sheet, (1.0, 1.0), _ROUGHNESS, two_sided=True, translucency=_TRANSLUCENCY, ior=_IOR
    )


def blank_card(colour: Floats, side: int) -> Image.Image:
    """Clear, but of the colour that will be drawn on it, which filtering then blends edges with."""
    return Image.new("RGBA", (side, side), (*as_bytes(colour).tolist(), 0))


def spray_picture(species: Species, season: str, side: int) -> Image.Image:
    """A twig, or a palm's frond."""
    random = np.random.default_rng(zlib.crc32(species.name.encode()))
    foliage = foliage_of(species, season)
    wood = _TWIG_SHADE * srgb(BARKS["furrowed" if species.bark == "white" else species.bark])
    card = blank_card(foliage.colour if foliage.leaves else wood, side)
    if species.leaf == "frond":
        _draw_frond(card, foliage, random)
        return card
    starts, ends = _shoots(
        random, (11 if species.leaf == "needle" else 8) * side // SPRAYS.side + 1
    )
    pen, widths = ImageDraw.Draw(card), (3, 2, 1) if side == SPRAYS.side else (1, 1, 1)
    for number, line in enumerate(_pixels(np.column_stack([starts, ends]), side)):
        pen.line(line, (*as_bytes(wood).tolist(), 255), widths[min(-(-number // 18), 2)])
    _draw_leaves_on(card, starts, ends, species, foliage, random)
    if foliage.blossom is not None:
        _draw_blossom(card, starts, ends, species, foliage.blossom, foliage.leaves, random)
    return card


def _shoots(random: np.random.Generator, pairs: int) -> tuple[Complexes, Complexes]:
    """The two ends of a stem, of its side shoots, and of theirs."""
    up = np.linspace(0.1, 0.76, 2 * pairs)
    signs = np.resize((1, -1), len(up))
    turns = signs * (1.15 - 0.75 * up + random.normal(0, 0.1, len(up)))
    runs = 1j * np.exp(1j * turns) * np.interp(up, (0.1, 0.3, 0.8), (0.3, 0.45, 0.17))
    runs *= random.uniform(0.75, 1.05, len(up))
    feet = 0.5 + 1j * up
    along = random.uniform((0.3, 0.55), (0.5, 0.8), (len(up), 2))
    forks = (feet[:, None] + along * runs[:, None]).ravel()
    twigs = (runs[:, None] * (1.05 - along) * 0.7 * np.exp(np.array([0.7j, -0.7j]))).ravel()
    starts = np.concatenate([[0.5], feet, forks])
    return starts, starts + np.concatenate([[0.9j], runs, twigs])


def _spots_on(
    starts: Complexes, ends: Complexes, count: int, random: np.random.Generator
) -> tuple[Complexes, Complexes]:
    """Places on the shoots, more of them towards the tips, and the shoots' directions there."""
    runs = ends - starts
    shoot = random.choice(len(runs), count, p=abs(runs) / abs(runs).sum())
    spots = starts[shoot] + runs[shoot] * random.random(count) ** 0.6
    return spots, runs[shoot] / abs(runs[shoot])


def _draw_leaves_on(
    card: Image.Image,
    starts: Complexes,
    ends: Complexes,
    species: Species,
    foliage: Foliage,
    random: np.random.Generator,
) -> None:
    half = np.array(_HALF_LEAVES[species.leaf])
    area = abs((half[:-1].conj() * half[1:]).imag.sum()) * species.leaf_size**2
    count = round(_COVER * species.density * foliage.leaves / area)
    spots, ahead = _spots_on(starts, ends, count, random)
    turns = random.choice((1, -1), count) * random.uniform(0.3, 1.2, count)
    if species.leaf == "tuft":
        shoot = random.integers(0, len(ends), count)
        spots, ahead, turns = ends[shoot], 1j + 0 * ahead, random.normal(0, 1.2, count)
    runs = ahead * np.exp(1j * turns) * species.leaf_size * random.uniform(0.75, 1.2, count)
    # Leaves that are drawn later lie on top, where they get more light.
    light = np.linspace(-0.9, 0.6, count) + random.normal(0, 0.35, count)
    _draw_leaves(card, spots, runs, half, foliage.colours(light, random))


def _draw_leaves(
    card: Image.Image, stalks: Complexes, runs: Complexes, half: Complexes, colours: Ints
) -> None:
    """Leaves whose tips would leave the card are not drawn, unless it is opaque and so has no outline."""
    kept = (np.abs(as_xy(stalks + runs) - 0.5) < 0.485).all(1) | (np.asarray(card)[0, 0, 3] > 0)
    stalks, runs, colours = stalks[kept, None], runs[kept, None], colours[kept]
    pen, whole = ImageDraw.Draw(card), np.append(half, half[-2:0:-1].conj())
    outlines = _pixels(stalks + runs * whole, card.width)
    folds = _pixels(stalks + runs * half, card.width) if half.imag.max() > 0.2 else None
    for number, (red, green, blue) in enumerate(colours.tolist()):
        pen.polygon(outlines[number], (red, green, blue, 255))
        if folds:
            pen.polygon(folds[number], (red * 9 // 10, green * 9 // 10, blue * 9 // 10, 255))


def _draw_blossom(
    card: Image.Image,
    starts: Complexes,
    ends: Complexes,
    species: Species,
    colour: Floats,
    leaves: float,
    random: np.random.Generator,
) -> None:
    """Heads of five petals. A tree that flowers before its leaves come is covered with them."""
    heads = 230 if leaves < 0.5 else {"trees": 26, "shrubs": 14, "flowers": 42}[species.group]
    size = {"trees": 0.026, "shrubs": 0.04, "flowers": 0.05}[species.group]
    spots = _spots_on(starts, ends, heads, random)[0]
    spots = np.repeat(spots[spots.imag > (0.4 if species.form == "bed" else 0)], 5)
    runs = size * np.exp(
        2j * np.pi * (np.arange(len(spots)) / 5 + random.normal(0, 0.04, len(spots)))
    )
    colours = as_bytes(colour * random.uniform(0.85, 1.08, (len(spots), 1)))
    _draw_leaves(card, spots, runs, np.array(_HALF_LEAVES["round"]), colours)


def _draw_frond(card: Image.Image, foliage: Foliage, random: np.random.Generator) -> None:
    """The card is three times as long as wide, so leaflets that look level here slant forward."""
    up = np.repeat(np.linspace(0.1, 0.93, 36), 2)
    reach = 0.48 * np.interp(up, (0.1, 0.35, 0.7, 0.93), (0.4, 1, 0.92, 0.35))
    runs = np.resize((1, -1), len(up)) * reach + 1j * np.minimum(0.07 + 0.07 * up, 0.98 - up)
    runs *= random.uniform(0.85, 1, len(up))
    colours = foliage.colours(random.normal(0, 0.5, len(up)), random)
    half = np.array(_HALF_LEAVES["frond"])
    _draw_leaves(
        card, 0.5 + 1j * up, runs, half.real + 1j * half.imag * (170 / card.width), colours
    )
    rib = _pixels(np.array([[0.47, 0.53, 0.5 + 0.99j]]), card.width)[0]
    ImageDraw.Draw(card).polygon(rib, (*as_bytes(foliage.colour * (1.3, 1.15, 1)).tolist(), 255))


def _hedge_picture(*, is_fringe: bool) -> Image.Image:
    """A clipped face of leaves, or the shoots that have grown out of one since."""
    random, foliage = np.random.default_rng(int(is_fringe)), foliage_of(_HEDGE, "summer")
    card, count = blank_card(foliage.colour, SPRAYS.side), 1100 if is_fringe else 3000
    stalks = random.random(count) + 1j * random.random(count)
    if is_fringe:
        tufts = np.interp(stalks.real, np.linspace(0, 1, 12), random.uniform(0.35, 1, 12))
        stalks = stalks.real + 1j * tufts * stalks.imag**1.3 * 0.9
    else:
        stalks = 1.1 * stalks - 0.05 - 0.07j
        card.paste((*as_bytes(0.62 * foliage.colour).tolist(), 255), (0, 0, *card.size))
    runs = _HEDGE.leaf_size * np.exp(1j * random.normal(np.pi / 2, 1.4, count))
    colours = foliage.colours(np.linspace(-1.3, 0.7, count) + random.normal(0, 0.4, count), random)
    _draw_leaves(card, stalks, runs, np.array(_HALF_LEAVES[_HEDGE.leaf]), colours)
    return card


def _pixels(places: Complexes, side: int) -> list[list[float]]:
    """Rows of places as the flat lists of pixels that Pillow draws."""
    pixels: list[list[float]] = (
        as_xy(side * (places.conj() + 1j)).reshape(len(places), 2 * places.shape[1]).tolist()
    )
    return pixels
