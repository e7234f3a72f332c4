"""The line of the kerbs in a finished skin, measured so that stones and drains can be spaced along it."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...geometry.arrays import Bools, Floats, Ints, as_complex, firsts_of, unit
from ...geometry.graph import UNPAIRED, follow_chains
from ...geometry.mesh import Mesh
from ..materials.catalogue import Material
from ..surface.kinds import Surface
from ..surface.sides import Sides

_SKEW = 0.6
"""Metres by which a triangle's measures along the kerb may span more than it is long."""


class KerbLine:
    """The sides of the skin at which a kerb meets a carriageway. The kerb is on their left."""

    def __init__(self, sides: Sides) -> None:
        surfaces, self.sides = sides.skin.surfaces, sides
        is_front = np.repeat(np.isin(surfaces, (Surface.KERB, Surface.ISLAND)), 3)
        is_front &= (sides.level >= 0) & (surfaces[sides.level // 3] == Surface.CARRIAGEWAY)
        self.fronts: Ints = np.flatnonzero(is_front)
        self.ends: Floats = sides.ends(self.fronts)[..., :2]
        runs = self.ends[:, 1] - self.ends[:, 0]
        self.lengths: Floats = np.hypot(*runs.T)
        self.headings: Floats = unit(runs)
        self.stations: Floats = _stations(sides.vertices(self.fronts), self.lengths)
        """Metres along its kerb at which each side starts."""

    def in_stones(self, mesh: Mesh, chosen: Bools) -> Mesh:
        """The mesh with some triangles, on a kerb's top or its face, as kerbstones."""
        if not len(self.fronts) or not chosen.any():
            return mesh
        corners = mesh.corners[chosen]
        plan = corners[..., :2]
        side = KDTree(self.ends[:, 0]).query(plan)[1]
        steps = as_complex(plan - self.ends[side, 0]) / as_complex(self.headings[side])
        along = self.stations[side] + steps.real
        # Where a ring closes, or two kerbs lie near, a triangle is measured by itself.
        runs = as_complex(np.roll(plan, -1, axis=1) - plan)
        longest = runs[np.arange(len(runs)), abs(runs).argmax(axis=1)]
        own = (as_complex(plan - plan[:, :1]) * np.exp(-1j * np.angle(longest))[:, None]).real
        is_torn = abs(np.ptp(along, axis=1) - abs(longest)) > _SKEW
        along[is_torn] = own[is_torn]
        across = (as_complex(plan - plan[:, :1]) * np.exp(-1j * np.angle(longest))[:, None]).imag
        across += corners[..., 2] - corners[:, :1, 2]
        stones = Mesh.from_faces(corners, np.dstack([along, across]), Material.KERBSTONE)
        whole, triangles = Mesh.concatenate([mesh, stones]), mesh.triangles.copy()
        triangles[chosen] = whole.triangles[len(mesh) :]
        materials = np.where(chosen, Material.KERBSTONE, mesh.materials).astype(np.int8)
        return replace(whole, triangles=triangles, materials=materials, owners=mesh.owners)


def _stations(vertices: Ints, lengths: Floats) -> Floats:
    """For sides (S, 2) that follow one another, the metres from the first of its chain to each."""
    if not len(lengths):
        return lengths
    starting = np.full(vertices.max() + 1, UNPAIRED)
    starting[vertices[:, 0]] = np.arange(len(vertices))
    following, side = np.unique(starting[vertices[:, 1]], return_index=True)
    side, following = side[following != UNPAIRED], following[following != UNPAIRED]
    partners = np.full(vertices.size, UNPAIRED)
    partners[2 * side + 1], partners[2 * following] = 2 * following, 2 * side + 1
    entries, chain = follow_chains(partners)
    side = entries // 2
    before = np.cumsum(lengths[side]) - lengths[side]
    before -= before[firsts_of(np.bincount(chain))][chain]
    stations = np.empty(len(lengths))
    # A chain that was walked against its sides counts down.
    stations[side] = np.where(entries % 2, -before - lengths[side], before)
    return stations
