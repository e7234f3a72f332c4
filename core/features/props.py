"""Plants, street furniture, vehicles and people: their models, and where copies of those stand."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache, partial

import numpy as np
import shapely

from ..city.edits import Stroke
from ..city.settings import Settings
from ..city.settings.buildings import PropSettings
from ..geometry.arrays import Bools, Floats, Ints, Objects, objects
from ..geometry.mesh import Mesh
from .country.bankside import bank_plants
from .country.models import MODELS as COUNTRY_MODELS
from .fixtures.feature_plan import Placements
from .fixtures.free_space import FreeSpace
from .furniture.along_streets import furniture_along_streets
from .furniture.kinds import MODELS
from .furniture.posts import in_their_eras, street_posts
from .ground.site import Site
from .mapped import MapPlan
from .people.cast import ON_FOOT, PEOPLE, SITTING
from .people.crowds import crowds, with_people
from .people.figures import figure_mesh
from .plots.models import MODELS as PLOT_MODELS
from .prop_groups import group_of
from .surface.detail import CLOSE, COARSEST, MIDDLE, PLAIN
from .vegetation.choosing import with_individuals
from .vegetation.painted import repainted
from .vegetation.plant_meshes import plant_mesh, stand_mesh
from .vegetation.planting import plant
from .vegetation.species import SPECIES, STANDS
from .vehicles.fleet import VEHICLES
from .vehicles.models import vehicle_mesh
from .vehicles.parking import parked_cars, with_vehicles

READS = (
    "seed",
    "buildings.region",
    "traffic.animate",
    *(f"props.{it.name}" for it in fields(PropSettings) if it.name != "season"),
)
"""The settings that `place_props` reads. The season changes only materials."""
_TRACK_ROOM = {"woods": 9.0, "trees": 2.5, "shrubs": 2.5, "cars": 0.6, "carts": 0.6}
"""Metres that the props of a group need beside a track, over what vehicles do."""


@dataclass(frozen=True)
class PropKind:
    """A model that stands on its origin and faces +X."""

    name: str
    coarsest: int
    """The last level of detail that shows it."""
    model: Callable[[int], Mesh]
    """Gives its mesh at a level."""


_COARSEST_OF = {"trees": COARSEST, "bicycles": CLOSE, "carts": MIDDLE}
"""By group, for plants and vehicles. Any other shows to `PLAIN`."""
_LISTED = (
    *(
        PropKind(
            name,
            CLOSE if each.close_only else _COARSEST_OF.get(each.group, PLAIN),
            partial(plant_mesh, each, number),
        )
        for each in SPECIES.values()
        for number, name in enumerate(each.names)
    ),
    *(PropKind(name, COARSEST, partial(stand_mesh, trees)) for name, trees in STANDS.items()),
    *(
        PropKind(name, _COARSEST_OF.get(each.group, PLAIN), partial(vehicle_mesh, name))
        for name, each in VEHICLES.items()
    ),
    *(
        PropKind(name + pose, CLOSE, partial(figure_mesh, name, pose))
        for name in PEOPLE
        for pose in (*ON_FOOT, SITTING)
    ),
    *(PropKind(name, *model) for name, model in (MODELS | PLOT_MODELS | COUNTRY_MODELS).items()),
)
KINDS = tuple(sorted(_LISTED, key=lambda kind: -kind.coarsest))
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


def place_props(
    site: Site,
    settings: Settings,
    mapped: MapPlan | None = None,
    paint: tuple[Stroke, ...] = (),
    *,
    palms: bool = False,
    finest: int = MIDDLE,
) -> Props:
    """What is mapped, and guesses where the map is silent, wherever the site's skin reaches.

    What shows only at finer levels than `finest` may be left out.
    """
    space, wanted, has_roads = FreeSpace(site), settings.props, len(site.network.roads) > 0
    mapped = mapped or MapPlan()
    known = {name: plan.copies(space, settings) for name, plan in mapped.plans.items()}
    posts = [known.get("furniture", Placements())]
    posts.append(street_posts(space, settings, posts[0], mapped.furniture))
    placed = [*(each for name, each in known.items() if name != "furniture"), *posts]
    if wanted.trees:
        surveyed = mapped.trees.trees if mapped.trees else Placements()
        furniture = Placements.concatenate(posts).points
        trees = plant(space, settings, furniture, surveyed.points, palms=palms)
        placed.append(trees.take(~mapped.is_taken(trees.points)))
    if mapped.country and finest == CLOSE:
        placed.append(bank_plants(space, settings))
    if wanted.cars and has_roads:
        placed.append(parked_cars(space, settings))
    copies = Placements.concatenate(placed)
    if paint and wanted.trees:
        copies = repainted(copies, _groups_of(copies), paint, space, settings)
    copies = in_their_eras(copies, site)
    if finest == CLOSE:
        copies = Placements.concatenate([copies, furniture_along_streets(space, settings, copies)])
    if wanted.people and finest == CLOSE:
        people = crowds(space, settings, copies, _groups_of(copies))
        copies = Placements.concatenate([copies, people])
    copies = _off_the_tracks(_switched_on(copies, wanted), site)
    copies = with_individuals(copies, settings, palms=palms)
    copies = with_people(with_vehicles(copies, site, settings), site, settings)
    kinds = np.array([_NUMBERS[name] for name in copies.names], np.int64)
    return Props(kinds, copies.points, copies.turns, copies.scales)


def _groups_of(copies: Placements) -> Objects:
    return objects(map(group_of, copies.names))


def _switched_on(copies: Placements, wanted: PropSettings) -> Placements:
    off = [] if wanted.trees else ["trees", "woods"]
    off += [] if wanted.people else ["people", "seated_people"]
    if not off:
        return copies
    return copies.take(~np.isin(_groups_of(copies), off))


def _off_the_tracks(copies: Placements, site: Site) -> Placements:
    if not len(site.plan.railway.spans):
        return copies
    rooms = np.array([_TRACK_ROOM.get(group_of(name), 0.0) for name in copies.names], float)
    return copies.take(~site.plan.railway.is_in_the_way(shapely.points(copies.points), rooms))
