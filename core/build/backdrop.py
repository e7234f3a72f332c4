"""Land and water from a model's edge to the horizon, so that a render does not show where it ends."""

import numpy as np

from ..geometry.arrays import Floats, Ints
from ..geometry.mesh import Mesh

ON_EDGE = 0.02
FIELD = 110.0
"""Metres across a field beside the model. They grow with distance."""
HORIZON = 60.0
"""How far the backdrop reaches, in half-widths of the model."""
HILLS_FADE = 500.0
"""Metres over which hills at the edge sink to a plain."""


def backdrop(ground: Mesh) -> Mesh:
    """Each side of a triangle on the ground's rectangular rim, swept outward in its own material."""
    low, high = ground.vertices[:, :2].min(axis=0), ground.vertices[:, :2].max(axis=0)
    sides = np.stack([ground.triangles, np.roll(ground.triangles, -1, axis=1)], axis=2)
    places = ground.vertices[:, :2]
    on_rim = (
        np.hstack([places < low + ON_EDGE, places > high - ON_EDGE])[sides].all(axis=2).any(axis=2)
    )
    triangle = np.nonzero(on_rim)[0]
    if not len(triangle):
        return Mesh()
    ends, materials = ground.vertices[sides[on_rim]], ground.materials[triangle]
    middle, radius = (low + high) / 2, float((high - low).mean() / 2)
    rings = np.geomspace(1, HORIZON, int(np.log(HORIZON) / np.log1p(FIELD / radius)) + 2)

    plan = middle + (ends[..., :2] - middle) * rings[:, None, None, None]
    plain = np.percentile(ends[..., 2], 20)
    kept = np.exp(-(rings - 1) * radius / HILLS_FADE)[:, None, None]
    heights = np.minimum(ends[..., 2], plain + (ends[..., 2] - plain) * kept)
    points = np.concatenate([plan, heights[..., None]], axis=-1)
    quads = np.stack(
        [points[:-1, :, 1], points[:-1, :, 0], points[1:, :, 0], points[1:, :, 1]], axis=2
    )
    colours = _field_colours(
        ground.colours[sides[on_rim][:, 0]],
        materials,
        ends.mean(axis=1)[:, :2] - middle,
        len(rings) - 1,
        radius,
    )
    quads = quads.reshape(-1, 4, 3)
    return Mesh.from_faces(
        quads, quads[..., :2], np.tile(materials, len(rings) - 1), colours.reshape(-1, 3)
    )


def _field_colours(
    rim: Floats, materials: Ints, offsets: Floats, rings: int, radius: float
) -> Floats:
    """(rings, sides, 3) Land takes the rim's colours, a field at a time; water and banks keep their own."""
    is_land = materials == np.bincount(materials).argmax()
    sectors = int(2 * np.pi * radius / FIELD) + 1
    sector = (np.arctan2(offsets[:, 1], offsets[:, 0]) / (2 * np.pi) % 1 * sectors).astype(
        np.int64
    ) % sectors
    fields = np.random.default_rng(0).choice(rim[is_land], (rings, sectors))
    # Paler contrasts with distance stand for haze, and keep the eye on the city.
    contrast = 0.7 * np.exp(-np.arange(rings) / 12)[:, None, None]
    mean = rim[is_land].mean(axis=0)
    return np.where(is_land[:, None], mean + (fields[:, sector] - mean) * contrast, rim)
