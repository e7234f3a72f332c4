"""Fit the weights that class learned streets, on the validation towns.

    python tools/fit_classes.py DATA [--write]

The network never saw these towns, so its evidence there is as good as it will be in use. Run this
after store_streets.py. --write stores the weights in assets/street_weights.toml.
"""

import argparse
from pathlib import Path

import shapely
from fit_streets import SETTINGS, main_and_minor, regress, write
from score_streets import District
from town_split import places

from citywright.core.city.city import City, Footprints
from citywright.core.generate.streets.extract_streets import extract_streets
from citywright.core.generate.streets.learned.classes import class_evidence
from citywright.core.generate.streets.learned.forecast import StreetForecast
from citywright.core.progress import silent


def example(folder):
    """A place's evidence, and each edge's share of its real main roads and of its minor ones."""
    district = District(folder)
    outlines = shapely.make_valid(district.buildings, method="structure", keep_collapsed=False)
    outlines = outlines[shapely.area(outlines) > 0]
    streets = extract_streets(City(Footprints(outlines)), SETTINGS, silent).streets
    counts = main_and_minor(district, streets)
    return class_evidence(streets, StreetForecast(outlines, silent)), counts / counts.sum()


def main():
    """Fit, and print the weights."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    weights = regress([example(folder) for folder in places(arguments.data, "validation")])
    print(weights)
    if arguments.write:
        write({"learned_main_road": weights})


if __name__ == "__main__":
    main()
