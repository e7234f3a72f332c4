"""What holds decks up and keeps people on them: undersides, edges, piers, parapets and railings."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Bools, Floats, Geometries, left_of, ragged, unit
from ...geometry.mesh import Mesh
from ...geometry.shapes import lines_between
from ..materials.catalogue import Material
from ..surface.kinds import FIRST_ROAD, Surface
from ..surface.lookup import Lookup
from ..surface.region import Region
from ..surface.sides import Sides, upright
from .network import Network
from .profile import DECK_DEPTH, FOOTBRIDGE_DEPTH, Profile

CONCRETE = (0.9, 0.9, 0.9)
_STEEL = (0.10, 0.12, 0.13)
_SPAN = 28.0
_PIER_THICKNESS = 1.5
_LEAST_FALL = 1.0
"""Metres of drop from which an edge is guarded."""
_PARAPET_HEIGHT, _PARAPET_WIDTH = 0.55, 0.3
_RAIL_HEIGHT, _RAIL_WIDTH = 1.1, 0.07
_POST_SPACING = 2.5


def deck_bodies(sides: Sides) -> Mesh:
    """The undersides and edges of the decks."""
    skin = sides.skin
    if not skin.is_deck.any():
        return Mesh()
    depths = np.where(skin.surfaces == Surface.PATH, FOOTBRIDGE_DEPTH, DECK_DEPTH)
    under = skin.corners[skin.is_deck, ::-1] - depths[skin.is_deck, None, None] * (0, 0, 1)
    soffits = Mesh.from_faces(under, under[..., :2], Material.STONE, CONCRETE)

    side = np.flatnonzero(np.repeat(skin.is_deck, 3))
    across, tops = sides.level[side], sides.ends(side)
    feet = tops[..., 2] - depths[side // 3, None]
    # Beside another deck, only what hangs below that one shows.
    beside = (across >= 0) & skin.is_deck[across // 3]
    tops[beside, :, 2] = sides.heights(across[beside])[:, ::-1] - depths[across[beside] // 3, None]
    shown = (across < 0) | beside
    return Mesh.concatenate([soffits, upright(tops[shown], feet[shown], Material.STONE, CONCRETE)])


def piers(
    network: Network,
    profile: Profile,
    region: Region,
    lookup: Lookup,
    is_on_track: Callable[[Geometries], Bools],
) -> Mesh:
    """Walls across under the decks, a span apart, wherever no road, path or track is in the way."""
    ways = network.ways
    bridges = np.flatnonzero(ways.levels > 0)
    counts = np.maximum(np.round(ways.lengths[bridges] / _SPAN).astype(np.int64), 2)
    bridge, place = ragged(counts - 1)
    way = bridges[bridge]
    along = ways.lengths[way] * (place + 1) / counts[bridge]
    centres, headings = network.chainage.at(way, along)
    reach = left_of(headings) * 0.33 * ways.widths[way, None]
    tops = profile.at(way, along) - FOOTBRIDGE_DEPTH

    shares = np.linspace(-1, 1, 7)[:, None, None]
    probes = [
        centres + reach * shares + headings * step for step in (-_PIER_THICKNESS, _PIER_THICKNESS)
    ]
    point, triangle, heights = lookup.hits(np.reshape(probes, (-1, 2)))
    pier = point % max(len(way), 1)
    below = heights < tops[pier] - DECK_DEPTH
    blocked = np.bincount(
        pier[below & (lookup.surfaces[triangle] >= FIRST_ROAD)], minlength=len(way)
    )
    feet = np.full(len(way), np.inf)
    np.minimum.at(feet, pier[below], heights[below] - 0.3)
    stands = np.isfinite(feet) & (blocked == 0) & region.holds(centres)
    stands &= ~is_on_track(lines_between(centres - reach, centres + reach))

    ends = np.stack([centres - reach, centres + reach], axis=1)[stands]
    thickness = np.minimum(_PIER_THICKNESS, 0.25 * ways.widths[way])[stands]
    return _posts(ends, thickness, feet[stands], tops[stands], Material.STONE, CONCRETE)


def guards(sides: Sides) -> Mesh:
    """Parapets along every edge of a road or yard that has a drop beside it, with railings on decks."""
    skin, side = sides.skin, sides.open_sides()
    falls = (sides.heights(side) - sides.heights(sides.solid[side])[:, ::-1]).mean(axis=1)
    beside_road = skin.surfaces[sides.solid[side] // 3] >= FIRST_ROAD
    wild = Surface.GRASS, Surface.LAND, Surface.STREAM, Surface.BANK, Surface.WATER
    walked = ~np.isin(skin.surfaces[side // 3], wild)
    side = side[(falls > _LEAST_FALL) & (walked | beside_road)]
    if not len(side):
        return Mesh()
    ends, inward = sides.ends(side), sides.mitres(side)
    parapets = _beams(
        ends, inward, (0, _PARAPET_WIDTH), (0, _PARAPET_HEIGHT), Material.STONE, CONCRETE
    )
    railed = skin.is_deck[side // 3]
    across = (_PARAPET_WIDTH - _RAIL_WIDTH) / 2, (_PARAPET_WIDTH + _RAIL_WIDTH) / 2
    up = _RAIL_HEIGHT - _RAIL_WIDTH, _RAIL_HEIGHT
    rails = _beams(ends[railed], inward[railed], across, up, Material.MARKING, _STEEL)
    return Mesh.concatenate([parapets, rails, _rail_posts(ends[railed])])


def _beams(
    ends: Floats,
    inward: Floats,
    across: tuple[float, float],
    up: tuple[float, float],
    material: Material,
    colour: ArrayLike,
) -> Mesh:
    """The two faces and the top of beams that run beside lines (B, 2, 3)."""
    outer, inner = (ends + inward * step + (0, 0, up[1]) for step in across)
    # On the inside of a tight corner the inner face would run backward.
    sound = ((inner[:, 1] - inner[:, 0]) * unit(ends[:, 1] - ends[:, 0])).sum(axis=1) > 0.01
    outer, inner = outer[sound], inner[sound]
    faces = np.concatenate([outer, inner[:, ::-1]])
    tops = np.concatenate([outer, inner[:, ::-1]], axis=1)
    return Mesh.concatenate(
        [
            upright(faces, faces[..., 2] - (up[1] - up[0]), material, colour),
            Mesh.from_faces(tops, tops[..., :2], material, colour),
        ]
    )


def _rail_posts(ends: Floats) -> Mesh:
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    counts = np.round(lengths / _POST_SPACING).astype(np.int64)
    side, place = ragged(counts)
    run = (ends[:, 1] - ends[:, 0])[side]
    feet = ends[side, 0] + run * ((place + 0.5) / counts[side])[:, None]
    heading = unit(run[:, :2])
    centres = feet[:, :2] + left_of(heading) * _PARAPET_WIDTH / 2
    plan = centres[:, None] + heading[:, None] * [[-_RAIL_WIDTH / 2], [_RAIL_WIDTH / 2]]
    low, high = feet[:, 2] + _PARAPET_HEIGHT, feet[:, 2] + _RAIL_HEIGHT - _RAIL_WIDTH
    return _posts(plan, np.full(len(side), _RAIL_WIDTH), low, high, Material.MARKING, _STEEL)


def _posts(
    ends: Floats,
    thickness: Floats,
    feet: Floats,
    tops: Floats,
    material: Material,
    colour: ArrayLike,
) -> Mesh:
    """The four sides of upright slabs, each along a line (P, 2, 2)."""
    aside = (left_of(unit(ends[:, 1] - ends[:, 0])) * thickness[:, None] / 2)[:, None]
    ring = np.concatenate([ends - aside, (ends + aside)[:, ::-1]], axis=1)
    ring = np.dstack([ring, np.repeat(tops[:, None], 4, axis=1)])
    lines = np.stack([ring, np.roll(ring, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    return upright(lines, np.repeat(feet, 8).reshape(-1, 2), material, colour)
