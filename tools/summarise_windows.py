"""Summarise Raimbault and Perret's real windows into the few figures that Citywright ships.

python tools/summarise_windows.py ../shared/data/morphology/real_windows.csv > assets/fabric/europe.json
"""

import json
import sys

import numpy as np

CREDIT = "Raimbault and Perret (2019), from map data © OpenStreetMap contributors, ODbL 1.0"


def summarise(path):
    """Each indicator's percentiles from 0 to 100, and its mean in each of the paper's four clusters."""
    table = np.genfromtxt(path, delimiter=",", names=True)
    clusters = [table[table["type"] == number] for number in (1, 2, 3, 4)]
    return {
        "version": 1,
        "credit": CREDIT,
        "windows": len(table),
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
