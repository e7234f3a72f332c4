"""Chimney stacks, on party walls or beside ridges, with their caps and pots."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ...geometry.arrays import Floats, Ints, best_of_groups, mask_of, ragged
from ...geometry.mesh import Copies, Mesh
from ..materials.catalogue import Material
from ..materials.pbr import linear
from .faces import boxes, faced, lifted, rectangles
from .lathe import revolved
from .pitched import PitchedRoofs
from .shells import Shells

ROOF_PER_CHIMNEY, MOST_CHIMNEYS = 110.0, 8
"""Square metres, and the most on one roof."""
TALLEST_CHIMNEY = 2.6
STACK_DEPTH = 0.55
_CAP_HEIGHT, _CAP_OVERHANG = 0.12, 0.05
POT_HEIGHT, _POT_SPACING = 0.45, 0.36
_BRICK, _SOOT = linear("#9c6852"), linear("#4b4643")
_CAP, _TERRACOTTA = linear("#8f8a80"), linear("#b4704a")


@dataclass(frozen=True, eq=False)
class _Stacks:
    volumes: Ints
    centres: Floats
    directions: Floats
    lengths: Floats
    """Metres along their directions."""

    def plans(self, margin: float = 0.0) -> Floats:
        sizes = self.lengths + 2 * margin, STACK_DEPTH + 2 * margin
        return rectangles(self.centres, self.directions, *sizes)

    def take(self, rows: Ints) -> "_Stacks":
        return _Stacks(*(values[rows] for values in vars(self).values()))


def mesh_chimneys(shells: Shells, roofs: PitchedRoofs, *, close: bool) -> Mesh:
    """Stacks whose tops are the buildings' tops. Only their pots stand higher."""
    looks = shells.looks
    shared = _on_gables(shells, roofs)
    others = _beside_ridges(shells, roofs, np.bincount(shared.volumes, minlength=len(shells.tops)))
    both = zip(vars(shared).values(), vars(others).values(), strict=True)
    stacks = _Stacks(*(np.concatenate(pair) for pair in both))
    plans = shapely.polygons(stacks.plans(_CAP_OVERHANG))
    one, other = shapely.STRtree(plans).query(plans, "intersects")
    clashes = (one > other) & (stacks.volumes[one] == stacks.volumes[other])
    stacks = stacks.take(np.flatnonzero(~mask_of(one[clashes], len(plans))))

    volume = stacks.volumes
    is_masonry = np.isin(looks.wall_materials, (Material.BRICK, Material.PALE_BRICK))
    is_plastered = np.isin(looks.wall_materials, (Material.WALL, Material.ASHLAR))
    as_wall = (is_masonry | (is_plastered & (looks.hashes.uniform("stack") < 0.55)))[volume]
    materials = np.where(as_wall, looks.wall_materials[volume], Material.BRICK)
    colours = np.where(as_wall[:, None], looks.walls[volume], _BRICK)
    tops, owners = shells.tops[volume], shells.volumes.owners[volume]
    necks = tops - _CAP_HEIGHT * close
    meshes = [
        boxes(stacks.plans(), roofs.eave_heights[volume], necks, colours, _SOOT, owners, materials)
    ]
    if close:
        caps = stacks.plans(_CAP_OVERHANG)
        meshes += [
            boxes(caps, necks, tops, _CAP, _SOOT, owners, Material.PROPS),
            faced(lifted(caps[:, ::-1], necks), Material.PROPS, _CAP, owners),
            _pots(shells, stacks.take(np.flatnonzero(looks.has("pots")[volume]))),
        ]
    return Mesh.concatenate(meshes)


def _on_gables(shells: Shells, roofs: PitchedRoofs) -> _Stacks:
    """Astride the ridge where it meets a party wall, or else a free gable. A small house has one."""
    gables, eaves = roofs.gables, roofs.eaves
    wanted = (roofs.has_chimneys & shells.looks.has("party_chimneys"))[gables.volumes]
    is_low = shells.tops[gables.volumes] - gables.bottoms - gables.rises > TALLEST_CHIMNEY
    gables = gables.take(wanted & ~is_low)
    wall, volume = gables.eaves, gables.volumes
    areas = shapely.area(shells.volumes.outlines)[volume]
    centres = eaves.at(wall, gables.apexes / eaves.lengths[wall])
    centres -= eaves.outwards[wall] * (STACK_DEPTH / 2 + _CAP_OVERHANG + 0.01)
    lengths = np.interp(areas, (60, 250), (1.15, 3.2))
    stacks = _Stacks(volume, centres, eaves.directions[wall], lengths)
    fit = np.flatnonzero(
        shapely.contains(shells.volumes.outlines[volume], shapely.polygons(stacks.plans()))
    )
    scores = 2.0 * shells.party_walls[roofs.wall_numbers[wall]] + eaves.outwards[wall] @ (0.6, 0.8)
    best = mask_of(best_of_groups(volume[fit], scores[fit]), len(fit))
    return stacks.take(fit[best | (areas[fit] > ROOF_PER_CHIMNEY)])


def _beside_ridges(shells: Shells, roofs: PitchedRoofs, already: Ints) -> _Stacks:
    """As many as each roof's area asks for, beyond those that it has."""
    areas = shapely.area(shells.volumes.outlines)
    wanted = np.minimum(np.ceil(areas / ROOF_PER_CHIMNEY), MOST_CHIMNEYS).astype(np.int64) - already
    face = np.flatnonzero((roofs.has_chimneys & (wanted > 0))[roofs.volumes] & ~roofs.is_gable)
    volume, corners = roofs.volumes[face], roofs.corners[face]
    hashes = shells.looks.hashes[volume].mixed_with(
        np.round(corners[..., :2].sum((1, 2))).astype(np.int64)
    )
    luck = np.column_stack([hashes.uniform(corner, 0.15, 1) for corner in "abc"])
    weights = (corners[..., 2] + 0.1) ** 2 * luck
    spots = (corners * weights[..., None]).sum(1) / weights.sum(1, keepdims=True)
    roof = roofs.eave_heights[volume] + roofs.profiles.rise_at(volume, spots[:, 2:])[:, 0]
    lengths = hashes.uniform("length", 0.7, np.where(wanted[volume] > 2, 2.0, 1.2))
    stacks = _Stacks(volume, spots[:, :2], roofs.eaves.outwards[roofs.walls[face]], lengths)
    low = np.flatnonzero(shells.tops[volume] - roof < TALLEST_CHIMNEY)
    # The faces are dealt into as many groups as chimneys, and a high spot of each is taken.
    groups = volume * MOST_CHIMNEYS + hashes.integers("group", wanted[volume])
    scores = roof + hashes.uniform("rank")
    return _best_inside(shells, stacks.take(low), groups[low], scores[low])


def _best_inside(shells: Shells, stacks: _Stacks, groups: Ints, scores: Floats) -> _Stacks:
    """Each group's best stack that lies within its outline. The first that is tried mostly does."""
    plans, outlines = stacks.plans(), shells.volumes.outlines[stacks.volumes]
    waiting, chosen = np.arange(len(groups)), np.empty(0, np.int64)
    while len(waiting):
        tried = waiting[best_of_groups(groups[waiting], scores[waiting])]
        is_inside = shapely.contains_properly(outlines[tried], shapely.polygons(plans[tried]))
        chosen = np.append(chosen, tried[is_inside])
        waiting = waiting[~np.isin(waiting, tried) & ~np.isin(groups[waiting], groups[chosen])]
    return stacks.take(chosen[np.argsort(groups[chosen], kind="stable")])


def _pots(shells: Shells, stacks: _Stacks) -> Mesh:
    counts = (stacks.lengths / _POT_SPACING).astype(np.int64)
    stack, place = ragged(counts)
    if not len(stack):
        return Mesh()
    volume, along = stacks.volumes[stack], ((place + 0.5) / counts[stack] - 0.5)
    centres = (
        stacks.centres[stack] + stacks.directions[stack] * (along * stacks.lengths[stack])[:, None]
    )
    scales = np.ones((len(stack), 3))
    scales[:, 2] = shells.looks.hashes[volume].mixed_with(place).uniform("pot", 0.7, 1)
    places, owners = lifted(centres, shells.tops[volume]), shells.volumes.owners[volume]
    return Mesh(copies=(Copies.of("ChimneyPot", _pot(), places, 0.0, scales, owners),))


@cache
def _pot() -> Mesh:
    side = revolved([(0.13, 0), (0.1, POT_HEIGHT)], 6)
    mouth = side[None, :, 3]
    return Mesh.concatenate(
        [faced(side, Material.PROPS, _TERRACOTTA), faced(mouth, Material.PROPS, 0.3 * _SOOT)]
    )
