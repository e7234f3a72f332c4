"""Painting CANOPY and BILLBOARDS: the plants from the middle distance, and from afar.

There a leaf is a dab of a few pixels. Dabs are laid from back to front, each lighter the more it
faces the sky. A billboard has its dabs about the cards of the species' first individual.
"""

import zlib
from functools import cache

import numpy as np
from PIL import Image, ImageDraw

from ...geometry.arrays import Floats, Ints, unit
from ..materials.pbr import PbrMaterial, picture, srgb
from .atlas import BARKS, CLUMPS, SEEN_FROM_AFAR, TRUNKS, VIEWS
from .crowns import crown_of, spiral
from .seasons import as_bytes, foliage_of
from .species import Species
from .sprays import blank_card, leaf_material, spray_picture

_DAB = np.array([(0, 0), (1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (2, 1)])
_TUFTS, _DABS = 36, 2600
_BARE_TWIGS = 90
_NO_DAB = -1


def paint_canopy(season: str) -> PbrMaterial:
    """The material CANOPY."""
    sheet = Image.new("RGBA", CLUMPS.size)
    for species in SEEN_FROM_AFAR:
        sheet.paste(_clump(species, season, species.form), CLUMPS.corner(species.name))
    stripes = picture(np.array([[srgb(colour) for colour in BARKS.values()]]))
    sheet.paste(stripes.resize((CLUMPS.side,) * 2, Image.Resampling.NEAREST), CLUMPS.corner(TRUNKS))
    return leaf_material(sheet)


def paint_billboards(season: str) -> PbrMaterial:
    """The material BILLBOARDS."""
    sheet = Image.new("RGBA", VIEWS.size)
    for species in SEEN_FROM_AFAR:
        top = _clump(species, season, "branching")
        side = top if species.form == "mound" else _side_view(species, season)
        sheet.paste(side, VIEWS.corner(f"{species.name} side"))
        sheet.paste(top, VIEWS.corner(f"{species.name} top"))
    return leaf_material(sheet)


def _in_a_ball(count: int, random: np.random.Generator) -> Floats:
    """Points (N, 3) within the unit ball, thickest near its surface."""
    return unit(random.normal(0, 1, (count, 3))) * random.random((count, 1)) ** 0.3


def _clump(species: Species, season: str, form: str) -> Image.Image:
    """A frond or a bare twig is as it is close by, only coarser."""
    foliage = foliage_of(species, season)
    if form == "palm" or (not foliage.leaves and foliage.blossom is None):
        return spray_picture(species, season, CLUMPS.side)
    card = blank_card(foliage.colour, CLUMPS.side)
    return _dabbed(card, *_clump_pattern(pointed=form == "spire"), species, season)


@cache
def _clump_pattern(*, pointed: bool) -> tuple[Ints, Floats]:
    """The `_frontmost` dabs of a ball of tufts, or of a conifer's bough, and the light on each."""
    random = np.random.default_rng(1)
    out = np.sqrt((np.arange(_TUFTS) + 0.5) / _TUFTS)
    tufts = spiral(_TUFTS, random) * (0.38 * out * random.uniform(0.8, 1.05, _TUFTS))[:, None]
    tufts[:, 2] = 0.3 * np.sqrt(1 - out**2) * random.uniform(0.3, 1, _TUFTS)
    if pointed:
        tufts[:, 0] *= 0.8 - 1.2 * tufts[:, 1]
    offsets = _in_a_ball(_DABS, random)
    dabs = tufts[np.arange(_DABS) % _TUFTS] + 0.085 * offsets
    return _frontmost(dabs + 0.5), 0.8 * offsets[:, 1] + 3.0 * dabs[:, 2] - 0.8


def _side_view(species: Species, season: str) -> Image.Image:
    random, crown = np.random.default_rng(2), crown_of(species, 0, close=False)
    frame = np.array([2 * species.radius, species.height, 2 * species.radius])
    cards = (crown.cards[..., [0, 2, 1]] / frame + (0.5, 0, 0.5))[
        np.arange(_DABS) % len(crown.cards)
    ]
    if species.form == "branching":
        # A clump stands for a ball of leaves, however its card is turned.
        sizes = np.linalg.norm(crown.cards[:, 1] - crown.cards[:, 0], axis=1).mean() / frame
        offsets = _in_a_ball(_DABS, random)
        dabs = cards.mean(1) + 0.38 * offsets * sizes * (1, species.flatten, 1)
        light = 0.8 * offsets[:, 1]
    else:
        across, up = random.uniform(0.3, 0.7, (_DABS, 1)), random.random((_DABS, 1))
        dabs = cards[:, 0] + across * (cards[:, 1] - cards[:, 0]) + up * (cards[:, 3] - cards[:, 0])
        light = up[:, 0] - 0.5
    foliage, wood = foliage_of(species, season), 0.85 * srgb(BARKS[species.bark])
    card = blank_card(foliage.colour if foliage.leaves else wood, VIEWS.side)
    paths = [path[:, [0, 2, 3]] / frame + (0.5, 0, 0) for path in crown.branches]
    if not foliage.leaves:
        tips = dabs[:_BARE_TWIGS] * (1, 1, 0)
        paths += list(np.stack([0.6 * tips + 0.4 * paths[0][1] * (1, 1, 0), tips], 1))
    pen, colour = ImageDraw.Draw(card), (*as_bytes(wood).tolist(), 255)
    for path in paths:
        x, y, radii = (VIEWS.side * ((0, 1, 0) + path * (1, -1, 1))).T
        outline = np.concatenate(
            [np.column_stack([x - radii, y]), np.column_stack([x + radii, y])[::-1]]
        )
        pen.polygon(outline.ravel().tolist(), colour)
    return _dabbed(card, _frontmost(dabs), light + dabs[:, 1] - 0.9, species, season)


def _frontmost(dabs: Floats) -> Ints:
    """Which dab each pixel shows, of dabs (N, 3) across, up and towards the eye, from 0 to 1."""
    side, order = CLUMPS.side, np.argsort(dabs[:, 2], kind="stable")
    spots = (side * ((0, 1) + dabs[order, :2] * (1, -1))).astype(np.int64)[:, None] + _DAB
    columns, rows = spots.clip(1, side - 2).reshape(-1, 2).T
    shown = np.full((side, side), _NO_DAB, np.int64)
    shown[rows, columns] = np.repeat(order, len(_DAB))
    return shown


def _dabbed(
    card: Image.Image, shown: Ints, light: Floats, species: Species, season: str
) -> Image.Image:
    """The card with those dabs on it that are leaves or petals in this season."""
    random, foliage = (
        np.random.default_rng(zlib.crc32(species.name.encode())),
        foliage_of(species, season),
    )
    colours = np.zeros((len(light) + 1, 4), np.uint8)  # The last stands for no dab.
    colours[:-1, :3] = foliage.colours(light + random.normal(0, 0.35, len(light)), random)
    colours[:-1, 3] = 255 * (random.random(len(light)) < foliage.leaves * species.density**0.5)
    if foliage.blossom is not None:
        petals = np.flatnonzero(
            random.random(len(light)) < (0.75 if foliage.leaves < 0.5 else 0.12)
        )
        colours[petals, :3] = as_bytes(foliage.blossom * (1 + 0.08 * light[petals, None]))
        colours[petals, 3] = 255
    leaves = Image.fromarray(colours.take(shown, axis=0))
    card.paste(leaves, mask=leaves)
    return card
