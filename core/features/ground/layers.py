"""Giving the skin its materials, colours and UVs, and sorting it into layers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints, pair_keys
from ...geometry.mesh import NO_OWNER, Mesh
from ..layer_names import BRIDGES, GROUND, ROADS, WATER
from ..materials.catalogue import Material
from ..materials.tinting import tints_for
from ..roads.bridges import CONCRETE
from ..roads.kerbs import KerbLine
from ..surface.kinds import FIRST_ROAD, MATERIALS, TINTS, Surface
from ..surface.sides import Sides, upright
from ..surface.skin import SAME_LEVEL
from .fields import mottled
from .groundwork import Patches
from .paving import main_directions
from .seams import Seams

_QUAY = (0.72, 0.70, 0.66)
_PATCHINESS = {Surface.YARD: 0.12, Surface.PAVEMENT: 0.04, Surface.SQUARE: 0.04}
"""How much one block's paving differs in shade from the next."""
_MOST_KINDS = 2**31


@dataclass(frozen=True, eq=False)
class Tints:
    """How the faces of a subdivision differ from their surfaces' usual look."""

    parcels: Ints
    """The field or garden that each face is in, or -1."""
    grass: Callable[[Ints, Floats], Floats]
    """Gives colours for parcels and a point (P, 2) in each."""
    blocks: Ints
    """The block that each face is in, or -1."""
    wear: Floats
    grains: Floats
    """Of each block, as `block_paving` gives them."""


@dataclass(frozen=True, eq=False)
class PatchedFaces:
    """The faces of a subdivision that look like a mapped patch."""

    patches: Patches
    rows: Ints
    """The patch of each face, or -1."""
    seed: int


def skin_layers(
    sides: Sides, tops: Mesh, seams: Seams, ground: Floats, kerb_line: KerbLine | None
) -> dict[str, list[Mesh]]:
    """The upward surfaces, their skirts, and the walls that close the steps between them, by layer.

    With a `kerb_line`, the faces of kerbs are in stones.
    """
    skin = sides.skin
    skirts, hung_from = seams.skirts(sides, tops, ground)

    def sheet(chosen: Bools) -> list[Mesh]:
        return [tops.take(chosen), skirts.take(chosen[hung_from])] if chosen.any() else []

    is_road, is_water = skin.surfaces >= FIRST_ROAD, skin.surfaces == Surface.WATER

    side, across = sides.steps()
    ends, feet = sides.ends(side), sides.heights(across)[:, ::-1]
    on_deck, by_road = skin.is_deck[side // 3], is_road[side // 3] | is_road[across // 3]
    by_water = np.isin(skin.surfaces[across // 3], (Surface.WATER, Surface.BANK))
    kerb = by_road & ~by_water & ~on_deck & ((ends[..., 2] - feet).max(axis=1) < SAME_LEVEL)
    retaining = by_road & ~by_water & ~kerb
    quay = ~kerb & ~retaining
    kerbs = upright(ends[kerb], feet[kerb], Material.STONE)
    if kerb_line:
        kerbs = kerb_line.in_stones(kerbs, np.ones(len(kerbs), bool))
    return {
        ROADS: [*sheet(is_road & ~skin.is_deck), kerbs],
        BRIDGES: [
            *sheet(skin.is_deck),
            upright(ends[retaining], feet[retaining], Material.STONE, CONCRETE),
        ],
        GROUND: [
            *sheet(~is_road & ~is_water),
            upright(ends[quay], feet[quay], Material.STONE, _QUAY),
        ],
        WATER: sheet(is_water),
    }


def skin_mesh(sides: Sides, tints: Tints, patched: PatchedFaces) -> Mesh:
    """The skin as a mesh, whose triangles share vertices wherever they look alike."""
    skin, regions = sides.skin, sides.regions()
    is_grass = skin.surfaces == Surface.GRASS
    parcels, blocks = tints.parcels[skin.faces], tints.blocks[skin.faces]
    # A road that runs out over a patch's face has its own look.
    patches = np.where(skin.surfaces < FIRST_ROAD, patched.rows[skin.faces], -1)
    plots = np.where(patches >= 0, -2 - patches, np.where(is_grass, parcels, blocks))
    kinds = pair_keys(regions, plots + _MOST_KINDS // 2, _MOST_KINDS)
    alike = np.unique(kinds, return_inverse=True)[1]
    keys = pair_keys(alike[:, None], skin.triangles, len(skin.vertices)) + 1j * skin.heights
    _, corner, triangles = np.unique(keys, return_index=True, return_inverse=True)
    vertices, triangle = skin.corners.reshape(-1, 3)[corner], corner // 3
    surface, region, block = skin.surfaces[triangle], regions[triangle], blocks[triangle]

    patchiness = np.array([_PATCHINESS.get(kind, 0.0) for kind in Surface])[surface]
    shades = 1 - patchiness * np.append(tints.wear, 1.0)[block]
    colours = TINTS[surface] * shades[:, None]
    grass = is_grass[triangle]
    colours[grass] = tints.grass(parcels[triangle[grass]], vertices[grass, :2])

    uvs = vertices[:, 0] + 1j * vertices[:, 1]
    grains = np.where(block < 0, _grain(sides, regions)[region], np.append(tints.grains, 0)[block])
    materials, patch, mapped = MATERIALS[skin.surfaces], patches[triangle], patched.patches
    materials[patches >= 0] = mapped.materials[patches[patches >= 0]]
    own = tints_for(mapped.materials, mapped.colours)[patch[patch >= 0]]
    colours[patch >= 0] = mottled(own, vertices[patch >= 0, :2], patched.seed)
    grains[patch >= 0] = mapped.grains[patch[patch >= 0]]
    uvs[patch >= 0] *= mapped.fineness[patch[patch >= 0]]
    paved = np.isin(materials[triangle], (Material.PAVING, Material.STONE))
    uvs[paved] *= np.exp(-1j * grains[paved])
    return Mesh(
        vertices,
        np.column_stack([uvs.real, uvs.imag]).astype(np.float32),
        colours.clip(0, 1).astype(np.float32),
        triangles.reshape(-1, 3).astype(np.int32),
        materials.astype(np.int8),
        np.full(len(regions), NO_OWNER, np.int32),
    )


def _grain(sides: Sides, regions: Ints) -> Floats:
    """The direction that most of each region's outline runs in or across, for its slabs to follow."""
    side = np.flatnonzero(np.repeat(regions, 3) != regions[sides.level // 3])
    ends = sides.ends(side)
    runs = (ends[:, 1] - ends[:, 0]) @ (1, 1j, 0)
    return main_directions(runs, regions[side // 3], regions.max() + 1)
