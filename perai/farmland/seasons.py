"""When growing seasons begin and end (Punyawardena 1998). Weeks count from 1."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from perai.records.periods import WEEKS
from perai.records.series import Floats, Integers

Flags = NDArray[np.bool_]
_SECOND_WEEK = 0.75  # of the threshold, where a run of two weeks must do
_LAST_LEGACY_WEEK = 50


@dataclass(frozen=True)
class Calendar:
    """The major season is sought from `first_week`. With no `minor_by`, there is no minor one.

    A major season that ends after `major_ends_by` is tried again with runs of two weeks, as is a
    mean year's minor season that begins after `minor_usual_by`.
    """

    first_week: int
    major_ends_by: int | None = None
    minor_by: int | None = None
    minor_usual_by: int | None = None
    major_ends_from: int | None = None
    """A dry spell before this week is a break in the major season, not its end."""

    def place(self, week: int | None) -> int:
        """Weeks after `first_week`; a year, if there is no such limit."""
        return WEEKS if week is None else (week - self.first_week) % WEEKS


class Spans(NamedTuple):
    """For each year, as places in its row of weeks. `onset` is −1 where there is no season."""

    onset: Integers
    end: Integers

    @property
    def is_present(self) -> Flags:
        return self.onset >= 0

    def covers(self, width: int) -> Flags:
        """By year and place. The week of its end is not in a season."""
        places = np.arange(width)
        return (
            self.is_present[:, None]
            & (places >= self.onset[:, None])
            & (places < self.end[:, None])
        )


def _runs(values: Floats, threshold: float) -> dict[str, Flags]:
    """Where each kind of run begins."""
    later = [np.roll(values, -step, axis=1) for step in range(3)]
    high = [each >= threshold for each in later]
    return {
        "onset": high[0] & high[1] & high[2],
        "end": ~(high[0] | high[1] | high[2]),
        "two": high[0] & high[1],
        "short onset": high[0] & (later[1] >= _SECOND_WEEK * threshold),
        "short end": ~(high[0] | high[1]),
    }


def _first(flags: Flags, start: Integers | int, last: Integers | int) -> Integers:
    places = np.arange(flags.shape[1])
    inside = flags & (places >= np.reshape(start, (-1, 1))) & (places <= np.reshape(last, (-1, 1)))
    return np.where(inside.any(axis=1), inside.argmax(axis=1), -1)


def _or(first: Integers, second: Integers) -> Integers:
    return np.where(first >= 0, first, second)


def season_rows(weekly: Floats, calendar: Calendar) -> Floats:
    """For each year but the last two, the two years of weeks from its `first_week`."""
    flat, first = weekly.ravel(), calendar.first_week - 1
    return flat[np.add.outer(np.arange(len(weekly) - 2) * WEEKS + first, np.arange(2 * WEEKS))]


def find_seasons(rows: Floats, threshold: float, calendar: Calendar) -> list[Spans]:
    """In `season_rows`. A season is a run of three weeks at the threshold or, failing that, two."""
    runs, last = _runs(rows, threshold), 2 * WEEKS - 3

    def span(start: Integers | int, latest: int, ends_from: int, ends_by: int) -> Spans:
        onset = _or(*(_first(runs[kind], start, latest) for kind in ("onset", "short onset")))
        after = np.maximum(onset + 1, ends_from)
        end = _or(_first(runs["end"], after, ends_by), _first(runs["short end"], after, last))
        return Spans(onset, np.minimum(_or(end, onset + WEEKS), onset + WEEKS))

    ends_by = calendar.place(calendar.major_ends_by)
    ends_from = calendar.place(calendar.major_ends_from) % WEEKS
    major = span(0, ends_by - 1, ends_from, last if calendar.major_ends_by is None else ends_by)
    if calendar.minor_by is None:
        return [major]
    after = np.where(major.is_present, major.end + 1, ends_by % WEEKS)
    return [major, span(after, calendar.place(calendar.minor_by), 0, last)]


def mean_year_seasons(values: Floats, threshold: float, calendar: Calendar) -> list[Spans]:
    """From the 52 weekly values of an index, as places after `first_week`."""
    runs, last = _runs(season_rows(np.tile(values, (3, 1)), calendar), threshold), 2 * WEEKS - 3

    def span(start: Integers | int, kinds: tuple[str, str]) -> Spans:
        onset = _first(runs[kinds[0]], start, WEEKS - 1)
        return Spans(onset, _or(_first(runs[kinds[1]], onset + 1, last), onset + WEEKS - 1))

    major = span(0, ("onset", "end"))
    if calendar.minor_by is None:
        return [major]
    minor = span(major.end + 1, ("onset", "end"))
    if not 0 <= minor.onset[0] <= calendar.place(calendar.minor_usual_by):
        minor = span(major.end + 1, ("two", "short end"))
    return [major, minor]


def legacy_seasons(weekly: Floats, threshold: float, calendar: Calendar) -> list[Spans]:
    """As published, in rows that hold one calendar year twice: a major season's end is sought in
    the January before its onset, and a search that passes week 50 goes on from week 1."""
    runs = _runs(weekly, threshold)

    def scan(kind: str, start: Integers | int) -> Integers:
        return _or(*(_first(runs[kind], at, _LAST_LEGACY_WEEK - 1) for at in (start, 0)))

    def either(kind: str, start: Integers | int) -> Integers:
        return _or(scan(kind, start), scan(f"short {kind}", start))

    first = calendar.first_week - 1
    onset = _or(_first(runs["onset"], first, _LAST_LEGACY_WEEK - 1), scan("short onset", first))
    end = either("end", 0)
    minor_onset = either("onset", end + 1)
    minor_end = either("end", minor_onset + 1)
    is_shared = (minor_end == end) & (minor_onset != onset)
    end = np.where(end >= (calendar.major_ends_by or WEEKS), scan("short end", 0), end)
    is_same = minor_onset == onset
    minor_onset = np.where(is_same, scan("short onset", end + 1), minor_onset)
    minor_end = np.where(is_same, scan("short end", minor_onset + 1), minor_end)
    is_absent = (minor_onset >= (calendar.minor_by or 0)) | (minor_end == end) | is_shared
    major = Spans(onset, end + WEEKS * (end <= onset))
    minor = Spans(
        np.where(is_absent, -1, minor_onset), minor_end + WEEKS * (minor_end <= minor_onset)
    )
    return [major] if calendar.minor_by is None else [major, minor]


def crop_fails(spans: Spans, is_dry: Flags, skips_long_test: Flags | bool = False) -> Flags:
    """No season; or dry soil in the week after the onset, or for three weeks of the season."""
    within = is_dry & spans.covers(is_dry.shape[1])
    is_parched = (within[:, :-2] & within[:, 1:-1] & within[:, 2:]).any(axis=1)
    after_onset = is_dry[np.arange(len(is_dry)), spans.onset + 1]
    return ~spans.is_present | after_onset | (is_parched & np.logical_not(skips_long_test))


def regression(x: Floats, y: Floats) -> tuple[float, float, float] | None:
    """The intercept, the slope and r; None if either does not vary."""
    if len(x) < 3 or not (np.ptp(x) and np.ptp(y)):
        return None
    slope, intercept = np.polyfit(x, y, 1)
    return float(intercept), float(slope), float(np.corrcoef(x, y)[0, 1])
