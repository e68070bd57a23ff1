"""The values that a frequency analysis rests on, drawn from a gauge's record."""

from dataclasses import dataclass, field, replace

import numpy as np

from perai.rainfall.maxima import annual_extremes, peaks_over
from perai.rainfall.plausibility import vet
from perai.records.errors import InputError
from perai.records.gauge_record import GaugeRecord, Quantity, Stamps
from perai.records.series import Floats, Integers

_DAY = 86400.0
_EXCLUDED, _OUTSIDE = "named by --exclude", "outside --years"


@dataclass(frozen=True)
class Sampling:
    """Spans are in seconds. A water year is named after the year in which it starts."""

    duration: float | None = None
    year_start: int = 1
    completeness: float = 0.9
    minima: bool = False
    summed: bool = True
    threshold: float | None = None
    separation: float = 2 * _DAY
    excluded: tuple[int, ...] = ()
    years: tuple[int, int] | None = None

    def reason_to_drop(self, year: int) -> str:
        if self.years and not self.years[0] <= year <= self.years[1]:
            return _OUTSIDE
        return _EXCLUDED if year in self.excluded else ""


@dataclass(frozen=True)
class Sample:
    """`duration` is None where the file's own values were taken, whatever they stand for."""

    values: Floats
    years: Integers | None
    starts: Stamps | None
    duration: float | None
    left_out: dict[int, str] = field(default_factory=dict)
    dropped: dict[int, float] = field(default_factory=dict)
    """The values of the years that the user left out."""
    events_per_year: float | None = None
    notes: tuple[str, ...] = ()


def draw_sample(record: GaugeRecord, sampling: Sampling) -> Sample:
    if sampling.threshold is not None:
        return _peaks(record, sampling, sampling.threshold)
    duration = _duration(record, sampling)
    extremes = annual_extremes(
        record,
        duration,
        year_start=sampling.year_start,
        completeness=sampling.completeness,
        minima=sampling.minima,
        summed=sampling.summed,
    )
    notes = tuple(extremes.notes)
    if record.times is None:
        _check_years([], sampling)
        return Sample(extremes.values, None, None, duration, notes=notes)
    years = np.asarray(extremes.years)
    reasons = _reasons([*years.tolist(), *extremes.left_out], sampling)
    kept = ~np.isin(years, list(reasons))
    return Sample(
        extremes.values[kept],
        years[kept],
        None if _is_annual(record) or extremes.starts is None else extremes.starts[kept],
        duration,
        dict(sorted((reasons | extremes.left_out).items())),
        dict(zip(years[~kept].tolist(), extremes.values[~kept].tolist(), strict=True)),
        notes=notes,
    )


def without_years(record: GaugeRecord, sampling: Sampling) -> tuple[GaugeRecord, dict[int, str]]:
    """The record with the years that the user left out marked missing, and those years."""
    if record.times is None:
        _check_years([], sampling)
        return record, {}
    years = _years_of(record.times, sampling.year_start)
    reasons = _reasons(np.unique(years).tolist(), sampling)
    values = np.where(np.isin(years, list(reasons)), np.nan, record.values)
    return replace(record, values=values), reasons


def vet_years_in_use(record: GaugeRecord, sampling: Sampling, quantity: Quantity) -> list[str]:
    """A false value does no harm in a year that is left out."""
    sampling = replace(sampling, year_start=1) if _is_annual(record) else sampling
    return vet(without_years(record, sampling)[0], quantity)


def _peaks(record: GaugeRecord, sampling: Sampling, threshold: float) -> Sample:
    if _is_annual(record):
        raise InputError(
            "--threshold needs the raw record, and this has one value a year, or no dates. "
            "Give the daily or hourly file, or leave the option out."
        )
    duration = _duration(record, sampling)
    record, left_out = without_years(record, sampling)
    peaks = peaks_over(record, threshold, duration, sampling.separation, sampling.summed)
    years = _years_of(peaks.starts, sampling.year_start)
    return Sample(peaks.values, years, peaks.starts, duration, left_out, {}, peaks.events_per_year)


def _is_annual(record: GaugeRecord) -> bool:
    return record.times is None or record.step == "year"


def _duration(record: GaugeRecord, sampling: Sampling) -> float | None:
    if _is_annual(record):
        if sampling.duration is not None:
            raise InputError(
                "--duration needs the raw record, and this has one value a year, or no dates. "
                "Give the daily or hourly file, or leave the option out."
            )
        return None
    if sampling.duration is not None or isinstance(record.step, str | None):
        return sampling.duration
    # A flood peak is not a day's mean, so flows and levels keep the step that they have.
    return max(record.step, _DAY) if sampling.summed else record.step


def _years_of(times: Stamps, year_start: int) -> Integers:
    return (times.astype("datetime64[M]").astype(int) - (year_start - 1)) // 12 + 1970


def _reasons(years: list[int], sampling: Sampling) -> dict[int, str]:
    _check_years(years, sampling)
    return {year: reason for year in years if (reason := sampling.reason_to_drop(year))}


def _check_years(years: list[int], sampling: Sampling) -> None:
    if not (sampling.excluded or sampling.years):
        return
    if not years:
        raise InputError("the values have no years for --exclude or --years. Add a year column.")
    span = f"The record runs from {min(years)} to {max(years)}."
    for year in sampling.excluded:
        if year not in years:
            raise InputError(f"--exclude {year}: there is no such year. {span}")
    if all(map(sampling.reason_to_drop, years)):
        raise InputError(f"--years and --exclude leave no year. {span}")
