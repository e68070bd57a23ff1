"""The series and the rain that a case takes from files."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from perai.records.cells import TRACE, quoted
from perai.records.dates import DAY
from perai.records.depths import hardly_falls
from perai.records.errors import Fault, InputError
from perai.records.labels import dimension_of
from perai.records.rain import (
    check_options,
    impossible_values,
    interval_edges,
    rain_from_totals,
    rain_from_values,
    rain_in_intervals,
    regular_step,
)
from perai.records.readings import evident_kind, refuse_other_than_rain
from perai.records.series import Floats, Integers, Rain, Series
from perai.records.tables import Table, read_table
from perai.records.times import read_times

__all__ = ["RISING_RAIN", "rain_from_values", "read_rain", "read_series"]

# Hours written to four decimals miss the second that was meant by a fraction.
_SLACK = 0.5
_SET_KIND = 'Set kind = "total", or kind = "depth" if each is the rain of its own interval.'
RISING_RAIN = f"the values hardly ever fall, as in a running total. {_SET_KIND}"


def read_series(
    path: Path,
    start: datetime,
    end_seconds: float,
    unit: str,
    *,
    column: str | None = None,
    given_unit: str | None = None,
    delay: float = 0.0,
    day_first: bool | None = None,
    sheet: str | None = None,
    missing: Sequence[float] = (),
) -> Series:
    """A level, flow or salinity in `unit` that covers the run. `delay` is added to its times."""
    record = _Record(read_table(path, sheet, column=column), start, end_seconds, delay, day_first)
    record.read_values(column, unit, given_unit, missing)
    times, values = record.times, record.values
    if times[0] > _SLACK or times[-1] < end_seconds - _SLACK:
        raise record.not_covering(times[0], times[-1], "Extend the record, or change the run.")
    record.refuse_missing(record.around_run(times))
    known = ~np.isnan(values)
    return Series(times[known], values[known])


def read_rain(
    path: Path,
    start: datetime,
    end_seconds: float,
    *,
    column: str | None = None,
    given_unit: str | None = None,
    kind: str | None = None,
    stamp: str = "end",
    delay: float = 0.0,
    day_first: bool | None = None,
    sheet: str | None = None,
    missing: Sequence[float] = (),
) -> Rain:
    """The intervals of a rain record that touch the run. It is dry beyond the record's ends.

    With no `kind` the values are depths, and are refused if they look like anything else.
    """
    is_assumed, kind = kind is None, kind or "depth"
    check_options(kind, stamp)
    record = _Record(read_table(path, sheet, column=column), start, end_seconds, delay, day_first)
    table, unit = record.table, "mm/h" if kind == "intensity" else "mm"
    stamp = table.source.stamp or stamp
    index = table.value_column(column, unit)
    if is_assumed:
        refuse_other_than_rain(table, [index])
    own_unit = given_unit or table.labels[index].unit
    if kind == "depth" and dimension_of(own_unit) == dimension_of("mm/h"):
        raise table.header_error(f'"{own_unit}" is a rate, not a depth. Set kind = "intensity".')
    record.read_values(column, unit, given_unit, missing, TRACE)
    if is_assumed and evident_kind(table.labels[index].stem, own_unit) == "total":
        raise table.header_error(
            f"{quoted(table.names[index])} sounds like a running total. {_SET_KIND}"
        )
    if is_assumed and hardly_falls(record.values):
        raise InputError(Fault(RISING_RAIN, table.file))
    try:
        return _read_totals(record) if kind == "total" else _read_intervals(record, kind, stamp)
    except InputError as error:
        faults = (Fault(fault.message, table.file, fault.line) for fault in error.faults)
        raise InputError(*faults) from None


class _Record:
    """One column of a table in order of time, and the run that it is read for."""

    def __init__(
        self, table: Table, start: datetime, end: float, delay: float, day_first: bool | None
    ) -> None:
        self.table, self.start, self.end, self.delay = table, start, end, delay
        self.stamps = read_times(table, start, day_first=day_first)
        self.times = self.stamps.seconds + delay

    def read_values(
        self,
        name: str | None,
        unit: str,
        given_unit: str | None,
        missing: Sequence[float],
        words: dict[str, float] | None = None,
    ) -> None:
        self.column = self.table.value_column(name, unit)
        self.values = self.table.numbers(
            self.column,
            unit,
            given_unit=given_unit,
            allow_missing=True,
            words=words,
            missing=missing,
        )[self.stamps.rows]

    def around_run(self, times: Floats) -> Integers:
        """The positions within the run, and the nearest one beyond each of its ends."""
        first = max(int(np.searchsorted(times, _SLACK, side="right")) - 1, 0)
        last = int(np.searchsorted(times, self.end - _SLACK, side="left"))
        return np.arange(first, min(max(last, first) + 1, len(times)))

    def refuse_missing(self, positions: Integers) -> None:
        rows = self.stamps.rows[positions[np.isnan(self.values[positions])]]
        name = self.table.names[self.column]
        self.table.refuse(
            (row, f"{name}: {self.table.describe_missing(row, self.column)} The run needs it.")
            for row in np.sort(rows)
        )

    def refuse_impossible(self, positions: Integers, kind: str) -> None:
        remedy = "Correct it, or mark it missing." if kind == "total" else "Correct it."
        problems = impossible_values(self.values[positions], kind, remedy)
        self.table.refuse((self.stamps.rows[positions[n]], message) for n, message in problems)

    def describe(self, seconds: float) -> str:
        if self.stamps.dated:
            try:
                moment = self.start.replace(tzinfo=None) + timedelta(seconds=round(seconds))
                return moment.isoformat(" ", "seconds").removesuffix(":00")
            except OverflowError:
                pass
        return f"{seconds / 3600:.7g} h"

    def not_covering(self, first: float, last: float, remedy: str) -> InputError:
        message = (
            f"{'with its delay, ' if self.delay else ''}the record covers {self.describe(first)} "
            f"to {self.describe(last)}, but the run needs {self.describe(0)} to "
            f"{self.describe(self.end)}. {remedy}"
        )
        return InputError(Fault(message, self.table.file))

    def misses_run(self, times: Floats) -> bool:
        """Elapsed rain may wait beyond a short run, but dates that miss it are a mistake."""
        misses = bool(times[-1] <= 0 or times[0] >= self.end)
        if misses and self.stamps.dated:
            raise self.not_covering(times[0], times[-1], "Set time.start within the record.")
        return misses

    def dry(self) -> Rain:
        return Rain(np.array([0.0, max(self.end, 1.0)]), np.zeros(2))


def _read_intervals(record: _Record, kind: str, stamp: str) -> Rain:
    stamps, times = record.stamps, record.times
    if stamps.bare_dates:
        stamp, edges = "start", np.append(times, times[-1] + DAY)
    else:
        edges = interval_edges(stamps.seconds, stamp, elapsed=not stamps.dated) + record.delay
    if record.misses_run(edges):
        return record.dry()
    bounds = record.around_run(edges)
    step = DAY if stamps.bare_dates else regular_step(times)
    if step:
        _refuse_holes(record, step, stamp)
    record.refuse_missing(bounds[:-1])
    record.refuse_impossible(bounds[:-1], kind)
    if len(bounds) < 2:
        return record.dry()
    if step:
        _trim_beside_holes(edges, bounds, step, stamp)
    return rain_in_intervals(edges[bounds], record.values[bounds[:-1]], kind)


def _trim_beside_holes(edges: Floats, bounds: Integers, step: float, stamp: str) -> None:
    """A gap just outside the run must not stretch the interval beside it."""
    outer, inner, sign = (*bounds[:2], -1) if stamp == "end" else (*bounds[:-3:-1], 1)
    if abs(edges[outer] - edges[inner]) > 1.5 * step:
        edges[outer] = edges[inner] + sign * step


def _refuse_holes(record: _Record, step: float, stamp: str) -> None:
    times, rows = record.times, record.stamps.rows
    # The span that no row accounts for, between each row and the next.
    opens = times[:-1] + (step if stamp == "start" else 0)
    closes = times[1:] - (step if stamp == "end" else 0)
    is_hole = (closes - opens > step / 2) & (closes > _SLACK) & (opens < record.end - _SLACK)
    if not record.stamps.dated and not record.values[: 2 if stamp == "end" else 1].any():
        is_hole[:1] = False  # Rows of zero before a storm say that the wait is dry.
    record.table.refuse(
        (
            rows[before + 1],
            f"the record has a row every {step / 3600:.4g} h, but no rain is given from "
            f"{record.describe(opens[before])} to {record.describe(closes[before])}. Add the "
            'rows, with 0 if it was dry, or give running totals and set kind = "total".',
        )
        for before in np.flatnonzero(is_hole)
    )


def _read_totals(record: _Record) -> Rain:
    """A missing total loses no rain, since the next one includes it."""
    stamps, values = record.stamps, record.values
    day = DAY if stamps.bare_dates else 0.0
    times = record.times + day
    known = np.flatnonzero(~np.isnan(values))
    needed = record.around_run(times)
    counted_from = None
    if not stamps.dated and stamps.seconds[0] > 0 and needed[0] == 0 and values[0] > 0:
        # The count began at zero, an interval before the first row.
        counted_from = interval_edges(stamps.seconds, "end", elapsed=True)[0] + record.delay
    if record.misses_run(times if counted_from is None else np.append(counted_from, times)):
        return record.dry()
    unbounded = (needed < known[0]) | (needed > known[-1]) if len(known) else slice(None)
    record.refuse_missing(needed[unbounded])
    used = known[record.around_run(times[known])]
    record.refuse_impossible(used, "total")
    if counted_from is not None:
        return Rain(np.append(counted_from, times[used]), np.append(0.0, values[used]))
    starts_late = min(times[used[0]], stamps.seconds[used[0]] + day) > 0
    if starts_late and values[used[0]] > 0:
        message = (
            f"the running total starts at {values[used[0]]:g} mm during the run, which could be "
            "rain or the gauge's old reading. Add an earlier row with the total at that time."
        )
        raise InputError(record.table.fault(stamps.rows[used[0]], message))
    return rain_from_totals(times[used], values[used], counts_from_zero=False)
