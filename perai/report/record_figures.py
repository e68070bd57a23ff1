"""The charts of a record check."""

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator

from perai.rainfall.consistency import LAGS, DoubleMass, LagCorrelation
from perai.rainfall.homogeneity import critical_values
from perai.records.series import Floats
from perai.report.page import Panel
from perai.report.style import BLUE, DASHED, GREY, INK, SKY, VERMILION, Chart
from perai.study.record_check_types import GaugeCheck

_MOST_STROKES = 800


def _yearly_chart(y_label: str) -> Chart:
    chart = Chart("Year", y_label, height=2.1, half=True)
    chart.axes.xaxis.set_major_locator(
        MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )
    chart.axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _: f"{year:.0f}"))
    return chart


def _with_unit(name: str, gauge: GaugeCheck) -> str:
    return f"{name} ({gauge.timeline.record.unit or 'unit of the file'})"


def series_panel(gauge: GaugeCheck) -> Panel:
    timeline = gauge.timeline
    label = _with_unit(timeline.quantity.capitalize(), gauge)
    if timeline.times is None:
        chart, x = Chart("Place in the list", label), np.arange(1.0, len(timeline.values) + 1)
    else:
        chart, x = Chart("Date", label), timeline.times.astype(np.int64) / 86400
        chart.axes.xaxis.set_major_locator(dates := AutoDateLocator(maxticks=10))
        chart.axes.xaxis.set_major_formatter(ConciseDateFormatter(dates))
    middles, low, high = _extremes(x, gauge.usable)
    if timeline.quantity == "rain":
        strokes = np.column_stack([np.zeros(len(high)), high, np.full(len(high), np.nan)])
        chart.line(np.repeat(middles, 3), strokes.ravel(), "Record", linewidth=0.8)
    else:
        strokes = np.column_stack([low, high])
        chart.line(np.repeat(middles, 2), strokes.ravel(), "Record", linewidth=0.8)
    if len(flagged := gauge.flagged):
        middles, low, high = _extremes(x[flagged], timeline.values[flagged])
        chart.points(np.r_[middles, middles], np.r_[low, high], "Flagged", VERMILION, "diamond")
    return chart.panel()


def _extremes(x: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The least and greatest value in each narrow strip, so that no peak is thinned away."""
    if len(x) <= _MOST_STROKES:
        return x, values, values
    starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], _MOST_STROKES)))
    return x[starts], np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)


def coverage_panel(gauge: GaugeCheck) -> Panel | None:
    if not np.isfinite(gauge.coverage).any():
        return None
    chart = _yearly_chart("Coverage (%)")
    edges = np.repeat(gauge.years, 2) + np.tile([-0.5, 0.5], len(gauge.years))
    chart.area(edges, 0, np.repeat(100 * gauge.coverage, 2), "Has values", SKY)
    chart.axes.set_ylim(0, 105)
    return chart.panel("Coverage")


def annual_panel(gauge: GaugeCheck) -> Panel | None:
    if len(years := gauge.complete_years) < 2:
        return None
    name = "Annual total" if gauge.timeline.quantity == "rain" else "Annual mean"
    name = "Annual value" if gauge.timeline.record.step == "year" else name
    chart = _yearly_chart(_with_unit(name, gauge))
    chart.points(gauge.years, gauge.annual, "Complete year", BLUE)
    if trend := gauge.trend:
        ends = years[[0, -1]]
        chart.line(ends, trend.intercept + trend.slope * ends, "Sen's slope", INK)
    return chart.panel(f"{name}s")


def buishand_panel(gauge: GaugeCheck) -> Panel | None:
    if not (test := gauge.buishand):
        return None
    years = gauge.complete_years
    chart = _yearly_chart("Sum of deviations (s.d.)")
    chart.line(years, test.deviations, "Cumulative deviation")
    limit = critical_values(len(years), 95)[0] * len(years) ** 0.5
    for level in (-limit, limit):
        chart.level(level, "95 % limit of Q", VERMILION)
    return chart.panel("Buishand's test")


def double_mass_panel(curve: DoubleMass, gauge: GaugeCheck) -> Panel:
    unit = "m" if gauge.timeline.quantity == "rain" else f"1000 {gauge.timeline.record.unit}·months"
    chart = Chart(f"Neighbours ({unit})", f"This gauge ({unit})", height=2.1, half=True)
    x, y = np.r_[0, curve.reference] / 1000, np.r_[0, curve.own] / 1000
    last = curve.split or len(x) - 1
    chart.line([0, x[-1]], [0, x[-1] * y[last] / x[last]], "Unchanged slope", GREY, DASHED)
    chart.points(x[1:], y[1:], "Complete year", BLUE)
    if curve.split:
        chart.points([x[last]], [y[last]], f"Break in {curve.years[last]}", VERMILION, "diamond")
    return chart.panel("Double mass")


def lag_panel(pair: LagCorrelation, first: str, second: str) -> Panel:
    chart = Chart("Shift of the second gauge (days later)", "Correlation", height=1.9, half=True)
    chart.line(LAGS, pair.correlations, "Correlation")
    if pair.lag:
        chart.points([pair.lag], [pair.at(pair.lag)], "Offset", VERMILION, "diamond")
    chart.axes.set_ylim(min(pair.correlations.min(), 0) - 0.05, 1.05)
    chart.axes.set_xticks(LAGS)
    return chart.panel(f"{first} and {second}")
