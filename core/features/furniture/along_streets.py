"""Benches, bins, stops, café tables, wells and the like, guessed along the streets at close detail.

Each side of a street is divided into slots. A slot draws one thing, or none, from its era's list in
`assets/map/street_furniture.toml`. The thing stays if its whole footprint is on level footway or open
ground, and clear of walls, drives, doors and all that stands there already.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Ints,
    Objects,
    as_complex,
    as_xy,
    mask_of,
    ragged,
)
from ...geometry.graph import StreetClass
from ...geometry.table import Table, column
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, apart
from ..fixtures.looks import read_looks
from ..ground.site import Site
from ..roads.outlines import CROSSING_ROOM
from ..surface.kinds import Surface

_SLOT = 6.0
_KERB_GAP, _BACK_GAP = 0.3, 0.12
_PASSAGE = (0.0, 0.75, 0.85)
"""By era, the metres of pavement that are left free. A medieval street is all walked on."""
_MOST_FALL = 0.16
"""Metres across a footprint. A copy cannot tilt, and only its feet reach below the ground."""
_ELBOW_ROOM = 0.55
_TOWN_REACH, _FRONT_REACH = 25.0, 4.0
"""Metres from a building within which a street is furnished at all, and within which a shop is."""
_SURVEYED = 30.0
"""Metres about a mapped thing within which no other of its name is guessed."""
_FOOTWAY = (Surface.PAVEMENT, Surface.VERGE, Surface.KERB)
_OPEN = (Surface.SQUARE, Surface.YARD, Surface.PARK)
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
_BICYCLE_SHARE = 0.55
_BICYCLE_PLACES = (-0.66j, 0.14j, 0.94j)
"""Beside each hoop of a row of cycle stands."""


@dataclass(frozen=True, eq=False)
class _Looks(Table):
    """The rows of the file."""

    names: Objects = column([], object)
    eras: Ints = column(0, np.int64)
    """A bit for each."""
    at_kerb: Bools = column(False, bool)
    sizes: Complexes = column(1 + 1j, complex)
    in_town: Floats = column(0.0, float)
    elsewhere: Floats = column(0.0, float)
    counts: Ints = column(1, np.int64)
    least_classes: Ints = column(StreetClass.LANE, np.int64)
    wall_reaches: Floats = column(_TOWN_REACH, float)


@dataclass(frozen=True, eq=False)
class _Slots(Table):
    roads: Ints = column([], np.int64)
    along: Floats = column(0.0, float)
    sides: Ints = column(1, np.int64)
    """1 on the left of its road's line, and -1 on the right."""


def furniture_along_streets(space: FreeSpace, settings: Settings, taken: Placements) -> Placements:
    """What is guessed wherever the site's skin reaches. `taken` is all that stands there already."""
    site, amount = space.site, settings.props.furniture
    if not amount or not len(site.network.roads):
        return Placements()
    network, looks, slots = site.network, _looks(), _slots(site)
    points = network.chainage.at(
        slots.roads, slots.along, slots.sides * network.kerbs[slots.roads]
    )[0]
    eras, classes = site.era_at(points), network.roads.classes[slots.roads, None]
    chances = np.where(
        site.plan.roads.traits.is_urban[slots.roads, None], looks.in_town, looks.elsewhere
    )
    chances *= (looks.eras >> eras[:, None] & 1) * (classes >= looks.least_classes)
    # Many things are thinned alike, and not only the last in the list.
    chances = np.cumsum(chances * amount * _SLOT / 1000, axis=1)
    chances /= np.maximum(chances[:, -1:], 1)
    drawn = (PositionHash.at(points, settings).uniform("furniture")[:, None] >= chances).sum(axis=1)
    rows = np.flatnonzero((drawn < len(looks)) & site.covers(points))
    if not len(rows):
        return _bicycles(space, taken, settings)
    things = _laid_out(site, slots.take(rows), eras[rows], looks.take(drawn[rows]))
    things = things.take(site.covers(as_xy(things.places)))
    things = things.take(_stand_firm(site, things))
    things = things.take(_have_room(space, things, taken))
    things = things.take(apart(as_xy(things.places), 2 * _ELBOW_ROOM))
    placed = Placements(things.places, things.names, np.angle(things.facing))
    return Placements.concatenate(
        [placed, _bicycles(space, Placements.concatenate([taken, placed]), settings)]
    )


@dataclass(frozen=True, eq=False)
class _Things(Table):
    places: Complexes = column([], complex)
    facing: Complexes = column(1.0, complex)
    sizes: Complexes = column(1 + 1j, complex)
    """Its depth, and as the imaginary part its length along the street."""
    names: Objects = column("", object)
    is_behind: Bools = column(False, bool)
    wall_reaches: Floats = column(_TOWN_REACH, float)

    @property
    def footprints(self) -> Floats:
        """(P, 4, 2)"""
        corners = (
            _CORNERS.real * self.sizes.real[:, None] + 1j * _CORNERS.imag * self.sizes.imag[:, None]
        )
        return as_xy(self.places[:, None] + self.facing[:, None] * corners)


def _slots(site: Site) -> _Slots:
    roads = site.network.roads
    gaps = site.junctions.setbacks.reshape(-1, 2) + CROSSING_ROOM
    lengths = np.maximum(roads.lengths - gaps.sum(axis=1), 0)
    is_street = (roads.levels == 0) & (roads.classes != StreetClass.MOTORWAY)
    counts = (lengths // _SLOT).astype(np.int64) * is_street
    road, place = ragged(2 * counts)
    along = gaps[road, 0] + (place // 2 + 0.5) * lengths[road] / counts[road]
    return _Slots(road, along, place % 2 * 2 - 1)


def _laid_out(site: Site, slots: _Slots, eras: Ints, looks: _Looks) -> _Things:
    """Each slot's look, where its pavement is wide enough or it may stand behind that."""
    network, (slot, place) = site.network, ragged(looks.counts)
    slots, looks = slots.take(slot), looks.take(slot)
    along = slots.along + ((place + 0.5) / looks.counts - 0.5) * _SLOT
    kerbs, backs = network.kerbs[slots.roads], network.roads.widths[slots.roads] / 2
    gaps, depths = np.where(looks.at_kerb, _KERB_GAP, _BACK_GAP), looks.sizes.real
    fits = backs - kerbs >= gaps + depths + np.array(_PASSAGE)[eras[slot]]
    middles = gaps + depths / 2
    offsets = np.where(
        looks.at_kerb, kerbs + middles, np.where(fits, backs - middles, backs + middles)
    )
    points, headings = network.chainage.at(slots.roads, along, slots.sides * offsets)
    facing = -1j * slots.sides * as_complex(headings)
    things = _Things(
        as_complex(points), facing, looks.sizes, looks.names, ~fits, looks.wall_reaches
    )
    return things.take(fits | ~looks.at_kerb)


@cache
def _looks() -> _Looks:
    rows = [
        (
            look["prop"],
            sum(1 << Era[era.upper()] for era in look["eras"]),
            look["stands"] == "kerb",
            complex(*look["size"]),
            look["in_town"],
            look.get("elsewhere", 0),
            look.get("count", 1),
            StreetClass[look.get("least_class", "lane").upper()],
            _FRONT_REACH if look.get("at_buildings") else _TOWN_REACH,
        )
        for look in read_looks("street_furniture").values()
    ]
    return _Looks(*map(np.array, zip(*rows, strict=True)))


def _stand_firm(site: Site, things: _Things) -> Bools:
    """Which have every corner on the right kind of ground, at about one height, under the open sky."""
    probes = np.hstack([things.footprints, as_xy(things.places)[:, None]]).reshape(-1, 2)
    heights, surfaces = (each.reshape(-1, 5) for each in site.lookup.standing(probes))
    is_right = np.isin(surfaces, _FOOTWAY) | things.is_behind[:, None] & np.isin(surfaces, _OPEN)
    is_level = np.ptp(heights, axis=1) < _MOST_FALL
    return np.asarray(is_right.all(axis=1) & is_level & ~site.is_under_deck(as_xy(things.places)))


def _have_room(space: FreeSpace, things: _Things, taken: Placements) -> Bools:
    """Which are near enough to a building, and touch no wall, no way in, and no other prop."""
    site, points = space.site, as_xy(things.places)
    index, others = (
        shapely.STRtree(shapely.polygons(things.footprints)),
        shapely.points(taken.points),
    )
    solid = [
        site.plan.buildings.outlines,
        site.plan.relief.wall_outlines,
        site.drops.aprons(_ELBOW_ROOM),
    ]
    blocked = [
        index.query(np.concatenate(solid), "intersects")[1],
        index.query(others, "dwithin", _ELBOW_ROOM)[1],
        index.query(np.append(site.plan.drives, site.plan.door_paths), "dwithin", 2 * _ELBOW_ROOM)[
            1
        ],
    ]
    twins = np.flatnonzero(np.isin(taken.names, np.unique(things.names)))
    twin, thing = index.query(others[twins], "dwithin", _SURVEYED)
    blocked.append(thing[taken.names[twins[twin]] == things.names[thing]])
    by_walls = space.buildings_near(points, things.wall_reaches)
    return np.asarray(by_walls & ~mask_of(np.concatenate(blocked), len(things)))


def _bicycles(space: FreeSpace, props: Placements, settings: Settings) -> Placements:
    """At some of the hoops of the cycle stands."""
    stands = props.take(props.names == "CycleStands")
    if not len(stands):
        return stands
    facing = np.exp(1j * stands.turns).repeat(len(_BICYCLE_PLACES))
    places = stands.places.repeat(len(_BICYCLE_PLACES)) + facing * np.resize(
        _BICYCLE_PLACES, len(facing)
    )
    is_there = PositionHash.at(as_xy(places), settings).uniform("bicycle") < _BICYCLE_SHARE
    is_there &= space.is_dry_and_off_road(as_xy(places), 0.9) & (
        space.to_walls(as_xy(places), 1.0) > 0.9
    )
    return Placements(places, turns=np.angle(facing)).with_columns(names="Bicycle").take(is_there)
