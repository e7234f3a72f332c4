"""Trees and street furniture: their models, and the places where copies of those stand."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ..city.position_hash import PositionHash
from ..city.settings import Settings
from ..geometry.arrays import Bools, Floats, Ints
from ..geometry.mesh import Mesh
from .furniture import models
from .furniture.free_space import FreeSpace
from .furniture.kerbside import controlled_arms, lamp_spots, parked_cars, sign_spots
from .ground.site import Site
from .vegetation.planting import plant
from .vegetation.trees import SPECIES, palm, tree

READS = ("seed", "props")
"""The settings that `place_props` reads."""
_SIGNS = ("RedSignal", "GreenSignal", "YieldSign")


@dataclass(frozen=True)
class PropKind:
    """A model that stands on its origin and faces +X."""

    name: str
    coarsest: int
    """The last level of detail that shows it."""
    model: Callable[[int], Mesh]
    """Gives its mesh at a level."""


KINDS = (
    *(PropKind(name, 2, partial(tree, species)) for name, species in SPECIES.items()),
    PropKind("Palm", 2, palm),
    PropKind("Lamp", 1, models.lamp),
    *(
        PropKind(f"{name}Car", 1, partial(models.car, rgb))
        for name, rgb in models.CAR_PAINTS.items()
    ),
    PropKind("RedSignal", 0, lambda _: models.signal("red")),
    PropKind("GreenSignal", 0, lambda _: models.signal("green")),
    PropKind("YieldSign", 0, lambda _: models.yield_sign()),
)
"""Those that most levels show come first, so that a kind has one number at every level."""
_NUMBERS = {kind.name: number for number, kind in enumerate(KINDS)}


@dataclass(frozen=True, eq=False)
class Props:
    """Copies of models, in plan. Each stands in the same place at every level that shows it."""

    kinds: Ints
    points: Floats
    """(P, 2)"""
    turns: Floats
    """Radians anticlockwise about Z."""
    scales: Floats

    def take(self, rows: Ints | Bools) -> "Props":
        """The chosen copies."""
        return Props(self.kinds[rows], self.points[rows], self.turns[rows], self.scales[rows])

    def shown_at(self, level: int) -> "Props":
        """Those that a level of detail has."""
        return self.take(self.kinds < len(prop_models(level)))


@cache
def prop_models(level: int) -> dict[str, Mesh]:
    """The models that a level of detail shows, by name and in the order of their kinds."""
    return {kind.name: kind.model(level) for kind in KINDS if level <= kind.coarsest}


def place_props(site: Site, settings: Settings, *, palms: bool = False) -> Props:
    """Trees, lamps, signals and cars, wherever the site's skin reaches."""
    space, wanted, has_roads = FreeSpace(site), settings.props, len(site.network.roads) > 0
    placed = _signs(space) if wanted.signals and has_roads else []
    if wanted.lamps and has_roads:
        spots = lamp_spots(space, _joined(placed).points)
        placed.append(_facing(_NUMBERS["Lamp"], spots.points, spots.facing))
    if wanted.trees:
        placed.append(_trees(space, settings, _joined(placed).points, palms))
    if wanted.cars and has_roads:
        points, facing = parked_cars(space, settings)
        paints = PositionHash.at(points, settings).integers("paint", len(models.CAR_PAINTS))
        cars = np.array([_NUMBERS[f"{name}Car"] for name in models.CAR_PAINTS])
        placed.append(_facing(cars[paints], points, facing))
    return _joined(placed)


def _signs(space: FreeSpace) -> list[Props]:
    places = [sign_spots(space, arms) for arms in controlled_arms(space.site)]
    return [
        _facing(_NUMBERS[name], spots.points, spots.facing)
        for name, spots in zip(_SIGNS, places, strict=True)
    ]


def _trees(space: FreeSpace, settings: Settings, posts: Floats, palms: bool) -> Props:
    points, scales, shares = plant(space, settings, posts)
    species = np.array([_NUMBERS[name] for name in (["Palm"] if palms else SPECIES)])
    turns = PositionHash.at(points, settings).uniform("turn", 0, 2 * np.pi)
    return Props(species[(shares * len(species)).astype(np.int64)], points, turns, scales)


def _facing(kinds: Ints | int, points: Floats, directions: Floats) -> Props:
    turns = np.arctan2(directions[:, 1], directions[:, 0])
    return Props(np.broadcast_to(kinds, len(points)), points, turns, np.ones(len(points)))


def _joined(placed: list[Props]) -> Props:
    none = Props(np.empty(0, np.int64), np.empty((0, 2)), np.empty(0), np.empty(0))
    columns = zip(*(vars(each).values() for each in (none, *placed)), strict=True)
    return Props(*map(np.concatenate, columns))
