"""Props in USD, as `PointInstancer` prims. They are added to the stage that Blender has written.

Blender's own exporter has them only from 4.5 on.
"""

import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path

import bpy
import numpy as np

from ..core.build.model import Scatter

PROTOTYPES = "Citywright_Prototypes"
"""The empty that the instanced models stand under."""


def can_add_instancers() -> bool:
    """Whether this Blender has USD's Python module, which some Linux distributions leave out."""
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    return importlib.util.find_spec("pxr") is not None


def add_instancers(path: Path, scatters: Mapping[str, Scatter], models: Sequence[str]) -> None:
    """Give each named object of the file its copies. `models` names the object of each kind."""
    from pxr import Sdf, Usd, UsdGeom, Vt

    stage = Usd.Stage.Open(str(path))
    paths = {it.GetName(): it.GetPath() for it in stage.Traverse() if it.GetTypeName() == "Xform"}
    for name, scatter in scatters.items():
        kinds, indices = np.unique(scatter.kinds, return_inverse=True)
        about_z = np.zeros((len(indices), 4), np.float16)
        about_z[:, 2], about_z[:, 3] = np.sin(scatter.turns / 2), np.cos(scatter.turns / 2)
        instancer = UsdGeom.PointInstancer.Define(stage, paths[name].AppendChild("Instances"))
        instancer.CreatePrototypesRel().SetTargets([paths[models[kind]] for kind in kinds])
        instancer.CreateProtoIndicesAttr(Vt.IntArray.FromNumpy(indices.astype(np.int32)))
        instancer.CreatePositionsAttr(Vt.Vec3fArray.FromNumpy(scatter.positions.astype(np.float32)))
        instancer.CreateOrientationsAttr(Vt.QuathArray.FromNumpy(about_z))
        instancer.CreateScalesAttr(Vt.Vec3fArray.FromNumpy(scatter.scales.astype(np.float32)))
    # What stands under an `over` is drawn only where an instancer asks for it.
    stage.GetPrimAtPath(paths[PROTOTYPES]).SetSpecifier(Sdf.SpecifierOver)
    stage.GetRootLayer().Save()
