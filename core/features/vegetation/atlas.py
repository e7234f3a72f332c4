"""Where each plant's pictures lie in the materials LEAVES, CANOPY, BILLBOARDS and BARK."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats
from .species import SPECIES

_COLUMNS = 8
_MARGIN = 0.012
"""The share of a cell that no card shows, so that filtering takes nothing from the next."""

BARKS = {
    "furrowed": "#6e6252",
    "smooth": "#878173",
    "mottled": "#948d74",
    "white": "#d6d2c6",
    "red": "#7a5c48",
    "ringed": "#86735a",
}
"""The upright stripes of BARK, and the mean colour of each."""
BARK_STRIPES, BARK_HEIGHT = 8, 2.0
"""The stripes that the picture has room for, and the metres of trunk after which it repeats."""


@dataclass(frozen=True)
class CardAtlas:
    """Square cells of `side` pixels, in rows from the top left."""

    cells: tuple[str, ...]
    side: int

    @property
    def size(self) -> tuple[int, int]:
        """Its pixels across and down."""
        return _COLUMNS * self.side, -(-len(self.cells) // _COLUMNS) * self.side

    def corner(self, cell: str) -> tuple[int, int]:
        """The pixel at a cell's top left."""
        row, column = divmod(self.cells.index(cell), _COLUMNS)
        return column * self.side, row * self.side

    def uvs(self, cell: str, places: Floats) -> Floats:
        """The UVs of places (..., 2) that run from 0 to 1 across and up a cell."""
        (left, top), inset = self.corner(cell), _MARGIN + places * (1 - 2 * _MARGIN)
        origin = left, self.size[1] - top - self.side
        return np.asarray((origin + self.side * inset) / self.size)


HEDGE, HEDGE_FRINGE, TRUNKS = "hedge", "hedge fringe", "trunks"
SEEN_FROM_AFAR = [each for each in SPECIES.values() if not each.close_only]
SPRAYS = CardAtlas((*SPECIES, HEDGE, HEDGE_FRINGE), 256)
"""LEAVES: a twig of each species."""
CLUMPS = CardAtlas((*(each.name for each in SEEN_FROM_AFAR), TRUNKS), 128)
"""CANOPY: a lobe of each species' foliage, and the barks."""
VIEWS = CardAtlas(
    tuple(f"{each.name} {view}" for each in SEEN_FROM_AFAR for view in ("side", "top")), 128
)
"""BILLBOARDS: each whole plant from the side and from above."""
