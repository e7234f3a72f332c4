"""Street lengths as a mixture of two log-normal laws, fitted by expectation-maximisation.

It takes the lengths of whole streets, and gives the share, mean and spread of the short and of the
long ones. The method finds only a local optimum, so it starts from several splits and keeps the
likeliest.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats

FEWEST_STREETS = 5
"""The fit has five parameters."""
_LEAST_SPREAD = 0.05
"""Stops a part from collapsing onto streets of one length, as a grid's would."""
_FIRST_SHARES = (0.15, 0.5, 0.85)
"""The search is local, so it starts from several splits into short and long."""
_MOST_ROUNDS = 300
_SETTLED = 1e-7
"""A round's gain in mean log-likelihood at which the search stops."""
_BINS = 20


@dataclass(frozen=True)
class LengthFit:
    """Means and spreads are of the natural logarithm of the length in metres."""

    short_share: float
    short_mean: float
    short_spread: float
    long_mean: float
    long_spread: float
    residual: float
    """The root mean square of the histogram's misfit, over that of the histogram."""


def fit_lengths(lengths: Floats) -> LengthFit | None:
    """The likeliest mixture, or None if there are too few streets to tell."""
    logs = np.sort(np.log(lengths[lengths > 0]))
    if len(logs) < FEWEST_STREETS:
        return None
    _, parts = max((_climb(logs, share) for share in _FIRST_SHARES), key=lambda fit: fit[0])
    short, long = parts.T[np.argsort(parts[1], kind="stable")].tolist()
    span = (logs[0] - _LEAST_SPREAD, logs[-1] + _LEAST_SPREAD)
    seen, edges = np.histogram(logs, _BINS, span, density=True)
    expected = np.exp(_log_densities((edges[:-1] + edges[1:]) / 2, parts)).sum(axis=0)
    residual = float(np.linalg.norm(seen - expected) / np.linalg.norm(seen))
    return LengthFit(short[0], short[1], short[2], long[1], long[2], residual)


def _climb(logs: Floats, short_share: float) -> tuple[float, Floats]:
    """The mean log-likelihood reached from one split, and the two parts' share, mean and spread (3, 2)."""
    is_short = np.arange(len(logs)) < int(short_share * len(logs)) + (short_share < 0.5)
    belonging = np.array([is_short, ~is_short], dtype=float)
    likelihood = -np.inf
    for _ in range(_MOST_ROUNDS):
        counts = belonging.sum(axis=1) + np.finfo(float).tiny
        means = belonging @ logs / counts
        spreads = np.sqrt((belonging * (logs - means[:, None]) ** 2).sum(axis=1) / counts)
        parts = np.array([counts / len(logs), means, np.maximum(spreads, _LEAST_SPREAD)])
        densities = _log_densities(logs, parts)
        either = np.logaddexp(*densities)
        belonging = np.exp(densities - either)
        before, likelihood = likelihood, float(either.mean())
        if likelihood - before < _SETTLED:
            break
    return likelihood, parts


def _log_densities(logs: Floats, parts: Floats) -> Floats:
    shares, means, spreads = parts[:, :, None]
    peaks = np.log(shares / (spreads * np.sqrt(2 * np.pi)))
    return np.asarray(peaks - ((logs - means) / spreads) ** 2 / 2)
