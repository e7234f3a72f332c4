"""Score estimated heights on the districts left out, or with --write fit their model on the others.

    python tools/fit_heights.py DATA [--write]

DATA holds `districts/`. Those with fewer than 100 mapped heights or storeys are passed over.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import shapely
from town_split import places

from citywright.core.build.pipeline import load_city
from citywright.core.city.building_kinds import OUTBUILDINGS
from citywright.core.city.footprints.height_model import (
    HEIGHT_WEIGHTS_FILE,
    KIND_GROUPS,
    height_features,
    usual_heights,
)
from citywright.core.city.footprints.heights import with_likely_heights

RIDGE = 0.3
"""The penalty on weights of features scaled to unit variance, chosen by leaving out each town."""
SHED_AREA = 25.0


def districts(data, *parts):
    """The name, the buildings, and which of them have a mapped height."""
    for folder in (each for part in parts for each in places(data, part)):
        if folder.parent.name == "districts":
            buildings = load_city(str(folder / "buildings.geojson")).buildings
            mapped = np.array(
                [bool({"height", "building:levels"} & set(t)) for t in buildings.tags]
            )
            if mapped.sum() >= 100:
                yield folder.name, buildings, mapped


def fit(examples):
    """Least absolute deviations by reweighting, with each district counting alike."""
    rows, heights, shares = [], [], []
    for _, buildings, mapped in examples:
        kinds = [tags.get("building", "").lower() for tags in buildings.tags]
        is_main = ~np.isin(kinds, [*OUTBUILDINGS]) & (shapely.area(buildings.outlines) > SHED_AREA)
        used = np.flatnonzero(mapped & is_main)
        features = height_features(buildings.outlines, kinds, used)
        rows.append(np.column_stack([*features.values()]))
        usual = usual_heights(features["urban"], shapely.area(buildings.outlines[used]))
        heights.append(np.log(buildings.heights[used].clip(2.5) / usual))
        shares.append(np.full(len(used), 1 / len(used)))
    table, wanted, share = np.vstack(rows), np.concatenate(heights), np.concatenate(shares)
    share = mass = share / share.sum()
    variances = share @ (table - share @ table) ** 2
    # A kind that one town alone tags would otherwise be free to fit that town.
    ridge = np.diag(RIDGE * np.where(np.isin([*features], [*KIND_GROUPS]), 0.25, variances))
    for _ in range(20):
        weights = np.linalg.solve((table.T * mass) @ table + ridge, table.T @ (mass * wanted))
        mass = share / np.maximum(np.abs(table @ weights - wanted), 0.1)
    return dict(zip(features, weights.round(3), strict=True))


def mean_error(buildings, mapped, share):
    """In metres, when this share of the mapped heights is hidden and estimated."""
    random = np.random.default_rng(0)
    hidden = mapped & (random.random(len(mapped)) < share)
    blanked = buildings.with_columns(heights=np.where(mapped & ~hidden, buildings.heights, np.nan))
    return np.abs(with_likely_heights(blanked, random).heights - buildings.heights)[hidden].mean()


def main():
    """Fit, or print a table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="fit and store the weights")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.write:
        weights = fit(list(districts(arguments.data, "training", "incomplete")))
        lines = ["# Written by tools/fit_heights.py.", "version = 1", "", "[weights]"]
        lines += [f"{name} = {weight}" for name, weight in weights.items()]
        HEIGHT_WEIGHTS_FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return
    print("| district | no height known | half known |\n|---|---|---|")
    for name, buildings, mapped in districts(arguments.data, "held-out"):
        print(f"| {name} |", *(f"{mean_error(buildings, mapped, s):.2f} m |" for s in (1, 0.5)))


if __name__ == "__main__":
    main()
