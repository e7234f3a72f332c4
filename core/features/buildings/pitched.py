"""Pitched roofs: their shapes given a profile and a height, with eaves and cornices."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, greatest, mask_of
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..materials.tinting import tints_on
from .cornices import mesh_cornice
from .gables import Gables, gables_of, mesh_gable_frames, mesh_gable_walls, mesh_shaped_gables
from .overhangs import eaves_over, overhangs_of
from .roof_edges import with_edges
from .roof_rises import fitted_rises, mapped_rises
from .roof_shapes import choose_gables, cut_level, roof_faces
from .shells import Shells
from .styles import Roof
from .walls import Walls

MANSARD_RUN, MANSARD_RISE, MANSARD_TOP_PITCH = 1.3, 3.0, 0.22
_STEEP_SHARE = 0.9
"""The most of a mansard's height that its steep part takes."""
CROWN_PITCH = 0.08
"""Of the nearly flat top of a roof too deep to slope all the way."""
CHIMNEY_HEADROOM = 0.8
"""Metres that a ridge is kept under the building's height, so that chimneys stand above it."""
LOWEST_SHAPED = 7.0
"""Metres. A lower house has no room for a shaped gable."""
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
    gables: Gables
    is_built: Bools
    is_shaped: Bools
    """Its gables to the street are parapets."""
    eave_heights: Floats
    wall_tops: Floats
    has_chimneys: Bools
    """These five are for every volume of the shells."""

    @property
    def volumes(self) -> Ints:
        """The volume of each triangle."""
        return self.eaves.volumes[self.walls]


def pitch_roofs(shells: Shells, wanted: Bools, *, details: bool) -> PitchedRoofs:
    """Shape the roofs of the wanted volumes, each within its height."""
    looks, count = shells.looks, len(shells.volumes)
    pitched = wanted[shells.walls.volumes]
    walls, gables = shells.walls.take(pitched), choose_gables(shells, pitched)
    is_free, heights = (
        ~shells.party_walls[pitched],
        shells.volumes.heights - shells.volumes.min_heights,
    )
    is_front = mask_of(shells.fronts.walls[shells.fronts.has_entrance], len(pitched))[pitched]
    is_shaped = mask_of(walls.volumes[gables & is_front & is_free], count) & looks.has(
        "shaped_gables"
    )
    is_shaped &= (looks.roofs == Roof.GABLED) & (heights > LOWEST_SHAPED)
    has_eaves = ~np.isin(looks.roofs, (Roof.DOME, Roof.SKILLION)) & ~is_shaped
    overhangs = overhangs_of(shells, "eaves") * has_eaves
    eaves = eaves_over(shells, walls, np.where(is_free & ~gables, overhangs[walls.volumes], 0.0))
    corners, wall, is_gable = roof_faces(shells, eaves, gables)
    reach = greatest(eaves.volumes[wall], corners[..., 2].max(1), count, 0)
    profiles = _profiles(shells, reach)
    for knee in profiles.runs[:, 1:-1].T:
        if (knee < reach).any():
            corners, source = cut_level(corners, knee[eaves.volumes[wall]])
            wall, is_gable = wall[source], is_gable[source]

    mapped = mapped_rises(shells, reach)
    chimneys = details & looks.has("chimneys") & (heights > 5) & (reach > 2)
    chimneys &= (looks.roofs <= Roof.GAMBREL) & ~shells.volumes.is_part
    is_shaped &= ~(mapped > heights / 2)
    chimneys &= ~(mapped > heights / 2)
    headroom = np.minimum(CHIMNEY_HEADROOM, 0.1 * heights) * (chimneys | is_shaped)
    rises = fitted_rises(shells, profiles.rises[:, -1], reach, headroom)
    scale = rises / np.maximum(profiles.rises[:, -1], 1e-9)
    scaled = profiles.rises * scale[:, None]
    # A mansard that is short of height gives up the pitch of its top first, and keeps its dormers.
    low = (looks.roofs == Roof.MANSARD) & (scale < 1)
    kept = np.minimum(profiles.rises[:, 1], _STEEP_SHARE * rises)
    scaled[low, 1] = np.maximum(scaled[:, 1], kept)[low]
    profiles = Profiles(profiles.runs, scaled)
    eave_heights = shells.tops - headroom - rises
    cornices = np.minimum(looks.of_style("cornice"), 0.05 * (heights - rises))
    upright = _raised(corners[is_gable], eaves.volumes[wall[is_gable]], profiles, eave_heights)
    return PitchedRoofs(
        eaves=eaves,
        wall_numbers=np.flatnonzero(pitched),
        corners=corners,
        walls=wall,
        is_gable=is_gable,
        profiles=profiles,
        gables=gables_of(eaves, upright, wall[is_gable], eave_heights),
        is_built=reach > 0,
        is_shaped=is_shaped,
        eave_heights=eave_heights,
        wall_tops=eave_heights - cornices,
        has_chimneys=chimneys,
    )


def mesh_pitched(shells: Shells, roofs: PitchedRoofs, *, close: bool = False) -> Mesh:
    """The slopes and gables, and what closes the gap between them and the walls."""
    looks, eaves, gables = shells.looks, roofs.eaves, roofs.gables
    corners = _raised(roofs.corners, roofs.volumes, roofs.profiles, roofs.eave_heights)
    volume, is_free = roofs.volumes[~roofs.is_gable], ~shells.party_walls[roofs.wall_numbers]
    has_verge = np.isin(looks.roofs, (Roof.GABLED, Roof.GAMBREL)) & ~roofs.is_shaped
    slopes = with_edges(shells, _slopes(shells, roofs, corners), volume, has_verge, close=close)

    on_street = np.bincount(shells.fronts.walls, shells.fronts.on_street)[roofs.wall_numbers] > 0
    shaped = (
        roofs.is_shaped[gables.volumes] & gables.is_triangle & (on_street & is_free)[gables.eaves]
    )
    framed = (looks.gables == "frame")[gables.volumes] & gables.is_triangle & is_free[gables.eaves]
    plain = roofs.is_gable & ~np.isin(roofs.walls, gables.eaves[shaped])
    walls = shells.walls.take(roofs.is_built[shells.walls.volumes])
    rim = eaves.take(roofs.is_built[eaves.volumes])
    return Mesh.concatenate(
        [
            slopes,
            mesh_gable_walls(
                shells, corners[plain], roofs.volumes[plain], is_free[roofs.walls[plain]]
            ),
            mesh_shaped_gables(shells, eaves, gables.take(shaped)),
            mesh_gable_frames(shells, eaves, gables.take(framed & ~shaped)),
            mesh_cornice(shells, walls, rim, roofs.wall_tops, roofs.eave_heights, close=close),
        ]
    )


def _raised(corners: Floats, volume: Ints, profiles: Profiles, eave_heights: Floats) -> Floats:
    """Triangles with their heights in place of their runs."""
    rises = profiles.rise_at(volume, corners[..., 2])
    return np.dstack([corners[..., :2], eave_heights[volume, None] + rises])


def _slopes(shells: Shells, roofs: PitchedRoofs, raised: Floats) -> Mesh:
    looks, eaves, rows = shells.looks, roofs.eaves, ~roofs.is_gable
    corners, runs = raised[rows], roofs.corners[rows, :, 2]
    volume, wall = roofs.volumes[rows], roofs.walls[rows]
    along = ((corners[..., :2] - eaves.starts[wall, None]) * eaves.directions[wall, None]).sum(-1)
    up = np.hypot(runs, corners[..., 2] - roofs.eave_heights[volume, None])
    shifts = np.column_stack([looks.hashes.uniform(axis, 0, 20) for axis in "uv"])[volume, None]

    is_crown = runs.mean(1) > roofs.profiles.runs[volume, 1]
    is_crown &= np.isin(looks.roofs[volume], (Roof.GABLED, Roof.HIPPED, Roof.MANSARD))
    materials = np.where(is_crown, Material.FLAT_ROOF, looks.coverings[volume])
    colours = tints_on(
        materials, np.where(is_crown[:, None], looks.decks[volume], looks.tiles[volume])
    )
    uvs = np.dstack([along, up]) + shifts
    return Mesh.from_faces(corners, uvs, materials, colours, shells.volumes.owners[volume])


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
