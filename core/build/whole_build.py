"""A whole model, handed out a tile at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from ..city.city import City
from ..city.settings import Settings
from ..geometry.arrays import Floats
from ..io.archive import digest
from ..progress import Progress
from .assemble import make_model
from .executors import Executor
from .gameplay import Gameplay
from .model import Model

Result = TypeVar("Result")


class TileBuild:
    """A city's tiles."""

    def __init__(
        self,
        city: City,
        settings: Settings,
        progress: Progress,
        executor: Executor,
        stand_ins: Floats | None,
    ) -> None:
        self._model = model = make_model(city, settings, progress, stand_ins)
        self.levels, self.tile_size = model.levels, model.tile_size
        self.prototypes, self._progress = model.prototypes, progress

    def gameplay(self) -> Gameplay | None:
        """Lanes and entrances, if the settings ask for them."""
        return self._model.gameplay

    def map(
        self, convert: Callable[[Model], Result], skip: frozenset[str] = frozenset()
    ) -> Iterator[tuple[str, Result | None]]:
        """Each tile's key and, unless that is to be skipped, its converted model."""
        model = self._model
        tiles = dict.fromkeys(part.tile for part in [*model.pieces, *model.scatters])
        for done, tile in enumerate(tiles):
            self._progress("Writing tiles", done / len(tiles))
            block = replace(
                model,
                pieces=[each for each in model.pieces if each.tile == tile],
                scatters=[each for each in model.scatters if each.tile == tile],
                colliders=[each for each in model.colliders if each.piece.tile == tile],
            )
            key = digest([block.pieces, block.scatters])
            yield key, None if key in skip else convert(block)
