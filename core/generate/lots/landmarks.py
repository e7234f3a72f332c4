"""Landmarks: a few volumes each, scaled to stand free on a square."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import affinity

from ...city.city import Footprints
from ...geometry.arrays import objects


@dataclass(frozen=True)
class _Volume:
    """In metres at full size, x along the landmark from its front. Volumes touch, or stand on one another."""

    plan: shapely.Polygon
    height: float
    roof: str
    rise: float = 0.0
    base: float = 0.0


def _box(front: float, back: float, width: float, aside: float = 0.0) -> shapely.Polygon:
    return shapely.box(front, aside - width / 2, back, aside + width / 2)


def _drum(along: float, radius: float) -> shapely.Polygon:
    return shapely.Point(along, 0).buffer(radius, quad_segs=3)


_DESIGNS = {
    "church": (
        _Volume(_box(-28, -18, 10), 62, "pyramidal", 26),
        _Volume(_box(-18, 6, 16), 25, "gabled", 9),
        _Volume(_box(6, 17, 32), 25, "gabled", 9),
        _Volume(_box(17, 29, 11), 22, "hipped", 7),
    ),
    "mosque": (
        _Volume(_box(-25, 3, 34).difference(_box(-19, 3, 24)), 6, "flat"),
        _Volume(_box(3, 25, 34), 10, "flat"),
        _Volume(_drum(14, 8), 21, "dome", 8, base=10),
        _Volume(_box(-31, -25, 6, aside=14), 34, "flat"),
        _Volume(_box(-29.5, -26.5, 3, aside=14), 42, "dome", 2, base=34),
    ),
    "hall": (
        _Volume(_box(-30, -10, 16), 19, "hipped", 4),
        _Volume(_box(10, 30, 16), 19, "hipped", 4),
        _Volume(_box(-10, 10, 26), 22, "flat"),
        _Volume(_drum(0, 8), 42, "dome", 10, base=22),
    ),
}
_BUILDING_TAGS = {"church": "church", "mosque": "mosque", "hall": "civic"}
_SCALES = (1.35, 1.15, 1.0, 0.85, 0.7, 0.58)
_FORECOURT = 2.0
"""The least metres between a landmark and the edge of its square."""


def is_as_designed(height: float) -> bool:
    """Whether any landmark, at any of its scales, is so high."""
    tops = [max(volume.height for volume in volumes) for volumes in _DESIGNS.values()]
    return bool(np.isclose(np.outer(tops, np.sqrt(_SCALES)), height).any())


def place_landmark(
    kind: str, square: shapely.Polygon, name: str
) -> tuple[Footprints, Footprints] | None:
    """The building and its parts, lengthwise in the square and as large as fits; None if none does."""
    volumes = _DESIGNS[kind]
    corners = shapely.get_coordinates(shapely.oriented_envelope(square))
    lengthwise = max(corners[1] - corners[0], corners[2] - corners[1], key=np.linalg.norm)
    cosine, sine = lengthwise / np.linalg.norm(lengthwise)
    x, y = square.centroid.coords[0]
    whole = shapely.union_all([volume.plan for volume in volumes]).simplify(0)
    for scale in _SCALES:
        placing = [scale * cosine, -scale * sine, scale * sine, scale * cosine, x, y]
        outline = affinity.affine_transform(whole, placing)
        if square.contains(outline) and square.boundary.distance(outline) >= _FORECOURT:
            break
    else:
        return None
    stretch = np.sqrt(scale)  # On a small square it must still rise above the roofs.
    parts = Footprints(
        objects(affinity.affine_transform(volume.plan, placing) for volume in volumes),
        np.array([stretch * volume.height for volume in volumes]),
        np.array([stretch * volume.base for volume in volumes]),
        objects([name]),
        objects(
            {"roof:shape": each.roof, "roof:height": f"{scale * each.rise:.1f}"} for each in volumes
        ),
    )
    tags = objects([{"building": _BUILDING_TAGS[kind]}])
    top = parts.heights.max(keepdims=True)
    return Footprints(objects([outline]), top, ids=objects([name]), tags=tags), parts
