"""The bare shapes of pitched roofs: triangles whose height is their run in from the eaves."""

import numpy as np

from ...geometry.arrays import (
    Bools,
    Floats,
    Ints,
    best_of_groups,
    cross,
    greatest,
    mask_of,
    members,
)
from ...geometry.shapes import centres_of
from .faces import lifted, upright
from .roof_tags import mapped_directions
from .shells import Shells
from .skeleton import skeleton_faces
from .styles import Roof
from .tags import tagged
from .walls import Walls

SAME_WAY = 0.75
"""The cosine within which two walls face the same way."""
NARROWEST_GABLE = 2.2
WIDEST_STREET_GABLE = 13.0
_SHALLOWEST = 0.75
"""The least depth, over its width, of a house that turns its gable to the street."""


def choose_gables(shells: Shells, pitched: Bools) -> Bools:
    """Which of the pitched walls carry a gable: party walls, and the free ends of wings.

    A narrow house whose style says so has one to the street instead, and eaves on its party walls.
    """
    walls, party = shells.walls.take(pitched), shells.party_walls[pitched]
    usual, fronts = _gables(shells, walls, party, 1.0), shells.fronts
    is_turned = shells.looks.has("street_gables") & (shells.looks.roofs == Roof.GABLED)
    if not is_turned.any():
        return usual
    is_turned &= tagged(shells.volumes.tags, "roof:orientation") == ""
    is_front = mask_of(fronts.walls[fronts.has_entrance], len(pitched))[pitched]
    is_front &= (walls.lengths < WIDEST_STREET_GABLE) & is_turned[walls.volumes]
    facing = np.zeros((len(is_turned), 2))
    facing[walls.volumes[is_front]] = walls.outwards[is_front]
    is_abreast = np.abs((walls.outwards * facing[walls.volumes]).sum(1)) > SAME_WAY
    turned = _gables(shells, walls, party & is_abreast, np.where(is_abreast, _SHALLOWEST, 1))
    succeeds = mask_of(walls.volumes[is_front & turned], len(is_turned))
    return np.where(succeeds[walls.volumes], turned, usual)


def _gables(shells: Shells, walls: Walls, party: Bools, favours: Floats | float) -> Bools:
    """`favours` shorten some walls, which makes them likelier to count as ends."""
    roofs = shells.looks.roofs[walls.volumes]
    before, after, directions = walls.preceding, walls.following, walls.directions
    convex = cross(directions[before], directions) > 0.5
    is_end = convex & convex[after] & ((directions[before] * directions[after]).sum(1) < -0.85)
    # The bias settles which way a square's ridge runs.
    lengths = favours * walls.lengths * (1 + 0.02 * np.abs(directions @ (0.8, 0.6)))
    across = (tagged(shells.volumes.tags, "roof:orientation") == "across")[walls.volumes]
    lengths = np.where(across, 1 / lengths, lengths)
    is_end &= lengths < np.maximum(lengths[before], lengths[after])
    is_end &= walls.lengths > NARROWEST_GABLE
    for beside in (before, after):
        is_end &= ~party[beside] & ~(is_end[beside] & (lengths[beside] < lengths))
    # The last house of a terrace matches its party wall with a gable.
    faces_party_wall = party[after[after]] & party[before[before]] & ~party[before] & ~party[after]
    is_end |= convex & convex[after] & faces_party_wall
    gables = party | (is_end & np.isin(roofs, (Roof.GABLED, Roof.GAMBREL)))
    gables &= ~np.isin(roofs, (Roof.PYRAMIDAL, Roof.DOME))
    longest = best_of_groups(walls.volumes, walls.lengths)
    hemmed_in = np.bincount(walls.volumes, ~gables * walls.lengths)[walls.volumes] < NARROWEST_GABLE
    main = directions[longest][np.unique(walls.volumes, return_inverse=True)[1]]
    gables &= ~(hemmed_in & (np.abs((directions * main).sum(1)) > SAME_WAY))
    return _never_overtaken(walls, _never_overtaken(walls, gables))


def _never_overtaken(walls: Walls, gables: Bools) -> Bools:
    """The gables, less those that a slope from behind would run over, leaving a cliff in the roof."""
    asker, other = members(walls.volumes, walls.volumes[gables])
    gable = np.flatnonzero(gables)[asker]
    alike = ~gables[other] & ((walls.outwards[gable] * walls.outwards[other]).sum(1) > SAME_WAY)
    gable, other = gable[alike], other[alike]
    tips = np.stack([walls.starts[gable], walls.ends[gable]])
    ahead = ((tips - walls.starts[other]) * walls.outwards[other]).sum(2).min(0)
    touches = (walls.following[gable] == other) | (walls.preceding[gable] == other)
    apart = walls.at(gable, 0.5) - walls.at(other, 0.5)
    aside = np.abs((apart * walls.directions[other]).sum(1))
    aside -= (walls.lengths[gable] + walls.lengths[other]) / 2
    overtaken = touches | ((ahead < 0.05) & (aside < 1 - ahead))
    return gables & ~mask_of(gable[overtaken], len(walls))


def roof_faces(shells: Shells, eaves: Walls, gables: Bools) -> tuple[Floats, Ints, Bools]:
    """Triangles (T, 3, 3) over the eaves, the wall that each rises from, and whether it is upright.

    A roof that fails with its gables is tried hipped. One that fails again has no triangles.
    """
    roofs, rows = shells.looks.roofs[eaves.volumes], np.arange(len(eaves))
    pointed = np.isin(roofs, (Roof.PYRAMIDAL, Roof.DOME))
    corners, wall = _to_an_apex(eaves.take(pointed))
    found = [(corners, rows[pointed][wall], np.zeros(len(wall), bool))]
    corners, wall, is_upright = _one_slope(shells, eaves.take(roofs == Roof.SKILLION))
    found.append((corners, rows[roofs == Roof.SKILLION][wall], is_upright))
    for attempt in (gables, np.zeros_like(gables)):
        left = ~np.isin(eaves.volumes, eaves.volumes[np.concatenate([each[1] for each in found])])
        corners, wall = skeleton_faces(eaves.take(left), attempt[left])
        found.append((corners, rows[left][wall], attempt[left][wall]))
    corners, wall, is_upright = (np.concatenate(column) for column in zip(*found, strict=True))
    return corners, wall, is_upright


def _to_an_apex(eaves: Walls) -> tuple[Floats, Ints]:
    """Pyramids over the volumes whose middle sees all their walls."""
    volume = np.unique(eaves.volumes, return_inverse=True)[1]
    apexes = centres_of(eaves.polygons())[volume]
    runs = ((eaves.starts - apexes) * eaves.outwards).sum(1)
    least = -greatest(volume, -runs, len(runs))[volume]
    corners = np.stack(
        [lifted(eaves.starts, 0.0), lifted(eaves.ends, 0.0), lifted(apexes, least)], 1
    )
    return corners[least > 0.1], np.flatnonzero(least > 0.1)


def _one_slope(shells: Shells, eaves: Walls) -> tuple[Floats, Ints, Bools]:
    """Single planes that fall towards `roof:direction`, or else towards the longest wall."""
    present, volume = np.unique(eaves.volumes, return_inverse=True)
    stated = mapped_directions(shells.volumes.tags[present])
    longest = eaves.outwards[best_of_groups(volume, eaves.lengths)]
    downhill = np.where(np.isnan(stated), longest, stated)
    reach = (eaves.starts * downhill[volume]).sum(1)
    runs = greatest(volume, reach, len(present))[volume] - reach
    lowest = best_of_groups(volume, (eaves.outwards * downhill[volume]).sum(1))
    plane = eaves.triangulated()[0]
    sides = upright(eaves.starts, eaves.ends, 0 * runs, runs)
    sides[:, 2, 2] = runs[eaves.following]
    corners = np.concatenate([lifted(eaves.starts, runs)[plane], sides[:, :3], sides[:, [0, 2, 3]]])
    wall = np.concatenate([lowest[volume[plane[:, 0]]], np.tile(np.arange(len(eaves)), 2)])
    return corners, wall, np.arange(len(wall)) >= len(plane)


def cut_level(corners: Floats, levels: Floats) -> tuple[Floats, Ints]:
    """Triangles (T, 3, 3) cut where they cross their levels, and the triangle that each piece is of."""
    rise = corners[..., 2] - levels[:, None]
    # A corner next to the cut counts as on it, so that no slivers are made.
    sides = np.sign(rise) * (np.abs(rise) > 0.01)
    crossed = (sides.max(1) > 0) & (sides.min(1) < 0)
    sides = sides[crossed]
    lone = np.where((sides > 0).sum(1) == 1, sides.argmax(1), sides.argmin(1))
    order = (lone[:, None] + np.arange(3)) % 3
    turned = np.take_along_axis(corners[crossed], order[..., None], 1)
    rise = np.take_along_axis(rise[crossed] * np.abs(sides), order, 1)
    shares = (rise[:, :1] / (rise[:, :1] - rise[:, 1:]))[..., None]
    points = np.concatenate([turned, turned[:, :1] + (turned[:, 1:] - turned[:, :1]) * shares], 1)
    pieces = points[:, [(0, 3, 4), (3, 1, 2), (3, 2, 4)]].reshape(-1, 3, 3)
    source = np.concatenate([np.flatnonzero(~crossed), np.repeat(np.flatnonzero(crossed), 3)])
    return np.concatenate([corners[~crossed], pieces]), source
