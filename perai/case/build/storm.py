"""The rain of a run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.build.series import build_rain
from perai.case.schema.hydrology import StormTable
from perai.case.schema.values import ColumnTable
from perai.frequency.iwai import fit_iwai
from perai.frequency.moments import fit_gumbel, fit_lognormal
from perai.rainfall.patterns import pattern_storm
from perai.records.errors import InputError
from perai.records.series import Floats, Rain
from perai.records.tables import read_table
from perai.records.times import read_times

_FITS: dict[str, Any] = {"iwai": fit_iwai, "gumbel": fit_gumbel, "lognormal": fit_lognormal}


@dataclass(frozen=True)
class DesignDepth:
    maxima: Floats
    method: str
    fit: Any
    return_period: float

    @property
    def depth(self) -> float:
        return float(self.fit.quantile(self.return_period))


@dataclass(frozen=True)
class Storm:
    rain: Rain
    design: DesignDepth | None = None


def dry_weather(duration: float) -> Rain:
    return Rain(np.array([0.0, duration]), np.zeros(2))


def build_storm(context: Context, table: StormTable) -> Storm:
    rain, design = dry_weather(context.duration), None
    if table.rain is not None:
        with context.at("rain"):
            rain = build_rain(context, table.rain)
            if rain.times[0] > 0 or rain.times[-1] < context.duration:
                context.warn(
                    f"the record covers {rain.times[0] / 3600:g} to {rain.times[-1] / 3600:g} h "
                    "of the run, which is taken as dry outside it."
                )
            if context.has_clock and (rain.times[-1] <= 0 or rain.times[0] >= context.duration):
                context.fail("the record lies wholly outside the run. Set time.start within it.")
        return Storm(rain.between(0, context.duration))
    if table.annual_maxima is not None:
        with context.at("annual_maxima"):
            design = _design_depth(context, table, table.annual_maxima)
    with context.at("pattern"):
        rain = _spread(context, table, design.depth if design else table.depth or 0.0)
    within = rain.between(0, context.duration)
    if within.depth < rain.depth - 1e-6:
        context.warn(
            f"only {within.depth:.1f} of the storm's {rain.depth:.1f} mm falls within the run."
        )
    return Storm(within, design)


def _design_depth(context: Context, table: StormTable, source: ColumnTable) -> DesignDepth:
    assert table.return_period is not None
    method = table.method or "iwai"
    if source.file is None:
        maxima = np.array(source.values)
        fit = _FITS[method](maxima)
    else:
        path = context.path(source.file)
        maxima = _read_maxima(context, source)
        with context.blaming(path):
            fit = _FITS[method](maxima)
    design = DesignDepth(maxima, method, fit, table.return_period)
    if design.depth <= 0:
        raise InputError(f"the fit gives {design.depth:.1f} mm. Choose a longer return period.")
    if table.return_period > 4 * len(maxima):
        context.warn(
            f"{len(maxima)} years say little about the {table.return_period:g}-year depth."
        )
    return design


def _read_maxima(context: Context, source: ColumnTable) -> Floats:
    rows = read_table(context.path(source.file or ""))
    column = rows.value_column(source.column, "mm")
    values = rows.numbers(column, "mm", given_unit=source.unit, allow_missing=True)
    remedy = "Correct it, or leave it blank if the year is missing."
    low = np.flatnonzero(values <= 0)[:10]
    if len(low):
        raise InputError(
            *(rows.fault(row, f"{values[row]:g} mm is no annual maximum. {remedy}") for row in low)
        )
    if np.isnan(values).any():
        lines = ", ".join(str(line) for line in rows.lines[np.isnan(values)][:10])
        context.warn(
            f"{np.isnan(values).sum()} missing values are left out of the fit (line {lines})."
        )
    return values[~np.isnan(values)]


def _spread(context: Context, table: StormTable, depth: float) -> Rain:
    start = context.seconds(table.start or 0.0)
    if not isinstance(table.pattern, str):
        ends, fractions = np.array(table.pattern, dtype=float).reshape(-1, 2).T
        return pattern_storm(depth, ends, fractions, start)
    path = context.path(table.pattern)
    rows = read_table(path)
    times = read_times(rows, context.start)
    with context.blaming(path):
        if times.dated:
            raise InputError("a pattern has no dates. Give the columns hour and fraction.")
        fractions = rows.numbers(rows.require("fraction"))[times.rows]
        return pattern_storm(depth, times.seconds, fractions, start)
