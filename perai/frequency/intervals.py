"""Confidence intervals of quantiles, by a pivotal parametric bootstrap.

Each resample is a set of random probabilities. It gives the parameters that would have turned those
probabilities into a sample with the observed statistics. For two parameters that is exact.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from perai.frequency.estimators import Estimate, estimate, l_moment_weights
from perai.frequency.fitted import Fit
from perai.records.errors import InputError
from perai.records.series import Floats

_RESAMPLES = (100, 100_000)
_MOST_DRAWS = 20_000_000
_SCORES = np.linspace(-6, 6, 241)
_SHAPES = 60


def interval(
    fit: Fit, return_periods: ArrayLike, level: float = 0.9, seed: int = 0, resamples: int = 1000
) -> tuple[Floats, Floats]:
    """The lower and upper limits of each quantile, if the distribution is the right one.

    A limit on the wrong side of its quantile is moved to it.
    """
    low, high = resampled_limits(fit, return_periods, level, seed, resamples)
    best = fit.quantile(return_periods)
    return np.minimum(low, best), np.maximum(high, best)


def resampled_limits(
    fit: Fit, return_periods: ArrayLike, level: float = 0.9, seed: int = 0, resamples: int = 1000
) -> tuple[Floats, Floats]:
    """These follow the sample's L-moments, so they can miss a poor fit by another estimator."""
    count = len(fit._ordered)
    most = min(_RESAMPLES[1], _MOST_DRAWS // count)
    if not 0 < level < 1:
        raise InputError("the confidence level must lie between 0 and 1: write 90 % as 0.9.")
    if not _RESAMPLES[0] <= resamples <= most:
        raise InputError(f"for {count} values, give {_RESAMPLES[0]} to {most:,} resamples.")
    if seed < 0:
        raise InputError("the seed must be zero or more.")
    random = np.random.default_rng(seed)
    solve = _matching_l_moments if fit._recipe.entry.has_shape else _pivoting
    found = np.hstack([solve(fit, scores) for scores in _batches(random, resamples, count)])
    yearly = fit._chance_of(return_periods)[..., None]
    chance = fit._among_fitted(yearly, _weights(fit, random, resamples))
    quantiles = fit._value(chance, Estimate(*found))
    low, high = np.quantile(quantiles, [(1 - level) / 2, (1 + level) / 2], axis=-1)
    return low, high


def _batches(random: np.random.Generator, resamples: int, count: int) -> Iterator[Floats]:
    """Rows of rising normal scores, a few megabytes at a time."""
    rows = min(2000, 500_000 // count)
    for done in range(0, resamples, rows):
        scores = random.standard_normal((min(rows, resamples - done), count))
        yield np.sort(scores.clip(_SCORES[0], _SCORES[-1] - 1e-9), axis=1)


def _weights(fit: Fit, random: np.random.Generator, resamples: int) -> Floats | float:
    """The rate of peaks and the share of nil years are estimates too: Jeffreys's draws of them."""
    count, nils = len(fit._ordered), len(fit.values) - len(fit._ordered)
    if fit._recipe.entry.for_peaks:
        return fit._weight * random.gamma(count + 0.5, 1 / count, resamples)
    return random.beta(count + 0.5, nils + 0.5, resamples) if nils else 1.0


def _pivoting(fit: Fit, scores: Floats) -> Floats:
    recipe = fit._recipe
    if recipe.entry.for_peaks:
        recipe = replace(recipe, threshold=0.0)
    standard = estimate(recipe.entry.family.variate(ndtr(-scores)), recipe)
    scale = fit._estimate.scale / standard.scale
    return np.array([fit._estimate.location - scale * standard.location, scale, 0 * scale])


def _matching_l_moments(fit: Fit, scores: Floats) -> Floats:
    """A shape has no pivot, so find the one that gives each resample the observed L-moments."""
    entry, threshold = fit._recipe.entry, fit._recipe.threshold
    shapes = np.linspace(*entry.family.shapes, _SHAPES)
    weights = l_moment_weights(len(fit._ordered))
    table = entry.family.standard(ndtr(-_SCORES)[:, None], shapes)
    first, second, third = (_onto_grid(scores, row) @ table for row in weights)
    mean, spread, observed_third = weights @ fit._ordered
    # Far into the shapes, a small resample can crowd onto the bound.
    second = np.maximum(second, 1e-12)
    if threshold is None:
        ratios, observed = third / second, observed_third / spread
    else:
        ratios, observed = second / first, spread / (mean - threshold)
    rows = np.arange(len(scores))
    left = ((ratios < observed).sum(axis=1) - 1).clip(0, _SHAPES - 2)
    rise = np.maximum(ratios[rows, left + 1] - ratios[rows, left], 1e-12)
    part = ((observed - ratios[rows, left]) / rise).clip(0, 1)

    def at_shape(grid: Floats) -> Floats:
        return (1 - part) * grid[rows, left] + part * grid[rows, left + 1]

    scale = spread / at_shape(second)
    location = mean - scale * at_shape(first) if threshold is None else threshold + 0 * scale
    return np.array([location, scale, shapes[left] + part * (shapes[1] - shapes[0])])


def _onto_grid(scores: Floats, weights: Floats) -> Floats:
    """Share each value's weight between its two neighbours on the grid of scores.

    L-moments are linear in the values, so one matrix product then gives them for every shape.
    """
    rows, columns = len(scores), len(_SCORES)
    part, left = np.modf((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]))
    cells = (left.astype(int) + columns * np.arange(rows)[:, None]).ravel()
    shared = np.bincount(cells, ((1 - part) * weights).ravel(), rows * columns)
    shared += np.bincount(cells + 1, (part * weights).ravel(), rows * columns)
    return np.asarray(shared, dtype=float).reshape(rows, columns)
