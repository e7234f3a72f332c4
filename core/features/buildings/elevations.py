"""What the facade grammar is told about each front: its bays, doors and surroundings."""

from dataclasses import dataclass

import numpy as np

from ...city.uses import uses_of
from ...geometry.arrays import Bools, Floats, Ints, as_complex, cross, greatest, mask_of
from ..facades.grammar import Condition
from ..facades.layout import Elevations
from ..facades.sheets import NO_BAY
from .footing import SINKAGE, HeightAt
from .shells import Shells
from .storeys import Storeys

GARDEN_DEPTH = 3.0
HIGHEST_SILL, DEEPEST_SILL = 1.0, 0.12
"""Metres above and below the ground within which a second door may lie. Steps make up the first."""
CORNER_TURN = 0.7
"""The sine of the least turn that makes a street corner."""
LONGEST_MITRE = 1.5
_DOOR_SHARES = {"left": 0.0, "middle": 0.5, "right": 1.0, "either": np.nan}


@dataclass(frozen=True, eq=False)
class Entries:
    """The ways into buildings."""

    floors: Floats
    """Of each volume: the height of the ground at its entrance, if it has that."""
    door_bays: Ints
    garage_bays: Ints
    has_one_door: Bools
    """These three are for each front."""


def entries_of(shells: Shells, height_at: HeightAt) -> Entries:
    """Put a door on each entrance side, and on other street sides where it would meet the ground."""
    fronts, volume, bays = shells.fronts, shells.fronts.volumes, shells.bays
    raised = shells.volumes.min_heights > 0
    is_open = shells.is_public & (bays > 0) & ~raised[volume] & (fronts.hidden == 0)
    is_long = bays >= shells.of_facade(lambda it: it.bays)[volume]
    is_second = (shells.shops | is_long) & ~shells.looks.is_outbuilding[volume]
    front = np.flatnonzero(is_open & (fronts.has_entrance | is_second))
    own, count, hashes = volume[front], bays[front], shells.looks.hashes[volume[front]]

    side = hashes.integers("door", 2)
    shares = shells.of_facade(lambda it: _DOOR_SHARES[it.door_at])[own]
    doors = np.where(np.isnan(shares), side, shares) * (count - 1)
    doors = np.where(side, np.ceil(doors), np.floor(doors)).astype(np.int64)
    garages = np.where(2 * doors < count, count - 1, 0)
    places = [
        shells.along(front, (bay + 0.5) / count) for bay in (doors, garages, count - 1 - garages)
    ]
    grounds = height_at(np.concatenate(places)).reshape(3, -1) if len(front) else np.empty((3, 0))

    is_main = fronts.has_entrance[front]
    floors = greatest(own[is_main], grounds[0, is_main], len(raised))
    floors = np.where(np.isfinite(floors), floors, shells.tops - shells.volumes.heights)
    sills = floors[own] - grounds
    meets = (sills > -DEEPEST_SILL) & (sills < HIGHEST_SILL)
    has_garage = hashes.uniform("garage") < shells.of_facade(lambda it: it.garages)[own]
    has_garage &= is_main & (count >= 3) & (np.abs(sills[1]) < 2 * DEEPEST_SILL)
    door_bays, garage_bays = np.full((2, len(fronts)), NO_BAY, np.int64)
    door_bays[front[meets[0]]] = doors[meets[0]]
    garage_bays[front[has_garage]] = garages[has_garage]
    has_one = shells.of_facade(lambda it: it.one_door)[volume] > 0
    has_one[front] |= ~meets.all(axis=0) | has_garage
    return Entries(np.where(raised, shells.bottoms, floors), door_bays, garage_bays, has_one)


def elevations_of(
    shells: Shells, storeys: Storeys, entries: Entries, front: Ints, *, details: bool = True
) -> Elevations:
    """The chosen fronts, which must each have a bay and a floor."""
    fronts, looks, own = shells.fronts, shells.looks, shells.fronts.volumes
    has_shops = shells.shops & (storeys.floors - shells.grounds < HIGHEST_SILL)
    conditions = (
        Condition.SHOP * has_shops
        | Condition.GARDEN * (fronts.setbacks >= GARDEN_DEPTH)
        | Condition.CORNER * _on_corners(shells)
    ) * (shells.sides == Condition.STREET) | Condition.BALCONIES * (
        looks.has("balconies") & details
    )[own]
    colourways, numbers = shells.colourways
    volume = own[front]
    return Elevations(
        colourways,
        numbers[volume],
        starts=as_complex(shells.along(front, 0)),
        directions=as_complex(shells.walls.directions[fronts.walls[front]]),
        lengths=fronts.lengths[front],
        floors=storeys.floors[front],
        storeys=storeys.heights[front],
        firsts=storeys.firsts[front],
        counts=storeys.counts[front],
        bays=shells.bays[front],
        door_bays=entries.door_bays[front],
        garage_bays=entries.garage_bays[front],
        has_one_door=entries.has_one_door[front],
        sides=shells.sides[front],
        conditions=conditions[front],
        uses=uses_of(shells.volumes.tags)[volume],
        colours=looks.walls[volume],
        grounds=(shells.tops - shells.volumes.heights)[volume],
        sunk=sunk_of(shells, storeys)[front],
        owners=shells.volumes.owners[volume],
        hashes=looks.hashes[volume],
    )


def sunk_of(shells: Shells, storeys: Storeys) -> Floats:
    """The metres under each front's lowest floor that its facade takes up, as they are underground."""
    gaps = storeys.foot_of(storeys.firsts) - shells.bottoms[shells.fronts.volumes]
    return np.where((gaps < 1.5 * SINKAGE) & (storeys.firsts < storeys.counts), gaps, 0)


def mitres_of(shells: Shells, front: Ints) -> Floats:
    """(F, 2) the tangent of half the turn at each end of the fronts, where that is a free corner."""
    walls, fronts = shells.walls, shells.fronts
    before, after = walls.directions[walls.preceding], walls.directions
    turns = cross(before, after) / np.maximum(1 + (before * after).sum(axis=1), 1e-6)
    turns = turns.clip(-LONGEST_MITRE, LONGEST_MITRE)
    turns *= ~shells.party_walls & ~shells.party_walls[walls.preceding]
    wall = fronts.walls[front]
    at_ends = fronts.starts[front] == 0, fronts.ends[front] > 1 - 1e-9
    return np.where(at_ends, (turns[wall], turns[walls.following[wall]]), 0).T


def _on_corners(shells: Shells) -> Bools:
    walls, fronts = shells.walls, shells.fronts
    is_public = mask_of(fronts.walls[fronts.on_street], len(walls))
    turns = cross(walls.directions[walls.preceding], walls.directions) > CORNER_TURN
    starts_at_one = turns & is_public & is_public[walls.preceding]
    return np.asarray((starts_at_one | starts_at_one[walls.following])[fronts.walls])
