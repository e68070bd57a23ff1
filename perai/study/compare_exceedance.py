"""How often a level is exceeded when the year's greatest storm falls at any time of the tide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from perai.records.series import Floats
from perai.study.compare_criteria import (
    PEAK_LEVEL,
    groups,
    level_indicators,
    plain,
    results_of,
    spread,
    storm_axis,
    values_at,
)

MOST_CURVES = 200
ASSUMPTION = (
    "One storm a year counts, and it is as likely at each of the tide times run. Between the"
    " return periods run, level is linear in the Gumbel variate; beyond them, the line at each end"
    " is continued. The bounds assume only that a greater storm gives no lower a level there."
)
_USUAL_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)
_ALWAYS, _NEVER = -4.0, 30.0  # Gumbel variates that are exceeded every year, and in none
_FAR = 1e6  # m, standing for a level without limit

Curves = tuple[Floats, Floats]
"""Rising Gumbel variates of the rain, and the levels at them by curve, tide time and variate."""


def gumbel_variate(return_period: Floats) -> Floats:
    """y = −ln(−ln(1 − 1/T))."""
    return -np.log(-np.log1p(-1 / return_period))


def _chance(variate: Floats) -> Floats:
    return -np.expm1(-np.exp(-variate))


def exceedance(curves: Curves, level: Floats) -> Floats:
    """The annual chance of passing `level`, one for each curve, by total probability.

    P(Z > z) = (1/n) Σⱼ P(Zⱼ(y) > z) over n tide times, where Zⱼ is piecewise linear in the
    rain's Gumbel variate y. Each upward crossing of z adds the chance of rain beyond it, and
    each downward one takes that away, so the sum is exact even where more rain lowers a peak.
    """
    variates, levels = curves
    above = levels > level[:, None, None]
    curve, tide, piece = np.nonzero(above[..., 1:] != above[..., :-1])
    first, last = levels[curve, tide, piece], levels[curve, tide, piece + 1]
    crossing = variates[piece] + np.diff(variates)[piece] * (level[curve] - first) / (last - first)
    crossed = np.bincount(curve, np.sign(last - first) * _chance(crossing), len(levels))
    return (above[..., 0].sum(axis=1) + crossed) / levels.shape[1]


def return_level(curves: Curves, period: float, low: Floats, high: Floats) -> Floats:
    """The level passed once in `period` years, by bisection; NaN if not within the limits."""
    chance = (1 + 1e-9) / period
    inside = (exceedance(curves, low) > chance) & (exceedance(curves, high) < 1 / period - 1e-13)
    for _ in range(int(np.log2((high - low).max() / 1e-4)) + 1):
        middle = (low + high) / 2
        is_passed = exceedance(curves, middle) > chance
        low, high = np.where(is_passed, middle, low), np.where(is_passed, high, middle)
    return np.where(inside, np.round((low + high) / 2, 4), np.nan)


def _extensions(variates: Floats, levels: Floats) -> tuple[Curves, Curves, Curves]:
    """Beyond the storms run: the likely curves, then the lowest and highest that could be."""
    slopes = np.maximum(np.diff(levels) / np.diff(variates), 0)
    first, last = levels[..., :1], levels[..., -1:]
    before = first + slopes[..., :1] * (_ALWAYS - variates[0])
    after = last + slopes[..., -1:] * (_NEVER - variates[-1])
    return (
        (np.r_[_ALWAYS, variates, _NEVER], np.concatenate([before, levels, after], axis=-1)),
        (np.r_[variates[0], variates], np.concatenate([first - _FAR, levels], axis=-1)),
        (np.r_[variates, variates[-1]], np.concatenate([levels, last + _FAR], axis=-1)),
    )


def flood_frequency(
    table: pd.DataFrame, axes: Sequence[str], tide_axis: str | None
) -> dict[str, Any] | None:
    """By station, a curve for each combination of the other axes in which no member failed."""
    found = storm_axis(table, axes, "return_period")
    if found is None or tide_axis is None or found[1].min() <= 1:
        return None
    axis, years_by_row = found
    years, storms = np.unique(years_by_row, return_inverse=True)
    others = [name for name in axes if name not in (axis, tide_axis)]
    (cases, firsts), (tides, tide_rows) = groups(table, others), groups(table, [tide_axis])
    usual = [period for period in _USUAL_PERIODS if years[0] < period < years[-1]]
    periods = np.unique(np.r_[years if len(years) <= 8 else years[[0, -1]], usual])
    stations = {}
    for indicator in level_indicators(table, axes):
        name, peaks = indicator.removesuffix(PEAK_LEVEL), results_of(table, indicator)
        levels = spread(peaks, cases, tides, storms)
        highest = levels.max(axis=(1, 2))
        whole = np.flatnonzero(~np.isnan(highest))
        kept = np.sort(whole[np.argsort(-highest[whole], kind="stable")[:MOST_CURVES]])
        flood_levels = np.full(len(kept), np.nan)
        if f"{name}.freeboard_m" in table:
            flood_levels = (peaks + results_of(table, f"{name}.freeboard_m"))[firsts[kept]]
        figures = _figures(gumbel_variate(years), levels[kept], periods, flood_levels)
        stations[name] = {
            "failed": len(firsts) - len(whole),
            "left_out": len(whole) - len(kept),
            "curves": [
                {"where": where} | each
                for where, each in zip(values_at(table, others, firsts[kept]), figures, strict=True)
            ],
        }
    return {
        "axis": axis,
        "tide_times": len(tide_rows),
        "return_periods": periods.tolist(),
        "assumption": ASSUMPTION,
        "stations": stations,
    }


def _figures(
    variates: Floats, levels: Floats, periods: Floats, flood_levels: Floats
) -> list[dict[str, Any]]:
    if not len(levels):
        return []
    figures: list[dict[str, Any]] = [{} for _ in levels]
    # No T-year level within the periods run lies outside the levels run.
    low, high = levels.min(axis=(1, 2)) - 0.01, levels.max(axis=(1, 2)) + 0.01
    for curves, bound in zip(_extensions(variates, levels), ("", "_low", "_high"), strict=True):
        found = np.column_stack([return_level(curves, period, low, high) for period in periods])
        chances = np.where(np.isnan(flood_levels), np.nan, exceedance(curves, flood_levels))
        for each, row, chance in zip(figures, found, chances, strict=True):
            each[f"levels{bound}_m"] = [plain(level) for level in row]
            each[f"flood_chance{bound}"] = plain(np.clip(chance, 0, 1))
    return figures
