"""Paths, drives, terraces, beds and pools: areas that lie a finger's breadth above the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.arrays import Complexes, Geometries, Ints, Objects, as_complex, as_xy
from ...geometry.mesh import Mesh
from ...geometry.shapes import polygons_of
from ...geometry.table import column
from ..fixtures.draping import draped
from ..fixtures.looks import look_values, read_looks
from ..fixtures.shape_table import ShapeTable
from ..ground.site import Site
from ..materials.catalogue import Material
from ..materials.tinting import tints_for
from ..surface.kinds import Surface
from ..surface.region import Region

LOOKS = "coverings"
_LIFT, _LIFT_BY_LAYER, _LIFT_BY_ROW = 0.012, 0.005, 0.004
"""Metres. Two faces in one plane flicker, so even neighbours of one layer differ a little."""
_GOLDEN = 0.618
LIFTED = 0.02
"""Metres that paint rises to lie on the paving of a car park."""
_OPEN = (Surface.GRASS, Surface.YARD, Surface.PARK, Surface.SQUARE)


@dataclass(frozen=True, eq=False)
class Coverings(ShapeTable):
    """Simple polygons, each with a look of `assets/map/coverings.toml`."""

    looks: Objects = column("", object)
    grains: Complexes = column(1, complex)
    """The direction of their slabs or boards."""

    @classmethod
    def of(cls, shapes: Geometries, looks: ArrayLike, grains: ArrayLike = 1) -> Coverings:
        """Looks and grains are one for all or one for each shape. An empty look covers nothing."""
        whole = cls(shapes, np.asarray(looks, object), np.asarray(grains, complex))
        whole = whole.take(whole.looks != "")
        polygons, row = polygons_of(whole.shapes)
        return whole.take(row).with_columns(shapes=polygons)

    @property
    def kept_clear(self) -> Geometries:
        """Those on which no tree or post may stand."""
        return np.asarray(self.shapes[look_values(LOOKS, self.looks, "clear", False)])


def coverings_mesh(coverings: Coverings, site: Site, region: Region) -> Mesh:
    """As much of them as lies on open ground in a region."""
    if not len(coverings):
        return Mesh()
    skin, patches = site.skin, site.plan.patches
    middles = skin.corners[..., :2].mean(axis=1)
    is_open, mapped = np.isin(skin.surfaces, _OPEN), np.flatnonzero(skin.surfaces == Surface.LAND)
    crossed = [name for name, look in read_looks("land").items() if look.get("crossed")]
    is_open[mapped] = np.isin(
        np.append(patches.looks, "")[patches.topmost(middles[mapped])], crossed
    )
    corners, row = draped(coverings.shapes, skin.corners[is_open & region.holds(middles)])

    materials = materials_of(coverings.looks)
    tints = tints_for(materials, look_values(LOOKS, coverings.looks, "colour"))
    layers = look_values(LOOKS, coverings.looks, "layer")
    corners[..., 2] += (_LIFT + _LIFT_BY_LAYER * layers[row] + _LIFT_BY_ROW * (row * _GOLDEN % 1))[
        :, None
    ]
    uvs = as_xy(as_complex(corners) / coverings.grains[row, None])
    return Mesh.from_faces(corners, uvs, materials[row], tints[row])


def materials_of(looks: Objects) -> Ints:
    """The `Material` of each covering."""
    names, which = np.unique(look_values(LOOKS, looks, "material"), return_inverse=True)
    return np.array([Material[name.upper()] for name in names], np.int64)[which]
