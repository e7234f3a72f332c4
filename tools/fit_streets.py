"""Fit the weights of `streets.inference=ants`, and score them on districts left out.

    python tools/fit_streets.py DISTRICT... [--write]

docs/districts.md says what a district's folder holds. Each is scored with weights fitted on the others
alone, then with those fitted on all, which --write stores in assets/street_weights.toml.
"""

import argparse
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import expit
from score_streets import TOLERANCE, District, print_row

from citywright.core.city.settings import Settings
from citywright.core.generate.streets.classifier import WEIGHTS_FILE, fitted_weights, log_odds
from citywright.core.generate.streets.edge_features import neighbour_features, own_features
from citywright.core.generate.streets.inference import (
    classify,
    lay_network,
    ranked_with_features,
    street_probabilities,
)
from citywright.core.generate.streets.skeleton import find_skeleton
from citywright.core.generate.streets.transects import possible_streets, sample_transects
from citywright.core.progress import silent

SETTINGS = Settings()
NO_WATER = np.empty(0, object)
RIDGE = 4e-4
"""The penalty on weights of features scaled to unit variance: it keeps related features from cancelling."""


class Example:
    """One district: its possible streets, and which of them are real."""

    def __init__(self, folder):
        self.district = District(folder)
        self.real = self.district.real
        outlines = shapely.make_valid(self.district.buildings, method="structure")
        skeleton = find_skeleton(outlines, NO_WATER, SETTINGS.streets, silent)
        streets = possible_streets(skeleton, shapely.STRtree(outlines), SETTINGS.streets)
        self.transects = sample_transects(streets, skeleton, outlines)
        self.own = own_features(self.transects, SETTINGS.random("foragers"))
        self.labels = self._label(self.district.neutral)

    def _label(self, neutral):
        """The metres of each edge that follow a real street, and those that do not."""
        transects, real = self.transects, KDTree(self.real)
        behind, here, ahead = (
            real.query(transects.points + s * transects.headings)[0] for s in (-4, 0, 4)
        )
        # A line that only leads up to a street is near it, but does not follow it.
        follows = (here <= TOLERANCE) & (np.abs(ahead - behind) < 5)
        counts = shapely.contains_xy(self.district.boundary, *transects.points.T)
        counts &= (here <= TOLERANCE) | (KDTree(neutral).query(transects.points)[0] > TOLERANCE)
        metres = [
            np.bincount(transects.edge, transects.spans * (counts & f)) for f in (follows, ~follows)
        ]
        return np.array(metres) / np.sum(metres)

    def neighbours(self, own_weights):
        """The features of the second classifier."""
        return neighbour_features(self.transects, log_odds(self.own, own_weights))

    def network(self, weights):
        """The streets that the product lays with these weights."""
        chances = street_probabilities(self.transects, SETTINGS, weights)
        return lay_network(self.transects, chances, NO_WATER, SETTINGS.streets.amount, silent)

    def main_roads(self, streets):
        """A network's features, with each edge's share of the real main roads and of the minor ones."""
        counts = main_and_minor(self.district, streets)
        features = ranked_with_features(streets, self.transects, SETTINGS)[1]
        return features, counts / counts.sum(axis=1, keepdims=True)

    def score(self, streets, weights, settings=SETTINGS):
        """F1 and main-road AUC."""
        streets = classify(streets, self.transects, settings, weights)
        scores = self.district.score(streets.lines, streets.classes)
        return scores.f1, scores.auc


def main_and_minor(district, streets):
    """How many stations of real main roads, and of minor ones, each edge has found: (2, E)."""
    points, edge = district.stations(streets.lines)
    gaps, nearest = KDTree(points).query(district.real)
    kinds = district.is_main, ~district.is_main
    found = [edge[nearest[(gaps <= TOLERANCE) & kind]] for kind in kinds]
    return np.array([np.bincount(edges, minlength=len(streets)) for edges in found])


def regress(examples):
    """Logistic weights by Newton's method, from each example's features and its (yes, no) weights."""
    names = list(examples[0][0])
    features = np.vstack(
        [np.column_stack([*each.values(), np.ones(y.shape[1])]) for each, y in examples]
    )
    yes, no = np.hstack([labels for _, labels in examples])
    yes, mass = yes / (yes + no).sum(), (yes + no) / (yes + no).sum()
    ridge = np.diag(RIDGE * mass @ (features - mass @ features) ** 2)
    weights = np.zeros(len(names) + 1)
    for _ in range(10):
        chances = expit(features @ weights)
        curvature = (features.T * (mass * chances * (1 - chances))) @ features + ridge
        weights += np.linalg.solve(curvature, features.T @ (yes - mass * chances) - ridge @ weights)
    return dict(zip([*names, "constant"], weights.round(2).tolist(), strict=True))


def fit_choice(examples):
    """The weights of the two classifiers that choose streets."""
    own = regress([(each.own, each.labels) for each in examples])
    return {"own": own, "neighbours": regress([(e.neighbours(own), e.labels) for e in examples])}


def write(weights):
    """Store some classifiers' weights where the product reads them, and keep the others'."""
    kept = {name: its for name, its in fitted_weights().items() if name != "version"}
    lines = [
        "# Written by tools/fit_streets.py and fit_classes.py. docs/streets.md names the features.",
        "version = 1",
    ]
    for classifier, values in (kept | weights).items():
        lines += ["", f"[{classifier}]", *(f"{name} = {value}" for name, value in values.items())]
    WEIGHTS_FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main():
    """Fit, score, and print a table in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("districts", nargs="+", type=Path, metavar="DISTRICT")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if len(arguments.districts) < 2:
        parser.error("name two districts or more, so that one can be left out")
    examples = [Example(folder) for folder in arguments.districts]

    weights = fit_choice(examples)
    networks = {each: each.network(weights) for each in examples}
    roads = {each: each.main_roads(networks[each]) for each in examples}
    weights["main_road"] = regress(list(roads.values()))
    if arguments.write:
        write(weights)

    print("| district | F1 | F1, left out | AUC | AUC, left out | AUC, colony |")
    print("|---" * 6 + "|")
    colony = SETTINGS.updated({"streets.ants": "colony"})
    rows = []
    for each in examples:
        others = [other for other in examples if other is not each]
        blind = fit_choice(others) | {"main_road": regress([roads[other] for other in others])}
        fitted, left_out = (
            each.score(networks[each], weights),
            each.score(each.network(blind), blind),
        )
        rows.append([fitted[0], left_out[0], fitted[1], left_out[1]])
        rows[-1].append(each.score(networks[each], weights, colony)[1])
        print_row(each.district.name, rows[-1])
    print_row("**mean**", np.mean(rows, axis=0))


if __name__ == "__main__":
    main()
