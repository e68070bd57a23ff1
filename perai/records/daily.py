"""Daily depths over whole calendar years."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, Stamps
from perai.records.periods import Block, block_count, block_of, days_of, year_of
from perai.records.series import Floats, Integers

DAY = 86400
MOST_YEARS = 5000


@dataclass(frozen=True)
class Daily:
    """In mm, and NaN where they are not known."""

    first_year: int
    years: int
    depths: Floats

    @cached_property
    def days(self) -> Stamps:
        return days_of(self.first_year, self.years)

    @cached_property
    def year_index(self) -> Integers:
        return year_of(self.days) - self.first_year

    def totals(self, block: Block) -> Floats:
        """By year and block; NaN if a day is missing."""
        count = block_count(block)
        slots = self.year_index * count + block_of(self.days, block)
        return np.bincount(slots, self.depths, self.years * count).astype(float).reshape(-1, count)

    def by_year(self) -> list[Floats]:
        return np.split(self.depths, np.flatnonzero(np.diff(self.year_index)) + 1)

    def only(self, is_kept: NDArray[np.bool_]) -> "Daily":
        """With the other years marked missing."""
        return Daily(
            self.first_year, self.years, np.where(is_kept[self.year_index], self.depths, np.nan)
        )


def to_daily(record: GaugeRecord) -> Daily:
    """Shorter steps are added up from midnight to midnight. Rows may be in any order."""
    if record.times is None or isinstance(record.step, str | None) or DAY % record.step:
        message = (
            "this needs dated values for every day, or at a step that divides a day. Give those."
        )
        raise InputError(Fault(message, record.file))
    days = record.times.astype("datetime64[D]")
    first, last = year_of(np.array([days.min(), days.max()])).tolist()
    if last - first >= MOST_YEARS:
        raise InputError(Fault(f"the limit is {MOST_YEARS:,} years. Check the dates.", record.file))
    calendar, known = days_of(first, last - first + 1), ~np.isnan(record.values)
    slots = (days[known] - calendar[0]).astype(int)
    totals = np.bincount(slots, record.values[known], len(calendar))
    is_whole = np.bincount(slots, minlength=len(calendar)) == DAY // record.step
    return Daily(first, last - first + 1, np.where(is_whole, totals.round(6), np.nan))
