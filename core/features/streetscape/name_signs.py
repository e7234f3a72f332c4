"""A sign for each street at each of its modern junctions: with its own name, or else with a usual one."""

from functools import cache, lru_cache

import numpy as np

from ...city.eras import Era
from ...city.position_hash import PositionHash
from ...city.settings import Settings
from ...geometry.arrays import as_complex, as_xy, pair_keys
from ...geometry.graph import StreetClass
from ...geometry.mesh import Copies, Mesh
from ..fixtures.free_space import FreeSpace, near
from ..furniture.kerbside import POST_SETBACK, Spots
from ..furniture.solids import FOOT, STEEL, around, boxes, lathed, painted
from ..ground.site import Site
from ..materials.boards import STREET_PAINT, sign_uvs, street_boards
from ..materials.catalogue import Material
from ..surface.region import Region
from .letters import name_triangles

_OUT = 4.2
"""Metres from a junction: past the dropped kerb of its crossing."""
_HEIGHT, _PLATE_HEIGHT, _HALF_THICKNESS = 2.6, 0.2, 0.012
_USUAL_LENGTH, _LONGEST = 1.0, 1.4
_EM, _MARGIN = 0.125, 0.06
_ROOM = 0.3


def name_signs(site: Site, region: Region, settings: Settings) -> Mesh:
    """On posts behind the kerb, each plate along its own street and lettered on both sides."""
    network, traits = site.network, site.plan.roads.traits
    roads = network.roads
    road, node = np.arange(2 * len(roads)) // 2, roads.ends.ravel()
    out = site.junctions.setbacks + _OUT
    is_named = (traits.names != "") | ~np.isnan(traits.name_places)
    is_signed = (
        is_named[: len(roads)] & (roads.levels == 0) & (roads.classes != StreetClass.MOTORWAY)
    )
    # A way with no name, such as a drive, does not make a junction that needs signs.
    meeting = np.bincount(node[is_signed[road]], minlength=len(roads.nodes))
    arms = np.flatnonzero(is_signed[road] & (meeting[node] > 2) & (out < roads.lengths[road] / 2))
    if not len(arms):
        return Mesh()
    space = FreeSpace(site)
    # On the side of the traffic that leaves, as the other has the signals.
    aside = network.side * (network.kerbs[arms // 2] + POST_SETBACK)
    spots = Spots(arms, *network.chainage.on_arm(arms, out[arms], aside))
    streets = np.unique(
        (traits.names + traits.name_places.astype(str).astype(object)).astype(str),
        return_inverse=True,
    )[1]
    # One of a street's arms is chosen before any is tried, so that two tiles cannot choose two.
    keys = pair_keys(node[arms], streets[arms // 2], len(streets))
    spots = spots.take(np.unique(keys, return_index=True)[1])
    spots = spots.take(
        region.holds(spots.points) & (site.era_at(spots.points) == Era.MODERN)
    ).clear(space)
    is_free = ~near(spots.points, site.drops.aprons(), _ROOM)
    for end in (-0.5, 0.5):
        is_free &= space.to_walls(spots.points + end * _LONGEST * spots.facing, _ROOM) >= _ROOM / 2
    spots = spots.take(is_free)

    names, places = traits.names[spots.roads // 2], traits.name_places[spots.roads // 2]
    boards = street_boards(PositionHash.at(as_xy(np.nan_to_num(places)), settings).uniform("name"))
    positions = np.column_stack([spots.points, site.height_at(spots.points)])
    turns = np.angle(as_complex(spots.facing)) + np.pi / 2
    signs = (
        _named(name) if name else _usual(board)
        for name, board in zip(names, boards.tolist(), strict=True)
    )
    return Mesh.concatenate(
        Copies.of("", sign, positions[[row]], turns[row]).realised()
        for row, sign in enumerate(signs)
    )


@cache
def _usual(board: int) -> Mesh:
    y, z = np.array([(-1, 1, 1, -1), (-1, -1, 1, 1)]) * [[_USUAL_LENGTH / 2], [_PLATE_HEIGHT / 2]]
    corners = np.column_stack([0 * y + _HALF_THICKNESS + 0.003, y, z + _HEIGHT])
    face = Mesh.from_faces(
        corners[None], sign_uvs(board, _USUAL_LENGTH / _PLATE_HEIGHT), Material.SIGNS
    )
    return _sign(face, _USUAL_LENGTH)


@lru_cache(maxsize=256)
def _named(name: str) -> Mesh:
    letters = name_triangles(name)
    if not len(letters):
        return Mesh()
    width, height = np.ptp(letters, axis=(0, 1))
    # A long name is set narrower.
    scales = np.minimum(_EM, [(_LONGEST - 2 * _MARGIN) / width, (_PLATE_HEIGHT - _MARGIN) / height])
    y, z = np.moveaxis(letters * scales, 2, 0)
    face = painted(np.dstack([0 * y + _HALF_THICKNESS + 0.003, y, z + _HEIGHT]), STREET_PAINT[1])
    return _sign(face, width * scales[0] + 2 * _MARGIN)


def _sign(face: Mesh, length: float) -> Mesh:
    """A post with a plate that faces +X and -X."""
    plate = boxes(STREET_PAINT[0], ((0, 0, _HEIGHT), (2 * _HALF_THICKNESS, length, _PLATE_HEIGHT)))
    under = _HEIGHT - _PLATE_HEIGHT / 2
    post = lathed(STEEL, 6, (0.032, FOOT), (0.032, under - 0.04), (0.012, under))
    return Mesh.concatenate([post, plate, around(2, face)])
