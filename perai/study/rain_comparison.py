"""Generated rain beside the record, its extremes included."""

from typing import Any

import numpy as np
from scipy import stats

from perai.frequency.positions import plotting_positions
from perai.rainfall.events import find_runs, moving_totals
from perai.rainfall.generator_fitting import steps_of
from perai.rainfall.markov import share_test, wet_states
from perai.records.daily import Daily
from perai.records.periods import Block, block_count, block_labels
from perai.records.series import Floats
from perai.study.analysis import Row, correlation, described, known, mean_of, mean_test

_PERIODS = (2, 10, 50, 100)
_HEAVY_WEEK, _LIGHT_WEEK = 150.0, 10.0  # mm
_MOST_MISSING = 0.1
_MOST_POINTS = 150


def _yearly(daily: Daily, threshold: float, is_weekly: bool) -> dict[str, Floats]:
    """Each year's extremes; NaN for a year with much missing."""
    gaps = np.bincount(daily.year_index, np.isnan(daily.depths)) > _MOST_MISSING * 365
    firsts = np.flatnonzero(np.diff(daily.year_index, prepend=-1))
    if is_weekly:
        weeks = np.nan_to_num(daily.totals("week"))
        found = {"Wettest week": weeks.max(axis=1)}
    else:
        totals = {
            f"Wettest {n} days" if n > 1 else "Wettest day": moving_totals(daily.depths, n)
            for n in (1, 3, 7)
        }
        found = {name: np.fmax.reduceat(each, firsts) for name, each in totals.items()}
        dry, longest = find_runs(daily.depths, threshold, False), np.zeros(daily.years)
        np.maximum.at(longest, daily.year_index[dry.ends], dry.lengths)
        found["Longest dry spell"] = longest
    return {name: known(np.where(gaps, np.nan, each)) for name, each in found.items()}


def _ranked(values: Floats) -> dict[str, Floats]:
    ranks = np.unique(np.geomspace(1, len(values), _MOST_POINTS).round().astype(int)) - 1
    periods = 1 / plotting_positions(len(values), "gringorten")
    return {"return_periods": periods[ranks], "values": np.sort(values)[::-1][ranks]}


def _extreme(name: str, recorded: Floats, generated: Floats) -> Row:
    def at(values: Floats, period: float) -> float:
        curve = _ranked(values)
        level = np.interp(-np.log(period), -np.log(curve["return_periods"]), curve["values"])
        return float(level) if period <= len(values) else np.nan

    return {
        "name": name,
        "unit": "days" if "dry" in name else "mm",
        "p_mean": mean_test(recorded, generated),
        "quantiles": {period: [at(recorded, period), at(generated, period)] for period in _PERIODS},
        "recorded": _ranked(recorded),
        "generated": _ranked(generated),
    }


def _periods(record: Daily, made: Daily, threshold: float, block: Block) -> list[Row]:
    rows, totals, wet, steps = [], [], [], []
    for daily in (record, made):
        depths, blocks = steps_of(daily, block)
        states = wet_states(depths, threshold)
        totals.append(daily.totals(block).T)
        wet.append(np.bincount(blocks[states == 1], minlength=block_count(block)))
        steps.append(np.maximum(np.bincount(blocks[states >= 0], minlength=block_count(block)), 1))
    for index, label in enumerate(block_labels(block)):
        theirs, ours = (known(each[index]) for each in totals)
        row = {
            "period": label,
            "recorded_mm": mean_of(theirs),
            "generated_mm": ours.mean(),
            "band_mm": 1.96 * ours.std() / np.sqrt(max(len(theirs), 1)),
            "recorded_wet": wet[0][index] / steps[0][index],
            "generated_wet": wet[1][index] / steps[1][index],
            "p_mean": mean_test(theirs, ours),
            "p_distribution": stats.ks_2samp(theirs, ours, method="asymp").pvalue
            if len(theirs) > 1
            else np.nan,
            "p_wet": share_test(wet[0][index], steps[0][index], wet[1][index], steps[1][index]).p,
        }
        if block == "week" and len(theirs):
            row["p_heavy"] = share_test(
                (theirs >= _HEAVY_WEEK).sum(), len(theirs), (ours >= _HEAVY_WEEK).sum(), len(ours)
            ).p
            row["p_light"] = share_test(
                (theirs < _LIGHT_WEEK).sum(), len(theirs), (ours < _LIGHT_WEEK).sum(), len(ours)
            ).p
        rows.append(row)
    return rows


def compare_rain(record: Daily, made: Daily, threshold: float, is_weekly: bool) -> dict[str, Any]:
    annual = [daily.totals("month").sum(axis=1) for daily in (record, made)]
    theirs, ours = (_yearly(daily, threshold, is_weekly) for daily in (record, made))
    periods = _periods(record, made, threshold, "week" if is_weekly else "month")
    return {
        "annual": {
            source: described(each)
            | {"years": len(known(each)), "lag_1": correlation(each[:-1], each[1:])}
            for source, each in zip(("recorded", "generated"), annual, strict=True)
        }
        | {"p_mean": mean_test(*annual)},
        "periods": periods,
        "extremes": [
            _extreme(name, theirs[name], ours[name]) for name in ours if len(theirs[name]) > 1
        ],
    }
