"""The fitted weights that turn signs into judgements. tools/fit_streets.py writes their file."""

import tomllib
from collections.abc import Mapping
from functools import cache

import numpy as np

from ...city.assets import ASSETS
from ...geometry.arrays import Floats

WEIGHTS_FILE = ASSETS / "street_weights.toml"

Weights = Mapping[str, Mapping[str, float]]
"""For each judgement (`own`, `neighbours`, `main_road`), a `constant` and each sign's weight."""


@cache
def fitted_weights() -> Weights:
    """The weights that ship with the product."""
    return tomllib.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))


def log_odds(signs: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """The weighted sum of the signs."""
    return np.asarray(weights["constant"] + sum(weights[name] * signs[name] for name in signs))
