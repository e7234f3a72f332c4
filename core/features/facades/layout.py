"""Laying many walls out on their facades' sheets: as rectangles of cells, and as the cells themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...city.position_hash import PositionHash
from ...geometry.arrays import Bools, Complexes, Floats, Ints, Objects, firsts_of, groups_of, ragged
from .colourways import Colourway
from .drawing import Drawing
from .sheets import BayModule, Run, column_runs, drawing_of, row_runs

LUCKS = 4
"""The ways in which walls that are alike may lie on a sheet. More would be slower to work out."""
GRIME, GRIME_HEIGHT = 0.16, 14.0
"""Walls darken by this share towards the street, over these metres: less sky reaches down there."""


@dataclass(frozen=True, eq=False)
class Elevations:
    """Stretches of wall, each with at least one bay and one floor. They face to the right of their run."""

    colourways: Sequence[Colourway]
    numbers: Ints
    """Of each one's colourway."""
    starts: Complexes
    directions: Complexes
    lengths: Floats
    floors: Floats
    """The height of floor 0, which is its building's ground floor."""
    storeys: Floats
    """The height of an upper floor."""
    firsts: Ints
    counts: Ints
    """It shows the floors from its first up to, but not including, its count."""
    bays: Ints
    door_bays: Ints
    garage_bays: Ints
    has_one_door: Bools
    sides: Ints
    conditions: Ints
    """Those of `Condition` that hold on all of its floors, but for its side."""
    uses: Objects
    colours: Floats
    """(E, 3) of the wall, linear."""
    grounds: Floats
    """The height from which grime counts."""
    sunk: Floats
    """Metres that its first floor's wall goes on downwards, into the ground."""
    owners: Ints
    hashes: PositionHash
    """A building's walls share theirs."""

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, rows: Ints | Bools) -> Elevations:
        """The chosen ones."""
        columns = (each.name for each in fields(self)[1:])
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def grime(self, rows: Ints, heights: Floats) -> Floats:
        """What is left of their colour, at heights (R, K)."""
        return grime_at(heights - self.grounds[rows, None])


def grime_at(heights: Floats) -> Floats:
    """What is left of a wall's colour, so far above the ground."""
    return np.asarray(1 - GRIME * (1 - heights / GRIME_HEIGHT).clip(0, 1), np.float32)


class RunColumns(NamedTuple):
    """`Run`s, as columns."""

    firsts: Ints
    lengths: Ints
    starts: Floats
    ends: Floats
    places: Ints

    def take(self, rows: Ints) -> RunColumns:
        """The chosen ones."""
        return RunColumns(*(column[rows] for column in self))  # type: ignore[arg-type]


class Cells(NamedTuple):
    """Bays of floors that show one module in one colourway."""

    colourway: Colourway
    module: BayModule
    variant: int
    walls: Ints
    """Rows of the elevations."""
    bays: Ints
    """Counted from the left, a corner strip included."""
    floors: Ints
    alongs: Floats
    """Metres from the wall's start to each one's middle."""
    bottoms: Floats
    stretches: Floats
    """(C, 2) across and up."""
    chances: Floats
    """Pick the rooms."""
    origins: Floats
    """(C, 2) the middle of each one's foot on its sheet, as shares of the sheet's size."""

    @property
    def drawing(self) -> Drawing:
        """Of their module."""
        return drawing_of(self.module)

    def take(self, rows: Ints | Bools) -> Cells:
        """The chosen ones."""
        return Cells(*self[:3], *(column[rows] for column in self[3:]))  # type: ignore[arg-type]

    def placed(self, elevations: Elevations, points: Floats) -> Floats:
        """Points (P, 3) of the drawing, in every cell: (C, P, 3) in the city's metres."""
        x, y, z = points.T
        along = self.alongs[:, None] + self.stretches[:, :1] * x - 1j * z
        plan = elevations.starts[self.walls, None] + elevations.directions[self.walls, None] * along
        return np.stack(
            [plan.real, plan.imag, self.bottoms[:, None] + self.stretches[:, 1:] * y], -1
        )


class Layout:
    """Each wall as rectangles of its sheet: every run of its bays with every run of its floors."""

    def __init__(self, elevations: Elevations) -> None:
        self.elevations = walls = elevations
        keys = walls.numbers.astype(np.int64) << 4 | walls.sides
        used, self.sheet_numbers = np.unique(keys, return_inverse=True)
        self.colourways = [walls.colourways[key >> 4] for key in used.tolist()]
        self.sheets = [walls.colourways[key >> 4].sheet(key & 15) for key in used.tolist()]
        shared = {sheet: number for number, sheet in enumerate(self.sheets)}
        sheet = np.array([shared[each] for each in self.sheets], np.int64)[self.sheet_numbers]

        luck = walls.hashes.mixed_with(np.round(walls.lengths * 10)).integers("column", LUCKS)
        columns, across = _runs(
            lambda sheet, *rest: column_runs(self.sheets[sheet], *rest),
            *(sheet, walls.bays, walls.door_bays, walls.garage_bays, walls.has_one_door, luck),
        )
        uses = ["", *dict.fromkeys(use for each in shared for use in each.uses)]
        use = sum((number * (walls.uses == it) for number, it in enumerate(uses[1:], 1)), 0 * sheet)
        rows, up = _runs(
            lambda sheet, held, use, *rest: row_runs(self.sheets[sheet], held, uses[use], *rest),
            *(sheet, walls.conditions, use, walls.firsts, walls.counts),
            walls.hashes.integers("row", LUCKS),
        )
        self.walls, place = ragged(across * up)
        """The wall of each rectangle."""
        row, column = np.divmod(place, across[self.walls])
        self.columns = columns.take(firsts_of(across)[self.walls] + column)
        self.rows = rows.take(firsts_of(up)[self.walls] + row)
        storeys = np.array([each.facade.storey for each in self.sheets])[self.sheet_numbers]
        self.stretches = np.column_stack(
            [walls.lengths / columns.ends[np.cumsum(across) - 1], walls.storeys / storeys]
        )
        """(E, 2) across and up."""

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        """(S, K) of every sheet's columns and rows, padded with their last."""
        return _padded([it.lefts for it in self.sheets]), _padded(
            [it.bottoms for it in self.sheets]
        )

    def shares(self) -> tuple[Floats, Floats]:
        """Each rectangle's two sides (R, 2), and its foot and top, as shares of its sheet's size."""
        sheet, shares = self.sheet_numbers[self.walls], []
        for edges, spans in zip(self._edges, (self.columns, self.rows), strict=True):
            first = edges[sheet, spans.firsts]
            ends = np.column_stack([first, first + spans.ends - spans.starts])
            shares.append(ends / edges[sheet, -1:])
        return shares[0], shares[1]

    def cells(self, wanted: Callable[[Drawing], bool] = bool) -> Iterator[Cells]:
        """The cells whose drawings are wanted, in groups that show the same."""
        kinds, groups = self._kinds(wanted)
        sizes = np.array([(len(it.rows), len(it.columns)) for it in self.sheets], np.int64)
        sizes = sizes.reshape(-1, 2)
        sheet, offsets = self.sheet_numbers[self.walls], firsts_of(sizes.prod(axis=1))
        is_wanted = np.bincount(ragged(sizes.prod(axis=1))[0], groups >= 0, len(sizes)) > 0
        block, place = ragged(self.columns.lengths * self.rows.lengths * is_wanted[sheet])
        up, across = np.divmod(place, self.columns.lengths[block])
        sheet = sheet[block]
        row = self.rows.firsts[block] + up
        laps, column = np.divmod(self.columns.firsts[block] + across, sizes[sheet, 1])
        cell = offsets[sheet] + row * sizes[sheet, 1] + column
        kept = np.flatnonzero(groups[cell] >= 0)
        kept = kept[np.argsort(groups[cell[kept]], kind="stable")]
        block, up, across, sheet, row, laps, column, cell = (
            each[kept] for each in (block, up, across, sheet, row, laps, column, cell)
        )

        (lefts, bottoms), wall = self._edges, self.walls[block]
        x, y = (lefts[sheet, column] + lefts[sheet, column + 1]) / 2, bottoms[sheet, row]
        along = x + laps * lefts[sheet, -1] - lefts[sheet, self.columns.firsts[block]]
        above = y - bottoms[sheet, self.rows.firsts[block]]
        stretches = self.stretches[wall]
        chances = [
            it.room_chances(each) for it, each in zip(self.colourways, self.sheets, strict=True)
        ]
        columns = (
            wall,
            self.columns.places[block] + across,
            self.elevations.firsts[wall] + self.rows.places[block] + up,
            (self.columns.starts[block] + along) * stretches[:, 0],
            self.elevations.floors[wall] + (self.rows.starts[block] + above) * stretches[:, 1],
            stretches,
            np.concatenate([np.empty(0), *(each.ravel() for each in chances)])[cell],
            np.column_stack([x / lefts[sheet, -1], y / bottoms[sheet, -1]]),
        )
        for rows in groups_of(groups[cell]):
            stretch = slice(rows[0], rows[-1] + 1)
            yield Cells(*kinds[groups[cell[rows[0]]]], *(each[stretch] for each in columns))

    def _kinds(
        self, wanted: Callable[[Drawing], bool]
    ) -> tuple[list[tuple[Colourway, BayModule, int]], Ints]:
        """What the sheets' cells show, and which of that each shows, or -1."""
        kinds: dict[tuple[Colourway, BayModule, int], int] = {}
        groups = [np.empty(0, np.int64)]
        for colourway, sheet in zip(self.colourways, self.sheets, strict=True):
            shown, numbers = sheet.distinct_cells
            own = [
                kinds.setdefault((colourway, module, variant), len(kinds))
                if wanted(drawing_of(module))
                else -1
                for module, variant in shown
            ]
            groups.append(np.array(own, np.int64)[numbers].ravel())
        return list(kinds), np.concatenate(groups)


def _runs(find: Callable[..., list[Run]], *keys: Any) -> tuple[RunColumns, Ints]:
    """Every wall's runs, end to end, and how many each has. Walls with the same keys share the work."""
    table = np.column_stack(keys).astype(np.int64)
    low, high = table.min(axis=0, initial=0), table.max(axis=0, initial=0)
    packed = (table - low) @ np.cumprod(np.append(1, high - low + 1)[:-1], dtype=np.int64)
    _, firsts, kind = np.unique(packed, return_index=True, return_inverse=True)
    found = [find(*key) for key in table[firsts].tolist()]
    counts = np.array([len(runs) for runs in found], np.int64)
    wall, place = ragged(counts[kind])
    runs = np.array([run for runs in found for run in runs], float).reshape(-1, len(Run._fields))
    first, length, start, end, before = runs[firsts_of(counts)[kind[wall]] + place].T
    first, length, before = (each.astype(np.int64) for each in (first, length, before))
    return RunColumns(first, length, start, end, before), counts[kind]


def _padded(lists: Sequence[list[float]]) -> Floats:
    most = max(map(len, lists), default=1)
    return np.array([each + each[-1:] * (most - len(each)) for each in lists]).reshape(-1, most)
