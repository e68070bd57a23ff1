"""The observations that a calibration is to match."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from perai.case.build.context import Context
from perai.case.preparation import Prepared
from perai.case.schema.calibrate import CalibrateTable, ObservationTable
from perai.records.errors import InputError, suggest
from perai.records.series import Floats
from perai.records.tables import read_table
from perai.records.times import read_times
from perai.records.units import parse_quantity
from perai.study.columns import Columns

UNITS = {"level_m": "m", "flow_m3s": "m3/s", "salinity_psu": "psu"}
_LEVEL_ERROR, _RELATIVE_ERROR = 0.05, 0.1
_MOST_READINGS = 200_000
_MOST_ROWS = 20_000
_SLACK = 0.5  # s; hours written to four decimals miss the second that was meant


@dataclass(frozen=True)
class Gauge:
    """Readings after the warm-up. `error` is their standard deviation, which weights them."""

    name: str
    label: str
    series: str
    unit: str
    error: float
    times: Floats
    values: Floats
    is_fitted: NDArray[np.bool_]
    missing: int


def read_gauges(context: Context, table: CalibrateTable, prepared: Prepared) -> list[Gauge]:
    begins = prepared.restart.time if prepared.restart else 0.0
    first, last = max(context.seconds(table.warm_up), begins), prepared.timing.duration
    split = math.inf if table.validate_from is None else context.seconds(table.validate_from)
    if first >= last:
        message = f"this is not before the run's end, at {last / 3600:g} h. Shorten it."
        context.fail(message, "calibrate", "warm_up")
        return []
    if table.validate_from is not None and not first < split < last:
        message = f"give a time between {first / 3600:g} and {last / 3600:g} h into the run."
        context.fail(message, "calibrate", "validate_from")
        return []
    columns = [name for name in Columns(prepared).names if name.rpartition(".")[2] in UNITS]
    gauges = []
    for name, each in table.observations.items():
        with context.at("calibrate", "observations", name):
            if each.series not in columns:
                remedy = suggest(each.series, columns)
                raise InputError(f'the run gives no series "{each.series}" to match. {remedy}')
            gauges.append(_gauge(context, name, each, (first, split, last)))
    return gauges


def _gauge(
    context: Context, name: str, table: ObservationTable, period: tuple[float, float, float]
) -> Gauge:
    first, split, last = period
    unit = UNITS[table.series.rpartition(".")[2]]
    times, values = _readings(context, table, unit)
    inside = (times >= first - _SLACK) & (times <= last + _SLACK)
    used = inside & ~np.isnan(values)
    if not used.any():
        raise InputError(
            f"{table.file} has no reading from {first / 3600:g} to {last / 3600:g} h into the "
            f"run; its rows go from {times[0] / 3600:g} to {times[-1] / 3600:g} h. "
            "Check time.start and warm_up."
        )
    if used.sum() > _MOST_READINGS:
        raise InputError(f"a gauge can have {_MOST_READINGS:,} readings in the run. Thin them.")
    times, values = times[used], values[used]
    is_fitted = times < split - _SLACK
    error = _error(table, unit, values[is_fitted] if is_fitted.any() else values)
    missing = int(inside.sum() - used.sum())
    return Gauge(name, table.label, table.series, unit, error, times, values, is_fitted, missing)


def _readings(context: Context, table: ObservationTable, unit: str) -> tuple[Floats, Floats]:
    """Missing values are NaN."""
    rows = read_table(context.path(table.file), table.sheet, column=table.column)
    stamps = read_times(rows, context.start, day_first=table.day_first)
    values = rows.numbers(
        rows.value_column(table.column, unit),
        unit,
        given_unit=table.unit,
        allow_missing=True,
        missing=table.missing,
    )[stamps.rows]
    if stamps.bare_dates and not table.delay:
        context.warn(
            "the dates have no time of day, so each is matched with the run at midnight. "
            'For readings at 08:00, set delay = "8 h".'
        )
    return stamps.seconds + table.delay, values + parse_quantity(table.offset, unit)


def _error(table: ObservationTable, unit: str, values: Floats) -> float:
    if table.error is not None:
        if (error := parse_quantity(table.error, unit)) < 1e-9:
            raise InputError("error is the scatter of the readings. Give one above 0.")
        return error
    error = _LEVEL_ERROR if unit == "m" else _RELATIVE_ERROR * float(np.abs(values).mean())
    if error < 1e-9:
        raise InputError("every reading is 0, so their error cannot be judged. Add error.")
    return error


def output_step_for(gauges: list[Gauge], prepared: Prepared) -> float:
    """The case's own if every reading falls on it, or else one fine enough to interpolate in."""
    step, duration = prepared.timing.output_step, prepared.timing.duration
    times = np.concatenate([gauge.times for gauge in gauges])
    if np.abs(times - step * np.round(times / step)).max() <= min(_SLACK, step / 100):
        return step
    fine = min(step, max(min(60.0, duration / 2000), duration / _MOST_ROWS))
    return duration / math.ceil(duration / fine - 1e-9)
