"""Depth by duration and return period. Durations are in hours, and depths in mm."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from perai.records.errors import InputError
from perai.records.series import Floats


class DepthCurve(Protocol):
    def depth(self, hours: ArrayLike, return_period: float) -> Floats: ...


def mononobe_depth(hours: ArrayLike, daily_depth: float) -> Floats:
    """From the mean intensity (R₂₄ / 24)·(24 / t)^(2/3)."""
    return daily_depth * np.cbrt(np.asarray(hours, dtype=float) / 24)


@dataclass(frozen=True)
class MalaysianCurve:
    """i = λ·T^κ / (d + θ)^η in mm/h, as in HP1 and MSMA."""

    scale: float
    kappa: float
    theta: float
    eta: float

    def depth(self, hours: ArrayLike, return_period: float) -> Floats:
        hours = np.asarray(hours, dtype=float)
        return hours * self.scale * return_period**self.kappa / (hours + self.theta) ** self.eta


@dataclass(frozen=True)
class FittedCurves:
    """i = a(T) / (d + θ)^η (Koutsoyiannis, Kozonis and Manetas 1998).

    One distribution gives a(T) for all durations, and η < 1, so curves can never cross: depth rises
    with both duration and return period.
    """

    theta: float
    eta: float
    quantile: Callable[[ArrayLike], Floats]
    label: str

    def depth(self, hours: ArrayLike, return_period: float) -> Floats:
        hours = np.asarray(hours, dtype=float)
        return hours * self.quantile(return_period) / (hours + self.theta) ** self.eta

    def as_malaysian(self) -> MalaysianCurve:
        """The nearest such formula for 2 to 100 years."""
        periods = np.array([2.0, 5, 10, 20, 50, 100])
        kappa, intercept = np.polyfit(np.log(periods), np.log(self.quantile(periods)), 1)
        return MalaysianCurve(float(np.exp(intercept)), float(kappa), self.theta, self.eta)


def fit_curves(
    maxima: Mapping[float, Floats], method: str = "gev", estimator: str | None = None
) -> FittedCurves:
    """`maxima` holds the annual maximum depths of each duration."""
    from scipy.optimize import least_squares

    from perai.frequency import fit

    if len(maxima) < 3:
        raise InputError(f"{len(maxima)} durations are too few for curves. Give at least 3.")
    for hours, depths in maxima.items():
        if len(depths) < 5 or not np.median(depths) > 0:
            raise InputError(
                f"the {hours:g} h maxima are {len(depths)} years. "
                "Give at least 5, with rain in them."
            )
    durations = np.array(list(maxima))
    # Design storms are the larger ones, so the upper half of each sample sets the shape.
    typical = np.log(
        [np.sort(depths)[len(depths) // 2 :].mean() / hours for hours, depths in maxima.items()]
    )

    def misfits(shape: Floats) -> Floats:
        rescaled = typical + shape[1] * np.log(durations + shape[0])
        return rescaled - rescaled.mean()

    start, limits = (0.5 * durations.min(), 0.7), ((0, 0.05), (durations.max(), 0.999))
    theta, eta = least_squares(misfits, start, bounds=limits).x
    pooled = np.concatenate(
        [depths / hours * (hours + theta) ** eta for hours, depths in maxima.items()]
    )
    fitted = fit(pooled, method, estimator)
    return FittedCurves(float(theta), float(eta), fitted.quantile, fitted.label)
