"""A building's height from its shape, its neighbours and the room before it.

It is a rule of thumb times a correction. The correction's logarithm is linear in some features, and
tools/fit_heights.py fits it to mapped heights. Few towns have those, so it has few weights,
and every feature is bounded. Heights are needed before there are streets, so the widest gap beside
a building stands for its street.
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
_USUAL_HEIGHTS = (6.0, 16.5)
"""Metres to the top of an ordinary building in those two places."""
_ORDINARY_AREA = 150.0
_GARDEN_BY_COVER, _GARDEN_BY_AREA = ((0.12, 0.24), (1, 0)), ((300, 600), (1, 0))
"""No district with heights has houses in deep gardens, so for those the correction fades out."""
KIND_GROUPS = {
    "house": ("house", "detached", "semidetached_house", "bungalow", "farm", "terrace"),
    "flats": ("apartments", "office", "hotel", "dormitory", "hospital"),
    "hall": ("industrial", "warehouse", "hangar", "supermarket", "manufacture", "retail"),
}


@cache
def height_weights() -> Mapping[str, float]:
    """Each feature's weight."""
    return dict(tomllib.loads(HEIGHT_WEIGHTS_FILE.read_text(encoding="utf-8"))["weights"])


def usual_heights(urban: Floats, areas: Floats) -> Floats:
    """The rule of thumb, in metres: taller towards a town's centre, and the larger the footprint."""
    growth = np.clip(areas / _ORDINARY_AREA, 0.2, 4) ** 0.14
    return np.asarray(np.interp(urban, (0, 1), _USUAL_HEIGHTS) * growth)


def modelled_heights(features: Mapping[str, Floats], areas: Floats) -> Floats:
    """Metres to the top of each building."""
    weights = height_weights()
    logarithms = sum(weights[name] * features[name] for name in features)
    return denoised(usual_heights(features["urban"], areas) * np.exp(logarithms))


def box_centres(outlines: Geometries) -> Floats:
    """The middle (B, 2) of each outline's box, which is quicker to find than its centroid."""
    boxes = shapely.bounds(outlines)
    return np.asarray((boxes[:, :2] + boxes[:, 2:]) / 2)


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
    sizes = np.log(areas[near])
    usual = (sizes * np.sqrt(areas[near])).sum(axis=1) / np.sqrt(areas[near]).sum(axis=1)
    gaps, urban = _gaps(centres, areas, rows, near), np.interp(cover, COVERAGE, (0, 1))
    own_kinds = np.array([kinds[row] for row in rows], str)
    features = {
        "small": np.log(area / 100).clip(-2, 0),
        "large": np.log(area / 300).clip(0, 3),
        "intricacy": np.log(perimeter**2 / area / 16).clip(0, 1),
        "neighbours_size": (usual - np.log(200)).clip(-1, 1),
        "attached": (gaps < 2).mean(axis=1),
        "street": np.log((gaps.max(axis=1) + 5) / 30),
        "constant": np.ones(len(rows)),
    }
    features |= {name: np.isin(own_kinds, its) * 1.0 for name, its in KIND_GROUPS.items()}
    in_garden = np.interp(cover, *_GARDEN_BY_COVER) * np.interp(area, *_GARDEN_BY_AREA)
    known = 1 - in_garden * (1 - features["flats"])
    return {name: known * its for name, its in features.items()} | {"urban": urban}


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
