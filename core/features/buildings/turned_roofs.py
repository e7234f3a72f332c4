"""Cones and onion domes. On an outline that is not round, they stand on a deck."""

import numpy as np
import shapely
from shapely import affinity

from ...geometry.arrays import Bools, Floats
from ...geometry.mesh import Mesh
from ...geometry.shapes import polygons_of, triangles_of
from ..materials.catalogue import Material
from .faces import lifted, surface
from .lathe import circles_within, turned
from .roof_rises import fitted_rises
from .shells import Shells
from .styles import Roof

PROFILES = {
    Roof.CONE: ((1, 0), (0, 1)),
    Roof.ONION: (
        *((1, 0), (0.7, 0.06), (0.72, 0.12), (0.92, 0.21), (1, 0.33)),
        *((0.92, 0.46), (0.62, 0.59), (0.28, 0.71), (0.08, 0.84), (0, 1)),
    ),
}
_RISE_BY_RADIUS, _FLATTEST = 2.2, 1.7


def turn_roofs(shells: Shells, wanted: Bools) -> tuple[Mesh, Floats]:
    """The roofs of the wanted volumes, and the tops of all the volumes' walls."""
    if not wanted.any():
        return Mesh(), shells.tops
    looks, owners, outlines = shells.looks, shells.volumes.owners, shells.volumes.outlines
    plans, radii = outlines.copy(), np.zeros(len(wanted))
    plans[wanted] = circles_within(outlines[wanted])
    radii[wanted] = np.sqrt(shapely.area(plans[wanted]) / np.pi)
    rises = fitted_rises(shells, _RISE_BY_RADIUS * radii, radii)
    eaves = shells.tops - rises
    # An onion that is given too little height is made narrower, not squashed.
    for row in np.flatnonzero(wanted & (looks.roofs == Roof.ONION) & (rises < _FLATTEST * radii)):
        scale = rises[row] / (_FLATTEST * radii[row])
        plans[row] = affinity.scale(plans[row], scale, scale, origin="centroid")
    decks, deck = polygons_of(shapely.difference(outlines[wanted], plans[wanted]))
    corners, piece = triangles_of(decks)
    own = np.flatnonzero(wanted)[deck[piece]]
    meshes = [
        surface(lifted(corners, eaves[own]), Material.FLAT_ROOF, looks.tiles[own], owners[own])
    ]
    for roof, profile in PROFILES.items():
        if len(rows := np.flatnonzero(wanted & (looks.roofs == roof))):
            quads, plan, _ = turned(plans[rows], eaves[rows], shells.tops[rows], profile)
            own = rows[plan]
            meshes.append(surface(quads, looks.coverings[own], looks.tiles[own], owners[own]))
    return Mesh.concatenate(meshes), eaves
