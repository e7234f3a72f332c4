"""The meshes of trees, shrubs and flower beds: branches and sprays, then clumps, then a billboard."""

import numpy as np

from ...geometry.arrays import Floats
from ...geometry.shaded_mesh import ShadedMesh
from ..materials.catalogue import Material
from ..sculpting import grid_quads, joined, rings_along, shifted, smooth_quads, textured
from ..surface.detail import CLOSE, MIDDLE
from .atlas import BARK_HEIGHT, BARK_STRIPES, BARKS, CLUMPS, SPRAYS, TRUNKS, VIEWS
from .crowns import CARD_CORNERS, crown_of
from .species import SPECIES, Species

_STAND = ((-4.2, -3.1, 1.75), (3.3, -4.3, 1.5), (4.1, 3.6, 1.85), (-3.4, 4.0, 1.4))
"""The place and the scale of each of a stand's trees."""
_STAND_ROOTS = 4.0
"""Metres at scale 1 that its trunks reach down, as the ground under one may be that much lower."""
_STAND_CARDS, _STAND_SWELL = 11, 1.4
"""From afar a tree in a stand keeps only so many clumps, each so much larger."""
_LIMBS = 2
"""Those that show beside the trunk at middle detail."""


def plant_mesh(species: Species, individual: int, level: int) -> ShadedMesh:
    """One individual of a species at a level of detail."""
    if level > MIDDLE:
        return _billboard(species, 3 if level == MIDDLE + 1 else 2)
    crown = crown_of(species, individual, close=level == CLOSE)
    spans = CARD_CORNERS if crown.spans is None else crown.spans
    if level == MIDDLE:
        limbs = [_plain_limb(path, species) for path in crown.branches[: 1 + _LIMBS]]
        return joined([_clumps(crown.cards, spans, species), *limbs])
    sprays = textured(crown.cards, SPRAYS.uvs(species.name, spans), Material.LEAVES)
    return joined([sprays, *_barked(crown.branches, species)])


def stand_mesh(members: list[str], level: int) -> ShadedMesh:
    """Four trees as one prop, for the inside of a wood, where each needs less detail."""
    return joined(
        shifted(_in_a_stand(SPECIES[name], number, level), (x, y, 0), scale)
        for number, (name, (x, y, scale)) in enumerate(zip(members, _STAND, strict=True))
    )


def _in_a_stand(species: Species, individual: int, level: int) -> ShadedMesh:
    if level > MIDDLE:
        return _billboard(species, 2)
    crown = crown_of(species, individual % species.individuals, close=False)
    cards, trunk = crown.cards, crown.branches[0].copy()
    spans = CARD_CORNERS if crown.spans is None else crown.spans
    trunk[0, 2] = -_STAND_ROOTS
    if level == MIDDLE and crown.spans is None:
        cards = cards[np.linspace(2, len(cards) - 1, _STAND_CARDS).astype(np.int64)]
        middles = cards.mean(1, keepdims=True)
        cards = middles + _STAND_SWELL * (cards - middles)
    elif level == MIDDLE:
        # A palm keeps every other frond, each of two cards.
        is_kept = np.arange(len(cards)) // 2 % 2 == 0
        cards, spans = cards[is_kept], spans[is_kept]
    clumps = _clumps(cards, spans, species)
    if level == MIDDLE:
        return joined([clumps, _plain_limb(trunk[[0, -1]], species)])
    return joined([clumps, *_barked([trunk], species)])


def _clumps(cards: Floats, spans: Floats, species: Species) -> ShadedMesh:
    return textured(cards, CLUMPS.uvs(species.name, spans), Material.CANOPY)


def _limb_rings(path: Floats, sides: int) -> Floats:
    least_run = np.abs(np.diff(path[:, :3], axis=0)).sum(0).argmin()
    return rings_along(path[:, :3], path[:, 3], sides, np.eye(3)[least_run])


def _plain_limb(path: Floats, species: Species) -> ShadedMesh:
    """In the bark's mean colour, from the same material as the clumps."""
    quads, normals = smooth_quads(_limb_rings(path, 3))
    stripe = (list(BARKS).index(species.bark) + 0.4 + 0.2 * CARD_CORNERS[:, 0]) / len(BARKS)
    places = np.column_stack([stripe, 0.3 + 0.4 * CARD_CORNERS[:, 1]])
    return textured(quads, CLUMPS.uvs(TRUNKS, places), Material.CANOPY, normals)


def _barked(branches: list[Floats], species: Species) -> list[ShadedMesh]:
    quads, normals, uvs = [], [], []
    for path in branches:
        sides = int(np.interp(path[0, 3], (0.06, 0.25), (3, 7)))
        corners, smooth = smooth_quads(_limb_rings(path, sides))
        runs = np.cumsum(np.linalg.norm(np.diff(path[:, :3], axis=0, prepend=0), axis=1))
        round_it = list(BARKS).index(species.bark) + np.linspace(0.02, 0.98, sides + 1)
        grid = np.dstack(np.meshgrid(round_it / BARK_STRIPES, runs / BARK_HEIGHT))
        quads.append(corners)
        normals.append(smooth)
        uvs.append(grid_quads(grid).reshape(-1, 4, 2))
    if not branches:
        return []
    corners, places, smooth = map(np.concatenate, (quads, uvs, normals))
    return [textured(corners, places, Material.BARK, smooth)]


def _billboard(species: Species, planes: int) -> ShadedMesh:
    """Crossed pictures of the plant from the side, and a level one that shows from the air."""
    turns = np.pi * np.arange(planes)[:, None] / planes
    out, up = species.radius * (2 * CARD_CORNERS[:, 0] - 1), species.height * CARD_CORNERS[:, 1]
    upright = np.dstack([out * np.cos(turns), out * np.sin(turns), up + 0 * turns])
    sides = textured(upright, VIEWS.uvs(f"{species.name} side", CARD_CORNERS), Material.BILLBOARDS)
    share = 0.2 if species.form == "spire" else 0.5
    height = species.base + share * (species.height - species.base)
    level = np.column_stack([species.radius * (2 * CARD_CORNERS - 1), np.full(4, height)])
    top = textured(level[None], VIEWS.uvs(f"{species.name} top", CARD_CORNERS), Material.BILLBOARDS)
    return joined([sides, top])
