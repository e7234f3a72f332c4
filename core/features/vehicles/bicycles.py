"""The mesh of a town bicycle."""

from ...geometry.shaded_mesh import ShadedMesh
from ..materials.catalogue import Material
from ..people.cast import PEOPLE
from ..people.figures import figures_of, posed
from ..people.poses import PEDALLING
from ..sculpting import Coat, joined, on_both_sides, pipe, rings_along, skinned
from .fleet import Vehicle
from .parts import ALLOY, RUBBER, TRIM, box, lamp_coats, spoked_wheel


def bicycle_mesh(vehicle: Vehicle, level: int, *, moving: bool) -> ShadedMesh:
    """With a rider if it is moving."""
    paint, (back, front) = Coat(vehicle.paint, Material.CAR_PAINT), vehicle.axles
    crank, seat, head, crown = (-0.1, 0, 0.28), (-0.24, 0, 0.78), (0.33, 0, 0.86), (0.38, 0, 0.72)
    rear_hub, front_hub = ((x, 0.05, vehicle.wheel) for x in (back, front))
    saddle = [(-0.4, 0, 0.91), (-0.36, 0, 0.9), (-0.24, 0, 0.895), (-0.13, 0, 0.9)]
    headlamp, tail_lamp = lamp_coats(moving)
    parts = [
        *(spoked_wheel(x, 0, vehicle.wheel, 0.036, (RUBBER, ALLOY), 12) for x in (back, front)),
        *(
            pipe(tube, 0.021, paint)
            for tube in ((crank, seat), (seat, head), (crank, crown), (crown, head))
        ),
        pipe([seat, (-0.275, 0, 0.89)], 0.014, ALLOY),
        pipe([head, (0.28, 0, 1.03)], 0.014, ALLOY),
        skinned(rings_along(saddle, [(0, 0), (0.03, 0.1), (0.025, 0.05), (0.005, 0.01)], 5), TRIM),
        pipe([(-0.04, 0.09, 0.43), crank, (-0.16, -0.09, 0.13)], 0.014, ALLOY, 3),
        box((-0.6, 0, 0.735), (0.38, 0.12, 0.015), TRIM),
        box((-0.8, 0, vehicle.lamps[0]), (0.02, 0.07, 0.04), tail_lamp),
        box((0.41, 0, vehicle.lamps[1]), (0.1, 0.055, 0.055), headlamp),
        on_both_sides(
            *(
                pipe(stay, 0.012, paint, 3)
                for stay in ((rear_hub, crank), (rear_hub, seat), (front_hub, crown))
            ),
            pipe([rear_hub, (-0.72, 0.05, 0.735)], 0.007, TRIM, 3),
            pipe([(0.28, 0, 1.03), (0.31, 0.17, 1.05), (0.22, 0.29, 1.04)], 0.015, TRIM),
        ),
    ]
    if moving:
        riders = [name for name in figures_of("modern") if not PEOPLE[name].hem]
        parts.append(posed(PEOPLE[riders[int(vehicle.paint[1:], 16) % len(riders)]], PEDALLING))
    return joined(parts)
