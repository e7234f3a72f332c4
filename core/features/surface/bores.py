"""The ends of tunnels: a portal, and behind it as much of the tube as can be seen from outside.

A bore needs no hole in the skin. Its space is cut out of the finished meshes, so its mouth opens in
the end wall of a cutting or in a slope, and its shell shows wherever the ground is lower.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Bools, Floats, Geometries, Ints, left_of, ragged, unit
from ...geometry.carving import carved
from ...geometry.chainage import Chainage
from ...geometry.mesh import Mesh
from ...geometry.table import Table, column
from ..materials.catalogue import Material
from .sides import upright

SHELL = 0.6
"""Metres of wall and roof."""
_PROUD = 0.3
"""Metres by which a portal stands in front of the end of its way."""
_STEP = 5.0
_HEADWALL_MARGIN, _HEADWALL_DEPTH = 0.9, 0.9
"""Metres by which a headwall is wider and higher than the opening, past the shell; its thickness."""
_FOOTING = 1.5
_KERB_HEIGHT = 0.12
_HAIR = 0.04
_CONCRETE = 0.62
_DAYLIGHT_REACH = 9.0
_DARKEST, _DIMMEST_THROUGH = 0.004, 0.3
"""The lining darkens over those metres, to these shares, as few renderers would shade it enough."""


@dataclass(frozen=True, eq=False)
class Bores(Table):
    """Each runs from a mouth into the ground."""

    lines: Geometries = column([], object)
    floors: Floats = column(0.0, float)
    far_floors: Floats = column(0.0, float)
    """The floor's height at the mouth and at the other end."""
    widths: Floats = column(8.0, float)
    heights: Floats = column(5.0, float)
    """Metres inside."""
    is_through: Bools = column(False, bool)
    """Its far end meets another bore. Otherwise that is closed, and dark."""
    kerbs: Floats = column(np.inf, float)
    """Half the width of a carriageway that lies a kerb below the floor."""


class _Rings:
    """Cross-sections along all the bores."""

    def __init__(self, bores: Bores) -> None:
        self._bores, self._chainage = bores, Chainage(bores.lines)
        lengths = self._chainage.lengths
        steps = np.ceil(lengths / _STEP).astype(np.int64)
        self.bore, place = ragged(steps + 1)
        self.along = np.where(place > 0, (lengths / steps)[self.bore] * place, -_PROUD)
        self.behind: Ints = np.flatnonzero(place < steps[self.bore])
        """The rings that another follows."""
        self.lasts: Ints = np.flatnonzero(place == steps[self.bore])

    def at(self, bore: Ints, along: Floats, left: Floats, up: Floats) -> Floats:
        """Points (P, 3) so far to the left of the middle and above the floor; both by bore."""
        bores, share = self._bores, along.clip(0) / self._chainage.lengths[bore]
        floors = bores.floors[bore] + share * (bores.far_floors - bores.floors)[bore]
        return np.column_stack([self._chainage.at(bore, along, left[bore])[0], floors + up[bore]])

    def swept(self, first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> Floats:
        """Quads (Q, 4, 3) between two points of the section. They face up if it runs to the left."""
        one, other = (self.at(self.bore, self.along, *point) for point in (first, second))
        here, ahead = self.behind, self.behind + 1
        return np.stack([one[here], one[ahead], other[ahead], other[here]], axis=1)

    @property
    def shades(self) -> Floats:
        """(Q, 4, 1) how light each corner of a swept quad is."""
        least = np.where(self._bores.is_through, _DIMMEST_THROUGH, _DARKEST)[self.bore]
        shades = np.maximum(np.exp(-self.along.clip(0) / _DAYLIGHT_REACH), least)
        shades[self.lasts] = least[self.lasts]
        return np.asarray(shades[self.behind[:, None] + (0, 1, 1, 0), None])


def hollowed(mesh: Mesh, bores: Bores) -> Mesh:
    """The mesh without what lies in the bores."""
    return _emptied(mesh, bores, -SHELL / 2, -2 * _KERB_HEIGHT)


def bore_meshes(bores: Bores) -> tuple[Mesh, Mesh]:
    """The floors; and the portals with their linings and shells."""
    if not len(bores):
        return Mesh(), Mesh()
    rings, half, high = _Rings(bores), bores.widths / 2, bores.heights
    shades, level = rings.shades, np.zeros(len(bores))
    kerbs, sunk = np.minimum(bores.kerbs, half - _HAIR), level - _KERB_HEIGHT
    deep, outer, roof = level - _FOOTING, half + SHELL, high + SHELL
    floor = [
        _faces(rings.swept(start, end), material, shades)
        for start, end, material in (
            ((-half, level), (-kerbs, level), Material.PAVING),
            ((-kerbs, level), (-kerbs, sunk), Material.STONE),
            ((-kerbs, sunk), (kerbs, sunk), Material.ASPHALT),
            ((kerbs, sunk), (kerbs, level), Material.STONE),
            ((kerbs, level), (half, level), Material.PAVING),
        )
    ]
    # The way outside may be a little lower than the floor.
    firsts = np.full(len(bores), -_PROUD)
    for left, right, top in ((half, kerbs, level), (kerbs, -kerbs, sunk), (-kerbs, -half, level)):
        sill = np.stack(
            [rings.at(np.arange(len(bores)), firsts, it, top) for it in (left, right)], 1
        )
        floor.append(upright(sill, sill[..., 2] - _FOOTING, Material.STONE))
    inside = [(half, level), (half, high), (-half, high), (-half, level)]
    outside = [(-outer, deep), (-outer, roof), (outer, roof), (outer, deep)]
    shell = [
        _faces(rings.swept(start, end), Material.WALL, _CONCRETE * shade)
        for section, shade in ((inside, shades), (outside, np.ones_like(shades)))
        for start, end in pairwise(section)
    ]
    closed = rings.lasts[~bores.is_through]
    section = (outer, deep), (-outer, deep), (-outer, roof), (outer, roof)
    ends = np.stack(
        [rings.at(rings.bore[closed], rings.along[closed], left, up) for left, up in section], 1
    )
    shell += [
        _faces(ends, Material.ASPHALT, _DARKEST),
        _faces(ends[:, ::-1], Material.WALL, _CONCRETE).moved(_inward(ends)),
        _headwalls(bores, rings),
    ]
    # Where two tubes lie closer than they are wide, they become one.
    return Mesh.concatenate(floor), _emptied(Mesh.concatenate(shell), bores, _HAIR, _HAIR, -_HAIR)


def _inward(ends: Floats) -> Floats:
    """For each corner of the end walls (E, 4, 3), a small step into the ground."""
    steps = left_of(unit((ends[:, 1] - ends[:, 0])[:, :2])) * _HAIR
    return np.pad(steps, ((0, 0), (0, 1))).repeat(4, axis=0)


def _headwalls(bores: Bores, rings: _Rings) -> Mesh:
    """Two jambs and a lintel about each mouth."""
    bore, half = np.arange(len(bores)), bores.widths / 2
    wide, level = half + SHELL + _HEADWALL_MARGIN, np.zeros(len(bores))
    front, back = level - _PROUD, level + _HEADWALL_DEPTH - _PROUD
    tops = bores.heights + SHELL + _HEADWALL_MARGIN

    def wall(start: tuple[Floats, Floats], end: tuple[Floats, Floats], foot: Floats) -> Mesh:
        line = np.stack([rings.at(bore, along, left, tops) for along, left in (start, end)], axis=1)
        return upright(line, (bores.floors + foot)[:, None].repeat(2, axis=1), Material.STONE)

    deep = level - _FOOTING
    plan = (front, wide), (front, -wide), (back, -wide), (back, wide)
    coping = np.stack([rings.at(bore, along, left, tops) for along, left in plan], axis=1)
    return Mesh.concatenate(
        [
            wall((front, wide), (front, half), deep),
            wall((front, half), (front, -half), bores.heights),
            wall((front, -half), (front, -wide), deep),
            wall(plan[1], plan[2], deep),
            wall((back, -wide), (back, -half - SHELL), deep),
            wall((back, -half - SHELL), (back, half + SHELL), bores.heights + SHELL / 2),
            wall((back, half + SHELL), (back, wide), deep),
            wall(plan[3], plan[0], deep),
            _faces(coping, Material.STONE, 1.0),
        ]
    )


def _emptied(mesh: Mesh, bores: Bores, inset: float, bottom: float, reach: float = 0.0) -> Mesh:
    """The mesh less the bores' space, narrowed by `inset`, from `bottom` above their floors up.

    The space ends `reach` metres past each bore's far end.
    """
    if not len(bores):
        return mesh
    rings, half, level = _Rings(bores), bores.widths / 2 - inset, np.full(len(bores), bottom)
    rings.along[rings.lasts] += reach
    rings.along[rings.along < 0] += reach
    quads = rings.swept((-half, level), (half, level))
    floors = quads[:, [(0, 1, 2), (0, 2, 3)]].reshape(-1, 3, 3)
    heights = (bores.heights - inset - bottom)[rings.bore[rings.behind]].repeat(2)
    return carved(mesh, floors, floors[..., 2] + heights[:, None])


def _faces(corners: Floats, material: Material, shades: ArrayLike) -> Mesh:
    """Quads with their texture to scale along their first side."""
    spokes = corners - corners[:, :1]
    along = unit(spokes[:, 1])
    across = unit(np.cross(np.cross(along, spokes[:, 3]), along))
    uvs = spokes @ np.stack([along, across], axis=-1)
    return Mesh.from_faces(corners, uvs, material, np.broadcast_to(shades, corners.shape))
