"""The distribution of one wet day's rain, or one week's rain or evaporation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import optimize, special

from perai.records.series import Floats, Integers

Family = Literal["exponential", "gamma", "weibull", "lognormal", "normal"]
RAIN_FAMILIES: tuple[Family, ...] = ("exponential", "gamma", "weibull", "lognormal")
EVAPORATION_FAMILIES: tuple[Family, ...] = ("gamma", "weibull", "lognormal", "normal")
FEWEST = 8
# A fit by likelihood need not keep the mean, but a generator must.
_MEAN_TOLERANCE = 0.02
_LEAST_SPREAD = 1e-6


@dataclass(frozen=True)
class Amount:
    """A lognormal has its median as `scale` and σ as `shape`; a normal, its mean and SD."""

    family: Family
    scale: float
    shape: float = 1.0

    @classmethod
    def lognormal(cls, mean: float, sd: float) -> "Amount":
        variance = math.log1p((sd / mean) ** 2)
        return cls("lognormal", mean * math.exp(-variance / 2), math.sqrt(variance))

    @property
    def mean(self) -> float:
        if self.family == "weibull":
            return self.scale * math.gamma(1 + 1 / self.shape)
        if self.family == "lognormal":
            return self.scale * math.exp(self.shape**2 / 2)
        return self.scale * (self.shape if self.family == "gamma" else 1)

    def quantile(self, chances: Any) -> Floats:
        match self.family:
            case "gamma":
                return self.scale * special.gammaincinv(self.shape, chances)
            case "lognormal":
                return self.scale * np.exp(self.shape * special.ndtri(chances))
            case "normal":
                return np.maximum(self.scale + self.shape * special.ndtri(chances), 0)
        return self.scale * (-np.log1p(-chances)) ** (1 / self.shape)

    def below(self, values: Floats) -> Floats:
        ratios = values / self.scale
        match self.family:
            case "gamma":
                return special.gammainc(self.shape, ratios)
            case "lognormal":
                return special.ndtr(np.log(ratios) / self.shape)
            case "normal":
                return special.ndtr((values - self.scale) / self.shape)
        return -np.expm1(-(ratios**self.shape))

    def log_density(self, values: Floats) -> Floats:
        ratios, k = values / self.scale, self.shape
        match self.family:
            case "gamma":
                return k * np.log(ratios) - ratios - special.gammaln(k) - np.log(values)
            case "lognormal":
                return -0.5 * (np.log(ratios) / k) ** 2 - np.log(values * k * math.sqrt(math.tau))
            case "normal":
                return -0.5 * ((values - self.scale) / k) ** 2 - math.log(k * math.sqrt(math.tau))
        return k * np.log(ratios) - ratios**k + np.log(k / values)


class AmountFit(NamedTuple):
    amount: Amount
    values: int
    aic: float
    anderson_darling: float
    chi_square_p: float | None


def _by_likelihood(values: Floats, family: Family) -> Amount:
    logs, mean = np.log(values), float(values.mean())
    if family == "normal":
        return Amount(family, mean, max(float(values.std()), _LEAST_SPREAD))
    if family == "lognormal":
        return Amount(family, math.exp(logs.mean()), max(float(logs.std()), _LEAST_SPREAD))
    if family == "exponential":
        return Amount(family, mean)
    gap, ratios = math.log(mean) - logs.mean(), values / values.max()

    def score(shape: float) -> float:
        if family == "gamma":
            return float(gap - math.log(shape) + special.digamma(shape))
        return float(np.average(logs, weights=ratios**shape) - 1 / shape - logs.mean())

    shape = optimize.brentq(score, 0.02, 500) if score(0.02) < 0 < score(500) else 500.0
    if family == "gamma":
        return Amount(family, mean / shape, shape)
    return Amount(family, float(values.max() * np.mean(ratios**shape) ** (1 / shape)), shape)


def _judged(amount: Amount, values: Floats) -> AmountFit:
    n, parameters = len(values), 1 if amount.family == "exponential" else 2
    below = np.clip(amount.below(np.sort(values)), 1e-12, 1 - 1e-12)
    darling = -n - np.mean((2 * np.arange(n) + 1) * (np.log(below) + np.log1p(-below[::-1])))
    classes, p = min(n // 5, 10), None
    if classes > parameters + 1:
        counts = np.bincount((below * classes).astype(int), minlength=classes)
        p = float(special.chdtrc(classes - parameters - 1, counts.var() * classes**2 / n))
    aic = 2 * parameters - 2 * float(amount.log_density(values).sum())
    return AmountFit(amount, n, aic, float(darling), p)


def fit_amount(values: Floats, families: Sequence[Family]) -> AmountFit:
    """The lowest AIC among the families that keep the mean. `values` are above 0."""
    if len(np.unique(values)) < 3:
        families = ["normal" if "normal" in families else "exponential"]
    fits = [_judged(_by_likelihood(values, family), values) for family in families]
    return min(
        fits, key=lambda f: (abs(f.amount.mean / values.mean() - 1) > _MEAN_TOLERANCE, f.aic)
    )


def fit_by_block(
    values: Floats, blocks: Integers, count: int, families: Sequence[Family]
) -> list[AmountFit]:
    """A block with few values borrows those of its neighbours in the year."""
    fits = []
    for block in range(count):
        away = np.abs((blocks - block + count // 2) % count - count // 2)
        reach = np.sort(away)[min(FEWEST, len(away)) - 1]
        fits.append(fit_amount(values[away <= reach], families))
    return fits


def draw_amounts(amounts: Sequence[Amount], blocks: Integers, chances: Floats) -> Floats:
    drawn = np.zeros(blocks.shape)
    for block, amount in enumerate(amounts):
        own = blocks == block
        drawn[own] = amount.quantile(chances[own])
    return drawn
