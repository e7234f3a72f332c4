"""The fabrics that the generators are known to make, on the plane of the real windows.

The plane is that of the windows' first two principal components. This needs numpy alone, so that
Blender's own process can draw it. docs/fabric.md describes the file.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .assets import ASSETS
from .settings.declare import Value

VERSION = 1
PLANE_CELL = 0.03
"""A sixth of the usual distance between a real window and its type."""
PATTERNS_FILE = ASSETS / "fabric" / "patterns.json"
PREFERRED = ("hybrid", "switching", "percolation", "blocks", "mixture", "random")
"""Where several generators reach one cell, the earlier looks more like a town."""
_SIDE = 50
"""Cells across a window."""
_Points = NDArray[np.floating[Any]]
_Cells = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class FabricPattern:
    """One fabric, and how to make it."""

    point: tuple[float, float]
    values: Mapping[str, Value]
    """Of the section `fabric`."""
    cells: NDArray[np.bool_]
    """One window of it."""

    @property
    def generator(self) -> str:
        """Its name."""
        return str(self.values["generator"])

    @property
    def changes(self) -> dict[str, Value]:
        """Its settings, by their keys."""
        return {f"fabric.{name}": value for name, value in self.values.items()}


def cells_of(points: _Points) -> _Cells:
    """The column and row of the plane's cell that each point (..., 2) lies in."""
    return np.asarray(np.floor(points / PLANE_CELL), np.int64)


@cache
def europe() -> dict[str, Any]:
    """The shipped summary of the real windows."""
    return dict(json.loads((ASSETS / "fabric" / "europe.json").read_text(encoding="utf-8")))


@cache
def real_cloud() -> tuple[_Cells, _Cells]:
    """The cells (C, 2) that hold real windows, and how many each holds."""
    rows = np.array(europe()["plane"]["cloud"], np.int64)
    return rows[:, :2], rows[:, 2]


def share_covered(patterns: Iterable[FabricPattern]) -> float:
    """The share of the real windows whose cell's middle is within a cell's width of a pattern."""
    (cells, counts), points = real_cloud(), np.reshape([each.point for each in patterns], (-1, 2))
    gaps = np.linalg.norm((cells[:, None] + 0.5) * PLANE_CELL - points, axis=2)
    return float(counts[(gaps < PLANE_CELL).any(axis=1)].sum() / counts.sum())


def one_for_each_cell(patterns: Iterable[FabricPattern]) -> list[FabricPattern]:
    """Of those in or beside a cell of real windows, the preferred generator's."""
    chosen: dict[tuple[int, ...], FabricPattern] = {}
    for pattern in sorted(patterns, key=lambda each: PREFERRED.index(each.generator)):
        cell = cells_of(np.array(pattern.point))
        if np.abs(real_cloud()[0] - cell).max(axis=1).min() <= 1:
            chosen.setdefault(tuple(cell.tolist()), pattern)
    return list(chosen.values())


def nearest_pattern(patterns: list[FabricPattern], point: tuple[float, float]) -> FabricPattern:
    """The one that a point of the plane picks."""
    points = np.array([each.point for each in patterns])
    return patterns[int(np.linalg.norm(points - point, axis=1).argmin())]


@cache
def shipped_patterns() -> list[FabricPattern]:
    """What a full search of every generator found."""
    rows = json.loads(PATTERNS_FILE.read_text(encoding="utf-8"))["patterns"]
    return [FabricPattern(tuple(it["point"]), it["values"], _unpacked(it["cells"])) for it in rows]


def patterns_text(patterns: list[FabricPattern]) -> str:
    """The file that `shipped_patterns` reads, with a line for each."""
    rows = (
        {"point": each.point, "values": each.values, "cells": _packed(each.cells)}
        for each in patterns
    )
    lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    return f'{{"version":{VERSION},"patterns":[\n{lines}\n]}}\n'


def _packed(cells: NDArray[np.bool_]) -> str:
    return base64.b64encode(zlib.compress(np.packbits(cells).tobytes(), 9)).decode()


def _unpacked(text: str) -> NDArray[np.bool_]:
    bits = np.unpackbits(
        np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8), count=_SIDE**2
    )
    return bits.reshape(_SIDE, _SIDE).astype(bool)
