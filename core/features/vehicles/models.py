"""The mesh of any vehicle, by its name."""

from dataclasses import replace
from functools import cache

import numpy as np

from ...geometry.shaded_mesh import ShadedMesh
from ..materials.pbr import linear
from .bicycles import bicycle_mesh
from .carts import carriage_mesh, cart_mesh, handcart_mesh
from .fleet import VEHICLES
from .motors import motor_mesh

_FORMS = {
    "bicycle": bicycle_mesh,
    "cart": cart_mesh,
    "handcart": handcart_mesh,
    "carriage": carriage_mesh,
}
_PRIMER = "#ff00ff"
"""Stands for the paint of a body that is modelled once for all its paints."""


def vehicle_mesh(name: str, level: int, *, moving: bool = False) -> ShadedMesh:
    """One that is `moving` has its rider or driver, and lamps that shine at night."""
    vehicle = VEHICLES[name]
    if vehicle.form in _FORMS:
        return _FORMS[vehicle.form](vehicle, level, moving=moving)
    mesh = _primed(vehicle.body, level, moving)
    is_painted = (mesh.colours == linear(_PRIMER)).all(axis=1, keepdims=True)
    return replace(mesh, colours=np.where(is_painted, linear(vehicle.paint), mesh.colours))


@cache
def _primed(body: str, level: int, moving: bool) -> ShadedMesh:
    vehicle = next(each for each in VEHICLES.values() if each.body == body)
    return motor_mesh(replace(vehicle, paint=_PRIMER), level, moving=moving)
