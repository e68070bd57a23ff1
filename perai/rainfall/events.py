"""Runs of wet and dry days, and the monsoon that holds them (Prairie 1996)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from perai.rainfall.markov import wet_states
from perai.records.daily import Daily
from perai.records.periods import month_of
from perai.records.series import Floats, Integers

_MONSOON_SHARE = 0.9
_MONTHS_BEFORE_ONSET = 5  # the year of a monsoon that sets in from June begins in January


@dataclass(frozen=True)
class Runs:
    """`starts` are indices of days. A missing day ends a run."""

    starts: Integers
    lengths: Integers
    depths: Floats

    @property
    def ends(self) -> Integers:
        """The last day of each."""
        return self.starts + self.lengths - 1


def find_runs(depths: Floats, threshold: float, is_wet: bool) -> Runs:
    inside = wet_states(depths, threshold) == is_wet
    starts, stops = np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2).T
    totals = np.append(0, np.cumsum(np.where(inside, depths, 0)))
    return Runs(starts, stops - starts, (totals[stops] - totals[starts]).round(6))


class Monsoon(NamedTuple):
    """`onset` and `end` are indices of days."""

    onset: int
    end: int
    depth: float
    wet_days: int
    longest_dry: int


def find_monsoons(daily: Daily, threshold: float, first_month: int) -> list[Monsoon]:
    """From the first wet day in or after `first_month` (1 to 12), until 90 % of the year's rain
    has fallen. A year with a gap, or with no such day, has none."""
    months = daily.days.astype("datetime64[M]").astype(int)
    years = (months - (first_month - 1 - _MONTHS_BEFORE_ONSET)) // 12
    monsoons = []
    for days in np.split(np.arange(len(years)), np.flatnonzero(np.diff(years)) + 1):
        depths, begun = daily.depths[days], months[days] >= months[days[0]] + _MONTHS_BEFORE_ONSET
        wet = np.flatnonzero(begun & (wet_states(depths, threshold) == 1))
        if len(days) < 365 or np.isnan(depths).any() or not len(wet):
            continue
        end = max(int(np.argmax(np.cumsum(depths) >= _MONSOON_SHARE * depths.sum())), wet[0])
        season = depths[wet[0] : end + 1]
        dry = find_runs(season, threshold, False).lengths.max(initial=0)
        found = (int(days[wet[0]]), int(days[end]), float(season.sum()), int((wet <= end).sum()))
        monsoons.append(Monsoon(*found, int(dry)))
    return monsoons


def within(daily: Daily, monsoons: list[Monsoon]) -> Floats:
    """The depths, with the days outside the monsoons marked missing."""
    depths = np.full(len(daily.depths), np.nan)
    for each in monsoons:
        depths[each.onset : each.end + 1] = daily.depths[each.onset : each.end + 1]
    return depths


def in_months(daily: Daily, months: list[int]) -> Floats:
    return np.where(np.isin(month_of(daily.days), months), daily.depths, np.nan)


def moving_totals(depths: Floats, days: int) -> Floats:
    """Dated by their last day; NaN if they span a gap."""
    return np.append(np.full(days - 1, np.nan), np.convolve(depths, np.ones(days), "valid"))


def class_chances(counts: Floats, events: int) -> tuple[Floats, Floats]:
    """P(depth class | duration) and P(class and duration), from counts by class and duration."""
    return counts / np.maximum(counts.sum(axis=0), 1), counts / events
