"""Wet, normal and dry design seasons in 5-day blocks, and the year's leaching (Prairie 1996)."""

from typing import Any

import numpy as np

from perai.case.farm_file import DrainageTable, Farm
from perai.farmland import drainage
from perai.farmland.crops import farm_coefficients, through_year
from perai.frequency import fit
from perai.rainfall.events import find_runs, in_months
from perai.rainfall.markov import sequence_counts, wet_chances, wet_states
from perai.records.daily import Daily
from perai.records.errors import InputError
from perai.records.periods import (
    MONTHS,
    block_days,
    block_labels,
    block_of,
    days_of,
    months_between,
)
from perai.records.series import Floats
from perai.study.analysis import Row, known, rows_of

_BLOCKS, _PER_MONTH = 72, 6


def _quantiles(values: Floats, what: str, periods: Floats, method: str, **options: Any) -> Floats:
    try:
        return fit(values, method, **options).quantile(periods)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _design_rains(
    daily: Daily, table: DrainageTable, days: Floats, periods: Floats
) -> dict[str, Floats]:
    """By return period and block of the season."""
    months = months_between(*table.months)
    events = find_runs(in_months(daily, months), table.threshold, True)
    is_single = events.lengths == 1
    # A season that spans New Year belongs to the year in which it starts.
    years = (daily.days[events.ends[is_single]].astype("M8[M]").astype(int) - months[0]) // 12
    groups = [events.depths[is_single][years == year] for year in np.unique(years)]
    wet = _quantiles(
        np.array([g.max() for g in groups]), "the wettest one-day events", periods, "gumbel"
    )
    least = np.array([each.min() for each in groups])
    is_same = len(np.unique(least)) < 3  # the gauge's least reading, every year
    dry = (
        np.full(len(periods), least.min())
        if is_same
        else _quantiles(least, "the driest one-day events", periods, "log-pearson3", minima=True)
    )
    normal = []
    for month, own in zip(months, days.reshape(-1, _PER_MONTH), strict=True):
        totals = known(daily.totals("month")[:, month])
        depths = (
            _quantiles(totals[totals > 0], f"the rain of {MONTHS[month]}", periods, "log-pearson3")
            if totals.any()
            else 0 * periods
        )
        normal.append([drainage.shared_by_rain_days(depth, own) for depth in depths])
    return {"wet": np.outer(wet, days), "normal": np.hstack(normal), "dry": np.outer(dry, days)}


def design_seasons(
    daily: Daily, farm: Farm, table: DrainageTable, periods: Floats
) -> dict[str, Any]:
    blocks = np.add.outer(
        np.array(months_between(*table.months)) * _PER_MONTH, np.arange(_PER_MONTH)
    ).ravel()
    counts = sequence_counts(
        wet_states(daily.depths, table.threshold), block_of(daily.days, "5-day"), _BLOCKS, 1
    )
    lengths, shares = block_days("5-day")[blocks], wet_chances(counts)[blocks, 0]
    use = farm_coefficients(farm.grown, farm.fallow_kc) * through_year(np.array(farm.reference_et))
    crop_et = np.bincount(block_of(days_of(2001, 1), "5-day"), use).astype(float)[blocks]
    days, seasons = drainage.rain_days(shares, lengths), list[Row]()
    for kind, rains in _design_rains(daily, table, days, periods).items():
        for period, rain in zip(periods, rains, strict=True):
            if kind == "dry":
                effective = rain
            elif table.effective_rain == "usda":
                effective = drainage.usda_effective_rain(rain, crop_et, table.depletion)
            else:
                effective = table.effective_rain * rain
            recharge = effective - crop_et
            seasons.append(
                {
                    "kind": kind,
                    "return_period": period,
                    "rain_mm": rain.sum(),
                    "effective_mm": effective.sum(),
                    "crop_et_mm": crop_et.sum(),
                    "drainage_mm": recharge.sum(),
                    "volume_m3": drainage.volume(max(recharge.sum(), 0), farm.area or np.nan),
                    "peak_mm_per_day": max((recharge / lengths).max(), 0),
                    "blocks": {"rain_mm": rain, "effective_mm": effective, "recharge_mm": recharge},
                }
            )
    labels = np.array(block_labels("5-day"))[blocks]
    found = {
        "design_seasons": seasons,
        "blocks": rows_of(block=labels, wet_share=shares, rain_days=days, crop_et_mm=crop_et),
    }
    return found | ({"salinity": _salinity(daily, farm, float(use.sum()))} if farm.salinity else {})


def _salinity(daily: Daily, farm: Farm, crop_et: float) -> Row:
    assert farm.salinity is not None
    years = known(daily.totals("month").sum(axis=1))
    rain = float(_quantiles(years, "the whole years' rain", np.array([2.0]), "gumbel")[0])
    fraction = drainage.leaching_fraction(farm.salinity.water, farm.salinity.tolerated)
    applied = drainage.applied_water(crop_et, rain, fraction)
    profile = drainage.root_zone_salinity(farm.salinity.water, fraction)
    return {
        "leaching_fraction": fraction,
        "annual_crop_et_mm": crop_et,
        "annual_rain_mm": rain,
        "applied_mm": applied,
        "leaching_mm": applied * fraction,
        "root_zone_ds_per_m": profile,
        "mean_root_zone_ds_per_m": profile.mean(),
    }
