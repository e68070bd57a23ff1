"""Hours of the day, seasons and spans of dates, as series that are 1 within them and 0 outside."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Series, Windowed
from perai.records.units import parse_quantity

DAY = 86400.0
_MONTHS = "january february march april may june july august september october november december"


@dataclass(frozen=True)
class Period:
    """Daily ends are seconds from midnight, and yearly ones (month, day). `end` is not included."""

    repeats: Literal["daily", "yearly", "never"]
    start: Any
    end: Any


def parse_clock(text: str) -> float | None:
    """Seconds from midnight, if `text` is like 06:00."""
    match = re.fullmatch(r"\s*([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?\s*", text)
    seconds = match and 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
    return None if seconds is None or seconds > DAY else float(seconds)


def _day_of_year(text: str, is_end: bool) -> tuple[int, int] | None:
    match = re.fullmatch(r"([0-9]{1,2})? *([a-z]{3,9}) *([0-9]{1,2})?", text.lower())
    months = [
        i + 1 for i, name in enumerate(_MONTHS.split()) if match and name.startswith(match[2])
    ]
    if match is None or not months or (match[1] and match[3]):
        return None
    if not (match[1] or match[3]):
        return (months[0] % 12 + 1 if is_end else months[0]), 1
    try:
        day = date(2000, months[0], int(match[1] or match[3])) + timedelta(days=is_end)
    except ValueError:
        raise InputError(f'there is no such day as "{text}". Correct it.') from None
    return day.month, day.day


def _end(text: str, is_end: bool) -> tuple[Any, Any]:
    text = text.strip().strip("\"'")
    if (seconds := parse_clock(text)) is not None:
        return "daily", seconds
    if (day := _day_of_year(text, is_end)) is not None:
        return "yearly", day
    try:
        if not re.match(r"[0-9]{4}-", text):
            return "never", parse_quantity(text, "s", example_unit="h")
        return "never", datetime.fromisoformat(text) + timedelta(days=is_end and len(text) == 10)
    except (InputError, ValueError, OverflowError):
        raise InputError(
            f'"{text}" is not a time. Write it like 06:00, 1 Nov, 2024-10-01 or 6 h.'
        ) from None


def parse_period(first: str, last: str) -> Period:
    """A last day or month is included."""
    (repeats, start), (other, end) = _end(first, False), _end(last, True)
    if repeats != other or type(start) is not type(end):
        raise InputError(
            "the two ends must be of one kind: clock times, days of the year, dates or durations."
        )
    plain = [
        each.replace(tzinfo=None) if isinstance(each, datetime) else each for each in (start, end)
    ]
    if (repeats == "never" and plain[1] <= plain[0]) or (repeats == "daily" and start == end):
        raise InputError("this ends no later than it starts. Correct the two ends.")
    return Period(repeats, start, end)


def seconds_into_day(start: datetime) -> float:
    return (start.replace(tzinfo=None) - datetime.combine(start.date(), time())).total_seconds()


def _since(start: datetime, moment: datetime | float) -> float:
    if not isinstance(moment, datetime):
        return moment
    return (
        (moment if moment.tzinfo else moment.replace(tzinfo=start.tzinfo)) - start
    ).total_seconds()


def _spans(period: Period, start: datetime, first: float, last: float) -> list[tuple[float, float]]:
    if period.repeats == "never":
        return [(_since(start, period.start), _since(start, period.end))]
    wraps = period.end <= period.start
    if period.repeats == "daily":
        midnights = np.arange(first // DAY - 2, last // DAY + 2) * DAY - seconds_into_day(start)
        return [(day + period.start, day + period.end + DAY * wraps) for day in midnights]

    def moment(year: int, month: int, day: int) -> float:
        # Counting from the first of the month turns 29 February into 1 March when need be.
        return _since(start, datetime(year, month, 1) + timedelta(days=day - 1))

    years = range(
        *(
            start.year + int(each // (365.25 * DAY)) + margin
            for each, margin in ((first, -2), (last, 3))
        )
    )
    return [(moment(year, *period.start), moment(year + wraps, *period.end)) for year in years]


def within(period: Period, start: datetime) -> Windowed:
    def window(first: float, last: float) -> Series:
        spans = np.array(_spans(period, start, first, last))
        return Series(np.repeat(spans, 2), np.tile([0.0, 1, 1, 0], len(spans)))

    return Windowed(window)
