"""Many years of weekly rain, evaporation and soil water."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perai.case.farm_file import Farm, by_week
from perai.farmland.soil_water import Balance, legacy_balance, water_balance
from perai.rainfall.amounts import (
    EVAPORATION_FAMILIES,
    RAIN_FAMILIES,
    Amount,
    draw_amounts,
    fit_by_block,
)
from perai.rainfall.generator_fitting import fit_chain_model
from perai.rainfall.generators import ChainModel
from perai.records.daily import Daily
from perai.records.errors import InputError, suggest
from perai.records.periods import WEEKS, block_of, days_of, month_of
from perai.records.series import Floats
from perai.records.tables import Table
from perai.study.analysis import correlation, mean_of

WET_WEEK = 7.0  # mm
_TRACE, _MOST_SHARED = 0.05, 0.25
Draw = Callable[[int, int], Floats]
"""From a number of years and a seed, to depths by year and week."""


class Years(NamedTuple):
    rain: Floats
    potential: Floats | None = None
    balance: Balance | None = None


def independent_weeks(amounts: list[Amount], stream: int) -> Draw:
    def draw(years: int, seed: int) -> Floats:
        chances = np.random.default_rng([seed, stream]).random((years, WEEKS))
        return draw_amounts(amounts, np.tile(np.arange(WEEKS), (years, 1)), chances)

    return draw


def fitted_weeks(daily: Daily, is_rain: bool) -> list[Amount]:
    """One distribution for each week, whether it is wet or dry."""
    totals = daily.totals("week")
    if np.isnan(totals).all(axis=0).any():
        raise InputError("a week of the year is never recorded whole. Give a longer record.")
    weeks, families = (
        np.nonzero(~np.isnan(totals))[1],
        RAIN_FAMILIES if is_rain else EVAPORATION_FAMILIES,
    )
    fits = fit_by_block(np.maximum(totals[~np.isnan(totals)], _TRACE), weeks, WEEKS, families)
    return [each.amount for each in fits]


def chained_weeks(daily: Daily, order: int) -> tuple[Draw, list[str]]:
    fitted = fit_chain_model(daily, "weekly", "week", order, WET_WEEK, RAIN_FAMILIES)
    assert isinstance(fitted.model, ChainModel)
    return fitted.model.weeks, fitted.warnings


def dependence_warnings(rain: Daily, pan: Daily) -> list[str]:
    """Rain and evaporation are drawn apart, which holds only if they are nearly independent."""
    first, last = (
        max(rain.first_year, pan.first_year),
        min(d.first_year + d.years for d in (rain, pan)),
    )
    weeks = [d.totals("week")[first - d.first_year : last - d.first_year].T for d in (rain, pan)]
    shared = (
        mean_of(np.array([correlation(*each) for each in zip(*weeks, strict=True)]) ** 2)
        if last - first >= 10
        else 0
    )
    text = f"rain explains {shared:.0%} of a week's evaporation, but the two are drawn apart."
    return [text] * (shared > _MOST_SHARED)


def tabled_weeks(table: Table) -> list[Amount]:
    """From the columns week, family, scale and shape; or a lognormal's mean and SD."""
    if table.numbers(table.require("week")).tolist() != list(range(1, WEEKS + 1)):
        raise table.header_error("give one row for each week from 1 to 52, in order.")
    scale, shape, mean, sd = (
        np.full(WEEKS, np.nan) if column is None else table.numbers(column, allow_missing=True)
        for column in map(table.find, ("scale", "shape", "lognormal_mean", "lognormal_sd"))
    )
    amounts = []
    for row, name in enumerate(table.texts(table.require("family"))):
        family = next((each for each in RAIN_FAMILIES if each == name.lower()), None)
        if family is None:
            raise InputError(
                table.fault(
                    row, f'there is no family "{name[:30]}". {suggest(name, RAIN_FAMILIES)}'
                )
            )
        first, second = (mean[row], sd[row]) if family == "lognormal" else (scale[row], shape[row])
        second = 1.0 if family == "exponential" else second
        if not (0.001 < first < 1e4 and 0.05 < second < 1e4):
            raise InputError(
                table.fault(row, f"this {family} needs two usable parameters. Give them.")
            )
        amounts.append(
            Amount.lognormal(first, second)
            if family == "lognormal"
            else Amount(family, first, second)
        )
    return amounts


def _weekly_demand(farm: Farm, pan: Draw | None, years: int, seed: int) -> Floats | None:
    """The reference ET: from the pan, or else the farm's monthly values in every year."""
    if pan is not None:
        return farm.weeks.pan_factor * pan(years, seed)
    if farm.reference_et is None:
        return None
    days = days_of(2001, 1)
    weekly = np.bincount(block_of(days, "week"), np.array(farm.reference_et)[month_of(days)])
    return np.tile(weekly, (years, 1)).astype(float)


def simulate(
    rain: Draw, pan: Draw | None, farm: Farm, years: int, seed: int, is_legacy: bool
) -> Years:
    depths, demand = rain(years, seed), _weekly_demand(farm, pan, years, seed)
    if demand is None or farm.soil is None:
        return Years(depths)
    low, high = sorted(farm.weeks.fallow_kc)
    fallow = np.random.default_rng([seed, 3]).uniform(low, high, depths.shape)
    cropped = by_week(farm.weeks.kc, np.nan)
    potential = demand * np.where(np.isnan(cropped), fallow, cropped)
    effective = depths * by_week(farm.weeks.effective_rain, 1.0)
    balance = (legacy_balance if is_legacy else water_balance)(farm.soil.soil, effective, potential)
    return Years(depths, potential, balance)
