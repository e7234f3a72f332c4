"""The mesh of any vehicle, by its name."""

from ...geometry.shaded_mesh import ShadedMesh
from .bicycles import bicycle_mesh
from .carts import carriage_mesh, cart_mesh, handcart_mesh
from .fleet import VEHICLES
from .motors import motor_mesh

_FORMS = {
    "motor": motor_mesh,
    "bicycle": bicycle_mesh,
    "cart": cart_mesh,
    "handcart": handcart_mesh,
    "carriage": carriage_mesh,
}


def vehicle_mesh(name: str, level: int, *, moving: bool = False) -> ShadedMesh:
    """One that is `moving` has its rider or driver, and lamps that shine at night."""
    vehicle = VEHICLES[name]
    return _FORMS[vehicle.form](vehicle, level, moving=moving)
