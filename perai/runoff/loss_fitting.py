"""Loss curves fitted to storms' total and effective rain, in mm, by least squares."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from perai.records.series import Floats
from perai.runoff.losses import CurveNumberLoss, quadratic_effective_rain
from perai.runoff.scores import nash_sutcliffe

LEAST_STORMS, GREATEST_LOSS = 3, 1e5


@dataclass(frozen=True)
class LossFit:
    """`curve` gives effective rain from total rain, for any value of the one parameter."""

    curve: Callable[[Floats, float], Floats]
    value: float
    standard_error: float | None
    rms_error: float
    nse: float | None

    def effective(self, total: Floats) -> Floats:
        return self.curve(total, self.value)


def curve_number_effective_rain(total: Floats, number: float) -> Floats:
    nothing = np.zeros(len(total))
    return CurveNumberLoss(number).running_off(nothing, total, nothing)


def fit_max_loss(total: Floats, effective: Floats) -> LossFit:
    grid = np.append(0, np.geomspace(0.1, GREATEST_LOSS, 200))
    return _fit(quadratic_effective_rain, grid, total, effective)


def fit_curve_number(total: Floats, effective: Floats) -> LossFit:
    return _fit(curve_number_effective_rain, np.linspace(1, 100, 397), total, effective)


def _fit(
    curve: Callable[[Floats, float], Floats], grid: Floats, total: Floats, effective: Floats
) -> LossFit:
    def squares(value: float) -> float:
        return float(np.sum((curve(total, value) - effective) ** 2))

    # A grid comes first, since the sum is flat wherever a curve gives no runoff at all.
    best = int(np.argmin([squares(value) for value in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    value = float(minimize_scalar(squares, bounds=bounds, method="bounded").x)
    fitted, nudge = curve(total, value), 1e-6 * max(value, 1)
    slopes = (curve(total, value + nudge) - fitted) / nudge
    return LossFit(
        curve,
        value,
        _standard_error(slopes, effective - fitted),
        float(np.sqrt(squares(value) / len(total))),
        nash_sutcliffe(effective, fitted),
    )


def _standard_error(slopes: Floats, residuals: Floats) -> float | None:
    """MacKinnon and White's HC3: scatter grows with a storm's size, and the largest weigh most.

    None if one storm alone fixes the parameter.
    """
    weight = float(np.sum(slopes**2))
    if weight == 0 or (leverage := slopes**2 / weight).max() > 1 - 1e-9:
        return None
    return float(np.linalg.norm(slopes * residuals / (1 - leverage)) / weight)
