"""Poses as the angles of joints. Limbs swing fore and aft; an angle of 0 hangs straight down."""

from typing import NamedTuple

import numpy as np

HEIGHT, THIGH, SHIN, ANKLE = 1.75, 0.43, 0.42, 0.075
"""Metres of the figure that every person is scaled from."""
SEAT_HEIGHT = 0.45
_HIP_ABOVE_SEAT = 0.075


class Pose(NamedTuple):
    """Radians, forward positive, for the left and the right side."""

    thighs: tuple[float, float] = (0.05, -0.04)
    knees: tuple[float, float] = (0.1, 0.02)
    """How far each shin is bent back."""
    arms: tuple[float, float] = (-0.06, -0.03)
    elbows: tuple[float, float] = (0.25, 0.3)
    lean: float = 0.0
    hips: tuple[float, float] | None = None
    """Their x and z in the person's own metres, unless the feet stand on the ground."""


AT_EASE = Pose()
GESTURING = Pose((-0.06, 0.14), (0.0, 0.16), (-0.1, 0.1), (0.45, 1.6))
PEDALLING = Pose((1.2, 0.6), (1.6, 0.55), (0.55, 0.55), (0.35, 0.35), 0.42, (-0.24, 0.98))


def walking(phase: float) -> Pose:
    """At a share of the cycle that starts as the left heel strikes."""
    turns = 2 * np.pi * ((phase + np.array([0, 0.5])) % 1)
    # The knee bends most early in the swing, to lift the foot clear.
    knees = 0.08 + 0.95 * np.exp(-(((turns - 1.42 * np.pi) / 0.85) ** 2))
    swings = np.cos(turns + 0.25)
    columns = 0.09 + 0.36 * swings, knees, -0.05 - 0.3 * swings, 0.38 - 0.16 * swings
    thighs, knees, arms, elbows = ((float(left), float(right)) for left, right in columns)
    return Pose(thighs, knees, arms, elbows, 0.04)


def seated(height: float) -> Pose:
    """Of a person so tall, on a seat over the origin, with the feet on the ground."""
    hips, shins = SEAT_HEIGHT + _HIP_ABOVE_SEAT, np.array([0.16, -0.08])
    drop = hips * HEIGHT / height - ANKLE - SHIN * np.cos(shins)
    left, right = np.arccos(drop / THIGH).tolist()
    knees = left - shins[0], right - shins[1]
    return Pose((left, right), knees, (0.2, 0.14), (0.85, 0.95), -0.03, (-0.06, hips))
