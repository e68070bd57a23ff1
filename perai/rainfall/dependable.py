"""Dependable rain: what each 10-day period or month exceeds in most years (Raes 2004)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from perai.records.errors import InputError
from perai.records.gauge_record import GaugeRecord, Stamps
from perai.records.periods import MONTHS
from perai.records.series import Floats, Integers

KINDS_OF_YEAR = {80.0: "dry", 50.0: "normal", 20.0: "humid"}
"""By the percentage of years in which their rain is exceeded."""
FEWEST_YEARS = 5
_DAY = 86400


@dataclass(frozen=True)
class PeriodTotals:
    """The rain of one part of the calendar, in each year that has all of it."""

    label: str
    years: Integers
    totals: Floats


@dataclass(frozen=True)
class DependableRain:
    """`depths` has one entry for each probability, or is None where the years are too few."""

    label: str
    years: int
    mean: float | None
    depths: Floats | None
    basis: str


Estimate = Callable[[Floats, Floats], tuple[Floats, str]]
"""From totals and exceedance probabilities to depths, and the name of the method."""


def period_totals(record: GaugeRecord, *, ten_day: bool) -> list[PeriodTotals]:
    """January first. A month's third 10-day period runs to its end.

    A period with any value missing is left out, since its total would be too low.
    """
    times = _checked_times(record, ten_day)
    parts = 3 if ten_day else 1
    months = times.astype("datetime64[M]")
    calendar = np.arange(months.min(), months.max() + 1)
    first_days = calendar.astype("datetime64[D]")[:, None] + 10 * np.arange(parts)
    edges = np.append(first_days, (calendar[-1] + 1).astype("datetime64[D]"))

    known = np.isfinite(record.values)
    slots = np.searchsorted(edges.astype(times.dtype), times[known], side="right") - 1
    totals = np.bincount(slots, record.values[known], first_days.size)
    needed = 1 if isinstance(record.step, str) else np.diff(edges).astype(int) * _per_day(record)
    is_whole = np.bincount(slots, minlength=first_days.size) == needed

    years, places = np.divmod(
        calendar[0].astype(int) * parts + np.arange(first_days.size), 12 * parts
    )
    spans = (" 1–10", " 11–20", " 21–end") if ten_day else ("",)
    labels = [month + span for month in MONTHS for span in spans]
    chosen = [is_whole & (places == place) for place in range(len(labels))]
    return [
        PeriodTotals(label, 1970 + years[rows], totals[rows])
        for label, rows in zip(labels, chosen, strict=True)
    ]


def _per_day(record: GaugeRecord) -> int:
    assert not isinstance(record.step, str | None)
    return round(_DAY / record.step)


def _checked_times(record: GaugeRecord, ten_day: bool) -> Stamps:
    if record.step == "month":
        suits = not ten_day
    else:
        suits = not isinstance(record.step, str | None) and _DAY % record.step == 0
    if record.times is None or not len(record.times) or not suits:
        raise InputError(
            "dependable rain needs dated rain at a regular step that divides a day. "
            "Monthly totals also serve for --dependable month."
        )
    return record.times


def from_ranks(totals: Floats, probabilities: Floats) -> tuple[Floats, str]:
    """Interpolated between the ranked totals, of which the r-th largest has p = r / (n + 1)."""
    rarest = min(probabilities.min(), 1 - probabilities.max())
    if rarest * (len(totals) + 1) < 1 - 1e-9:
        raise InputError(
            f"{len(totals)} ranked years do not reach a probability of {100 * rarest:g} %. "
            "Ask for --exceedances nearer 50, or fit a distribution with --method."
        )
    return np.quantile(totals, 1 - probabilities, method="weibull"), "ranks"


def dependable_rain(
    periods: Sequence[PeriodTotals], probabilities: Floats, estimate: Estimate = from_ranks
) -> list[DependableRain]:
    longest = max(len(period.totals) for period in periods)
    if longest < FEWEST_YEARS:
        raise InputError(
            f"no period is complete in more than {longest} of the years, which is too few for "
            f"dependable rain. Give at least {FEWEST_YEARS} years."
        )
    rows = []
    for period in periods:
        count = len(period.totals)
        if count < FEWEST_YEARS:
            rows.append(DependableRain(period.label, count, None, None, "too few years"))
            continue
        try:
            depths, basis = estimate(period.totals, probabilities)
        except InputError as error:
            raise InputError(f"{period.label}: {error}") from None
        mean = float(period.totals.mean())
        rows.append(DependableRain(period.label, count, mean, np.maximum(depths, 0), basis))
    return rows
