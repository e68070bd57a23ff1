"""Observed against simulated flow, whatever the model."""

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from perai.records.dates import DAY
from perai.records.series import Floats
from perai.report.page import Figure, Panel
from perai.report.runoff_tables import depth_unit
from perai.report.style import GROUND, INK, VERMILION, Chart, tick_text
from perai.study.runoff_fitting import RunoffStudy

_MOST_STROKES, _CLOSE_UP = 800, 120


def logarithmic(chart: Chart, which: str) -> None:
    getattr(chart.axes, f"set_{which}scale")("log")
    axis = getattr(chart.axes, f"{which}axis")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(tick_text))
    axis.set_minor_locator(NullLocator())


def hydrographs(study: RunoffStudy) -> Figure:
    flow = study.record.flow
    start = study.split if study.fitted.validation else 0
    peak = start + int(np.nanargmax(flow[start:]))
    around = slice(max(peak - _CLOSE_UP // 2, 0), peak + _CLOSE_UP // 2)
    panels = [
        _flow_panel(study, slice(0, len(flow)), "The whole record"),
        _flow_panel(study, around, f"Around the greatest {'held-out ' if start else ''}flood"),
    ]
    caption = "The model runs through the record on rain alone, and never sees the held-out flow."
    return Figure("Observed and simulated flow", caption, panels)


def _flow_panel(study: RunoffStudy, part: slice, title: str) -> Panel:
    record = study.record
    chart = Chart("Date" if record.dated else "Time (h)", f"Flow ({depth_unit(record.step)})")
    if record.dated:
        x = record.times.astype(np.int64) / DAY
        chart.axes.xaxis.set_major_locator(dates := AutoDateLocator(maxticks=10))
        chart.axes.xaxis.set_major_formatter(ConciseDateFormatter(dates))
    else:
        x = np.arange(len(record.times)) * record.step / 3600
    if study.split < min(part.stop, len(x)):
        first = x[max(study.split, part.start)]
        chart.bands([(first, x[part][-1] - first)], "Held out", GROUND)
    chart.line(*thinned(x[part], record.flow[part]), "Observed", INK, linewidth=1.0)
    simulated = thinned(x[part], study.simulated[part])
    chart.line(*simulated, "Simulated", VERMILION, linewidth=1.0, alpha=0.8)
    chart.axes.set_ylim(bottom=0)
    chart.axes.margins(x=0)
    return chart.panel(title)


def thinned(x: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The least and greatest value in each narrow strip, so that no peak is lost."""
    if len(x) <= 2 * _MOST_STROKES:
        return x, values
    starts = np.linspace(0, len(x) - 1, _MOST_STROKES).astype(np.int64)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(x[starts], 2), extremes.ravel()


def duration_curves(study: RunoffStudy) -> Figure:
    percents, panels = np.linspace(0, 100, 401), []
    for title, part in (("Fitted", slice(study.split)), ("Held out", slice(study.split, None))):
        observed, simulated = study.record.flow[part], study.simulated[part]
        known = np.isfinite(observed + simulated)
        if not observed[known].any():
            continue
        chart = Chart("Time exceeded (%)", f"Flow ({depth_unit(study.record.step)})", half=True)
        least = observed[known].mean() / 1000
        for values, label, colour, dashes in (
            (observed, "Observed", INK, ()),
            (simulated, "Simulated", VERMILION, (4.0, 2.0)),
        ):
            curve = np.percentile(values[known], 100 - percents)
            chart.line(percents, np.where(curve > least, curve, np.nan), label, colour, dashes)
        logarithmic(chart, "y")
        panels.append(chart.panel(title))
    caption = "A curve ends where its flow falls below a thousandth of the observed mean."
    return Figure("Flow-duration curves", caption, panels, grid=True)
