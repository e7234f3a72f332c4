"""What gives a flat roof its place in the world: merlons, an unfinished storey, cisterns and dishes."""

from functools import cache

import numpy as np
import shapely

from ...geometry.arrays import Bools, Floats, Ints, best_of_groups, cross, ragged
from ...geometry.mesh import Copies, Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import boxes, faced, lifted, rectangles, without_slivers
from .lathe import revolved
from .shells import Shells
from .struts import struts
from .walls import Walls

MERLON_HEIGHT, _MERLON_SPACING = 0.5, 0.8
CISTERN_HEIGHT, _CISTERN_RADIUS, _CISTERN_INSET = 1.25, 0.55, 1.1
_CISTERN_PROFILE = ((1, 0), (1, 0.78), (0.45, 0.97), (0, 1))
_PLASTICS = np.array([linear(it) for it in ("#26282b", "#2f62a8", "#d2d2cc", "#26282b")])
_COLUMN_SPACING, _COLUMN_WIDTH, _BAR_HEIGHT = 3.6, 0.28, 0.45
_CONCRETE, _BRICK, _RUST = linear("#a8a59d"), linear("#b0765a"), linear("#5c3f30")


def mesh_merlons(
    shells: Shells, inner: Walls, wanted: Bools, copings: Floats, *, close: bool
) -> Mesh:
    """A pointed block on each outer corner of the parapets; if close, some have a row to the street."""
    walls, looks = shells.walls, shells.looks
    is_corner = cross(walls.directions[walls.preceding], walls.directions) > 0.5
    wall = np.flatnonzero(wanted[walls.volumes] & is_corner)
    centres, heights = (walls.starts + inner.starts)[wall] / 2, np.full(len(wall), MERLON_HEIGHT)
    if close:
        is_seen = np.bincount(shells.fronts.walls, shells.fronts.on_street) > 0
        has_row = (wanted & (looks.hashes.uniform("merlon row") < 0.5))[walls.volumes] & is_seen
        counts = (walls.lengths / _MERLON_SPACING).astype(np.int64) * has_row
        row, place = ragged(np.maximum(counts - 1, 0))
        shares = (place + 1) / counts[row]
        centres = np.vstack([centres, (walls.at(row, shares) + inner.at(row, shares)) / 2])
        wall, heights = np.append(wall, row), np.append(heights, 0 * row + 0.8 * MERLON_HEIGHT)
    volume = walls.volumes[wall]
    feet = lifted(rectangles(centres, walls.directions[wall], 0.3, 0.3), copings[volume])
    tips = np.broadcast_to(lifted(centres, copings[volume] + heights)[:, None], feet.shape)
    # The shoulders make a merlon of what would be a spike.
    shoulders = feet + 0.55 * (tips - feet) * (0, 0, 1)
    onward = [np.roll(it, -1, axis=1) for it in (feet, shoulders)]
    sides = np.stack([feet, *onward, shoulders], 2).reshape(-1, 4, 3)
    points = np.stack([shoulders, onward[1], tips], 2).reshape(-1, 3, 3)
    own = volume.repeat(4)
    return Mesh.concatenate(
        faced(it, looks.wall_materials[own], looks.walls[own], shells.volumes.owners[own])
        for it in (sides, points)
    )


def mesh_unfinished(
    shells: Shells, inner: Walls, wanted: Bools, decks: Floats, *, close: bool
) -> Mesh:
    """The columns of a storey that is yet to be built, with brickwork begun between some."""
    counts = np.round(inner.lengths / _COLUMN_SPACING).astype(np.int64) * wanted[inner.volumes]
    wall, place = ragged(counts)
    if not len(wall):
        return Mesh()
    volume, directions = inner.volumes[wall], inner.directions[wall]
    centres, owners = inner.at(wall, place / counts[wall]), shells.volumes.owners[volume]
    floors, tops = decks[volume], shells.tops[volume]
    plans = rectangles(centres, directions, _COLUMN_WIDTH, _COLUMN_WIDTH)
    meshes = [boxes(plans, floors, tops, _CONCRETE, _CONCRETE, owners, Material.CONCRETE)]

    hashes = shells.looks.hashes[volume].mixed_with(np.round(10 * centres.sum(1)).astype(np.int64))
    laid = hashes.uniform("bricked") < 0.4
    spans = inner.lengths[wall] / counts[wall]
    plans = rectangles(centres + directions * spans[:, None] / 2, directions, spans - 0.3, 0.16)
    courses = floors + (tops - floors) * hashes.uniform("courses", 0.6, 0.95)
    meshes.append(
        boxes(
            plans[laid], floors[laid], courses[laid], _BRICK, _BRICK, owners[laid], Material.BRICK
        )
    )
    if close:
        turns = np.arctan2(directions[:, 1], directions[:, 0])
        bars = Copies.of("StarterBars", _starter_bars(), lifted(centres, tops), turns, 1.0, owners)
        meshes.append(Mesh(copies=(bars,)))
    return Mesh.concatenate(meshes)


def mesh_cisterns(shells: Shells, wanted: Bools, decks: Floats, *, close: bool) -> Mesh:
    """A plastic water tank on a stand above the entrance side; if close, a satellite dish beside it."""
    fronts, looks = shells.fronts, shells.looks
    front = best_of_groups(fronts.volumes, 1e3 * fronts.has_entrance + fronts.lengths)
    front = front[wanted[fronts.volumes[front]]]
    volume, outwards = fronts.volumes[front], shells.walls.outwards[fronts.walls[front]]
    shares = looks.hashes.uniform("cistern place", 0.2, 0.8)[volume]
    centres, dishes = (
        shells.along(front, it) - _CISTERN_INSET * outwards for it in (shares, (shares + 0.4) % 1)
    )
    plans = rectangles(centres, outwards, 2 * _CISTERN_RADIUS, 2 * _CISTERN_RADIUS)
    fits = shapely.contains(shells.volumes.outlines[volume], shapely.polygons(plans))
    volume, centres, plans, dishes = volume[fits], centres[fits], plans[fits], dishes[fits]
    if not len(volume):
        return Mesh()
    floors, owners = shells.tops[volume] - CISTERN_HEIGHT, shells.volumes.owners[volume]
    shape = revolved(np.multiply(_CISTERN_PROFILE, (_CISTERN_RADIUS, CISTERN_HEIGHT)), 8)
    own = np.arange(len(volume)).repeat(len(shape))
    corners = (shape + lifted(centres, floors)[:, None, None]).reshape(-1, 4, 3)
    colours = _PLASTICS[looks.hashes.integers("plastic", len(_PLASTICS))[volume]]
    stands = boxes(plans, decks[volume], floors, _CONCRETE, _CONCRETE, owners, Material.CONCRETE)
    meshes = [faced(corners, Material.PROPS, colours[own], owners[own]), stands]
    if close:
        meshes.append(_dishes(shells, volume, dishes, decks))
    return Mesh.concatenate(meshes)


def _dishes(shells: Shells, volume: Ints, centres: Floats, decks: Floats) -> Mesh:
    kept = shapely.contains_xy(shells.volumes.outlines[volume], *centres.T)
    if not kept.any():
        return Mesh()
    volume = volume[kept]
    turns = shells.looks.hashes.uniform("dish", -1.9, -1.2)[volume]
    places, owners = lifted(centres[kept], decks[volume]), shells.volumes.owners[volume]
    return Mesh(copies=(Copies.of("SatelliteDish", _dish(), places, turns, 1.0, owners),))


@cache
def _starter_bars() -> Mesh:
    feet = np.array([(x, y, 0) for x in (-0.09, 0.09) for y in (-0.09, 0.09)])
    return faced(struts(feet, 1.5 * feet + (0, 0, _BAR_HEIGHT), 0.02, 3), Material.PROPS, _RUST)


@cache
def _dish() -> Mesh:
    """It faces +X, and up."""
    bowl = revolved([(0, 0), (0.45, 0.1), (0, 0.03)], 8)
    tilt = np.array([(0.6, 0, -0.8), (0, 1, 0), (0.8, 0, 0.6)])
    faces = np.concatenate([bowl @ tilt + (0, 0, 1.2), struts((0, 0, 0), (0, 0, 1.2), 0.05, 3)])
    return without_slivers(faced(faces, Material.PROPS, linear("#c4c0b6")))
