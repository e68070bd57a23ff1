"""Annual extremes and peaks over a threshold, from a gauge's record."""

from dataclasses import dataclass, field

import numpy as np

from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, Stamps
from perai.records.series import Floats, Integers

_YEAR, _MONTH = 365.25 * 86400, 365.25 * 86400 / 12


@dataclass(frozen=True)
class Extremes:
    """A water year is named after the year in which it starts. Undated values have none."""

    years: Integers | None
    values: Floats
    starts: Stamps | None
    left_out: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Peaks:
    values: Floats
    starts: Stamps
    years_of_record: float

    @property
    def events_per_year(self) -> float:
        return len(self.values) / self.years_of_record


def _step(record: GaugeRecord) -> float:
    if record.step is None or record.times is None:
        message = (
            "the times are not regular, so no sliding totals can be taken. "
            "Give a record with one time step."
        )
        raise InputError(Fault(message, record.file))
    return (
        {"month": _MONTH, "year": _YEAR}[record.step]
        if isinstance(record.step, str)
        else record.step
    )


def _count(record: GaugeRecord, duration: float | None) -> int:
    step = _step(record)
    count = 1.0 if duration is None else duration / step
    if (
        round(count) < 1
        or abs(count - round(count)) > (0.1 if record.step == "month" else 1e-6)
        or count * step > _YEAR
    ):
        message = (
            f"its step is {step / 3600:g} h. "
            "Ask for a duration that is a whole number of steps, up to a year."
        )
        raise InputError(Fault(message, record.file))
    return min(round(count), len(record.values))


def _sliding(values: Floats, count: int, is_lower_bound: bool) -> Floats:
    """Totals of the window from each step. One with a gap is NaN, unless a bound will do."""
    if count == 1:
        return values.copy()
    is_missing = np.isnan(values)
    sums = np.append(0, np.cumsum(np.where(is_missing, 0, values)))
    totals = np.round(sums[count:] - sums[:-count], 6)
    if is_missing.any() and not is_lower_bound:
        gaps = np.append(0, np.cumsum(is_missing))
        totals[gaps[count:] > gaps[:-count]] = np.nan
    return totals


def _years(record: GaugeRecord, year_start: int) -> tuple[Integers, Integers, Floats]:
    """Each year, the index at which it begins (and the last ends), and how many steps it has."""
    assert record.times is not None
    if not 1 <= year_start <= 12:
        raise InputError(f"there is no month {year_start}. Give the year's first month as 1 to 12.")
    first, last = (record.times[[0, -1]].astype("datetime64[M]").astype(int) - year_start + 1) // 12
    edges = (
        (12 * np.arange(first, last + 2) + year_start - 1)
        .astype("datetime64[M]")
        .astype(record.times.dtype)
    )
    steps = np.round(np.diff(edges) / np.timedelta64(1, "s") / _step(record))
    return 1970 + np.arange(first, last + 1), np.searchsorted(record.times, edges), steps


def _as_given(record: GaugeRecord) -> Extremes:
    is_known = ~np.isnan(record.values)
    if record.times is None:
        notes = (f"{np.sum(~is_known)} missing values are left out.",) * (not is_known.all())
        return Extremes(None, record.values[is_known], None, notes=notes)
    years = record.times.astype("datetime64[Y]").astype(int) + 1970
    left_out = dict.fromkeys(years[~is_known].tolist(), "it has no value")
    return Extremes(years[is_known], record.values[is_known], record.times[is_known], left_out)


def annual_extremes(
    record: GaugeRecord,
    duration: float | None = None,
    *,
    year_start: int = 1,
    completeness: float = 0.9,
    minima: bool = False,
    summed: bool = True,
) -> Extremes:
    """The largest total over `duration` seconds in each year that is complete enough.

    A window may span the turn of the year, and belongs to the year of its middle. No rain is
    counted in two years: the larger of two overlapping windows keeps it.
    """
    if record.times is None or record.step == "year":
        return _as_given(record)
    if not 0 <= completeness <= 1:
        raise InputError(f"a completeness of {completeness:g} is no share. Give one from 0 to 1.")
    count, (years, edges, steps) = _count(record, duration), _years(record, year_start)
    scores = _sliding(record.values, count, summed and not minima) * (-1 if minima else 1)
    scores[np.isnan(scores)] = -np.inf
    owned = np.clip(edges - (count - 1) // 2, 0, len(scores))
    left_out, spans = {}, {}
    for index, year in enumerate(years.tolist()):
        share = (
            np.count_nonzero(~np.isnan(record.values[edges[index] : edges[index + 1]]))
            / steps[index]
        )
        if (
            share < completeness
            or scores[owned[index] : owned[index + 1]].max(initial=-np.inf) == -np.inf
        ):
            left_out[year] = (
                f"only {np.floor(100 * share):.0f} % of it is recorded"
                if share
                else "it has no record"
            )
        else:
            spans[year] = slice(owned[index], owned[index + 1])
    chosen, values = {}, {}
    for year in sorted(spans, key=lambda each: -scores[spans[each]].max()):
        chosen[year] = start = spans[year].start + int(np.argmax(scores[spans[year]]))
        values[year] = scores[start] * (-1 if minima else 1) / (1 if summed else count)
        scores[max(start - count + 1, 0) : start + count] = -np.inf
    left_out |= {
        year: "its only windows overlap another year's" for year in values if np.isinf(values[year])
    }
    kept = sorted(values.keys() - left_out.keys())
    starts = np.array([chosen[year] for year in kept], dtype=int)
    gappy = [
        str(year)
        for year in kept
        if np.isnan(record.values[chosen[year] : chosen[year] + count]).any()
    ]
    notes = (
        f"The largest totals of {', '.join(gappy)} span a gap, so they may be too low.",
    ) * bool(gappy)
    return Extremes(
        np.array(kept, dtype=int),
        np.array([values[y] for y in kept]),
        record.times[starts],
        left_out,
        notes,
    )


def peaks_over(
    record: GaugeRecord,
    threshold: float,
    duration: float | None = None,
    separation: float = 172800.0,
    summed: bool = True,
) -> Peaks:
    """The peak of each event. An event ends after `separation` seconds below the threshold."""
    if record.times is None or record.step == "year":
        message = (
            "peaks over a threshold need the raw record, not one value a year. "
            "Give that, or no threshold."
        )
        raise InputError(Fault(message, record.file))
    count, step = _count(record, duration), _step(record)
    totals = _sliding(record.values, count, summed) / (1 if summed else count)
    above = np.flatnonzero(totals > threshold)
    if not len(above):
        raise InputError(
            Fault(f"no value is above {threshold:g}. Give a lower threshold.", record.file)
        )
    events = np.split(
        above, np.flatnonzero(np.diff(above) > max(separation / step, count - 1, 1)) + 1
    )
    peaks = np.array([event[np.argmax(totals[event])] for event in events])
    return Peaks(
        totals[peaks],
        record.times[peaks],
        np.count_nonzero(~np.isnan(record.values)) * step / _YEAR,
    )
