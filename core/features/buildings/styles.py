"""What a style is: its keys, with their defaults and limits. docs/buildings.md explains each."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from ...city.eras import Era
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...io.toml_values import declared, items, listed, name_in, number, span, table
from ..facades.colourways import Atlas
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .skeleton import MOST_WALLS

COVERINGS = {
    "tile": Material.TILED_ROOF,
    "slate": Material.SLATE,
    "thatch": Material.THATCH,
    "metal": Material.METAL,
    "felt": Material.FLAT_ROOF,
}

Range = tuple[float, float]


class Roof(IntEnum):
    """OpenStreetMap's `roof:shape`, in lower case."""

    FLAT = 0
    GABLED = 1
    HIPPED = 2
    MANSARD = 3
    GAMBREL = 4
    PYRAMIDAL = 5
    DOME = 6
    SKILLION = 7
    HALF_HIPPED = 8
    SIDE_HIPPED = 9
    SIDE_HALF_HIPPED = 10
    HIPPED_AND_GABLED = 11
    GABLED_HEIGHT_MOVED = 12
    SALTBOX = 13
    DOUBLE_SALTBOX = 14
    QUADRUPLE_SALTBOX = 15
    ROUND = 16
    BUTTERFLY = 17
    SAWTOOTH = 18
    CROSSPITCHED = 19
    CONE = 20
    ONION = 21


def _word(_: str, given: Any) -> str:
    return str(given)


def _colour(key: str, given: Any) -> Floats:
    try:
        return linear(str(given))
    except ValueError:
        raise CitywrightError(f'{key}: {given!r} is not a colour; write it as "#d6c8a4"') from None


def _roofs(key: str, given: Any) -> tuple[float, ...]:
    names = [roof.name.lower() for roof in Roof]
    shares = {name: _share(f"{key}.{name}", share) for name, share in items(key, given, names)}
    if not shares:
        raise CitywrightError(f"{key}: no roof is named; write {{ flat = 1 }}, or another shape")
    return tuple(shares.get(name, 0.0) for name in names)


_share = partial(number, low=0.001, high=1000)
_colours = partial(listed, read=_colour)
_ANY = (0.0, math.inf)


@dataclass(frozen=True)
class Suits:
    """Buildings that a style is for: those that meet all of these."""

    style: str = declared("", _word)
    uses: tuple[str, ...] = declared((), listed, read=_word)
    era: str = declared("", name_in, known=[era.name.lower() for era in Era])
    height: Range = declared(_ANY, span)
    area: Range = declared(_ANY, span)
    joined: Range = declared(_ANY, span)
    cover: Range = declared(_ANY, span)
    skyline: Range = declared(_ANY, span)
    grain: Range = declared(_ANY, span)
    attached: Range = declared(_ANY, span)
    tower_distance: Range = declared(_ANY, span)
    chance: float = declared(1.0, number)
    quarters: float = declared(1.0, number)


@dataclass(frozen=True, eq=False)
class Cladding:
    """One kind of wall in a style."""

    facade: str = declared("panels", _word)
    share: float = declared(1.0, _share)
    colours: tuple[Floats, ...] = declared((linear("#d0ccc2"),), _colours)
    gable: str = declared("wall", name_in, known=("wall", "boards", "frame"))


@dataclass(frozen=True, eq=False)
class Covering:
    """One kind of sloping roof in a style."""

    surface: str = declared("tile", name_in, known=COVERINGS)
    share: float = declared(1.0, _share)
    colours: tuple[Floats, ...] = declared((linear("#66686c"),), _colours)


@dataclass(frozen=True, eq=False)
class Style:
    """A way of building."""

    suits: tuple[Suits, ...] = declared((), listed, read=partial(table, kind=Suits))
    beside: tuple[str, ...] = declared((), listed, read=_word)
    uniformity: float = declared(0.0, number)
    boundary: str = declared("", name_in, known=("", "hedge", "fence", "wall", "railing"))

    walls: tuple[Cladding, ...] = declared(
        (Cladding(),), listed, read=partial(table, kind=Cladding)
    )
    outbuildings: str = declared("", _word)
    storey: float = declared(3.0, number, low=2, high=12)
    bay: float = declared(3.0, number, low=1.5, high=12)
    shops: float = declared(0.0, number)
    balconies: float = declared(0.0, number)
    podiums: float = declared(0.0, number)
    crowns: float = declared(0.0, number)

    roofs: tuple[float, ...] = declared((1.0,), _roofs)
    coverings: tuple[Covering, ...] = declared((), listed, read=partial(table, kind=Covering))
    tile_colours: tuple[Floats, ...] = declared(Covering().colours, _colours)
    trim_colours: tuple[Floats, ...] = declared((), _colours)
    pitch: Range = declared((30.0, 40.0), span, low=5, high=70)
    slope_depth: float = declared(7.0, number, low=2, high=50)
    roof_share: float = declared(0.42, number, low=0.15, high=0.8)
    most_corners: float = declared(120.0, number, low=3, high=MOST_WALLS)
    eaves: float = declared(0.0, number, high=1.6)
    verge: float = declared(0.0, number, high=1.6)
    cornice: float = declared(0.0, number)
    street_gables: float = declared(0.0, number)
    shaped_gables: float = declared(0.0, number)
    chimneys: float = declared(0.0, number)
    party_chimneys: float = declared(0.0, number)
    pots: float = declared(0.0, number)
    dormers: float = declared(0.0, number)

    flat_colours: tuple[Floats, ...] = declared((linear("#85868a"),), _colours)
    parapet: float = declared(0.6, number, high=2)
    merlons: float = declared(0.0, number)
    unfinished: float = declared(0.0, number)
    stair_heads: float = declared(0.85, number)
    clutter: float = declared(0.0, number)
    tanks: float = declared(0.0, number)
    cisterns: float = declared(0.0, number)

    name: str = ""
    atlas: Atlas = Atlas()
    """Its facades, in its colours."""

    @property
    def slopes(self) -> tuple[Covering, ...]:
        """Its coverings, or else tiles in its `tile_colours`."""
        return self.coverings or (Covering(colours=self.tile_colours),)
