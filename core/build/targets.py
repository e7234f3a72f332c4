"""What each game engine expects of a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..city.city import City
from ..city.settings import Settings
from ..city.settings.export import ExportSettings
from ..geometry.arrays import Floats

MOST_BUILDINGS_STREAMED_CLOSE = 5000
"""For `model.detail=auto`. The close level of more would keep the user waiting for minutes."""
MOST_BUILDINGS_WITH_NODES = 3000
"""For `export.instancing=auto`. At three props to two buildings, more would be over 5,000 nodes."""


@dataclass(frozen=True)
class FileAxes:
    """The axes and unit of a model file. It is right-handed, with X east."""

    up: str
    units_per_metre: float = 1.0

    def place(self, points: Floats) -> Floats:
        """Points (..., 3) of the city, in the file's coordinates."""
        turned = points if self.up == "Z" else points[..., [0, 2, 1]] * (1, 1, -1)
        return np.asarray(turned * self.units_per_metre)


@dataclass(frozen=True)
class EngineTarget:
    """One engine's conventions."""

    levels: int = 1
    """How many levels of detail it gets unless the user says."""
    collider: str = ""
    """A collision mesh's name, from its object's `stem` and, for convex pieces, a `number`."""
    convex: bool = False
    """Collision comes as closed convex pieces, and only for the first mesh in a file."""
    groups_levels: bool = False
    """An object's levels stand under a parent of their own."""
    marks_groups: bool = False
    """That parent is written to FBX as a LOD group."""
    stacks_levels: bool = True
    """Levels may share a file, as the engine does not draw them all at once."""
    reads_gpu_instances: bool = True
    """Its glTF importer knows `EXT_mesh_gpu_instancing`."""
    is_compact: bool = False
    """Its glTF is quantised, and all that repeats is instanced."""
    axes: FileAxes = FileAxes("Y")
    """For the formats that leave the choice open."""

    def axes_of(self, suffix: str) -> FileAxes:
        """The axes and unit of a file with this ending."""
        if suffix in (".fbx", ".obj"):
            return self.axes
        return FileAxes("Y") if suffix in (".glb", ".gltf") else FileAxes("Z")


TARGETS = {
    "generic": EngineTarget(),
    "unity": EngineTarget(levels=3, collider="{stem}-collider", groups_levels=True),
    "unreal": EngineTarget(
        levels=3,
        collider="UCX_{stem}_{number:02}",
        convex=True,
        groups_levels=True,
        marks_groups=True,
        reads_gpu_instances=False,
        axes=FileAxes("Z", 100.0),
    ),
    "godot": EngineTarget(
        collider="{stem}-colonly", stacks_levels=False, reads_gpu_instances=False
    ),
    "web": EngineTarget(stacks_levels=False, is_compact=True),
}


def level_count(export: ExportSettings) -> int:
    """How many levels of detail to make."""
    return export.levels or TARGETS[export.target].levels


def with_streamed_levels(settings: Settings, city: City) -> Settings:
    """Tiles for the web get every level, as only the near ones are loaded in full."""
    export, detail = settings.export, settings.model.detail
    if not (TARGETS[export.target].is_compact and export.split) or export.levels:
        return settings
    is_small = len(city.buildings) <= MOST_BUILDINGS_STREAMED_CLOSE
    is_close = detail == "close" or (detail == "auto" and is_small)
    return settings.updated({"export.levels": 4 if is_close else 3})


def instancing_of(settings: Settings, city: City, suffix: str) -> str:
    """How a file with this ending holds its props: `gpu`, `merged` or `nodes`."""
    export, target = settings.export, TARGETS[settings.export.target]
    is_gltf, way = suffix in (".glb", ".gltf"), export.instancing
    if target.is_compact and is_gltf:
        return "gpu"
    if way == "auto":
        is_close = settings.model.detail == "close" or export.levels == 4
        has_many = is_close or len(city.buildings) > MOST_BUILDINGS_WITH_NODES
        if export.target == "generic" and not has_many:
            return "nodes"
        way = "merged" if is_gltf and not target.reads_gpu_instances else "gpu"
    return "merged" if way == "gpu" and suffix in (".fbx", ".obj") else way


def axes_header(city: City, axes: FileAxes) -> dict[str, Any]:
    """How a file's coordinates relate to metres, and its origin to the Earth."""
    place = city.georeference
    return {
        "up": axes.up,
        "north": "+Y" if axes.up == "Z" else "-Z",
        "units_per_metre": axes.units_per_metre,
        "georeference": place and {"longitude": place.longitude, "latitude": place.latitude},
    }
