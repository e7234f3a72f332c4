"""The mesh of a horse in harness, 1.55 m at the withers, with its nose at x = 0 and facing +X."""

import numpy as np

from ...geometry.shaded_mesh import ShadedMesh
from ..sculpting import Coat, joined, on_both_sides, rings_along, skinned

SHAFT_END = (-0.85, 0.36, 1.12)
"""Where the left shaft is fastened to the harness."""
_HAIR, _LEATHER = Coat("#211a16"), Coat("#30231a")
# Each part is rows of x, z, half its depth and half its width.
_BARREL = (
    (-2.26, 1.27, 0.0, 0.0), (-2.19, 1.26, 0.22, 0.19), (-1.96, 1.24, 0.33, 0.3),
    (-1.66, 1.18, 0.3, 0.29), (-1.35, 1.14, 0.34, 0.32), (-1.0, 1.19, 0.38, 0.27),
    (-0.76, 1.18, 0.26, 0.21), (-0.69, 1.17, 0.0, 0.0),
)  # fmt: skip
_NECK = (
    (-0.98, 1.25, 0.3, 0.19),
    (-0.72, 1.56, 0.2, 0.125),
    (-0.5, 1.78, 0.135, 0.09),
    (-0.38, 1.82, 0.09, 0.07),
)
_HEAD = (
    (-0.44, 1.91, 0.0, 0.0), (-0.39, 1.85, 0.1, 0.09), (-0.29, 1.7, 0.14, 0.1),
    (-0.13, 1.52, 0.08, 0.062), (-0.06, 1.44, 0.075, 0.062), (-0.03, 1.4, 0.0, 0.0),
)  # fmt: skip
_MANE = (
    (-1.16, 1.5, 0.02, 0.02),
    (-0.87, 1.7, 0.07, 0.04),
    (-0.6, 1.89, 0.065, 0.04),
    (-0.36, 1.93, 0.02, 0.02),
)
_TAIL = (
    (-2.18, 1.46, 0.03, 0.03),
    (-2.31, 1.3, 0.06, 0.055),
    (-2.33, 0.9, 0.08, 0.06),
    (-2.3, 0.55, 0.0, 0.0),
)
_EAR = ((-0.41, 1.9, 0.035, 0.025), (-0.39, 2.04, 0.0, 0.0))
_COLLAR = ((-0.93, 1.33, 0.31, 0.2), (-0.88, 1.39, 0.34, 0.235), (-0.81, 1.46, 0.25, 0.16))
_GIRTH = ((-1.26, 1.155, 0.365, 0.32), (-1.15, 1.17, 0.38, 0.305))
_FORELEG = (
    (-0.92, 1.15, 0.16, 0.09), (-0.93, 0.82, 0.085, 0.065), (-0.92, 0.48, 0.05, 0.048),
    (-0.92, 0.2, 0.036, 0.034), (-0.91, 0.11, 0.055, 0.05), (-0.89, 0.0, 0.07, 0.062),
)  # fmt: skip
_HIND_LEG = (
    (-1.96, 1.25, 0.24, 0.12), (-1.95, 0.88, 0.145, 0.09), (-2.13, 0.55, 0.06, 0.048),
    (-2.12, 0.2, 0.04, 0.035), (-2.1, 0.11, 0.055, 0.05), (-2.08, 0.0, 0.07, 0.062),
)  # fmt: skip


def horse_mesh(colour: str, sides: int, *, walking: bool) -> ShadedMesh:
    """`sides` go round its barrel; thinner parts have fewer."""
    hide, few = Coat(colour), max(sides // 2 + 1, 3)

    def part(rows: object, coat: Coat, around: int, y: float = 0.0) -> ShadedMesh:
        table = np.asarray(rows)
        return skinned(
            rings_along(np.insert(table[:, :2], 1, y, axis=1), table[:, 2:], around), coat
        )

    parts = [part(rows, hide, sides) for rows in (_BARREL, _NECK, _HEAD)]
    parts += [part(rows, _HAIR, 4) for rows in (_MANE, _TAIL)]
    parts += [part(rows, _LEATHER, sides) for rows in (_COLLAR, _GIRTH)]
    parts.append(on_both_sides(part(_EAR, hide, 3, 0.06)))
    step = 0.22 if walking else 0.04
    for leg, y, swing in (
        (_FORELEG, 1, 1),
        (_FORELEG, -1, -1),
        (_HIND_LEG, 1, -0.5),
        (_HIND_LEG, -1, 1),
    ):
        x, z, *radii = np.transpose(leg)
        path = np.column_stack([x + swing * step * (z[0] - z), np.full(len(x), 0.16 * y), z])
        rings = rings_along(path, np.transpose(radii), few)
        rings[-1, :, 2] = 0
        parts.append(skinned(rings, [hide, _HAIR], z[:-1, None] < 0.3))
    return joined(parts)
