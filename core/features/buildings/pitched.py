"""Pitched roofs: their shapes given a profile and a height, with eaves and cornices."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, greatest
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from .faces import between, surface, tint, upright
from .roof_rises import fitted_rises, mapped_rises
from .roof_shapes import choose_gables, cut_level, roof_faces
from .shells import Shells
from .styles import Roof
from .walls import Walls

MANSARD_RUN, MANSARD_RISE, MANSARD_TOP_PITCH = 1.3, 3.0, 0.22
CROWN_PITCH = 0.08
"""Of the nearly flat top of a roof too deep to slope all the way."""
CHIMNEY_HEADROOM = 0.8
"""Metres that a ridge is kept under the building's height, so that chimneys stand above it."""
_DOME_ANGLES = np.radians([0, 20, 38, 55, 72, 90])


@dataclass(frozen=True, eq=False)
class Profiles:
    """For each volume, a line through points (V, K) of run in from the eaves and rise above them."""

    runs: Floats
    rises: Floats

    def rise_at(self, volume: Ints, runs: Floats) -> Floats:
        """The rise at runs (P, N) on the given volumes' roofs."""
        spans = np.diff(self.runs)
        pitches = np.diff(self.rises) / np.maximum(spans, 1e-9)
        rises = np.zeros_like(runs)
        for piece in np.flatnonzero(spans.any(0)):
            within = (runs - self.runs[volume, piece, None]).clip(0, spans[volume, piece, None])
            rises += within * pitches[volume, piece, None]
        return rises


@dataclass(frozen=True, eq=False)
class PitchedRoofs:
    """The roofs that could be built."""

    eaves: Walls
    wall_numbers: Ints
    """The shells' wall under each of the eaves."""
    corners: Floats
    """(T, 3, 3), with the run in from the eaves in place of a height."""
    walls: Ints
    """Which of the eaves each triangle rises from."""
    is_gable: Bools
    profiles: Profiles
    is_built: Bools
    eave_heights: Floats
    wall_tops: Floats
    has_chimneys: Bools
    """These four are for every volume of the shells."""

    @property
    def volumes(self) -> Ints:
        """The volume of each triangle."""
        return self.eaves.volumes[self.walls]


def pitch_roofs(shells: Shells, wanted: Bools, *, details: bool) -> PitchedRoofs:
    """Shape the roofs of the wanted volumes, each within its height."""
    looks, count = shells.looks, len(shells.volumes)
    pitched = wanted[shells.walls.volumes]
    walls, gables = shells.walls.take(pitched), choose_gables(shells, pitched)
    has_eaves = ~np.isin(looks.roofs, (Roof.DOME, Roof.SKILLION)) & ~shells.volumes.is_part
    overhangs = looks.of_style("eaves") * has_eaves * np.where(looks.is_outbuilding, 0.5, 1)
    eaves = walls.offset(overhangs[walls.volumes] * ~gables * ~shells.party_walls[pitched])
    corners, wall, is_gable = roof_faces(shells, eaves, gables)
    reach = greatest(eaves.volumes[wall], corners[..., 2].max(1), count, 0)
    profiles = _profiles(shells, reach)
    for knee in profiles.runs[:, 1:-1].T:
        if (knee < reach).any():
            corners, source = cut_level(corners, knee[eaves.volumes[wall]])
            wall, is_gable = wall[source], is_gable[source]

    heights = shells.volumes.heights - shells.volumes.min_heights
    mapped = mapped_rises(shells, reach)
    chimneys = details & looks.has("chimneys") & (heights > 5) & (reach > 2)
    chimneys &= (looks.roofs <= Roof.GAMBREL) & ~shells.volumes.is_part
    headroom = CHIMNEY_HEADROOM * (chimneys & ~(mapped > heights / 2))
    rises = fitted_rises(shells, profiles.rises[:, -1], reach, headroom)
    scale = rises / np.maximum(profiles.rises[:, -1], 1e-9)
    profiles = Profiles(profiles.runs, profiles.rises * scale[:, None])
    eave_heights = shells.tops - headroom - rises
    cornices = np.minimum(looks.of_style("cornice"), 0.05 * (heights - rises))
    return PitchedRoofs(
        eaves=eaves,
        wall_numbers=np.flatnonzero(pitched),
        corners=corners,
        walls=wall,
        is_gable=is_gable,
        profiles=profiles,
        is_built=reach > 0,
        eave_heights=eave_heights,
        wall_tops=eave_heights - cornices,
        has_chimneys=headroom > 0,
    )


def mesh_pitched(shells: Shells, roofs: PitchedRoofs) -> Mesh:
    """The slopes and gables, and what closes the gap between them and the walls."""
    looks, volume, eaves, wall = shells.looks, roofs.volumes, roofs.eaves, roofs.walls
    runs = roofs.corners[..., 2]
    rises = roofs.profiles.rise_at(volume, runs)
    corners = np.dstack([roofs.corners[..., :2], roofs.eave_heights[volume, None] + rises])
    along = ((corners[..., :2] - eaves.starts[wall, None]) * eaves.directions[wall, None]).sum(-1)
    up = np.where(roofs.is_gable[:, None], rises, np.hypot(runs, rises))
    shifts = np.column_stack([looks.hashes.uniform(axis, 0, 20) for axis in "uv"])[volume, None]

    is_crown = runs.mean(1) > roofs.profiles.runs[volume, 1]
    is_crown &= np.isin(looks.roofs[volume], (Roof.GABLED, Roof.HIPPED, Roof.MANSARD))
    kind = np.where(roofs.is_gable, 2, is_crown)
    materials = np.choose(kind, [looks.coverings[volume], Material.FLAT_ROOF, Material.WALL])
    colours = tint(np.stack([looks.tiles, looks.decks, 0.93 * looks.walls]))[kind, volume]
    uvs = np.dstack([along, up]) + shifts
    slopes = Mesh.from_faces(corners, uvs, materials, colours, shells.volumes.owners[volume])
    built = roofs.is_built[eaves.volumes]
    walls = shells.walls.take(roofs.is_built[shells.walls.volumes])
    rim = mesh_cornice(shells, walls, eaves.take(built), roofs.wall_tops, roofs.eave_heights)
    return Mesh.concatenate([slopes, rim])


def mesh_cornice(shells: Shells, walls: Walls, rim: Walls, bottoms: Floats, tops: Floats) -> Mesh:
    """A band between two heights that stands out from the walls as far as the rim, and its underside."""
    volume, looks = walls.volumes, shells.looks
    projects = np.abs(((rim.starts - walls.starts) * walls.outwards).sum(1)) > 0.01
    colours = looks.walls[volume]
    # Trim is a paler, greyer version of its wall.
    colours = np.where(
        projects[:, None], 0.6 * colours + 0.55 * colours.max(1, keepdims=True), 0.93 * colours
    )
    soffits = between(walls, rim, bottoms, bottoms)
    bands = upright(rim.starts, rim.ends, bottoms[volume], tops[volume])
    shown = np.concatenate([projects, tops[volume] > bottoms[volume]])
    row = np.tile(np.arange(len(walls)), 2)[shown]
    corners = np.concatenate([soffits, bands])[shown]
    return surface(corners, Material.WALL, colours[row], shells.volumes.owners[volume[row]])


def _profiles(shells: Shells, reach: Floats) -> Profiles:
    """Each roof's natural profile, given the longest run in it."""
    roofs, depth = shells.looks.roofs, shells.looks.of_style("slope_depth")
    steep = np.isin(roofs, (Roof.MANSARD, Roof.GAMBREL))
    deep = np.isin(roofs, (Roof.GABLED, Roof.HIPPED)) & (reach > 1.35 * depth)
    knees = np.select([steep, deep], [np.minimum(MANSARD_RUN, reach / 2), depth], reach)
    pitches = np.select(
        [steep, roofs == Roof.SKILLION],
        [MANSARD_RISE / MANSARD_RUN, shells.looks.pitches / 3],
        shells.looks.pitches,
    )
    ridges = knees * pitches + (reach - knees) * np.where(steep, MANSARD_TOP_PITCH, CROWN_PITCH)
    padding = len(_DOME_ANGLES) - 2
    runs = np.column_stack([0 * reach, knees, *[reach] * padding])
    rises = np.column_stack([0 * reach, knees * pitches, *[ridges] * padding])
    domes = roofs == Roof.DOME
    runs[domes] = reach[domes, None] * (1 - np.cos(_DOME_ANGLES))
    rises[domes] = reach[domes, None] * np.sin(_DOME_ANGLES)
    return Profiles(runs, rises)
