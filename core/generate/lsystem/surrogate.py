"""Guessing a genome's fitness terms from those of the towns grown so far.

Growing a town costs a thousand times as much as guessing, so the search makes many mutants and grows
only the most promising: pre-selection, in surrogate-assisted evolution. The guess is a Gaussian
process's, in which each gene counts by its weight in a linear fit, since most genes do little.
"""

import numpy as np

from ...geometry.arrays import Floats

_LINEAR_RIDGE, _KERNEL_RIDGE = 0.3, 0.1
"""Chance moves a town's terms too, so neither fit is to pass through its points."""
_LEAST_RELEVANCE = 0.2
"""Of the mean. A gene that has done nothing so far may only have been tried too little."""


def guessed_terms(tried: Floats, terms: Floats, genomes: Floats) -> tuple[Floats, Floats]:
    """The terms (M, T) of genomes (M, G), from those (N, T) of tried ones. Genes span about 0 to 1.

    With them comes each guess's doubt: from 0 beside tried genomes, to 1 far from all.
    """
    centre, mean = tried.mean(axis=0), terms.mean(axis=0)
    tried, genomes, terms = tried - centre, genomes - centre, terms - mean
    slopes = tried.T @ _ridge(tried @ tried.T, terms, _LINEAR_RIDGE)
    relevance = np.linalg.norm(slopes, axis=1)
    relevance += _LEAST_RELEVANCE * relevance.mean()
    tried, genomes = tried * relevance, genomes * relevance
    among = _squared_distances(tried, tried)
    reach = among.mean() or 1.0
    nearness = np.exp(-_squared_distances(tried, genomes) / reach)
    weights = _ridge(np.exp(-among / reach), nearness, _KERNEL_RIDGE)
    return mean + weights.T @ terms, np.sqrt(np.maximum(1 - (weights * nearness).sum(axis=0), 0))


def _ridge(kernel: Floats, values: Floats, ridge: float) -> Floats:
    return np.asarray(np.linalg.solve(kernel + ridge * np.eye(len(kernel)), values))


def _squared_distances(rows: Floats, others: Floats) -> Floats:
    squares = (rows**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.asarray(np.maximum(squares - 2 * rows @ others.T, 0))
