"""Baked traffic as a scene takes it. It needs numpy alone."""

from dataclasses import dataclass

from ..features.traffic.trajectories import Trajectories
from ..geometry.arrays import Floats, Ints
from ..geometry.mesh import Mesh
from ..geometry.shaded_mesh import ShadedMesh
from .model import ModelMaterial


@dataclass(frozen=True, eq=False)
class SignalRecord:
    """What the signals of K lanes show at each of S samples."""

    places: Floats
    """(K, 3) the end of each lane."""
    headings: Floats
    changes: Ints
    """(S, K) as `SignalPlan.changes`."""


@dataclass(frozen=True, eq=False)
class TrafficRecord:
    """All that moves."""

    vehicles: Trajectories
    people: Trajectories
    signals: SignalRecord


@dataclass(frozen=True, eq=False)
class BakedTraffic:
    """The record, with all that is needed to show it."""

    record: TrafficRecord
    models: dict[str, list[Mesh | ShadedMesh]]
    """By name, a mesh for each pose."""
    materials: list[ModelMaterial]
    stride: float
    """Metres in which a walker goes through all the poses."""
