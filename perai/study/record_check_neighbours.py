"""Gauges side by side: day offsets, shared values and double-mass curves."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from perai.rainfall import consistency
from perai.rainfall.consistency import DoubleMass, LagCorrelation
from perai.records.gauge_record import Quantity, Stamps
from perai.records.series import Floats
from perai.study.record_check_periods import period_values
from perai.study.record_check_rows import MOST_LISTED
from perai.study.record_check_types import Finding, GaugeCheck


def compare(
    gauges: Sequence[GaugeCheck], quantity: Quantity
) -> tuple[list[LagCorrelation], list[int], list[DoubleMass], list[Finding]]:
    """Lag correlations, each gauge's days early, double-mass curves, and what they show."""
    if sum(gauge.timeline.times is not None for gauge in gauges) < 2:
        return [], [0] * len(gauges), [], []
    days, daily = _table(gauges, "D", 24, 1.0)
    # A lag between flows or levels is travel time, and no fault.
    lags = consistency.lag_correlations(daily) if quantity == "rain" else []
    offsets = consistency.day_offsets(len(gauges), lags)
    findings = list(_offset_findings(gauges, lags, offsets))
    months, monthly = _table(gauges, "M", 731, 0.9)
    curves = []
    if quantity != "level":
        years = months.astype("datetime64[Y]").astype(int) + 1970
        curves = consistency.double_mass_curves(years, monthly)
        findings += [_break(gauges, curve) for curve in curves if curve.split]
    for first, second in combinations(range(len(gauges)), 2):
        are_daily = all((gauges[i].timeline.hours or 25) <= 24 for i in (first, second))
        periods, rows = (days, daily) if are_daily else (months, monthly)
        for start, stop in consistency.shared_spans(rows[first], rows[second])[:MOST_LISTED]:
            findings.append(
                gauges[second].timeline.finding(
                    "copied",
                    "suspect",
                    gauges[second].timeline.rows_between(periods[start], periods[stop - 1] + 1),
                    f"the values are the same as those of {gauges[first].label}",
                    "One gauge was probably filled from the other: count them as one here.",
                )
            )
    return lags, offsets, curves, findings


def _table(
    gauges: Sequence[GaugeCheck], unit: str, longest_step: float, complete: float
) -> tuple[Stamps, Floats]:
    ends = [gauge.timeline.times[[0, -1]] for gauge in gauges if gauge.timeline.times is not None]
    limits = np.concatenate(ends).astype(f"datetime64[{unit}]")
    periods = np.arange(limits.min(), limits.max() + 1)
    table = np.full((len(gauges), len(periods)), np.nan)
    for row, gauge in zip(table, gauges, strict=True):
        if (gauge.timeline.hours or np.inf) <= longest_step:
            row[:] = period_values(gauge.timeline, gauge.usable, periods, complete)[0]
    return periods, table


def _offset_findings(
    gauges: Sequence[GaugeCheck], lags: list[LagCorrelation], offsets: list[int]
) -> Iterator[Finding]:
    for index, offset in enumerate(offsets):
        if not offset:
            continue
        pairs = [pair for pair in lags if index in (pair.first, pair.second)]
        pair = max(pairs, key=lambda p: (bool(p.lag), p.correlations.max()))
        other = gauges[pair.first + pair.second - index].label
        days = f"{abs(offset)} day{'s' if abs(offset) > 1 else ''}"
        timeline = gauges[index].timeline
        yield timeline.finding(
            "day_offset",
            "suspect",
            np.flatnonzero(np.isfinite(timeline.values)),
            f"rain is booked {days} {'earlier' if offset > 0 else 'later'} than at {other}: the "
            f"correlation is {pair.correlations.max():.2f} shifted, {pair.at(0):.2f} as dated",
            f"Move it {days} {'later' if offset > 0 else 'earlier'} before combining the gauges.",
        )


def _break(gauges: Sequence[GaugeCheck], curve: DoubleMass) -> Finding:
    assert curve.split and curve.slopes
    timeline, year = gauges[curve.gauge].timeline, curve.years[curve.split]
    before, after = curve.slopes
    remedy = (
        f"If the gauge was moved or changed, multiply values before {year} by {after / before:.2f}."
    )
    against = "its neighbours"
    if len(curve.neighbours) == 1:
        against = gauges[curve.neighbours[0]].label
        remedy = f"Either gauge may be the cause; a third would tell. {remedy}"
    return timeline.finding(
        "double_mass",
        "suspect",
        timeline.rows_between(np.datetime64(str(year)), np.datetime64(str(curve.years[-1])) + 1),
        f"the double-mass slope against {against} changes from {before:.2f} to {after:.2f}",
        remedy,
    )
