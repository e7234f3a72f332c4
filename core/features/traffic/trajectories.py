"""Recorded movement. It needs numpy alone, so a scene can take it."""

from dataclasses import dataclass, field

import numpy as np

from ...geometry.arrays import Bools, Floats, Objects

STEP = 0.5
"""Seconds between samples."""


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Where each of N things is at each of S samples."""

    names: Objects = field(default_factory=lambda: np.empty(0, object))
    """(N,) its model."""
    positions: Floats = field(default_factory=lambda: np.empty((0, 0, 3)))
    """(S, N, 3)"""
    turns: Floats = field(default_factory=lambda: np.empty((0, 0, 3)))
    """(S, N, 3) Euler angles, with no jump of a full turn from one sample to the next."""
    metres: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """(S, N) how far it has come."""
    is_seen: Bools = field(default_factory=lambda: np.empty((0, 0), bool))
    """(S, N) false while it is off the map."""

    def __len__(self) -> int:
        return len(self.names)


def sample_count(seconds: float) -> int:
    """Enough for so long, and one more at either end to smooth with."""
    return int(np.ceil(seconds / STEP)) + 3


def sample_times(seconds: float) -> Floats:
    """The second of each sample."""
    return (np.arange(sample_count(seconds)) - 1) * STEP
