"""Deriving a facade's grammar, on sheets.

A sheet is one sample wall of a facade: a grid of modules that holds every kind of floor and of bay
that a side of a building can need. The choices by weight are drawn here, once for each cell. A real
wall is then a list of the floors and bays that it wants, which `cover` finds on the sheet in as few
runs as it can. Middle detail shows those runs as rectangles of the baked sheet, and close detail
models the same cells, so the two cannot differ.
"""

import math
import random
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Ints
from .drawing import MARGIN, Drawing
from .elements.kinds import AROUND_OPENINGS, ELEMENTS, OPENINGS
from .grammar import Choice, Condition, Element, Facade, Floor

SIDES = Condition.STREET, Condition.BACK, Condition.PARTY, Condition.GABLE
"""Each has its own sheet."""
NO_BAY = -1
GABLE_MARGIN = 0.06
"""Metres of wall about a window in a gable."""
BACK_BAYS = 5
"""The least on a sheet of backs. Fewer would be needlessly fine, as a sheet fills its atlas's width."""
THINNEST_STRIP = 0.25
"""Metres. A thinner corner would cost middle detail a rectangle on every wall, for about a pixel."""
LOW_HOUSE = 2
"""Storeys. A facade of no more is often built one higher, and mostly stands in a garden."""
_BLANK = Floor()
_SURROUNDINGS = Condition.CORNER, Condition.SHOP, Condition.GARDEN, Condition.BALCONIES
_GABLE_ELEMENTS = "window", "louvre"


class Row(NamedTuple):
    """A kind of floor."""

    rule: Floor
    variant: int
    height: float


class Column(NamedTuple):
    """A kind of bay: its role, and a plain one's place in the rhythm."""

    role: str
    beat: int = 0


class BayModule(NamedTuple):
    """All that a cell's drawing depends on."""

    elements: tuple[Element, ...]
    wall: str
    width: float
    height: float
    is_mirrored: bool = False
    is_cropped: bool = False
    edging: "BayModule | None" = None
    """A corner that is too thin for a strip of its own. Close detail lays it on the ends of the wall."""


class Run(NamedTuple):
    """Neighbouring rows or columns of a sheet, and where they lie along a wall, in the facade's metres."""

    first: int
    length: int
    start: float
    end: float
    place: int
    """How many rows or columns of the wall come before it."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """The sample wall of one side of a facade."""

    facade: Facade
    side: Condition
    _found: dict[tuple[int, str], Floor] = field(default_factory=dict)

    @cached_property
    def rules(self) -> list[Floor]:
        """Those that some floor of this side may take."""
        return list(dict.fromkeys(row.rule for row in self.rows))

    @cached_property
    def rows(self) -> list[Row]:
        """From the bottom: a wall of the usual height, between the other ground and upper floors."""
        facade = self.facade
        if self.side == Condition.GABLE:
            return [Row(self._rule(self.side, ""), 0, facade.storey)]
        count = facade.storeys + (facade.storeys <= LOW_HOUSE)
        is_detached = facade.storeys <= LOW_HOUSE and self.side == Condition.STREET
        rows = self.floors_of(Condition.GARDEN * is_detached, "", 0, count, 0)
        named = {abs(each) for floor in facade.floors for each in floor.when}
        flags = product(*((0, int(each)) for each in _SURROUNDINGS if each in named))
        uses = ["", *self.uses]
        variants = range(max((floor.variants for floor in facade.floors), default=1))
        for held, use, luck in product(flags, uses, variants):
            if self.side != Condition.STREET and sum(held) & ~Condition.BALCONIES:
                continue
            for floors in (max(count, 4), 2):
                ground, *upper = self.floors_of(sum(held), use, 0, floors, luck)
                missing = [row for row in upper if row not in rows]
                rows = [ground] * (ground not in rows) + rows + missing[:count]
                rows += dict.fromkeys(row for row in missing if row not in rows)
        return rows

    @cached_property
    def uses(self) -> list[str]:
        """The values of the `building` tag that its rules name."""
        return list(dict.fromkeys(use for floor in self.facade.floors for use in floor.uses))

    @cached_property
    def roles(self) -> set[str]:
        """The special bays that its rules name."""
        roles = {key for rule in self.rules for key, choice in rule.choices() if choice}
        if not self.facade.garages:
            roles -= {"garage"}
        if self.facade.corner_width < THINNEST_STRIP:
            roles -= {"corner"}
        return roles if self.side == Condition.STREET else roles - {"door", "garage"}

    @cached_property
    def period(self) -> int:
        """The bays after which the rhythms of all its floors repeat."""
        return math.lcm(*(len(rule.bays) for rule in self.rules))

    @cached_property
    def length(self) -> int:
        """The bays of its pattern: whole periods."""
        usual = max(self.facade.bays, 0 if self.side == Condition.STREET else BACK_BAYS)
        return self.period * max(round(usual / self.period), 1)

    @cached_property
    def columns(self) -> list[Column]:
        """From the left: a wall of the usual length, and then any kind of bay that it lacks."""
        if self.side == Condition.GABLE:
            return [Column("bays")]
        door = {"middle": self.length // 2, "right": self.length - 1}.get(self.facade.door_at, 0)
        columns = self.bays_of(self.length, door, NO_BAY, one_door=False)
        kinds = [Column("bays", beat) for beat in range(self.period)]
        kinds += [Column(role) for role in ("ends", "middle", "garage") if role in self.roles]
        return columns + [each for each in kinds if each not in columns]

    @cached_property
    def lefts(self) -> list[float]:
        """The edges of its columns."""
        return [0.0, *accumulate(map(self.width_of, self.columns))]

    @cached_property
    def bottoms(self) -> list[float]:
        """The edges of its rows."""
        return [0.0, *accumulate(row.height for row in self.rows)]

    @cached_property
    def modules(self) -> list[list[BayModule]]:
        """By row and column."""
        if self.side == Condition.GABLE:
            return [[self._gable_module()]]
        chance = random.Random(f"{self.facade.name} {int(self.side)}")
        return [[self._module(row, column, chance) for column in self.columns] for row in self.rows]

    @cached_property
    def distinct_cells(self) -> tuple[list[tuple[BayModule, int]], Ints]:
        """The modules that it shows, each with its variant, and which of them is in each cell."""
        shown: dict[tuple[BayModule, int], int] = {}
        numbers = [
            [shown.setdefault((module, row.variant), len(shown)) for module in modules]
            for row, modules in zip(self.rows, self.modules, strict=True)
        ]
        return list(shown), np.array(numbers, np.int64)

    @cached_property
    def size(self) -> tuple[float, float]:
        """Across and up, in the facade's metres."""
        if self.side != Condition.GABLE:
            return self.lefts[-1], self.bottoms[-1]
        left, right, bottom, top = drawing_of(self.modules[0][0]).extent
        return right - left, top - bottom

    @property
    def is_used(self) -> bool:
        """Most facades have no rule for party walls, and some have no window to put in a gable."""
        if self.side == Condition.PARTY:
            return any(Condition.PARTY in floor.when for floor in self.facade.floors)
        return self.side != Condition.GABLE or bool(self.modules[0][0].elements)

    @property
    def corner_strips(self) -> float:
        """The metres that they take of a wall, together."""
        return 2 * self.facade.corner_width * ("corner" in self.roles)

    @cached_property
    def are_shops(self) -> list[bool]:
        """For each row, whether shop fronts hide its wall."""
        fills = [
            [
                any(it.kind == "shop_front" and not it.values.get("width") for it in each.elements)
                for each in row
            ]
            for row in self.modules
        ]
        return [2 * sum(row) > len(row) for row in fills]

    @cached_property
    def is_continuous(self) -> bool:
        """Whether the openings of its last floor fill their bays, as in a ribbon window."""
        drawing = drawing_of(self.modules[-1][len(self.columns) // 2])
        return any(each.width > drawing.width - 3 * MARGIN for each in drawing.openings)

    def width_of(self, column: Column) -> float:
        """In the facade's metres."""
        return self.facade.corner_width if column.role in ("left", "right") else self.facade.bay

    def floors_of(self, held: int, use: str, first: int, count: int, luck: int) -> list[Row]:
        """The floors of a wall from its `first`, in a building with `count` above its floor 0."""
        facade, rows = self.facade, []
        for floor in range(first, count):
            level: int = Condition.UPPER if floor else Condition.GROUND
            level |= Condition.FIRST * (floor == 1) | Condition.TOP * (0 < floor == count - 1)
            rule = self._rule(self.side | held | level, use)
            height = facade.storey * (1 if floor else facade.ground_share)
            rows.append(Row(rule, luck % rule.variants, height))
        return rows

    def bays_of(self, count: int, door: int, garage: int, *, one_door: bool) -> list[Column]:
        """The bays of a wall that has so many, with its door and garage in those bays or in none."""
        roles, columns = self.roles, []
        for bay in range(count):
            from_end = min(bay, count - 1 - bay)
            is_door = bay == door or (not one_door and (bay - door) % self.length == 0)
            special = {
                "door": door != NO_BAY and is_door,
                "garage": bay == garage,
                "ends": from_end == 0 and count > 2,
                "middle": count > 2 and abs(2 * bay - count + 1) <= 1,
            }
            role = next((name for name, holds in special.items() if holds and name in roles), "")
            beat = from_end if self.facade.symmetric else bay - max(door, 0)
            columns.append(Column(role) if role else Column("bays", beat % self.period))
        return [Column("left"), *columns, Column("right")] if "corner" in roles else columns

    def _rule(self, conditions: int, use: str) -> Floor:
        if (conditions, use) not in self._found:
            suited = (it for it in self.facade.floors if it.suits(conditions, use))
            self._found[conditions, use] = next(suited, _BLANK)
        return self._found[conditions, use]

    def _module(self, row: Row, column: Column, chance: random.Random) -> BayModule:
        rule, is_corner = row.rule, column.role in ("left", "right")
        choice: Choice = rule.bays[column.beat % len(rule.bays)]
        if is_corner:
            choice = rule.corner or {"blank": 1.0}
        elif column.role != "bays":
            choice = getattr(rule, column.role) or choice
        (name,) = chance.choices(list(choice), list(choice.values()))
        across = tuple(it for it in rule.across if not is_corner or it.kind in _ROUND_CORNERS)
        elements = self.facade.modules[name] + across
        module = BayModule(elements, rule.wall, self.width_of(column), row.height)
        if rule.corner and "corner" not in self.roles:
            corner = self.facade.modules[max(rule.corner, key=rule.corner.__getitem__)]
            edging = BayModule(corner, rule.wall, self.facade.corner_width, row.height)
            return module._replace(edging=edging if corner else None)
        return module._replace(is_mirrored=column.role == "right")

    def _gable_module(self) -> BayModule:
        facade, rule = self.facade, self.rows[0].rule
        is_own = rule is not _BLANK
        rule = rule if is_own else self._rule(Condition.BACK | Condition.UPPER, "")
        commonest = [name for it in rule.bays for name in sorted(it, key=it.__getitem__)[::-1]]
        elements = facade.modules[commonest[0]]
        if not is_own:
            found = (it for name in (*commonest, "window") for it in facade.modules[name])
            elements = tuple(it for it in found if it.kind in _GABLE_ELEMENTS)[:1]
        return BayModule(elements, "wall", facade.bay, facade.storey, is_cropped=True)


_ROUND_CORNERS = "plinth", "string_course", "cornice", "joints"
"""Those of a floor's `across` that go on over its corner strips."""


@lru_cache(maxsize=1024)
def sheet_of(facade: Facade, side: Condition) -> Sheet:
    """One sheet for each side of each facade."""
    return Sheet(facade, side)


@lru_cache(maxsize=4096)
def drawing_of(module: BayModule) -> Drawing:
    """What a module's elements draw. It is shared, and must not be changed."""
    drawing = Drawing(module.width, module.height, module.wall)
    ordered = sorted(module.elements, key=lambda each: each.kind in AROUND_OPENINGS)
    for number, element in enumerate(ordered, 1):
        with drawing.set_off(number * (element.kind not in OPENINGS)):
            ELEMENTS[element.kind](drawing, **element.values)
    if module.is_mirrored:
        drawing.mirror()
    if module.is_cropped:
        drawing.crop(GABLE_MARGIN)
    return drawing


@lru_cache(maxsize=1 << 14)
def row_runs(sheet: Sheet, held: int, use: str, first: int, count: int, luck: int) -> list[Run]:
    """A wall's floors on its sheet. Heights count from floor 0."""
    wanted, facade = sheet.floors_of(held, use, first, count, luck), sheet.facade
    start = facade.storey * (first + (facade.ground_share - 1) * (first > 0))
    edges = list(accumulate((row.height for row in wanted), initial=start))
    return cover(wanted, edges, sheet.rows, luck, wraps=False)


@lru_cache(maxsize=1 << 14)
def column_runs(
    sheet: Sheet, count: int, door: int, garage: int, one_door: bool, luck: int
) -> list[Run]:
    """A wall's bays on its sheet, which repeats sideways."""
    wanted = sheet.bays_of(count, door, garage, one_door=one_door)
    edges = [0.0, *accumulate(map(sheet.width_of, wanted))]
    return cover(wanted, edges, sheet.columns, luck, wraps=True)


def cover(
    wanted: Sequence[Hashable],
    edges: Sequence[float],
    held: Sequence[Hashable],
    luck: int,
    *,
    wraps: bool,
) -> list[Run]:
    """The fewest runs of `held` that spell `wanted`: the longest each time, and among equals by luck."""
    runs: list[Run] = []
    place = 0
    while place < len(wanted):
        lengths = []
        for first in range(len(held)):
            most, length = len(wanted) - place, 0
            most = most if wraps else min(most, len(held) - first)
            while length < most and held[(first + length) % len(held)] == wanted[place + length]:
                length += 1
            lengths.append(length)
        longest = max(lengths)
        if not longest:
            raise LookupError(f"a sheet lacks {wanted[place]}")
        best = [first for first, length in enumerate(lengths) if length == longest]
        first = best[(luck + len(runs)) % len(best)]
        runs.append(Run(first, longest, edges[place], edges[place + longest], place))
        place += longest
    return runs
