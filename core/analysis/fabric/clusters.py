"""What varies within one district: principal components and k-means of its own windows.

It takes the nine indicators of each window, and gives the directions in which windows differ most
and a few clusters of like windows. The measures call these clusters families.
"""

from typing import Any

import numpy as np

from ...geometry.arrays import Floats, Ints
from .europe import form, nearest_type
from .indicators import by_name

FAMILIES = 4
"""As many as the paper finds in Europe."""
COMPONENTS = 3
"""These hold 93% of the variance in the paper."""
RESTARTS = 20


def principal_components(indicators: Floats) -> list[dict[str, Any]]:
    """The main ways in which windows (W, 9) differ: each one's share of the variance, and loadings."""
    if len(np.unique(indicators, axis=0)) < 2:
        return []
    points = form(indicators)
    _, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    # An axis may point either way; let its strongest indicator be positive.
    axes *= np.sign(np.take_along_axis(axes, np.abs(axes).argmax(axis=1)[:, None], axis=1))
    shares = spreads**2 / (spreads**2).sum()
    return [
        {"variance": float(shares[index]), "loadings": by_name(axes[index])}
        for index in range(min(COMPONENTS, len(points) - 1))
    ]


def family_of(indicators: Floats, random: np.random.Generator) -> Ints:
    """Each window's k-means cluster, numbered from 0 with the largest first."""
    from scipy.cluster import vq

    points = form(indicators)
    distinct = np.unique(points, axis=0)
    starts = (random.permutation(distinct)[:FAMILIES] for _ in range(RESTARTS))
    centres, _ = min((vq.kmeans(points, start) for start in starts), key=lambda fit: fit[1])
    nearest = vq.vq(points, centres)[0]
    return np.asarray(
        np.argsort(np.argsort(-np.bincount(nearest), kind="stable"), kind="stable")[nearest]
    )


def families(indicators: Floats, random: np.random.Generator) -> list[dict[str, Any]]:
    """Each cluster's share of the windows, its nearest type and its mean indicators."""
    family = family_of(indicators, random)
    members = [indicators[family == number] for number in np.unique(family)]
    return [
        {
            "share": len(each) / len(indicators),
            "type": int(nearest_type(each.mean(axis=0))),
            "indicators": by_name(each.mean(axis=0)),
        }
        for each in members
    ]
