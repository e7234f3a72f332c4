"""Trees and street furniture: their models, and the places where copies of those stand."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import shapely

from ..city.edits import Stroke
from ..city.position_hash import PositionHash
from ..city.settings import Settings
from ..geometry.arrays import Bools, Floats, Ints, as_complex, mask_of, objects
from ..geometry.mesh import Mesh
from .fixtures.feature_plan import Placements
from .fixtures.free_space import FreeSpace
from .furniture import fittings, models
from .furniture.kerbside import Spots, cars_at, controlled_arms, lamp_spots, parked_cars, sign_spots
from .ground.site import Site
from .mapped import MapPlan
from .prop_groups import group_of
from .vegetation.painted import are_spared, painted_trees
from .vegetation.planting import GREATEST, plant
from .vegetation.trees import CROWN_RADIUS, SPECIES, bush, palm, stand, tree

READS = ("seed", "props")
"""The settings that `place_props` reads."""
_SIGNS = ("RedSignal", "GreenSignal", "YieldSign")
_TRACK_ROOM = {"woods": 9.0, "trees": 2.5, "shrubs": 2.5, "cars": 0.6}
"""Metres that the props of a group need beside a track, over what vehicles do."""
_LIT = 24.0
"""Metres about a mapped lamp within which none is guessed."""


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
    PropKind("BroadleafStand", 2, partial(stand, ("Oak", "Lime", "Oak", "Plane"))),
    PropKind("ConiferStand", 2, partial(stand, ("Fir",) * 4)),
    PropKind("Bush", 1, bush),
    *(PropKind(name, 1, partial(fittings.fitting, name)) for name in fittings.LARGE),
    PropKind("Lamp", 1, models.lamp),
    *(
        PropKind(f"{name}Car", 1, partial(models.car, rgb))
        for name, rgb in models.CAR_PAINTS.items()
    ),
    PropKind("RedSignal", 0, lambda _: models.signal("red")),
    PropKind("GreenSignal", 0, lambda _: models.signal("green")),
    PropKind("YieldSign", 0, lambda _: models.yield_sign()),
    *(
        PropKind(name, 0, partial(fittings.fitting, name))
        for name in fittings.NAMES
        if name not in fittings.LARGE
    ),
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
        return self.take(self.kinds < len(prop_names(level)))


@cache
def prop_names(level: int) -> tuple[str, ...]:
    """The props that a level of detail shows, in the order of their kinds."""
    return tuple(kind.name for kind in KINDS if level <= kind.coarsest)


@cache
def prop_model(name: str, level: int) -> Mesh:
    """A prop's mesh at a level of detail."""
    return KINDS[_NUMBERS[name]].model(level)


def prop_models(level: int) -> dict[str, Mesh]:
    """Every model that a level of detail shows."""
    return {name: prop_model(name, level) for name in prop_names(level)}


def place_props(
    site: Site,
    settings: Settings,
    mapped: MapPlan | None = None,
    paint: tuple[Stroke, ...] = (),
    *,
    palms: bool = False,
) -> Props:
    """What is mapped, and guesses where the map is silent, wherever the site's skin reaches."""
    space, wanted, has_roads = FreeSpace(site), settings.props, len(site.network.roads) > 0
    mapped = mapped or MapPlan()
    known = {name: plan.copies(space, settings) for name, plan in mapped.plans.items()}
    posts = [known.get("furniture", Placements())]
    posts += _signs(space) if wanted.signals and has_roads else []
    if wanted.lamps and has_roads:
        posts.append(_lamps(space, Placements.concatenate(posts), mapped))
    placed = [*(each for name, each in known.items() if name != "furniture"), *posts]
    if wanted.trees:
        surveyed = mapped.trees.trees if mapped.trees else Placements()
        trees = plant(space, settings, Placements.concatenate(posts).points, surveyed.points)
        placed.append(_trees(*trees, settings, palms))
    if wanted.cars and has_roads:
        points, facing = parked_cars(space, settings)
        placed.append(cars_at(as_complex(points), np.angle(as_complex(facing)), settings))
    copies = Placements.concatenate(placed)
    if paint and wanted.trees:
        copies = _repainted(copies, paint, space, settings, palms)
    copies = _off_the_tracks(copies, site)
    kinds = np.array([_NUMBERS[name] for name in copies.names], np.int64)
    return Props(kinds, copies.points, copies.turns, copies.scales)


def _off_the_tracks(copies: Placements, site: Site) -> Placements:
    if not len(site.plan.railway.spans):
        return copies
    rooms = np.array([_TRACK_ROOM.get(group_of(name), 0.0) for name in copies.names], float)
    return copies.take(~site.plan.railway.is_in_the_way(shapely.points(copies.points), rooms))


def _signs(space: FreeSpace) -> list[Placements]:
    places = [sign_spots(space, arms) for arms in controlled_arms(space.site)]
    return [_facing(name, spots) for name, spots in zip(_SIGNS, places, strict=True)]


def _lamps(space: FreeSpace, posts: Placements, mapped: MapPlan) -> Placements:
    """Along the kerbs, but for where the map has lamps of its own."""
    spots = lamp_spots(space, posts.points)
    if mapped.furniture:
        places = mapped.furniture.places
        lit = shapely.STRtree(shapely.points(spots.points)).query(
            places.shapes[places.names == "Lamp"], "dwithin", _LIT
        )[1]
        spots = spots.take(~mask_of(lit, len(spots.points)))
    return _facing("Lamp", spots)


def _trees(
    points: Floats, scales: Floats, shares: Floats, settings: Settings, palms: bool
) -> Placements:
    species = objects(["Palm"] if palms else SPECIES)
    turns = PositionHash.at(points, settings).uniform("turn", 0, 2 * np.pi)
    names = species[(shares * len(species)).astype(np.int64)]
    return Placements(as_complex(points), names, turns, scales)


def _repainted(
    copies: Placements, paint: tuple[Stroke, ...], space: FreeSpace, settings: Settings, palms: bool
) -> Placements:
    is_tree = np.array([group_of(name) in ("trees", "woods") for name in copies.names], bool)
    points = painted_trees(paint, space, settings)
    hashes = PositionHash.at(points, settings)
    room = space.to_walls(points, GREATEST * CROWN_RADIUS) / CROWN_RADIUS
    scales = np.minimum(hashes.uniform("size", 0.9, GREATEST), room)
    added = _trees(points, scales, hashes.uniform("species", 0, 0.86), settings, palms)
    kept = copies.take(~is_tree | are_spared(paint, copies.points, settings))
    return Placements.concatenate([kept, added])


def _facing(name: str, spots: Spots) -> Placements:
    turns = np.arctan2(spots.facing[:, 1], spots.facing[:, 0])
    return Placements(as_complex(spots.points), turns=turns).with_columns(names=name)
