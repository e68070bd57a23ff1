"""Series from numbers, pairs and files."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from perai.case.build.context import Context, shared_builder
from perai.case.schema.values import Amount, RainTable, SeriesTable
from perai.records.depths import hardly_falls
from perai.records.errors import InputError
from perai.records.readers import RISING_RAIN, rain_from_values, read_rain, read_series
from perai.records.reuse import reusable
from perai.records.series import Floats, Rain, Series
from perai.records.units import conversion_factor, parse_quantity

_PLAUSIBLE = {"m": 3e4, "m3/s": 1e7, "psu": 400.0}
_read_series = reusable(read_series)


def pair_times(context: Context, pairs: Sequence[tuple[float | datetime, Amount]]) -> Floats:
    times = np.array([context.seconds(moment) for moment, _ in pairs])
    falls = np.flatnonzero(np.diff(times) <= 0)
    if len(falls):
        raise InputError(
            f"entry {falls[0] + 2} is no later than the one before it. Put the times in order."
        )
    return times


def _amounts(written: list[Amount], given_unit: str | None, unit: str) -> Floats:
    factor = conversion_factor(given_unit or unit, unit)
    return factor * np.array([parse_quantity(each, given_unit or unit) for each in written])


@shared_builder
def build_series(context: Context, table: SeriesTable, unit: str) -> Series:
    if table.file is not None:
        path = context.path(table.file)
        if not context.has_clock and path.is_file():
            return Series.constant(0)
        series = _read_series(
            path,
            context.start,
            context.duration,
            unit,
            column=table.column,
            given_unit=table.unit,
            delay=table.delay,
            day_first=table.day_first,
            sheet=table.sheet,
            missing=tuple(table.missing),
        )
    elif table.pairs is not None:
        times = pair_times(context, table.pairs) + table.delay
        series = Series(times, _amounts([value for _, value in table.pairs], table.unit, unit))
        if context.has_clock and (times[0] > 1e-6 or times[-1] < context.duration - 1e-6):
            raise InputError(
                f"this covers {times[0] / 3600:g} to {times[-1] / 3600:g} h, but the run "
                "needs 0 to "
                f"{context.duration / 3600:g} h. Add pairs to cover it, or shorten the run."
            )
    else:
        series = Series(np.zeros(1), _amounts([table.value], table.unit, unit))
    values = series.values * table.scale + parse_quantity(table.offset, unit)
    if np.abs(values).max() > _PLAUSIBLE[unit]:
        raise InputError(
            f"this reaches {np.abs(values).max():g} {unit}. Check its values and unit."
        )
    return Series(series.times, values)


def build_salinity(context: Context, table: SeriesTable | None) -> Series | None:
    with context.at("salinity"):
        series = None if table is None else build_series(context, table, "psu")
        if series is not None and series.values.min() < 0:
            raise InputError(
                f"this falls to {series.values.min():g} psu. Give no salinity below 0."
            )
        return series
    return None


@shared_builder
def build_rain(context: Context, table: RainTable, duration: float | None = None) -> Rain:
    kind, stamp = table.kind or "depth", table.stamp or "end"
    unit = "mm/h" if table.kind == "intensity" else "mm"
    if table.scale < 0 or table.offset != 0:
        raise InputError("rain takes a scale of 0 or more, and no offset.")
    if table.file is not None:
        rain = read_rain(
            context.path(table.file),
            context.start,
            duration or context.duration,
            column=table.column,
            given_unit=table.unit,
            kind=table.kind,
            stamp=stamp,
            delay=table.delay,
            day_first=table.day_first,
            sheet=table.sheet,
            missing=tuple(table.missing),
        )
    elif table.pairs is not None:
        values = _amounts([value for _, value in table.pairs], table.unit, unit)
        if table.kind is None and hardly_falls(values):
            raise InputError(RISING_RAIN)
        rain = rain_from_values(pair_times(context, table.pairs), values, kind, stamp)
        rain = Rain(rain.times + table.delay, rain.totals)
    else:
        if table.kind != "intensity" and "/" not in f"{table.value}{table.unit}":
            raise InputError('steady rain is an intensity. Write it like "10 mm/h".')
        rate = _amounts([table.value], table.unit, "mm/h")
        rain = rain_from_values(np.array([context.duration]), rate, "intensity", "end")
    return Rain(rain.times, rain.totals * table.scale)
