"""Where a sign lies in the picture of signs. The layout is the same in every language."""

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Floats, Ints
from .panes import WHOLE
from .pbr import linear

TRADES = (
    *("bakery", "pharmacy", "hotel", "cafe", "restaurant", "grocer", "butcher", "books"),
    *("flowers", "bank", "hairdresser", "bar", "shoes", "optician", "fish", "tailor"),
)
"""Shops that may stand in any street."""
INSTITUTIONS = ("school", "station", "supermarket", "garage", "post", "market", "library", "cinema")
STREET_NAMES = 8
BOARDS = len(TRADES) + len(INSTITUTIONS) + STREET_NAMES
BOARDS_ACROSS = 2
"""The picture's columns. A board is one unit of UV each way."""
BOARD_ASPECT, WORD_ASPECT = 8.0, 5.0
"""The width of a board as it is painted, and of the middle part that holds its words, in heights."""
PAINTS = (
    ("#5a3a26", "#f0dcae"),
    ("#e9e7df", "#16733f"),
    ("#1f2c48", "#e6cf94"),
    ("#25282b", "#f1ece0"),
    ("#6e2224", "#f0dfb8"),
    ("#24483a", "#f1ead2"),
    ("#e6dfcd", "#8a2323"),
    ("#2f5560", "#f3eee2"),
)
"""Board and letters, which the boards take in turn."""
STREET_PAINT = ("#1d3f7a", "#f4f4f0")
_MARGIN = 0.05
"""Of a board's height, left out so that its neighbour does not bleed in."""


def board_of(word: str) -> int:
    """The board that names one of the `TRADES` or `INSTITUTIONS`."""
    return (*TRADES, *INSTITUTIONS).index(word)


def shop_boards(chances: ArrayLike) -> Ints:
    """A trade's board for each chance from 0 to 1."""
    return _one_of(len(TRADES), chances)


def street_boards(chances: ArrayLike) -> Ints:
    """A street name's board for each chance from 0 to 1."""
    return _one_of(STREET_NAMES, chances) + (BOARDS - STREET_NAMES)


def _one_of(count: int, chances: ArrayLike) -> Ints:
    return np.asarray((np.asarray(chances) * count).astype(np.int64) % count)


def is_street_board(board: int) -> bool:
    """Whether it names a street."""
    return board >= BOARDS - STREET_NAMES


def board_paint(board: int) -> tuple[str, str]:
    """The written colours of a board and of its letters."""
    return STREET_PAINT if is_street_board(board) else PAINTS[board % len(PAINTS)]


def board_colours(boards: ArrayLike) -> Floats:
    """(B, 3) linear, for a fascia that goes on beside its sign."""
    colours = np.array([linear(board_paint(board)[0]) for board in range(BOARDS)])
    return np.asarray(colours[np.asarray(boards, np.int64)])


def sign_uvs(boards: ArrayLike, aspects: ArrayLike = WORD_ASPECT) -> Floats:
    """(B, 4, 2) for rectangles so many times wider than high, anticlockwise from the lower left.

    Letters keep their shape from `WORD_ASPECT` to `BOARD_ASPECT`, and are stretched beyond.
    """
    rows, columns = np.divmod(np.atleast_1d(np.asarray(boards, np.int64)), BOARDS_ACROSS)
    widths = np.broadcast_to(np.clip(aspects, WORD_ASPECT, BOARD_ASPECT) / BOARD_ASPECT, rows.shape)
    spans = (1 - 2 * _MARGIN) * np.column_stack([widths, np.ones(len(rows))])
    middles = np.column_stack([columns, rows]) + 0.5
    return np.asarray(middles[:, None] + spans[:, None] * (WHOLE - 0.5))
