"""Regression kernels in two stages (Ito, Shiraishi and Oonishi 1980).

The linear kernel is fitted to the rows below a threshold, where the catchment is nearly linear,
and the quadratic kernel to what it leaves in all rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats
from perai.runoff.lag_search import ROWS_PER_COEFFICIENT, delay_of, search_lags, sizes
from perai.runoff.volterra import MOST_LAGS, MOST_QUADRATIC_LAGS, VolterraModel, lagged

_LEAST_ROWS, _USUAL_LAGS, _THRESHOLDS, _CORRELOGRAM_LAGS = 30, 60, 40, 30
_LEAST_CORRELATION = 0.15


@dataclass(frozen=True)
class Candidate:
    """The linear model of one threshold, and its correlations over the rows that it keeps."""

    threshold: float
    rows: int
    constant: float
    kernel: Floats
    r: float
    r_log: float


@dataclass(frozen=True)
class FmdFit:
    """`standard_errors` are the linear kernel's, and `correlogram` is the rain's from lag 0."""

    model: VolterraModel
    chosen: Candidate
    candidates: tuple[Candidate, ...]
    standard_errors: Floats
    correlogram: Floats
    steps: int
    subset: str

    @property
    def threshold(self) -> float:
        return self.chosen.threshold


def fit_fmd(
    rain: Floats,
    flow: Floats,
    *,
    subset: Literal["fmd", "fmr"] = "fmd",
    criterion: Literal["r_log", "r"] = "r_log",
    thresholds: Sequence[float] | None = None,
    most_lags: int | None = None,
    quadratic_lags: int = 6,
) -> FmdFit:
    """Rain, flow and thresholds are in mm per step, with NaN in gaps."""
    from statsmodels.tsa.stattools import acf

    both, by_rain = np.isfinite(rain + flow), subset == "fmr"
    steps = int(both.sum())
    _check_sizes(steps, most_lags, quadratic_lags)
    values, lags = (rain if by_rain else flow)[both], most_lags or min(_USUAL_LAGS, steps // 6)
    # Thresholds below the median keep little but recessions, so they are a last resort.
    for tried in [thresholds] if thresholds else [_usual_thresholds(values, q) for q in (0.5, 0.1)]:
        if candidates := _candidates(rain, flow, np.unique(tried), lags, by_rain):
            break
    if not candidates:
        raise InputError(
            "no threshold gives an admissible model: each keeps too few rows, or flow does not "
            "rise with rain. Check that rain and flow are on the same clock, try higher "
            "thresholds, or use the wetness model."
        )
    chosen = max(candidates, key=lambda each: (round(getattr(each, criterion), 9), each.rows))
    linear, errors = _final_linear(rain, flow, chosen, by_rain)
    model = _with_quadratic(linear, rain, flow, quadratic_lags) if quadratic_lags else linear
    correlogram = acf(rain, nlags=min(_CORRELOGRAM_LAGS, steps // 2), missing="conservative")
    return FmdFit(model, chosen, candidates, errors, correlogram, steps, subset)


def _check_sizes(steps: int, most_lags: int | None, quadratic_lags: int) -> None:
    if (most_lags or 0) > MOST_LAGS or quadratic_lags > MOST_QUADRATIC_LAGS:
        raise InputError(
            f"the linear kernel takes up to {MOST_LAGS} lags, and the quadratic one up to "
            f"{MOST_QUADRATIC_LAGS}. Ask for fewer."
        )
    if steps < _LEAST_ROWS:
        raise InputError(
            f"too few rows: {steps} have both rain and flow in the fitted period, and a fit needs "
            f"{_LEAST_ROWS}. Fit a longer period."
        )


def _usual_thresholds(values: Floats, quantile: float) -> list[float]:
    """Round numbers in equal ratios, from a quantile of the values above zero to their greatest."""
    positive = values[values > 0]
    if not len(positive):
        return [0.0]
    steps = np.geomspace(np.quantile(positive, quantile), 1.06 * positive.max(), _THRESHOLDS)
    return [float(f"{value:.2g}") for value in steps]


def _candidates(
    rain: Floats, flow: Floats, thresholds: Floats, most_lags: int, by_rain: bool
) -> tuple[Candidate, ...]:
    found = search_lags(rain, flow, thresholds, most_lags, by_rain)
    return tuple(
        candidate
        for threshold, coefficients in zip(thresholds.tolist(), found, strict=True)
        if coefficients is not None
        and (candidate := _judged(rain, flow, threshold, coefficients, by_rain))
    )


def _judged(
    rain: Floats, flow: Floats, threshold: float, coefficients: Floats, by_rain: bool
) -> Candidate | None:
    constant, kernel = float(coefficients[0]), coefficients[1:]
    kept = sizes(rain, flow, len(kernel), by_rain) <= threshold
    pair = np.array([flow[kept], constant + np.convolve(rain, kernel)[: len(rain)][kept]])
    # Flows of zero have no logarithm, so none counts as less than a hundredth of the mean.
    logs = np.log(pair.clip(max(pair[0].mean() / 100, 1e-12)))
    if np.ptp(logs, axis=1).min() < 1e-9:
        return None
    r, r_log = (float(np.corrcoef(values)[0, 1]) for values in (pair, logs))
    if delay_of(kernel) and r < _LEAST_CORRELATION:  # among many lags, one is positive by chance
        return None
    return Candidate(threshold, int(kept.sum()), constant, kernel, r, r_log)


def _final_linear(
    rain: Floats, flow: Floats, chosen: Candidate, by_rain: bool
) -> tuple[VolterraModel, Floats]:
    """With Newey and West's standard errors, since residuals persist from step to step."""
    from statsmodels.regression.linear_model import OLS

    lags, delay = len(chosen.kernel), delay_of(chosen.kernel)
    rains = lagged(rain, lags)[:, delay:]
    kept = sizes(rain, flow, lags, by_rain) <= chosen.threshold
    # Dropped rows stay as zeros, so that neighbours in the table are neighbours in time.
    terms = np.where(kept[:, None], np.column_stack([np.ones(len(rain)), rains]), 0)
    window = max(int(4 * (chosen.rows / 100) ** (2 / 9)), min(lags, _CORRELOGRAM_LAGS))
    fitted = OLS(np.where(kept, flow, 0), terms, hasconst=False).fit(
        method="qr", cov_type="HAC", cov_kwds={"maxlags": window}
    )
    kernel, errors = (np.pad(each[1:], (delay, 0)) for each in (fitted.params, fitted.bse))
    return VolterraModel(float(fitted.params[0]), tuple(kernel.tolist())), errors


def _with_quadratic(linear: VolterraModel, rain: Floats, flow: Floats, lags: int) -> VolterraModel:
    kept = np.isfinite(sizes(rain, flow, max(lags, len(linear.linear)), by_rain=False))
    first, second = np.triu_indices(lags)
    if kept.sum() < ROWS_PER_COEFFICIENT * (len(first) + 1):
        raise InputError(
            f"too few rows: {kept.sum()} cannot fix a quadratic kernel of {lags} lags. Fit a "
            "longer period, or ask for fewer quadratic lags."
        )
    recent = lagged(rain, lags)[kept]
    terms = np.column_stack([np.ones(len(recent)), recent[:, first] * recent[:, second]])
    coefficients = np.linalg.lstsq(terms, (flow - linear.predict(rain))[kept])[0]
    kernel = np.zeros((lags, lags))
    kernel[first, second] = coefficients[1:]
    constant = linear.constant + float(coefficients[0])
    return VolterraModel(constant, linear.linear, tuple(map(tuple, kernel.tolist())))
