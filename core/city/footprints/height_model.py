"""A building's height from its shape, its neighbours and the room before it.

It is a linear model of the height's logarithm, which tools/training/fit_heights.py fits to mapped
heights by least absolute deviations. Few towns have those, so it has few weights, and every feature
is bounded. Heights are needed before there are streets, so the widest gap beside a building stands
for its street.
"""

import tomllib
from collections.abc import Mapping
from functools import cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry.arrays import Floats, Geometries, Ints, as_complex, denoised, mask_of
from ..assets import ASSETS

HEIGHT_WEIGHTS_FILE = ASSETS / "height_weights.toml"
NEIGHBOURS = 24
SECTORS = 6
"""Directions in which the gap to the next building is measured."""
WIDEST_GAP = 50.0
COVERAGE = (0.24, 0.45)
"""The built share of the ground in the densest suburb of houses, and in a town centre."""
_HOUSE_BY_COVER, _HOUSE_BY_AREA = ((0.12, 0.26), (0.6, 0)), ((250, 500), (1, 0))
"""How far a building counts as a house without the tag: it does if it is small and among gardens."""
_KIND_GROUPS = {
    "house": ("house", "detached", "semidetached_house", "bungalow", "farm", "terrace"),
    "flats": ("apartments", "office", "hotel", "dormitory", "hospital"),
    "hall": ("industrial", "warehouse", "hangar", "supermarket", "manufacture", "retail"),
}


@cache
def height_weights() -> Mapping[str, float]:
    """The `constant` and each feature's weight."""
    return dict(tomllib.loads(HEIGHT_WEIGHTS_FILE.read_text(encoding="utf-8"))["weights"])


def modelled_heights(features: Mapping[str, Floats]) -> Floats:
    """Metres to the top of each building."""
    weights = height_weights()
    logarithms = weights["constant"] + sum(weights[name] * features[name] for name in features)
    return denoised(np.exp(logarithms))


def box_centres(outlines: Geometries) -> Floats:
    """The middle (B, 2) of each outline's box, which is quicker to find than its centroid."""
    boxes = shapely.bounds(outlines)
    return np.asarray(boxes[:, :2] + boxes[:, 2:]) / 2


def height_features(outlines: Geometries, kinds: list[str], rows: Ints) -> dict[str, Floats]:
    """What the model knows of the buildings in some rows."""
    areas, centres = np.maximum(shapely.area(outlines), 1.0), box_centres(outlines)
    tree, nearest = KDTree(centres), [*range(1, min(NEIGHBOURS, len(centres)) + 1)]
    distances, near = tree.query(centres[rows], k=nearest)
    others = np.flatnonzero(mask_of(near, len(centres)) & ~mask_of(rows, len(centres)))
    coverage = np.zeros(len(centres))
    coverage[rows] = _coverage(distances, areas[near])
    their_distances, their_near = tree.query(centres[others], k=nearest)
    coverage[others] = _coverage(their_distances, areas[their_near])
    # The denser neighbours decide, or a house on a square or a quay would come out suburban.
    cover = np.quantile(coverage[near], 0.75, axis=1)

    area, perimeter = areas[rows], np.maximum(shapely.length(outlines[rows]), 4.0)
    size, sizes = np.log(area), np.log(areas[near])
    usual = (sizes * np.sqrt(areas[near])).sum(axis=1) / np.sqrt(areas[near]).sum(axis=1)
    gaps = _gaps(centres, areas, rows, near)
    own_kinds = np.array([kinds[row] for row in rows], str)
    features = {
        "urban": np.interp(cover, COVERAGE, (0, 1)),
        "cover": cover.clip(0, 0.7),
        "small": size.clip(np.log(15), np.log(100)),
        "middling": size.clip(np.log(100), np.log(500)),
        "large": size.clip(np.log(500), np.log(5000)),
        "intricacy": np.log(perimeter**2 / area / 16).clip(0, 1),
        "neighbours_size": usual.clip(np.log(60), np.log(600)),
        "mixed_sizes": sizes.std(axis=1).clip(0, 1.5),
        "attached": (gaps < 2).mean(axis=1),
        "street": np.log(gaps.max(axis=1) + 5),
    }
    features |= {name: np.isin(own_kinds, its) * 1.0 for name, its in _KIND_GROUPS.items()}
    in_garden = np.interp(cover, *_HOUSE_BY_COVER) * np.interp(area, *_HOUSE_BY_AREA)
    features["house"] = np.maximum(features["house"], in_garden * (1 - features["flats"]))
    return features


def _coverage(distances: Floats, areas: Floats) -> Floats:
    """The built share of the disc that holds each building's neighbours."""
    reach = distances[:, -1] + np.sqrt(areas.mean(axis=1)) / 2
    return np.asarray(np.minimum(areas.sum(axis=1) / (np.pi * reach**2), 1))


def _gaps(centres: Floats, areas: Floats, rows: Ints, near: Ints) -> Floats:
    """The metres (rows, SECTORS) to the next building in each direction, taking all for squares."""
    offsets = as_complex(centres[near] - centres[rows, None])
    apart = abs(offsets) - (np.sqrt(areas[near]) + np.sqrt(areas[rows, None])) / 2
    apart = np.where(near == rows[:, None], WIDEST_GAP, apart.clip(0, WIDEST_GAP))
    sector = np.floor(denoised(np.angle(offsets) / (2 * np.pi) * SECTORS + 0.37)) % SECTORS
    gaps = [np.where(sector == each, apart, WIDEST_GAP).min(axis=1) for each in range(SECTORS)]
    return denoised(np.column_stack(gaps))
