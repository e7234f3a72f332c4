"""Finding the equal ones among many whole numbers, in half the time of sorting them.

Each key is hashed to a slot of a table, where the earliest stays. Those that find another key in
their slot try again in a new table, and each round leaves only a small share of them.
"""

import numpy as np

from .arrays import Ints

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
"""2⁶⁴ over the golden ratio. It is odd, so different keys have different products with it."""


def first_equals(keys: Ints) -> Ints:
    """For each key, the index of the first that equals it."""
    products = keys.astype(np.int64, copy=False).view(np.uint64) * _GOLDEN
    bits = len(keys).bit_length() + 1
    slots = (products >> np.uint64(64 - bits)).view(np.int64)
    table = np.empty(2**bits, np.int32)
    table[slots[::-1].copy()] = np.arange(len(keys) - 1, -1, -1, dtype=np.int32)
    firsts = table.take(slots).astype(np.int64)
    if len(left := np.flatnonzero(products.take(firsts) != products)):
        firsts[left] = left[first_equals(products[left].view(np.int64))]
    return firsts


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """Where each different key first occurs, and each item's number among those."""
    equals = first_equals(keys)
    firsts = np.flatnonzero(equals == np.arange(len(keys), dtype=np.int64))
    numbers = np.empty(len(keys), np.int64)
    numbers[firsts] = np.arange(len(firsts), dtype=np.int64)
    return firsts, numbers.take(equals)
