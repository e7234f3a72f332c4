"""Where buildings' doors are, and the steps that lead up to them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import (
    Bools,
    Complexes,
    Floats,
    Ints,
    as_xy,
    best_of_groups,
    mask_of,
    ragged,
)
from ...geometry.mesh import Mesh
from ...geometry.table import Table, column
from ..facades.layout import Cells, Elevations, Layout
from .elevations import Entries, elevations_of
from .faces import faced, lifted, upright
from .footing import HeightAt
from .shells import Shells
from .storeys import Storeys

RISER, TREAD, LANDING = 0.18, 0.28, 0.12
"""Metres. The top step is deeper than the rest by the landing."""
LOWEST_STEP = 0.05
PAVEMENT_SHARE = 0.45
"""Metres that steps may stand out into a street. With no more room than that, they get steeper."""
STEP_EARS, STEP_FOOTING = 0.15, 0.6
RAIL_HEIGHT, RAIL_WIDTH = 0.9, 0.04
_LONGEST_RISE = 3.0


@dataclass(frozen=True, eq=False)
class BuildingDoors(Table):
    """Doors in the walls of a plan's buildings."""

    owners: Ints = column([], np.int64)
    places: Complexes = column(0, complex)
    """The middle of each sill, on the wall."""
    outwards: Complexes = column(1, complex)
    widths: Floats = column(1.0, float)
    is_garage: Bools = column(False, bool)
    is_main: Bools = column(False, bool)
    """Its building's entrance."""
    reaches: Floats = column(0.0, float)
    """Metres that its porch stands out."""
    sills: Floats = column(0.0, float)
    """Above the origin."""
    is_railed: Bools = column(False, bool)
    fronts: Ints = column(0, np.int64)


def doors_of(shells: Shells, entries: Entries) -> BuildingDoors:
    """Those of the ground floors, found without meshing them."""
    volume, zeros = shells.fronts.volumes, np.zeros(len(shells.fronts), np.int64)
    shares = shells.of_facade(lambda it: it.ground_share)[volume]
    storeys = Storeys(
        entries.floors[volume], shells.storey_heights[volume], shares, zeros, zeros + 1
    )
    front = np.flatnonzero(entries.door_bays >= 0)
    elevations = elevations_of(shells, storeys, entries, front)
    doors = doors_in(elevations, Layout(elevations).cells(lambda it: bool(it.doorways)), front)
    doors = doors.take(np.lexsort((doors.places.imag, doors.places.real, doors.owners)))
    at = doors.fronts
    wanted = shells.along(at, (entries.door_bays[at] + 0.5) / shells.bays[at])
    scores = -np.abs(doors.places - wanted @ (1, 1j))
    rows = np.flatnonzero(shells.fronts.has_entrance[at])
    main = rows[best_of_groups(doors.owners[rows], scores[rows])]
    return doors.with_columns(is_main=mask_of(main, len(doors)))


def doors_in(elevations: Elevations, groups: Iterable[Cells], fronts: Ints) -> BuildingDoors:
    """The doors of some cells' ground floors, given each elevation's front."""
    found = []
    for cells in (each.take(each.floors == 0) for each in groups if each.drawing.doorways):
        for way in cells.drawing.doorways:
            east, north, up = cells.placed(elevations, np.array([(way.x, way.y, 0)]))[:, 0].T
            found.append(
                BuildingDoors(
                    elevations.owners[cells.walls],
                    east + 1j * north,
                    -1j * elevations.directions[cells.walls],
                    way.width * cells.stretches[:, 0],
                    np.array(way.is_garage),
                    reaches=np.array(way.reach),
                    sills=up,
                    is_railed=np.array(way.steps == "railed"),
                    fronts=fronts[cells.walls],
                )
            )
    return BuildingDoors.concatenate(found)


def mesh_steps(shells: Shells, doors: BuildingDoors, height_at: HeightAt) -> Mesh:
    """A flight from each door, or from the edge of its porch, down to the ground."""
    doors = doors.take(~doors.is_garage)
    if not len(doors):
        return Mesh()
    rooms = shells.fronts.setbacks[doors.fronts] + PAVEMENT_SHARE
    grounds = doors.sills - RISER
    # The flight's length depends on the ground at its foot, and so is found in a few rounds.
    for _ in range(3):
        length = (doors.sills - grounds).clip(RISER, _LONGEST_RISE) * TREAD / RISER
        grounds = height_at(
            as_xy(doors.places + doors.outwards * np.minimum(doors.reaches + length, rooms))
        )
    is_raised = doors.sills - grounds > LOWEST_STEP
    doors, grounds = doors.take(is_raised), grounds[is_raised]
    counts = np.maximum(np.round((doors.sills - grounds) / RISER), 1).astype(np.int64)
    room = rooms[is_raised] - doors.reaches
    treads = np.clip((room - LANDING) / counts, 0.03, TREAD)
    # A porch's deck is itself the top step.
    door, step = ragged(counts)
    door, step = (each[(step > 0) | (doors.reaches[door] == 0)] for each in (door, step))
    ahead = np.where(doors.reaches > 0, doors.reaches - treads, LANDING)
    fronts = ahead[door] + (step + 1) * treads[door]
    backs = np.where(step > 0, fronts - treads[door], 0)
    tops = doors.sills[door] - step * ((doors.sills - grounds) / counts)[door]
    halves = doors.widths / 2 + STEP_EARS

    def plan(rows: Ints, across: Floats, out: Floats) -> Floats:
        return as_xy(doors.places[rows] + doors.outwards[rows] * (out + 1j * across))

    sides = (-1, backs), (-1, fronts), (1, fronts), (1, backs)
    ring = [plan(door, side * halves[door], out) for side, out in sides]
    feet = grounds[door] - STEP_FOOTING
    faces = [upright(ring[at], ring[at + 1], feet, tops) for at in range(3)]
    faces.append(lifted(np.stack(ring, axis=1), tops))
    materials, colours = shells.coats("base", shells.fronts.volumes[doors.fronts[door]])
    meshes = [faced(each, materials, colours, doors.owners[door]) for each in faces]

    railed = np.flatnonzero(doors.is_railed & (counts > 2))
    lowest = (grounds + (doors.sills - grounds) / counts)[railed]
    outs = doors.reaches[railed], (ahead + (counts - 0.5) * treads)[railed]
    paint = shells.coats("metal", shells.fronts.volumes[doors.fronts[railed]])
    for side in (-1, 1):
        head, foot = (plan(railed, side * (halves[railed] - RAIL_WIDTH), out) for out in outs)
        ends = lifted(head, doors.sills[railed]), lifted(foot, lowest)
        meshes += [faced(it, *paint, doors.owners[railed]) for it in _railing(*ends)]
    return Mesh.concatenate(meshes)


def _railing(heads: Floats, feet: Floats) -> list[Floats]:
    """Faces (R, 4, 3) of a sloping handrail on thin bars, for each of its two sides."""
    lengths = np.linalg.norm((feet - heads)[:, :2], axis=1, keepdims=True)
    run, up = (feet - heads) / lengths, np.array([0, 0, 1.0])
    strips = [(heads + (RAIL_HEIGHT - RAIL_WIDTH) * up, run * lengths, RAIL_WIDTH * up)]
    for share in np.linspace(0.1, 1, 6):
        width = RAIL_WIDTH * (1 if share == 1 else 0.5)
        strips.append(
            (heads + run * (share * lengths - width), width * run, (RAIL_HEIGHT - RAIL_WIDTH) * up)
        )
    faces = [np.stack([at, at + a, at + a + b, at + b], axis=1) for at, a, b in strips]
    behind = 0.005 * np.cross(up, run)[:, None]
    return faces + [each[:, ::-1] + behind for each in faces]
