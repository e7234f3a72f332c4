"""Every model of street furniture, with the last level of detail that shows it."""

from collections.abc import Callable
from functools import partial

from ...geometry.mesh import Mesh
from ..surface.detail import CLOSE, MIDDLE, PLAIN
from .fittings import FITTINGS, LARGE
from .historic import HISTORIC
from .lamps import LAMPS
from .modern import MODERN
from .signs import SIGNS

ERA_FORMS = {
    "Bench": ("PlankBench", "IronBench"),
    "Bin": ("", "IronBin"),
    "Bollard": ("GuardStone", "IronBollard"),
    "PostBox": ("", "PillarBox"),
    "Shelter": ("", ""),
    "StopSign": ("", ""),
    "CycleStands": ("", ""),
    "Lamp": ("OilLantern", "Lantern"),
    "Lantern": ("OilLantern", "Lantern"),
}
"""What stands for a mapped thing in the medieval era and in the nineteenth century, if anything."""
_DETAILED = MODERN | HISTORIC
_MAPPED_FORMS = {old for forms in ERA_FORMS.values() for old in forms}


def _model(name: str, level: int) -> Mesh:
    if name in LAMPS or name in SIGNS:
        return Mesh.concatenate((LAMPS | SIGNS)[name](level))
    if level == CLOSE and name in _DETAILED:
        return Mesh.concatenate(_DETAILED[name]())
    return Mesh.concatenate((FITTINGS.get(name) or _DETAILED[name])())


def _coarsest(name: str) -> int:
    if name in LARGE or name in LAMPS:
        return PLAIN
    return MIDDLE if name in FITTINGS or name in SIGNS or name in _MAPPED_FORMS else CLOSE


MODELS: dict[str, tuple[int, Callable[[int], Mesh]]] = {
    name: (_coarsest(name), partial(_model, name))
    for name in (*FITTINGS, *LAMPS, *SIGNS, *_DETAILED)
}
