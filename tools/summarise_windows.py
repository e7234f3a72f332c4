"""Summarise Raimbault and Perret's real windows into the few figures that Citywright ships.

python tools/summarise_windows.py ../shared/data/morphology/real_windows.csv > assets/fabric/europe.json
"""

import json
import sys

import numpy as np

from citywright.core.analysis.fabric.europe import TYPE_NAMES
from citywright.core.analysis.fabric.indicators import PUBLISHED
from citywright.core.city.fabric_patterns import cells_of

CREDIT = "Raimbault and Perret (2019), from map data © OpenStreetMap contributors, ODbL 1.0"


def plane_of(table):
    """The first two principal components of the scaled indicators, and the windows in each cell there."""
    values = np.column_stack([table[name] for name in PUBLISHED])
    scaled = values / np.ptp(values.round(4), axis=0)
    middle = scaled.mean(axis=0).round(5)
    _, spreads, axes = np.linalg.svd(scaled - middle, full_matrices=False)
    # Denser to the right, and coarser upwards.
    axes = (axes[:2] * np.sign([[axes[0, 0]], [axes[1, 1]]])).round(5)
    points = (scaled - middle) @ axes.T
    cells, counts = np.unique(cells_of(points), axis=0, return_counts=True)
    return {
        "middle": middle.tolist(),
        "axes": axes.tolist(),
        "variance": round((spreads[:2] ** 2).sum() / (spreads**2).sum(), 3),
        "types": {
            name: points[table["type"] == number].mean(axis=0).round(3).tolist()
            for number, name in TYPE_NAMES.items()
        },
        "cloud": np.column_stack([cells, counts]).tolist(),
    }


def summarise(path):
    """Each indicator's percentiles from 0 to 100, and its mean in each of the paper's four clusters."""
    table = np.genfromtxt(path, delimiter=",", names=True)
    clusters = [table[table["type"] == number] for number in (1, 2, 3, 4)]
    return {
        "version": 1,
        "credit": CREDIT,
        "windows": len(table),
        "plane": plane_of(table),
        "indicators": {
            name: {
                "type_means": [round(cluster[name].mean(), 4) for cluster in clusters],
                "percentiles": np.percentile(table[name], range(101)).round(4).tolist(),
            }
            for name in table.dtype.names
            if name != "type"
        },
    }


if __name__ == "__main__":
    print(json.dumps(summarise(sys.argv[1])))
