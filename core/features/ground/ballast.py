"""The patches of ground that railways bring."""

import numpy as np
import shapely

from ...geometry.arrays import Geometries, as_xy
from ..materials.catalogue import Material
from ..trackbed.plan import ballast_of
from ..trackbed.railway import HOOD_LENGTH, Railway
from .groundwork import Patches

BALLAST, BALLAST_FINENESS = "#625b53", 9.0
"""Masonry at a ninth of its size passes for crushed stone, and needs no material of its own."""
_OVER_PORTAL = "#56613f"


def railway_patches(railway: Railway, squares: Geometries) -> Patches:
    """Ballast; and turf behind each portal, whose outline gives the ground vertices to rise to."""
    portals = railway.portals
    corners = (np.array([1, 2, 2, 1]) * (HOOD_LENGTH - 0.5)) + 1j * np.outer(
        portals.widths, (-1, -1, 1, 1)
    )
    turf = (
        as_xy(corners * portals.headings[:, None])
        + shapely.get_coordinates(portals.points)[:, None]
    )
    patches = [
        Patches(shapely.polygons(turf) if len(turf) else portals.points).with_columns(
            colours=_OVER_PORTAL, materials=Material.GRASS
        ),
        Patches(ballast_of(railway.spans, squares)).with_columns(
            colours=BALLAST, materials=Material.STONE, fineness=BALLAST_FINENESS
        ),
    ]
    return Patches.concatenate(patches)
