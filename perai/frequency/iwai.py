"""The Iwai–Kadoya fit of a three-parameter log-normal (JICA 1988, Annex A-2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from perai.records.errors import InputError
from perai.records.series import Floats

FEWEST_VALUES = 5
# With b this many times the mean, the logarithm no longer bends the data.
_GREATEST_SHIFT = 50
_REMEDY = 'Use method = "gumbel" or "lognormal", which fit any such series.'


@dataclass(frozen=True)
class IwaiFit:
    """ξ = a·log₁₀((x + b) / (x₀ + b)), with F(x) = (1 + erf ξ) / 2."""

    b: float
    x0: float
    inverse_a: float

    def quantile(self, return_period: ArrayLike) -> Floats:
        """The value exceeded once in `return_period` years, on average."""
        reduced = ndtri(1 - exceedance(return_period)) / math.sqrt(2)
        return (self.x0 + self.b) * 10 ** (reduced * self.inverse_a) - self.b


def exceedance(return_period: ArrayLike) -> Floats:
    periods = np.asarray(return_period, dtype=float)
    if not ((periods > 1) & (periods <= 1e9)).all():
        raise InputError("a return period must be above 1 year, and at most 1e9.")
    return 1 / periods


def checked_maxima(values: ArrayLike) -> Floats:
    """The values in rising order, if a distribution can be fitted to them at all."""
    ordered = np.sort(np.asarray(values, dtype=float))
    if len(ordered) < FEWEST_VALUES:
        raise InputError(
            f"{len(ordered)} values are too few for a fit. Give at least {FEWEST_VALUES} years."
        )
    if not (np.isfinite(ordered).all() and ordered[0] > 0):
        raise InputError("annual maxima must be finite and above zero. Leave out missing years.")
    if ordered[0] == ordered[-1]:
        raise InputError(
            f"every value is {ordered[0]:g}, so nothing can be fitted. Check the column."
        )
    return ordered


def fit_iwai(values: ArrayLike) -> IwaiFit:
    ordered = checked_maxima(values)
    geometric_mean = np.exp(np.log(ordered).mean())
    pairs = max((len(ordered) + 5) // 10, 1)
    smallest, largest = ordered[:pairs], ordered[::-1][:pairs]
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = (largest * smallest - geometric_mean**2) / (
            2 * geometric_mean - largest - smallest
        )
    b = float(shifts.mean())
    if not b < _GREATEST_SHIFT * ordered.mean():
        size = f"b = {b:.0f}" if math.isfinite(b) else "no finite b"
        raise InputError(
            f"Iwai–Kadoya gives {size} for these values, which makes it a normal distribution in "
            f"effect. {_REMEDY}"
        )
    if ordered[0] + b <= 0:
        raise InputError(
            f"Iwai–Kadoya fails for these values: its lower bound, {-b:.1f}, is not below the "
            f"smallest of them, {ordered[0]:g} (x + b ≤ 0). {_REMEDY}"
        )
    logarithms = np.log10(ordered + b)
    spread = math.sqrt(2) * logarithms.std(ddof=1)
    return IwaiFit(b, float(10 ** logarithms.mean() - b), float(spread))
