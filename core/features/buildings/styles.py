"""Reading a file of building styles."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ...city.settings.declare import suggestion
from ...city.settings.packed import PackedFile
from ...errors import CitywrightError
from ...geometry.arrays import Floats
from ...io.faults import naming
from ...io.text import read_toml
from ..materials.atlases import FACADES
from ..materials.pbr import linear
from .skeleton import MOST_WALLS

STYLES_VERSION = 1

Range = tuple[float, float]
_Entry = TypeVar("_Entry")
_Reader = Callable[[str, Any], Any]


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


def _number(key: str, given: Any, low: float = 0, high: float = 1) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not low <= given <= high:
        raise CitywrightError(
            f"{key}: {given!r} is not allowed; use a number from {low:g} to {high:g}"
        )
    return float(given)


def _range(key: str, given: Any, low: float = 0, high: float = math.inf) -> Range:
    ends = _list(key, given, partial(_number, low=low, high=high))
    if len(ends) != 2 or ends[0] > ends[1]:
        raise CitywrightError(f"{key}: {given!r} is not a range; write [least, greatest]")
    return ends[0], ends[1]


def _list(key: str, given: Any, read: _Reader) -> tuple[Any, ...]:
    if not isinstance(given, list) or not given:
        raise CitywrightError(f"{key}: {given!r} is not a list; put one or more values in [ ]")
    return tuple(read(key, item) for item in given)


def _colour(key: str, given: Any) -> Floats:
    try:
        return linear(str(given))
    except ValueError:
        raise CitywrightError(f'{key}: {given!r} is not a colour; write it as "#d6c8a4"') from None


def _name(key: str, given: Any, known: Iterable[str]) -> str:
    if not isinstance(given, str) or given not in known:
        raise CitywrightError(
            f"{key}: {given!r} is not known;{suggestion(str(given), known)} use one of {', '.join(known)}"
        )
    return given


def _items(key: str, given: Any, known: Iterable[str]) -> list[tuple[str, Any]]:
    if not isinstance(given, dict):
        raise CitywrightError(f"{key}: {given!r} is not a table; write {{ key = value }}")
    return [(_name(key, name, known), value) for name, value in given.items()]


def _roofs(key: str, given: Any) -> tuple[float, ...]:
    names = [roof.name.lower() for roof in Roof]
    shares = {name: _share(f"{key}.{name}", share) for name, share in _items(key, given, names)}
    if not shares:
        raise CitywrightError(f"{key}: no roof is named; write {{ flat = 1 }}, or another shape")
    return tuple(shares.get(name, 0.0) for name in names)


def _table(key: str, given: Any, kind: type[_Entry]) -> _Entry:
    readers = {declared.name: declared.metadata["read"] for declared in fields(kind)}  # type: ignore[arg-type]
    return kind(
        **{name: readers[name](f"{key}.{name}", v) for name, v in _items(key, given, readers)}
    )


def _key(default: Any, reader: Callable[..., Any], **limits: Any) -> Any:
    return field(default=default, metadata={"read": partial(reader, **limits)})


_share = partial(_number, low=0.001, high=1000)
_colours = partial(_list, read=_colour)
_ANY = (0.0, math.inf)


@dataclass(frozen=True)
class Suits:
    """Buildings that a style is for: those that meet all of these. docs/buildings.md has the keys."""

    uses: tuple[str, ...] = _key((), _list, read=lambda _, use: str(use))
    height: Range = _key(_ANY, _range)
    area: Range = _key(_ANY, _range)
    cover: Range = _key(_ANY, _range)
    skyline: Range = _key(_ANY, _range)
    grain: Range = _key(_ANY, _range)
    attached: Range = _key(_ANY, _range)
    tower_distance: Range = _key(_ANY, _range)
    chance: float = _key(1.0, _number)


@dataclass(frozen=True, eq=False)
class Cladding:
    """One kind of wall in a style."""

    facade: str = _key("panels", _name, known=FACADES)
    share: float = _key(1.0, _share)
    colours: tuple[Floats, ...] = _key((linear("#d0ccc2"),), _colours)


@dataclass(frozen=True, eq=False)
class Style:
    """A way of building. docs/buildings.md explains each key."""

    suits: tuple[Suits, ...] = _key((), _list, read=partial(_table, kind=Suits))
    beside: tuple[str, ...] = _key((), _list, read=lambda _, name: str(name))
    walls: tuple[Cladding, ...] = _key((Cladding(),), _list, read=partial(_table, kind=Cladding))
    outbuildings: str = _key("", _name, known=FACADES)
    roofs: tuple[float, ...] = _key((1.0,), _roofs)
    tile_colours: tuple[Floats, ...] = _key((linear("#66686c"),), _colours)
    flat_colours: tuple[Floats, ...] = _key((linear("#85868a"),), _colours)
    pitch: Range = _key((30.0, 40.0), _range, low=5, high=70)
    slope_depth: float = _key(7.0, _number, low=2, high=50)
    roof_share: float = _key(0.42, _number, low=0.15, high=0.8)
    most_corners: float = _key(120.0, _number, low=3, high=MOST_WALLS)
    storey: float = _key(3.0, _number, low=2, high=12)
    bay: float = _key(3.0, _number, low=1.5, high=12)
    eaves: float = _key(0.0, _number, high=0.55)
    cornice: float = _key(0.0, _number)
    parapet: float = _key(0.6, _number, high=2)
    shops: float = _key(0.0, _number)
    chimneys: float = _key(0.0, _number)
    dormers: float = _key(0.0, _number)
    balconies: float = _key(0.0, _number)
    stair_heads: float = _key(0.85, _number)
    clutter: float = _key(0.0, _number)
    tanks: float = _key(0.0, _number)


def read_styles(path: Path | PackedFile) -> Mapping[str, Style]:
    """The styles in a file by name, in the file's order."""
    document = read_toml(path, "styles", STYLES_VERSION)
    if not document:
        raise CitywrightError(
            f"{path}: it holds no style; start from a copy of the standard styles"
        )
    with naming(path):
        styles = {name: _table(name, given, Style) for name, given in document.items()}
        for name, style in styles.items():
            for other in style.beside:
                _name(f"{name}.beside", other, styles)
    return styles
