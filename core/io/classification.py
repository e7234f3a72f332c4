"""The features of a map's layers, each given its meaning and its place."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from ..city.footprints.outlines import mended
from ..errors import CitywrightError
from ..geometry.arrays import Ints
from ..geometry.table import column
from .coordinates import PLAIN_UNITS, LocalFrame, settled_system
from .faults import warn_skipped
from .feature_tags import tagged_rows
from .features import Features, MapFile
from .roles import Role, role_of, roles_of

_AREAS = (Role.BUILDING, Role.PART, Role.WATER, Role.PARK, Role.SQUARE)
_LAYER_NAMES = {"water": Role.WATER, "river": Role.WATER, "park": Role.PARK, "part": Role.PART}
"""What the bare outlines of a layer are, by a word in its name, where a file has several."""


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


def interpreted(layer: MapFile, crs: str, *, named: bool = False) -> tuple[ClassifiedFeatures, str]:
    """A layer's features with their roles, and the coordinate system that they are in."""
    features = _with_rings_filled(layer)
    roles = roles_of(features, bare_shapes_count=not layer.is_osm)
    if named:
        words = layer.name.lower().replace("-", "_").replace(" ", "_").split("_")
        for word in {word.removesuffix("s") for word in words} & _LAYER_NAMES.keys():
            roles = _recast(features, roles, _LAYER_NAMES[word])
    named_system = layer.crs if layer.is_osm else crs or layer.crs
    system = settled_system(layer.path, named_system, features.shapes)
    rows = tagged_rows(features.take(roles != Role.TAGGED))
    return ClassifiedFeatures.concatenate(
        [
            ClassifiedFeatures(features.shapes, features.tags, roles),
            ClassifiedFeatures(rows.shapes, rows.tags, np.full(len(rows), Role.TAGGED)),
        ]
    ), system


def _with_rings_filled(layer: MapFile) -> Features:
    """Closed lines as outlines, where they are tagged as buildings or a drawing has nothing else."""
    shapes, tags = np.array(layer.features.shapes), layer.features.tags
    lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
    rings = lines[shapely.is_closed(shapes[lines]) & np.isfinite(shapely.length(shapes[lines]))]
    only_rings = len(rings) > 0.9 * len(shapes) and not layer.is_osm
    roles = [role_of(tags[ring], 2, bare_shapes_count=only_rings) for ring in rings]
    rings = rings[np.isin(roles, (Role.BUILDING, Role.PART))]
    shapes[rings] = shapely.build_area(shapes[rings])
    return layer.features.with_columns(shapes=shapes)


def _recast(features: Features, roles: Ints, role: Role) -> Ints:
    """The roles in a layer that is known to hold one kind of thing."""
    roles = np.where(roles == Role.BUILDING, role, roles)
    if role != Role.WATER:
        return roles
    is_area = shapely.get_dimensions(features.shapes) == 2
    roles = np.where(is_area & ~np.isin(roles, (Role.UNDERGROUND, Role.HIDDEN)), role, roles)
    return np.where(roles == Role.STREET, Role.RIVER, roles)


def placed(
    path: Path, features: ClassifiedFeatures, system: str, frame: LocalFrame
) -> ClassifiedFeatures:
    """The features that matter, in metres and mended."""
    warn_skipped(path, len(features.having(Role.UNDERGROUND)), "buildings that lie underground")
    unreadable = int(shapely.is_missing(features.shapes).sum())
    features = features.without(Role.OTHER, Role.UNDERGROUND, Role.HIDDEN)
    shapes, is_area = frame.placed(features.shapes, system), np.isin(features.roles, _AREAS)
    is_area |= (features.roles == Role.TAGGED) & (shapely.get_dimensions(shapes) == 2)
    shapes[is_area] = mended(shapes[is_area])
    unusable = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    warn_skipped(path, unreadable + int(unusable.sum()), "features with a missing or broken shape")
    return features.with_columns(shapes=shapes).take(~unusable)


def separate_layer(
    layer: MapFile, crs: str, roles: tuple[Role, ...], frame: LocalFrame
) -> ClassifiedFeatures:
    """The placed features of a layer that was named for these roles. Bare shapes take the first."""
    try:
        features, system = interpreted(layer, crs if crs.lower() in PLAIN_UNITS else "")
    except CitywrightError:
        # `source.crs` is about the main file, and serves here only if this one has no answer.
        features, system = interpreted(layer, crs)
    if not np.isin(features.roles, roles).any() and roles[0] != Role.STREET and not layer.is_osm:
        features = features.with_columns(roles=_recast(features, features.roles, roles[0]))
    return placed(layer.path, features.having(*roles), system, frame)
