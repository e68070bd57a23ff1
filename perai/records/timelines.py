"""When each row of a gauge's table was measured: dates, months, years, elapsed time or never."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, timezone
from typing import Literal

import numpy as np

from perai.records.calendars import read_months
from perai.records.cells import is_missing, quoted
from perai.records.dates import DAY, days_since_1970, is_date, parse_stamps
from perai.records.labels import CALENDAR_NAMES, ELAPSED_NAMES
from perai.records.series import Floats, Integers
from perai.records.tables import Table
from perai.records.times import read_dates, read_elapsed

Period = Literal["day", "month", "year"]
_EPOCH, _ELAPSED_ORIGIN = datetime(1970, 1, 1), datetime(2000, 1, 1)
_YEAR_NAMES = {*CALENDAR_NAMES["year"], "wateryear", "hydrologicalyear"}
_YEAR = re.compile(r"(\d{4})(?:\.0+|[-/–](?:\d\d|\d{4}))?")
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d)")
_LONGEST_ELAPSED = 1000 * 366 * DAY


@dataclass(frozen=True)
class Timeline:
    """Seconds since 1970 in the file's own clock. With a `period`, a row is that whole period."""

    seconds: Integers
    period: Period | None = None
    utc_offset: timedelta | None = None
    notes: tuple[str, ...] = ()


def read_timeline(table: Table, day_first: bool | None) -> Timeline | None:
    """The time of each row, in the file's order, or None for a list with no times."""
    years = _year_column(table)
    if years is not None and len(set(table.texts(years))) == len(table) > 1:
        return _read_years(table, years)  # Any date beside it is that of the year's peak.
    if (monthly := _read_months_in_one_column(table)) is not None:
        return monthly
    offset = own_offset(table)
    start = origin(offset)
    if (dated := read_dates(table, start, day_first)) is not None:
        seconds = _whole(dated[0] + (start.replace(tzinfo=None) - _EPOCH).total_seconds())
        return Timeline(seconds, "day" if dated[1] else None, offset)
    if years is not None:
        month = table.find(*CALENDAR_NAMES["month"])
        if month is None:
            return _read_years(table, years)
        return _calendar(table, table.numbers(years), read_months(table, month), "month")
    return _read_elapsed(table)


def origin(offset: timedelta | None) -> datetime:
    """The start that makes a two-digit year the latest one that is not in the future."""
    return datetime(date.today().year - 49, 1, 1, tzinfo=timezone(offset or timedelta(0)))


def own_offset(table: Table) -> timedelta | None:
    """The offset of the first stamp, or else that of a heading such as "time_utc"."""
    for column in range(len(table.names)):
        cell = table.first_value(column)
        if ":" in cell:
            offset = parse_stamps([cell], clock_only=not is_date(cell))["offset"][0]
            if abs(offset) < DAY:
                return timedelta(seconds=float(offset))
    headed = (label.utc_offset for label in table.labels if label.utc_offset is not None)
    return next((timedelta(seconds=offset) for offset in headed if abs(offset) < DAY), None)


def with_true_period(timeline: Timeline, stamp: str | None) -> Timeline:
    """Stamps that are all midnight are days, and dates a month or a year apart are those."""
    seconds = timeline.seconds
    if timeline.period is None and stamp != "end" and not (seconds % int(DAY)).any():
        timeline = replace(timeline, period="day")
    if timeline.period != "day" or len(seconds) < 3:
        return timeline
    spacing = float(np.median(np.diff(np.sort(seconds)).astype(np.float64))) / DAY
    periods: tuple[tuple[Period, str, bool], ...] = (
        ("month", "M", 28 <= spacing <= 31),
        ("year", "Y", spacing > 250),
    )
    for period, code, fits in periods:
        if fits:
            starts = seconds.astype("M8[s]").astype(f"M8[{code}]").astype("M8[s]").view(np.int64)
            if len(np.unique(starts)) == len(np.unique(seconds)):
                return replace(timeline, seconds=starts, period=period)
    return timeline


def _whole(seconds: Floats) -> Integers:
    return np.rint(seconds).astype(np.int64)


def _year_column(table: Table) -> int | None:
    named = (n for n, label in enumerate(table.labels) if label.stem in _YEAR_NAMES)
    column = next((n for n in named if not is_date(table.first_value(n))), None)
    if column is None and len(table.names) > 1 and table.starts_with_years():
        return 0
    return column


def _read_years(table: Table, column: int) -> Timeline:
    cells = table.texts(column)
    found = [_YEAR.fullmatch(cell) for cell in cells]
    table.refuse(
        (row, f"{quoted(cells[row])} is not a year. Write it like 1987 or 1987-88.")
        for row, match in enumerate(found)
        if match is None
    )
    years = np.array([float(match[1]) for match in found if match])
    return _calendar(table, years, np.ones(len(years)), "year")


def _read_months_in_one_column(table: Table) -> Timeline | None:
    """Cells such as 2024-10, or else years such as 1987-88 under another name."""
    for column, label in enumerate(table.labels):
        is_candidate = (label.is_time or column == 0) and label.stem not in _YEAR_NAMES
        if not is_candidate or not _YEAR_AND_MONTH.fullmatch(table.first_value(column)):
            continue
        found = [_YEAR_AND_MONTH.fullmatch(cell) for cell in table.texts(column)]
        table.refuse(
            (row, f"{quoted(table.cell(row, column))} is not a month. Write it like 2024-10.")
            for row, match in enumerate(found)
            if match is None
        )
        years, months = np.array([match.groups() for match in found if match], dtype=float).T
        if ((years + 1) % 100 == months).all():
            return _read_years(table, column)
        return _calendar(table, years, months, "month")
    return None


def _calendar(table: Table, years: Floats, months: Floats, period: Period) -> Timeline:
    days = days_since_1970(years, months, np.ones(len(years)))
    table.refuse(
        (row, f"there is no such {period}. Correct it, and give the year four digits.")
        for row in np.flatnonzero(np.isnan(days))
    )
    return Timeline(_whole(days * DAY), period)


def _read_elapsed(table: Table) -> Timeline | None:
    if not any(label.is_time or label.stem in ELAPSED_NAMES for label in table.labels):
        return None
    if len(table.names) == 1 or all(map(is_missing, table.texts(0))):
        return None
    seconds = read_elapsed(table, _ELAPSED_ORIGIN)
    table.refuse(
        (row, "the elapsed time is over 1,000 years. Correct it, or its unit.")
        for row in np.flatnonzero(np.abs(seconds) > _LONGEST_ELAPSED)
    )
    note = f"The file has elapsed time, which is counted from {_ELAPSED_ORIGIN:%Y-%m-%d}."
    return Timeline(_whole(seconds + (_ELAPSED_ORIGIN - _EPOCH).total_seconds()), notes=(note,))
