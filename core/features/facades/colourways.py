"""A style's facades in their colours, and where each lies in the style's atlas.

A baked texture is multiplied by one tint for the whole wall, frames and shutters included. So wall
colours share a colourway, and its part of the atlas, only while the tint between them is slight.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Ints
from ...geometry.noise import mixed_keys
from ...io.archive import pack, unpack
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..materials.tinting import tints_on
from .grammar import SURFACES, Condition, Facade, Paint
from .packing import AtlasPlace, packed_sheets
from .sheets import SIDES, Sheet, sheet_of

DEEPEST_TINT = 0.6
"""The least share of its colourway's colour that a wall's may have, in any channel."""
MOST_COLOURWAYS = 4
"""For one facade, unless it asks for more. Beyond that the tints get deeper instead."""
SHADED = 0.45
"""What is left of a paint in a groove."""
_BY_VARIANT = ("door", "shop", "canvas", "garage")
_Colour = tuple[float, float, float]


@dataclass(frozen=True)
class Tone:
    """What is stored of a colourway."""

    facade: int
    """Its place among the atlas's grammars."""
    lightest: _Colour
    """The wall's colour in the atlas, which tints can only darken. Linear."""
    usual: _Colour


@dataclass(frozen=True)
class Atlas:
    """All that one material of baked facades depends on. Jobs carry it, so its grammars stay packed."""

    material: int = 0
    names: tuple[str, ...] = ()
    grammars: tuple[bytes, ...] = ()
    tones: tuple[Tone, ...] = ()


class PaintCoat(NamedTuple):
    """A paint as one colourway has it."""

    material: Material
    colour: Floats
    """Linear. Where it follows the wall, the wall's colour is multiplied by this."""
    follows_wall: bool
    is_upright: bool
    """Its texture is turned, so that boards stand."""


@dataclass(frozen=True, eq=False)
class Colourway:
    """A facade with one colour for each paint."""

    facade: Facade
    number: int
    """Among those of its facade, of which there are `count`."""
    count: int
    lightest: Floats
    usual: Floats
    material: int
    places: dict[int, AtlasPlace] = field(default_factory=dict)
    """Of each side's sheet in the atlas."""

    def sheet(self, side: int) -> Sheet:
        """The sheet of a side."""
        return sheet_of(self.facade, Condition(side))

    def coat(self, name: str, variant: int = 0) -> PaintCoat:
        """One of its paints. `NAME shaded` is that paint in a groove."""
        shade = SHADED if name not in self.facade.paints and name.endswith(" shaded") else 1.0
        name = name if shade == 1 else name.removesuffix(" shaded")
        paint = self.facade.paints.get(name) or Paint(self.facade.wall)
        colour = np.ones(3)
        if paint.colours:
            turn = self.number + self.count * variant * (name in _BY_VARIANT)
            colour = linear(paint.colours[turn % len(paint.colours)])
        is_upright = paint.surface == "upright_timber"
        return PaintCoat(
            SURFACES[paint.surface], shade * paint.shade * colour, not paint.colours, is_upright
        )

    def room_chances(self, sheet: Sheet) -> Floats:
        """From 0 to 1 for each cell of one of its sheets: picks the room behind its first pane."""
        shape = sheet.distinct_cells[1].shape
        key = np.array([(self.material * 8 + self.number << 16) + sheet.side], np.uint64)
        bits = mixed_keys(mixed_keys(key, [1]), np.arange(shape[0] * shape[1])) >> np.uint64(40)
        return np.asarray(bits.reshape(shape) / 2**24)


def atlas_of(material: int, claddings: Iterable[tuple[Facade, Sequence[Floats]]]) -> Atlas:
    """Sort the colours in which some facades are used into colourways."""
    palettes: dict[Facade, list[Floats]] = {}
    for facade, colours in claddings:
        palettes.setdefault(facade, []).extend(colours)
    tones = []
    for number, (facade, colours) in enumerate(palettes.items()):
        groups = _alike(reachable(facade.material, np.array(colours)), facade.colourways)
        for group in groups:
            lightest, usual = (tuple(it.round(5).tolist()) for it in (group.max(0), group.mean(0)))
            tones.append(Tone(number, lightest, usual))
    names, grammars = tuple(it.name for it in palettes), tuple(map(_packed, palettes))
    return Atlas(material, names, grammars, tuple(tones))


@lru_cache(maxsize=128)
def colourways_of(atlas: Atlas) -> tuple[Colourway, ...]:
    """In the order of its tones, with their sheets packed."""
    numbers = [tone.facade for tone in atlas.tones]
    colourways = tuple(
        Colourway(
            _unpacked(atlas.grammars[tone.facade]),
            numbers[:index].count(tone.facade),
            numbers.count(tone.facade),
            np.array(tone.lightest),
            np.array(tone.usual),
            atlas.material,
        )
        for index, tone in enumerate(atlas.tones)
    )
    sheets = [(each, each.sheet(side)) for each in colourways for side in SIDES]
    sheets = [(each, sheet) for each, sheet in sheets if sheet.is_used]
    for (each, sheet), place in zip(sheets, packed_sheets([it for _, it in sheets]), strict=True):
        each.places[sheet.side] = place
    return colourways


def nearest_colourways(atlas: Atlas, facade: str, colours: Floats, chances: Floats) -> Ints:
    """For each wall's colour, the facade's colourway that is nearest; among equals, by its chance."""
    numbers = [at for at, it in enumerate(atlas.tones) if atlas.names[it.facade] == facade]
    tones = [atlas.tones[number] for number in numbers]
    colours = reachable(_unpacked(atlas.grammars[tones[0].facade]).material, colours)[:, None]
    lightest, usual = np.array([(it.lightest, it.usual) for it in tones]).transpose(1, 0, 2)
    # A wall can be darker than its colourway, but no lighter.
    costs = (np.abs(np.log(colours / usual)) + 20 * np.log(colours / lightest).clip(min=0)).sum(2)
    is_best = costs < costs.min(axis=1, keepdims=True) + 1e-3
    wanted = (chances * is_best.sum(axis=1)).astype(np.int64)
    return np.asarray(np.array(numbers)[(is_best.cumsum(axis=1) > wanted[:, None]).argmax(axis=1)])


def reachable(material: int, colours: Floats) -> Floats:
    """The nearest colours that a tint can give a surface. None is quite black, so they can divide."""
    colours = np.maximum(colours, 0.004)
    return np.asarray(np.minimum(colours, 1e-3 / tints_on(material, np.full(3, 1e-3))))


def shown_on(materials: ArrayLike, colours: Floats) -> Floats:
    """Colours (..., 3) dimmed to what their surfaces can show, so that a lighter shade keeps its hue."""
    excess = (colours * (tints_on(materials, np.full(3, 1e-3)) / 1e-3)).max(axis=-1, keepdims=True)
    return np.asarray(colours / np.maximum(excess, 1))


def _alike(colours: Floats, least: int) -> list[Floats]:
    """Groups of colours, joined by complete linkage. Fewer than `least` are repeated."""
    groups = [colour[None] for colour in np.unique(colours, axis=0)[::-1]]
    while len(groups) > least:
        lows, highs = np.array([(it.min(0), it.max(0)) for it in groups]).transpose(1, 0, 2)
        tints = (np.minimum(lows, lows[:, None]) / np.maximum(highs, highs[:, None])).min(axis=2)
        first, second = divmod(int(np.triu(tints, 1).argmax()), len(groups))
        if tints[first, second] < DEEPEST_TINT and len(groups) <= MOST_COLOURWAYS:
            break
        groups[first] = np.vstack([groups[first], groups.pop(second)])
    groups.sort(key=len, reverse=True)
    return [groups[number % len(groups)] for number in range(max(len(groups), least))]


@lru_cache(maxsize=256)
def _packed(facade: Facade) -> bytes:
    return pack(facade)


@lru_cache(maxsize=256)
def _unpacked(grammar: bytes) -> Facade:
    return unpack(grammar, Facade)
