"""Dated rows as seconds from the start. Each reader also says whether the dates are bare."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from perai.records.cells import quoted
from perai.records.dates import DAY, Stamps, days_since_1970, is_clock, month_number, parse_stamps
from perai.records.errors import InputError
from perai.records.labels import CALENDAR_NAMES, DATE_NAMES
from perai.records.series import Floats
from perai.records.tables import Table

_SERIAL_OF_1970 = 25569
# 1927 to 2119: smaller numbers under "date" are more likely years or counts of days.
_SERIAL_RANGE = (10_000, 80_000)
_NOT_A_DATE = "is not a valid date. Write it like 2024-10-31 or 2024-10-31 18:30."


def read_date_column(
    table: Table, column: int, start: datetime, day_first: bool | None
) -> tuple[Floats, bool]:
    stamps = parse_stamps(table.texts(column))
    day, month, reading = stamps["day"], stamps["month"], ""
    if "first" in stamps.fields:
        day_first = _settle_order(table, column, stamps) if day_first is None else day_first
        names = ("first", "middle") if day_first else ("middle", "first")
        day, month = np.fmax(day, stamps[names[0]]), np.fmax(month, stamps[names[1]])
        reading = f" The {'day' if day_first else 'month'} is read first in this file."
    year = stamps["year"]
    if "short_year" in stamps.fields:  # The century is the one that lies nearest the run.
        year = np.fmax(year, (stamps["short_year"] - start.year + 50) % 100 + start.year - 50)
    clock = stamps.clock_seconds()
    local = days_since_1970(year, month, day) * DAY + np.where(clock <= DAY, clock, np.nan)
    _refuse_unread(table, column, local, _NOT_A_DATE + reading)
    if "hour" in stamps.fields:
        return _since_start(table, [column], local, stamps["offset"], start), False
    return _add_time_of_day(table, [column], local, start)


def read_calendar_columns(table: Table, start: datetime) -> tuple[Floats, bool] | None:
    """Dates spread over year, month and day columns, or None if the table has none."""
    year, month, day = (_named(table, CALENDAR_NAMES[part]) for part in ("year", "month", "day"))
    if year is None or month is None or day is None:
        return None
    months = read_months(table, month)
    days = days_since_1970(table.numbers(year), months, table.numbers(day))
    table.refuse(
        (
            row,
            f"there is no date {'-'.join(table.cell(row, part) for part in (year, month, day))}. "
            "Correct it, and give the year four digits.",
        )
        for row in np.flatnonzero(np.isnan(days)).tolist()
    )
    return _add_time_of_day(table, [year, month, day], days * DAY, start)


def read_months(table: Table, column: int) -> Floats:
    """Months written as numbers or as English names."""
    names = {text.lower(): month_number(text) for text in set(table.texts(column))}
    return table.numbers(column, words={name: float(n) for name, n in names.items() if n})


def read_serial_dates(table: Table, column: int, start: datetime) -> tuple[Floats, bool]:
    """Days since 1900, which a spreadsheet saves when a date loses its format."""
    serials = table.parse(column).values
    serials[(serials < _SERIAL_RANGE[0]) | (serials > _SERIAL_RANGE[1])] = np.nan
    _refuse_unread(table, column, serials, _NOT_A_DATE)
    local = (serials - _SERIAL_OF_1970) * DAY
    minutes = np.round(local / 60) * 60
    # Five decimals of a day, as spreadsheets show it, miss the minute by up to half a second.
    local = minutes if (np.abs(local - minutes) < 1).all() else np.round(local)
    if (local % DAY).any():
        return _since_start(table, [column], local, np.full(len(table), np.nan), start), False
    return _add_time_of_day(table, [column], local, start)


def _named(table: Table, names: Iterable[str]) -> int | None:
    return next((n for n, label in enumerate(table.labels) if label.stem in names), None)


def _refuse_unread(table: Table, column: int, values: Floats, complaint: str) -> None:
    def problem(row: int) -> tuple[int, str]:
        cell = table.cell(row, column)
        return row, f"{quoted(cell)} {complaint}" if cell else "the time is missing. Fill it in."

    table.refuse(map(problem, np.flatnonzero(np.isnan(values)).tolist()))


def _settle_order(table: Table, column: int, stamps: Stamps) -> bool:
    """Whether the day comes first, if the heading or a number above 12 shows it."""
    first, middle = stamps["first"], stamps["middle"]
    heading = table.names[column].lower().replace("-", "/").replace(".", "/")
    if "dd/mm/yy" in heading or "mm/dd/yy" in heading:
        return "dd/mm/yy" in heading
    # With a two-digit year even the year's place is open: 24/10/01.
    unsettled = ~np.isnan(first + stamps["short_year"])
    if not unsettled.any():
        days_first, days_second = np.count_nonzero(first > 12), np.count_nonzero(middle > 12)
        unsettled = np.abs(first - middle) > 0
        if days_first or days_second or not unsettled.any():
            return bool(days_first >= days_second)
    row = int(np.argmax(unsettled))
    message = (
        f"{quoted(table.cell(row, column))} could be day/month/year or month/day/year. Set "
        "day_first = true or day_first = false in a case, give --day-first or --month-first to a "
        "command, or write the dates like 2024-10-31."
    )
    raise InputError(table.fault(row, message))


def _add_time_of_day(
    table: Table, date_columns: list[int], midnights: Floats, start: datetime
) -> tuple[Floats, bool]:
    """Add the clock, or the hour and minute, that other columns give."""
    offsets = np.full(len(table), np.nan)
    column = _find_clock_column(table, date_columns)
    if column is None:
        return _since_start(table, date_columns, midnights, offsets, start), True
    if is_clock(table.first_value(column)):
        stamps = parse_stamps(table.texts(column), clock_only=True)
        clock, offsets = stamps.clock_seconds(), stamps["offset"]
    else:
        label = table.labels[column]
        is_hour = label.stem in CALENDAR_NAMES["hour"]
        if not is_hour and not label.has_duration_unit:
            raise table.header_error(
                f"the times of day in column {quoted(table.names[column])} have no unit. "
                'Write them like 18:30, or name the column "hour".'
            )
        clock = table.numbers(column, "s", given_unit="h" if is_hour else None)
        clock += _minutes_and_seconds(table, column) if is_hour else 0
    clock = np.where((clock >= 0) & (clock <= DAY), clock, np.nan)
    _refuse_unread(table, column, clock, "is not a time of day. Write one from 00:00 to 24:00.")
    return _since_start(table, [*date_columns, column], midnights + clock, offsets, start), False


def _minutes_and_seconds(table: Table, hour_column: int) -> Floats:
    minute = _named(table, CALENDAR_NAMES["minute"])
    # Only beside the hour is "min" a minute and not a minimum.
    if minute is None and _named(table, ["min"]) == hour_column + 1:
        minute = hour_column + 1
    parts = ((minute, 60), (_named(table, CALENDAR_NAMES["second"]), 1))
    seconds = (size * table.numbers(column) for column, size in parts if column is not None)
    return sum(seconds, np.zeros(len(table)))


def _find_clock_column(table: Table, date_columns: list[int]) -> int | None:
    others = [n for n in range(len(table.names)) if n not in date_columns]
    names = {"time", *CALENDAR_NAMES["hour"], *DATE_NAMES}
    named = [n for n in others if table.labels[n].stem in names and table.first_value(n)]
    # Further off, an unnamed clock is more likely the time of a peak than the time of the row.
    beside = [n for n in others if n == max(date_columns) + 1 and is_clock(table.first_value(n))]
    return next(iter(named + beside), None)


def _since_start(
    table: Table, columns: list[int], local: Floats, offsets: Floats, start: datetime
) -> Floats:
    """A stamp's own offset comes first, then a heading's, as in "time_utc", then the start's."""
    headed = (table.labels[column].utc_offset for column in columns)
    own = (start.utcoffset() or timedelta(0)).total_seconds()
    default = next((offset for offset in headed if offset is not None), own)
    origin = (start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() - own
    return np.round(local - np.where(np.isnan(offsets), default, offsets) - origin, 6)
