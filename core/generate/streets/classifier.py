"""Logistic regression, with the weights that tools/fit_streets.py and fit_classes.py fit to real maps.

It takes named features, each with a value for every edge, and gives log odds.
"""

import tomllib
from collections.abc import Mapping
from functools import cache

import numpy as np

from ...city.assets import ASSETS
from ...geometry.arrays import Floats

WEIGHTS_FILE = ASSETS / "street_weights.toml"

Weights = Mapping[str, Mapping[str, float]]
"""For each classifier (`own`, `neighbours`, `main_road`, `learned_main_road`), a `constant` and
each feature's weight."""


@cache
def fitted_weights() -> Weights:
    """The weights that ship with the product."""
    return tomllib.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))


def log_odds(features: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """The weighted sum of the features."""
    return np.asarray(
        weights["constant"] + sum(weights[name] * features[name] for name in features)
    )
