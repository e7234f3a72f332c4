"""The rows that a crop keeps of a stream, held in little memory until it is known that they fit."""

import marshal
import zlib
from typing import Any

_MOST_PLAIN = 50_000
"""Rows that are held as they are: more than most districts have, and under 150 MB."""


class HeldRows:
    """Rows of JSON's types, in order. Beyond a district's worth they are compressed."""

    def __init__(self) -> None:
        self._plain: list[Any] = []
        self._packed: list[bytes] = []

    def extend(self, rows: list[Any]) -> None:
        """Hold some more."""
        if len(self._plain) < _MOST_PLAIN:
            self._plain += rows
        elif rows:
            self._packed.append(zlib.compress(marshal.dumps(rows), 1))

    def unpacked(self) -> list[Any]:
        """All of them."""
        batches = (marshal.loads(zlib.decompress(it)) for it in self._packed)
        return [*self._plain, *(row for batch in batches for row in batch)]
