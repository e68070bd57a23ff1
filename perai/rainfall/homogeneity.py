"""Whether a series of annual values keeps one mean: Buishand's test and the Mann–Kendall test."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from perai.records.series import Floats, Integers

FEWEST_YEARS = 10
LEVELS = (90, 95, 99)
# Buishand (1982), as given by Raes (2004): n, then Q/√n and R/√n at each of LEVELS.
_CRITICAL = np.array(
    [
        [np.inf, 1.22, 1.36, 1.63, 1.62, 1.75, 2.00],
        [100, 1.17, 1.29, 1.55, 1.50, 1.62, 1.86],
        [50, 1.14, 1.27, 1.52, 1.44, 1.55, 1.78],
        [40, 1.13, 1.26, 1.50, 1.42, 1.53, 1.74],
        [30, 1.12, 1.24, 1.46, 1.40, 1.50, 1.70],
        [20, 1.10, 1.22, 1.42, 1.34, 1.43, 1.60],
        [10, 1.05, 1.14, 1.29, 1.21, 1.28, 1.38],
    ]
)


@dataclass(frozen=True)
class Buishand:
    """`q` and `r` are divided by √n. The second part begins at position `split`."""

    deviations: Floats
    q: float
    r: float
    q_level: int | None
    """The highest of LEVELS at which Q rejects homogeneity."""
    r_level: int | None
    split: int
    mean_before: float
    mean_after: float


@dataclass(frozen=True)
class Trend:
    """`slope` is Sen's, per year, with its 95 % interval. `p_value` is two-sided."""

    tau: float
    p_value: float
    slope: float
    slope_low: float
    slope_high: float
    intercept: float


def critical_values(count: int, level: int) -> tuple[float, float]:
    """Q/√n and R/√n, interpolated in 1/√n, in which they are nearly straight."""
    column, rows = 1 + LEVELS.index(level), _CRITICAL[:, 0] ** -0.5
    q, r = (float(np.interp(count**-0.5, rows, _CRITICAL[:, c])) for c in (column, column + 3))
    return q, r


def buishand(values: Floats) -> Buishand | None:
    """S_k = Σ (x − mean) / s over the first k; Q = max |S_k|; R = max S_k − min S_k.

    s has the divisor n, which the table assumes. None if the values are too few, or all alike.
    """
    if not _can_be_tested(values):
        return None
    count = len(values)
    deviations = np.cumsum(values - values.mean()) / values.std()
    split = int(np.abs(deviations[:-1]).argmax()) + 1
    q, r = np.abs(deviations).max() / count**0.5, np.ptp(deviations) / count**0.5
    q_level, r_level = (
        max((each for each in LEVELS if found > critical_values(count, each)[i]), default=None)
        for i, found in enumerate((q, r))
    )
    means = float(values[:split].mean()), float(values[split:].mean())
    return Buishand(deviations, float(q), float(r), q_level, r_level, split, *means)


def mann_kendall(years: Integers, values: Floats) -> Trend | None:
    """Kendall's τ against time, for independent years. None if they are too few, or all alike."""
    if not _can_be_tested(values):
        return None
    test = stats.kendalltau(years, values)
    slope, intercept, low, high = map(float, stats.theilslopes(values, years, method="joint"))
    return Trend(float(test.statistic), float(test.pvalue), slope, low, high, intercept)


def _can_be_tested(values: Floats) -> bool:
    return len(values) >= FEWEST_YEARS and bool(np.ptp(values) > 1e-9 * np.abs(values).max())
