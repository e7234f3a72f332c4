"""A facade as data, and the checks on each of its keys. docs/facades.md explains them."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, partial
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from ...errors import CitywrightError
from ...io.toml_values import declared, items, listed, name_in, number, switch, table, whole_number
from ..materials.catalogue import Material
from ..materials.pbr import srgb
from .elements.kinds import ELEMENTS, FITTINGS, OPENINGS
from .elements.parameters import PaintName

SURFACES = {
    "plaster": Material.WALL,
    "brick": Material.BRICK,
    "pale_brick": Material.PALE_BRICK,
    "stone": Material.STONE,
    "ashlar": Material.ASHLAR,
    "rubble": Material.RUBBLE,
    "timber": Material.TIMBER,
    "upright_timber": Material.TIMBER,
    "concrete": Material.CONCRETE,
    "metal": Material.METAL,
    "tile": Material.TILED_ROOF,
    "slate": Material.SLATE,
    "paint": Material.PROPS,
    "gloss": Material.CAR_PAINT,
}
LONGEST_RHYTHM = 4
Choice = dict[str, float]
"""Names of modules, with their weights."""


class Condition(IntEnum):
    """What may hold of one floor of one wall. Each is a bit, and a set of them is a plain number."""

    STREET = 1 << 0
    BACK = 1 << 1
    PARTY = 1 << 2
    CORNER = 1 << 3
    SHOP = 1 << 4
    GARDEN = 1 << 5
    BALCONIES = 1 << 6
    GROUND = 1 << 7
    FIRST = 1 << 8
    UPPER = 1 << 9
    TOP = 1 << 10
    GABLE = 1 << 11


_CONDITIONS = {name.lower(): int(each) for name, each in Condition.__members__.items()}
_NEGATIONS = {f"not {name}": -bit for name, bit in _CONDITIONS.items()}


@dataclass(frozen=True, eq=False)
class Element:
    """One of `ELEMENTS`, with the parameters that its file gives."""

    kind: str
    values: dict[str, Any]

    def paints(self) -> dict[str, str]:
        """The paints that it names, by parameter."""
        kinds = parameters_of(self.kind)
        return {name: it for name, it in self.values.items() if kinds[name] == PaintName}


@cache
def parameters_of(kind: str) -> dict[str, Any]:
    """The type of each of an element's parameters."""
    hints = get_type_hints(ELEMENTS[kind], include_extras=True)
    return {name: hint for name, hint in hints.items() if name not in ("bay", "return")}


def _text(key: str, given: Any) -> str:
    if not isinstance(given, str):
        raise CitywrightError(f"{key}: {given!r} is not a name; put it in quotation marks")
    return given


def _written_colour(key: str, given: Any) -> str:
    try:
        srgb(str(given))
    except ValueError:
        raise CitywrightError(f'{key}: {given!r} is not a colour; write it as "#d6c8a4"') from None
    return str(given)


def _parameter(key: str, given: Any, hint: Any) -> Any:
    if get_origin(hint) is Literal:
        return name_in(key, given, get_args(hint))
    if get_origin(hint) is not Annotated:
        return switch(key, given)
    kind, *limits = get_args(hint)
    if kind is str:
        return _text(key, given) if hint == PaintName else name_in(key, given, limits[0])
    if kind in (int, float):
        return (number if kind is float else whole_number)(key, given, *limits)
    pair = listed(key, given, lambda key, each: whole_number(key, each, *limits))
    if len(pair) != 2:
        raise CitywrightError(f"{key}: {given!r} is not a pair; write [across, up]")
    return pair


def _element(key: str, given: Any) -> Element:
    values = dict(items(key, given))
    if "element" not in values:
        raise CitywrightError(f'{key}: no element is named; add element = "window", or another')
    kind = name_in(f"{key}.element", values.pop("element"), ELEMENTS)
    hints = parameters_of(kind)
    known = items(key, values, hints)
    return Element(kind, {name: _parameter(f"{key}.{name}", it, hints[name]) for name, it in known})


def _elements(key: str, given: Any) -> tuple[Element, ...]:
    elements: tuple[Element, ...] = () if given == [] else listed(key, given, _element)
    for index, element in enumerate(elements):
        if element.kind in FITTINGS and not any(it.kind in OPENINGS for it in elements[:index]):
            raise CitywrightError(
                f"{key}[{index}]: {element.kind} goes on an opening; list a window or a door before it"
            )
    return elements


def _choice(key: str, given: Any) -> Choice:
    if isinstance(given, str):
        return {given: 1.0}
    if not isinstance(given, dict) or not given:
        raise CitywrightError(f"{key}: {given!r} names no module; write a name, or {{ name = 1 }}")
    return {name: number(f"{key}.{name}", it, 0.001, 1000) for name, it in given.items()}


def _rhythm(key: str, given: Any) -> tuple[Choice, ...]:
    rhythm = listed(key, given, _choice)
    if len(rhythm) > LONGEST_RHYTHM:
        raise CitywrightError(f"{key}: the rhythm is too long; list {LONGEST_RHYTHM} at most")
    return rhythm


def _condition(key: str, given: Any) -> int:
    if isinstance(given, str) and given.startswith("not "):
        return _NEGATIONS[name_in(key, given, _NEGATIONS)]
    return _CONDITIONS[name_in(key, given, _CONDITIONS)]


def _by_name(key: str, given: Any, read: Any) -> dict[str, Any]:
    return {name: read(f"{key}.{name}", it) for name, it in items(key, given)}


def _table_key(reader: Any, **limits: Any) -> Any:
    return field(default_factory=dict, metadata={"read": partial(reader, **limits)})


@dataclass(frozen=True, eq=False)
class Paint:
    """A surface in one of some colours, or else in a shade of the wall's."""

    surface: str = declared("", name_in, known=SURFACES)
    """Left out, it is that of the paint that this one replaces, or else `paint`."""
    colours: tuple[str, ...] = declared((), listed, read=_written_colour)
    shade: float = declared(1.0, number, high=4)


@dataclass(frozen=True, eq=False)
class Floor:
    """A rule that splits a floor into bays."""

    when: tuple[int, ...] = declared((), listed, read=_condition)
    """Each a `Condition` that must hold or, if negative, must not."""
    uses: tuple[str, ...] = declared((), listed, read=_text)
    bays: tuple[Choice, ...] = declared(({"blank": 1.0},), _rhythm)
    door: Choice = _table_key(_choice)
    garage: Choice = _table_key(_choice)
    middle: Choice = _table_key(_choice)
    ends: Choice = _table_key(_choice)
    corner: Choice = _table_key(_choice)
    across: tuple[Element, ...] = declared((), _elements)
    wall: str = declared("wall", _text)
    variants: int = declared(1, whole_number, low=1, high=4)

    def suits(self, conditions: int, use: str) -> bool:
        """Whether it is for such a floor. Gables and party walls take only the rules that name them."""
        named = conditions & (Condition.GABLE | Condition.PARTY)
        return (
            all(bool(conditions & abs(each)) == (each > 0) for each in self.when)
            and (not named or named in self.when)
            and (not self.uses or use in self.uses)
        )

    def choices(self) -> list[tuple[str, Choice]]:
        """Every place where it names modules, with its key."""
        keys = "door", "garage", "middle", "ends", "corner"
        return [("bays", it) for it in self.bays] + [(key, getattr(self, key)) for key in keys]


@dataclass(frozen=True, eq=False)
class Facade:
    """All the rules of one way to build a wall."""

    name: str = ""
    like: str = declared("base", _text)
    wall: str = declared("plaster", name_in, known=SURFACES)
    bay: float = declared(3.0, number, low=0.8, high=12)
    storey: float = declared(3.0, number, low=1.8, high=30)
    ground_storey: float = declared(0.0, number, low=1.8, high=30)
    bays: int = declared(6, whole_number, low=2, high=8)
    storeys: int = declared(4, whole_number, low=1, high=12)
    door_at: str = declared("middle", name_in, known=("middle", "left", "right", "either"))
    one_door: bool = declared(False, switch)
    garages: float = declared(0.0, number)
    symmetric: bool = declared(False, switch)
    corner_width: float = declared(0.5, number, low=0.1, high=2)
    downpipes: bool = declared(True, switch)
    gutters: bool = declared(True, switch)
    colourways: int = declared(1, whole_number, low=1, high=6)
    paints: dict[str, Paint] = _table_key(_by_name, read=partial(table, kind=Paint))
    modules: dict[str, tuple[Element, ...]] = _table_key(_by_name, read=_elements)
    floors: tuple[Floor, ...] = declared((), listed, read=partial(table, kind=Floor))

    @property
    def material(self) -> Material:
        """Of its wall."""
        return SURFACES[self.wall]

    @property
    def ground_share(self) -> float:
        """The height of its ground floor, in upper floors."""
        return (self.ground_storey or self.storey) / self.storey
