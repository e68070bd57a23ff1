"""The wetness model's weights by non-negative least squares, and its capacity by search."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar, nnls

from perai.records.dates import DAY
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.runoff.wetness import (
    INPUTS,
    WetnessModel,
    delayed,
    soil_wetness,
    touches_gap,
    weighted_rains,
)

_LEAST_ROWS = 100
_CAPACITIES = np.geomspace(10, 3000, 11)  # mm
_LONGEST_TAIL, _LONGEST_HUMP = 128 * DAY, 8 * DAY
# Neighbouring delays are nearly alike; a light penalty shares the weight among them.
_RIDGE = 1e-3
_FADED = 0.1


@dataclass(frozen=True)
class WetnessFit:
    """`search` holds each capacity that was tried, in mm, with its NSE on the fitted rows."""

    model: WetnessModel
    search: tuple[tuple[float, float], ...]
    wetness: Floats


def fit_wetness(rain: Floats, flow: Floats, pet: Floats, step: float) -> WetnessFit:
    """Depths are in mm per step, with NaN in the gaps of rain and flow. `step` is in s."""
    kept = np.isfinite(flow + touches_gap(rain))
    if kept.sum() < _LEAST_ROWS:
        raise InputError(
            f"too few rows: {kept.sum()} have flow and unbroken rain in the fitted period, and a "
            f"fit needs {_LEAST_ROWS}. Fit a longer period."
        )
    kept[: min(round(365 * DAY / step), np.flatnonzero(kept)[kept.sum() // 8])] = False
    mean_rain = float(np.nanmean(rain))
    net_rain = np.nan_to_num(rain, nan=mean_rain) - pet
    if net_rain.max() < 1e-6 or np.ptp(flow[kept]) == 0:
        raise InputError(
            "no admissible model: the flow never varies, or the rain never exceeds the "
            "evaporation. Check the columns and their units."
        )
    tails, greatest = _tails(step, int(kept.sum())), float(net_rain.max())
    # The unknown start fades as the longest recession does. It is fitted, of either sign, and
    # then dropped, which matters only when the record is too short to warm up.
    fading = np.exp(-np.flatnonzero(kept) / max(delay for _, delay in tails))
    start = [fading, -fading] if fading[0] > _FADED else []
    search: dict[float, float] = {}

    @cache
    def fit_at(capacity: float) -> WetnessModel:
        usual = float(soil_wetness(net_rain, capacity, 0.5).mean().clip(0, 1))
        inputs = weighted_rains(net_rain, soil_wetness(net_rain, capacity, usual), greatest)
        terms = [delayed(values, tails, values.mean())[:, kept] for values in inputs]
        found, search[capacity] = _regress(
            np.vstack([np.ones(kept.sum()), *terms, *start]), flow[kept]
        )
        weights = tuple(map(tuple, found[1 : len(found) - len(start)].reshape(INPUTS, -1).tolist()))
        means = tuple(inputs.mean(axis=1).tolist())
        return WetnessModel(
            step, capacity, float(found[0]), tails, weights, greatest, mean_rain, usual, means
        )

    def shortfall(log_capacity: float) -> float:
        return 1 - search[fit_at(float(f"{np.exp(log_capacity):.3g}")).capacity]

    grid = np.log(_CAPACITIES)
    best = int(np.argmin([shortfall(each) for each in grid]))
    around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    minimize_scalar(shortfall, bounds=around, method="bounded", options={"xatol": 0.02})
    model = fit_at(max(search, key=search.__getitem__))
    wetness = soil_wetness(net_rain, model.capacity, model.mean_wetness)
    return WetnessFit(model, tuple(sorted(search.items())), wetness)


def _tails(step: float, rows: int) -> tuple[tuple[int, float], ...]:
    """Recessions of one store, and humps of three, whose delays double while the record allows."""
    delays = [2.0**power for power in range(1, 24) if 2**power <= rows / 2]
    recessions = [(1, delay) for delay in delays if delay * step <= _LONGEST_TAIL]
    humps = [(3, delay) for delay in delays[1:] if delay * step <= _LONGEST_HUMP]
    return (*recessions, *humps)


def _regress(terms: Floats, flow: Floats) -> tuple[Floats, float]:
    """Non-negative weights of the rows of `terms`, and the NSE that they reach."""
    products = terms @ terms.T
    scale = np.sqrt(products.diagonal()).clip(1e-9 * np.sqrt(products.max()))
    spreads = terms.var(axis=1) * len(flow) / scale**2
    root = np.linalg.cholesky(products / np.outer(scale, scale) + np.diag(_RIDGE * spreads + 1e-10))
    weights = nnls(root.T, np.linalg.solve(root, terms @ flow / scale), maxiter=10_000)[0] / scale
    return weights, float(1 - np.mean((weights @ terms - flow) ** 2) / flow.var())
