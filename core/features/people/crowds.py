"""Where people are: on pavements and paths, most of all by shops, on squares, and on seats.

Every few metres of pavement, and every cell of a square, has a chance of a party of one to three.
Whoever would then touch a carriageway, a wall, a prop or somebody else is left out.
"""

import numpy as np
import shapely

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Objects,
    as_complex,
    as_xy,
    mask_of,
    objects,
    ragged,
)
from ...geometry.graph import StreetClass
from ...geometry.raster import Grid, covered_cells
from ...geometry.shapes import bounds_of
from ..fixtures.feature_plan import Placements
from ..fixtures.free_space import FreeSpace, near
from ..ground.site import Site
from ..surface.kinds import Surface
from .cast import SITTING, STANDING, STRIDING, TALKING, WALKING
from .figures import figures_of

_STEP, _SQUARE_CELL = 3.0, 4.0
_QUIET, _BY_SHOPS, _ON_SQUARES = 0.014, 0.18, 0.22
"""The chance of a party at each step of a pavement, and in each cell of a square."""
_TRADE = np.array([0.3, 0.45, 0.65, 1.0, 1.0, 0.0])
"""How much a town's street of each class is like one of shops, where no shop is mapped."""
_SHOP_REACH, _FRONT_REACH = 9.0, 5.0
_PARTY_SIZES = (0.68, 0.25, 0.07)
_WALKING_SHARE = 0.62
_ELBOW_ROOM = 0.33
"""Metres from a person's middle to a kerb or a wall, and half the least to another's."""
_WALKERS_LANE = 0.75
"""Metres about the middle of a pavement that are left to the people whom traffic animates."""
_USUAL_ROOM = 1.6
_ROOMS = {
    **dict.fromkeys(("lamps", "signs"), 0.6),
    **dict.fromkeys(("cars", "carts", "stalls", "Shelter", "CycleStands"), 2.8),
    "trees": 0.9,
    "monuments": 4.0,
}
"""Metres that a person keeps from the middle of a prop at its scale 1, by its name or its group."""
_BENCH, _CHAIRS = ((-0.42j, 0.0), (0.42j, 0.0)), ((-0.62j, np.pi / 2), (0.62j, -np.pi / 2))
_SEATS = {
    **dict.fromkeys(("Bench", "IronBench", "PlankBench"), _BENCH),
    **dict.fromkeys(("CafeTable", "ParasolTable"), _CHAIRS),
    "TrestleTable": ((-0.68j, np.pi / 2), (0.68j, -np.pi / 2)),
}
"""Each seat's place on its prop, and its turn."""
_SEATS_TAKEN = 0.2
_POSES = {
    "Person": (STANDING, STANDING, TALKING),
    "Walker": (WALKING, STRIDING),
    "Sitter": (SITTING,),
}


def crowds(space: FreeSpace, settings: Settings, props: Placements, groups: Objects) -> Placements:
    """People among props of these groups, and on those that are seats.

    Where traffic is animated it brings those who walk, so here nobody is frozen in mid-stride.
    """
    site, walkers = space.site, not settings.traffic.animate
    people = Placements.concatenate(
        [_along_ways(space, settings, walkers), _on_squares(site, settings)]
    )
    people = people.take(site.covers(people.points) & (walkers | (people.names != "Walker")))
    underfoot = site.faces_of(Surface.PAVEMENT, Surface.PATH, Surface.SQUARE)
    people = people.take(near(people.points, underfoot, 0))
    is_clear = space.is_dry_and_off_road(people.points, _ELBOW_ROOM)
    is_clear &= space.to_walls(people.points, _ELBOW_ROOM) >= _ELBOW_ROOM
    people = people.take(is_clear & _are_clear_of(props, groups, people.points))
    return Placements.concatenate([people.take(_are_alone(people)), _sitters(props, settings)])


def with_people(copies: Placements, site: Site, settings: Settings) -> Placements:
    """With each `Person`, `Walker` and `Sitter` replaced by somebody of the era there."""
    names = copies.names.copy()
    for role in _POSES.keys() & set(names):
        rows = np.flatnonzero(names == role)
        hashes, eras = (
            PositionHash.at(copies.points[rows], settings),
            site.era_at(copies.points[rows]),
        )
        for era in Era:
            cast = objects(
                it + pose for it in figures_of(era.name.lower()) for pose in _POSES[role]
            )
            names[rows[eras == era]] = cast[hashes[eras == era].integers("person", len(cast))]
    return copies.with_columns(names=names)


def _along_ways(space: FreeSpace, settings: Settings, walkers: bool) -> Placements:
    network, ways = space.site.network, space.site.network.ways
    if not len(ways):
        return Placements()
    is_open = (ways.classes != StreetClass.MOTORWAY) & (ways.levels == 0)
    way, place = ragged(2 * (ways.lengths / _STEP).astype(np.int64) * is_open)
    sides, stations = place % 2 * 2 - 1, (place // 2 + 0.5) * _STEP
    kerbs = network.chainage.at(way, stations, sides * network.kerbs[way])[0]
    hashes = PositionHash.at(kerbs, settings)
    draws = hashes.uniform("party") / settings.props.people
    rows = np.flatnonzero((draws < _QUIET + _BY_SHOPS) & space.site.covers(kerbs))
    pavements = (ways.widths / 2 - network.kerbs)[way[rows]]
    trade = _trade_at(space, kerbs[rows], _TRADE[ways.classes[way[rows]]], pavements)
    rows = rows[draws[rows] < _QUIET + _BY_SHOPS * trade]
    way, sides, hashes = way[rows], sides[rows], hashes[rows]
    edges = network.sections.kerbs + network.sections.verges + _ELBOW_ROOM
    inner = np.pad(edges, (0, len(network.paths)))[way]
    outer = ways.widths[way] / 2 - _ELBOW_ROOM
    aside = hashes.uniform("aside", inner, outer) if walkers else outer
    along = stations[rows] + hashes.uniform("along", -0.5, 0.5) * _STEP
    points, ahead = network.chainage.at(way, along, sides * aside)
    headings = as_complex(ahead) * (2 * hashes.integers("way", 2) - 1)
    has_room = walkers | (outer - inner > 2 * _WALKERS_LANE)
    return _parties(as_complex(points)[has_room], headings[has_room], hashes[has_room])


def _trade_at(space: FreeSpace, kerbs: Floats, of_street: Floats, pavements: Floats) -> Floats:
    """From 0 to 1: whole by a mapped shop, and the street's where town houses line the pavement."""
    buildings, index = space.site.plan.buildings, shapely.STRtree(shapely.points(kerbs))
    by_shop = index.query(buildings.outlines[buildings.is_shop], "dwithin", _SHOP_REACH)[1]
    fronts = shapely.STRtree(buildings.outlines[buildings.is_urban])
    lined = fronts.query(index.geometries, "dwithin", pavements + _FRONT_REACH)[0]
    return np.maximum(mask_of(by_shop, len(kerbs)), mask_of(lined, len(kerbs)) * of_street)


def _on_squares(site: Site, settings: Settings) -> Placements:
    if not len(site.plan.squares):
        return Placements()
    grid = Grid.covering(bounds_of(site.plan.squares), _SQUARE_CELL)
    cells = np.unique(covered_cells(site.plan.squares, grid)[0])
    points = grid.to_metres(np.column_stack(np.divmod(cells, grid.columns)))
    hashes = PositionHash.at(points, settings)
    shifts = _SQUARE_CELL * (hashes.uniform("x", -0.5, 0.5) + 1j * hashes.uniform("y", -0.5, 0.5))
    headings = np.exp(1j * hashes.uniform("heading", 0, 2 * np.pi))
    taken = hashes.uniform("party") < _ON_SQUARES * settings.props.people
    return _parties((as_complex(points) + shifts)[taken], headings[taken], hashes[taken])


def _parties(places: Complexes, headings: Complexes, hashes: PositionHash) -> Placements:
    """Those who walk go abreast, and those who stand face each other."""
    sizes = 1 + hashes.choice("size", _PARTY_SIZES)
    party, member = ragged(sizes)
    size, walks = sizes[party], (hashes.uniform("walks") < _WALKING_SHARE)[party]
    abreast = (0.7j + 0.15) * (member - (size - 1) / 2)
    facing = np.exp(2j * np.pi * member / size + 1j * hashes.normal("turn", 0.5)[party])
    offsets = np.where(walks, abreast, -0.5 * facing * (size > 1))
    turns = np.angle(headings[party] * np.where(walks, 1, facing))
    names = np.where(walks, "Walker", "Person").astype(object)
    return Placements(places[party] + headings[party] * offsets, names, turns)


def _are_clear_of(props: Placements, groups: Objects, points: Floats) -> Bools:
    rooms = [
        _ROOMS.get(name) or _ROOMS.get(group, _USUAL_ROOM)
        for name, group in zip(props.names, groups, strict=True)
    ]
    index = shapely.STRtree(shapely.points(points))
    touched = index.query(
        shapely.points(props.points), "dwithin", rooms * np.maximum(props.scales, 1)
    )
    return ~mask_of(touched[1], len(points))


def _are_alone(people: Placements) -> Bools:
    """Of two who touch the eastern one goes, whatever order a tile has them in."""
    spots = shapely.points(people.points)
    one, other = shapely.STRtree(spots).query(spots, "dwithin", 2 * _ELBOW_ROOM)
    return ~mask_of(one[people.places[one].real > people.places[other].real], len(people))


def _sitters(props: Placements, settings: Settings) -> Placements:
    made = []
    for name, seats in _SEATS.items():
        own = props.take(props.names == name)
        for offset, turn in seats:
            places = own.places + offset * np.exp(1j * own.turns)
            draws = PositionHash.at(as_xy(places), settings).uniform("seated")
            sitters = Placements(places, turns=own.turns + turn).with_columns(names="Sitter")
            made.append(sitters.take(draws < _SEATS_TAKEN * settings.props.people))
    return Placements.concatenate(made)
