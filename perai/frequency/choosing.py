"""How well a fit follows its sample, and which fit to prefer."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from perai.frequency import iwai
from perai.frequency.families import PEARSON
from perai.frequency.fitted import TINY, Fit, fit_recipe
from perai.frequency.fitted import fit as fit_values
from perai.frequency.methods import CATALOGUE, ESTIMATORS, Recipe
from perai.frequency.positions import plotting_positions
from perai.records.errors import InputError, suggest
from perai.records.series import Floats

SLSC_LIMIT = 0.04
_RANKING_PERIODS = (2, 5, 10, 20, 50, 100)
_MOST_REFITS = 100


@dataclass(frozen=True)
class Goodness:
    """Smaller is better, but for `ks_p`.

    `ks_p` and `ks_critical` (5 %) hold for a distribution chosen beforehand. With fitted parameters
    they are optimistic: a failure counts, but a pass says little.
    """

    slsc: float
    ks: float
    ks_critical: float
    ks_p: float
    anderson_darling: float
    chi_square: float | None
    """Kamble's ranking score, which is no test. None for peaks, or without positive quantiles."""
    jackknife_error: float | None
    """The standard error of the quantile. None if leaving a value out breaks the fit."""
    return_period: float


class Row(NamedTuple):
    fit: Fit
    goodness: Goodness


@dataclass(frozen=True)
class Comparison:
    """`rows` start with the recommended fit. `failures` maps a label to why it has no fit."""

    rows: tuple[Row, ...]
    failures: dict[str, str]
    recommended: Fit
    reason: str


def goodness(fit: Fit, return_period: float = 100) -> Goodness:
    """`return_period` is that of the quantile whose jackknife error is wanted."""
    iwai.exceedance(return_period)
    standard, above = _standardised(fit)
    n = len(above)
    ranks = np.arange(1, n + 1)
    ks = float(np.abs(1 - above - (ranks - 0.5) / n).max() + 0.5 / n)
    stephens = math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)
    logarithms = np.log1p(-above) + np.log(above[::-1])
    return Goodness(
        slsc=_slsc(fit, standard, above),
        ks=ks,
        ks_critical=float(special.kolmogi(0.05) / stephens),
        ks_p=float(special.kolmogorov(stephens * ks)),
        anderson_darling=float(-n - ((2 * ranks - 1) * logarithms).mean()),
        chi_square=_ranking_score(fit),
        jackknife_error=_jackknife_error(fit, return_period),
        return_period=return_period,
    )


def poor_fit_warnings(fit: Fit) -> list[str]:
    if (slsc := _slsc(fit, *_standardised(fit))) <= SLSC_LIMIT:
        return []
    return [f"{fit.label} fits poorly: its SLSC is {slsc:.3f}, above {SLSC_LIMIT}."]


def _standardised(fit: Fit) -> tuple[Floats, Floats]:
    """The rising sample in standard form, and the chance of exceeding each value."""
    location, scale, shape = fit._estimate
    standard = (fit._ordered - location) / scale
    return standard, np.clip(fit._recipe.entry.family.exceedance(standard, shape), TINY, 1 - TINY)


def _slsc(fit: Fit, standard: Floats, above: Floats) -> float:
    """Measured in the variate on which the fit is a straight line."""
    family = fit._recipe.entry.family
    shape = fit._estimate.shape
    if family is not PEARSON and shape != 0:
        standard, shape = family.variate(above), 0.0
    expected = family.standard(plotting_positions(len(above), "cunnane")[::-1], shape)
    top, bottom = family.standard([0.01, 0.99], shape)
    return float(np.sqrt(np.mean((standard - expected) ** 2)) / max(top - bottom, TINY))


def chi_square(observed: Floats, expected: Floats) -> float:
    return float(((observed - expected) ** 2 / expected).sum())


def _ranking_score(fit: Fit) -> float | None:
    """The "observed" depths are read off the frequency line: a normal fit of square roots."""
    if fit._recipe.entry.for_peaks or fit.values.min() < 0:
        return None
    expected = fit.quantile(_RANKING_PERIODS)
    if expected.min() <= 0:
        return None
    line = fit_values(
        fit.values, "normal", transform="sqrt", nil=fit._recipe.nil, minima=fit.minima
    )
    return chi_square(line.quantile(_RANKING_PERIODS), expected)


def _jackknife_error(fit: Fit, return_period: float) -> float | None:
    """Leave out each value in turn; in a long series, each of 100 random groups."""
    values = np.sort(fit.values)
    groups = min(len(values), _MOST_REFITS)
    group = np.random.default_rng(0).permutation(len(values)) % groups
    try:
        quantiles = [fit.refit(values[group != k]).quantile(return_period) for k in range(groups)]
    except InputError:
        return None
    return float(np.std(quantiles) * math.sqrt(groups - 1))


def compare_fits(values: ArrayLike, return_period: float = 100, **options: Any) -> Comparison:
    """Fit every method that suits the series, and recommend one.

    The options are those of `fit`, each applied to the methods that take it. Each method uses its
    default estimator, unless `estimator` names another or is "all".
    """
    iwai.exceedance(return_period)
    rows, failures = [], {}
    for recipe in _candidates(**options):
        try:
            fitted = fit_recipe(values, recipe)
            fitted.quantile(return_period)
        except InputError as error:
            failures[recipe.label] = str(error)
        else:
            rows.append(Row(fitted, goodness(fitted, return_period)))
    if not rows:
        raise InputError(next(iter(failures.values())))
    rows.sort(key=_preference)
    return Comparison(tuple(rows), failures, rows[0].fit, _reason(rows))


def _candidates(
    estimator: str | None = None,
    transform: str | None = None,
    small_sample: bool = False,
    **shared: Any,
) -> list[Recipe]:
    if estimator not in (None, "all", *ESTIMATORS):
        remedy = suggest(str(estimator), [*ESTIMATORS, "all"])
        raise InputError(f'there is no estimator "{estimator}". {remedy}')
    peaks = shared.get("threshold") is not None or shared.get("events_per_year") is not None
    recipes = []
    for method, entry in CATALOGUE.items():
        for name in entry.estimators if estimator else entry.estimators[:1]:
            if entry.for_peaks == peaks and estimator in (None, "all", name):
                recipe = Recipe(method, name, **shared)
                if method == "normal":
                    recipe = replace(recipe, transform=transform)
                if (method, name) == ("gumbel", "moments"):
                    recipe = replace(recipe, small_sample=small_sample)
                recipes.append(recipe)
    if not recipes:
        raise InputError(f'peaks have no estimator "{estimator}". Use "l-moments".')
    return recipes


def _preference(row: Row) -> tuple[int, float]:
    slsc, error = row.goodness.slsc, row.goodness.jackknife_error
    if slsc > SLSC_LIMIT:
        return 2, slsc
    return (1, slsc) if error is None else (0, error)


def _reason(rows: list[Row]) -> str:
    label, best = rows[0].fit.label, rows[0].goodness
    passing = sum(row.goodness.slsc <= SLSC_LIMIT for row in rows)
    if not passing:
        return (
            f"No fit has an SLSC of {SLSC_LIMIT} or less. {label} comes nearest, at "
            f"{best.slsc:.3f}; check the record and the plot before relying on it."
        )
    if passing == 1:
        return f"{label} is the only fit with an SLSC of {SLSC_LIMIT} or less ({best.slsc:.3f})."
    among = f"Of the {passing} fits with an SLSC of {SLSC_LIMIT} or less, {label} has the smallest"
    if best.jackknife_error is None:
        return f"{among} ({best.slsc:.3f}). None of them has a jackknife error."
    return (
        f"{among} jackknife error of the {best.return_period:g}-year value "
        f"({best.jackknife_error:.3g})."
    )
