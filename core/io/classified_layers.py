"""Features and layers that have been given a meaning."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ..geometry.arrays import Bools, Ints
from ..geometry.table import column
from .features import Features, MapFile
from .roles import Role, role_of


@dataclass(frozen=True, eq=False)
class ClassifiedFeatures(Features):
    """Features that have been given a meaning."""

    roles: Ints = column(Role.OTHER, np.int64)

    def having(self, *roles: Role) -> "ClassifiedFeatures":
        """Those with one of the roles."""
        return self.take(np.isin(self.roles, roles))

    def without(self, *roles: Role) -> "ClassifiedFeatures":
        """Those with none of the roles."""
        return self.take(~np.isin(self.roles, roles))


@dataclass
class ClassifiedLayer:
    """One layer, and what became of it."""

    file: MapFile
    features: ClassifiedFeatures = field(default_factory=ClassifiedFeatures)
    system: str = ""
    """The coordinate system that it is in; nothing for a layer that is left out."""
    reasons: list[str] = field(default_factory=list)
    """What its meaning rests on."""
    doubts: list[str] = field(default_factory=list)
    """What was assumed, for the user to check."""
    bare: Bools = field(default_factory=lambda: np.zeros(0, bool))
    """The rows that nothing has explained."""
    use: str = ""
    """What its name or the user says that it holds."""
    unused: int = 0
    """How many shapes become nothing."""

    def bare_rows(self, dimension: int) -> Ints:
        """Those of them that are points, lines or areas."""
        return np.flatnonzero(
            self.bare & (shapely.get_dimensions(self.features.shapes) == dimension)
        )

    def holds(self, role: Role, use: str) -> bool:
        """Whether it has features of a role, or would have had but for the crop."""
        return bool((self.features.roles == role).any()) or (
            self.use == use and not len(self.features)
        )

    def assume(self, rows: Ints, dimension: int, reason: str) -> None:
        """Take bare outlines for buildings, or bare lines for streets."""
        roles = np.array(self.features.roles)
        roles[rows] = [
            role_of(it, dimension, bare_shapes_count=True) for it in self.features.tags[rows]
        ]
        self.features, self.bare[rows] = self.features.with_columns(roles=roles), False
        self.reasons += [reason] if len(rows) else []
