"""Location, scale and shape from a sample in rising order.

Estimators of two parameters work along the last axis, so that a bootstrap is one call.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from perai.frequency.families import EXPONENTIAL, GUMBEL, NORMAL, PEARSON
from perai.frequency.iwai import fit_iwai
from perai.frequency.methods import Recipe
from perai.frequency.positions import plotting_positions
from perai.records.errors import InputError
from perai.records.series import Floats

# Tied values let the likelihood grow without end as the scale shrinks.
_LEAST_LOG_SCALE = -9


class Estimate(NamedTuple):
    """Numbers for one sample, or arrays for many."""

    location: Any
    scale: Any
    shape: Any = 0.0


def estimate(ordered: Floats, recipe: Recipe) -> Estimate:
    if recipe.method == "iwai":
        iwai = fit_iwai(ordered)
        shape = iwai.inverse_a * math.log(10) / math.sqrt(2)
        return Estimate(iwai.x0, (iwai.x0 + iwai.b) * shape, shape)
    if recipe.method == "exponential":  # Its three estimators coincide.
        return Estimate(recipe.threshold, ordered.mean(axis=-1) - recipe.threshold)
    return _BY_NAME[recipe.estimator](ordered, recipe)


def l_moment_weights(n: int) -> Floats:
    """Three rows that turn a sorted sample into its first three unbiased L-moments."""
    below = np.arange(n)
    first = below / (n - 1)
    second = first * (below - 1) / (n - 2)
    return np.array([np.ones(n), 2 * first - 1, 6 * second - 6 * first + 1]) / n


def paper_points(ordered: Floats, recipe: Recipe) -> tuple[Floats, Floats]:
    """The reduced variates of the plotting positions, and the values that have one."""
    exceedance = plotting_positions(ordered.shape[-1], recipe.positions)[::-1]
    if recipe.minima and recipe.sign == 1:
        exceedance = 1 - exceedance[::-1]
    on_paper = (exceedance > 0) & (exceedance < 1)
    return recipe.entry.family.variate(exceedance[on_paper]), ordered[..., on_paper]


def _by_plot(ordered: Floats, recipe: Recipe) -> Estimate:
    variates, values = paper_points(ordered, recipe)
    centred = variates - variates.mean()
    slope = values @ centred / (centred @ centred)
    return Estimate(values.mean(axis=-1) - slope * variates.mean(), slope)


def _by_moments(ordered: Floats, recipe: Recipe) -> Estimate:
    family, n = recipe.entry.family, ordered.shape[-1]
    mean, deviation = ordered.mean(axis=-1), ordered.std(axis=-1, ddof=1)
    if family is NORMAL:
        return Estimate(mean, deviation)
    if family is PEARSON:
        cubes = (((ordered - mean) / deviation) ** 3).sum()
        return Estimate(mean, deviation, n * cubes / ((n - 1) * (n - 2)))
    if family is EXPONENTIAL:
        excess = mean - recipe.threshold
        shape = (1 - (excess / deviation) ** 2) / 2
        return Estimate(recipe.threshold, excess * (1 - shape), shape)
    reduced_mean, reduced_deviation = np.euler_gamma, math.pi / math.sqrt(6)
    if recipe.small_sample:
        variates = GUMBEL.variate(plotting_positions(n, "weibull"))
        reduced_mean, reduced_deviation = float(variates.mean()), float(variates.std())
    scale = deviation / reduced_deviation
    return Estimate(mean - reduced_mean * scale, scale)


def _by_l_moments(ordered: Floats, recipe: Recipe) -> Estimate:
    """Hosking's relations, solved rather than approximated."""
    family = recipe.entry.family
    mean, spread, third = l_moment_weights(ordered.shape[-1]) @ ordered.T
    if family is NORMAL:
        return Estimate(mean, spread * math.sqrt(math.pi))
    if recipe.method == "gumbel":
        return Estimate(mean - np.euler_gamma * spread / math.log(2), spread / math.log(2))
    excess = mean - (recipe.threshold or 0)
    ratio = spread / excess if family is EXPONENTIAL else third / spread
    if abs(ratio) > 0.99:
        raise InputError(
            f"{recipe.label} finds no shape for these values, because all but one are equal or "
            f"nearly so. {_two_parameters(recipe)}"
        )
    if family is EXPONENTIAL:
        shape = 2 - 1 / ratio
        return Estimate(recipe.threshold, excess * (1 - shape), shape)
    return (_pearson_from if family is PEARSON else _gev_from)(mean, spread, ratio)


def _gev_from(mean: float, spread: float, l_skew: float) -> Estimate:
    def growth(base: float, shape: Floats) -> Floats:
        return math.log(base) * special.exprel(shape * math.log(base))

    shape = _root(lambda k: 2 * growth(3, k) / growth(2, k) - 3 - l_skew, -10.0, 1.0)
    gamma = special.gamma(1 - shape)
    scale = spread / (growth(2, shape) * gamma)
    reduced_mean = (gamma - 1) / shape if abs(shape) > 1e-8 else np.euler_gamma
    return Estimate(mean - scale * reduced_mean, scale, shape)


def _pearson_from(mean: float, spread: float, l_skew: float) -> Estimate:
    if abs(l_skew) < 1e-4:
        return Estimate(mean, spread * math.sqrt(math.pi), l_skew * math.sqrt(12 * math.pi))
    skew = _root(
        lambda g: 6 * special.betainc(4 / g**2, 8 / g**2, 1 / 3) - 3 - abs(l_skew), 1e-4, 50.0
    )
    order = 4 / skew**2
    deviation = spread * math.sqrt(math.pi * order) / special.poch(order, 0.5)
    return Estimate(mean, deviation, math.copysign(skew, l_skew))


def _by_likelihood(ordered: Floats, recipe: Recipe) -> Estimate:
    if recipe.entry.has_shape:
        return _search_likelihood(ordered, recipe)
    if recipe.entry.family is NORMAL:
        return Estimate(ordered.mean(axis=-1), ordered.std(axis=-1))
    return _gumbel_likelihood(ordered)


def _gumbel_likelihood(ordered: Floats) -> Estimate:
    above = ordered - ordered[..., :1]
    mean = above.mean(axis=-1)

    def weights(scale: Floats) -> Floats:
        return np.exp(-above / scale[..., None])

    scale = _root(lambda s: s - mean + np.average(above, -1, weights(s)), 0 * mean, mean)
    return Estimate(ordered[..., 0] - scale * np.log(weights(scale).mean(axis=-1)), scale)


def _search_likelihood(ordered: Floats, recipe: Recipe) -> Estimate:
    """Climb from the two-parameter fit, whose range holds every value."""
    from scipy.optimize import minimize

    family = recipe.entry.family
    if family is EXPONENTIAL:
        start = Estimate(recipe.threshold, ordered.mean() - recipe.threshold)
    elif family is GUMBEL:
        start = _gumbel_likelihood(ordered)
    else:
        start = Estimate(ordered.mean(), ordered.std())
    standard = (ordered - start.location) / start.scale
    # Past this shape the density is infinite at the bound, or the mean is.
    limit = 2 if family is PEARSON else 1

    def cost(point: Floats) -> float:
        shape, log_scale, shift = point[0], point[1], point[2:].sum()
        density = family.log_density((standard - shift) / np.exp(log_scale), shape)
        total = log_scale - density.sum() / len(density)
        return total if abs(shape) < limit and math.isfinite(total) else 1e30

    free = 2 if family is EXPONENTIAL else 3
    simplex = np.vstack([np.zeros(free), 0.1 * np.eye(free)])
    options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 1500}
    with np.errstate(all="ignore"):
        best = minimize(cost, simplex[0], method="Nelder-Mead", options=options)
    if not best.success or abs(best.x[0]) > 0.98 * limit or best.x[1] < _LEAST_LOG_SCALE:
        raise InputError(
            f"{recipe.label} finds no maximum for these values: a parameter runs to its limit. "
            f"{_two_parameters(recipe)} L-moments may work too."
        )
    location = start.location + start.scale * best.x[2:].sum()
    return Estimate(location, start.scale * math.exp(best.x[1]), best.x[0])


def _two_parameters(recipe: Recipe) -> str:
    method = "exponential" if recipe.entry.for_peaks else "gumbel"
    return f'Use "{method}", which needs no shape.'


def _root(rising: Callable[[Floats], Floats], low: Any, high: Any) -> Floats:
    """Bisection of many roots at once, which spares the slow import of scipy.optimize."""
    for _ in range(44):
        middle = np.asarray((low + high) / 2)
        past = rising(middle) > 0
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2


_BY_NAME = {
    "moments": _by_moments,
    "l-moments": _by_l_moments,
    "likelihood": _by_likelihood,
    "plot": _by_plot,
}
