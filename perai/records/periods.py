"""The year cut into months, 10-day or 5-day blocks, or 52 weeks."""

from typing import Literal

import numpy as np

from perai.records.gauge_record import Stamps
from perai.records.series import Floats, Integers

Block = Literal["month", "10-day", "5-day", "week"]
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKS = 52
PER_MONTH = {"month": 1, "10-day": 3, "5-day": 6}


def days_of(first_year: int, years: int) -> Stamps:
    first, last = (np.datetime64(year - 1970, "Y") for year in (first_year, first_year + years))
    return np.arange(first, last, dtype="datetime64[D]")


def year_of(days: Stamps) -> Integers:
    return days.astype("datetime64[Y]").astype(int) + 1970


def month_of(days: Stamps) -> Integers:
    """0 is January."""
    return days.astype("datetime64[M]").astype(int) % 12


def day_of_year(days: Stamps) -> Integers:
    """1 is the first of January."""
    return (days - days.astype("datetime64[Y]")).astype(int) + 1


def block_count(block: Block) -> int:
    return WEEKS if block == "week" else 12 * PER_MONTH[block]


def block_of(days: Stamps, block: Block) -> Integers:
    """From 0. A month's last block runs to its end. Week 52 has eight days, as has week 9 in a
    leap year."""
    if block == "week":
        year, day = year_of(days), day_of_year(days) - 1
        is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
        return np.minimum((day - (is_leap & (day >= 59))) // 7, WEEKS - 1)
    parts, day = PER_MONTH[block], (days - days.astype("datetime64[M]")).astype(int)
    return month_of(days) * parts + np.minimum(day // (30 // parts), parts - 1)


def block_labels(block: Block) -> list[str]:
    if block == "week":
        return [f"Week {week + 1}" for week in range(WEEKS)]
    size = 30 // PER_MONTH[block]
    spans = [f" {day} to {day + size - 1}" for day in range(1, 31 - size, size)] + [
        f" {31 - size} to end"
    ]
    return [month + span * (block != "month") for month in MONTHS for span in spans]


def block_days(block: Block) -> Floats:
    """In a common year."""
    return np.bincount(block_of(days_of(2001, 1), block)).astype(float)


def months_between(first: int, last: int) -> list[int]:
    """From months that count from 1 and may span New Year, to those that count from 0."""
    return [(first - 1 + step) % 12 for step in range((last - first) % 12 + 1)]
