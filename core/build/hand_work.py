"""How a city in a scene differs from its generated model. It needs numpy alone, as the scene writes it."""

import re
from dataclasses import dataclass, field

from ..geometry.arrays import Floats, Ints
from ..geometry.shaded_mesh import ShadedMesh
from .own_props import PropShare

FIRST_OWN_MATERIAL = 128
"""The artist's materials are numbered from here, past any of ours."""
SLOT_PATTERN = re.compile(
    r"(?P<layer>[A-Z][a-z]+)_(?P<column>-?\d+)_(?P<row>-?\d+)(?P<suffix>_own|_\d+|)_LOD(?P<level>\d)"
)
"""A tile's slot is its name with the level always stated."""


def own_surface(number: int) -> str:
    """The name under which one of the artist's materials is asked for."""
    return f"own_{number - FIRST_OWN_MATERIAL}"


@dataclass(frozen=True, eq=False)
class OwnObject:
    """A changed tile or the artist's object, in the city's metres: a mesh, and copies of shared ones."""

    name: str
    """Empty for a tile that has its own name still."""
    slot: str
    """Empty for what is no tile."""
    mesh: ShadedMesh
    kinds: Ints
    positions: Floats
    turns: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class HandWork:
    """All that an export must take from the scene."""

    objects: list[OwnObject] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)
    """The slots of the tiles that are deleted or hidden."""
    levels: int = 1
    """How many the scene has."""
    prototypes: dict[str, ShadedMesh] = field(default_factory=dict)
    """What the objects' kinds count in. It starts with a prop for each of the shares."""
    shares: list[PropShare] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        """Whether the generated model is all there is."""
        return not (self.objects or self.gone or self.shares)

    @property
    def slots(self) -> list[str]:
        """Those whose generated tile is not wanted."""
        return [*self.gone, *(each.slot for each in self.objects if each.slot)]
