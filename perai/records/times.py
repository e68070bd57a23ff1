"""A table's time columns, as seconds from the start of a run."""

import re
from dataclasses import dataclass
from datetime import datetime, time

import numpy as np

from perai.records.calendars import read_calendar_columns, read_date_column, read_serial_dates
from perai.records.cells import quoted
from perai.records.dates import is_clock, is_date, parse_stamps
from perai.records.labels import DATE_NAMES, DURATION, ELAPSED_NAMES, dimension_of
from perai.records.series import Floats, Integers
from perai.records.tables import Table

_TIME_EXAMPLES = 'Write it like "2024-10-01 06:00" or "6 h".'
_COMPACT_DATE = re.compile(r"(?:18|19|20)\d\d[01]\d[0-3]\d(?:\d\d){0,3}")


@dataclass(frozen=True)
class Times:
    """Rising times. `table.numbers(column)[times.rows]` are the values that go with them."""

    seconds: Floats
    rows: Integers
    dated: bool = False
    bare_dates: bool = False


def read_times(table: Table, start: datetime, *, day_first: bool | None = None) -> Times:
    """Read dates if the table has them, or else elapsed time. Newest-first rows are reversed."""
    dates = read_dates(table, start, day_first)
    if dates is None:
        return Times(*_in_order(table, read_elapsed(table, start)))
    return Times(*_in_order(table, dates[0]), dated=True, bare_dates=dates[1])


def read_dates(table: Table, start: datetime, day_first: bool | None) -> tuple[Floats, bool] | None:
    """Each row's seconds from `start` and whether the dates are bare, or None with no dates."""
    if (column := find_date_column(table)) is not None:
        return read_date_column(table, column, start, day_first)
    if (calendar := read_calendar_columns(table, start)) is not None:
        return calendar
    if (column := _find_serial_column(table)) is not None:
        return read_serial_dates(table, column, start)
    return None


def find_date_column(table: Table) -> int | None:
    def holds_dates(column: int) -> bool:
        label, sample = table.labels[column], table.first_value(column)
        is_named = label.stem in DATE_NAMES or (label.stem == "time" and not label.unit)
        return is_date(sample) or (is_named and bool(_COMPACT_DATE.fullmatch(sample)))

    columns = list(filter(holds_dates, range(len(table.names))))
    columns = [column for column in columns if table.labels[column].is_time] or columns
    if len(columns) > 1:  # A full stamp beside its own date is no contest.
        columns = [column for column in columns if ":" in table.first_value(column)] or columns
    return _only(table, columns)


def _find_serial_column(table: Table) -> int | None:
    labels = enumerate(table.labels)
    named = [n for n, label in labels if label.stem in DATE_NAMES and not label.has_duration_unit]
    return _only(table, named)


def _only(table: Table, columns: list[int]) -> int | None:
    if len(columns) > 1:
        raise table.header_error(
            f"several columns could give the time: {table.listed(columns)}. "
            'Name one of them "time", and rename or remove the others.'
        )
    return columns[0] if columns else None


def _find_elapsed_column(table: Table) -> int:
    labels = dict(enumerate(table.labels))
    named = [n for n, label in labels.items() if label.stem in ELAPSED_NAMES]
    timed = [n for n, label in labels.items() if label.has_duration_unit and label.is_time]
    timed = [n for n in timed if "year" not in labels[n].stem and labels[n].stem != "yr"]
    column = _only(table, [n for n in named if n in timed] or timed or named)
    if column is not None:
        return column
    units = table.parse(0).rows_by_unit
    has_durations = bool(units) and all(dimension_of(unit) == DURATION for unit in units)
    is_headed = labels[0].has_duration_unit and not labels[0].is_time
    if has_durations or is_headed or is_clock(table.first_value(0)):
        return 0
    raise table.header_error(
        'there is no time column. Add one of dates, or head a column of elapsed time "time_h", '
        '"time_min" or "time_s".'
    )


def read_elapsed(table: Table, start: datetime) -> Floats:
    column = _find_elapsed_column(table)
    label, name = table.labels[column], quoted(table.names[column])
    if is_clock(table.first_value(column)):
        return _read_clock_as_elapsed(table, column, start)
    if not label.has_duration_unit:
        parsed = table.parse(column)
        table.refuse(
            (row, f"{quoted(table.cell(row, column))} is not a time. {_TIME_EXAMPLES}")
            for row in parsed.problems
        )
        for rows in parsed.rows_by_unit.values():
            parsed.values[rows] = 0
        if np.nan_to_num(parsed.values).any():
            raise table.header_error(
                f'the times in column {name} have no unit. Name it "time_h", "time_min", '
                '"time_s" or "Time (days)", or "date" if it holds spreadsheet dates.'
            )
    # Rounded so that 0.1 h is 360 s exactly.
    return np.round(table.numbers(column, "s"), 6)


def _read_clock_as_elapsed(table: Table, column: int, start: datetime) -> Floats:
    label = table.labels[column]
    is_elapsed = "elapsed" in label.stem or start.time() == time(0)
    is_minutes = label.unit in ("min", "minutes", "s") or "mm:ss" in label.text.lower()
    if not is_elapsed or (is_minutes and table.first_value(column).count(":") == 1):
        raise table.header_error(
            f"column {quoted(table.names[column])} has clock times but no dates. Add the dates, "
            'or name it "elapsed" if it holds hours:minutes since the start.'
        )
    stamps = parse_stamps(table.texts(column), clock_only=True)
    seconds = np.where(np.isnan(stamps["offset"]), stamps.clock_seconds(), np.nan)
    table.refuse(
        (row, f"{quoted(table.cell(row, column))} is not an elapsed time. Write it like 6:30.")
        for row in np.flatnonzero(np.isnan(seconds)).tolist()
    )
    return seconds


def _in_order(table: Table, seconds: Floats) -> tuple[Floats, Integers]:
    rows, steps = np.arange(len(seconds)), np.diff(seconds)
    newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)

    def problem(before: int) -> tuple[int, str]:
        line = table.lines[before]
        if steps[before] == 0:
            remedy = "Remove one row, or add UTC offsets if the clocks changed."
            return before + 1, f"the time repeats that of line {line}. {remedy}"
        relation = "later" if newest_first else "earlier"
        return before + 1, f"the time is {relation} than line {line}. Correct it, or sort the rows."

    table.refuse(map(problem, np.flatnonzero(steps >= 0 if newest_first else steps <= 0).tolist()))
    return (seconds[::-1].copy(), rows[::-1]) if newest_first else (seconds, rows)
